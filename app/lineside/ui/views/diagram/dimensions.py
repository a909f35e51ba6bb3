"""Dimension lines in the diagram: distances measured from the selected object, each against its limit."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.position import Position
from lineside.model.quantities import figure
from lineside.reports.object_statuses import findings_by_cause
from lineside.rules.book import book_named
from lineside.ui.icons import pen, polygon
from lineside.ui.panels.answer_rows import MAIN_TOPICS, governing
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.labels import ViewLabels

_ROW = 15.0
_ROOMY = 10.0  # metres from its limit beyond which a figure is given in whole metres


def draw_dimensions(view: Canvas, painter: QPainter, labels: ViewLabels) -> None:
    """Draw a dimension line for the selected object's governing findings and its chosen one, or on request for all.

    A problem that the object causes for another counts as its own, as it does in the side panel.
    """
    subject = view.session.subject
    origin = view.pixel_of(subject.position) if subject else None
    if subject is None or origin is None:
        return
    leading, frame, own = view.session.leading_finding(), view.frame(), view.session.findings_of(subject.id) or ()
    caused = findings_by_cause(view.session.shown, view.session.problems_caused_by(subject.id)).get(subject.id, ())
    caused = [finding for finding in caused if _ends_at(finding, subject.position)]
    every = sorted([*own, *caused], key=lambda finding: finding.status.rank)
    deciding, rules = _governing_lengths(every), book_named(view.session.shown.rules).rules
    findings = [leading] if leading and view.session.finding else []
    findings += deciding
    findings += every if view.workspace.shows("all_dimensions") else ()
    depth = max(int((frame.height() - 70) / 2 / _ROW), 1)
    rows = [y for step in range(depth) for y in (frame.top() + 9 + step * _ROW, frame.bottom() - 9 - step * _ROW)]
    for finding in {id(finding): finding for finding in findings}.values():
        if _is_length(finding) and (far := _far_end(view, finding, origin)):
            name = finding.topic.label.lower() if finding in deciding else tr(rules[finding.rule].title)
            ends = _near_end(finding, origin, far), far
            _draw(view, painter, labels, finding, f"{name} {comparison_text(finding)}", ends, rows)


def _is_length(finding: Finding) -> bool:
    return finding.measured is not None and finding.unit == "m" and bool(finding.along)


def _ends_at(finding: Finding, place: Position) -> bool:
    own = (stretch for stretch in finding.along if stretch.track == place.track)
    return any(abs(end - place.distance) < 1 for stretch in own for end in (stretch.start, stretch.end))


def _governing_lengths(findings: Sequence[Finding]) -> list[Finding]:
    """Return for each topic the length with the least margin among those of its worst status, given worst first.

    So a topic that has not passed never shows a line that has.
    """
    found = []
    for topic in MAIN_TOPICS:
        own = [finding for finding in findings if finding.topic is topic]
        found.append(governing([each for each in own if each.status is own[0].status and _is_length(each)]))
    return sorted(filter(None, found), key=lambda finding: finding.status.rank)


def comparison_text(finding: Finding) -> str:
    """Return a finding's length against its limit, such as "581 m ≥ 190" or "189.96 m < 190"."""
    measured, required = finding.measured or 0.0, finding.required
    if required is None:
        return f"{figure(round(measured, 1))} m"
    difference, is_met = round(measured - required, 3), finding.margin is not None and finding.margin >= 0
    sign = "=" if not difference else ("≥" if is_met else ">") if difference > 0 else "≤" if is_met else "<"
    return f"{figure(round(measured) if abs(difference) >= _ROOMY else measured)} m {sign} {figure(required)}"


