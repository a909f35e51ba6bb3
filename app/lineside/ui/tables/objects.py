"""The object table: every object of the project as an editable row, with its status."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox

from lineside.formats.survey.datasets.objects import KEYS
from lineside.formats.tabular.sheets.sheet import EditableSheet, SheetColumn
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Status
from lineside.model.kinds import KINDS
from lineside.model.project import Project
from lineside.ui.icons import status_icon
from lineside.ui.session import Session
from lineside.ui.tables.model import Index, Role, natural_sort_key
from lineside.ui.tables.object_sheet import choices_of
from lineside.ui.tables.pane import SheetPane
from lineside.ui.tables.sheet_model import SheetModel
from lineside.ui.value_text import subjects_text


class ObjectTableModel(SheetModel):
    """The object table's model. It adds each object's status, and a filter by kind."""

    def __init__(self, session: Session, sheet: EditableSheet[Any], parent: QObject) -> None:
        super().__init__(session, sheet, parent)
        self.kind = ""

    def follow(self, earlier: Project) -> bool:
        if earlier.tracks is not self.project.tracks:
            return super().follow(earlier)
        changes = self.project.objects.changes_since(earlier.objects)
        self.forget([item.id for pair in changes for item in pair if item])
        gone = {old.id for old, new in changes if old and not new}
        added = [new.id for old, new in changes if new and not old]
        if gone or added:
            self.every = sorted([key for key in self.every if key not in gone] + added)
        return bool(changes)

    def admitted(self) -> Sequence[int]:
        objects = self.project.objects
        return [key for key in self.every if objects[key].kind.name == self.kind] if self.kind else self.every

    def cells(self, key: int) -> Mapping[str, str]:
        return {**super().cells(key), "status": self._status(key) or ""}

    def shown(self, key: int, column: SheetColumn) -> str:
        if column.name == "status":
            if status := self._status(key):
                return status.label
            return tr("No findings") if self._is_known(key) else "…"
        return tr(self.project.objects[key].kind.label) if column.name == "kind" else super().shown(key, column)

    def longest(self, column: SheetColumn) -> str:
        texts = {
            "name": ["CD_Mo000_00"],
            "kind": [tr(kind.label) for kind in KINDS.values()],
            "status": [f"MM{status.label}" for status in Status],  # with room for the icon
        }
        return max(texts.get(column.name, [super().longest(column)]), key=len)

    def searchable(self, key: int) -> str:
        item = self.project.objects[key]
        texts = " ".join(value for value in vars(item).values() if isinstance(value, str))
        return f"{texts} {tr(item.kind.label)} {item.position.track} {self.project.mileage(item.position)}"

    def rank(self, key: int, column: SheetColumn) -> Any:
        item = self.project.objects[key]
        if column.name == "status":
            return status.rank if (status := self._status(key)) else len(Status)
        if column.name in ("track", "mileage", "end"):
            return natural_sort_key(item.position.track), item.position.track, item.span[column.name == "end"]
        value = tr(item.kind.label) if column.name == "kind" else item.value(column.name)
        if isinstance(value, float | int):
            return 0, value, ""
        return 1 if value else 2, 0, natural_sort_key(value or "")

    def row_name(self, row: int) -> str:
        return self.project.objects[self.keys[row]].name

    def step_name(self, row: int, column: SheetColumn) -> str:
        name = self.row_name(row)
        return tr("Move {name}", name=name) if column.name in ("track", "mileage") else tr("Change {name}", name=name)

    def choices(self, key: int, column: SheetColumn) -> tuple[str, ...]:
        field = self.project.objects[key].kind.field(column.name)
        return choices_of(field) if field else ()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DecorationRole and self.columns[index.column()].name == "status":
            return status_icon(status) if (status := self._status(self.keys[index.row()])) else None
        return super().data(index, role)

    def _is_known(self, key: int) -> bool:
        """Return whether an object's findings are in. Those of a preview are not about these rows."""
        return self.session.shown is self.project and self.session.findings_of(key) is not None

    def _status(self, key: int) -> Status | None:
        return self.session.status_of(key) if self._is_known(key) else None


class ObjectTable(SheetPane):
    """The object table's pane. Its selection and the views' follow each other."""

    placing_wanted = Signal()

    def __init__(self, session: Session, sheet: EditableSheet[Any]) -> None:
        self._objects = ObjectTableModel(session, sheet, session)
        super().__init__(self._objects)
        self.kinds = QComboBox()
        self.kinds.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.kinds.setAccessibleName(tr("Kind"))
        self.kinds.addItem(tr("All kinds"), "")
        session.book_changed.connect(self._offer_kinds)
        self.bar.insertWidget(0, self.kinds)
        self.kinds.currentIndexChanged.connect(self._show_kind)
        self._is_picking = False
        session.selection_changed.connect(self._follow_selection)
        session.changed.connect(self._follow_findings)
        self.rows.modelReset.connect(self._follow_selection)

    def catch_up(self) -> None:
        super().catch_up()
        self._follow_selection()
        self._follow_findings()

    def picked(self) -> None:
        keys, current = self.view.chosen_keys(), self.view.currentIndex()
        leader = self.rows.keys[current.row()] if current.isValid() else None
        self._is_picking = True
        try:
            self.session.select(sorted(keys, key=lambda key: key == leader))
        finally:
            self._is_picking = False
        super().picked()

    def add(self) -> None:
        self.placing_wanted.emit()

    def delete_rows(self) -> None:
        if items := [self.session.project.objects[key] for key in self.view.chosen_keys()]:
            step = tr("Delete {name}", name=subjects_text(items))
            self.rows.attempt(step, lambda project: edits.delete(project, (item.id for item in items)))

    def _offer_kinds(self) -> None:
        earlier = self.kinds.currentData()
        with QSignalBlocker(self.kinds):
            self.kinds.clear()
            self.kinds.addItem(tr("All kinds"), "")
            for kind in self.session.kinds:
                self.kinds.addItem(tr(kind.plural), kind.name)
            self.kinds.setCurrentIndex(max(self.kinds.findData(earlier), 0))
        if self.kinds.currentData() != earlier:
            self._show_kind()

    def _show_kind(self) -> None:
        self._objects.kind = self.kinds.currentData()
        kind = KINDS.get(self._objects.kind)
        for number, column in enumerate(self.rows.columns):
            general = column.derived or column.name in KEYS[:-1]
            applies = not kind or general or kind.field(column.name) or (column.name == "end" and kind.has_length)
            self.view.setColumnHidden(number, not applies)
        self.rows.arrange()
        self.view.fit_columns()

    def _follow_selection(self) -> None:
        if self.is_live and not self._is_picking and set(self.view.chosen_keys()) != set(self.session.selection):
            self.view.choose(self.session.selection)

    def _follow_findings(self) -> None:
        if self.is_live and self.session.shown is self.rows.project:
            self.view.viewport().update()
            column = self.rows.sorted_by
            editing = self.view.state() is self.view.State.EditingState
            if column and column.name == "status" and self.session.is_checked and not editing:
                self.rows.forget()
                self.rows.arrange()
