"""Draws and names the obstacles on the plan, and finds the one under the mouse."""

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.geometry.arrays import Ints
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.canvas.labels import ViewLabels

_POSTS_SHOWN, _NAMES_SHOWN = 2.5, 0.5  # metres a pixel
_DRAFTED = 80  # the most obstacles that one draft adds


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
            painter.strokePath(path, pen(edge, width if filled else width + 1.4))


def draw_obstacles(
    view: Canvas, painter: QPainter, obstacles: list[Obstacle], edge: str, fill: QColor, width: float = 1.0
) -> None:
    if not obstacles:
        return
    geometries = np.array([item.geometry for item in obstacles])
    draw_shapes(view, painter, geometries, edge, fill, width)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(edge))
    posts = np.flatnonzero(shapely.get_dimensions(geometries) == 0)
    points, owners = shapely.get_coordinates(geometries[posts], return_index=True)
    for (x, y), number in zip(view.to_pixels(points).tolist(), posts[owners].tolist(), strict=True):
        radius = max(obstacles[number].post_radius / view.resolution, 1.2 + width * 1.2)
        painter.drawEllipse(QPointF(x, y), radius, radius)
    if circles := [shapely.buffer(item.geometry, item.accuracy) for item in obstacles if item.accuracy]:
        draw_shapes(view, painter, circles, edge, QColor(Qt.GlobalColor.transparent), 0.8)  # of error


def _within(view: Canvas, area: shapely.Geometry, distance: float = 0.0) -> Ints:
    """Return the sorted indices of the obstacles within `distance` metres of an area."""
    tree = view.workspace.obstacle_index.tree
    found: Ints = tree.query(area, "dwithin", distance=distance) if distance else tree.query(area)
    return np.sort(found)


def smallest_obstacle_at(view: Canvas, pixel: QPointF) -> int | None:
    """Return the index of the smallest obstacle under a pixel."""
    found = _within(view, shapely.Point(view.from_pixel(pixel)), 4 * view.resolution)
    return int(found[view.workspace.obstacle_index.sizes[found].argmin()]) if len(found) else None


def paint_obstacles(view: Canvas, painter: QPainter) -> None:
    index, obstacles = view.workspace.obstacle_index, view.session.shown.obstacles
    if view.resolution > _POSTS_SHOWN and index.largest <= 1.5 * view.resolution:
        return
    found = np.unique(np.concatenate([_within(view, shapely.box(*part)) for part in view.painted_bounds(5)]))
    if view.resolution > _POSTS_SHOWN:
        found = found[index.sizes[found] > 1.5 * view.resolution]
    if view.is_drafting and len(found) > _DRAFTED:
        found = found[np.argpartition(index.sizes[found], -_DRAFTED)[-_DRAFTED:]]
    fill = tint(theme().obstacle, 0.75)
    draw_obstacles(view, painter, [obstacles[number] for number in found.tolist()], theme().obstacle_edge, fill, 0.9)


def name_obstacles(view: Canvas, labels: ViewLabels) -> None:
    """Name the obstacles in view: an area or a wall that is as long as its name, and from close by every one."""
    if view.resolution > _NAMES_SHOWN:
        return
    for number in _within(view, shapely.box(*view.bounds()))[:300]:
        item, size = view.session.shown.obstacles[number], view.workspace.obstacle_index.sizes[number]
        if view.resolution > _NAMES_SHOWN / 2 and size < labels.size(item.name).width() * view.resolution:
            continue
        ((x, y),) = view.to_pixels(shapely.get_coordinates(shapely.point_on_surface(item.geometry)))
        if shapely.get_dimensions(item.geometry) == 2:
            labels.centred(item.name, QPointF(x, y), theme().muted)
        else:
            labels.beside(item.name, QRectF(x - 3, y - 3, 6, 6), QPointF(1, 0), theme().muted)
