"""The Derived panel: whichever tables the rule book works out. Rows of an earlier edit are never on show."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from lineside.formats.tabular.sheets.sheet import SheetColumn
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.reports.tables.derived_tables import cell_text, heading, rows_of
from lineside.rules.book import Book, book_named
from lineside.rules.hooks.tables import DerivedRow, DerivedTable
from lineside.ui.faults import report_fault
from lineside.ui.messages import plain_label, tooltip
from lineside.ui.shell import Shell
from lineside.ui.tables.model import TextRowModel
from lineside.ui.tables.snapshot_worker import SnapshotRequest, SnapshotWorker
from lineside.ui.tables.view import TableView
from lineside.ui.views.workspace import Workspace

ROUTES = "routes"  # a book that has routes gives their table this name


class DerivedPane(QWidget):
    """The Derived panel: one of the rule book's tables, worked out in the background while the panel is on show.

    Selecting rows highlights their track in the views.
    """

    places_wanted = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.session = workspace, workspace.session
        self.rows = TextRowModel((), self)
        self.view = TableView(self.rows)
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectRows)
        self.view.setAccessibleName(tr("Derived"))
        self.view.horizontalHeader().setStretchLastSection(True)
        self.choice, copy = QComboBox(), QToolButton()
        self.choice.setAccessibleName(tr("Derived table"))
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.setMinimumContentsLength(20)
        self.choice.setMaxVisibleItems(30)
        self.search = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.count, self.basis = plain_label(role="muted"), plain_label(role="muted", wrap=True)
        copy.setText(tr("Copy"))
        copy.setToolTip(tooltip(tr("Copy the selection, or else all rows, for a spreadsheet")))
        bar, layout = QHBoxLayout(), QVBoxLayout(self)
        for widget in self.choice, self.search, self.count, copy:
            bar.addWidget(widget, int(widget is self.search))
        layout.setContentsMargins(4, 4, 4, 2)
        layout.setSpacing(3)
        layout.addLayout(bar)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.basis)
        self.derived: list[DerivedRow] | None = None  # None until they are worked out for what the views show
        self._book: Book | None = None
        self._table: DerivedTable | None = None
        self._project: Project | None = None
        self._is_on_show = self._is_asked = self._is_fitted = self._should_reveal = False
        self._wanted: Callable[[DerivedRow], bool] | None = None  # the rows to select when they arrive
        self._snapshot_worker = SnapshotWorker(self)
        self._snapshot_worker.arrived.connect(self._receive_rows)
        self._snapshot_worker.failed.connect(self._fail)
        copy.clicked.connect(self.view.copy)
        self.choice.currentIndexChanged.connect(self.catch_up)
        self.search.textChanged.connect(self._filter)
        self.view.picked.connect(self._pick)
        self.session.changed.connect(self.catch_up)
        self.session.closed.connect(self._start_over)
        self.session.opening.connect(self._start_over)

    def set_on_show(self, on_show: bool) -> None:
        """Tell the pane whether it can be seen. Qt counts a dock behind another's tab as visible."""
        self._is_on_show = on_show
        if not on_show and self.derived is None:
            self._drop_rows()
        self.catch_up()

    def catch_up(self) -> None:
        """Drop the rows if the project or the chosen table has changed, and ask for new ones if on show."""
        session = self.session
        if not session.is_open:
            return
        self._list_tables(book_named(session.project.rules))
        table = book_named(session.project.rules).tables.get(self.choice.currentData())
        project = session.project if session.ghost else session.shown
        if table is not self._table or project is not self._project:
            self._drop_rows()
            if table is not self._table:
                self._set_columns(table)
            self._project = project
        # A drag is left to finish: the checks need the time more.
        if table and self._is_on_show and not self._is_asked and project is session.project:
            self._is_asked = True
            self._snapshot_worker.ask(SnapshotRequest(project, session.network, partial(rows_of, table)))

    def show_rows(self, table: str, wanted: Callable[[DerivedRow], bool]) -> None:
        """Select some rows of a table, and lead the views to them."""
        self.search.clear()
        self.choice.setCurrentIndex(self.choice.findData(table))
        self._wanted, self._should_reveal = wanted, True
        if self.derived is not None:
            self._select()

    def clear_selection(self) -> None:
        self._wanted = None
        self.view.clearSelection()

    def _list_tables(self, book: Book) -> None:
        if book is not self._book:
            self._book = book
            self.choice.blockSignals(True)
            self.choice.clear()
            for table in sorted(book.tables.values(), key=lambda table: (table.name != ROUTES, tr(table.title))):
                self.choice.addItem(tr(table.title), table.name)
            self.choice.blockSignals(False)
            self.basis.setText("" if book.tables else tr("This rule book derives no tables."))

    def _set_columns(self, table: DerivedTable | None) -> None:
        self._table, self._wanted, self._is_fitted = table, None, False
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.rows.beginResetModel()
        self.rows.columns = tuple(
            SheetColumn(heading(column), column.label, column.unit, numeric=bool(column.unit))
            for column in (table.columns if table else ())
        )
        self.rows.endResetModel()
        self.search.clear()
        self.count.setText(tr("Working out…") if table else "")
        if table:
            self.basis.setText(tr("Derived under {rules}. Select a row to see it.", rules=", ".join(table.rules)))

    def _drop_rows(self) -> None:
        self._snapshot_worker.ask(None)
        self._is_asked, self.derived = False, None
        self.view.choose([])
        self.rows.show_rows([])
        self._workspace.highlight(())
        self.count.setText(tr("Working out…") if self._table else "")

    def _start_over(self) -> None:
        self._drop_rows()
        self._project = self._wanted = None

    def _receive_rows(self, rows: list[DerivedRow]) -> None:
        self.derived, names = rows, [column.name for column in self.rows.columns]
        self.rows.show_rows([dict(zip(names, map(cell_text, row.cells), strict=True)) for row in rows])
        if rows and not self._is_fitted:
            self.view.fit_columns()
            self._is_fitted = True
        self._select()

    def _fail(self, error: Exception) -> None:
        self.count.setText(tr("It could not be worked out."))
        report_fault(error)

    def _filter(self, text: str) -> None:
        self.rows.search(text)
        if self.derived is not None:
            self._show(reveal=False)

    def _select(self) -> None:
        keys = [key for key, row in enumerate(self.derived or ()) if self._wanted and self._wanted(row)]
        self.view.choose(keys)
        self.view.scrollTo(self.view.currentIndex())
        if self._should_reveal and not keys:
            self.session.status_message.emit(tr("No route starts or ends at the selected object."))
        self._show(reveal=self._should_reveal)
        self._should_reveal = False

    def _pick(self) -> None:
        chosen = {_identity(row) for row in self._show(reveal=True)}
        self._wanted = lambda row: _identity(row) in chosen

    def _show(self, *, reveal: bool) -> list[DerivedRow]:
        if self.derived is None:
            return []
        rows = [self.derived[key] for key in self.view.chosen_keys()]
        self.count.setText(tr("{shown} of {total}", shown=len(self.rows.keys), total=len(self.derived)))
        self._workspace.highlight(tuple(rows))
        if reveal and (places := [place for row in rows for place in _places(row, self.session.project)]):
            self.places_wanted.emit(places)
        return rows


