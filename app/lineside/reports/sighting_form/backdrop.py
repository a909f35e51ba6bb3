"""The terrain and the point cloud as a picture, which lies under a sighting form's plan extract."""

from collections.abc import Callable
from io import BytesIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.quantities import figure
from lineside.model.survey.cloud import GROUND, VEGETATION
from lineside.reports.sighting_form.plan_frame import PlanFrame
from lineside.sight.obstacles.scene import Scene

_PIXELS = 2.5  # to a point
_COARSER = 3  # the terrain is read at every third pixel, and interpolated between
_INTERVALS = 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0  # metres between contours
_MOST_CONTOURS = 12
_MOST_POINTS = 150_000
_ABOVE = 0.5  # what lies less than this above the rails is drawn pale
_PALETTE = (
    (255, 255, 255),
    (247, 244, 234),
    (232, 216, 184),
    (165, 130, 85),
    (218, 223, 230),
    (58, 130, 60),
    (70, 100, 160),
)
_BLANK, _LOW, _HIGH, _CONTOUR, _LOW_POINT, _PLANT, _OTHER_POINT = range(len(_PALETTE))

Pixels = NDArray[np.uint8]  # numbers in the palette
RailLevel = Callable[[Floats], Floats]  # the rails' altitude abreast of places on paper, by their x; NaN if unknown


class Backdrop(NamedTuple):
    """A JPEG that fills the extract, and the sentences of the key that explain it. Both are empty without data."""

    jpeg: bytes
    key: list[str]


def backdrop(scene: Scene, frame: PlanFrame, rail_level: RailLevel) -> Backdrop:
    pixels = np.full((round(frame.height * _PIXELS), round(frame.width * _PIXELS)), _BLANK, np.uint8)
    key = [*_paint_terrain(pixels, scene, frame, rail_level), *_paint_cloud(pixels, scene, frame, rail_level)]
    content = BytesIO()
    if key:
        picture = Image.fromarray(pixels)
        picture.putpalette([level for colour in _PALETTE for level in colour])
        picture.convert("RGB").save(content, "JPEG", quality=80, optimize=True)
    return Backdrop(content.getvalue(), key)


def _paint_terrain(pixels: Pixels, scene: Scene, frame: PlanFrame, rail_level: RailLevel) -> list[str]:
    if scene.terrain is None or not scene.terrain.near(frame.area, 0.0):
        return []
    rows, columns = pixels.shape[:2]
    x, y = _centres(frame.width, columns // _COARSER), -_centres(frame.height, rows // _COARSER)
    paper = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    sampled = scene.terrain.altitudes(frame.on_map(paper)).reshape(len(y), len(x)).astype(np.float32)
    ground = np.asarray(Image.fromarray(sampled).resize((columns, rows), Image.Resampling.BILINEAR))
    if not (known := np.isfinite(ground)).any():
        return []
    pixels[known] = _LOW
    pixels[ground > rail_level(_centres(frame.width, columns)) + _ABOVE] = _HIGH
    relief = np.fmax.reduce(ground, axis=None) - np.fmin.reduce(ground, axis=None)
    interval = next((each for each in _INTERVALS if relief <= each * _MOST_CONTOURS), _INTERVALS[-1])
    band = np.floor(ground / interval + 1e-3)  # level ground at a round altitude must not flicker between two bands
    pixels[1:][abs(np.diff(band, axis=0)) > 0] = _CONTOUR
    pixels[:, 1:][abs(np.diff(band, axis=1)) > 0] = _CONTOUR
    text = tr(
        "Terrain is beige, darker where it rises above the rails, with a contour every {interval} m.",
        interval=figure(interval),
    )
    return [text]


def _centres(length: float, count: int) -> Floats:
    """Return the middles of equal parts of a length, measured from its own middle."""
    centres: Floats = ((np.arange(count) + 0.5) / count - 0.5) * length
    return centres


def _paint_cloud(pixels: Pixels, scene: Scene, frame: PlanFrame, rail_level: RailLevel) -> list[str]:
    if scene.cloud is None or not scene.cloud.comes_near(frame.area.bounds, 0.0):
        return []
    places, classes = scene.cloud.within(frame.area.bounds, _MOST_POINTS)
    x, y = frame.paper(places[:, :2]).T
    rows, columns = pixels.shape[:2]
    row, column = np.floor([rows / 2 - y * _PIXELS, columns / 2 + x * _PIXELS]).astype(np.intp)
    if not (inside := (row >= 0) & (row < rows - 1) & (column >= 0) & (column < columns - 1)).any():
        return []
    level = rail_level(x)
    low = np.where(np.isnan(level), np.isin(classes, GROUND), places[:, 2] <= level + _ABOVE)
    pixels[row[inside & low], column[inside & low]] = _LOW_POINT
    plant = np.isin(classes, VEGETATION)
    for chosen, colour in (inside & ~low & ~plant, _OTHER_POINT), (inside & ~low & plant, _PLANT):
        for down, across in np.ndindex(2, 2):
            pixels[row[chosen] + down, column[chosen] + across] = colour
    return [tr("Dots are the point cloud: green for vegetation, blue for the rest, and pale if not above the rails.")]
