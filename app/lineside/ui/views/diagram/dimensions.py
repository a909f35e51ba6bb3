"""Dimension lines in the diagram: each distance measured from the selected object, against its limit."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.model.findings import Finding
from lineside.ui.icons import draw_status, pen, polygon
from lineside.ui.theme import theme, tint
from lineside.ui.value_text import against_limit
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.labels import ViewLabels

_ROW = 15.0


def draw_dimensions(view: Canvas, painter: QPainter, labels: ViewLabels) -> None:
    """Draw a dimension line for each finding of the selected object that measured a length of track."""
    subject = view.session.subject
    origin = view.pixel_of(subject.position) if subject else None
    if subject is None or origin is None:
        return
    leading, frame = view.session.leading_finding(), view.frame()
    findings = sorted(view.session.findings_of(subject.id) or (), key=lambda finding: finding is not leading)
    depth = max(int((frame.height() - 70) / 2 / _ROW), 1)
    rows = [y for step in range(depth) for y in (frame.top() + 9 + step * _ROW, frame.bottom() - 9 - step * _ROW)]
    for finding in findings:
        if finding.measured is not None and finding.unit == "m" and (far := _far_end(view, finding, origin)):
            _draw(view, painter, labels, finding, origin, far, rows)


def _far_end(view: Canvas, finding: Finding, origin: QPointF) -> QPointF | None:
    ends = [view.pixels(stretch.track, np.array([stretch.start, stretch.end])) for stretch in finding.along]
    known = [pixels for pixels in ends if pixels is not None]
    if not known or finding.measured is None:
        return None
    x, y = max(np.vstack(known).tolist(), key=lambda point: abs(point[0] - origin.x()))
    if len(known) < len(ends):  # it runs on into another corridor
        x = origin.x() + math.copysign(finding.measured / view.resolution, x - origin.x())
    return QPointF(x, y) if abs(x - origin.x()) > 0.01 else None


def _draw(
    view: Canvas,
    painter: QPainter,
    labels: ViewLabels,
    finding: Finding,
    origin: QPointF,
    far: QPointF,
    rows: list[float],
) -> None:
    """Draw one dimension line, in the first of the pixel rows that has room."""
    frame, colour, way = view.frame(), theme().status(finding.status), math.copysign(1, far.x() - origin.x())
    # The limit is marked from the far end, which keeps the margin true where the lanes stretch.
    limit = far.x() + way * ((finding.required or 0.0) - (finding.measured or 0.0)) / view.resolution
    reach = max(far.x() * way, limit * way) * way
    left, right = max(min(origin.x(), reach), frame.left()), min(max(origin.x(), reach), frame.right())
    if right <= left:
        return
    text = f"{finding.rule}: {against_limit(finding)}"
    size = labels.size(text)
    width = size.width() + 15
    inner = max(min(origin.x(), far.x()), frame.left()), min(max(origin.x(), far.x()), frame.right())
    if inner[1] - inner[0] > width + 16:
        start = (inner[0] + inner[1] - width) / 2
    else:
        start = right + 5 if way > 0 else left - width - 5
        start = min(max(start, frame.left() + 1), frame.right() - width - 1)
    low, high = min(left + 1, start), max(right - 1, start + width)
    half = size.height() / 2
    row = next((row for row in rows if labels.has_room(low, row - half, high, row + half)), None)
    if row is None:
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
    draw_status(painter, QPointF(start + 8, row), 5, finding.status)
    labels.put(text, [QRectF(QPointF(start + 15, room.top()), size)], colour)
    labels.reserve(room)


def _near(x: float, frame: QRectF) -> float:
    return min(max(x, frame.left() - 10), frame.right() + 10)
