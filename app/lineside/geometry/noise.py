"""Takes repeated points and survey noise out of a line. A clean line stays exactly as it is."""

import math
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats, Ints
from lineside.progress import checkpoint

REPEATED = 0.05  # a point this near the one before it adds nothing but a false direction
_SPACING = 0.75
_SPARSE = 12.0  # between vertices further apart, noise cannot be told from shape
_NOISY = 0.005
_WINDOWS = (45.0, 30.0, 18.0, 10.0, 5.0)  # to each side; the widest that the points fit is used
_BATCH = 2000


class CleanedLine(NamedTuple):
    """A line without its repeated points and noise. `moved` is how far each point was shifted, in metres."""

    kept: Ints  # the numbers of the points that are left
    points: Floats
    noise: float = 0.0  # the standard deviation sideways; 0 if nothing was smoothed
    moved: Floats = np.zeros(1)


def cleaned(points: Floats) -> CleanedLine:
    """Return a line without repeated points, and smoothed if it is noisy."""
    kept = _thinned(points, REPEATED)
    spaced = _thinned(points, _SPACING)
    noise = _noise(points[spaced])
    # Zigzags lengthen a line by the square of the noise over the spacing.
    if noise < 0.001 or noise < _NOISY * min(float(np.median(segment_lengths(points[kept]))), 1.0):
        return CleanedLine(kept, points[kept])
    line = points[spaced]
    smooth = line.copy()
    along = np.append(0.0, segment_lengths(line).cumsum())
    for start in range(0, len(line), _BATCH):
        checkpoint(start, len(line))
        waiting = np.arange(start, min(start + _BATCH, len(line)))
        for window in _WINDOWS:
            if len(waiting):
                shift, residual = _fitted(line, along, waiting, window)
                fits = residual <= 1.8 * noise
                smooth[waiting[fits]] += shift[fits]
                waiting = waiting[~fits]
    return CleanedLine(spaced, smooth, noise, np.hypot(*(smooth - line).T))


def segment_lengths(points: Floats) -> Floats:
    lengths: Floats = np.hypot(*np.diff(points[:, :2], axis=0).T)
    return lengths


def _thinned(points: Floats, spacing: float) -> Ints:
    """Return the indices of points that lie at least `spacing` apart. Both ends stay."""
    if len(points) < 3 or segment_lengths(points).min() >= spacing:
        return np.arange(len(points))
    rows, kept = points.tolist(), [0]
    for number in range(1, len(rows) - 1):
        if math.dist(rows[number], rows[kept[-1]]) >= spacing:
            kept.append(number)
    if len(kept) > 1 and math.dist(rows[-1], rows[kept[-1]]) < spacing:
        kept.pop()
    return np.array([*kept, len(rows) - 1])


def _noise(points: Floats) -> float:
    """Estimate the sideways noise from how far each four points in a row are from lying on one curve.

    The median overlooks real corners.
    """
    if len(points) < 20:
        return 0.0
    step, length = np.diff(points, axis=0), segment_lengths(points).clip(1e-9)
    turn = (np.diff(np.arctan2(step[:, 1], step[:, 0])) + np.pi) % (2 * np.pi) - np.pi
    a, b, c = length[:-2], length[1:-1], length[2:]
    change = turn[1:] / (b + c) - turn[:-1] / (a + b)
    p, q = 1 / (a + b), 1 / (b + c)
    gain = np.linalg.norm([p / a, p / a + (p + q) / b, (p + q) / b + q / c, q / c], axis=0)
    dense = np.maximum.reduce([a, b, c]) <= _SPARSE
    if dense.sum() < max(17, len(dense) / 2):
        return 0.0
    return float(1.4826 * np.median(np.abs(change / gain)[dense]))


def _fitted(line: Floats, along: Floats, at: Ints, window: float) -> tuple[Floats, Floats]:
    """The sideways shift of each vertex onto the arc that fits its neighbours, and how badly they fit it."""
    middle = np.clip(along[at], window, max(along[-1] - window, window))
    low, high = along.searchsorted(middle - window), along.searchsorted(middle + window, "right")
    index = low[:, None] + np.arange((high - low).max())
    weight = (index < high[:, None]).astype(np.float64)
    near = line[index.clip(max=len(line) - 1)] - line[at, None]
    way = line[high - 1] - line[low]
    way /= np.hypot(*way.T).clip(1e-9)[:, None]
    normal = way[:, ::-1] * (-1, 1)
    u, v = (near * way[:, None]).sum(axis=2) / window, (near * normal[:, None]).sum(axis=2)
    terms = np.stack([np.ones_like(u), u, u**2 + (v / window) ** 2], axis=2) * weight[..., None]
    across = terms.transpose(0, 2, 1)
    arc = np.linalg.solve(across @ terms + 1e-12 * np.eye(3), across @ v[..., None])
    count = high - low
    residual = np.sqrt((((terms @ arc)[..., 0] - v * weight) ** 2).sum(axis=1) / (count - 3).clip(1))
    return arc[:, 0] * normal, np.where(count >= 5, residual, np.inf)
