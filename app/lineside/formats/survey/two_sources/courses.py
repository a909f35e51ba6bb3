"""Finds the ways through a schematic that have the mileage of a surveyed track."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from lineside.model.joins import StatedJoin
from lineside.model.position import Direction, Position
from lineside.model.track import Track

AGREEMENT = 5.0  # metres by which two sources may differ on where points lie, or where a track ends
_ROUNDED = 0.001  # starts whose labels differ by less are one place, so distances from it stay exact
_LONGEST_BREAK = 1000.0  # a mileage that jumps further at a join is another line's
_WAYS_KEPT = 6  # of those from one start that come together; each crossover would else double them


class Cover(NamedTuple):
    """A stretch of a schematic track, and the stretch of a surveyed track that has its mileage."""

    schematic: str
    start: float
    end: float
    surveyed: str
    shift: float  # add it to a distance on the schematic track to get that on the surveyed


class Course(NamedTuple):
    """A way through the schematic that a surveyed track may be."""

    covers: tuple[Cover, ...]  # in rising mileage
    branches: int  # how often it turns off a track, or onto one, at points

    @property
    def tracks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(cover.schematic for cover in self.covers))

    @property
    def length(self) -> float:
        return sum(cover.end - cover.start for cover in self.covers)

    def place_of(self, distance: float) -> Position | None:
        """Return the schematic's place for a distance on the surveyed track, or None if the course is not there."""

        def miss(cover: Cover) -> float:
            return max(cover.start + cover.shift - distance, distance - cover.end - cover.shift)

        cover = min(self.covers, key=miss)
        return Position(cover.schematic, distance - cover.shift) if miss(cover) <= AGREEMENT else None


class Courses:
    """A schematic's tracks with the ways from one to another in rising mileage."""

    def __init__(self, tracks: Mapping[str, Track], joins: Sequence[StatedJoin]) -> None:
        self._tracks = tracks
        self._exits = defaultdict[str, list[tuple[float, Position]]](list)
        self._entered: set[str] = set()  # the tracks whose start follows on from another
        for join in joins:
            if join.leaving is join.entering and join.other in tracks and join.end.track in tracks:
                ends = join.end, Position(join.other, join.at)
                source, target = ends if join.leaving is Direction.UP else ends[::-1]
                if abs(self._mileage(source) - self._mileage(target)) <= _LONGEST_BREAK:
                    self._exits[source.track].append((source.distance, target))
                    self._entered |= set() if target.distance else {target.track}

    def _mileage(self, place: Position) -> float:
        return self._tracks[place.track].scale.label(place.distance).metres

    def of(self, surveyed: Track) -> list[Course]:
        """Return the courses that a surveyed track may have. Each goes on as far as both sources do."""
        shared = {name: covers for name, track in self._tracks.items() if (covers := list(_covers(track, surveyed)))}
        found: dict[tuple[Cover, ...], Course] = {}
        for name, covers in shared.items():
            first = covers[0]
            if first.start + first.shift <= AGREEMENT or first.start > 0 or name not in self._entered:
                for course in self._onwards(Position(name, first.start), shared, surveyed.length):
                    if course.length > min(2 * AGREEMENT, surveyed.length / 2):
                        found.setdefault(course.covers, course)
        return list(found.values())

    def _onwards(self, start: Position, shared: Mapping[str, list[Cover]], length: float) -> Iterator[Course]:
        order, arrivals = count(), defaultdict[Position, int](int)
        waiting = [(0, next(order), start, Course((), 0))]
        while waiting:
            _, _, place, course = heapq.heappop(waiting)
            arrivals[place] += 1
            if arrivals[place] > _WAYS_KEPT:
                continue
            last, end = shared[place.track][-1], self._tracks[place.track].length
            goes_on = False
            for at, target in self._exits.get(place.track, ()):
                is_ahead = place.distance <= at <= last.end and at + last.shift < length - AGREEMENT
                if is_ahead and target.track in shared and target.distance < shared[target.track][-1].end:
                    goes_on |= at == end
                    branches = course.branches + (at < end or target.distance > 0)
                    covers = _extended(course.covers, shared[place.track], place.distance, at)
                    heapq.heappush(waiting, (branches, next(order), target, Course(covers, branches)))
            if not goes_on:
                yield course._replace(covers=_extended(course.covers, shared[place.track], place.distance, end))


def _covers(schematic: Track, surveyed: Track) -> Iterator[Cover]:
    """Yield the stretches of two tracks that have the same mileage, in order along both.

    Where a break makes labels repeat, the first of one track goes with the first of the other.
    """
    reached = reached_surveyed = 0.0
    for own in schematic.scale.runs:
        for other in surveyed.scale.runs:
            shift = other.start - other.first - own.start + own.first
            shift = 0.0 if abs(shift) < _ROUNDED else shift
            start = max(own.start, other.start - shift, reached, reached_surveyed - shift)
            end = min(own.end, other.end - shift)
            if end - start > 1e-3:
                yield Cover(schematic.name, start, end, surveyed.name, shift)
                reached, reached_surveyed = end, end + shift


def _extended(covers: tuple[Cover, ...], more: list[Cover], start: float, end: float) -> tuple[Cover, ...]:
    clipped = (cover._replace(start=max(cover.start, start), end=min(cover.end, end)) for cover in more)
    return (*covers, *(cover for cover in clipped if cover.end - cover.start > 1e-3))
