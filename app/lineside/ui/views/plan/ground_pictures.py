"""Makes the plan's pictures of terrain and point clouds. All of it is slow, and runs off the window's thread."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QImage

from lineside.formats.raster.orthophoto import Bounds
from lineside.progress import checkpoint
from lineside.sight.obstacles.scene import Scene
from lineside.ui.views.legend import CLOUD_HIGH, CLOUD_LOW, LOW_POINT, TERRAIN
from lineside.ui.views.plan.underlay_pictures import MapImage

CLOUD_SHOWN = 1.0  # metres a pixel
_MOST_POINTS = 300_000
_MOST_SAMPLES = 400_000
_SQUARE = 1.5  # metres
_ROWS = 64  # sampled between two chances to cancel


def hillshade(scene: Scene, view: Bounds, resolution: float) -> MapImage | None:
    """Return an image of the terrain lit from the north-west, or None if there is no terrain.

    It is see-through, so that it suits both themes, and clear where there is no data.
    """
    if scene.terrain is None:
        return None
    west, south, east, north = view
    step = max(resolution, ((east - west) * (north - south) / _MOST_SAMPLES) ** 0.5)
    x, y = np.arange(west + step / 2, east + 2 * step, step), np.arange(north - step / 2, south - 2 * step, -step)
    levels = np.empty((len(y), len(x)))
    for top in range(0, len(y), _ROWS):
        checkpoint(top, len(y))
        points = np.stack(np.meshgrid(x, y[top : top + _ROWS]), axis=-1).reshape(-1, 2)
        levels[top : top + _ROWS] = scene.terrain.altitudes(points).reshape(-1, len(x))
    known = np.isfinite(levels)
    southwards, eastwards = np.gradient(levels, step)
    light = np.tanh(np.nan_to_num(southwards + eastwards) * 2.0)
    pixels = np.zeros((*levels.shape, 4), np.uint8)
    base, extreme = np.array(QColor(TERRAIN).getRgb())[:3], np.where(light > 0, 255, 0)[..., None]
    pixels[..., :3] = base + (extreme - base) * np.abs(light)[..., None] * 0.8
    pixels[..., 3] = known * (45 + 70 * np.abs(light))
    pixels[known & np.isnan(southwards + eastwards)] = *base, 150  # the edge of the data
    return MapImage((west, north - len(y) * step, west + len(x) * step, north), _image(pixels))


def cloud_picture(scene: Scene, view: Bounds, resolution: float) -> MapImage | None:
    """Return an image of the point cloud from above, or None if no point is in view or it is too far away.

    Points near the ground are fainter and smaller than those that stand up from it.
    """
    if scene.cloud is None or resolution > CLOUD_SHOWN:
        return None
    points, _ = scene.cloud.within(view, _MOST_POINTS)
    if not len(points):
        return None
    checkpoint()
    west, south, east, north = view
    width, height = int((east - west) / resolution) + 1, int((north - south) / resolution) + 1
    column, row = ((points[:, :2] - (west, north)) / (resolution, -resolution)).astype(np.intp).T
    squares, square = np.unique((points[:, :2] - (west, south)) // _SQUARE @ (1, 2**20), return_inverse=True)
    lowest = np.full(len(squares), np.inf)  # stands for the ground, since there may be neither terrain nor classes
    np.minimum.at(lowest, square, points[:, 2])
    low = points[:, 2] - lowest[square] < LOW_POINT
    pixels = np.zeros((height, width, 4), np.uint8)
    for chosen, colour, size in (low, CLOUD_LOW, 1), (~low, CLOUD_HIGH, 2):
        for down, across in np.ndindex(size, size):
            at = (row[chosen] + down).clip(0, height - 1), (column[chosen] + across).clip(0, width - 1)
            pixels[at] = np.array(QColor(colour).getRgb())
    return MapImage((west, north - height * resolution, west + width * resolution, north), _image(pixels))


def _image(pixels: NDArray[np.uint8]) -> QImage:
    image = QImage(pixels.tobytes(), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
