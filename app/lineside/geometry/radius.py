"""Estimates the radius of a line that is known only by its vertices."""

import math

import numpy as np

from lineside.geometry.arrays import Floats

HALF_CHORD = 10.0


def circle_radius(a: Floats, b: Floats, c: Floats) -> float:
    """The radius of the circle through three points; infinite if they are in line."""
    twice_area = abs(float((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])))
    sides = math.dist(a, b) * math.dist(b, c) * math.dist(a, c)
    return sides / (2 * twice_area) if twice_area > 1e-9 else math.inf


def polyline_radius(distance: Floats, points: Floats, at: float) -> float:
    """The circle through a place and the points 10 m to each side, or wider where vertices are sparse.

    Only the vertices lie on the curve, so each of the three points moves to one.
    """
    segment = int(np.searchsorted(distance[1:-1], at, "right"))
    start, end = distance[segment : segment + 2]
    nearest = segment if at - start <= end - at else segment + 1
    middles = {segment, segment + 1}  # of a long segment, the sharper end counts
    if end - start <= HALF_CHORD:
        middles = {nearest}
        for way in -1, 1:
            # Where the line ends or a long straight begins, the curve shows only on the other side.
            if not HALF_CHORD / 2 <= abs(distance[_arm(distance, nearest, way)] - distance[nearest]) <= 2 * HALF_CHORD:
                middles.add(_arm(distance, nearest, -way))
    circles = [[_arm(distance, middle, -1), middle, _arm(distance, middle, 1)] for middle in middles]
    # A short arm magnifies the survey's rounding. On a very short line there is no other.
    steady = [circle for circle in circles if np.diff(distance[circle]).min() >= HALF_CHORD / 2]
    whole = [0, len(distance) // 2, len(distance) - 1]
    return min(circle_radius(*points[circle]) for circle in steady or [*circles, whole])


def _arm(distance: Floats, vertex: int, way: int) -> int:
    """The vertex to one side that is nearest to 10 m away, and at least 5 m if the line allows."""
    away = (distance - distance[vertex]) * way
    miss = np.where(away >= HALF_CHORD / 2, np.abs(away - HALF_CHORD), np.inf)
    return int(miss.argmin()) if np.isfinite(miss).any() else int(away.argmax())
