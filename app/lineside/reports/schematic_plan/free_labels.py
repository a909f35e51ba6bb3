"""Finds a place for the labels that have no room in the layout, such as those along a crossover."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count, islice, pairwise

import shapely

from lineside.reports.pdf.pen import GREY, Point
from lineside.reports.schematic.result import Box
from lineside.reports.schematic_plan.figure import Figure, Line, Mark
from lineside.reports.schematic_plan.labels import Label

_CELL, _PAD, _STEP = 20.0, 0.4, 1.5
_TRIES = 40  # free places among which one is sought whose leader strikes no text
_WAYS = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)


class FreeLabels:
    """Adds labels to a figure one by one, each at the nearest place that is clear of all else, with a leader."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._taken: dict[int, list[shapely.Geometry]] = defaultdict(list)
        self._texts: dict[int, list[shapely.Geometry]] = defaultdict(list)
        for line in figure.lines:
            for ends in pairwise(line.points):
                self._take(shapely.LineString(ends).buffer(line.width / 2, quad_segs=1))
        for mark in figure.marks:
            self._add_texts(mark)
            for box in mark.boxes:
                self._take(shapely.box(*box))

    def add(self, label: Label, at: Point) -> None:
        free = (box for box in _places(label.size, at) if self._is_free(box))
        first = next(free)
        nearest = chain([first], islice(free, _TRIES))
        box = next((box for box in nearest if not self._strikes_text(_leader(at, box))), first)
        self._take(shapely.box(*box))
        self._take(shapely.LineString(ends := _leader(at, box)))
        self._add_texts(mark := Mark(at, label.layer, label.level_texts(box), leader=Line(ends, "LEADERS", GREY, 0.08)))
        self._figure.marks.append(mark)

    def _add_texts(self, mark: Mark) -> None:
        for shape in (shapely.box(*text.box) for text in mark.texts):
            for cell in _cells(shape):
                self._texts[cell].append(shape)

    def _strikes_text(self, ends: tuple[Point, Point]) -> bool:
        line = shapely.LineString(ends)
        return any(shapely.intersects(line, self._texts[cell]).any() for cell in _cells(line))

    def _is_free(self, box: Box) -> bool:
        padded = shapely.box(box.left - _PAD, box.bottom - _PAD, box.right + _PAD, box.top + _PAD)
        return not any(shapely.intersects(padded, self._taken[cell]).any() for cell in _cells(padded))

    def _take(self, shape: shapely.Geometry) -> None:
        for cell in _cells(shape):
            self._taken[cell].append(shape)


def _leader(at: Point, box: Box) -> tuple[Point, Point]:
    """Return the ends of the line from a place to the nearest point of its label."""
    return at, (min(max(at[0], box.left), box.right), min(max(at[1], box.bottom), box.top))


def _places(size: tuple[float, float], at: Point) -> Iterator[Box]:
    """Yield boxes around a place, ever further out."""
    width, height = size
    for step in count(1):
        for right, up in _WAYS:
            x, y = at[0] + right * (width / 2 + step * _STEP), at[1] + up * (height / 2 + step * _STEP)
            yield Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def _cells(shape: shapely.Geometry) -> range:
    left, _, right, _ = shape.bounds
    return range(math.floor(left / _CELL), math.floor(right / _CELL) + 1)
