"""A widget for any field, so that forms follow from the declarations."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QSizePolicy, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.fields import Field, FieldType, Value
from lineside.reports.choice_text import choice_text
from lineside.ui.messages import caption, plain_label, tooltip
from lineside.ui.value_text import field_label


class ChoiceBox(QComboBox):
    """A combo box that may be narrower than its entries, and leaves the mouse wheel to scroll the panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def offer(self, entries: Sequence[tuple[str, object]]) -> None:
        """Set the entries, each a text and its data. What was chosen stays so, if it is still on offer."""
        if [(self.itemText(row), self.itemData(row)) for row in range(self.count())] != list(entries):
            earlier = self.currentData()
            self.clear()
            for text, data in entries:
                self.addItem(text, data)
            self.setCurrentIndex(max(self.findData(earlier), 0))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class FieldEditor(QWidget):
    """A caption over an input. `edited` comes only from the user, when they are done."""

    edited = Signal()

    def __init__(self, field: Field) -> None:
        super().__init__()
        self.field = field
        self._shown = ""
        self.input: QCheckBox | ChoiceBox | QLineEdit
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        if field.type is FieldType.FLAG:
            self.input = QCheckBox(caption(tr(field.label)))
            self.input.clicked.connect(self.edited)
        else:
            label = plain_label(field_label(field), role="muted", wrap=True)
            layout.addWidget(label, 1, Qt.AlignmentFlag.AlignBottom)
            if field.type is FieldType.CHOICE:
                self.input = ChoiceBox()
                self.offer([str(choice) for choice in field.choices])
                self.input.activated.connect(self.edited)
            else:
                self.input = QLineEdit()
                self.input.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                self.input.setPlaceholderText(field.shown(field.default))
                self.input.editingFinished.connect(self._finished)
        if field.type is not FieldType.FLAG:  # the style makes a choice and a text box differently high
            self.input.setFixedHeight(self.fontMetrics().height() + 9)
        self.input.setObjectName(field.name)
        self.input.setAccessibleName(field_label(field))
        self.input.setToolTip(tooltip(tr(field.description) if field.description else ""))
        layout.addWidget(self.input)
        self.setFocusProxy(self.input)

    def offer(self, names: Sequence[str]) -> None:
        """Set the entries of a choice, or the completions of a text."""
        if isinstance(self.input, ChoiceBox):
            worded = choice_text if self.field.choices else str
            none = [] if self.field.required or self.field.default else [(tr("Not given"), "")]
            self.input.offer([*none, *((worded(name), name) for name in names)])
        elif isinstance(self.input, QLineEdit):
            completer = QCompleter(list(names), self.input)  # the input deletes the one that it had
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            self.input.setCompleter(completer)

    def text(self) -> str:
        """Return the input as text that the field can parse."""
        if isinstance(self.input, QCheckBox):
            return self.field.text(self.input.isChecked())
        return str(self.input.currentData() or "") if isinstance(self.input, ChoiceBox) else self.input.text()

    def value(self) -> Value:
        return self.field.parse(self.text())

    def show_value(self, value: Value, *, force: bool = True) -> None:
        """Show a value. Unless forced, text that is being typed is left alone."""
        text = self.field.shown(value)
        if isinstance(self.input, QCheckBox):
            self.input.setChecked(bool(value))
        elif isinstance(self.input, ChoiceBox):
            self.input.setCurrentIndex(self.input.findData(text))
        elif (force or text != self._shown) and text != self.input.text():
            self.input.setText(text)
            self.input.setCursorPosition(0)
        self._shown = text

    @property
    def is_changed(self) -> bool:
        return self.text() != self._shown

    def _finished(self) -> None:
        if self.is_changed:
            self.edited.emit()
