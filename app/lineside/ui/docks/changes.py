"""The Changes panel: what differs from a revision or another file.

It is worked out in the background, and never shown stale.
"""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from lineside.design.revisions.comparison import DesignComparison, compare
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.records.revisions import DesignSnapshot
from lineside.reports.comparison import ComparisonRow, sections, verdicts_line
from lineside.reports.revision_changes import change_line
from lineside.rules.engine.report import Report
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, sentence, tooltip
from lineside.ui.views.workspace import Workspace
from lineside.ui.workers import Worker

_WIDEST_COLUMN = 240  # pixels


class ChangesList(QWidget):
    """A table of was and now against a chosen design. It has the views mark where moved or deleted objects were."""

    row_wanted = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._session = workspace, workspace.session
        self.comparison: DesignComparison | None = None
        self._file: tuple[str, DesignSnapshot] | None = None
        self._designs: list[DesignSnapshot] = []
        self._rows: list[ComparisonRow] = []
        self._asked: tuple[DesignSnapshot, Report] | None = None
        self._worker = Worker("comparison", self)
        self._active = False
        self.against, self.table, self.summary = QComboBox(), QTreeWidget(), plain_label(wrap=True)
        self.file_button = QPushButton(tr("Compare with a file…"))
        self.against.setAccessibleName(tr("Compare with"))
        self.against.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.against.setMinimumContentsLength(22)
        self.table.setAccessibleName(tr("Changes"))
        self.table.setHeaderLabels([tr("Name"), tr("What"), tr("Was"), tr("Now"), tr("Note")])
        self.table.setUniformRowHeights(True)
        self.table.setAlternatingRowColors(True)
        self.table.setIndentation(12)
        layout, bar = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in self.against, self.file_button, self.summary:
            bar.addWidget(widget, int(widget is self.summary))
        layout.addLayout(bar)
        layout.addWidget(self.table)
        self.table.itemClicked.connect(self._go)
        self.table.itemActivated.connect(self._go)
        self.against.currentIndexChanged.connect(self._refresh)
        self._session.opening.connect(self._forget_file)
        self._session.history_changed.connect(self._list_designs)
        self._session.changed.connect(self._refresh)
        self._session.closed.connect(self._refresh)

    def compare_with(self, name: str, design: DesignSnapshot) -> None:
        self._file = name, design
        self._list_designs()
        self.against.setCurrentIndex(self.against.count() - 1)

    def set_active(self, active: bool) -> None:
        """Start or stop comparing.

        A closed panel does no work, but one behind another's tab goes on, for the layer's sake.
        """
        self._active = active
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.set_active(True)

    def _forget_file(self) -> None:
        self._file = None

    def _list_designs(self) -> None:
        revisions = self._session.project.revisions[::-1]
        options = [(tr("Revision {name}, {date}", name=r.name, date=r.date), r.design, r.note) for r in revisions]
        options += [(*self._file, "")] if self._file else []
        if [id(each) for each in self._designs] != [id(design) for _, design, _ in options]:
            self._designs = [design for _, design, _ in options]
            self.against.clear()
            for index, (title, _, note) in enumerate(options):
                self.against.addItem(title)
                self.against.setItemData(index, tooltip(note or title), Qt.ItemDataRole.ToolTipRole)
        self.against.setEnabled(bool(options))
        self._refresh()

    def _refresh(self) -> None:
        session, index = self._session, self.against.currentIndex()
        old = self._designs[index] if self._active and session.is_open and 0 <= index < len(self._designs) else None
        if old and self._asked and self._asked[0] is old and self._asked[1].project is session.project:
            return
        self._worker.cancel()
        self._asked = None
        self._show(None)
        self.summary.setText(tr("Comparing…") if old else tr("Issue a revision, or compare with a file."))
        if old and session.report and session.report.project is session.project:
            self._asked = old, session.report
            self._worker.submit_parallel(partial(compare, *self._asked), self._show, self._show_error)

    def _show_error(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.summary.setText(sentence(str(error)))
        else:
            report_fault(error)

    def _show(self, comparison: DesignComparison | None) -> None:
        if comparison is self.comparison:
            return
        self.comparison, self._rows = comparison, []
        self.table.clear()
        for title, rows in sections(comparison) if comparison else ():
            self._add_section(title, rows)
        for column in range(self.table.columnCount() - 1):
            self.table.resizeColumnToContents(column)
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 12, _WIDEST_COLUMN))
        if comparison:
            verdicts = f"{verdicts_line(comparison)}\n{change_line(comparison.worsened)}"
            self.summary.setText(verdicts if self._rows else tr("Nothing differs."))
        former = tuple(each for each in (comparison.objects if comparison else ()) if each.moved or not each.new)
        if former or self._workspace.former:
            self._workspace.former = former
            self._workspace.looks_changed.emit()

    def _add_section(self, title: str, rows: list[ComparisonRow]) -> None:
        heading, font = QTreeWidgetItem(self.table, [title]), self.table.font()
        font.setBold(True)
        heading.setFont(0, font)
        heading.setFirstColumnSpanned(True)
        for row in rows:
            for line in row.lines:
                item = QTreeWidgetItem(heading, list(line))
                item.setData(0, Qt.ItemDataRole.UserRole, len(self._rows))
                for column, text in enumerate(line):
                    item.setToolTip(column, tooltip(text))
            self._rows.append(row)
        heading.setExpanded(True)

    def _go(self, item: QTreeWidgetItem) -> None:
        if (number := item.data(0, Qt.ItemDataRole.UserRole)) is not None:
            self.row_wanted.emit(self._rows[number])
