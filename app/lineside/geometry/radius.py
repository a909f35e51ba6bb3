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
    """The circle through a place and the points 10 m to each side, or wider where vertices are sparse."""
    segment = int(np.searchsorted(distance[1:-1], at, "right"))
    spacing = float(distance[segment + 1] - distance[segment])
    if spacing > HALF_CHORD:
        # Only the vertices lie on the curve. The sharper end of the segment counts.
        return min(_at_vertex(distance, points, vertex) for vertex in (segment, segment + 1))
    # A whole number of spacings puts all three points equally far inside the curve.
    half = min(math.ceil(HALF_CHORD / spacing - 0.01) * spacing, float(distance[-1] - distance[0]) / 2)
    middle = min(max(at, distance[0] + half), distance[-1] - half)
    wanted = [middle - half, middle, middle + half]
    return circle_radius(*np.column_stack([np.interp(wanted, distance, points[:, axis]) for axis in (0, 1)]))


def _at_vertex(distance: Floats, points: Floats, vertex: int) -> float:
    before = max(int(np.searchsorted(distance, distance[vertex] - HALF_CHORD, "right")) - 1, 0)
    after = min(int(np.searchsorted(distance, distance[vertex] + HALF_CHORD)), len(distance) - 1)
    return circle_radius(points[before], points[vertex], points[after])
