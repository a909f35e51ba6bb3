"""Draws and names the obstacles on the plan, and finds the one under the mouse."""

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.geometry.arrays import Ints
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.icons import pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.canvas.labels import ViewLabels

_POSTS_SHOWN, _NAMES_SHOWN = 2.5, 0.3  # metres a pixel


def draw_shapes(view: Canvas, painter: QPainter, geometries: object, edge: str, fill: QColor, width: float) -> None:
    """Draw polygons and lines that are given in the project's coordinates."""
    parts = shapely.get_parts(geometries)
    dimensions = shapely.get_dimensions(parts)
    # Holes run against their outlines, so that one path can hold footprints that overlap.
    rings = shapely.get_rings(shapely.orient_polygons(parts[dimensions == 2]))
    for lines, filled in (rings, True), (parts[dimensions == 1], False):
        points, owner = shapely.get_coordinates(lines, return_index=True)
        if len(points):
            path = path_through(view.to_pixels(points), np.append(owner[1:] == owner[:-1], False).astype(np.int32))
            path.setFillRule(Qt.FillRule.WindingFill)
            if filled:
                painter.fillPath(path, fill)
            painter.strokePath(path, pen(edge, width if filled else width + 1))


def draw_obstacles(
    view: Canvas, painter: QPainter, obstacles: list[Obstacle], edge: str, fill: QColor, width: float = 1.0
) -> None:
    if not obstacles:
        return
    draw_shapes(view, painter, [item.geometry for item in obstacles], edge, fill, width)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(edge))
    for item in obstacles:
        if item.geometry.geom_type.endswith("Point"):
            radius = max(item.post_radius / view.resolution, 0.6 + width * 1.2)
            for x, y in view.to_pixels(shapely.get_coordinates(item.geometry)):
                painter.drawEllipse(QPointF(x, y), radius, radius)


class ObstacleLayer:
    """The plan's layer of obstacles. Its spatial index is cached until the project has other obstacles."""

    def __init__(self) -> None:
        self._index(())

    def _index(self, obstacles: tuple[Obstacle, ...]) -> None:
        self._obstacles = obstacles
        self._tree = shapely.STRtree([item.geometry for item in obstacles])
        bounds = shapely.bounds(self._tree.geometries).reshape(-1, 4)
        self._sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
        self._largest = float(np.nanmax(self._sizes, initial=0.0))

    def _update_index(self, view: Canvas) -> None:
        if view.session.shown.obstacles is not self._obstacles:
            self._index(view.session.shown.obstacles)

    def within(self, view: Canvas, area: shapely.Geometry, distance: float = 0.0) -> Ints:
        """Return the sorted indices of the obstacles within `distance` metres of an area."""
        self._update_index(view)
        found: Ints = self._tree.query(area, "dwithin", distance=distance) if distance else self._tree.query(area)
        return np.sort(found)

    def at(self, view: Canvas, pixel: QPointF) -> int | None:
        """The index of the smallest obstacle under a pixel."""
        found = self.within(view, shapely.Point(view.from_pixel(pixel)), 4 * view.resolution)
        return int(found[self._sizes[found].argmin()]) if len(found) else None

    def paint(self, view: Canvas, painter: QPainter) -> None:
        self._update_index(view)
        if view.resolution > _POSTS_SHOWN and self._largest <= 1.5 * view.resolution:
            return
        found = np.unique(np.concatenate([self.within(view, shapely.box(*part)) for part in view.painted_bounds(5)]))
        if view.resolution > _POSTS_SHOWN:
            found = found[self._sizes[found] > 1.5 * view.resolution]
        colours = theme()
        fill = QColor(colours.obstacle)
        fill.setAlphaF(0.75)
        draw_obstacles(view, painter, [self._obstacles[index] for index in found], colours.obstacle_edge, fill, 0.8)

    def name(self, view: Canvas, labels: ViewLabels) -> None:
        if view.resolution <= _NAMES_SHOWN:
            for index in self.within(view, shapely.box(*view.bounds()))[:300]:
                item = self._obstacles[index]
                ((x, y),) = view.to_pixels(shapely.get_coordinates(shapely.point_on_surface(item.geometry)))
                if shapely.get_dimensions(item.geometry) == 2:
                    labels.centred(item.name, QPointF(x, y), theme().muted)
                elif view.resolution <= _NAMES_SHOWN / 2:
                    labels.beside(item.name, QRectF(x - 3, y - 3, 6, 6), QPointF(1, 0), theme().muted)
