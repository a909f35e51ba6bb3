"""The side panel's list: a card for each open finding, and then lines that the others are folded into."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.rules.book import rule_order
from lineside.ui.messages import FoldButton
from lineside.ui.panels.finding_card import FindingCard

Slot = tuple[int, str, int]  # an object's id, a rule, and which of that rule's findings on the object


class CardList(QWidget):
    """Cards for the open findings, a folded line for each topic's passes, and one for lesser matters on other objects.

    Widgets are reused, which keeps a drag smooth and the focus in place.
    """

    clicked = Signal(object)
    fix_pointed = Signal(object)
    fix_chosen = Signal(object)
    folded = Signal()  # a line was opened or closed

    def __init__(self, show_card: Callable[[FindingCard, Finding], None]) -> None:
        super().__init__()
        self._show_card = show_card
        self._cards: list[FindingCard] = []
        self._order: list[QWidget] = []
        self._slots: list[Slot] = []  # of the cards above the folded lines, from the top
        self.folds: dict[Topic | None, FoldButton] = {key: FoldButton(self) for key in (None, *Topic)}
        for fold in self.folds.values():
            fold.hide()
            fold.clicked.connect(self.folded)
        self._list = QVBoxLayout(self)
        self._list.setContentsMargins(0, 0, 0, 0)
        self._list.setSpacing(3)

    @property
    def cards(self) -> list[FindingCard]:
        """The cards on show, from the top."""
        return [widget for widget in self._order if isinstance(widget, FindingCard)]

    def start_afresh(self) -> None:
        """Fold everything and forget the order, for another object."""
        self._slots = []
        for fold in self.folds.values():
            fold.setChecked(False)

    def show_findings(self, findings: Sequence[Finding], lesser: Sequence[Finding], *, keep_order: bool) -> None:
        """Show findings, which come worst first, and fold away the passes and `lesser`.

        With `keep_order`, as in a drag, a card keeps its place even if it now passes, and a new one comes last.
        """
        by_slot: dict[Slot, Finding] = {}
        for finding in findings:
            slot = finding.object_id, finding.rule, 0
            while slot in by_slot:
                slot = slot[0], slot[1], slot[2] + 1
            by_slot[slot] = finding
        problems = [slot for slot, finding in by_slot.items() if finding.status is not Status.PASS]
        self._slots = list(dict.fromkeys([*self._slots, *problems])) if keep_order else problems
        entries: list[Finding | FoldButton] = [by_slot.pop(slot) for slot in self._slots if slot in by_slot]
        groups: dict[Topic | None, list[Finding]] = {key: [] for key in self.folds}
        groups[None] += lesser
        for finding in by_slot.values():
            groups[finding.topic].append(finding)
        for topic, group in groups.items():
            if group:
                fold, count = self.folds[topic], len(group)
                if topic:
                    fold.setText(tr("{topic}: {count} passed", topic=topic.label, count=count))
                else:
                    fold.setText(tr("Open on other objects: {count}", count=count))
                entries.append(fold)
                if fold.isChecked():
                    entries += sorted(group, key=lambda finding: (finding.object_id, rule_order(finding.rule)))
        self._fill(entries)

    def _fill(self, entries: Sequence[Finding | FoldButton]) -> None:
        order: list[QWidget] = []
        spare = iter(self._cards[:])
        for entry in entries:
            if isinstance(entry, FoldButton):
                order.append(entry)
            else:
                card = next(spare, None) or self._new_card()
                self._show_card(card, entry)
                order.append(card)
        if order != self._order:
            self._arrange(order)

    def _new_card(self) -> FindingCard:
        self._cards.append(card := FindingCard())
        card.clicked.connect(self.clicked)
        card.fixes.pointed.connect(self.fix_pointed)
        card.fixes.chosen.connect(self.fix_chosen)
        return card

    def _arrange(self, order: list[QWidget]) -> None:
        for widget in self._order:
            if widget not in order:
                self._list.removeWidget(widget)
                widget.hide()
        for index, widget in enumerate(order):
            if self._list.indexOf(widget) != index:
                self._list.removeWidget(widget)
                self._list.insertWidget(index, widget)
                widget.show()
        self._order = order
