"""How cells are typed in: in place, and in the dialog that adds a row."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from lineside.formats.tabular.tables import TextRow
from lineside.language import tr
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.panels.mileage_hint import MileageHint
from lineside.ui.tables.model import Index
from lineside.ui.tables.sheet_model import SheetModel, word


def _input(choices: Sequence[str], parent: QWidget) -> QWidget:
    if not choices:
        return QLineEdit(parent)
    box = QComboBox(parent)
    for choice in choices:
        box.addItem(word(choice), choice)
    return box


def _text_of(widget: QWidget) -> str:
    return str(widget.property("currentData" if isinstance(widget, QComboBox) else "text") or "")


class CellDelegate(QStyledItemDelegate):
    """Edits a cell in place, with a drop-down list where it has choices and a line of text elsewhere."""

    def __init__(self, rows: SheetModel) -> None:
        super().__init__(rows)
        self._rows = rows

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        rows = self._rows
        key, column = rows.keys[index.row()], rows.columns[index.column()]
        editor = _input(rows.choices(key, column), parent)
        MileageHint.attach(editor, partial(rows.reading, column.name, rows.cells(key).get("track", "")))
        if isinstance(editor, QComboBox):
            editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Qt.ItemDataRole.EditRole)
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findData(text))
        else:
            editor.setProperty("text", text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, _text_of(editor))


class AddRowDialog(FormDialog):
    """A form with an input for each column that is not derived. It adds the row as one undo step."""

    def __init__(self, parent: QWidget, rows: SheetModel, track: str) -> None:
        self._step = tr("{table}: add a row", table=tr(rows.sheet.title))
        super().__init__(parent, self._step, tr("Add"))
        self._rows = rows
        self.inputs: dict[str, QWidget] = {}
        form = QFormLayout()
        self.body.addLayout(form)
        for number, column in enumerate(rows.columns):
            if not column.derived:
                self.inputs[column.name] = _input(column.choices, self)
                MileageHint.attach(self.inputs[column.name], partial(self._reading, column.name))
                form.addRow(rows.headerData(number, Qt.Orientation.Horizontal), self.inputs[column.name])
        self.inputs["track"].setProperty("text", track)
        list(self.inputs.values())[1].setFocus()

    def _reading(self, column: str, text: str) -> str:
        return self._rows.reading(column, _text_of(self.inputs["track"]).strip(), text)

    def apply(self) -> None:
        session, track = self._rows.session, _text_of(self.inputs["track"]).strip()
        cells = {name: self._rows.typed(name, track, _text_of(widget)) for name, widget in self.inputs.items()}
        row = TextRow(tr("The new row"), cells)
        session.edit(self._step, self._rows.sheet.changed(session.project, [(None, row)]))
