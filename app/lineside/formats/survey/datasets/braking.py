"""Reads braking tables. An import replaces all that the project had, so that two editions never mix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import GatheredTable
from lineside.formats.survey.datasets.unread_parts import account_for_columns
from lineside.formats.tabular.tables import TextRow
from lineside.language import phrase, tr
from lineside.model.fields import flag
from lineside.model.project import Project
from lineside.model.survey.braking import Brake, BrakingDistance

_NEEDED = {
    "brake": "",
    "gradient_from": "‰",
    "gradient_to": "‰",
    "from_speed": "km/h",
    "to_speed": "km/h",
    "distance": "m",
}
COLUMNS = {**_NEEDED, "table": "", "made_up": ""}
_MADE_UP = replace(flag(phrase("Made up")), name="made_up")
_NAMED_AS_MADE_UP = re.compile(r"made[\s_-]?up|opdigtet|oppdiktet|fiktiv", re.IGNORECASE)


def add_all(project: Project, sources: Sequence[GatheredTable]) -> Project:
    """The project with the braking distances of all the tables, in place of those that it had."""
    places: dict[BrakingDistance, str] = {}
    for table, context in sources:
        table.require(*_NEEDED)
        account_for_columns(table, "braking", COLUMNS, context)
        name = next((row.text("table") for row in table if row.text("table")), PurePath(table.name).name)
        for row in table:
            with located(row.place):
                places[_distance(row, name)] = row.place
    for lower, higher in pairwise(sorted(places, key=lambda each: (_series(each), each.from_speed))):
        repeated = lower.from_speed == higher.from_speed and lower.distance != higher.distance
        if _series(lower) == _series(higher) and (repeated or higher.distance < lower.distance):
            message = tr(
                "{place}: the distance contradicts {other}. Give each speed one, and a higher speed a longer one.",
                place=places[higher],
                other=places[lower],
            )
            raise InputError(message)
    for distance, place in places.items():
        with located(place):
            _refuse_gentler_and_longer(distance, places)
    return replace(project, braking=tuple(places))


def _series(each: BrakingDistance) -> tuple[Brake, float, float, float]:
    return each.brake, each.steepest, each.gentlest, each.to_speed


def _refuse_gentler_and_longer(each: BrakingDistance, others: dict[BrakingDistance, str]) -> None:
    """Refuse a distance that is longer than that on a steeper fall.

    Falls that are written as positive would give the shortest distances where the longest are needed.
    """
    for other, place in others.items():
        alike = (other.brake, other.from_speed, other.to_speed) == (each.brake, each.from_speed, each.to_speed)
        if alike and other.gentlest <= each.steepest and other.distance < each.distance:
            message = tr(
                "the distance is longer than on the steeper fall in {other}. Write falls as negative.", other=place
            )
            raise InputError(message)


def _distance(row: TextRow, name: str) -> BrakingDistance:
    brake = row.required("brake").lower()
    if brake not in tuple(Brake):
        choices = ", ".join(Brake)
        raise InputError(
            tr("{name} cannot be '{text}'. Give one of: {choices}.", name="brake", text=brake, choices=choices)
        )
    first, second, start, end, distance = (row.required_number(*each) for each in list(_NEEDED.items())[1:])
    if not 0 <= end < start or distance <= 0:
        raise InputError(tr("give a from_speed above to_speed, which is 0 for a stop, and a distance above 0."))
    name = row.text("table") or name
    made_up = bool(_NAMED_AS_MADE_UP.search(name) or _MADE_UP.parse(row.text("made_up") or "no"))
    return BrakingDistance(Brake(brake), min(first, second), max(first, second), start, end, distance, name, made_up)
