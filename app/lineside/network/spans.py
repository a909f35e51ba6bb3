"""Stations and level crossings on every track that they span, although each is entered on one.

A *part* is a copy of the entered object on another track. It has the object's id, and is never stored.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import is_

import shapely

from lineside.model.kinds import Extent, Station, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.object_rows import ObjectRow
from lineside.model.objects import ClassOrClasses, Objects, T, kinds_of, touching
from lineside.model.position import Position, Stretch
from lineside.network.double_track import DoubleTrack
from lineside.network.graph import TrackGraph
from lineside.network.runs import TrackRuns
from lineside.network.spanned_tracks import SKEW, road_stretches, station_stretches

SPANNING = Station, LevelCrossing
# An object can displace another's part, and that a third's. This goes no further along a track than:
_ROADS_REACH, _STATIONS_REACH = 200.0, 10_000.0
_WIDEST = 400.0  # no object's parts lie further from its own track
_CACHE_SIZE = 50_000  # objects' places; a drag asks for new ones at each step
_RECENT = 6  # sets of objects
_SEAM = 0.5  # two parts this near each other meet

_Rows = list[ObjectRow]
_Span = tuple[float, float]


class Spans:
    """Finds the tracks that stations and crossings span.

    It caches each one's stretches by its place, and the parts of the latest few sets of stations and crossings.
    """

    def __init__(self, graph: TrackGraph, runs: TrackRuns, double_track: DoubleTrack) -> None:
        self._graph, self._runs, self._double_track = graph, runs, double_track
        self._stretches: dict[tuple[object, ...], list[Stretch]] = {}
        self._recent: tuple[tuple[list[object], Parts], ...] = ()

    def stretches(self, item: TrackObject) -> list[Stretch]:
        """Return what an object spans of the other tracks, nearest first, whatever is entered on those."""
        if not isinstance(item, SPANNING) or len(self._graph.tracks) < 2:
            return []
        key = type(item), item.position, item.end, item.value("tracks_crossed"), item.value("used_as")
        found = self._stretches.get(key)
        if found is None:
            if len(self._stretches) >= _CACHE_SIZE:
                self._stretches = {}
            if isinstance(item, LevelCrossing):
                found = road_stretches(item, self._graph)
            else:
                own = Stretch(item.position.track, *item.span)
                found = station_stretches(own, self._graph, self._runs, self._double_track)
            self._stretches[key] = found
        return found

    def influence(self, item: TrackObject, over: Stretch | None = None) -> list[Stretch]:
        """Return the stretches on which parts, its own or those of others, may come or go with an object.

        With `over`, it may stand anywhere on that stretch.
        """
        if not isinstance(item, SPANNING) or len(self._graph.tracks) < 2:
            return []
        tracks = self._graph.tracks
        if over is None:
            every = [Stretch(item.position.track, *item.span), *self.stretches(item)]
        elif self._graph.made_up:
            every = [Stretch(track.name, 0.0, track.length) for track in tracks.values()]
        else:
            line = tracks[over.track].line
            every = self._graph.around(shapely.LineString(line.points(line.between(over.start, over.end))), _WIDEST)
        reach = _ROADS_REACH if isinstance(item, LevelCrossing) else _STATIONS_REACH
        return [Stretch(each.track, each.start - reach, each.end + reach) for each in every]

    def among(self, objects: Objects) -> "Parts":
        """Return the parts of the stations and crossings among some objects."""
        key = [objects.version_of(kind) for kind in kinds_of(SPANNING)]
        for known, parts in self._recent:
            if len(known) == len(key) and all(map(is_, known, key)):
                return parts
        parts = Parts(self, self._runs, objects)
        self._recent = (key, parts), *self._recent[: _RECENT - 1]
        return parts

    def on(self, objects: Objects, stretch: Stretch, cls: ClassOrClasses[T]) -> list[T]:
        """Return the objects of a class that touch a stretch, entered there or not, by rising distance."""
        return list(touching(self.rows(objects, stretch.track, cls), stretch.start, stretch.end))

    def along(self, objects: Objects, track: str, cls: ClassOrClasses[T]) -> list[T]:
        """Return the same as `on`, for a whole track."""
        return list(touching(self.rows(objects, track, cls), -float("inf"), float("inf")))

    def rows(self, objects: Objects, track: str, cls: ClassOrClasses[TrackObject]) -> list[ObjectRow]:
        """Return `objects.rows`, with the parts that lie on the track."""
        rows, spanning = objects.rows(track, cls), kinds_of(SPANNING)
        if kinds := [kind for kind in spanning if kind in kinds_of(cls) and objects.version_of(kind)]:
            parts = self.among(objects)
            rows += [row for kind in kinds if (row := parts.row(kind, track))]
        return rows


class Parts:
    """The parts of one set of stations and crossings. Those on a track are worked out when first asked for."""

    def __init__(self, spans: Spans, runs: TrackRuns, objects: Objects) -> None:
        self._spans, self._runs, self._objects = spans, runs, objects
        self._offers: dict[type[Extent], dict[str, list[tuple[int, Extent, Stretch]]]] = {}
        self._rows: dict[tuple[type[Extent], str], dict[str, ObjectRow]] = {}

    def row(self, kind: str, track: str) -> ObjectRow | None:
        """Return the parts of exactly one kind on one track."""
        cls = Station if kind in kinds_of(Station) else LevelCrossing
        if (cls, track) not in self._rows:
            by_kind: dict[str, list[Extent]] = defaultdict(list)
            for part in self._on(cls, track):
                by_kind[part.kind.name].append(part)
            self._rows[cls, track] = {name: ObjectRow().changed(parts, ()) for name, parts in by_kind.items()}
        return self._rows[cls, track].get(kind)

    def _on(self, cls: type[Extent], track: str) -> Iterator[Extent]:
        """Yield the parts on a track. What is entered there comes first, and then the object from the nearest track."""
        if cls not in self._offers:
            offers = defaultdict(list)
            for item in self._objects.every(cls):
                for rank, stretch in enumerate(self._spans.stretches(item)):
                    offers[stretch.track].append((rank, item, stretch))
            self._offers[cls] = offers
        entered = self._objects.rows(track, cls)
        made: list[ObjectRow] = []
        for _, item, stretch in sorted(self._offers[cls].get(track, ()), key=lambda each: each[0]):
            left_for = self._left_for_road if isinstance(item, LevelCrossing) else _left_for_station
            if span := left_for(item, stretch, entered, made):
                part = replace(item, position=Position(track, span[0]), end=span[1])
                made = [(made[0] if made else ObjectRow()).changed([part], ())]
                yield part

    def _left_for_road(self, road: Extent, stretch: Stretch, entered: _Rows, made: _Rows) -> _Span | None:
        """Return a road's span on a stretch. None if it is entered there, or has come there from another line.

        A road that is entered in two pieces, over a joint, lies in two pieces on the next track too.
        """
        start, end, middle = stretch.start, stretch.end, (stretch.start + stretch.end) / 2
        if touching(entered, middle - SKEW, middle + SKEW):
            return None
        for other in touching(made, middle - SKEW, middle + SKEW):
            if self._runs.of(self._objects[other.id].position.track)[0] is not self._runs.of(road.position.track)[0]:
                return None
            if abs(other.end - start) < _SEAM:
                start = min(other.end, end)
            elif abs(other.position.distance - end) < _SEAM:
                end = max(other.position.distance, start)
        return start, end


def _left_for_station(station: Extent, stretch: Stretch, entered: _Rows, made: _Rows) -> _Span | None:
    """Return what others leave of a stretch to a station. None if it is entered there, or another takes most of it."""
    start, end = stretch.start, stretch.end
    if any(other.name == station.name for other in touching(entered, start, end)):
        return None
    there = touching([*entered, *made], start, end)
    least = (end - start) / 2 if any(other.name != station.name for other in there) else 0.0
    for other in there:
        low, high = other.span
        if low - start > end - high:
            end = min(end, low)
        else:
            start = max(start, high)
    return (start, end) if not there or end - start >= max(least, _SEAM) else None
