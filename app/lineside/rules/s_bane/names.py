"""The names that new objects get (2.1.1-3, 2.2.1-6, 2.3.1-11, 2.5.1-7)."""

import math
import re
from collections.abc import Iterator
from string import ascii_lowercase

from lineside.language import phrase
from lineside.model.kinds import Balise, CountDownBoard, MarkerBoard, RfidTag, Station, TrackObject
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.track import TrackPosition
from lineside.network.network import Network
from lineside.network.path import Leg
from lineside.rules.hooks.naming import NamingData, stand_in_names
from lineside.rules.s_bane import BOOK

_STATION_SEARCH = 10_000.0
_SHORT_NAME = re.compile(r"MB_([^\W\d_]+)[0-9]{2}")
_NO_STATION = "000"

BOOK.naming = NamingData(r"[^\W\d_]+", phrase("Letters only, as in Li."), station_number=True)


@BOOK.names
def names_for(item: TrackObject, project: Project, network: Network) -> Iterator[str]:
    """Best first. What serves a board is named after it, which the standard leaves free."""
    prefix = item.kind.prefix
    if isinstance(item, Balise):
        for number in *_station_numbers(item, project, network), _NO_STATION:
            first = project.objects.first_free(prefix + number, 3)
            yield from (f"{prefix}{number}{serial:03d}" for serial in range(first, 1000))
    elif isinstance(item, MarkerBoard | TrackSection):
        position = network.track_position(item.position)
        numbers = range(1 + (position is TrackPosition.LEFT), 100, 1 + (position is not TrackPosition.SINGLE))
        yield from (
            f"{prefix}{short}{number:02d}" for short in _short_names(item, project, network) for number in numbers
        )
        yield from stand_in_names(item, project)
    elif isinstance(item, Points | Derailer):
        for stem in (
            f"{short}{number:02d}" for short in _short_names(item, project, network) for number in range(1, 1000)
        ):
            if not any(project.objects.named(each + stem + end) for each in ("P_", "DR_") for end in ("", "a", "b")):
                yield prefix + stem
        yield from stand_in_names(item, project)
    elif served := item.value("serves"):
        stem = prefix + str(served).removeprefix(MarkerBoard.kind.prefix)
        stem += f"_{item.bars}" if isinstance(item, CountDownBoard) else ""
        yield from (stem + end for end in ([] if isinstance(item, RfidTag) else [""]) + list(ascii_lowercase))


def _short_names(item: TrackObject, project: Project, network: Network) -> list[str]:
    """The stations' short names, nearest to an object first. Without any, those in the marker boards' names."""
    known: list[tuple[TrackObject, str]] = [
        (each, each.short_name) for each in project.objects.remaining.every(Station)
    ]
    known = [each for each in known if BOOK.naming.accepts(each[1])] or [
        (board, match[1])
        for board in project.objects.every(MarkerBoard)
        if (match := _SHORT_NAME.fullmatch(board.name))
    ]
    here = project.place(item)

    def away(other: TrackObject) -> float:
        at = item.position.distance
        for each in Stretch(other.position.track, *other.span), *network.spans.stretches(other):
            if each.track == item.position.track:
                return max(each.start - at, at - each.end, 0.0)
        line = project.tracks[other.position.track].line
        return min(math.dist(here, line.point(end)) for end in (*other.span, sum(other.span) / 2))

    return list(dict.fromkeys(short for _, short in sorted(known, key=lambda each: away(each[0]))))


def _station_numbers(balise: Balise, project: Project, network: Network) -> list[str]:
    """The number of a balise's own station, or else those of the next each way along the track, nearest first."""

    def on(stretch: Stretch) -> list[Station]:
        return network.spans.on(project.objects.remaining, stretch, Station)

    def met(leg: Leg) -> list[tuple[float, Station]]:
        stations = on(leg.stretch)
        return [(max(min(leg.along(at) for at in each.span), leg.before), each) for each in stations]

    def until(leg: Leg) -> float | None:
        return min((distance for distance, _ in met(leg)), default=None)

    stations = on(Stretch(balise.position.track, *balise.span))
    if not stations and project.objects.remaining.has(Station):
        paths = [path for way in Direction for path in network.walk(balise.position, way, _STATION_SEARCH, until)]
        for path in sorted(paths, key=lambda path: path.length):
            at = path.end.distance
            stations += on(Stretch(path.end.track, at - 1e-3, at + 1e-3))
    return [station.number.zfill(3) for station in stations if station.number]
