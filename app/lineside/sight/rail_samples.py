"""Samples the rails' place, level and cant along a path. Most paths keep to one track, and take a quicker way."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats, all_true, distinct, frozen
from lineside.model.position import Direction
from lineside.model.track import CantPivot, CantPoint
from lineside.network.path import Leg, Levels, Path

STEP = 1.0  # between the eyes of the first pass
RESOLUTION = 0.1
_DISTANCE = attrgetter("distance")


class RailSamples(NamedTuple):
    """The track's centre, heading and cant at a row of distances along a path."""

    centre: Floats  # rows of x and y
    backwards: Floats  # the path's heading
    cant: Floats | None  # millimetres, towards the driver's right; None if there is none
    lift: Floats | None = None  # metres by which cant raises the middle of the track over its profile

    def after_first(self) -> "RailSamples":
        cant, lift = (None if values is None else values[1:] for values in (self.cant, self.lift))
        return RailSamples(self.centre[1:], self.backwards[1:], cant, lift)


def step_distances(path: Path) -> Floats:
    """Zero, and then the distances of the first pass: each step, each break of gradient, and both ends."""
    breaks = [
        leg.along(knot)
        for leg in path.legs
        if leg.track.profile
        for knot in leg.track.profile.breaks(min(leg.start, leg.end), max(leg.start, leg.end))
    ]
    return _steps(path.length, tuple(breaks))


def sample_rails(path: Path, along: Floats) -> RailSamples:
    """Return the rails at rising distances along a path."""
    if len(path.legs) == 1:
        (leg,) = path.legs
        distance = _on_track(leg, along)
        if leg.direction is Direction.UP:
            centre, backwards = leg.track.line.run(distance)
        else:
            centre, headings = leg.track.line.run(distance[::-1])
            centre, backwards = _reversed_rows(centre), headings[::-1] + np.pi
        if (cant := _cant(leg, distance)) is None:
            return RailSamples(centre, backwards, None)
        lift = _lift(leg, cant)
    else:
        (centre, backwards), cant, lift = path.frame(along), np.zeros(len(along)), np.zeros(len(along))
        for leg, part, distance in path.split(along) if steepest_cant(path) else ():
            if (found := _cant(leg, distance)) is not None:
                cant[part], lift[part] = found, _lift(leg, found)
    return (
        RailSamples(centre, backwards, cant, lift) if np.count_nonzero(cant) else RailSamples(centre, backwards, None)
    )


def levels(path: Path, along: Floats) -> Levels:
    """Return the same as `Path.levels`, but more quickly, for distances that start at zero."""
    leg = path.legs[0]
    if len(path.legs) == 1 and (profile := leg.track.profile):
        order = 1 if leg.direction is Direction.UP else -1
        altitude = profile.run(_on_track(leg, along)[::order])
        if altitude is not None:
            known = all_true(len(along))
            return Levels(np.ascontiguousarray(altitude[::order]), known, known if profile.absolute else ~known)
    return path.levels(along)


def steepest_cant(path: Path) -> float:
    """Return an upper bound in millimetres on a path's cant, either way."""
    return max([abs(point.cant) for leg in path.legs for point in _cant_points(leg)], default=0.0)


def deepest_drop(path: Path) -> float:
    """Return an upper bound in metres on how far cant lowers the middle of the track below its profile."""
    lowers = any(leg.track.cant_pivot not in (CantPivot.CENTRE, CantPivot.LOW_RAIL) for leg in path.legs)
    return steepest_cant(path) / 2000 if lowers else 0.0


def is_straight(path: Path) -> bool:
    leg = path.legs[0]
    return len(path.legs) == 1 and leg.track.line.is_straight(leg.start, leg.end)


@lru_cache(maxsize=64)
def _steps(length: float, breaks: tuple[float, ...]) -> Floats:
    tried = np.concatenate([[RESOLUTION, length, *breaks], np.arange(STEP, length, STEP)])
    return frozen(np.concatenate([[0.0], distinct(tried.clip(min(RESOLUTION, length), length))]))


def _cant_points(leg: Leg) -> Sequence[CantPoint]:
    """Return the cant points on a leg, and the next beyond each end."""
    if not (points := leg.track.cant):
        return points
    first = bisect_left(points, min(leg.start, leg.end) - STEP, key=_DISTANCE)
    return points[max(first - 1, 0) : bisect_right(points, max(leg.start, leg.end) + STEP, key=_DISTANCE) + 1]


def _cant(leg: Leg, distance: Floats) -> Floats | None:
    points = _cant_points(leg)
    at, cant = zip(*points, strict=True) if points else ((), ())
    if not any(cant):
        return None
    inside = at[0] <= min(leg.start, leg.end) and max(leg.start, leg.end) <= at[-1]
    found: Floats = np.interp(distance, at, cant) if inside else leg.track.cant_at(distance)
    return found * -leg.direction.sign


def _lift(leg: Leg, cant: Floats) -> Floats:
    return leg.track.cant_pivot.lift(cant * (-leg.direction.sign / 1000))


def _on_track(leg: Leg, along: Floats) -> Floats:
    along = along - leg.before if leg.before else along
    distance = leg.start + along if leg.direction is Direction.UP else leg.start - along
    length = leg.track.length
    inside = not len(along) or (0 <= distance.item(0) <= length and 0 <= distance.item(-1) <= length)
    return distance if inside else distance.clip(0.0, length)


def _reversed_rows(points: Floats) -> Floats:
    """Copied as complex numbers, since NumPy is slow over rows of two."""
    return points.view(np.complex128)[::-1].copy().view(np.float64)
