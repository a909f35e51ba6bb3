"""Finds the cloud points that lie near each sight line, by sorting both by their bearing from the board's face."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints, expand_ranges
from lineside.sight.obstacles.prisms import Eyes, Target

_BATCH = 500_000  # pairs
_MANY = 1000  # points; with fewer, sifting them first saves nothing
_SLACK = 0.05  # metres by which an eye between two steps may lie outside what the steps span


class PointLinePairs(NamedTuple):
    """Points, each with the line from an eye to one point of the face."""

    upright: int
    eye: Ints
    point: Ints
    share: Floats  # of the point's foot on the line: 0 at the face and 1 at the eye
    gap: Floats  # from the point to the line, which has ends
    left: Floats
    above: Floats


def point_line_pairs(target: Target, eyes: Eyes, places: Floats, reach: Floats) -> Iterator[PointLinePairs]:
    """Yield batches of point-line pairs, which include every pair whose gap is within `reach`.

    A batch holds all the pairs of its lines. `places` are three rows: x, y and z.
    """
    if not len(reach) or not len(eyes.level):
        return
    held = np.arange(len(reach))
    if len(held) > _MANY:
        held = np.flatnonzero(SightEnvelope(target, eyes).holds(places, reach, reach))
        places, reach = places[:, held], reach[held]
        if not len(held):
            return
    for upright, (origin, levels) in enumerate(zip(target.uprights, target.levels, strict=True)):
        east, north = (eyes.points - origin).T
        x, y = places[0] - origin[0], places[1] - origin[1]
        length, away = np.maximum(np.hypot(east, north), 1e-9), np.sqrt(x * x + y * y)
        bearing, middle = np.arctan2(north, east), np.arctan2(y, x)
        half = np.where(away > reach, np.arcsin(np.minimum(reach / np.maximum(away, 1e-9), 1)), np.pi) + 1e-12
        for group in _groups(length, len(reach)):
            order = group[np.argsort(bearing[group])]
            keys = np.concatenate([bearing[order] + turn for turn in (-2 * np.pi, 0, 2 * np.pi)])
            near = np.flatnonzero(away - reach <= length[group].max())
            begin = np.searchsorted(keys, middle[near] - half[near])
            which, slot = expand_ranges(begin, np.searchsorted(keys, middle[near] + half[near], "right") - begin)
            point, eye = near[which], np.tile(order, 3)[slot]
            run = length[eye]
            ahead = (x[point] * east[eye] + y[point] * north[eye]) / run
            kept = np.flatnonzero(ahead - reach[point] <= run)
            point, eye, run, ahead = point[kept], eye[kept], run[kept], ahead[kept]
            if not len(point):
                continue
            left = (y[point] * east[eye] - x[point] * north[eye]) / run
            level, altitude, number = eyes.level[eye], places[2][point], held[point]
            for aim in set(levels.tolist()):
                rise, up = level - aim, altitude - aim
                share = (ahead * run + up * rise) / (run * run + rise * rise)
                foot = share.clip(0, 1)
                above = up - foot * rise
                gap = np.sqrt((ahead - foot * run) ** 2 + left * left + above * above)
                yield PointLinePairs(upright, eye, number, share, gap, left, above)


def _groups(length: Floats, points: int) -> list[Ints]:
    """More groups for more points, which bounds the pairs that are held at once."""
    count = min(len(length), len(length) * points // (20 * _BATCH) + 1)
    return np.array_split(np.argsort(length), count) if count > 1 else [np.arange(len(length))]


class SightEnvelope:
    """The space that holds every line of an approach, by distance from the middle of the face."""

    def __init__(self, target: Target, eyes: Eyes) -> None:
        self._origin = target.uprights[1]
        self._corners = np.vstack([target.uprights, eyes.points])
        self._wide = float(np.linalg.norm(target.uprights - self._origin, axis=1).max()) + _SLACK
        lines = (eyes.points - self._origin) @ np.array([1, 1j])
        length = np.maximum(np.abs(lines), 1e-9)
        self._axis = np.exp(-1j * np.angle(lines[-1]))
        self._low, self._high = float(target.levels.min()), float(target.levels.max())
        # An eye between two steps reaches as far as the further of them.
        padded = np.concatenate([length[:1], length, length[-1:]])
        reaches = np.maximum(length, np.maximum(padded[:-2], padded[2:])) + self._wide
        self._furthest = float(reaches.max())
        order = np.argsort(-reaches)
        count = np.searchsorted(-reaches[order], -np.arange(int(self._furthest) + 1), "right")

        def spanned(low: Floats, high: Floats) -> tuple[Floats, Floats]:
            """For each whole metre, the range over the eyes that lie at least as far off."""
            return np.minimum.accumulate(low[order])[count - 1], np.maximum.accumulate(high[order])[count - 1]

        bearing = np.angle(lines * self._axis)
        self._bearings = spanned(bearing, bearing)
        shortest, longest = np.maximum(length - self._wide, 1e-3), length + self._wide
        from_low, from_high = eyes.level - self._low, eyes.level - self._high
        self._slopes = spanned(
            np.minimum(from_low / shortest, from_low / longest), np.maximum(from_high / shortest, from_high / longest)
        )
        self._levels = spanned(np.minimum(eyes.level, self._low), np.maximum(eyes.level, self._high))

    def bounds(self, margin: float) -> Floats:
        return np.append(self._corners.min(axis=0) - margin - _SLACK, self._corners.max(axis=0) + margin + _SLACK)

    def spans(self, altitudes: Floats, high: float) -> Flags:
        """False for altitudes that are further than `high` from every line: a quick first sifting."""
        low, top = float(self._levels[0][0]), float(self._levels[1][0])
        return (altitudes >= low - high - _SLACK) & (altitudes <= top + high + _SLACK)

    def holds(self, places: Floats, wide: Floats, high: Floats | float) -> Flags:
        """False only for places that are further than `wide` in plan, or `high` in height, from every line."""
        x, y, wide = places[0] - self._origin[0], places[1] - self._origin[1], wide + self._wide
        away = np.sqrt(x * x + y * y)
        near, far = np.maximum(away - wide, 0), away + wide
        metre = np.minimum(near, self._furthest).astype(np.intp)
        down, up = self._slopes[0][metre], self._slopes[1][metre]
        low = np.maximum(self._low + np.minimum(down * near, down * far), self._levels[0][metre])
        top = np.minimum(self._high + np.maximum(up * near, up * far), self._levels[1][metre])
        held: Flags = (near <= self._furthest) & (places[2] >= low - high - _SLACK) & (places[2] <= top + high + _SLACK)
        at = np.flatnonzero(held & (near > 0))
        x, y, cosine, sine = x[at], y[at], self._axis.real, self._axis.imag
        bearing, half = np.arctan2(x * sine + y * cosine, x * cosine - y * sine), np.arcsin(wide[at] / away[at])
        first, last = self._bearings[0][metre[at]], self._bearings[1][metre[at]]
        off = np.abs(bearing - (first + last) / 2)
        off = np.minimum(off, 2 * np.pi - off)
        held[at] = off <= (last - first) / 2 + half
        return held
