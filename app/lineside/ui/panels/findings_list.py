"""The findings of the whole project, worst first."""

from collections.abc import Callable

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QPointF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.position import Stretch
from lineside.rules.engine.report import Report
from lineside.ui.icons import draw_status
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.findings_filter import FindingsFilter
from lineside.ui.session import Session
from lineside.ui.theme import theme, tint
from lineside.ui.value_text import place_text

Index = QModelIndex | QPersistentModelIndex
_NO_PARENT = QModelIndex()
_LIVE = 2000  # findings in a project; with more, the list is filled when a drag ends and not at each step


class FindingsModel(QAbstractListModel):
    """Qt's list model of the filtered findings. It is stale while the shown project is still being checked."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.findings: list[Finding] = []
        self.report: Report | None = None
        self.is_stale = False

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.findings)

    def lines(self, row: int) -> tuple[str, str]:
        """The mileage, and the rule."""
        finding = self.findings[row]
        assert self.report and finding.position
        title = tr(self.report.book.rules[finding.rule].title)
        return self.report.project.mileage(finding.position).text(0), f"{finding.rule} {title}"

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        finding = self.findings[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return f"{finding.object}, {finding.status.label}, {self.lines(index.row())[1]}"
        if role == Qt.ItemDataRole.ToolTipRole and self.report and finding.position:
            place = place_text(self.report.project, finding.position)
            return tooltip(f"{finding.object}, {place}\n{self.lines(index.row())[1]}\n{finding.message}")
        return None


class _Row(QStyledItemDelegate):
    def __init__(self, model: FindingsModel) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 7)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        finding, colours = self._model.findings[index.row()], theme()
        status = None if self._model.is_stale else finding.status
        mileage, rule = self._model.lines(index.row())
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, tint(colours.accent, 0.2))
        painter.setPen(tint(colours.rule, 0.6))
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        draw_status(painter, QPointF(option.rect.left() + 13, option.rect.center().y()), 7, status)
        box, bold = option.rect.adjusted(27, 3, -5, -4), QFont(option.font)
        bold.setBold(True)
        top, bottom, line = Qt.AlignmentFlag.AlignTop, Qt.AlignmentFlag.AlignBottom, Qt.TextFlag.TextSingleLine
        painter.setFont(option.font)
        painter.setPen(QColor(colours.muted))
        elide = Qt.TextElideMode.ElideRight
        painter.drawText(box, bottom | line, option.fontMetrics.elidedText(rule, elide, box.width()))
        painter.drawText(box, top | Qt.AlignmentFlag.AlignRight, mileage)
        box.setRight(box.right() - option.fontMetrics.horizontalAdvance(mileage) - 6)
        word, metrics = (status.label if status else tr("Checking…")) + "  ", QFontMetrics(bold)
        painter.setFont(bold)
        painter.setPen(QColor(colours.status(status)))
        painter.drawText(box, top, word)
        box.setLeft(box.left() + metrics.horizontalAdvance(word))
        painter.setPen(QColor(colours.ink))
        painter.drawText(box, top | line, metrics.elidedText(finding.object, elide, box.width()))
        painter.restore()


class FindingsList(QWidget):
    """The Findings panel: filters, the list and a count. Picking a row selects its object and emits `chosen`."""

    chosen = Signal(object)

    def __init__(self, session: Session, in_view: Callable[[], list[Stretch]]) -> None:
        super().__init__()
        self._session = session
        self._filling = False
        self._row = -1  # of the last finding that was gone to; it may have been cured since
        self.filter, self.model, self.view = FindingsFilter(in_view), FindingsModel(self), QListView()
        self.summary = plain_label(role="muted", wrap=True)
        self.summary.setContentsMargins(5, 1, 5, 1)
        self.view.setModel(self.model)
        self.view.setItemDelegate(_Row(self.model))
        self.view.setUniformItemSizes(True)
        self.view.setAccessibleName(tr("Findings"))
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.selectionModel().selectionChanged.connect(self._picked)
        self.view.activated.connect(self._picked)
        self.setFocusProxy(self.view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in self.filter, self.view, self.summary:
            layout.addWidget(widget)
        self._later = QTimer(self, singleShot=True, interval=120)
        self._later.timeout.connect(self.fill)
        self.filter.changed.connect(self.fill)
        session.opened.connect(self.filter.reset)
        session.changed.connect(self._changed)
        session.selection_changed.connect(self._mark)

    def view_moved(self) -> None:
        if self.filter.follows_view:
            self._later.start()

    def step(self, way: int) -> None:
        """Go to the next or the previous finding, round the ends."""
        if count := len(self.model.findings):
            marked = self.view.selectionModel().hasSelection()
            row = self.view.currentIndex().row() + way if marked else max(self._row, 0) - (way < 0)
            self.view.setCurrentIndex(self.model.index(row % count))
            self._picked()
        else:
            self._session.status_message.emit(tr("The list holds no findings."))

    def _changed(self) -> None:
        session, model = self._session, self.model
        if session.report is model.report and model.is_stale != session.is_checked:
            return
        is_long = session.report is not None and session.report.counts.total() > _LIVE
        if not (is_long and (not session.is_checked or (session.shown is not session.project and not session.ghost))):
            self.fill()
        elif not model.is_stale:
            model.is_stale = True
            self.view.viewport().update()
            self.summary.setText(tr("Checking…"))

    def fill(self) -> None:
        report, scrolled = self._session.report, self.view.verticalScrollBar().value()
        self._filling = True
        self.model.beginResetModel()
        self.model.report, self.model.is_stale = report, not self._session.is_checked
        self.model.findings = self.filter.chosen(report, self._session.problems) if report else []
        self.model.endResetModel()
        self._filling = False
        self._mark()
        self.view.verticalScrollBar().setValue(scrolled)
        if report is None or self.model.is_stale:
            self.summary.setText(tr("Checking…"))
        else:
            total = report.counts.total()
            self.summary.setText(tr("Showing {shown} of {total}", shown=len(self.model.findings), total=total))

    def _mark(self) -> None:
        rows = range(len(self.model.findings) if self._session.finding else 0)
        row = next((row for row in rows if self._key(row) == self._session.finding), -1)
        marked = self.view.selectionModel().selectedIndexes()
        self._filling = True
        if row < 0:
            self.view.clearSelection()
        elif not marked or self._key(marked[0].row()) != self._session.finding:
            self.view.setCurrentIndex(self.model.index(row))
        self._filling = False

    def _key(self, row: int) -> tuple[int, str, str | None]:
        finding = self.model.findings[row]
        return finding.object_id, finding.rule, finding.cause

    def _picked(self) -> None:
        marked = self.view.selectionModel().selectedIndexes()
        if marked and not self._filling:
            self._row = marked[0].row()
            finding = self.model.findings[self._row]
            self._session.select([finding.object_id], finding)
            if not self.model.is_stale:
                self.chosen.emit(finding)