def _identity(row: DerivedRow) -> object:
    """Return a key by which a row is recognised after an edit has moved its ends."""
    return row.objects, row.cells[0], tuple(stretch.track for stretch in row.stretches)


def _places(row: DerivedRow, project: Project) -> list[Position]:
    stretches = *row.stretches, *row.beyond
    places = [Position(s.track, s.start + (s.end - s.start) * part / 4) for s in stretches for part in range(5)]
    return places or [item.position for item in map(project.objects.get, row.objects) if item]


def install_derived(shell: Shell) -> DerivedPane:
    session, pane = shell.session, DerivedPane(shell.workspace)
    dock = shell.add_dock("derived", tr("Derived"), pane, Qt.DockWidgetArea.BottomDockWidgetArea)
    dock.visibilityChanged.connect(pane.set_on_show)
    pane.places_wanted.connect(shell.views.show_places)
    shell.escape.activated.connect(pane.clear_selection)

    def show() -> None:
        dock.show()
        dock.raise_()
        pane.view.setFocus()

    def show_routes() -> None:
        chosen = set(session.selection)
        show()
        pane.show_rows(ROUTES, lambda row: not chosen.isdisjoint(row.objects))

    def has_routes() -> bool:
        return bool(session.selection) and ROUTES in book_named(session.project.rules).tables

    add = shell.commands.add
    add("check", "derived", tr("Derived tables"), show, keys=["Ctrl+Alt+T"])
    add("check", "board_routes", tr("Routes of the selected board"), show_routes, keys=["F9"], needs=has_routes)
    return pane
