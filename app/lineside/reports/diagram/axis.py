"""The line that a corridor is straightened along, and where other tracks lie against it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints, runs
from lineside.model.track import Track
from lineside.network.path import Leg

REACH = 100.0  # tracks further apart than this are not side by side
ALONGSIDE = 0.7  # the share of a track that must run beside the axis for it to join the corridor
_STEP = 10.0
_PACE = 0.6, 1.6  # metres of axis for each metre of a track that runs beside it
_BLEND = 20.0  # metres along, for each metre that the axis steps sideways onto another track
_SKIP = 16  # places along a track from one that is looked up to the next
_AROUND = np.arange(-2, 3)  # the segments that are tried for a place between those


class AxisCourse(NamedTuple):
    """A track's distances, with the x and the offset from the axis of each, by rising x."""

    track: Track
    distance: Floats
    x: Floats
    offset: Floats  # metres to the left

    @property
    def sense(self) -> int:
        return 1 if self.distance[-1] > self.distance[0] else -1

    def x_at(self, distance: float) -> float:
        along, x = self.distance[:: self.sense], self.x[:: self.sense]
        near = slice(max((after := bisect_left(along, distance)) - 1, 0), after + 1)
        return float(np.interp(distance, along[near], x[near]))


def stations(start: float, end: float, step: float = _STEP) -> Floats:
    """Evenly spread distances, with both ends."""
    return np.linspace(start, end, max(3, math.ceil(abs(end - start) / step) + 1))


class Axis:
    """A corridor's reference line: legs of track laid end to end. `Leg.before` is the x at which each starts."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        self.legs = legs
        xs: list[Floats] = []
        points: list[Floats] = []
        for leg in legs:
            distance = stations(leg.start, leg.end)
            along, place = np.abs(distance - leg.start), leg.track.line.points(distance)
            if points:
                step = points[-1][-1] - place[0]
                blend = max(_BLEND * math.hypot(*step), _STEP)
                along, place = along[1:], (place + step * (1 - along / blend).clip(0)[:, None])[1:]
            xs.append(leg.before + along)
            points.append(place)
        self._x, self._points = np.concatenate(xs), np.concatenate(points)
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([self._points[:-1], self._points[1:]], axis=1)))

    def course(self, track: Track) -> AxisCourse | None:
        """Return a track's course against the axis, or None if too little runs beside it.

        The rest carries straight on.
        """
        distance = stations(0.0, track.length)
        x, offset = self._project(track.line.points(distance))
        pace = np.diff(x) / np.diff(distance)
        beside = [
            (first, last + 1, sense)
            for sense in (1, -1)
            for first, last in runs((pace * sense > _PACE[0]) & (pace * sense < _PACE[1]))
        ]
        if not beside:
            return None
        # A sharp corner upsets a sample or two. Only what agrees with the longest stretch is kept, so that a
        # track that turns back, or a ring that passes the axis's ends, still has one x for each place.
        first, last, sense = max(beside, key=lambda run: run[1] - run[0])
        kept = list(range(first, last + 1))
        for start, end, _ in (run for run in beside if run[2] == sense and run[0] > last):
            if _follows(x[start] - x[kept[-1]], distance[start] - distance[kept[-1]], sense):
                kept += range(start, end + 1)
        for start, end, _ in (run for run in beside[::-1] if run[2] == sense and run[1] < first):
            if _follows(x[kept[0]] - x[end], distance[kept[0]] - distance[end], sense):
                kept[:0] = range(start, end + 1)
        if len(kept) < ALONGSIDE * len(distance):
            return None
        x = sense * distance + np.interp(distance, distance[kept], x[kept] - sense * distance[kept])
        offset = np.interp(distance, distance[kept], offset[kept])
        return AxisCourse(track, distance[::sense].copy(), x[::sense].copy(), offset[::sense].copy())

    def own_course(self, leg: Leg) -> AxisCourse:
        """The course of a track that carries the axis, on which x is exact."""
        track, sense = leg.track, leg.direction.sign
        distance = np.unique(np.append(stations(0.0, track.length), [leg.start, leg.end]).round(6))
        distance[-1] = track.length
        exact = leg.before + (distance - leg.start) * sense
        x, offset = self._project(track.line.points(distance))
        carried = (distance >= leg.stretch.start - 1e-5) & (distance <= leg.stretch.end + 1e-5)
        # Before it takes over from another track, it lies beside that one like any neighbour.
        slip = np.where(carried, 0.0, x - exact)
        sound = carried | (np.abs(slip) < 0.2 * np.minimum(abs(distance - leg.start), abs(distance - leg.end)))
        x = exact + np.interp(distance, distance[sound], slip[sound])
        if not (np.diff(x) * sense > 0).all():
            x = exact
        offset = np.nan_to_num(np.interp(distance, distance[sound], offset[sound]))
        return AxisCourse(track, distance[::sense].copy(), x[::sense].copy(), offset[::sense].copy())

    def _project(self, points: Floats) -> tuple[Floats, Floats]:
        """The x and offset of rows of easting and northing; NaN beyond reach."""
        nearest = self._nearest(points)
        found, segment = np.flatnonzero(nearest >= 0), nearest[nearest >= 0]
        step, towards = self._points[segment + 1] - self._points[segment], points[found] - self._points[segment]
        length = np.hypot(*step.T).clip(1e-9)
        share = (step * towards).sum(axis=1) / length**2
        share = share.clip(np.where(segment == 0, -np.inf, 0), np.where(segment == len(self._x) - 2, np.inf, 1))
        x, offset = np.full((2, len(points)), np.nan)
        x[found] = self._x[segment] + share * (self._x[segment + 1] - self._x[segment])
        offset[found] = (step[:, 0] * towards[:, 1] - step[:, 1] * towards[:, 0]) / length
        return x, offset

    def _nearest(self, points: Floats) -> Ints:
        """The nearest segment to each of a track's places, in their order; -1 beyond reach.

        The tree is slow. Where the track keeps pace with the axis, it is asked only now and then.
        """
        if len(points) < 4 * _SKIP:
            return self._looked_up(points)
        known, nearest = self._looked_up(points[::_SKIP]), np.full(len(points), -1)
        keeps_pace = (known[:-1] >= 0) & (known[1:] >= 0) & (np.abs(np.abs(np.diff(known)) - _SKIP) <= 2)
        rows = np.flatnonzero(np.repeat(keeps_pace, _SKIP))
        guess = np.interp(rows / _SKIP, np.arange(len(known)), known).round().astype(np.intp)
        tried = (guess[:, None] + _AROUND).clip(0, len(self._x) - 2)
        corners, places = self._points @ [1, 1j], points[rows] @ [1, 1j]
        step, towards = np.diff(corners)[tried], places[:, None] - corners[tried]
        share = ((towards * step.conj()).real / (step * step.conj()).real.clip(1e-18)).clip(0, 1)
        gaps = np.abs(towards - share * step)
        best = gaps.argmin(axis=1)
        is_sure = (best > 0) & (best < len(_AROUND) - 1) & (gaps.min(axis=1) <= REACH)
        nearest[rows[is_sure]] = tried[is_sure, best[is_sure]]
        nearest[nearest < 0] = self._looked_up(points[nearest < 0])
        return nearest

    def _looked_up(self, points: Floats) -> Ints:
        found, segment = self._tree.query_nearest(shapely.points(points), max_distance=REACH, all_matches=False)
        nearest = np.full(len(points), -1)
        nearest[found] = segment
        return nearest


def _follows(across: float, along: float, sense: int) -> bool:
    return 0 < across * sense < 2 * along + REACH
