"""A way that a train can run, leg by leg."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import Track


class Ending(Enum):
    REACHED = auto()  # it is as long as was asked for
    STOPPED = auto()  # the caller's `until` ended it
    DATA_END = auto()  # the track data ends, and what lies beyond is unknown
    MERGED = auto()  # it runs into track that another path, or itself, has covered


class Leg(NamedTuple):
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
        end = start + min(max(along - before, 0.0), abs(end - start)) * direction.sign
        return Leg(track, direction, start, min(max(end, 0.0), track.line.length), before)


class Levels(NamedTuple):
    """Rail level along a path. Where the survey gives none, the track goes on level."""

    altitude: Floats
    known: Flags  # the survey gives at least the gradient here
    absolute: Flags  # it gives the altitude too


@dataclass(frozen=True, slots=True)
class Path:
    legs: tuple[Leg, ...]
    ending: Ending
    _stretches: tuple[Stretch, ...] = field(default=(), init=False, repr=False, compare=False)

    @property
    def length(self) -> float:
        return self.legs[-1].before + self.legs[-1].length

    @property
    def end(self) -> Position:
        return Position(self.legs[-1].track.name, self.legs[-1].end)

    def cut(self, along: float) -> "Path":
        """The first `along` metres."""
        if along >= self.length:
            return self
        legs = [leg for leg in self.legs if leg.before < along] or [self.legs[0]]
        return Path((*legs[:-1], legs[-1].cut(along)), Ending.REACHED)

    def stretches(self) -> tuple[Stretch, ...]:
        if not self._stretches:
            object.__setattr__(self, "_stretches", tuple(leg.stretch for leg in self.legs))
        return self._stretches

    def top_speed(self) -> float | None:
        """The highest line speed on it, or None if a part has none."""
        legs = [leg for leg in self.legs if leg.length > 0] or self.legs
        speeds = [leg.track.top_speed(leg.stretch.start, leg.stretch.end) for leg in legs]
        return None if None in speeds else max(speed for speed in speeds if speed is not None)

    def split(self, along: Floats) -> Iterator[tuple[Leg, slice, Floats]]:
        """For rising distances along the path: each leg, its share of them, and those as distances on its track."""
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
