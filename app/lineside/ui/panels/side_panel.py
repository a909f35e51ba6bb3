"""The side panel: the selected object's name and main answers, over its findings, fields and site records."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QCoreApplication, QEvent, Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from lineside.design.move_objects import followers
from lineside.language import tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import Board, TrackObject
from lineside.reports.object_statuses import findings_by_cause
from lineside.rules.book import book_named
from lineside.rules.engine.report import worst_first
from lineside.ui.messages import ElidedLabel, plain_label
from lineside.ui.panels.answer_rows import AnswerRows
from lineside.ui.panels.card_list import CardList
from lineside.ui.panels.finding_card import CardButton, FindingCard, StatusLabel
from lineside.ui.panels.object_form import ObjectForm
from lineside.ui.session import Session


class SidePanel(QWidget):
    """The Object panel. The name, the answers and the buttons stay put, and the rest scrolls.

    Features add buttons to the cards through `button_sources`, what was recorded on site through `on_site`, and
    forms for what is no object through `extras`.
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
        self._identity: int | None = None
        self._chosen: object = None  # the session's chosen finding, when it was last brought into view
        self._others: list[Finding] = []  # the problems of other objects that are on show
        self._caused: list[Finding] = []  # those of them that this object causes
        self.title, self.place, self.status = ElidedLabel(role="title"), ElidedLabel(role="muted"), StatusLabel()
        self.answers, self.note = AnswerRows(), plain_label(role="muted", wrap=True)
        self.fields_button, self.site_button = QPushButton(tr("Fields")), QPushButton(tr("On site"))
        self.view_button = QPushButton(tr("Driver's view"))
        self.form, self.list, self.scroller = ObjectForm(session), CardList(self._show_card), QScrollArea()
        self._site = QWidget()
        self.extras, self.on_site = QVBoxLayout(), QVBoxLayout(self._site)
        self._lay_out()
        self.site_button.setToolTip(tr("Measurements, decisions and photos"))
        for button in self.fields_button, self.site_button:
            button.setCheckable(True)
            button.toggled.connect(partial(self._toggled, button))
        self.form.wanted.connect(self.reveal)
        self.answers.clicked.connect(self._show_governing)
        self.list.clicked.connect(self._clicked)
        self.list.folded.connect(self.refresh)
        self.list.fix_pointed.connect(self.fix_pointed)
        self.list.fix_chosen.connect(self.fix_chosen)
        session.opened.connect(self.form.forget)
        session.subject_checked.connect(self._show_at_once)
        session.changed.connect(self.refresh)
        session.selection_changed.connect(self.refresh)

    def _lay_out(self) -> None:
        head, buttons, top = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        head.addWidget(self.title, 1)
        head.addWidget(self.status)
        for button in self.fields_button, self.site_button, self.view_button:
            buttons.addWidget(button)
        top.setContentsMargins(8, 4, 8, 0)
        top.setSpacing(3)
        top.addLayout(head)
        top.addWidget(self.place)
        top.addWidget(self.answers)
        top.addLayout(buttons)
        self.on_site.setContentsMargins(0, 0, 0, 4)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(8, 2, 8, 8)
        column.setSpacing(4)
        column.addWidget(self.note)
        column.addWidget(self.form)
        column.addLayout(self.extras)
        column.addWidget(self._site)
        column.addWidget(self.list)
        column.addStretch(1)
        self.scroller.setWidget(body)
        self.scroller.setWidgetResizable(True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(4)
        whole.addLayout(top)
        whole.addWidget(self.scroller, 1)
        self.setMinimumWidth(330)

    @property
    def cards(self) -> list[FindingCard]:
        """The finding cards on show, from the top."""
        return self.list.cards

    def reveal(self, widget: QWidget) -> None:
        """Open the section that holds a widget, and scroll to it."""
        for section, button in (self.form, self.fields_button), (self._site, self.site_button):
            if section.isAncestorOf(widget):
                button.setChecked(True)
        for _ in range(3):  # each round settles one level of nested layouts
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.scroller.ensureWidgetVisible(widget, 0, 4)

    def _toggled(self, button: QPushButton, is_open: bool) -> None:
        """Open or close the fields or the site records. One at a time is open, and stays so for the next object."""
        self.form.finish()
        if is_open:
            (self.site_button if button is self.fields_button else self.fields_button).setChecked(False)
            self.scroller.verticalScrollBar().setValue(0)
        self._show_sections(self._item)

    def _show_at_once(self) -> None:
        """Refresh and paint now, since the window's thread is about to wait for the rest of the check."""
        if not self.is_frozen():
            self._refresh(fills_form=self.form.isVisible())
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            QCoreApplication.sendPostedEvents(self.window(), QEvent.Type.UpdateRequest)

    @property
    def _item(self) -> TrackObject | None:
        session = self._session
        return session.subject or session.network_part if session.is_open else None

    def refresh(self) -> None:
        if not self.is_frozen():
            self._refresh(fills_form=True)

    def _refresh(self, *, fills_form: bool) -> None:
        session, item = self._session, self._item
        if session.is_open and (item.id if item else None) != self._identity:
            self._identity = item.id if item else None
            self._others, self._caused, self._chosen = [], [], None
            self.form.finish()
            self.list.start_afresh()
            self.scroller.verticalScrollBar().setValue(0)
        found = session.findings_of(item.id) if item else ()
        status = session.status_of(item.id) if item else None
        self.status.setVisible(found is None or status is not None)
        # It may yet turn out to be the cause of another object's problem.
        self.status.show_status(None if status is Status.PASS and not session.is_fully_checked else status)
        self._show_heading(item)
        if fills_form and item and item.is_entered:
            self.form.show_object(item)
        self._show_sections(item)
        if item is None:
            self.list.show_findings([], [], keep_order=False)
        else:
            self._show_findings(item, found)
        self.filled.emit()
        if found and self._chosen != session.finding:
            self._chosen = session.finding
            if chosen := next(filter(self._is_chosen, found), None):
                self._bring_up(chosen)

    def _show_heading(self, item: TrackObject | None) -> None:
        session = self._session
        if item is None:
            hint = tr("Click an object or a finding to see it here, or pick a symbol above to place one.")
            others = filter(None, (heading() for heading in self.other_subjects))
            title, note = next(others, (tr("Nothing selected"), hint))
        elif not item.is_entered:
            title = f"{tr(item.kind.label)} {item.name}"
            note = tr("It follows from the tracks, and has no row of its own.")
        else:
            count = len(session.selection)
            several = tr("{count} objects are selected. This is the last.", count=count) if count > 1 else ""
            title = item.name or tr(item.kind.label)
            note = tr("Not placed yet. This is how it would be judged here.") if session.ghost else several
            track = tr("Track {track}", track=item.position.track)
            self.place.setText(f"{tr(item.kind.label)} · {session.shown.mileage(item.position).text()} · {track}")
            count = len(session.shown.photos_of(item.id))
            count += sum(point.object_id == item.id for point in session.shown.as_built_points)
            count += len(item.measurements) + len(item.decisions) if isinstance(item, Board) else 0
            self.site_button.setText(tr("On site") + (f" ({count})" if count else ""))
        self.title.setText(title)
        self.note.setText(note)
        self.note.setVisible(bool(note))

    def _show_sections(self, item: TrackObject | None) -> None:
        is_entered = item is not None and item.is_entered
        self.answers.setVisible(item is not None)
        for widget in self.place, self.fields_button, self.site_button:
            widget.setVisible(is_entered)
        self.view_button.setVisible(isinstance(item, Board))
        self.form.setVisible(is_entered and self.fields_button.isChecked())
        self._site.setVisible(item is None or (is_entered and self.site_button.isChecked()))

    def _show_findings(self, item: TrackObject, found: tuple[Finding, ...] | None) -> None:
        session = self._session
        is_preview = session.shown is not session.project
        if found is not None:
            self._find_others(item, is_preview)
        caused = [finding for finding in self._caused if session.findings_of(finding.object_id) is not None]
        unsettled = [finding.topic for finding in self._caused if finding not in caused]
        if not is_preview and not session.is_fully_checked:
            unsettled = list(Topic)
        self.answers.show_findings(found, caused, book_named(session.shown.rules).rules, unsettled)
        others = [] if found is None else self._others
        lesser = [finding for finding in others if finding.status is not Status.FAIL and finding not in self._caused]
        listed = [*(found or ()), *(finding for finding in others if finding not in lesser)]
        self.list.show_findings(sorted(listed, key=lambda each: each.status.rank), lesser, keep_order=is_preview)

    def _find_others(self, item: TrackObject, is_preview: bool) -> None:
        """Note the problems that the object causes, and those of the objects that serve it."""
        session = self._session
        following = followers(session.shown, item) if item.is_entered else ()
        serving = (session.findings_of(other.id) or () for other in following)
        others = [finding for each in serving for finding in each if finding.status is not Status.PASS]
        others += (affected := session.problems_caused_by(item.id))
        caused = list(findings_by_cause(session.shown, affected).get(item.id, ()))
        if is_preview:  # those that are not yet checked again keep their room, or the panel would jump
            others += [finding for finding in self._others if session.findings_of(finding.object_id) is None]
            caused += [finding for finding in self._caused if session.findings_of(finding.object_id) is None]
        self._others = list(worst_first(sorted(dict.fromkeys(others), key=lambda finding: finding.object_id)))
        self._caused = caused

    def _is_chosen(self, finding: Finding) -> bool:
        return (finding.object_id, finding.rule, finding.cause) == self._session.finding

    def _show_card(self, card: FindingCard, finding: Finding) -> None:
        session, opened = self._session, self._is_chosen(finding)
        offers = [] if session.ghost else [offer for source in self.button_sources for offer in source(finding)]
        if opened and not session.ghost:
            offers.insert(0, CardButton(tr("Zoom to cause"), partial(self.cause_wanted.emit, finding)))
        rule = book_named(session.shown.rules).rules[finding.rule]
        own = finding.object_id == self._identity
        is_stale = not own and session.findings_of(finding.object_id) is None
        card.show_finding(finding, rule, offers, opened=opened, own=own, is_stale=is_stale)

    def _bring_up(self, finding: Finding) -> None:
        """Scroll to a finding's card, and first unfold it if it is a pass."""
        if finding.status is Status.PASS and not (fold := self.list.folds[finding.topic]).isChecked():
            fold.click()
        if card := next((card for card in self.cards if card.finding == finding), None):
            self.reveal(card)
            self.reveal(card.title)  # of a card that is taller than the room

    def _show_governing(self, finding: Finding) -> None:
        session = self._session
        if finding.object_id == self._identity and not session.ghost:
            session.select(session.selection, finding)
        self._bring_up(finding)

    def _clicked(self, finding: Finding) -> None:
        session = self._session
        if self._is_chosen(finding):
            self.cause_wanted.emit(finding)
        elif not session.ghost:
            session.select(session.selection if finding.object_id == self._identity else [finding.object_id], finding)
