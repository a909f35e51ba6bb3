"""A sheet's table, with its filter and its buttons. While hidden, it does no work."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QLineEdit, QToolButton, QVBoxLayout, QWidget

from lineside.formats.tabular.sheets.clipboard import grid_of, pasted
from lineside.formats.tabular.tables import TextRow
from lineside.language import tr
from lineside.model.project import Project
from lineside.ui.messages import plain_label, sentence, tooltip
from lineside.ui.tables.inputs import AddRowDialog, CellDelegate
from lineside.ui.tables.sheet_model import SheetModel
from lineside.ui.tables.view import TableView


class SheetPane(QWidget):
    """An editable table with its filter, its buttons, and a line that says why a change was refused."""

    place_wanted = Signal(object)

    def __init__(self, rows: SheetModel) -> None:
        super().__init__()
        rows.setParent(self)
        self.rows, self.session, self.view = rows, rows.session, TableView(rows)
        self.is_on_show = self._is_fitted = False
        self._title = tr(rows.sheet.title)
        self.view.setItemDelegate(CellDelegate(rows))
        self.view.setAccessibleName(self._title)
        self.search = QLineEdit(placeholderText=tr("Filter"), clearButtonEnabled=True)
        self.count, self.problem = plain_label(role="muted"), plain_label(role="problem", wrap=True)
        self.problem.hide()
        self.bar = QHBoxLayout()
        self.bar.addWidget(self.search, 1)
        self.bar.addWidget(self.count)
        if rows.sheet.grows:
            self.add_button = self._button(tr("Add…"), tr("Add a row (Insert)"), self.add)
            self._button(tr("Delete"), tr("Delete the selected rows"), self.delete_rows)
            self.view.add_wanted.connect(self.add)
        self._button(tr("Copy"), tr("Copy the selection, or else all rows, for a spreadsheet"), self.view.copy)
        self._button(tr("Paste"), tr("Paste cells, or whole rows under their column names"), self.paste)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.setSpacing(3)
        layout.addLayout(self.bar)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.problem)
        if rows.sheet.hint:
            layout.addWidget(plain_label(tr(rows.sheet.hint), role="muted", wrap=True))
        self.search.textChanged.connect(rows.search)
        self.view.paste_wanted.connect(self.paste)
        self.view.delete_wanted.connect(self._delete)
        self.view.picked.connect(self.picked)
        rows.answered.connect(self._answer)
        rows.modelReset.connect(self._count)
        self.session.history_changed.connect(self.catch_up)
        self.session.opened.connect(self._start_over)

    def set_on_show(self, on_show: bool) -> None:
        """Tell the pane whether it can be seen. Qt counts a dock behind another's tab as visible."""
        self.is_on_show = on_show
        self.catch_up()

    @property
    def is_live(self) -> bool:
        return self.is_on_show and self.isVisible() and self.session.is_open

    @property
    def is_behind(self) -> bool:
        """Whether the rows are of an earlier project. A hidden table can keep the keyboard, but must not edit then."""
        return self.rows.project is not self.session.project

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.catch_up()

    def catch_up(self) -> None:
        if self.is_live and self.is_behind:
            self.problem.hide()
            self.rows.catch_up()
            self._count()
            if not self._is_fitted:
                self.view.fit_columns()
                self._is_fitted = bool(self.rows.keys)

    def picked(self) -> None:
        keys = self.view.chosen_keys()
        if len(keys) == 1 and (place := self.rows.sheet.place(self.rows.project, keys[0])):
            self.place_wanted.emit(place)

    def finish(self) -> None:
        """Enter what is being typed in a cell."""
        if self.view.state() is TableView.State.EditingState:
            if editor := self.view.indexWidget(self.view.currentIndex()):
                self.view.commitData(editor)
            if editor := self.view.indexWidget(self.view.currentIndex()):
                self.view.closeEditor(editor, CellDelegate.EndEditHint.NoHint)

    def add(self) -> None:
        keys, subject = self.view.chosen_keys(), self.session.subject
        usual = subject.position.track if subject else next(iter(self.session.project.tracks))
        AddRowDialog(self, self.rows, self.rows.cells(keys[0])["track"] if keys else usual).run()

    def delete_rows(self) -> None:
        if keys := self.view.chosen_keys():
            step = tr("{table}: delete rows", table=self._title)
            if self.rows.attempt(step, lambda project: self.rows.sheet.without(project, keys)):
                self.view.clearSelection()

    def paste(self) -> None:
        if not self.is_behind:
            self.rows.attempt(tr("{table}: paste", table=self._title), self._pasted)

    def _pasted(self, project: Project) -> Project:
        text, (rows, columns) = QApplication.clipboard().text(), self.view.chosen()
        grid, shown = grid_of(text), self.view.shown_columns()
        if rows and len(grid) == len(grid[0]) == 1:
            return self._filled(project, grid[0][0])
        keys = self.rows.keys
        targets = [keys[row] for row in rows] if len(rows) == len(grid) else keys[rows[0] :] if rows else []
        names = [self.rows.columns[at].name for at in shown if not columns or at >= columns[0]]
        return pasted(self.rows.sheet, project, text, targets, names)

    def _filled(self, project: Project, text: str) -> Project:
        """Return the project with the same text in every selected cell."""
        names: dict[int, list[str]] = {}
        for span in self.view.spans():
            columns = [self.rows.columns[at] for at in self.view.shown_columns() if span.left() <= at <= span.right()]
            for row in range(span.top(), span.bottom() + 1):
                names.setdefault(row, []).extend(column.name for column in columns if not column.derived)
        changes = []
        for row, filled in names.items():
            key = self.rows.keys[row]
            track = self.rows.cells(key).get("track", "") if text else ""
            cells = {name: self.rows.as_mileage(name, track, text) for name in filled}
            changes.append((key, TextRow(self.rows.row_name(row), cells)))
        return self.rows.sheet.changed(project, changes)

    def _delete(self) -> None:
        if self.is_behind:
            return
        if self.view.has_whole_rows():
            self.delete_rows()
        else:
            self.rows.attempt(tr("{table}: clear cells", table=self._title), lambda project: self._filled(project, ""))

    def _button(self, text: str, tip: str, act: Callable[[], None]) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tooltip(tip))
        button.clicked.connect(self.finish)
        button.clicked.connect(act)
        self.bar.addWidget(button)
        return button

    def _answer(self, problem: str) -> None:
        # A message that starts with an object's name keeps that name's spelling.
        text = (
            problem if self.session.project.objects.named(problem.partition(":")[0]) else problem and sentence(problem)
        )
        self.problem.setText(tr("{problem} Nothing was changed.", problem=text) if problem else "")
        self.problem.setVisible(bool(problem))

    def _count(self) -> None:
        self.count.setText(tr("{shown} of {total}", shown=len(self.rows.keys), total=len(self.rows.every)))

    def _start_over(self) -> None:
        self._is_fitted = False
        self.rows.clear()
        self.search.clear()
