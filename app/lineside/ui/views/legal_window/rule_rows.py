"""Paints a row under the diagram's lanes for each rule that forbids a stretch of the legal window."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from lineside.design.legal_window.window import LegalWindow, RuleRow
from lineside.language import tr
from lineside.model.findings import Status
from lineside.rules.book import book_named
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.diagram.lane_canvas import RULE_ROW


def paint_rows(view: Canvas, painter: QPainter, labels: ViewLabels, box: QRectF) -> None:
    """Paint the rows into their band. Each rule is named beside its bars."""
    window = view.workspace.legal.window
    if window is None or not window.rows:
        text = tr("Select an object to see which rules forbid where.")
        if window:
            text = tr("No rule forbids a place in the legal window.") if window.is_whole else tr("Checking…")
        labels.centred(text, box.center(), theme().muted)
        return
    for number, row in enumerate(_rows_that_fit(window, int(box.height() // RULE_ROW))):
        strip = QRectF(box.left(), box.top() + 1 + number * RULE_ROW, box.width(), RULE_ROW)
        bars, path = _bars(view, window, row, strip), QPainterPath()  # one path, so that overlaps are no darker
        path.setFillRule(Qt.FillRule.WindingFill)
        for bar in bars:
            path.addRect(bar.adjusted(0, 2, 0, -2))
        painter.fillPath(path, tint(theme().status(Status.FAIL), 0.35))
        text = " · ".join(filter(None, [row.title, row.rule]))
        labels.put(text, [_label_box(view, bars, strip, labels.size(text).width())], "" if bars else theme().muted)


def _bars(view: Canvas, window: LegalWindow, row: RuleRow, strip: QRectF) -> list[QRectF]:
    bars = []
    for span in row.spans:
        for stretch in window.course.stretches(span.start, span.end):
            if (points := view.trace(stretch)) is not None:
                left, right = points[:, 0].min(), points[:, 0].max()
                bars.append(strip.intersected(QRectF(left, strip.top(), max(right - left, 2.0), strip.height())))
    return [bar for bar in bars if not bar.isEmpty()]


def _label_box(view: Canvas, bars: list[QRectF], strip: QRectF, width: float) -> QRectF:
    """Return the free place beside a bar that is nearest to the selected object. With none, it lies on a bar."""
    width, subject = min(width, strip.width() - 4), view.session.subject
    near = (view.pixel_of(subject.position) if subject else None) or strip.center()
    lefts = [left for bar in bars for left in (bar.right() + 2, bar.left() - width - 2)]
    boxes = [QRectF(left, strip.top(), width, strip.height()) for left in lefts]
    free = [box for box in boxes if strip.contains(box) and not any(box.intersects(bar) for bar in bars)]
    left = min(max(bars, key=QRectF.width).left(), strip.right() - width - 4) if bars else strip.left()
    on_bar = QRectF(left + 2, strip.top(), width, strip.height())
    return min(free, key=lambda box: abs(box.center().x() - near.x()), default=on_bar)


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
    numbers = ", ".join(row.rule for row in rest)
    return [*rows[: room - 1], RuleRow(numbers, tr("{count} more", count=len(rest)), spans)]


def note_everywhere(view: Canvas, labels: ViewLabels) -> None:
    """Label the rules that stay open wherever the object stands.

    The band leaves them out, and green must not be taken for a pass.
    """
    window = view.workspace.legal.window
    if window is None or not window.everywhere:
        return
    first, *others = dict.fromkeys(finding.rule for finding in window.everywhere)
    title = tr(book_named(view.session.shown.rules).rules[first].title)
    listed = ", ".join([title, tr("{count} more", count=len(others))]) if others else title
    text = tr("Still open wherever {name} is moved: {rules}", name=window.item.name, rules=listed)
    frame, size = view.frame(), labels.size(text)
    size.setWidth(min(size.width(), frame.width() - 8))
    corner = QPointF(frame.left() + 4, frame.bottom() - size.height() - 1)
    if box := labels.put(text, [QRectF(corner, size)], theme().status(Status.REVIEW)):
        labels.keep_clear(box)
