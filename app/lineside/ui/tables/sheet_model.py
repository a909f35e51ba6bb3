"""A sheet of the open project as a table's model. Each change is one undo step."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from lineside.design.typed_places import coordinates_in, place_on_track
from lineside.errors import InputError
from lineside.formats.tabular.sheets.sheet import EditableSheet, SheetColumn
from lineside.formats.tabular.tables import TextRow, clean_cell
from lineside.language import phrase, tr
from lineside.model.mileage import as_typed, parse_mileage
from lineside.model.project import Project
from lineside.reports.choice_text import choice_text
from lineside.ui.session import Session
from lineside.ui.tables.model import Index, Role, RowModel, natural_sort_key
from lineside.ui.value_text import place_text

_WORDS = {
    "yes": phrase("Yes"),
    "no": phrase("No"),
    "main": phrase("Main line"),
    "siding": phrase("Siding"),
    "stabling": phrase("Stabling"),
    "reversal": phrase("Reversal"),
    "main+reversal": phrase("Main line and reversal"),
    "both": phrase("Both directions"),
    "single": phrase("Single"),
}
_PLACES = "mileage", "end", "from", "to", "back"  # the columns that hold a mileage on the row's track
_NEW_LABELS = "start_mileage", "ahead"  # and those that give the track one
_LOCKED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_OPEN = _LOCKED | Qt.ItemFlag.ItemIsEditable
_REMEMBERED = 500  # rows; a few screens


def word(choice: str) -> str:
    return tr(_WORDS[choice]) if choice in _WORDS else choice_text(choice)


class SheetModel(RowModel):
    """The editable model of one sheet. It shows `project`, which falls behind the session's while the table is hidden.

    Cells are cached by row key. The cache is emptied when `catch_up` finds a change in what the sheet reads, and when
    it outgrows a few screens.
    """

    answered = Signal(str)  # why a change was refused; empty if it was made

    def __init__(self, session: Session, sheet: EditableSheet[Any], parent: QObject) -> None:
        super().__init__(sheet.columns, parent)
        self.session, self.sheet = session, sheet
        self.project = Project("", "", {})
        self._cells: dict[Any, Mapping[str, str]] = {}

    def clear(self) -> None:
        self.every, self.project = (), Project("", "", {})
        self.arrange()

    def catch_up(self) -> None:
        earlier, self.project = self.project, self.session.project
        if earlier is not self.project and self.follow(earlier):
            self._cells.clear()
            self.arrange()

    def follow(self, earlier: Project) -> bool:
        """Bring `every` up to date. False if nothing that the rows show has changed."""
        parts = "tracks", "settings", "join_corrections", *["objects"] * self.sheet.reads_objects
        if all(getattr(earlier, part) is getattr(self.project, part) for part in parts):
            return False
        self.every = self.sheet.keys(self.project)
        self.forget()
        return True

    def attempt(self, step: str, change: Callable[[Project], Project]) -> bool:
        """Make a change as one undo step named `step`. If it is refused, emit the reason and return False."""
        try:
            project = change(self.session.project)
        except InputError as error:
            self.answered.emit(str(error))
            return False
        self.answered.emit("")
        self.session.edit(step, project)
        return True

    def row_name(self, row: int) -> str:
        return tr("Row {row}", row=row + 1)

    def step_name(self, row: int, column: SheetColumn) -> str:
        track = self.cells(self.keys[row])["track"]
        return tr("{table}: change track {track}", table=tr(self.sheet.title), track=track)

    def choices(self, key: Any, column: SheetColumn) -> tuple[str, ...]:
        return column.choices

    def cells(self, key: Any) -> Mapping[str, str]:
        if key not in self._cells:
            if len(self._cells) > _REMEMBERED:
                self._cells.clear()
            self._cells[key] = self.sheet.cells(self.project, key)
        return self._cells[key]

    def shown(self, key: Any, column: SheetColumn) -> str:
        text = super().shown(key, column)
        return word(text) if column.choices else text

    def rank(self, key: Any, column: SheetColumn) -> Any:
        if column.name in ("mileage", "from", "to", "back") and (place := self.sheet.place(self.project, key)):
            return natural_sort_key(place.track), place.track, place.distance
        return super().rank(key, column)

    def flags(self, index: Index) -> Qt.ItemFlag:
        column = self.columns[index.column()]
        locked = column.derived or column.fixed or column.name not in self.cells(self.keys[index.row()])
        return _LOCKED if locked else _OPEN

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.BackgroundRole and self.flags(index) == _LOCKED:
            return QApplication.palette().brush(QPalette.ColorRole.Window)
        return super().data(index, role)

    def as_mileage(self, column: str, track: str, text: str) -> str:
        """Return the mileage abreast of coordinates that are given as a row's place. Any other text is unchanged."""
        project = self.session.project
        if column in _PLACES and track in project.tracks and coordinates_in(project, text):
            return str(project.mileage(place_on_track(project, track, text)))
        return text

    def typed(self, column: str, track: str, text: str) -> str:
        """Return what was typed in a column of a track's row, with the unit of a mileage settled."""
        text, tracks = self.as_mileage(column, track, clean_cell(text)), self.session.project.tracks
        if column in _NEW_LABELS:
            return as_typed(text)
        return as_typed(text, tracks[track].scale) if column in _PLACES and track in tracks else text

    def reading(self, column: str, track: str, text: str) -> str:
        """Return how a typed mileage is read. It is empty in any other column."""
        project, text = self.session.project, self.typed(column, track, text)
        if column in _NEW_LABELS:
            return parse_mileage(text).text()
        return place_text(project, project.position(track, text)) if column in _PLACES else ""

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        key, column = self.keys[index.row()], self.columns[index.column()]
        if value in (self.cells(key).get(column.name), self.data(index, Role.EditRole)):
            return True

        def change(project: Project) -> Project:
            text = self.typed(column.name, self.cells(key).get("track", ""), value)
            return self.sheet.changed(project, [(key, TextRow(self.row_name(index.row()), {column.name: text}))])

        return self.attempt(self.step_name(index.row(), column), change)
