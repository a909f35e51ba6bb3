"""The fixes on a finding's card, each with what it clears and causes."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QEnterEvent, QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from lineside.design.fixes.fix import Fix, Fixes
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.project import Project
from lineside.rules.book import book_named
from lineside.ui.messages import FoldButton, plain_label, tooltip

_NAMED = 2  # findings on a line; the tooltip has them all
_FIRST = 3  # fixes on a card that is not opened
_BY_KEY = Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason


def findings_text(findings: Sequence[Finding], project: Project) -> str:
    """Return the first few findings, each by its subject and its rule's title, and how many more there are."""
    book = book_named(project.rules)
    names = list(dict.fromkeys(f"{finding.object}: {book.rules[finding.rule].label}" for finding in findings))
    if len(names) <= _NAMED:
        return "; ".join(names)
    return tr("{findings} and {count} more", findings="; ".join(names[:_NAMED]), count=len(names) - _NAMED)


class FixButton(QFrame):
    """A clickable frame for one fix. It is no push button, since its text must wrap."""

    pointed = Signal(object)  # its fix, or None when it is left
    chosen = Signal(object)

    def __init__(self, fix: Fix) -> None:
        super().__init__()
        self.fix = fix
        self.setProperty("role", "fix")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        named = partial(findings_text, project=fix.project)
        others = [finding for finding in fix.causes if finding.status is not Status.FAIL]
        lines = [(fix.text, "heading"), (tr("Clears {findings}.", findings=named(fix.clears)), "muted")]
        if fix.breaks:
            lines.append((tr("Breaks {findings}.", findings=named(fix.breaks)), "problem"))
        if review := [finding for finding in others if finding.status is Status.REVIEW]:
            lines.append((tr("To review afterwards: {findings}.", findings=named(review)), "muted"))
        if unchecked := [finding for finding in others if finding.status is Status.NOT_CHECKED]:
            lines.append((tr("Not checked afterwards: {findings}.", findings=named(unchecked)), "problem"))
        lines += [(note, "problem") for note in fix.lapses]
        if not fix.causes and not fix.lapses:
            lines[1] = tr("Clears {findings}, and causes nothing new.", findings=named(fix.clears)), "muted"
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 4)
        layout.setSpacing(1)
        for text, role in lines:
            label = plain_label(text, role=role, wrap=True)
            label.setMinimumWidth(1)
            layout.addWidget(label)
        self.setAccessibleName(" ".join(text for text, _ in lines))
        told = partial(_told, fix.project)
        whole = [tr("Click to apply it. It clears:"), *map(told, fix.clears)]
        whole += [tr("It causes:"), *map(told, fix.causes)] if fix.causes else []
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


def _told(project: Project, finding: Finding) -> str:
    rule = book_named(project.rules).rules[finding.rule]
    return f"{finding.status.label} · {finding.object} · {rule.label}: {finding.message}"


class FixList(QWidget):
    """The fix buttons on one finding's card. Those that break more than they cure are folded away."""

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
        self._opened = False
        self.harmful = FoldButton()
        self.harmful.clicked.connect(lambda: self.show_fixes(self.found, opened=self._opened))
        self._rows.addWidget(self.harmful)
        self.hide()

    def show_fixes(self, found: Fixes | None, *, opened: bool) -> None:
        """Show the fixes, or the first few unless the card is opened. None means that they are being worked out."""
        if found is not self.found:
            self.harmful.setChecked(False)
        every = found.offered if found else ()
        offered = [fix for fix in every if not fix.does_more_harm]
        harmful = [fix for fix in every if fix.does_more_harm]
        first = offered if opened else offered[:_FIRST]
        shown = first + harmful if self.harmful.isChecked() else first
        self.harmful.setText(tr("Fixes that break more: {count}", count=len(harmful)))
        self.harmful.setVisible(bool(harmful))
        if [id(button.fix) for button in self.buttons] != list(map(id, shown)):
            self._fill(shown)
        self.found, self._opened = found, opened
        notes = [found.conflict if found else tr("Looking for fixes…")]
        if len(first) < len(offered):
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
            self._rows.insertWidget(-1 if button.fix.does_more_harm else number, button)
            self.setTabOrder(self.buttons[number - 1] if number else self._card, button)
            button.pointed.connect(self.pointed)
            button.chosen.connect(self.chosen)
            button.show()
