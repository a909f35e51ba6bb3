"""A depth buffer in NumPy. Each pixel holds one integer: the nearness of what it shows, then that thing's number.

Nearness is the reciprocal of depth. It is held in fixed point, so along a row of a triangle the integers rise evenly.
Arrays of points have x, y and z on their first axis, since NumPy is slow over rows of three.
"""

from itertools import pairwise

import numpy as np

from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.reports.cab.camera import Camera

Window = tuple[int, int, int, int]  # the first column and row of a part of the picture, and those after its last

BATCH = 16_384  # pixels or rows that are worked on at once, so that they stay in the processor's cache
_NEAR = 0.05
_NUMBER_BITS = 24
_PER_NEARNESS = 2.0**34  # with the number's bits, this leaves room for a nearness of 32


def numbers(keys: Ints) -> Ints:
    """Return the number of the thing that each key shows. Things are numbered from 1, and 0 is nothing."""
    return keys & (1 << _NUMBER_BITS) - 1


def nearness(keys: Ints) -> Floats:
    """Return the reciprocal of each key's depth; 0 for nothing."""
    return keys.astype(np.float64) * (1 / _PER_NEARNESS / (1 << _NUMBER_BITS))


class DepthBuffer:
    """Rasterises numbered triangles and balls through one camera, and keeps the nearest at each pixel of a window."""

    def __init__(self, camera: Camera, window: Window | None = None) -> None:
        self._camera = camera
        self._left, self._top, self._right, self._bottom = window or (0, 0, *camera.size)
        self.keys: Ints = np.zeros((self._bottom - self._top, self._right - self._left), np.int64)

    def triangles(self, corners: Floats, number: Ints) -> None:
        """Draw triangles. `corners` has the shape (3 coordinates, 3 corners, triangles)."""
        local = self._local(corners.reshape(3, -1)).reshape(corners.shape)
        x, y, z = local
        outside = np.zeros(len(number), bool)
        for beyond in z < _NEAR, x > z * self._right, x < z * self._left, y > z * self._bottom, y < z * self._top:
            outside |= beyond[0] & beyond[1] & beyond[2]
        (kept,) = (~outside).nonzero()
        if not len(kept):
            return
        flat, number = _clipped(local.take(kept, axis=2), number[kept])
        flat[:2] /= flat[2]
        flat[2] = 1 / flat[2]
        # Far off, most triangles fall between two rows or two columns of pixels.
        first, after = np.ceil(flat[:2].min(axis=1) - 0.5), np.ceil(flat[:2].max(axis=1) - 0.5)
        (kept,) = ((first[0] < after[0]) & (first[1] < after[1])).nonzero()
        self._scan(*_from_the_top(flat.take(kept, axis=2)), number[kept])

    def balls(self, centres: Floats, radii: Floats, number: Ints) -> None:
        """Draw discs that face the eye, of at least one pixel each. `centres` has three rows."""
        if not len(radii):
            return
        x, y, z = self._local(centres)
        near = 1 / np.maximum(z, _NEAR)
        x, y, reach = x * near, y * near, np.maximum(radii * self._camera.focal * near, 0.6)
        (kept,) = ((z > _NEAR) & (x + reach > self._left) & (x - reach < self._right)).nonzero()
        top, bottom = self._rows((y - reach)[kept]), self._rows((y + reach)[kept])
        for part in _batches(bottom - top):
            which, row = expand_ranges(top[part], bottom[part] - top[part])
            ball = kept[part][which]
            half = np.sqrt(np.maximum(reach[ball] ** 2 - (row + 0.5 - y[ball]) ** 2, 0))
            left, right = self._columns(x[ball] - half), self._columns(x[ball] + half)
            self._fill(row, left, right, near[ball], np.zeros(len(row)), number[ball])

    def _local(self, points: Floats) -> Floats:
        """Return rows of the column times the depth, the row times the depth, and the depth."""
        eye, axes, focal, (width, height) = self._camera
        lens = np.array([[focal, 0, width / 2], [0, focal, height / 2], [0, 0, 1]])
        local: Floats = lens @ axes @ (points - eye[:, None])
        return local

    def _scan(self, upper: Floats, middle: Floats, lower: Floats, number: Ints) -> None:
        """Fill triangles row by row. Each corner has rows of the column, the row and the nearness."""
        short, long = middle - upper, lower - upper
        area = short[0] * long[1] - short[1] * long[0]
        is_thin = np.abs(area) < 1e-9
        area[is_thin] = 1.0
        across = (short[2] * long[1] - short[1] * long[2]) / area
        down = (short[0] * long[2] - short[2] * long[0]) / area
        plane = upper[2] + across * (0.5 - upper[0]) + down * (0.5 - upper[1]), across, down
        # The parts above and below the middle corner each lie between two edges.
        whole = np.array([*_edge(upper, lower), *plane])
        figures = np.hstack([np.vstack([*_edge(*ends), whole]) for ends in ((upper, middle), (middle, lower))])
        first, bend, last = (self._rows(corner[1]) for corner in (upper, middle, lower))
        top, count = np.append(first, bend), np.append(bend - first, last - bend) * np.tile(~is_thin, 2)
        number = np.tile(number, 2)
        for part in _batches(count):
            which, row = expand_ranges(top[part], count[part])
            which += part.start
            one, one_step, other, other_step, near, across, down = (each.take(which) for each in figures)
            level = row.astype(np.float64)
            one, other = one + one_step * level, other + other_step * level
            left, right = self._columns(np.minimum(one, other)), self._columns(np.maximum(one, other))
            self._fill(row, left, right, near + across * left + down * level, across, number[which])

    def _rows(self, y: Floats) -> Ints:
        """Return the first row of the window whose middle is not above each `y`."""
        return np.ceil(y - 0.5).clip(self._top, self._bottom).astype(np.intp)

    def _columns(self, x: Floats) -> Ints:
        """Return the first column of the window whose middle is not left of each `x`."""
        return np.ceil(x - 0.5).clip(self._left, self._right).astype(np.intp)

    def _fill(self, row: Ints, left: Ints, right: Ints, near: Floats, slope: Floats, number: Ints) -> None:
        """Fill stretches of rows. Each has a nearness at its first pixel, which changes by `slope` at every next."""
        count, start = right - left, (row - self._top) * self.keys.shape[1] + left - self._left
        first, step = _fixed(near) | number, _fixed(slope)
        # Each pixel's key follows from its index. The products may overflow, but their sum wraps back.
        first -= step * start
        for part in _batches(count):
            times = count[part]
            pixel = (start[part] - (times.cumsum() - times)).repeat(times)
            pixel += np.arange(len(pixel))
            keys = step[part].repeat(times)
            keys *= pixel
            keys += first[part].repeat(times)
            np.maximum.at(self.keys.ravel(), pixel, keys)


