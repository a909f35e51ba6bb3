"""Finds and draws the obstacles near the track in the line diagram, each beside the lane that is nearest to it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.geometry.arrays import Floats
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.diagram.lane_canvas import LaneCanvas

NEAR = 15.0  # metres from a centre line
_CHUNK = 1000.0  # metres of corridor that are worked out at a time
_STEP = 4.0  # metres between the points at which tracks and outlines are sampled
_SHOWN, _POSTS_SHOWN = 8.0, 2.5  # metres a pixel
_THICKNESS = 4.0, 2.0, 5.0  # pixels of a post, a wall and an area


class NearObstacle(NamedTuple):
    """The part of an obstacle that lies along one side of one lane."""

    number: int  # its index among the project's obstacles
    dimensions: int  # 0 for a post, 1 for a wall and 2 for an area
    start: float  # x
    end: float
    y: float  # of the lane
    above: float  # metres from the centre line, at the nearest; negative below it


class NearObstacles:
    """The diagram's layer of obstacles.

    They are cached for each kilometre of the corridor, until the corridor or the project's obstacles change. A draft
    shows only those that are cached.
    """

    def __init__(self, view: LaneCanvas) -> None:
        self._view = view
        self._corridor: object = None
        self._chunks: dict[int, list[NearObstacle]] = {}
        self._obstacles: object = None

    def _in_view(self) -> Iterator[NearObstacle]:
        view, obstacles = self._view, self._view.session.shown.obstacles
        if not obstacles or view.resolution > _SHOWN or not view.workspace.shows("obstacles"):
            return
        if self._corridor is not view.corridor or self._obstacles is not obstacles:
            self._corridor, self._obstacles, self._chunks = view.corridor, obstacles, {}
        posts = view.resolution <= _POSTS_SHOWN
        for low, high in view.painted_ranges():
            for chunk in range(math.floor(low / _CHUNK), math.floor(high / _CHUNK) + 1):
                if chunk not in self._chunks and not view.is_drafting:
                    self._chunks[chunk] = self._find(chunk * _CHUNK, (chunk + 1) * _CHUNK)
                for near in self._chunks.get(chunk, ()):
                    if near.end >= low and near.start <= high and (posts or near.dimensions):
                        yield near

    def _samples(self, low: float, high: float) -> Floats:
        """Return rows of easting, northing, heading of rising x, x, y and lane number, along the lanes in a range."""
        rows = [np.empty((0, 6))]
        for number, lane in enumerate(self._view.lanes.touching(low, high)):
            x = np.arange(max(low, lane.start), min(high, lane.end), _STEP)
            if len(x) and not lane.track.schematic:
                east, north, heading = lane.track.line.frame(lane.distance(x))
                heading = heading + (0.0 if lane.sense > 0 else math.pi)
                rows.append(np.column_stack([east, north, heading, x, lane.y_at(x), np.full(len(x), number)]))
        return np.vstack(rows)

    def _find(self, low: float, high: float) -> list[NearObstacle]:
        samples = self._samples(low - NEAR, high + NEAR)
        points, tree = shapely.points(samples[:, :2]), self._view.workspace.obstacle_index.tree
        numbers = np.unique(tree.query(points, "dwithin", distance=NEAR)[1])
        if not len(numbers):
            return []
        shapes = tree.geometries[numbers]
        corners, owners = shapely.get_coordinates(shapely.segmentize(shapes, _STEP), return_index=True)
        found, nearest = shapely.STRtree(points).query_nearest(shapely.points(corners), NEAR, all_matches=False)
        east, north = (corners[found] - samples[nearest, :2]).T
        heading, x, y, lanes = samples[nearest, 2:].T
        x = x + east * np.cos(heading) + north * np.sin(heading)
        above = north * np.cos(heading) - east * np.sin(heading)
        dimensions = shapely.get_dimensions(shapes).tolist()
        parts: dict[tuple[int, float, bool, float], list[tuple[float, float, float]]] = {}
        for owner, lane, place in zip(
            owners[found].tolist(), lanes.tolist(), np.column_stack([x, y, above]).tolist(), strict=True
        ):
            if low - _STEP <= place[0] <= high + _STEP:
                apart = round(place[1] * 4) if dimensions[owner] else place[0]  # where a lane slopes, and each post
                parts.setdefault((owner, lane, place[2] > 0, apart), []).append(place)
        return [
            NearObstacle(
                int(numbers[owner]),
                dimensions[owner],
                min(places)[0],
                max(places)[0],
                *min(places, key=lambda place: abs(place[2]))[1:],
            )
            for (owner, *_), places in parts.items()
        ]

    def boxes(self, number: int | None = None) -> list[tuple[NearObstacle, QRectF]]:
        """Return the pixels of the obstacles in view, or of one. The further from the track, the further out."""
        seen = [near for near in self._in_view() if number in (None, near.number)]
        ends = np.array([[(near.start, near.y), (near.end, near.y)] for near in seen]).reshape(-1, 2, 2)
        boxes = []
        for near, ((left, row), (right, _)) in zip(seen, self._view.to_pixels(ends).tolist(), strict=True):
            thick = _THICKNESS[near.dimensions]
            row -= math.copysign(5 + thick / 2 + 0.6 * abs(near.above), near.above)
            width = max(right - left, thick)
            boxes.append((near, QRectF((left + right - width) / 2, row - thick / 2, width, thick)))
        return boxes

    def at(self, pixel: QPointF) -> int | None:
        """Return the index of the smallest obstacle under a pixel."""
        under = [(box.width(), near.number) for near, box in self.boxes() if box.adjusted(-2, -2, 2, 2).contains(pixel)]
        return min(under)[1] if under else None

    def paint(self, painter: QPainter) -> None:
        edge, fill = theme().obstacle_edge, QColor(theme().obstacle)
        for near, box in sorted(self.boxes(), key=lambda pair: -pair[0].dimensions):
            painter.setPen(pen(edge, 0.8) if near.dimensions == 2 else Qt.PenStyle.NoPen)
            painter.setBrush(fill if near.dimensions == 2 else QColor(edge))
            (painter.drawRect if near.dimensions else painter.drawEllipse)(box)

    def point_out(self, painter: QPainter, number: int, colour: str, labels: ViewLabels | None = None) -> None:
        """Outline one obstacle in a colour, and with `labels` name it."""
        boxes = self.boxes(number)
        painter.setPen(pen(colour, 1.5))
        painter.setBrush(tint(colour, 0.3))
        for _, box in boxes:
            painter.drawRect(box.adjusted(-1, -1, 1, 1))
        if boxes and labels and (name := self._view.session.shown.obstacles[number].name):
            near, box = max(boxes, key=lambda pair: pair[1].width())
            outwards = QPointF(0, -math.copysign(1, near.above))
            labels.beside(name, box.intersected(self._view.frame()), outwards, colour, bold=True)
