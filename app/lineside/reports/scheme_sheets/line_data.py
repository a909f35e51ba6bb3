"""The head of a scheme's sheet: what lies along the route, over columns of equal width."""

from collections.abc import Sequence

import numpy as np

from lineside.language import tr
from lineside.model.quantities import figure
from lineside.reports.pdf.pen import GREY, LEFT, RULE, SHADE, Pen, TextStyle
from lineside.reports.scheme_sheets.wording import length_text
from lineside.rules.hooks.scheme import Interval, LineData, LineFeature, LineSpan

LABELS = 84.0  # the width of the column of headings
_LANE = 18.0
HEIGHT = 10 * _LANE
_SMALL, _HEADING = TextStyle(6), TextStyle(6.5, colour=GREY)


def draw_fitted_text(
    pen: Pen, x: float, y: float, text: str, style: TextStyle, room: float, align: float = 0.5
) -> None:
    """Draw a text within `room` points, smaller if need be: a figure is never cut short."""
    text = style.printable(text)
    pen.text(x, y, text, style._replace(size=style.size * min(1.0, room / max(style.width(text), 1.0))), align)


class LineDataHeader:
    """Draws the rows above a scheme's matrix: speeds, signals, points, intervals and gradients along the route."""

    def __init__(self, pen: Pen, intervals: Sequence[Interval], pitch: float, top: float) -> None:
        self._pen, self._intervals, self._pitch, self._top = pen, intervals, pitch, top
        self._borders = [*(interval.start for interval in intervals), intervals[-1].end]
        self._edges = [LEFT + LABELS + number * pitch for number in range(len(self._borders))]

    def draw(self, line: LineData) -> None:
        for x in self._edges:
            self._pen.line([(x, self._top), (x, self._top - HEIGHT)], RULE, 0.3)
        self._spans(tr("Speed (km/h)"), line.speeds)
        self._marks(tr("Catenary sections"), line.catenary_sections)
        self._marks(tr("Stations"), line.stations)
        self._marks(tr("Signals"), line.signals)
        self._marks(tr("Points"), line.points)
        self._marks(tr("Stop markers"), line.markers)
        self._cells(tr("Interval"), [interval.name for interval in self._intervals], TextStyle(7, bold=True))
        self._cells(tr("From mileage"), [interval.start_mileage for interval in self._intervals], _SMALL)
        measured = any(interval.measured is not None for interval in self._intervals)
        heading = tr("Length (measured), m") if measured else tr("Length (m)")
        self._cells(heading, [length_text(interval) for interval in self._intervals], TextStyle(7))
        self._spans(tr("Gradient (‰)"), line.gradients)

    def _x(self, along: float) -> float:
        return float(np.interp(along, self._borders, self._edges))

    def _lane(self, heading: str) -> float:
        """Begin the next lane, and give its middle."""
        self._top -= _LANE
        self._pen.line([(LEFT, self._top), (self._edges[-1], self._top)], RULE)
        draw_fitted_text(self._pen, LEFT, self._top + _LANE / 2, heading, _HEADING, LABELS - 4, 0)
        return self._top + _LANE / 2

    def _cells(self, heading: str, texts: Sequence[str], style: TextStyle) -> None:
        y = self._lane(heading)
        for x, text in zip(self._edges, texts, strict=False):
            draw_fitted_text(self._pen, x + self._pitch / 2, y, text, style, self._pitch - 3)

    def _spans(self, heading: str, spans: Sequence[LineSpan]) -> None:
        y, labels = self._lane(heading), []
        for span in spans:
            if span.end > self._borders[0] and span.start < self._borders[-1]:
                start, end = self._x(span.start), self._x(span.end)
                self._pen.box((start, y - 8), (end, y - 5), SHADE, GREY)
                labels.append(((start + end) / 2, "?" if span.value is None else figure(round(span.value, 2))))
        self._labels(labels, y)

    def _marks(self, heading: str, marks: Sequence[LineFeature]) -> None:
        y, labels = self._lane(heading), []
        for mark in marks:
            if mark.end >= self._borders[0] and mark.start <= self._borders[-1]:
                start, end = self._x(mark.start), self._x(mark.end)
                if mark.end > mark.start:
                    self._pen.box((start, y - 8), (end, y - 5), None, "ink")
                else:
                    self._pen.polygon([(start, y - 9), (start - 2.5, y - 4.5), (start + 2.5, y - 4.5)], "ink")
                labels.append(((start + end) / 2, f"{mark.name} {mark.mileage}"))
        self._labels(labels, y)

    def _labels(self, labels: list[tuple[float, str]], y: float) -> None:
        """Draw labels on two levels. Where both are taken, a label moves right rather than be lost."""
        free = [self._edges[0], self._edges[0]]
        for x, words in sorted(labels):
            text = _SMALL.printable(words)
            width = _SMALL.width(text)
            wanted = max(min(x - width / 2, self._pen.page_format.right - width), self._edges[0])
            level = min((0, 1), key=lambda level: max(free[level], wanted))
            left = max(free[level], wanted)
            middle = y - 1 + 6.3 * level
            # Or a column's edge could hide a minus sign.
            self._pen.box((left - 1, middle - 3), (left + width + 1, middle + 3), "paper")
            self._pen.text(left, middle, text, _SMALL)
            free[level] = left + width + 3
