"""The fixes on a finding's card, each with what it clears and causes."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QEnterEvent, QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from lineside.design.fixes.fix import Fix, Fixes
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.ui.messages import plain_label, tooltip

_NAMED = 3  # findings on a line; the tooltip has them all
_FIRST = 3  # fixes on a card that is not opened
_BY_KEY = Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason


def findings_text(findings: Sequence[Finding]) -> str:
    """Return the first few findings, each by its subject and rule, and how many more there are."""
    names = list(dict.fromkeys(f"{finding.object} ({finding.rule})" for finding in findings))
    if len(names) <= _NAMED:
        return ", ".join(names)
    return tr("{findings} and {count} more", findings=", ".join(names[:_NAMED]), count=len(names) - _NAMED)


class FixButton(QFrame):
    """A clickable frame for one fix. It is no push button, since its text must wrap."""

    pointed = Signal(object)  # its fix, or None when it is left
    chosen = Signal(object)

    def __init__(self, fix: Fix) -> None:
        super().__init__()
        self.fix = fix
        self.setProperty("role", "fix")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        others = [finding for finding in fix.causes if finding.status is not Status.FAIL]
        lines = [(fix.text, "heading"), (tr("Clears {findings}.", findings=findings_text(fix.clears)), "muted")]
        if fix.breaks:
            lines.append((tr("Breaks {findings}.", findings=findings_text(fix.breaks)), "problem"))
        if review := [finding for finding in others if finding.status is Status.REVIEW]:
            lines.append((tr("To review afterwards: {findings}.", findings=findings_text(review)), "muted"))
        if unchecked := [finding for finding in others if finding.status is Status.NOT_CHECKED]:
            lines.append((tr("Not checked afterwards: {findings}.", findings=findings_text(unchecked)), "problem"))
        lines += [(note, "problem") for note in fix.lapses]
        if not fix.causes and not fix.lapses:
            lines[1] = tr("Clears {findings}, and causes nothing new.", findings=findings_text(fix.clears)), "muted"
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 4)
        layout.setSpacing(1)
        for text, role in lines:
            label = plain_label(text, role=role, wrap=True)
            label.setMinimumWidth(1)
            layout.addWidget(label)
        self.setAccessibleName(" ".join(text for text, _ in lines))
        whole = [tr("Click to apply it. It clears:"), *map(_told, fix.clears)]
        whole += [tr("It causes:"), *map(_told, fix.causes)] if fix.causes else []
        self.setToolTip(tooltip("\n".join(whole)))

    def enterEvent(self, _event: QEnterEvent) -> None:
        self.pointed.emit(self.fix)

    def leaveEvent(self, _event: QEvent) -> None:
        self.pointed.emit(None)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in _BY_KEY:
            self.pointed.emit(self.fix)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.pointed.emit(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rect().contains(event.position().toPoint()):
            self.chosen.emit(self.fix)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.chosen.emit(self.fix)
        else:
            super().keyPressEvent(event)


def _told(finding: Finding) -> str:
    return f"{finding.status.label} · {finding.object} · {finding.rule}: {finding.message}"


class FixList(QWidget):
    """The fix buttons on one finding's card."""

    pointed = Signal(object)
    chosen = Signal(object)

    def __init__(self, card: QWidget) -> None:
        super().__init__(card)
        self._card = card
        self.buttons: list[FixButton] = []
        self.found: Fixes | None = None
        self.note = plain_label(role="muted", wrap=True)
        self.note.setMinimumWidth(1)
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(0, 2, 0, 2)
        self._rows.setSpacing(3)
        self._rows.addWidget(self.note)
        self.hide()

    def show_fixes(self, found: Fixes | None, *, opened: bool) -> None:
        """Show the fixes, or the first few unless the card is opened. None means that they are being worked out."""
        offered = list(found.offered if found else ())
        shown = offered if opened else offered[:_FIRST]
        if [id(button.fix) for button in self.buttons] != list(map(id, shown)):
            self._fill(shown)
        self.found = found
        notes = [found.conflict if found else tr("Looking for fixes…")]
        if len(shown) < len(offered):
            notes.append(tr("Click the finding for more fixes."))
        self.note.setText(" ".join(filter(None, notes)))
        self.note.setVisible(bool(self.note.text()))
        self.show()

    def withdraw(self) -> None:
        self._fill([])
        self.found = None
        self.hide()

    def _fill(self, shown: Sequence[Fix]) -> None:
        for button in self.buttons:
            button.blockSignals(True)
            if button.hasFocus():  # or Qt would hand the focus to the next fix, and so preview it
                self._card.setFocus()
            button.hide()
            self._rows.removeWidget(button)
            button.deleteLater()
        self.buttons = [FixButton(fix) for fix in shown]
        for number, button in enumerate(self.buttons):
            self._rows.insertWidget(number, button)
            self.setTabOrder(self.buttons[number - 1] if number else self._card, button)
            button.pointed.connect(self.pointed)
            button.chosen.connect(self.chosen)
            button.show()
