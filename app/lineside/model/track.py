"""A track: its centre line, and everything that is given along it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.errors import InputError
from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile
from lineside.language import tr
from lineside.model.mileage import MileageScale
from lineside.model.position import Direction

Attributes = tuple[tuple[str, str], ...]  # columns of the survey that Lineside keeps but does not use

_SLIVER = 0.01  # mileages are rounded, so speed ranges miss each other and the track's ends by this little
_FEW = 4
_START, _END = itemgetter(0), itemgetter(1)


class TrackRole(StrEnum):
    """The use to which a track is put."""

    MAIN = "main"
    SIDING = "siding"
    STABLING = "stabling"
    REVERSAL = "reversal"
    MAIN_AND_REVERSAL = "main+reversal"  # as at a terminus

    @property
    def is_main(self) -> bool:
        return self in (TrackRole.MAIN, TrackRole.MAIN_AND_REVERSAL)


class TrackPosition(StrEnum):
    """A track's place in a single or double line, seen in rising mileage."""

    SINGLE = "single"
    RIGHT = "right"
    LEFT = "left"

    def reversed(self) -> "TrackPosition":
        """The same place in the line, for a track that is measured from its other end."""
        return {TrackPosition.LEFT: TrackPosition.RIGHT, TrackPosition.RIGHT: TrackPosition.LEFT}.get(self, self)


class SpeedRange(NamedTuple):
    """A line speed in km/h between two distances along a track."""

    start: float
    end: float
    speed: float
    direction: Direction | None = None  # of the trains that it binds; None for both
    slowest: float | None = None  # if some kinds of train have a lower speed than `speed`, the lowest of those

    @property
    def lowest(self) -> float:
        """The speed that every kind of train may run at."""
        return self.slowest or self.speed

    def reversed(self, length: float) -> "SpeedRange":
        """The same range on a track of that length that is measured from its other end."""
        direction = self.direction.opposite if self.direction else None
        return self._replace(start=length - self.end, end=length - self.start, direction=direction)


def sorted_speeds(speeds: Iterable[SpeedRange]) -> tuple[SpeedRange, ...]:
    """The ranges in the order that a track holds them in."""
    return tuple(sorted(speeds, key=lambda limit: (*limit[:3], limit.direction or "")))


def merged_directions(speeds: Iterable[SpeedRange]) -> tuple[SpeedRange, ...]:
    """The ranges in order, with one for both directions in place of each two that differ in nothing else."""
    found: dict[SpeedRange, SpeedRange] = {}
    for limit in speeds:
        key = limit._replace(start=round(limit.start, 5), end=round(limit.end, 5), direction=None)
        found[key] = limit._replace(direction=None) if key in found else limit
    return sorted_speeds(found.values())


class CantPivot(StrEnum):
    """The point that cant turns the track about, and whose level the profile therefore gives."""

    CENTRE = "centre"
    LOW_RAIL = "low_rail"
    HIGH_RAIL = "high_rail"
    LEFT_RAIL = "left_rail"
    RIGHT_RAIL = "right_rail"

    def lift(self, cant: Floats) -> Floats:
        """How far the middle of the track lies above the profile. `cant` is positive with the left rail higher."""
        if self in (CantPivot.LOW_RAIL, CantPivot.HIGH_RAIL):
            return np.abs(cant) * (0.5 if self is CantPivot.LOW_RAIL else -0.5)
        return cant * {CantPivot.RIGHT_RAIL: 0.5, CantPivot.LEFT_RAIL: -0.5}.get(self, 0.0)

    def reversed(self) -> "CantPivot":
        """The same point on a track that is measured from its other end."""
        return {CantPivot.LEFT_RAIL: CantPivot.RIGHT_RAIL, CantPivot.RIGHT_RAIL: CantPivot.LEFT_RAIL}.get(self, self)


class CantPoint(NamedTuple):
    """The cant at one distance along a track."""

    distance: float
    cant: float  # millimetres, positive with the left rail higher


class DrawnStretch(NamedTuple):
    """A part of a track that was drawn in Lineside, and not surveyed."""

    start: float
    end: float


class CatenaryData(NamedTuple):
    """A stretch that came from another track, and whether that track's catenary sections were known."""

    start: float
    end: float
    known: bool


