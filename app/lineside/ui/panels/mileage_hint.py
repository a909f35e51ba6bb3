"""Shows how a typed mileage is read, before Enter is pressed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from lineside.errors import InputError

_ENDS_TYPING = QEvent.Type.FocusOut, QEvent.Type.Hide
_GAP = 24  # pixels between the typed text and a hint inside its box


class MileageHint(QLabel):
    """A label that floats by a text box while it is typed in. It takes no room, so no form shifts."""

    def __init__(self, box: QLineEdit, read: Callable[[str], str]) -> None:
        super().__init__(box)
        self._box, self._read = box, read
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setStyleSheet("background: palette(highlight); color: palette(highlighted-text); padding: 2px 6px")
        self.hide()
        box.textChanged.connect(self._show_reading)
        box.editingFinished.connect(self.hide)
        box.destroyed.connect(self.deleteLater)
        box.installEventFilter(self)

    @classmethod
    def attach(cls, box: QWidget, read: Callable[[str], str]) -> None:
        """Give a text box a hint. `read` words what a text means; if it raises `InputError`, none is shown."""
        if isinstance(box, QLineEdit):
            cls(box, read)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() in _ENDS_TYPING:
            self.hide()
        return False

    def _show_reading(self, text: str) -> None:
        try:
            reading = self._read(text) if self._box.isModified() and text.strip() else ""
        except InputError:
            reading = ""
        if not reading:
            self.hide()
            return
        box, window = self._box, self._box.window()
        if self.parent() is not window:
            self.setParent(window)
        self.setText(f"= {reading}")
        self.adjustSize()
        corner = box.mapTo(window, QPoint())
        below = corner.y() + box.height()
        top = below if below + self.height() <= window.height() else corner.y() - self.height()
        if box.fontMetrics().horizontalAdvance(text) + self.width() + _GAP < box.width():  # there it covers nothing
            self.move(corner + QPoint(box.width() - self.width() - 2, (box.height() - self.height()) // 2))
        else:
            self.move(max(min(corner.x(), window.width() - self.width()), 0), top)
        self.show()
        self.raise_()
