"""Changes other than moves that may cure a finding."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.findings import Finding
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.rules.hooks.design_aids import Suggestion
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.train_routes import ways_in
from lineside.rules.site import Site

# Sizes: a speed marker slows every train on a yellow aspect, and a deletion loses work.
_PLATE, _SLOWER, _DELETION = 0.5, 60.0, 30.0
_SPEEDS = sorted({*BOOK.figures["speed_marker"]["preferred"], BOOK.figures["speed_marker"]["unmarked"]}, reverse=True)
_OWN_SPEED = "2.3.10-1", "2.3.10-2"
_CHOICES = {
    "2.3.1-9": (
        "arrow",
        {"left": phrase("Turn the arrow of {name} left."), "right": phrase("Turn the arrow of {name} right.")},
    ),
    "2.3.11-5": (
        "warning_plate",
        {"yes": phrase("Give {name} a warning plate."), "no": phrase("Take the warning plate off {name}.")},
    ),
    "2.2.6-1": ("reset", {"two_heads": phrase("Reset {name} by passing two heads.")}),
    "2.2.6-2": ("reset", {"all_heads": phrase("Reset {name} by passing all heads.")}),
}
_UNWANTED_SUBJECT = ("2.3.11-2",)
_UNWANTED_CAUSE = "2.8.1-2", "2.8.1-4"


@BOOK.suggests
def speed_markers(found: Finding, project: Project, site: Site) -> Iterator[Suggestion]:
    """The highest that will do: on the board itself, or on every board that starts a route to it."""
    board = project.objects[found.object_id]
    if not isinstance(board, MarkerBoard):
        return
    starts = [board] if found.rule in _OWN_SPEED else [way.item for way in ways_in(board, site)]
    boards = list({each.id: each for each in starts if isinstance(each, MarkerBoard)}.values())
    for speed in _SPEEDS:
        if slower := tuple(replace(each, speed_marker=float(speed)) for each in boards if _is_over(each, speed)):
            names = ", ".join(each.name for each in slower)
            text = tr("Give {names} a speed marker of {speed} km/h.", names=names, speed=figure(speed))
            yield Suggestion(text, _PLATE if found.rule in _OWN_SPEED else _SLOWER, slower, series="speed")


def _is_over(board: MarkerBoard, speed: float) -> bool:
    return board.speed_marker is None or board.speed_marker > speed


@BOOK.suggests
def plates(found: Finding, project: Project, _site: Site) -> Iterator[Suggestion]:
    item = project.objects[found.object_id]
    if found.rule in _CHOICES:
        field, texts = _CHOICES[found.rule]
        for value, text in texts.items():
            values: dict[str, Any] = {field: value}
            yield Suggestion(tr(text, name=item.name), _PLATE, (replace(item, **values),))
    if isinstance(item, MarkerBoard) and found.rule in ("2.3.9-1", "2.3.9-2") and found.required:
        text = tr("Give {name} an activation marker of {distance} m.", name=item.name, distance=figure(found.required))
        with suppress(InputError):
            yield Suggestion(text, _PLATE, (replace(item, activation_marker=found.required),))


@BOOK.suggests
def deletions(found: Finding, project: Project, _site: Site) -> Iterator[Suggestion]:
    """Suggest deleting an object, but only where the rule is that it must not be there."""
    unwanted: TrackObject | None = None
    if found.rule in _UNWANTED_SUBJECT:
        unwanted = project.objects[found.object_id]
    elif found.rule in _UNWANTED_CAUSE:
        unwanted = project.objects.get(found.cause_id)
    if unwanted:
        yield Suggestion(tr("Delete {name}.", name=unwanted.name), _DELETION, remove=(unwanted,))
