"""Finds room for objects' names in the CAD drawing. They run square to the track, outwards from their symbols."""

import math
from collections import defaultdict
from typing import NamedTuple

import shapely

from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Side
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.symbols import track_symbol

SCALE = 0.15  # metres to a unit of a symbol
LETTER_HEIGHT = 1.0  # metres high, and about as wide
_CELL = 25.0
_SHIFTS = [(along * 1.6 * LETTER_HEIGHT, out) for out in (0.0, 5.0, 16.0) for along in (0, 1, -1, 2, -2, 3, -3)]


class LabelSpot(NamedTuple):
    """The point at which an object's name starts in the drawing, and the way that it runs."""

    at: tuple[float, float]
    outwards: float  # the way from the track, in degrees from east towards north
    moved: bool  # so far from its symbol that it needs a leader


class DrawingLabelPlacer:
    """Places objects' names one by one, clear of the symbols and of the names placed before."""

    def __init__(self, project: Project, network: Network) -> None:
        self._project, self._network = project, network
        self._taken: dict[tuple[int, int], list[shapely.Polygon]] = defaultdict(list)
        for item in project.objects:
            if points := [point for shape in track_symbol(item) for point in shape.points]:
                along, across = [x * SCALE for x, _ in points], [-y * SCALE for _, y in points]
                self._take(_box(project, item, min(along), max(along), min(across), max(across)))

    def place(self, item: TrackObject) -> LabelSpot:
        """Return the nearest free spot for an object's name, or the one beside its symbol if none is free."""
        side = self._side(item)
        reach = max([0.0, *(-side * y * SCALE for shape in track_symbol(item) for _, y in shape.points)])
        return self.beyond(self._project, item, reach)

    def beyond(self, project: Project, item: TrackObject, reach: float) -> LabelSpot:
        """Return a spot as `place` does, but `reach` metres or more from an object of any project in this grid."""
        side, start = self._side(item), reach + LETTER_HEIGHT / 2
        for along, out in (*_SHIFTS, _SHIFTS[0]):
            near, far = side * (start + out), side * (start + out + LETTER_HEIGHT * min(len(item.name), 60))
            box = _box(project, item, along - 0.7 * LETTER_HEIGHT, along + 0.7 * LETTER_HEIGHT, near, far)
            if not shapely.intersects(box, [each for cell in _cells(box) for each in self._taken[cell]]).any():
                break
        self._take(box)
        angle = math.degrees(project.tracks[item.position.track].line.heading(item.position.distance))
        return LabelSpot(_point(project, item, along, near), (angle - side * 90) % 360, bool(along or out))

    def _side(self, item: TrackObject) -> int:
        """Return the side for an object's name: 1 to the right of rising mileage, -1 to the left."""
        if item.lateral or item.position.track not in self._network.tracks:
            return -1 if item.lateral < 0 else 1
        return (self._network.outer_side(item.position, Direction.UP) or Side.RIGHT).sign

    def _take(self, box: shapely.Polygon) -> None:
        for cell in _cells(box):
            self._taken[cell].append(box)


def _point(project: Project, item: TrackObject, along: float, across: float) -> tuple[float, float]:
    heading = project.tracks[item.position.track].line.heading(item.position.distance)
    (x, y), cos, sin = project.place(item), math.cos(heading), math.sin(heading)
    return x + along * cos + across * sin, y + along * sin - across * cos


def _box(project: Project, item: TrackObject, back: float, ahead: float, near: float, far: float) -> shapely.Polygon:
    corners = (back, near), (ahead, near), (ahead, far), (back, far)
    return shapely.Polygon([_point(project, item, *corner) for corner in corners])


def _cells(box: shapely.Polygon) -> list[tuple[int, int]]:
    west, south, east, north = (int(edge // _CELL) for edge in box.bounds)
    return [(x, y) for x in range(west, east + 1) for y in range(south, north + 1)]