@dataclass(frozen=True)
class Track:
    """One track: its centre line, mileage, profile, speeds and cant."""

    name: str
    line: MeasuredLine
    scale: MileageScale
    profile: Profile | None = None
    speeds: tuple[SpeedRange, ...] = ()  # in order. Ask `speeds_for`, since a range may bind one direction only.
    cant: tuple[CantPoint, ...] = ()  # in order; straight between points, none outside them
    role: TrackRole | None = None  # as entered. What holds is in `Network.roles`.
    position: TrackPosition | None = None  # as entered. What holds is in `Network.double_track`.
    attributes: Attributes = ()
    cant_pivot: CantPivot = CantPivot.CENTRE
    drawn: tuple[DrawnStretch, ...] = ()  # in order
    schematic: bool = False  # its centre line is made up, among surveyed ones. Ask `Project.schematic_tracks`.
    # The catenary is known on a track that holds a section. These are where joining or splitting has made that untrue.
    catenary_data: tuple[CatenaryData, ...] = ()

    def __post_init__(self) -> None:
        for direction in Direction if len(self.speeds) > 1 else ():
            self._binding(direction)
        if any(second.distance < first.distance for first, second in pairwise(self.cant)):
            raise InputError(tr("the cant is out of order. Give it in rising mileage."))

    @property
    def length(self) -> float:
        return self.line.length

    @property
    def has_mileage(self) -> bool:
        """Whether its mileage is more than the count from 0+000 that a track gets when none is given."""
        return bool(self.scale.start.metres or self.scale.breaks)

    def altitude(self, distance: float) -> float | None:
        """Rail level, if the survey gives it."""
        if self.profile is None or not self.profile.absolute:
            return None
        return _known(self.profile.altitude(distance))

    def gradient(self, distance: float) -> float | None:
        """Return the gradient in per mille, positive where the track climbs with rising mileage; None if unknown."""
        return _known(self.profile.gradient(distance)) if self.profile else None

    def cant_at(self, distance: ArrayLike) -> Floats:
        wanted = np.asarray(distance, dtype=np.float64)
        if not self.cant:
            return np.zeros_like(wanted)
        at, cant = np.array(self.cant).T
        return np.where((wanted < at[0] - _SLIVER) | (wanted > at[-1] + _SLIVER), 0.0, np.interp(wanted, at, cant))

    @property
    def has_one_way_speeds(self) -> bool:
        return any(limit.direction for limit in self.speeds)

    def speeds_for(self, direction: Direction) -> tuple[SpeedRange, ...]:
        """The speeds of the trains that run one way, in rising mileage and without overlaps."""
        return self._speeds_by_direction[direction]

    @cached_property
    def _speeds_by_direction(self) -> dict[Direction, tuple[SpeedRange, ...]]:
        return {direction: self._binding(direction) for direction in Direction}

    def _binding(self, direction: Direction) -> tuple[SpeedRange, ...]:
        """A speed for one direction may restrict one for both. Any other overlap is refused."""
        both, own = ([limit for limit in self.speeds if limit.direction is way] for way in (None, direction))
        for first, second in chain(pairwise(both), pairwise(own)):
            if second.start < first.end - _SLIVER:
                raise self._overlap(second.start)
        if not own:
            return tuple(both)
        found = list(own)
        for wide in both:
            reached = wide.start
            for limit in own[bisect_right(own, wide.start, key=_END) : bisect_left(own, wide.end, key=_START)]:
                if limit.speed > wide.speed and min(limit.end, wide.end) - max(limit.start, wide.start) > _SLIVER:
                    raise self._overlap(max(limit.start, wide.start))
                found.append(wide._replace(start=reached, end=limit.start))
                reached = limit.end
            found.append(wide._replace(start=reached))
        return sorted_speeds(limit for limit in found if limit.end - limit.start > 1e-6)

    def _overlap(self, distance: float) -> InputError:
        mileage = self.scale.label(distance)
        return InputError(tr("two speeds overlap at {mileage}. End one where the other starts.", mileage=mileage))

    def speeds_near(self, start: float, end: float, direction: Direction) -> tuple[SpeedRange, ...]:
        """Return the ranges of `speeds_for` that touch a stretch, and some that only come near."""
        speeds = self._speeds_by_direction[direction]
        if len(speeds) < _FEW:
            return speeds
        first = bisect_left(speeds, start - 1.0, key=_END)
        return speeds[first : bisect_right(speeds, end + 1.0, first, key=_START)]

    def top_speed(self, start: float, end: float, direction: Direction | None) -> float | None:
        """The highest line speed between two distances, or None if it is not given all the way.

        `direction` is that of the trains, or None for trains in both. At a single place where the speed changes, the
        higher one counts.
        """
        if direction is None:
            up, down = self.top_speed(start, end, Direction.UP), self.top_speed(start, end, Direction.DOWN)
            return None if up is None or down is None else max(up, down)
        speeds = self.speeds_near(start, end, direction)
        if end - start <= 2 * _SLIVER:
            here = [item.speed for item in speeds if item.start - _SLIVER <= end and item.end + _SLIVER >= start]
            return max(here, default=None)
        reached, highest = start, 0.0
        for item in speeds:
            if item.end > start + 1e-6 and item.start < end - 1e-6:
                if item.start > reached + _SLIVER:
                    return None
                reached, highest = item.end, max(highest, item.speed)
        return highest if reached >= end - _SLIVER else None


def _known(value: Floats) -> float | None:
    return None if np.isnan(value) else float(value)
