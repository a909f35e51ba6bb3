"""Makes the pictures of an underlay. All of it is slow, and runs off the window's thread."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from lineside.errors import InputError
from lineside.formats.raster.orthophoto import Bounds, Orthophoto
from lineside.formats.vector.map_layer import MapLayer
from lineside.language import tr
from lineside.progress import checkpoint
from lineside.ui.icons import pen
from lineside.ui.views.canvas.canvas import Canvas, path_through

PHOTOS, MAPS = (".tif", ".tiff"), (".gpkg", ".shp", ".geojson", ".json")
MAP_COLOUR = "#1f9c9c"  # reads on both themes, and is no status's colour
_BATCH = 200  # shapes that are drawn between two chances to cancel

UnderlaySource = Orthophoto | MapLayer


class MapImage(NamedTuple):
    """An image with north up, and its bounds in the project's coordinates."""

    bounds: Bounds
    image: QImage

    def paint(self, view: Canvas, painter: QPainter) -> QRectF:
        """Draw the image where it belongs in a view, and return the pixels that it covers."""
        (left, bottom), (right, top) = view.to_pixels(np.array(self.bounds).reshape(2, 2)).tolist()
        box = QRectF(left, top, right - left, bottom - top)
        seen, scale = box.intersected(view.frame()), self.image.width() / box.width()
        if not seen.isEmpty():
            painter.drawImage(seen, self.image, QRectF((seen.topLeft() - box.topLeft()) * scale, seen.size() * scale))
        return seen


def open_underlay(path: Path, crs: str) -> UnderlaySource:
    if path.suffix.lower() not in PHOTOS + MAPS:
        raise InputError(tr("{path}: an underlay must be a GeoTIFF, GeoPackage, Shapefile or GeoJSON.", path=path))
    return Orthophoto(path, crs) if path.suffix.lower() in PHOTOS else MapLayer(path, crs)


def render_underlay(source: UnderlaySource, view: Bounds | None = None, resolution: float = 0.0) -> MapImage | None:
    """Return an image of an underlay within `view`, at `resolution` metres a pixel; None if it lies outside.

    Without those two, return a rough image of the whole.
    """
    low, high = np.array(source.bounds).reshape(2, 2)
    resolution = resolution or max(float((high - low).max()) / 1024, 0.01)
    low, high = low - 4 * resolution, high + 4 * resolution
    if view:
        low, high = np.maximum(low, view[:2]), np.minimum(high, view[2:])
    width, height = np.ceil((high - low) / resolution).astype(int).tolist()
    if width < 1 or height < 1:
        return None
    west, south = low.tolist()
    bounds = west, south, west + width * resolution, south + height * resolution
    if isinstance(source, Orthophoto):
        pixels = source.picture(bounds, width, height)
        image = QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888).copy()
        return MapImage(bounds, image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    shapes = source.tree.geometries[source.tree.query(shapely.box(*bounds))]
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(MAP_COLOUR))
        for start in range(0, len(shapes), _BATCH):
            checkpoint(start, len(shapes))
            batch = shapes[start : start + _BATCH]
            points, owner = shapely.get_coordinates(batch, return_index=True)
            points = (points - (west, bounds[3])) / (resolution, -resolution)
            painter.drawPath(path_through(points, np.append(owner[1:] == owner[:-1], False).astype(np.int32)))
            for x, y in points[shapely.get_dimensions(batch)[owner] == 0]:
                painter.drawEllipse(QPointF(x, y), 2.5, 2.5)
    return MapImage(bounds, image)
