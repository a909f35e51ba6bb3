"""The side panel: the selected object's fields, and its findings by topic with the worst first."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from lineside.design.move_objects import followers
from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.rules.book import book_named
from lineside.rules.engine.report import worst_first
from lineside.ui.messages import plain_label
from lineside.ui.panels.finding_card import CardButton, FindingCard, StatusLabel
from lineside.ui.panels.object_form import ObjectForm
from lineside.ui.session import Session

_ALWAYS = Topic.VISIBILITY, Topic.SPACING, Topic.CATENARY
_TOPICS = list(Topic)


class SidePanel(QScrollArea):
    """The Object panel: a form and finding cards for the selected object.

    Features add buttons to the cards through `button_sources`, and widgets below them through `extras`.
    """

    cause_wanted = Signal(object)
    filled = Signal()
    fix_pointed = Signal(object)  # None when it is left
    fix_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.button_sources: list[Callable[[Finding], Iterable[CardButton]]] = []  # each may add buttons to a card
        self.other_subjects: list[Callable[[], tuple[str, str] | None]] = []  # a title and a note, with no object
        self.is_frozen: Callable[[], bool] = lambda: False  # it stays as it is while one of its fixes is previewed
        self._cards: list[FindingCard] = []
        self._headings: list[QLabel] = []
        self._order: list[QWidget] = []
        self._identity: int | None = None
        self._others: list[Finding] = []  # the problems of other objects that are on show
        self.title, self.status = plain_label(role="title"), StatusLabel()
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note = plain_label(role="muted", wrap=True)
        self.form = ObjectForm(session)
        head = QHBoxLayout()
        head.addWidget(self.title, 1)
        head.addWidget(self.status)
        self._list = QVBoxLayout()
        self._list.setSpacing(4)
        self.extras = QVBoxLayout()  # more about the object, under its findings
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(8, 6, 8, 8)
        layout.setSpacing(4)
        layout.addLayout(head)
        layout.addWidget(self.note)
        layout.addWidget(self.form)
        layout.addLayout(self._list)
        layout.addLayout(self.extras)
        layout.addStretch(1)
        self.setWidget(body)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(330)
        session.opened.connect(self.form.forget)
        session.subject_checked.connect(self._show_at_once)
        session.changed.connect(self.refresh)
        session.selection_changed.connect(self.refresh)

    @property
    def cards(self) -> list[FindingCard]:
        """The finding cards on show, from the top."""
        return [widget for widget in self._order if isinstance(widget, FindingCard)]

    def _show_at_once(self) -> None:
        """Refresh and paint now, since the window's thread is about to wait for the rest of the check."""
        if not self.is_frozen():
            self.refresh()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            QCoreApplication.sendPostedEvents(self.window(), QEvent.Type.UpdateRequest)

    def refresh(self) -> None:
        if self.is_frozen():
            return
        session = self._session
        item = session.subject or session.network_part if session.is_open else None
        if session.is_open and (item.id if item else None) != self._identity:
            self._identity = item.id if item else None
            self._others = []
            self.form.finish()
            self.verticalScrollBar().setValue(0)
        self.form.setVisible(item is not None and item.is_entered)
        found = session.findings_of(item.id) if item else ()
        status = session.status_of(item.id) if item else None
        self.status.setVisible(found is None or status is not None)
        # It may yet turn out to be the cause of another object's problem.
        self.status.show_status(None if status is Status.PASS and not session.is_fully_checked else status)
        if item is None:
            self.title.setText(tr("Nothing selected"))
            self.note.setText(tr("Click an object or a finding to see it here, or pick a symbol above to place one."))
            if other := next(filter(None, (heading() for heading in self.other_subjects)), None):
                self.title.setText(other[0])
                self.note.setText(other[1])
            self.note.show()
            self._fill([])
            return
        if not item.is_entered:
            self.title.setText(f"{tr(item.kind.label)} {item.name}")
            self.note.setText(tr("It follows from the tracks, and has no row of its own."))
            self.note.show()
            self._fill([] if found is None else self._groups(item, found))
            return
        self.title.setText(tr(item.kind.label))
        count = len(session.selection)
        several = tr("{count} objects are selected. This is the last.", count=count) if count > 1 else ""
        self.note.setText(tr("Not placed yet. This is how it would be judged here.") if session.ghost else several)
        self.note.setVisible(bool(self.note.text()))
        self.form.show_object(item)
        self._fill([] if found is None else self._groups(item, found))

    def _groups(self, item: TrackObject, found: tuple[Finding, ...]) -> list[tuple[str, list[Finding]]]:
        topics = dict.fromkeys(finding.topic for finding in found)
        # A topic's passes come after every topic's problems, or they would push those out of sight.
        split: dict[tuple[Topic, bool], list[Finding]] = {}
        for finding in sorted(found, key=lambda each: (each.status.rank, _TOPICS.index(each.topic))):
            split.setdefault((finding.topic, finding.status is Status.PASS), []).append(finding)
        groups = [(topic.label, findings) for (topic, _), findings in split.items()]
        following = followers(self._session.shown, item) if item.is_entered else ()
        serving = (self._session.findings_of(other.id) or () for other in following)
        others = [finding for each in serving for finding in each if finding.status is not Status.PASS]
        others += self._session.problems_caused_by(item.id)
        if self._session.shown is not self._session.project:  # these keep their room, or the panel would jump
            others += [finding for finding in self._others if self._session.findings_of(finding.object_id) is None]
        self._others = list(worst_first(sorted(dict.fromkeys(others), key=lambda finding: finding.object_id)))
        if self._others:
            groups.append((tr("On other objects"), self._others))
        groups.sort(key=lambda group: group[1][0].status.rank)
        silent = ", ".join(topic.label for topic in _ALWAYS if topic not in topics)
        return [*groups, (tr("No rule applies: {topics}", topics=silent), [])] if silent else groups

    def _fill(self, groups: list[tuple[str, list[Finding]]]) -> None:
        """Show groups of findings under their headings.

        Widgets are reused, which keeps a drag smooth and the focus in place.
        """
        order: list[QWidget] = []
        used = 0
        for number, (heading, findings) in enumerate(groups):
            if number == len(self._headings):
                self._headings.append(plain_label(role="muted", wrap=True))
            self._headings[number].setText(heading)
            order.append(self._headings[number])
            for finding in findings:
                if used == len(self._cards):
                    self._cards.append(FindingCard())
                    self._cards[-1].clicked.connect(self._clicked)
                    self._cards[-1].fixes.pointed.connect(self.fix_pointed)
                    self._cards[-1].fixes.chosen.connect(self.fix_chosen)
                self._show_card(self._cards[used], finding)
                order.append(self._cards[used])
                used += 1
        if order != self._order:
            self._arrange(order)
        self.filled.emit()

    def _arrange(self, order: list[QWidget]) -> None:
        """Put the widgets in the given order. The cards keep theirs, so only headings move."""
        placed = self._order
        for index, widget in enumerate(order):
            while index < len(placed) and placed[index] is not widget and isinstance(placed[index], QLabel):
                self._take_out(placed.pop(index), order)
            if index == len(placed) or placed[index] is not widget:
                if widget in placed:
                    placed.remove(widget)
                    self._list.removeWidget(widget)
                placed.insert(index, widget)
                self._list.insertWidget(index, widget)
                widget.show()
        while len(placed) > len(order):
            self._take_out(placed.pop(), order)

    def _take_out(self, widget: QWidget, order: list[QWidget]) -> None:
        self._list.removeWidget(widget)
        if widget not in order:
            widget.hide()

    def _show_card(self, card: FindingCard, finding: Finding) -> None:
        session = self._session
        opened = (finding.object_id, finding.rule, finding.cause) == session.finding
        offers = [] if session.ghost else [offer for source in self.button_sources for offer in source(finding)]
        if opened and not session.ghost:
            offers.insert(0, CardButton(tr("Zoom to cause"), partial(self.cause_wanted.emit, finding)))
        rule = book_named(session.shown.rules).rules[finding.rule]
        own = finding.object_id == self._identity
        is_stale = not own and session.findings_of(finding.object_id) is None
        card.show_finding(finding, rule, offers, opened=opened, own=own, is_stale=is_stale)

    def _clicked(self, finding: Finding) -> None:
        session = self._session
        if (finding.object_id, finding.rule, finding.cause) == session.finding:
            self.cause_wanted.emit(finding)
        elif not session.ghost:
            session.select(session.selection if finding.object_id == self._identity else [finding.object_id], finding)
