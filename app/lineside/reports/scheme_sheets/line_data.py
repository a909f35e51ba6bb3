"""The head of a scheme's sheet: what lies along the route, over columns of equal width."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineside.language import tr
from lineside.model.quantities import figure
from lineside.reports.pdf.pen import GREY, LEFT, RULE, SHADE, Pen, TextStyle
from lineside.reports.scheme_sheets.wording import length_text
from lineside.rules.hooks.scheme import Interval, LineData, LineFeature, LineSpan

LABELS = 84.0  # the width of the column of headings
_LEVEL, _SYMBOLS, _CELL = 6.5, 6.0, 10.0  # the heights of a line of labels, of a lane's symbols and of a row of cells
_SMALL, _HEADING = TextStyle(6), TextStyle(6.5, colour=GREY)


def draw_fitted_text(
    pen: Pen, x: float, y: float, text: str, style: TextStyle, room: float, align: float = 0.5
) -> None:
    """Draw a text within `room` points, smaller if need be: a figure is never cut short."""
    text = style.printable(text)
    pen.text(x, y, text, style._replace(size=style.size * min(1.0, room / max(style.width(text), 1.0))), align)


class _Label(NamedTuple):
    left: float
    level: int  # counted upwards from the symbols
    text: str


class _Lane(NamedTuple):
    heading: str
    marks: list[LineFeature]
    labels: list[_Label]
    sense: int  # 1 or -1 for signals that face the route's trains or the opposing ones; else 0

    @property
    def height(self) -> float:
        return max(_CELL, _SYMBOLS + 1 + _LEVEL * max((label.level + 1 for label in self.labels), default=0))


class LineDataHeader:
    """The rows above a scheme's matrix. Each lane is as high as it must be for its labels to stand apart."""

    def __init__(self, line: LineData, intervals: Sequence[Interval], pitch: float, right: float) -> None:
        self._intervals, self._pitch, self._right = intervals, pitch, right
        self._borders = [*(interval.start for interval in intervals), intervals[-1].end]
        self._edges = [LEFT + LABELS + number * pitch for number in range(len(self._borders))]
        self._above = [
            self._lane(tr("Speed (km/h)"), [_span(span, line, "") for span in line.speeds]),
            self._lane(tr("Catenary sections"), line.catenary_sections),
            self._lane(tr("Stations"), line.stations),
            self._lane(tr("Opposing signals"), line.opposing_signals, -1),
            self._lane(tr("Points"), line.points),
            self._lane(tr("Signals"), line.signals, 1),
            self._lane(tr("Stop markers"), line.markers),
            self._lane(tr("Platform dividing points"), line.dividing_points),
        ]
        if line.joints:
            self._above.append(self._lane(tr("Joints inside intervals"), line.joints))
        self._gradients = self._lane(tr("Gradient (‰)"), [_span(span, line, "+") for span in line.gradients])

    @property
    def height(self) -> float:
        return sum(lane.height for lane in (*self._above, self._gradients)) + 3 * _CELL

    def draw(self, pen: Pen, top: float) -> None:
        for x in self._edges:
            pen.line([(x, top), (x, top - self.height)], RULE, 0.3)
        for lane in self._above:
            top = self._draw_lane(pen, lane, top)
        top = self._rule_off(pen, tr("Joint at mileage"), top, _CELL)
        mileages = [*(interval.start_mileage for interval in self._intervals), self._intervals[-1].end_mileage]
        for x, text in zip(self._edges, mileages, strict=True):
            half = min(_SMALL.width(text), self._pitch - 3) / 2
            pen.box((x - half, top + 1), (x + half, top + _CELL - 1), "paper")
            draw_fitted_text(pen, x, top + _CELL / 2, text, _SMALL, self._pitch - 3)
        measured = any(interval.measured is not None for interval in self._intervals)
        lengths = tr("Length (measured), m") if measured else tr("Length (m)")
        for heading, texts, style in (
            (tr("Interval"), [interval.name for interval in self._intervals], TextStyle(7, bold=True)),
            (lengths, [length_text(interval) for interval in self._intervals], TextStyle(7)),
        ):
            top = self._rule_off(pen, heading, top, _CELL)
            for x, text in zip(self._edges, texts, strict=False):
                draw_fitted_text(pen, x + self._pitch / 2, top + _CELL / 2, text, style, self._pitch - 3)
        self._draw_lane(pen, self._gradients, top)

    def draw_boundaries(self, pen: Pen, top: float, bottom: float) -> None:
        """Draw a bold line between installations: through the intervals' rows, and on through the matrix."""
        gradients = top - self.height + self._gradients.height
        for x, interval in zip(self._edges, self._intervals, strict=False):
            if interval.starts_installation:
                pen.line([(x, gradients + 2 * _CELL), (x, gradients)], width=1.8)
                pen.line([(x, top - self.height), (x, bottom)], width=1.8)

    def _x(self, along: float) -> float:
        return float(np.interp(along, self._borders, self._edges))

    def _lane(self, heading: str, features: Sequence[LineFeature], sense: int = 0) -> _Lane:
        """Lay out the features that lie on the sheet. Each label takes the lowest level on which it has room."""
        first, last = self._borders[0], self._borders[-1]
        marks = [
            each
            for each in features
            if (first < each.end and each.start < last) or first <= each.start == each.end <= last
        ]
        free: list[float] = []
        labels = []
        for mark in sorted(marks, key=lambda each: self._x(each.start) + self._x(each.end)):
            text = _SMALL.printable(f"{mark.name} {mark.mileage}".strip())
            width, middle = _SMALL.width(text), (self._x(mark.start) + self._x(mark.end)) / 2
            left = max(min(middle - width / 2, self._right - width), self._edges[0])
            level = next((level for level, taken in enumerate(free) if taken <= left), len(free))
            free[level : level + 1] = [left + width + 4]
            labels.append(_Label(left, level, text))
        return _Lane(heading, marks, labels, sense)

    def _rule_off(self, pen: Pen, heading: str, top: float, height: float) -> float:
        """Draw a row's heading and lower edge, and return the height of that edge."""
        pen.line([(LEFT, top - height), (self._edges[-1], top - height)], RULE)
        draw_fitted_text(pen, LEFT, top - height / 2, heading, _HEADING, LABELS - 16, 0)
        return top - height

    def _draw_lane(self, pen: Pen, lane: _Lane, top: float) -> float:
        y = self._rule_off(pen, lane.heading, top, lane.height)
        for mark in lane.marks:
            start, end = self._x(mark.start), self._x(mark.end)
            if mark.end > mark.start:
                fill = {"span": SHADE, "platform": GREY}.get(mark.kind)
                pen.box((start, y + 1), (end, y + 4.5), fill, GREY if fill else "ink")
            elif mark.kind == "buffer_stop":
                pen.line([(start - 3, y + 5), (start, y + 5), (start, y + 0.5), (start - 3, y + 0.5)], width=1.2)
            elif lane.sense:  # a post, with a head that points the way of its trains
                pen.line([(start, y), (start, y + 5.5)], width=0.8)
                pen.polygon([(start, y + 1.5), (start, y + 5.5), (start + 6 * lane.sense, y + 3.5)], "ink")
            else:
                pen.polygon([(start, y), (start - 2.5, y + 4.5), (start + 2.5, y + 4.5)], "ink")
        for left, level, text in lane.labels:
            middle = y + _SYMBOLS + _LEVEL * (level + 0.5)
            # Or a column's edge could hide a minus sign.
            pen.box((left - 1, middle - 3), (left + _SMALL.width(text) + 1, middle + 3), "paper")
            pen.text(left, middle, text, _SMALL)
        return y


def _span(span: LineSpan, line: LineData, plus: str) -> LineFeature:
    """A speed or a gradient, with the mileages between which it holds. `plus` is the sign of a positive value."""
    value = "?" if span.value is None else (plus if span.value > 0 else "") + figure(round(span.value, 2))
    ends = [line.mileages[at] for at in (span.start, span.end) if at in line.mileages]
    return LineFeature("span", value, span.start, span.end, f"({' – '.join(ends)})" if ends else "")
