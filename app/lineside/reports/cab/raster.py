"""A depth buffer in NumPy. Each pixel holds one integer: the nearness of what it shows, then that thing's number."""

import numpy as np

from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.reports.cab.camera import Camera

_NEAR = 0.05
_NUMBER = 0xFFFFFFFF
_BATCH = 1_000_000  # pixels filled at once, which bounds the memory


class DepthBuffer:
    """Rasterises numbered triangles and balls through one camera, and keeps the nearest at each pixel."""

    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self.keys: Ints = np.zeros(camera.size[0] * camera.size[1], np.int64)

    @property
    def numbers(self) -> Ints:
        """The number of the thing that each pixel shows; -1 for nothing."""
        return (self.keys & _NUMBER) - 1

    @property
    def nearness(self) -> Floats:
        """The reciprocal of each pixel's depth; 0 for nothing."""
        return (self.keys >> 32).astype(np.int32).view(np.float32)

    def triangles(self, corners: Floats, first: int, numbers: Ints | None = None) -> None:
        """Draw triangles from an array of shape (triangles, 3, 3), numbered from `first` in order or by `numbers`."""
        camera, (width, height) = self._camera, self._camera.size
        local = camera.local(corners)
        x, y, z = local.T
        wide, high = z * (width / 2 / camera.focal), z * (height / 2 / camera.focal)
        outside = np.zeros(len(local), bool)
        for beyond in z < _NEAR, x > wide, x < -wide, y > high, y < -high:
            outside |= beyond[0] & beyond[1] & beyond[2]
        local, number = _clipped(
            local[~outside], (np.flatnonzero(~outside) if numbers is None else numbers[~outside]) + first
        )
        flat = np.concatenate([camera.project(local), 1 / local[..., 2:]], axis=2)
        flat = np.take_along_axis(flat, np.argsort(flat[..., 1], axis=1)[..., None], axis=1)
        top, bottom = (np.ceil(flat[:, corner, 1] - 0.5).clip(0, height).astype(np.intp) for corner in (0, 2))
        which, row = expand_ranges(top, bottom - top)
        upper, middle, lower = flat[which, 0], flat[which, 1], flat[which, 2]
        above = (row + 0.5 < middle[:, 1])[:, None]
        one = _at_row(upper, lower, row)
        other = _at_row(np.where(above, upper, middle), np.where(above, middle, lower), row)
        across = other[:, 0] - one[:, 0]
        slope = (other[:, 2] - one[:, 2]) / np.where(np.abs(across) < 1e-9, np.inf, across)
        left, right = self._columns(np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0]))
        self._fill(row, left, right, one[:, 2] + slope * (left + 0.5 - one[:, 0]), slope, number[which])

    def balls(self, centres: Floats, radii: Floats, first: int) -> None:
        """Discs that face the eye, of at least one pixel each."""
        camera, (width, height) = self._camera, self._camera.size
        local = camera.local(centres)
        x, y = camera.project(local).T
        reach = np.maximum(radii * camera.focal / np.maximum(local[:, 2], _NEAR), 0.6)
        inside = (np.abs(x - width / 2) < width / 2 + reach) & (np.abs(y - height / 2) < height / 2 + reach)
        number = np.flatnonzero(inside & (local[:, 2] > _NEAR))
        top, bottom = (np.ceil((y + way * reach)[number] - 0.5).clip(0, height).astype(np.intp) for way in (-1, 1))
        which, row = expand_ranges(top, bottom - top)
        ball = number[which]
        half = np.sqrt(np.maximum(reach[ball] ** 2 - (row + 0.5 - y[ball]) ** 2, 0))
        left, right = self._columns(x[ball] - half, x[ball] + half)
        self._fill(row, left, right, 1 / local[ball, 2], np.zeros(len(row)), ball + first)

    def _columns(self, left: Floats, right: Floats) -> tuple[Ints, Ints]:
        first, after = (np.ceil(x - 0.5).clip(0, self._camera.size[0]).astype(np.intp) for x in (left, right))
        return first, after

    def _fill(self, row: Ints, left: Ints, right: Ints, nearness: Floats, slope: Floats, number: Ints) -> None:
        count, start = right - left, row * self._camera.size[0] + left
        cuts = np.searchsorted(np.cumsum(count), np.arange(_BATCH, count.sum(), _BATCH))
        for part in np.split(np.arange(len(row)), cuts):
            part = part[count[part] > 0]
            times = count[part]
            step = np.arange(times.sum()) - np.repeat(np.cumsum(times) - times, times)
            near = np.repeat(slope[part].astype(np.float32), times) * step.astype(np.float32)
            near += np.repeat(nearness[part].astype(np.float32), times)
            # Positive floats sort as their bits do.
            keys = near.view(np.int32).astype(np.int64) << 32
            keys |= np.repeat(number[part] + 1, times)
            np.maximum.at(self.keys, np.repeat(start[part], times) + step, keys)


def _at_row(upper: Floats, lower: Floats, row: Ints) -> Floats:
    share = (row + 0.5 - upper[:, 1]) / np.maximum(lower[:, 1] - upper[:, 1], 1e-12)
    point: Floats = upper + share[:, None] * (lower - upper)
    return point


def _clipped(local: Floats, number: Ints) -> tuple[Floats, Ints]:
    """Triangles without their parts behind the eye."""
    cut = (local[..., 2] < _NEAR).any(axis=1)
    order = np.argsort(local[cut][..., 2], axis=1)
    back, middle, front = np.take_along_axis(local[cut], order[..., None], axis=1).transpose(1, 0, 2)
    two = middle[:, 2] >= _NEAR  # corners in front

    def on_plane(behind: Floats, ahead: Floats) -> Floats:
        share = (_NEAR - behind[:, 2]) / np.maximum(ahead[:, 2] - behind[:, 2], 1e-12)
        point: Floats = behind + share[:, None] * (ahead - behind)
        return point

    edge = on_plane(back, front)
    tips = np.stack([edge, front, np.where(two[:, None], middle, on_plane(middle, front))], axis=1)
    rests = np.stack([edge, middle, on_plane(back, middle)], axis=1)[two]
    return np.concatenate([local[~cut], tips, rests]), np.concatenate([number[~cut], number[cut], number[cut][two]])
