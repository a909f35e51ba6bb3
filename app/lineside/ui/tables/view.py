"""A table with a spreadsheet's keys, which copies its cells and keeps its place when the rows change."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from lineside.formats.tabular.sheets.clipboard import grid_text
from lineside.ui.tables.model import RowModel

_Key, _Flag = QKeySequence.StandardKey, QItemSelectionModel.SelectionFlag
_WIDEST = 260
_OWN_KEYS = {Qt.Key.Key_F2, Qt.Key.Key_Insert, Qt.Key.Key_Delete, Qt.Key.Key_Backspace, Qt.Key.Key_Return}
_OWN_KEYS |= {Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Home, Qt.Key.Key_End}


class TableView(QTableView):
    """The widget that shows a `RowModel`. It copies by itself, and signals a wish to paste, add or delete."""

    picked = Signal()  # the user changed the selection
    paste_wanted = Signal()
    delete_wanted = Signal()
    add_wanted = Signal()

    def __init__(self, rows: RowModel, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.rows, self._quiet = rows, False
        self._saved: tuple[Any, int, int, list[Any]] = None, 0, 0, []
        rows.modelAboutToBeReset.connect(self._save_position)
        self.setModel(rows)
        rows.modelReset.connect(self._restore_position)
        self.selectionModel().selectionChanged.connect(self._emit_picked)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setSortIndicatorShown(True)
        header.setResizeContentsPrecision(40)
        header.sortIndicatorChanged.connect(rows.sort)
        # A click on a heading sorts. Qt would also select the column, and ask every row for its flags.
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        header.setSelectionModel(QItemSelectionModel(rows, header))

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for number, column in enumerate(self.rows.columns):
            # Only the first rows are measured, so leave room for what later ones may hold.
            least = self.fontMetrics().horizontalAdvance(self.rows.longest(column)) + 12
            self.setColumnWidth(number, min(max(self.columnWidth(number) + 8, least), _WIDEST))

    def shown_columns(self) -> list[int]:
        return [column for column in range(len(self.rows.columns)) if not self.isColumnHidden(column)]

    def spans(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(number) for number in range(selection.count())]

    def chosen(self) -> tuple[list[int], list[int]]:
        """The rows and the shown columns that the selection touches."""
        spans = self.spans()
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        edges = {(span.left(), span.right()) for span in spans}
        return sorted(rows), [at for at in self.shown_columns() if any(low <= at <= high for low, high in edges)]

    def chosen_keys(self) -> list[Any]:
        return [self.rows.keys[row] for row in self.chosen()[0]]

    def has_whole_rows(self) -> bool:
        return self.chosen()[1] == self.shown_columns()

    def choose(self, keys: Iterable[Any]) -> None:
        """Select whole rows by their keys, without emitting `picked`."""
        wanted, selection = set(keys), QItemSelection()
        rows = [row for row, key in enumerate(self.rows.keys) if key in wanted] if wanted else []
        for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            selection.select(self.rows.index(run[0], 0), self.rows.index(run[-1], len(self.rows.columns) - 1))
        self._quiet = True
        self.selectionModel().select(selection, _Flag.ClearAndSelect)
        if rows and self.currentIndex().row() not in rows:
            current = self.rows.index(rows[0], max(self.currentIndex().column(), 0))
            self.selectionModel().setCurrentIndex(current, _Flag.NoUpdate)
        self._quiet = False

    def copy(self) -> None:
        """Copy the selection, or else all rows, to the clipboard. Whole rows go under their column names."""
        rows, columns = self.chosen()
        if not rows:
            rows, columns = list(range(len(self.rows.keys))), self.shown_columns()
        names = [self.rows.columns[column].name for column in columns]
        records = (self.rows.cells(self.rows.keys[row]) for row in rows)
        grid = [[cells.get(name, "") for name in names] for cells in records]
        QApplication.clipboard().setText(grid_text([names, *grid] if columns == self.shown_columns() else grid))

    def event(self, event: QEvent) -> bool:
        # The window has shortcuts on plain letters, on Delete and on the clipboard's keys.
        if event.type() is QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            typed = event.text().isprintable() and event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier in (
                Qt.KeyboardModifier.NoModifier,
                Qt.KeyboardModifier.ShiftModifier,
            )
            standard = any(event.matches(key) for key in (_Key.Copy, _Key.Paste, _Key.SelectAll))
            if standard or event.key() in _OWN_KEYS or (typed and event.text()):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(_Key.Copy):
            self.copy()
        elif event.matches(_Key.Paste):
            self.paste_wanted.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.delete_wanted.emit()
        elif event.key() == Qt.Key.Key_Insert:
            self.add_wanted.emit()
        else:
            super().keyPressEvent(event)

    def _emit_picked(self) -> None:
        if not self._quiet:
            self.picked.emit()

    def _save_position(self) -> None:
        current = self.currentIndex()
        key = self.rows.keys[current.row()] if current.isValid() else None
        self._saved = key, current.column(), self.verticalScrollBar().value(), self.chosen_keys()

    def _restore_position(self) -> None:
        key, column, scrolled, chosen = self._saved
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)
        if key in chosen and key in self.rows.keys:
            self._quiet = True
            self.setCurrentIndex(self.rows.index(self.rows.keys.index(key), column))
            self._quiet = False
        if chosen != [key]:
            self.choose(chosen)
