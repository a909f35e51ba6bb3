"""Labels, tooltips and message boxes that show the user's text as it is, and never read it as markup."""

import html
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QSizePolicy, QToolButton, QWidget

from lineside.language import tr


def plain_label(text: str = "", *, role: str = "", wrap: bool = False) -> QLabel:
    """Return a label for plain text.

    `role` picks a look from the theme's style sheet: title, heading, muted or problem.
    """
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("role", role)
    return label


class ElidedLabel(QLabel):
    """A label for one line of plain text, which ends in an ellipsis if it lacks room. See `plain_label` for `role`."""

    def __init__(self, *, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, _event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


class FoldButton(QToolButton):
    """A line with an arrow, which is checked while what it stands for is unfolded."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setCheckable(True)
        self.setAutoRaise(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(10, 10))
        self.toggled.connect(self._turn_arrow)
        self._turn_arrow(False)

    def _turn_arrow(self, is_unfolded: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_unfolded else Qt.ArrowType.RightArrow)


def tooltip(text: str) -> str:
    """Return plain text as a tooltip, escaped and with its line breaks kept."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def caption(text: str) -> str:
    """Escape text for a menu or a button, where & would mark a shortcut."""
    return text.replace("&", "&&")


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Lineside", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def choose(parent: QWidget, text: str, keep: str, lose: str, neither: str) -> Literal["keep", "lose"] | None:
    """Ask about work that could be lost, and return "keep", "lose" or None. Enter keeps it, and Escape does neither."""
    box = message_box(parent, QMessageBox.Icon.Warning, text)
    keeping = box.addButton(keep, QMessageBox.ButtonRole.AcceptRole)
    losing = box.addButton(lose, QMessageBox.ButtonRole.DestructiveRole)
    box.addButton(neither, QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(keeping)
    box.exec()
    box.deleteLater()
    if box.clickedButton() is keeping:
        return "keep"
    return "lose" if box.clickedButton() is losing else None


def confirm(parent: QWidget, text: str, action: str, refusal: str = "") -> bool:
    """Return whether the user agrees to an action that loses work or bears a risk. Enter and Escape both refuse."""
    box = message_box(parent, QMessageBox.Icon.Warning, text)
    agreeing = box.addButton(action, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton(refusal or tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is agreeing


def show_problem(parent: QWidget | None, text: str) -> None:
    box = message_box(parent, QMessageBox.Icon.Warning, text)
    box.exec()
    box.deleteLater()


def sentence(text: str) -> str:
    """Capitalise an error's text, which may have been written to follow a file's name."""
    first = text.split(" ", 1)[0]
    return text[0].upper() + text[1:] if first.isalpha() else text
