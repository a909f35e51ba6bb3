"""Paints a row under the diagram's lanes for each rule that forbids a stretch of the legal window."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from lineside.design.legal_window.window import LegalWindow, RuleRow
from lineside.language import tr
from lineside.model.findings import Status
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.diagram.lane_canvas import GUTTER, band_boxes

_ROW = 13.0


def rows_box(view: Canvas) -> QRectF | None:
    """Return the rectangle that the rows fill, or None if there are none.

    They lie over the lowest bands, so that the lanes do not move under the mouse when a window comes.
    """
    window = view.workspace.legal.window
    if window is None or not window.rows:
        return None
    bottom = float(view.viewport().height())
    room = max(int((bottom - view.frame().bottom() - 1) // _ROW), 2)
    height = min(len(window.rows), room) * _ROW + 1
    tops = (box.top() for box in band_boxes(view).values() if box.top() <= bottom - height)
    top = max(tops, default=bottom - height)  # no band is left half covered
    return QRectF(0, top, view.viewport().width(), bottom - top)


def paint_rows(view: Canvas, painter: QPainter) -> None:
    window, box = view.workspace.legal.window, rows_box(view)
    if window is None or box is None:
        return
    painter.setClipRect(box)
    painter.fillRect(box, QColor(theme().paper))
    painter.fillRect(QRectF(0, box.top(), GUTTER, box.height()), QColor(theme().window))
    for number, row in enumerate(_rows_that_fit(window, int(box.height() // _ROW))):
        top = box.top() + 1 + number * _ROW
        painter.setPen(pen(theme().rule))
        painter.drawLine(QPointF(0, top - 0.5), QPointF(box.right(), top - 0.5))
        bars = QPainterPath()  # filled as one, so that bars which overlap are no darker under the text
        bars.setFillRule(Qt.FillRule.WindingFill)
        for span in row.spans:
            for stretch in window.course.stretches(span.start, span.end):
                if (points := view.trace(stretch)) is not None:
                    left, right = max(points[:, 0].min(), GUTTER), points[:, 0].max()
                    if right > GUTTER:
                        bars.addRect(QRectF(left, top + 1, max(right - left, 2.0), _ROW - 3))
        painter.fillPath(bars, tint(theme().status(Status.FAIL), 0.35))
        painter.setPen(pen(theme().ink))
        for left, right, text in (4, GUTTER - 2, row.rule), (GUTTER + 4, box.right(), row.title):
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(right - left))
            painter.drawText(QRectF(left, top - 2, right - left, _ROW + 3), Qt.AlignmentFlag.AlignVCenter, text)


def _rows_that_fit(window: LegalWindow, room: int) -> list[RuleRow]:
    """Return at most `room` rows, with those that forbid nearest to the object first.

    The last row takes all that have no room.
    """

    def away(row: RuleRow) -> float:
        return min(max(span.start, -span.end, 0.0) for span in row.spans)

    rows = [row._replace(title=tr(row.title)) for row in sorted(window.rows, key=away)]
    if len(rows) <= room:
        return rows
    rest = rows[room - 1 :]
    spans = tuple(span for row in rest for span in row.spans)
    title = ", ".join(row.rule for row in rest)
    return [*rows[: room - 1], RuleRow(tr("{count} more", count=len(rest)), title, spans)]


def note_everywhere(view: Canvas, labels: ViewLabels) -> None:
    """Label the rules that stay open wherever the object stands.

    The band leaves them out, and green must not be taken for a pass.
    """
    window = view.workspace.legal.window
    if window is None or not window.everywhere:
        return
    rules = list(dict.fromkeys(finding.rule for finding in window.everywhere))
    listed = ", ".join(rules[:2]) + (f" (+{len(rules) - 2})" if len(rules) > 2 else "")
    text = tr("Still open wherever {name} is moved: {rules}", name=window.item.name, rules=listed)
    frame, size = view.frame(), labels.size(text)
    size.setWidth(min(size.width(), frame.width() - 8))
    corner = QPointF(frame.left() + 4, frame.bottom() - size.height() - 1)
    labels.put(text, [QRectF(corner, size)], theme().status(Status.REVIEW))
