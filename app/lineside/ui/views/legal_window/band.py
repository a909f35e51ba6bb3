"""Paints the legal window as a band along the track, and explains it under the mouse."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from lineside.design.legal_window.window import Legality, LegalWindow
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.rules.book import Book, book_named
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.legend import LegendKey, register_layer

WIDTH = 12.0
_SHORTEST = 2.0  # pixels; a stretch that is not legal shows however far away it is seen from
_MOST_REASONS = 6
_OUTDATED = 0.55  # the opacity of a band from before a move
_STYLES = {
    Legality.FORBIDDEN: (Status.FAIL, 0.16, Qt.BrushStyle.DiagCrossPattern),
    Legality.REVIEW: (Status.REVIEW, 0.22, Qt.BrushStyle.FDiagPattern),
    Legality.UNCHECKED: (Status.NOT_CHECKED, 0.15, Qt.BrushStyle.Dense6Pattern),
    Legality.LACKING: (Status.PASS, 0.3, Qt.BrushStyle.VerPattern),
    Legality.LEGAL: (Status.PASS, 0.6, Qt.BrushStyle.NoBrush),
}


def pens(state: Legality, width: float = WIDTH) -> list[QPen]:
    """Return the pens that draw a legality, one over the other."""
    if state is Legality.UNKNOWN:
        found = [pen(tint(theme().muted, 0.2), width)]
        found[0].setDashPattern([0.6, 0.6])
    else:
        status, alpha, pattern = _STYLES[state]
        found = [pen(tint(theme().status(status), alpha), width), pen(theme().ink, width)]
        found[1].setBrush(QBrush(QColor(theme().status(status)), pattern))
    for stroke in found:
        stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
    return found


def _swatch(state: Legality, painter: QPainter) -> None:
    for stroke in pens(state):
        painter.setPen(stroke)
        painter.drawLine(-13, 0, 13, 0)


register_layer(
    "window",
    phrase("Legal window"),
    LegendKey(None, phrase("Where the selected object may stand, with what serves it. Point at the band to see why.")),
    *(LegendKey(partial(_swatch, state), state.phrase) for state in reversed(Legality)),
)


def paint_window(view: Canvas, painter: QPainter) -> None:
    if (window := view.workspace.legal.window) is None:
        return
    painter.save()
    if window.is_outdated:
        painter.setOpacity(_OUTDATED)
    for span in sorted(window.spans, key=lambda span: -span.state):
        least = 0.0 if span.state.is_legal else _SHORTEST * view.resolution
        spare = max(least - (span.end - span.start), 0.0) / 2
        for stretch in window.course.stretches(span.start - spare, span.end + spare):
            _stroke(view, painter, stretch, span.state)
    painter.setPen(pen(theme().ink, 1.2))
    for edge in window.edges():
        place = window.course.arrival(edge).position
        if (at := view.pixel_of(place)) is not None:
            angle = float(view.angles(place.track, np.array([place.distance]))[0])
            across = QPointF(np.sin(angle), -np.cos(angle)) * (WIDTH / 2 + 2)
            painter.drawLine(at - across, at + across)
    painter.restore()


def _stroke(view: Canvas, painter: QPainter, stretch: Stretch, state: Legality) -> None:
    points = view.trace(stretch)
    if points is not None and (points[0] != points[-1]).any():
        path = path_through(points)
        for stroke in pens(state):
            painter.strokePath(path, stroke)


def window_lines(view: Canvas, at: QPointF) -> list[str]:
    """Return lines of text that explain the band under a pixel. There are none if the band is not there."""
    if (window := view.workspace.legal.window) is None:
        return []
    hit = view.nearest_place(at, WIDTH) if view.frame().contains(at) or not view.true_to_scale else None
    by = window.course.offset(hit.position) if hit else None
    return [] if by is None else explanation_lines(window, by, book_named(view.session.shown.rules))


def explanation_lines(window: LegalWindow, by: float, book: Book) -> list[str]:
    """Return lines of text on the legality of a move, its reasons, and the nearest legal place."""
    state, line = window.state(by), partial(_line, book)
    lines = [tr("{name}: {state}", name=window.item.name, state=state.label)]
    if window.is_outdated:
        lines.append(tr("This is from before the last move, and is being worked out again."))
    reasons = {(reason.finding.object_id, reason.finding.rule): reason.finding for reason in reversed(window.why(by))}
    found = list(reasons.values())[::-1]
    if found:
        lines += [*map(line, found[:_MOST_REASONS]), *_more(len(found))]
        lines.append(tr("The figures are from a place that was tried nearby."))
    edges = [edge for edge in window.edges() if window.state(edge).is_legal]
    if edges and not state.is_legal and state is not Legality.UNKNOWN:
        away = min(abs(edge - by) for edge in edges)
        lines.append(tr("The nearest legal place is {distance} m away.", distance=figure(round(away, 1), 1)))
    if window.everywhere and state is not Legality.FORBIDDEN:
        lines.append(tr("Still open wherever it is moved:"))
        lines += [*map(line, window.everywhere[:_MOST_REASONS]), *_more(len(window.everywhere))]
    return lines


def _line(book: Book, finding: Finding) -> str:
    first = finding.message if len(finding.message) <= 160 else finding.message[:159] + "…"
    return " · ".join(filter(None, [finding.object, book.rules[finding.rule].label, first]))


def _more(count: int) -> list[str]:
    return [tr("More findings: {count}", count=count - _MOST_REASONS)] if count > _MOST_REASONS else []
