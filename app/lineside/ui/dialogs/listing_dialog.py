"""The base of dialogs that list rows, with buttons that act on the chosen ones."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from lineside.language import tr
from lineside.ui.messages import plain_label, tooltip

T = TypeVar("T")


class ListingDialog(QDialog, Generic[T]):
    """A dialog with a table whose rows each stand for a value of type `T`."""

    def __init__(self, parent: QWidget, title: str, columns: dict[str, int]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(980, 560)
        self._values: list[T] = []
        self._needs: list[tuple[QPushButton, Callable[[list[T]], object]]] = []
        self.top, self._buttons = QHBoxLayout(), QHBoxLayout()
        self.summary = plain_label(role="muted", wrap=True)
        self.rows = QTreeWidget()
        self.rows.setRootIsDecorated(False)
        self.rows.setWordWrap(True)
        self.rows.setAccessibleName(title)
        self.rows.setHeaderLabels(list(columns))
        self.rows.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        for number, width in enumerate(columns.values()):
            self.rows.setColumnWidth(number, width)
        self.rows.itemSelectionChanged.connect(self.enable_buttons)
        close = self.close_button = QPushButton(tr("Close"), autoDefault=False)
        close.clicked.connect(self.reject)
        self._buttons.addStretch()
        self._buttons.addWidget(close)
        layout = QVBoxLayout(self)
        layout.addLayout(self.top)
        layout.addWidget(self.rows, 1)
        self.below = QVBoxLayout()
        layout.addLayout(self.below)
        layout.addWidget(self.summary)
        layout.addLayout(self._buttons)

    @property
    def chosen(self) -> list[T]:
        return [self._values[item.data(0, Qt.ItemDataRole.UserRole)] for item in self.rows.selectedItems()]

    def button(self, text: str, act: Callable[[], object], needs: Callable[[list[T]], object]) -> QPushButton:
        """Add and return a button that calls `act`, and is enabled while `needs` is true of the chosen values."""
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: act())
        self._buttons.insertWidget(len(self._needs), button)
        self._needs.append((button, needs))
        return button

    def fill(self, rows: Sequence[tuple[T, Sequence[str]]]) -> None:
        """Replace the rows, each a value and its texts. The selection and the scrolling are kept."""
        chosen, scrolled = self.chosen, self.rows.verticalScrollBar().value()
        self.rows.clear()
        self._values = [value for value, _ in rows]
        for number, (value, texts) in enumerate(rows):
            item = QTreeWidgetItem(self.rows, list(texts))
            item.setData(0, Qt.ItemDataRole.UserRole, number)
            for column, text in enumerate(texts):
                item.setToolTip(column, tooltip(text))
            item.setSelected(value in chosen)
        self.rows.doItemsLayout()
        self.rows.verticalScrollBar().setValue(scrolled)
        self.enable_buttons()

    def run(self) -> None:
        self.exec()
        self.deleteLater()

    def enable_buttons(self) -> None:
        """Enable the buttons that can act now."""
        for button, needs in self._needs:
            button.setEnabled(bool(needs(self.chosen)))