def _fixed(near: Floats) -> Ints:
    whole: Ints = np.rint(near.clip(-1 / _NEAR, 1 / _NEAR) * _PER_NEARNESS).astype(np.int64)
    return whole << _NUMBER_BITS


def _batches(count: Ints) -> list[slice]:
    """Return slices of some counts, each of which adds up to about `BATCH`."""
    cuts = count.cumsum().searchsorted(np.arange(BATCH, count.sum(), BATCH)).tolist()
    return [slice(*ends) for ends in pairwise([0, *cuts, len(count)])]


def _edge(upper: Floats, lower: Floats) -> tuple[Floats, Floats]:
    """Return the column at which each edge crosses the middle of row 0, and its step from one row to the next."""
    step = (lower[0] - upper[0]) / np.maximum(lower[1] - upper[1], 1e-12)
    return upper[0] + step * (0.5 - upper[1]), step


def _from_the_top(corners: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the upper, middle and lower corner of each triangle."""
    y, each = corners[1], np.arange(corners.shape[2])
    ab, ac, bc = ((y[one] > y[other]).astype(np.intp) for one, other in ((0, 1), (0, 2), (1, 2)))
    order = np.empty(y.size, np.intp)
    for corner, rank in enumerate((ab + ac, 1 - ab + bc, 2 - ac - bc)):
        order[rank * len(each) + each] = corner * len(each) + each
    upper, middle, lower = corners.reshape(3, -1).take(order, axis=1).reshape(corners.shape).swapaxes(0, 1)
    return upper, middle, lower


def _clipped(local: Floats, number: Ints) -> tuple[Floats, Ints]:
    """Return triangles without their parts behind the eye."""
    is_cut = local[2].min(axis=0) < _NEAR
    if not is_cut.any():
        return local, number
    cut = local.compress(is_cut, axis=2)
    back, middle, front = np.take_along_axis(cut, cut[2:].argsort(axis=1), axis=1).swapaxes(0, 1)
    two = middle[2] >= _NEAR  # corners in front

    def on_plane(behind: Floats, ahead: Floats) -> Floats:
        point: Floats = behind + (_NEAR - behind[2]) / np.maximum(ahead[2] - behind[2], 1e-12) * (ahead - behind)
        return point

    edge = on_plane(back, front)
    tips = np.stack([edge, front, np.where(two, middle, on_plane(middle, front))], axis=1)
    rests = np.stack([edge, middle, on_plane(back, middle)], axis=1)[..., two]
    parts = local.compress(~is_cut, axis=2), tips, rests
    return np.concatenate(parts, axis=2), np.concatenate([number[~is_cut], number[is_cut], number[is_cut][two]])
