"""Cuts the schematic plan into rows that fit a page's width, and draws a stretch of it into a box on any page."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.model.position import Stretch
from lineside.reports.pdf.pen import GREY, Pen, TextStyle
from lineside.reports.schematic_plan.figure import (
    EMPTY_HEIGHT,
    MM,
    Figure,
    Line,
    Mark,
    around,
    closed_up,
    line_height,
    paint,
    text_at,
)
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.reports.symbols import INK, Shape

ROW_GAP = 6.0
_EDGE = 14.0  # kept on each side of a row, for the continuation marks and for labels that reach over the cut
_MARGIN = 3.0  # shown beyond a stretch
_REACH, _HEADROOM = 3.0, 4.0  # what a row takes beyond its cut, and above its drawing
_SLACK = 0.06  # the part of a row's width that may be given up for a better cut
_END, _END_NAME = TextStyle(7, bold=True), TextStyle(5, colour=GREY)


class Span(NamedTuple):
    """A part of a strip, between two x."""

    strip: int
    left: float
    right: float


def spans_of(plan: SchematicPlan, stretches: Iterable[Stretch] | None = None) -> list[Span]:
    """Return the parts of the strips that show some stretches and the tracks beside them, or the whole strips."""
    if stretches is None:
        return [Span(number, box.left, box.right) for number, box in enumerate(plan.boxes)]
    wanted = []
    for stretch in stretches:
        whole = plan.boxes[strip := plan.layout.strip_of[stretch.track]]
        low, high = sorted(plan.layout.line(stretch.track).x([stretch.start, stretch.end]).tolist())
        wanted.append(Span(strip, max(low - _MARGIN, whole.left), min(high + _MARGIN, whole.right)))
    spans: list[Span] = []
    for span in sorted(wanted):
        if spans and spans[-1].strip == span.strip and span.left <= spans[-1].right + 2 * _EDGE:
            spans[-1] = spans[-1]._replace(right=max(span.right, spans[-1].right))
        else:
            spans.append(span)
    return spans


class Cutter:
    """Finds where to end the rows of one strip: as late as they fit, but where the drawing is simplest."""

    def __init__(self, plan: SchematicPlan, strip: int, width: float) -> None:
        self._room = max(width - 2 * _EDGE, _EDGE)
        self._boxes, self._steps = plan.outlines[strip]

    def end(self, left: float, right: float, height: float = math.inf) -> float | None:
        """Return where a row from `left` ends, at `right` at the latest. None if too little of it is under `height`."""
        last = min(right, left + self._room)
        places = np.linspace(last, left, 400, endpoint=False)[:, None]
        boxes, steps = (
            each[(each[:, 2] > left - _EDGE) & (each[:, 0] < last + _EDGE)] for each in (self._boxes, self._steps)
        )
        both = np.concatenate([boxes, steps])
        both = both[both[:, 2] >= left]
        places = places[_heights(both, places + _REACH) + _HEADROOM <= height] if height < math.inf else places
        if len(places) and places[0, 0] == right:
            return right
        if not len(places) or places[0, 0] - left < self._room / 4:
            return None
        places = places[places[:, 0] >= places[0, 0] - _SLACK * self._room]
        slants = steps[steps[:, 1] != steps[:, 3]]
        cost = ((boxes[:, 0] < places) & (places < boxes[:, 2])).sum(axis=1)
        cost += 4 * ((slants[:, 0] - 4 < places) & (places < slants[:, 2] + 4)).sum(axis=1)
        return float(places[cost.argmin(), 0])


def _heights(boxes: Floats, ends: Floats) -> Floats:
    """Return how high some boxes are when they are closed up, for those that begin before each of a column of x."""
    if not len(boxes):
        return np.zeros(len(ends))
    bottoms, tops = boxes[:, 1::2].min(axis=1), boxes[:, 1::2].max(axis=1) + EMPTY_HEIGHT
    levels = np.arange(bottoms.min(), tops.max(), 0.5)[:, None]
    taken_from = np.where((bottoms <= levels) & (levels <= tops), boxes[:, 0], math.inf).min(axis=1)
    return np.asarray(0.5 * (taken_from <= ends).sum(axis=1) - EMPTY_HEIGHT)


def cut(plan: SchematicPlan, spans: Iterable[Span], width: float) -> Iterator[Span]:
    """Yield the spans in pieces that are rows no wider than `width`."""
    for strip, left, right in spans:
        cutter = Cutter(plan, strip, width)
        while left < right:
            end = cutter.end(left, right)
            yield Span(strip, left, left := right if end is None else end)


def row_figure(plan: SchematicPlan, span: Span, before: str = "", after: str = "") -> Figure:
    """Return a span as a figure, with an arrow and a name at each track that goes on.

    `before` and `after` say where the drawing goes on to the left and to the right.
    """
    whole = plan.indexes[span.strip]
    marks = whole.marks.touching(span.left, span.right)
    held = [box for mark in marks for box in mark.boxes]
    left, right = min([span.left, *(box.left for box in held)]), max([span.right, *(box.right for box in held)])
    figure = Figure(
        [part for line in whole.lines.overlapping(left, right) if (part := _clipped(line, left, right))], marks
    )
    top = figure.box.top
    for x, way, text in (left, -1, before), (right, 1, after):
        ends = list(_ends(plan, span.strip, x, way))
        marks += ends
        if text and ends:
            high = max(top, *(box.top for end in ends for box in end.boxes)) + 2.0
            marks.append(Mark((x, high), "CONTINUATIONS", (text_at(x + 8 * way, high, text, _END, (1 + way) / 2),)))
    return closed_up(figure)


def _ends(plan: SchematicPlan, strip: int, x: float, way: int) -> Iterator[Mark]:
    """Yield the continuation mark of each track that passes a cut, from the top down, where there is room for one."""
    passing = [(float(plan.layout.line(name).y_at(x)), name) for name in plan.indexes[strip].tracks.overlapping(x, x)]
    arrow = (Shape(((1.0 * way, 3.5), (8.0 * way, 0.0), (1.0 * way, -3.5)), True, INK, None, 0.0),)
    floor = float("inf")
    for y, name in sorted(passing, reverse=True):
        room = min(max(10 * MM, _END_NAME.longest_word(name) + 0.1), 14.5 * MM)
        names, height = _END_NAME.wrap(name, room, most=3), line_height(_END_NAME)
        first = y + height * (len(names) - 1) / 2
        texts = (
            text_at(x + 2.2 * way, first - at * height, text, _END_NAME, (1 - way) / 2) for at, text in enumerate(names)
        )
        mark = Mark((x, y), "CONTINUATIONS", tuple(texts), arrow)
        if (box := around(mark.boxes)).top < floor:
            floor = box.bottom
            yield mark


def _clipped(line: Line, left: float, right: float) -> Line | None:
    """Return the part of a line between two x. Its points must be in the order of x."""
    start, end = max(left, line.points[0][0]), min(right, line.points[-1][0])
    if start >= end:
        return None
    first, after = bisect_right(line.points, start, key=itemgetter(0)), bisect_left(line.points, end, key=itemgetter(0))
    points = np.array(line.points[first - 1 : after + 1], dtype=float)
    xs = [start, *points[1:-1, 0].tolist(), end]
    return line._replace(points=list(zip(xs, np.interp(xs, points[:, 0], points[:, 1]).tolist(), strict=True)))


def joined_rows(plan: SchematicPlan, spans: Sequence[Span], name: Callable[[int, int], str]) -> list[Figure]:
    """Return a figure for each span. Where one goes on in the next, both ends say `name(own row, other row)`."""

    def link(own: int, other: int) -> str:
        first, second = sorted((own, other))
        if first < 0 or second == len(spans) or (spans[first].strip, spans[first].right) != spans[second][:2]:
            return ""
        return name(own, other)

    return [row_figure(plan, span, link(at, at - 1), link(at, at + 1)) for at, span in enumerate(spans)]


def cut_name(own: int, other: int) -> str:
    """Return the letter of the cut between two rows: A to Z, and then AA."""
    number, text = max(own, other), ""
    while number:
        number, letter = divmod(number - 1, 26)
        text = chr(ord("A") + letter) + text
    return text


class FittedRows(NamedTuple):
    """Rows of the plan at the scale at which they fit a box. `height` is what they take of it, in points."""

    rows: list[Figure]
    scale: float
    height: float

    def draw(self, pen: Pen, left: float, top: float) -> None:
        for row in self.rows:
            paint(pen, row, left, top, self.scale)
            top -= (row.box.top - row.box.bottom + ROW_GAP) * MM * self.scale


def fit_stretch(plan: SchematicPlan, stretches: Iterable[Stretch] | None, width: float, height: float) -> FittedRows:
    """Return some stretches, with the tracks beside them, as large as they fit a box that is given in points.

    At a scale of 1 the names are 6 points high. If it comes out too small to read, show fewer objects or less track.
    """
    spans, scale = spans_of(plan, stretches), 1.2
    while True:
        rows = joined_rows(plan, list(cut(plan, spans, width / MM / scale)), cut_name)
        boxes = [row.box for row in rows]
        needed = max(sum(box.top - box.bottom + ROW_GAP for box in boxes) - ROW_GAP, 1.0) * MM
        widest = max([1.0, *(box.right - box.left for box in boxes)]) * MM
        fitting = min(scale, height / needed, width / widest)
        if fitting > 0.93 * scale or len(rows) == len(spans):
            return FittedRows(rows, fitting, needed * fitting)
        scale *= 0.93
