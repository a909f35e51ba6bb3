"""Rows of text that sort and filter. A plain read-only table needs only `TextRowModel` and a `TableView`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from lineside.formats.tabular.sheets.sheet import SheetColumn
from lineside.language import local_number, tr
from lineside.model.mileage import Mileage, in_house_style, with_local_mark
from lineside.ui.messages import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_DIGITS = re.compile(r"[0-9]+")
_DECIMAL = re.compile(r"[-+]?[0-9]+\.[0-9]+")
_LONG = 24  # characters from which a cell may be cut short


def natural_sort_key(text: str) -> str:
    """A sort key that puts MB_2 before MB_10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), text.casefold())


def _with_mark(cell: str, column: SheetColumn) -> str:
    """Return a cell with the user's decimal mark, if it is a number or a mileage."""
    return local_number(cell) if column.numeric and _DECIMAL.fullmatch(cell) else with_local_mark(cell)


class RowModel(QAbstractTableModel):
    """The base of the table models: rows of text that sort and filter. Only the cells on show are worked out.

    `every` holds the keys of all rows, and `keys` those that pass the filter, in their order. Sort ranks and search
    texts are cached by row key until `forget` is called; a new sort also drops the ranks.
    """

    def __init__(self, columns: Sequence[SheetColumn], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.columns = tuple(columns)
        self.keys: list[Any] = []
        self.every: Sequence[Any] = ()
        self.words: list[str] = []
        self.sorted_by: SheetColumn | None = None
        self._descending = False
        self._ranks: dict[Any, Any] = {}
        self._searched: dict[Any, str] = {}

    def cells(self, key: Any) -> Mapping[str, str]:
        """The row as it is copied."""
        raise NotImplementedError

    def shown(self, key: Any, column: SheetColumn) -> str:
        return self.cells(key).get(column.name, "")

    def rank(self, key: Any, column: SheetColumn) -> Any:
        """Return the value by which a row is sorted in a column."""
        text = self.shown(key, column)
        try:
            return 0, float(text.replace(",", ".")) if column.numeric else 0.0, natural_sort_key(text)
        except ValueError:
            return 1, 0.0, natural_sort_key(text)

    def longest(self, column: SheetColumn) -> str:
        """A text that the column should have room for."""
        return Mileage(888_888.888).text() if column.numeric and not column.unit else ""

    def searchable(self, key: Any) -> str:
        return " ".join(self.shown(key, column) for column in self.columns)

    def admitted(self) -> Sequence[Any]:
        """The keys that pass any other filter than the words."""
        return self.every

    def forget(self, keys: Sequence[Any] | None = None) -> None:
        """Drop what is remembered about rows that have changed, or about all."""
        for known in self._ranks, self._searched:
            for key in list(known) if keys is None else keys:
                known.pop(key, None)

    def search(self, text: str) -> None:
        self.words = text.casefold().split()
        self.arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.sorted_by = self.columns[column] if column >= 0 else None
        self._descending = order is Qt.SortOrder.DescendingOrder
        self._ranks.clear()
        self.arrange()

    def arrange(self) -> None:
        """Filter and sort the rows anew, and tell the view."""
        keys = list(self.admitted())
        if self.words:
            self._searched.update({key: self.searchable(key).casefold() for key in keys if key not in self._searched})
            for word in self.words:
                other = word.replace(",", ".")  # a number is searched for as it is shown
                keys = [key for key in keys if word in self._searched[key] or other in self._searched[key]]
        if column := self.sorted_by:
            self._ranks.update({key: self.rank(key, column) for key in keys if key not in self._ranks})
            keys.sort(key=self._ranks.__getitem__, reverse=self._descending)
        if keys != self.keys:
            self.beginResetModel()
            self.keys = keys
            self.endResetModel()
        elif keys:
            self.dataChanged.emit(self.index(0, 0), self.index(len(keys) - 1, len(self.columns) - 1))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation is Qt.Orientation.Vertical:
            return section + 1
        column = self.columns[section]
        return f"{tr(column.label)}, {column.unit}" if column.unit else tr(column.label)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        key, column = self.keys[index.row()], self.columns[index.column()]
        if role == Role.DisplayRole:
            return _with_mark(in_house_style(self.shown(key, column)), column)
        if role == Role.EditRole:
            return _with_mark(self.cells(key).get(column.name, ""), column)
        if role == Role.ToolTipRole and len(text := self.shown(key, column)) > _LONG:
            return tooltip(text)
        if role == Role.TextAlignmentRole and column.numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None


class TextRowModel(RowModel):
    """Fixed rows, each a mapping from column names to text. A row's key is its number."""

    _rows: Sequence[Mapping[str, str]] = ()

    def show_rows(self, rows: Sequence[Mapping[str, str]]) -> None:
        self._rows, self.every = rows, range(len(rows))
        self.forget()
        self.arrange()

    def cells(self, key: Any) -> Mapping[str, str]:
        return self._rows[int(key)]
