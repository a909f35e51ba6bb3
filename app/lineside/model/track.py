"""A track: its centre line, and everything that is given along it."""

import zlib
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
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

Attributes = tuple[tuple[str, str], ...]  # columns of the survey that Lineside keeps but does not use

_SLIVER = 0.01  # mileages are rounded, so speed ranges miss each other and the track's ends by this little
_FEW = 4
_START, _END = itemgetter(0), itemgetter(1)


class TrackRole(StrEnum):
    MAIN = "main"
    SIDING = "siding"
    STABLING = "stabling"
    REVERSAL = "reversal"


class TrackPosition(StrEnum):
    """Which track of the line it is, seen in rising mileage."""

    SINGLE = "single"
    RIGHT = "right"
    LEFT = "left"


class SpeedRange(NamedTuple):
    start: float
    end: float
    speed: float


class CantPoint(NamedTuple):
    distance: float
    cant: float  # millimetres, positive with the left rail higher


@dataclass(frozen=True)
class Track:
    name: str
    line: MeasuredLine
    scale: MileageScale
    profile: Profile | None = None
    speeds: tuple[SpeedRange, ...] = ()  # in order, without overlaps
    cant: tuple[CantPoint, ...] = ()  # in order; straight between points, none outside them
    role: TrackRole = TrackRole.MAIN
    position: TrackPosition = TrackPosition.SINGLE
    attributes: Attributes = ()

    def __post_init__(self) -> None:
        for first, second in pairwise(self.speeds):
            if second.start < first.end - _SLIVER:
                message = tr(
                    "two speeds overlap at {mileage}. End one where the other starts.",
                    mileage=self.scale.label(second.start),
                )
                raise InputError(message)
        if any(second.distance < first.distance for first, second in pairwise(self.cant)):
            raise InputError(tr("the cant is out of order. Give it in rising mileage."))

    @property
    def length(self) -> float:
        return self.line.length

    @property
    def levels_mark(self) -> str:
        """A short text that changes with the profile."""
        if self.profile is None:
            return "none"
        return f"{zlib.crc32(np.nan_to_num(self.profile.rows + 0.0, nan=np.inf).astype('<f8').tobytes()):08x}"

    def altitude(self, distance: float) -> float | None:
        """Rail level, if the survey gives it."""
        if self.profile is None or not self.profile.absolute:
            return None
        return _known(self.profile.altitude(distance))

    def gradient(self, distance: float) -> float | None:
        """Per mille, positive where the track climbs with rising mileage."""
        return _known(self.profile.gradient(distance)) if self.profile else None

    def cant_at(self, distance: ArrayLike) -> Floats:
        wanted = np.asarray(distance, dtype=np.float64)
        if not self.cant:
            return np.zeros_like(wanted)
        at, cant = np.array(self.cant).T
        return np.where((wanted < at[0] - _SLIVER) | (wanted > at[-1] + _SLIVER), 0.0, np.interp(wanted, at, cant))

    def speeds_near(self, start: float, end: float) -> tuple[SpeedRange, ...]:
        """All ranges that touch a stretch, and some that only come near."""
        if len(self.speeds) < _FEW:
            return self.speeds
        first = bisect_left(self.speeds, start - 1.0, key=_END)
        return self.speeds[first : bisect_right(self.speeds, end + 1.0, first, key=_START)]

    def top_speed(self, start: float, end: float) -> float | None:
        """The highest line speed between two distances, or None if it is not given all the way.

        At a single place where the speed changes, the higher one counts.
        """
        speeds = self.speeds_near(start, end)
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
