"""Asks for the receiver's port, and for the settings that go with it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QWidget

from lineside.errors import InputError
from lineside.language import tr
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.messages import plain_label
from lineside.ui.on_site.preferences import ANTENNA_HEIGHT, AVERAGING_TIME, BAUD_RATES, store, stored, stored_number
from lineside.ui.on_site.sources import port_names
from lineside.ui.panels.field_editor import FieldEditor


class SettingsDialog(FormDialog):
    """Asks for the antenna height and the time to average for, and stores them."""

    def __init__(self, parent: QWidget, title: str, accept: str) -> None:
        super().__init__(parent, title, accept)
        self.editors = {field.name: FieldEditor(field) for field in (ANTENNA_HEIGHT, AVERAGING_TIME)}
        row = QHBoxLayout()
        for editor in self.editors.values():
            editor.show_value(stored_number(editor.field))
            row.addWidget(editor)
        self.body.addLayout(row)
        advice = tr("Give the antenna’s height over the foot of its pole, or 0 if the receiver takes it off itself.")
        self.body.addWidget(plain_label(advice, role="muted", wrap=True))
        self.editors[ANTENNA_HEIGHT.name].setFocus(Qt.FocusReason.TabFocusReason)

    def apply(self) -> None:
        for name, value in [(name, editor.value()) for name, editor in self.editors.items()]:
            store(name, value)


class ConnectDialog(SettingsDialog):
    """Asks for a port and its baud rate too. Once accepted, `chosen` holds both."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tr("Connect a GNSS receiver"), tr("Connect"))
        self.chosen: tuple[str, int] | None = None
        self.port, self.baud_rate = QComboBox(), QComboBox()
        self.port.setEditable(True)
        self._names = {f"{name} – {text}" if text else name: name for name, text in port_names().items()}
        self.port.addItems(list(self._names))
        if last := stored("port"):
            self.port.setCurrentText(next((text for text, name in self._names.items() if name == last), last))
        self.baud_rate.addItems([str(rate) for rate in BAUD_RATES])
        self.baud_rate.setCurrentText(stored("baud_rate") or "9600")
        form = QFormLayout()
        form.addRow(tr("Port"), self.port)
        form.addRow(tr("Baud rate"), self.baud_rate)
        self.body.insertLayout(0, form)
        self.setTabOrder(self.port, self.baud_rate)
        self.setTabOrder(self.baud_rate, self.editors[ANTENNA_HEIGHT.name].input)
        self.port.setFocus()

    def apply(self) -> None:
        text = self.port.currentText().strip()
        if not text:
            raise InputError(tr("No port is chosen. Plug in or pair the receiver, and type its port, such as COM5."))
        super().apply()
        self.chosen = self._names.get(text, text), int(self.baud_rate.currentText())
        store("port", self.chosen[0])
        store("baud_rate", self.chosen[1])
