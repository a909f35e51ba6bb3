"""The stations and settings that a rule book makes names from: which are lacking, and entering them."""

from dataclasses import replace
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Station
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.rules.book import book_named


class StationAnswer(NamedTuple):
    """A station as the user types it. An empty text changes nothing, and only a new station has a place."""

    name: str
    short_name: str = ""
    number: str = ""
    track: str = ""
    start: str = ""
    end: str = ""


def entered_stations(project: Project) -> list[StationAnswer]:
    """Return each station once, in rising mileage. A value is empty unless all rows of the station agree on it."""
    rows: dict[str, list[Station]] = {}
    for station in sorted(project.objects.remaining.every(Station), key=lambda s: project.mileage(s.position).metres):
        rows.setdefault(station.name, []).append(station)

    def agreed(values: set[str]) -> str:
        return values.pop() if len(values) == 1 else ""

    return [
        StationAnswer(name, agreed({row.short_name for row in same}), agreed({row.number for row in same}))
        for name, same in rows.items()
    ]


def lacking_of_stations(project: Project) -> list[str]:
    """Return in words what the book's names need of the stations, and the project lacks."""
    naming, stations = book_named(project.rules).naming, project.objects.remaining.every(Station)
    if not naming.short_name:
        return []
    if not project.objects.remaining.has(Station):
        return [tr("the stations")]
    stations, lacking = list(stations), []
    if names := dict.fromkeys(each.name for each in stations if not naming.accepts(each.short_name)):
        lacking.append(tr("the short name of {names}", names=_some(list(names))))
    if names := dict.fromkeys(each.name for each in stations if naming.station_number and not each.number):
        lacking.append(tr("the number of {names}", names=_some(list(names))))
    return lacking


def lacking_for_names(project: Project) -> list[str]:
    """Return in words all that the book makes names from, and the project lacks."""
    book = book_named(project.rules)
    unset = [tr(book.settings[name].label) for name in book.naming.settings if not is_stated(project, name)]
    return [*lacking_of_stations(project), *unset]


def is_stated(project: Project, setting: str) -> bool:
    """Return whether a setting has a value, for the whole project or for some stretch."""
    return setting in project.settings or any(each.name == setting for each in project.local_settings)


def with_station(project: Project, answer: StationAnswer) -> Project:
    """Return the project with a station's short name and number set on each of its rows, or with a new station."""
    naming = book_named(project.rules).naming
    if not answer.name:
        raise InputError(tr("the station has no name. Give it one."))
    if answer.short_name and not naming.accepts(answer.short_name):
        message = tr("'{text}' will not do as a short name.", text=answer.short_name)
        raise InputError(f"{message} {tr(naming.hint) if naming.hint else ''}".strip())
    _refuse_shared(project, answer)
    rows = [each for each in project.objects.remaining.named(answer.name) if isinstance(each, Station)]
    if not rows:
        return edits.put(project, _new_station(project, answer))
    if answer.track and not any(row.span == _span(project, answer) for row in rows):
        raise InputError(tr("{name} is entered already, at another place. Leave the place out.", name=answer.name))
    changed = [
        replace(row, short_name=answer.short_name or row.short_name, number=answer.number or row.number) for row in rows
    ]
    return project if changed == rows else edits.put(project, *changed)


def _refuse_shared(project: Project, answer: StationAnswer) -> None:
    """Raise an InputError if a station would newly get the number of another."""
    same = [each for each in project.objects.remaining.every(Station) if each.number.zfill(3) == answer.number.zfill(3)]
    if answer.number and same and all(each.name != answer.name for each in same):
        raise InputError(tr("{name} has the number {number}. Give another.", name=same[0].name, number=answer.number))


def _span(project: Project, answer: StationAnswer) -> tuple[float, float]:
    start, end = sorted(map(project.track(answer.track).scale.distance, (answer.start, answer.end)))
    return start, end


def _new_station(project: Project, answer: StationAnswer) -> Station:
    if not (answer.track and answer.start and answer.end):
        raise InputError(
            tr("there is no station {name} yet. Give its track and the mileages of its two ends.", name=answer.name)
        )
    start, end = _span(project, answer)
    if start == end:
        raise InputError(tr("the stretch has no length. Give two different mileages."))
    return Station(
        id=project.objects.next_id,
        name=answer.name,
        position=Position(answer.track, start),
        end=end,
        short_name=answer.short_name,
        number=answer.number,
    )


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "")
