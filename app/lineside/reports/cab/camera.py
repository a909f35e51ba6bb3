"""A pinhole camera. Its frame has x to the right, y down and z ahead."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Floats

Size = tuple[int, int]


class Camera(NamedTuple):
    """A camera's place in the project's coordinates, its orientation, its focal length and its picture's size."""

    eye: Floats
    axes: Floats  # rows: right, down, ahead
    focal: float  # pixels
    size: Size

    @classmethod
    def looking(cls, eye: Floats, ahead: Floats, roll: float, focal: float, size: Size) -> "Camera":
        """Return a camera at `eye` that looks along `ahead`. A positive `roll`, in radians, leans it to the right."""
        ahead = ahead / np.linalg.norm(ahead)
        heading = math.atan2(ahead[1], ahead[0])
        right = np.array([math.sin(heading), -math.cos(heading), 0.0])
        down = np.cross(ahead, right)
        cosine, sine = math.cos(roll), math.sin(roll)
        return cls(eye, np.array([cosine * right + sine * down, cosine * down - sine * right, ahead]), focal, size)

    def finer(self, times: int) -> "Camera":
        return self._replace(focal=self.focal * times, size=(self.size[0] * times, self.size[1] * times))

    def local(self, points: Floats) -> Floats:
        local: Floats = (points.reshape(-1, 3) - self.eye) @ self.axes.T
        return local.reshape(points.shape)

    def project(self, local: Floats) -> Floats:
        pixels: Floats = local[..., :2] * self.focal / np.maximum(local[..., 2:], 1e-6) + np.array(self.size) / 2
        return pixels

    def pixels(self, points: Floats) -> Floats:
        return self.project(self.local(points))

    def rise(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Return a figure for each column and for each row. Their sum is the slope of a pixel's ray."""
        across, down = ((np.arange(count) + 0.5 - count / 2) / self.focal for count in self.size)
        by_column, by_row = across * self.axes[0, 2], down * self.axes[1, 2] + self.axes[2, 2]
        return by_column.astype(np.float32), by_row.astype(np.float32)
