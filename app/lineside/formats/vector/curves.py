"""Turns curves that are given by points on them into chords."""

import cmath
import math

import numpy as np

from lineside.formats.vector.drawing import CHORD_ERROR

Points = list[tuple[float, float, float]]  # x, y and z, which is NaN if unknown
_MOST_CHORDS = 10_000  # between two given points


def arc_through(points: Points, *, whole_circle: bool = False) -> Points:
    """Return the arc, or the circle, through three points. Points in a row stay as they are."""
    first, middle, last = (complex(x, y) for x, y, _ in points)
    ratio = (last - first) / (middle - first) if middle != first else 0j
    if abs(ratio.imag) < 1e-9:
        return points
    arm = -(middle - first) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    turn = math.copysign(1, ratio.imag)
    to_middle, to_last = ((turn * cmath.phase((end - first + arm) / arm)) % math.tau for end in (middle, last))
    angles, stops = [0, to_middle, to_last, math.tau], [*points, points[0]]
    curve = points[:1]
    for part in range(3 if whole_circle else 2):
        sweep, low, high = angles[part + 1] - angles[part], stops[part][2], stops[part + 1][2]
        chords = min(math.ceil(sweep * math.sqrt(abs(arm) / (8 * CHORD_ERROR))), _MOST_CHORDS)
        for step in range(1, chords):
            at = first - arm + arm * cmath.rect(1, turn * (angles[part] + sweep * step / chords))
            curve.append((at.real, at.imag, low + (high - low) * step / chords))
        curve.append(stops[part + 1])
    return curve


def arcs_through(points: Points) -> Points:
    """Return a chain of arcs, each through three points. A point left over continues the circle of the last three."""
    curve = points[:1]
    for start in range(0, len(points) - 2, 2):
        curve += arc_through(points[start : start + 3])[1:]
    if len(points) > 2 and len(points) % 2 == 0:
        last = arc_through(points[-3:])
        curve += last[last.index(points[-2]) + 1 :]
    return curve if len(points) > 2 else points


def spline_through(points: Points, *, closed: bool = False) -> Points:
    """Return the cubic spline in plan through the points. Heights change evenly between them."""
    from scipy.interpolate import CubicSpline

    rows = np.array([*points, points[0]] if closed else points).reshape(-1, 3)
    rows = rows[np.append(True, np.hypot(*np.diff(rows[:, :2], axis=0).T) > 1e-6)]
    if len(rows) < 3 + closed:
        return points
    along = np.append(0, np.hypot(*np.diff(rows[:, :2], axis=0).T).cumsum())
    spline = CubicSpline(along, rows[:, :2] - rows[0, :2], bc_type="periodic" if closed else "not-a-knot")
    bend = np.hypot(*spline(along, 2).T)
    chords = np.ceil(np.diff(along) * np.sqrt(np.maximum(bend[:-1], bend[1:]) / (8 * CHORD_ERROR)))
    spans = zip(along, along[1:], chords.clip(1, _MOST_CHORDS).astype(int), strict=False)
    at = np.concatenate([*(np.linspace(*span, endpoint=False) for span in spans), along[-1:]])
    curve = np.column_stack([spline(at) + rows[0, :2], np.interp(at, along, rows[:, 2])])
    return [(x, y, z) for x, y, z in curve.tolist()]
