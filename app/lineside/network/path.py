"""A way that a train can run, leg by leg."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum, auto
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.model.track import Track

_BEFORE = attrgetter("before")


class Ending(StrEnum):
    """The reason why a path ends where it does."""

    REACHED = auto()  # it is as long as was asked for
    STOPPED = auto()  # the caller's `until` ended it
    DATA_END = auto()  # the track data ends, and what lies beyond is unknown
    MERGED = auto()  # it runs into track that another path, or itself, has covered


class Trains(StrEnum):
    """The direction of trains relative to a path. An approach is walked back from its board, so they run against it."""

    ALONG = auto()
    AGAINST = auto()
    BOTH_WAYS = auto()


class Leg(NamedTuple):
    """The part of a path that lies on one track."""

    track: Track
    direction: Direction
    start: float  # distances along the track, in the order of travel
    end: float
    before: float  # the length of the path up to `start`

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def stretch(self) -> Stretch:
        track, _, start, end, _ = self
        return Stretch(track.name, start, end) if start <= end else Stretch(track.name, end, start)

    def along(self, distance: float) -> float:
        """How far along the path a distance on this leg's track lies."""
        return self.before + (distance - self.start) * self.direction.sign

    def cut(self, along: float) -> "Leg":
        """The leg, ended where the path is `along` long."""
        track, direction, start, end, before = self
        run, most = along - before, abs(end - start)
        end = start + (0.0 if run < 0.0 else most if run > most else run) * direction.sign
        if not 0.0 <= end <= track.line.length:
            end = min(max(end, 0.0), track.line.length)
        return Leg(track, direction, start, end, before)


class Levels(NamedTuple):
    """Rail level along a path. Where the survey gives none, the track goes on level."""

    altitude: Floats
    known: Flags  # the survey gives at least the gradient here
    absolute: Flags  # it gives the altitude too


@dataclass(slots=True, unsafe_hash=True, init=False)
class Path:
    """A way that a train can run, as legs in the order of travel.

    It is never changed, but is not frozen, which would make it several times slower to make.
    """

    legs: tuple[Leg, ...]
    ending: Ending
    length: float = field(init=False, repr=False, compare=False)
    _stretches: tuple[Stretch, ...] = field(init=False, repr=False, compare=False)

    def __init__(self, legs: tuple[Leg, ...], ending: Ending) -> None:
        _, _, start, end, before = legs[-1]
        self.legs, self.ending, self.length, self._stretches = legs, ending, before + abs(end - start), ()

    @property
    def end(self) -> Position:
        return Position(self.legs[-1].track.name, self.legs[-1].end)

    def cut(self, along: float) -> "Path":
        """The path's first `along` metres."""
        if along >= self.length:
            return self
        if len(self.legs) == 1:
            return Path((self.legs[0].cut(along),), Ending.REACHED)
        number = self._number_at(along)
        return Path((*self.legs[:number], self.legs[number].cut(along)), Ending.REACHED)

    def followed_by(self, other: "Path") -> "Path":
        """The path continued by another, which starts at its end and in its direction."""
        (track, direction, start, _, before), (first, *rest) = self.legs[-1], other.legs
        later = [Leg(*leg[:4], self.length + leg.before) for leg in rest]
        return Path((*self.legs[:-1], Leg(track, direction, start, first.end, before), *later), other.ending)

    def leg_at(self, along: float) -> Leg:
        """The last leg of the path's first `along` metres."""
        return self.legs[-1] if along >= self.length else self.legs[self._number_at(along)].cut(along)

    def _number_at(self, along: float) -> int:
        number = max(bisect_left(self.legs, along, key=_BEFORE) - 1, 0)
        leg = self.legs[number]
        return number + (leg.before + leg.length < along - SAME_PLACE)  # nothing can stand in the gap of a join

    def stretches(self) -> tuple[Stretch, ...]:
        if not self._stretches:
            self._stretches = tuple([leg.stretch for leg in self.legs])
        return self._stretches

    def top_speed(self, trains: Trains) -> float | None:
        """The highest line speed on the path for trains that run the given way, in km/h. None if a part has none."""
        highest = 0.0
        for track, walked, start, end, _ in self.legs:
            if start != end or self.length == self.legs[0].before:  # a leg of no length counts only if all are so
                way = walked if trains is Trains.ALONG else walked.opposite if trains is Trains.AGAINST else None
                speed = track.top_speed(start, end, way) if start <= end else track.top_speed(end, start, way)
                if speed is None:
                    return None
                highest = max(highest, speed)
        return highest

    def split(self, along: Floats) -> Iterator[tuple[Leg, slice, Floats]]:
        """Share rising distances along the path among its legs.

        Yields each leg, its slice of the distances, and those as distances on its track.
        """
        cuts = [0, *(int(along.searchsorted(leg.before, "right")) for leg in self.legs[1:]), len(along)]
        for leg, first, after in zip(self.legs, cuts, cuts[1:], strict=False):
            distance = leg.start + (along[first:after] - leg.before) * leg.direction.sign
            yield leg, slice(first, after), distance.clip(0.0, leg.track.length)

    def frame(self, along: Floats) -> tuple[Floats, Floats]:
        """Rows of x and y, and the headings in the direction of travel, at rising distances along the path."""
        points, headings = np.empty((len(along), 2)), np.empty(len(along))
        for leg, part, distance in self.split(along):
            points[part, 0], points[part, 1], heading = leg.track.line.frame(distance)
            headings[part] = heading if leg.direction is Direction.UP else heading + np.pi
        return points, headings

    def levels(self, along: Floats) -> Levels:
        """Rail level at rising distances along the path, carried over joins and gaps in the survey."""
        levels = Levels(np.zeros(len(along)), np.zeros(len(along), bool), np.zeros(len(along), bool))
        level, anchored = 0.0, False  # at the start of the leg; whether that is a true altitude
        for leg, part, distance in self.split(along):
            profile = leg.track.profile
            if profile is None:
                levels.altitude[part] = level
                continue
            altitude = profile.altitude(np.concatenate([[leg.start], distance, [leg.end]]))
            known = ~np.isnan(altitude)
            if not known.any():
                levels.altitude[part] = level
                continue
            if not known.all():
                altitude = altitude[np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))]
            if leg is self.legs[0]:
                anchored = profile.absolute
            elif not (anchored and profile.absolute):
                altitude += level - altitude[0]
            levels.altitude[part], level = altitude[1:-1], float(altitude[-1])
            levels.known[part] = known[1:-1]
            levels.absolute[part] = known[1:-1] & anchored & profile.absolute
        return levels

    def profile_knots(self) -> Floats:
        """How far along the path each break of gradient lies."""
        knots = [np.empty(0)]
        for leg in self.legs:
            if leg.track.profile:
                distance, stretch = leg.track.profile.knots, leg.stretch
                inside = distance[np.searchsorted(distance, stretch.start) : np.searchsorted(distance, stretch.end)]
                knots.append(leg.before + (inside - leg.start) * leg.direction.sign)
        return np.sort(np.concatenate(knots))
