"""One finding in the side panel."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPixmap
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QPushButton, QVBoxLayout

from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.rules.book import Rule
from lineside.ui.icons import status_icon
from lineside.ui.messages import caption, plain_label
from lineside.ui.panels.fix_list import FixList
from lineside.ui.theme import Theme, theme
from lineside.ui.value_text import against_limit, margin_text


class CardButton(NamedTuple):
    """The text and the action of a button on a finding's card."""

    text: str
    act: Callable[[], object]


class StatusLabel(QFrame):
    """A status as an icon and a word, never as a colour alone."""

    def __init__(self) -> None:
        super().__init__()
        self.icon, self.word = QLabel(), plain_label(role="heading")
        self._shown: object = None
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.icon)
        layout.addWidget(self.word, 1)

    def show_status(self, status: Status | None, text: str = "") -> None:
        self.word.setText(text or (status.label if status else tr("Checking…")))
        if self._shown != (status, theme()):
            self._shown = status, theme()
            self.icon.setPixmap(_pixmap(status, theme(), self.devicePixelRatioF()))
            self.word.setStyleSheet(f"color: {theme().status(status)};")


@lru_cache(maxsize=32)
def _pixmap(status: Status | None, _colours: Theme, ratio: float) -> QPixmap:
    return status_icon(status).pixmap(QSize(18, 18), ratio)


class ClickableCard(QFrame):
    """A frame that stands for a finding, and sends it on a click, Enter or Space."""

    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.finding: Finding | None = None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.finding:
            self.clicked.emit(self.finding)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.finding:
            self.clicked.emit(self.finding)
        else:
            super().keyPressEvent(event)


class FindingCard(ClickableCard):
    """The card that shows one finding, with its fixes and buttons.

    A click opens the rule's explanation. Another, or the button, goes to the cause.
    """

    def __init__(self) -> None:
        super().__init__()
        self.status, self.rule = StatusLabel(), plain_label(role="muted")
        self.title, self.figures = plain_label(role="heading", wrap=True), plain_label(wrap=True)
        self.message, self.explanation = plain_label(wrap=True), plain_label(role="muted", wrap=True)
        self.buttons: list[QPushButton] = []
        self._offers: Sequence[CardButton] = ()
        self._look: object = None
        second = QHBoxLayout()
        second.addWidget(self.status)
        second.addStretch()
        second.addWidget(self.rule)
        self._row = QGridLayout()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(7, 4, 7, 5)
        layout.setSpacing(2)
        for label in self.title, self.figures, self.message, self.explanation:
            label.setMinimumWidth(1)  # a long name must not widen the panel
            layout.addWidget(label)
        layout.insertLayout(1, second)
        self.fixes = FixList(self)
        layout.addWidget(self.fixes)
        layout.addLayout(self._row)

    def show_finding(
        self,
        finding: Finding,
        rule: Rule,
        offers: Sequence[CardButton],
        *,
        opened: bool,
        own: bool,
        is_stale: bool = False,
    ) -> None:
        """Fill the card. `own` is false for a finding on another object. A stale one is greyed, and gives no status."""
        self.finding, self._offers = finding, offers
        title = tr(rule.title) if own else f"{finding.object}: {tr(rule.title)}"
        figures = " · ".join(filter(None, [against_limit(finding), margin_text(finding)]))
        status, captions = None if is_stale else finding.status, [offer.text for offer in offers]
        says_why = opened or finding.status is not Status.PASS or finding.topic is Topic.VISIBILITY
        name, has_figures = f"{finding.rule} · {finding.level}", finding.measured is not None
        explanation = tr(rule.explanation) if opened else ""
        look = status, name, title, figures, has_figures, finding.message, says_why, explanation, captions, theme()
        if look == self._look:  # as most are from one step of a drag to the next
            return
        self._look = look
        self.setEnabled(not is_stale)
        self.status.show_status(status)
        self.rule.setText(name)
        self.title.setText(title)
        self.figures.setText(figures.replace("km/h", "km/\u2060h"))  # or a line may end inside the unit
        self.figures.setVisible(has_figures)
        self.message.setText(finding.message)
        self.message.setVisible(says_why)
        self.explanation.setText(explanation)
        self.explanation.setVisible(opened)
        self.setAccessibleName(f"{self.status.word.text()}. {title}. {finding.message}")
        while len(self.buttons) < len(offers):
            button, index = QPushButton(), len(self.buttons)
            button.setAutoDefault(True)
            button.clicked.connect(lambda _=False, index=index: self._offers[index].act())
            self._row.addWidget(button, *divmod(index, 2))
            self.setTabOrder(self.buttons[-1] if self.buttons else self, button)
            self.buttons.append(button)
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(offers))
            if index < len(offers):
                button.setText(caption(offers[index].text))