def _far_end(view: Canvas, finding: Finding, origin: QPointF) -> QPointF | None:
    ends = [view.pixels(stretch.track, np.array([stretch.start, stretch.end])) for stretch in finding.along]
    known = [pixels for pixels in ends if pixels is not None]
    if not known or finding.measured is None:
        return None
    x, y = max(np.vstack(known).tolist(), key=lambda point: abs(point[0] - origin.x()))
    if len(known) < len(ends):  # it runs on into another corridor
        x = origin.x() + math.copysign(finding.measured / view.resolution, x - origin.x())
    return QPointF(x, y) if abs(x - origin.x()) > 0.01 else None


def _near_end(finding: Finding, origin: QPointF, far: QPointF) -> QPointF:
    """Return where the measured length starts: at the object, or further on, as at a fouling point."""
    whole, measured = sum(stretch.end - stretch.start for stretch in finding.along), finding.measured or 0.0
    return far + (origin - far) * (measured / whole) if 0 < measured < whole - 1 else origin


def _draw(
    view: Canvas,
    painter: QPainter,
    labels: ViewLabels,
    finding: Finding,
    text: str,
    ends: tuple[QPointF, QPointF],
    rows: list[float],
) -> None:
    """Draw one dimension line, in the first of the pixel rows that has room."""
    origin, far = ends
    frame, colour, way = view.frame(), theme().status(finding.status), math.copysign(1, far.x() - origin.x())
    # The limit is marked from the far end, which keeps the margin true where the lanes stretch.
    limit = far.x() + way * ((finding.required or 0.0) - (finding.measured or 0.0)) / view.resolution
    reach = max(far.x() * way, limit * way) * way
    left, right = max(min(origin.x(), reach), frame.left()), min(max(origin.x(), reach), frame.right())
    if right <= left:
        return
    size = labels.size(text)
    width = size.width() + 4
    inner = max(min(origin.x(), far.x()), frame.left()), min(max(origin.x(), far.x()), frame.right())
    if inner[1] - inner[0] > width + 16:
        start = (inner[0] + inner[1] - width) / 2
    else:
        start = right + 5 if way > 0 else left - width - 5
        start = min(max(start, frame.left() + 1), frame.right() - width - 1)
    low, high = min(left + 1, start), max(right - 1, start + width)
    half = size.height() / 2
    row = next((row for row in rows if labels.has_room(low, row - half, high, row + half)), None)
    if row is None:  # the line must then cross symbols, but its text still covers nothing
        anywhere = np.arange(frame.top() + 9, frame.bottom() - 8, 3.0).tolist()
        for each in sorted(anywhere, key=lambda each: -abs(each - frame.center().y())):
            strip = QRectF(low, each - half, high - low, size.height())
            is_free = labels.has_room(start, each - half, start + width, each + half)
            if is_free and not any(strip.intersects(label[0]) for label in labels.placed):
                row = each
                break
        else:
            return
    room = QRectF(low, row - half, high - low, size.height())
    painter.setPen(pen(tint(colour, 0.55), 1, Qt.PenStyle.DotLine))
    for end in origin, far:
        painter.drawLine(end, QPointF(end.x(), row))
    painter.setPen(pen(colour, 1.2, Qt.PenStyle.DotLine))
    painter.drawLine(QPointF(_near(far.x(), frame), row), QPointF(_near(reach, frame), row))
    painter.setPen(pen(colour, 1.2))
    painter.drawLine(QPointF(_near(origin.x(), frame), row), QPointF(_near(far.x(), frame), row))
    painter.setBrush(QColor(colour))
    for x, tip in (origin.x(), -way), (far.x(), way):
        painter.drawPolygon(polygon([(x, row), (x - 6 * tip, row - 2), (x - 6 * tip, row + 2)]))
    painter.setPen(pen(theme().ink, 2))
    painter.drawLine(QPointF(limit, row - 5), QPointF(limit, row + 5))
    painter.fillRect(QRectF(start, room.top(), width, room.height()), QColor(theme().paper))
    labels.put(text, [QRectF(QPointF(start + 2, room.top()), size)], colour)
    labels.reserve(room)


def _near(x: float, frame: QRectF) -> float:
    return min(max(x, frame.left() - 10), frame.right() + 10)
