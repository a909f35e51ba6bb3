"""The findings of the whole project, in groups, worst first."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListView, QVBoxLayout, QWidget

from lineside.design.fixes.groups import FindingGroup
from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.position import Stretch
from lineside.ui.messages import plain_label
from lineside.ui.panels.findings_filter import FindingsFilter
from lineside.ui.panels.findings_rows import FindingsDelegate, FindingsModel, finding_key
from lineside.ui.session import Session

_LIVE = 2000  # findings in a project; with more, the list is filled when a drag ends and not at each step


class FindingsList(QWidget):
    """The Findings panel: filters, the list and a count.

    Picking a finding selects its object and emits `chosen`. A click on a group opens or closes it.
    """

    chosen = Signal(object)
    group_changed = Signal()  # `group`, or what is ticked in it

    def __init__(self, session: Session, in_view: Callable[[], list[Stretch]]) -> None:
        super().__init__()
        self._session = session
        self._filling = False
        self._number = 0  # in the list's order, of the last finding that was gone to; it may have been cured since
        self._heading: object = None  # the key of the group whose own row is marked
        self.filter, self.model, self.view = FindingsFilter(in_view), FindingsModel(self), QListView()
        self.summary = plain_label(role="muted", wrap=True)
        self.summary.setContentsMargins(5, 1, 5, 1)
        self.view.setModel(self.model)
        self.view.setItemDelegate(FindingsDelegate(self.model))
        self.view.setUniformItemSizes(True)
        self.view.setAccessibleName(tr("Findings"))
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.selectionModel().selectionChanged.connect(self._picked)
        self.view.clicked.connect(self._toggle)
        self.model.dataChanged.connect(self.group_changed)
        enter = QShortcut(self.view)
        enter.setContext(Qt.ShortcutContext.WidgetShortcut)
        enter.setKeys([QKeySequence("Return"), QKeySequence("Enter")])
        enter.activated.connect(self._entered)
        self.view.doubleClicked.connect(self._picked)
        self.setFocusProxy(self.view)
        layout, self.below = QVBoxLayout(self), QVBoxLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.filter)
        layout.addWidget(self.view, 1)
        layout.addLayout(self.below)
        layout.addWidget(self.summary)
        self._later = QTimer(self, singleShot=True, interval=120)
        self._later.timeout.connect(self.fill)
        self.filter.changed.connect(self.fill)
        session.opened.connect(self._start_afresh)
        session.changed.connect(self._changed)
        session.selection_changed.connect(self._follow_selection)

    @property
    def group(self) -> FindingGroup | None:
        """The group of the marked row, if it has several findings."""
        marked = self.view.selectionModel().selectedIndexes()
        group = self.model.rows[marked[0].row()].group if marked else None
        return group if group and len(group.findings) > 1 else None

    def view_moved(self) -> None:
        if self.filter.follows_view:
            self._later.start()

    def step(self, way: int) -> None:
        """Go to the next or the previous finding, round the ends."""
        ordered, marked = self._in_order(), self.view.selectionModel().selectedIndexes()
        if not ordered:
            self._session.status_message.emit(tr("The list holds no findings."))
            return
        group, finding = self.model.rows[marked[0].row()] if marked else (None, None)
        number = ordered.index(finding or group.findings[0]) if group else self._number
        self._go(ordered[(number + (way if finding else -(way < 0))) % len(ordered)])

    def _in_order(self) -> list[Finding]:
        return [finding for group in self.model.groups for finding in group.findings]

    def _start_afresh(self) -> None:
        self.model.opened.clear()
        self.model.unticked.clear()
        self._heading, self._number = None, 0
        self.filter.reset()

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
            self.group_changed.emit()

    def fill(self) -> None:
        report = self._session.report
        self.model.is_stale = not self._session.is_checked
        with self._new_rows():
            self.model.set_findings(report, self.filter.chosen(report, self._session.problems) if report else [])
        if report is None or self.model.is_stale:
            self.summary.setText(tr("Checking…"))
        else:
            total = report.counts.total()
            self.summary.setText(tr("Showing {shown} of {total}", shown=len(self.model.findings), total=total))

    @contextmanager
    def _new_rows(self) -> Iterator[None]:
        """Keep the mark and the scroll position while the block replaces the rows."""
        bar, marked = self.view.verticalScrollBar(), self.view.selectionModel().selectedIndexes()
        scrolled, before = bar.value(), self.model.rows[marked[0].row()].finding if marked else None
        self._filling = True
        yield
        self._mark(before)
        bar.setValue(scrolled)

    def _follow_selection(self) -> None:
        """Mark the session's finding, and open its group."""
        wanted, model = self._session.finding, self.model
        self._heading = None
        groups = (each for each in model.groups if wanted and wanted in map(finding_key, each.findings))
        if (group := next(groups, None)) and group.key not in model.opened:
            model.opened.add(group.key)
            with self._new_rows():
                model.lay_out()
        marked = self.view.selectionModel().selectedIndexes()
        self._mark(model.rows[marked[0].row()].finding if marked else None)

    def _mark(self, likeliest: Finding | None) -> None:
        """Mark the chosen heading, or else the session's finding. Of several with its key, `likeliest` goes first."""
        wanted, rows = self._session.finding, self.model.rows
        if self._heading:
            fitting = [number for number, row in enumerate(rows) if row.group.key == self._heading and not row.finding]
        else:
            found = enumerate(row.finding for row in rows if wanted)
            fitting = [number for number, finding in found if finding and finding_key(finding) == wanted]
        self._filling = True
        if fitting:
            self.view.setCurrentIndex(self.model.index(min(fitting, key=lambda row: rows[row].finding != likeliest)))
        else:
            self.view.clearSelection()
        self._filling = False
        self.group_changed.emit()

    def _toggle(self, index: QModelIndex) -> None:
        if index.isValid() and (row := self.model.rows[index.row()]).finding is None:
            self._heading = row.group.key
            self.model.opened ^= {row.group.key}
            with self._new_rows():
                self.model.lay_out()

    def _entered(self) -> None:
        self._toggle(self.view.currentIndex())
        self._picked()

    def _picked(self) -> None:
        marked = self.view.selectionModel().selectedIndexes()
        if marked and not self._filling:
            group, finding = self.model.rows[marked[0].row()]
            if finding:
                self._go(finding)
            else:
                self._heading = group.key
                self.group_changed.emit()

    def _go(self, finding: Finding) -> None:
        self._number = self._in_order().index(finding)
        self._session.select([finding.object_id], finding)
        self._follow_selection()  # the selection may be what it was
        self._mark(finding)
        if not self.model.is_stale:
            self.chosen.emit(finding)
