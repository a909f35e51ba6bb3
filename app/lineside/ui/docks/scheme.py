"""The Scheme panel: the scheme of a chosen route, worked out as its borders and markers are dragged."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QHBoxLayout, QPlainTextEdit, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.project import Project
from lineside.reports.scheme_sheets import wording
from lineside.reports.scheme_sheets.sheets import row_label
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.scheme import CellMessage, Scheme, SchemeCell, SchemeProvider, SchemeRoute
from lineside.rules.site import Site
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.panels.field_editor import ChoiceBox
from lineside.ui.session import Session
from lineside.ui.shell import Shell
from lineside.ui.tables.snapshot_worker import SnapshotRequest, SnapshotWorker
from lineside.ui.theme import theme


class _Answer(NamedTuple):
    routes: list[SchemeRoute]
    scheme: Scheme | None


def _work_out(schemes: SchemeProvider, key: str | None, snapshot: Snapshot) -> _Answer:
    site = Site(snapshot)
    routes = list(schemes.routes(site))
    route = next((each for each in routes if each.key == key), routes[0] if routes else None)
    return _Answer(routes, schemes.work_out(site, route) if route else None)


class SchemePanel(QWidget):
    """Shows a route's scheme as a table, with the working behind the selected cell."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.scheme: Scheme | None = None  # None until it is worked out for what the views show
        self._asked: Project | None = None
        self._is_on_show = False
        self.route, self.banner = ChoiceBox(), plain_label(role="problem")
        self.route.setAccessibleName(tr("Route"))
        self.matrix, self.working = QTableWidget(), QPlainTextEdit(readOnly=True)
        self.matrix.setAccessibleName(tr("Scheme"))
        self.matrix.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.matrix.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.matrix.setTabKeyNavigation(False)
        self.matrix.horizontalHeader().setMinimumSectionSize(36)
        self.matrix.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.working.setAccessibleName(tr("Working"))
        bar, body, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        bar.addWidget(self.route, 1)
        bar.addWidget(self.banner, 1)
        body.addWidget(self.matrix, 2)
        body.addWidget(self.working, 1)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.addLayout(bar)
        layout.addLayout(body, 1)
        self._snapshot_worker = SnapshotWorker(self)
        self._snapshot_worker.arrived.connect(self._take)
        self._snapshot_worker.failed.connect(report_fault)
        self.route.activated.connect(self._ask)
        self.matrix.currentCellChanged.connect(self._explain)
        session.changed.connect(self._catch_up)

    def set_on_show(self, on_show: bool) -> None:
        self._is_on_show = on_show
        self._catch_up()

    def _catch_up(self) -> None:
        if self._is_on_show and self._session.is_open and self._session.shown is not self._asked:
            self._ask()

    def _ask(self) -> None:
        session = self._session
        self.scheme, self._asked = None, session.shown
        self.matrix.viewport().setEnabled(False)
        self.working.setPlainText(tr("Working out…"))
        self._snapshot_worker.ask(None)
        self._grey_out()
        if schemes := book_named(session.shown.rules).schemes:
            work = partial(_work_out, schemes, self.route.currentData())
            self._snapshot_worker.ask(SnapshotRequest(session.shown, session.network, work))

    def _grey_out(self) -> None:
        """Grey the table, so that figures of an earlier edit do not look current."""
        for row in range(self.matrix.rowCount()):
            for column in range(self.matrix.columnCount()):
                if item := self.matrix.item(row, column):
                    item.setForeground(QColor(theme().rule))
                    item.setToolTip("")

    def _take(self, answer: _Answer) -> None:
        matrix, scheme = self.matrix, answer.scheme
        self.route.offer([(each.name, each.key) for each in answer.routes])
        self.banner.setText(wording.banner(scheme) if scheme else "")
        intervals, rows = (scheme.intervals, scheme.rows) if scheme else ((), ())
        matrix.setColumnCount(len(intervals))
        matrix.setRowCount(len(rows))
        matrix.setHorizontalHeaderLabels([f"{each.name}\n{each.length:.0f} m" for each in intervals])
        matrix.setVerticalHeaderLabels([row_label(scheme, row) for row in rows] if scheme else [])
        for number, row in enumerate(rows):
            for column, (interval, cell) in enumerate(zip(intervals, row.cells, strict=True)):
                matrix.setItem(number, column, _item(cell, wording.working(interval, cell) if cell else []))
        matrix.resizeColumnsToContents()
        matrix.viewport().setEnabled(True)
        self.scheme = scheme
        if scheme is None:
            self.working.setPlainText(
                tr("There is no route to draw a scheme for. Place interval borders and a stop marker.")
            )
        self._explain()

    def _explain(self) -> None:
        if (scheme := self.scheme) is None:
            return
        row, column = self.matrix.currentRow(), self.matrix.currentColumn()
        lines = [tr("Select a cell to see which limit set it.")] if scheme.rows else []
        if 0 <= row < len(scheme.rows) and column >= 0 and (cell := scheme.rows[row].cells[column]):
            lines = wording.working(scheme.intervals[column], cell)
        self.working.setPlainText("\n".join([*lines, "", *wording.notes(scheme)]).strip())


def _item(cell: SchemeCell | None, working: list[str]) -> QTableWidgetItem:
    item = QTableWidgetItem(cell.text if cell else "")
    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    item.setToolTip(tooltip("\n".join(working)))
    if cell and cell.sends is CellMessage.OCCUPIED:
        item.setBackground(QBrush(QColor(theme().muted), Qt.BrushStyle.BDiagPattern))
    if cell and cell.sends in (CellMessage.STOP, CellMessage.UNKNOWN):
        font = item.font()
        font.setBold(True)
        item.setFont(font)
    if cell and cell.sends is CellMessage.UNKNOWN:
        item.setForeground(QColor(theme().status(Status.FAIL)))
    return item


def install_scheme(shell: Shell) -> SchemePanel:
    session, panel = shell.session, SchemePanel(shell.session)
    dock = shell.add_dock("scheme", tr("Scheme"), panel, Qt.DockWidgetArea.BottomDockWidgetArea)

    def has_schemes() -> bool:
        return session.is_open and book_named(session.project.rules).schemes is not None

    def follow_book() -> None:
        """Also after a remembered layout, which may be that of another book's project."""
        toggle, wanted = dock.toggleViewAction(), has_schemes()
        if not wanted or not toggle.isVisible():
            dock.setVisible(wanted)
        toggle.setVisible(wanted)

    def opened() -> None:
        dock.toggleViewAction().setVisible(False)
        follow_book()

    def shown(on_show: bool) -> None:
        panel.set_on_show(on_show)
        if not dock.isHidden() and not has_schemes():
            QTimer.singleShot(0, dock, follow_book)

    def show() -> None:
        dock.show()
        dock.raise_()
        panel.matrix.setFocus()

    dock.visibilityChanged.connect(shown)
    session.opened.connect(opened)
    session.book_changed.connect(follow_book)
    action = shell.commands.add("check", "scheme", tr("Scheme"), show, needs=has_schemes)
    session.book_changed.connect(lambda: action.setVisible(has_schemes()))
    follow_book()
    return panel
