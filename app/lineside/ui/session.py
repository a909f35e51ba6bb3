"""The open project, and what the user has chosen in it. Every view and panel follows this one object."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal

from lineside.design.least_move import LeastMove
from lineside.design.move_objects import Move
from lineside.formats.survey.waiting_tables import WaitingTables
from lineside.garbage_collector import collector_paused
from lineside.model.findings import Finding, Remark, Status
from lineside.model.history import History
from lineside.model.house_style import HouseStyle, set_house_style
from lineside.model.kinds import Kind, TrackObject
from lineside.model.position import Position, Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.diagram.corridors import Corridor, corridors
from lineside.rules.book import book_named, book_of
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.ui.background_check import BackgroundChecker, CheckState, freeze_heap
from lineside.ui.value_text import came_along_text

_PATIENCE = 0.06  # seconds that an edit waits for its findings before it is drawn without them
_OWN_PATIENCE = 0.15  # and a preview for those of its subject, since to paint beside a check takes longer still
_SLOW = 0.008  # seconds; if a preview's check takes longer, the next shows the subject's findings ahead of the rest


@dataclass(frozen=True, eq=False)
class TrackLayout:
    """The network and the diagram's corridors, which follow from a project's tracks alone."""

    network: Network
    corridors: tuple[Corridor, ...]

    @classmethod
    def of(cls, project: Project, earlier: "TrackLayout | None" = None) -> "TrackLayout":
        """Return a project's layout, which is `earlier` itself if the network is unchanged."""
        with collector_paused(earlier is None, lasting=True):
            network = Network.of(project, earlier.network if earlier else None)
            return earlier if earlier and network is earlier.network else cls(network, corridors(network))


class Session(QObject):
    """The open project with its undo history, the selection, and the findings from the background check.

    `project` is what would be saved. `shown` differs from it during a preview, such as a drag. A ghost is an object
    that is previewed before it is placed. Findings are only ever given for `shown`, but `report` may be older: see
    `is_checked`.
    """

    opening = Signal()  # just before `opened`
    opened = Signal()
    closed = Signal()
    changed = Signal()  # the shown project or its findings
    previewing = Signal()  # a preview is about to be checked
    subject_checked = Signal()  # of a preview, ahead of the other objects; `changed` follows
    history_changed = Signal()  # the history, or whether it is saved
    book_changed = Signal()  # the rule book, or the kinds on offer
    selection_changed = Signal()
    move_mode_changed = Signal()
    cursor_moved = Signal()
    status_message = Signal(str)  # a line for the status bar
    failed = Signal(object)

    shown: Project
    layout: TrackLayout
    history: History

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_open = False
        self.path: Path | None = None  # of the project file, once there is one
        self.fingerprint: str | None = None  # of that file, when it was last read or written
        self.source: Path | None = None  # what was opened
        self.remarks: tuple[Remark, ...] = ()
        self._waiting: WaitingTables | None = None
        self.selection: tuple[int, ...] = ()  # the last is the one in the side panel
        self.finding: tuple[int, str, str | None] | None = None  # the chosen one's object, rule and cause
        self.ghost: int | None = None
        self.cursor: Position | None = None
        self.pointer: tuple[float, float] | None = None  # easting and northing under the mouse
        self.report: Report | None = None  # the last whole one without a ghost; see `is_checked`
        self.is_stopped = False
        self.moves_rigidly = False  # a move takes along all that serves an object, and not only what must follow
        self.kinds: tuple[Kind, ...] = ()  # that the palette, filters and legend offer
        self._style: HouseStyle | None = None
        self._saved: Project | None = None
        self._state: CheckState | None = None
        self._problem_ids: frozenset[int] = frozenset()  # in `report`
        self._is_slow = True
        self._checker = BackgroundChecker(self)
        self._checker.large_check_done.connect(self._freeze_heap, Qt.ConnectionType.QueuedConnection)
        self._checker.arrived.connect(self._take_state, Qt.ConnectionType.QueuedConnection)
        self._checker.failed.connect(self._check_failed, Qt.ConnectionType.QueuedConnection)

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def files(self) -> list[Path | None]:
        """The paths that the project was opened from and is saved to. No export may replace them."""
        return [self.source, self.path]

    @property
    def network(self) -> Network:
        return self.layout.network

    @property
    def waiting(self) -> WaitingTables | None:
        """The tables that the import held back until their tracks are named, as far as they are still unread."""
        return self._waiting.unread_in(self.project) if self._waiting and self.is_open else None

    @property
    def is_modified(self) -> bool:
        return self.is_open and self.project is not self._saved

    @property
    def is_checked(self) -> bool:
        """Whether `report` is about what the user sees."""
        return self.report is not None and self.report.project is (self.project if self.ghost else self.shown)

    @property
    def is_fully_checked(self) -> bool:
        """Whether every finding on the shown project is known, with a ghost too."""
        return self._state is not None and self._state.report is not None

    @property
    def checked_share(self) -> float:
        """The share of the objects that the running check has finished, from 0 to 1."""
        state = self._state
        return max(1 - len(state.pending) / max(len(state.project.objects), 1), 0.0) if state else 0.0

    @property
    def problem_ids(self) -> frozenset[int]:
        """The ids of all objects whose status is known and is no pass, and of a few others."""
        return self._state.problem_ids if self._state else frozenset()

    @property
    def subject(self) -> TrackObject | None:
        """The object that the side panel and the dimension lines are about."""
        return self.shown.objects.get(self.ghost or (self.selection[-1] if self.selection else None))

    @property
    def network_part(self) -> TrackObject | None:
        """The part of the network whose finding is chosen, while no object is the subject."""
        return self.network.subjects.get(self.finding[0]) if self.finding and not self.subject else None

    @property
    def selected_objects(self) -> list[TrackObject]:
        return [self.project.objects[identity] for identity in self.selection]

    def snapshot(self) -> Snapshot:
        """Return a snapshot of the shown project, for asking what a rule would.

        It reuses what the last check worked out.
        """
        return Snapshot.of(self.shown, self.report.snapshot if self.report else None, self.network)

    def move(self, leader: TrackObject, others: Iterable[TrackObject] = (), project: Project | None = None) -> Move:
        """Return the move of some objects, in the way that the user has chosen. `project` is a draft of an edit."""
        project = project or self.project
        network = Network.of(project, self.network)
        if self.moves_rigidly:
            return Move(project, network, leader, others)
        return LeastMove(project, network, leader, others, self.report)

    def moved_to(self, project: Project, item: TrackObject, place: Position) -> Project:
        """Return a project with an object moved to a typed place, and say what came along."""
        move = self.move(item, project=project)
        moved = move.to(place)
        self.status_message.emit(came_along_text(move, moved))
        return moved

    def findings_of(self, identity: int) -> tuple[Finding, ...] | None:
        """Return an object's findings in the shown project, worst first, or None while they are not known."""
        return self._state.of(identity) if self._state else None

    def status_of(self, identity: int) -> Status | None:
        """Return the worst status of an object's findings and of the open ones that it causes, as the deliverables
        print it.
        """
        return self._state.status(identity) if self._state else None

    def mark_of(self, identity: int) -> Status | None:
        """Return `status_of` without the findings that are set apart from the works, as the views draw it."""
        return self._state.mark(identity) if self._state else None

    def problems_caused_by(self, identity: int) -> list[Finding]:
        """Return the known problems of other objects that this one causes."""
        return self._state.caused_by(identity) if self._state else []

    def marked_parts(self) -> list[Finding]:
        """The worst finding of each part of the network that fails or is to be reviewed, as far as that is known."""
        return self._state.marked_parts if self._state else []

    def problems(self) -> list[Finding]:
        """The findings of `report` that are no passes, in its order. The many passes are not sorted for it."""
        if (report := self.report) is None:
            return []
        found: list[Finding] = []
        for identity in self._problem_ids:
            found += takewhile(lambda finding: finding.status is not Status.PASS, report.of(identity))
        return sorted(found, key=report.order)

    def leading_finding(self) -> Finding | None:
        """The subject's chosen finding, or else its worst."""
        found = (self.findings_of(subject.id) if (subject := self.subject or self.network_part) else None) or ()
        chosen = (finding for finding in found if (finding.object_id, finding.rule, finding.cause) == self.finding)
        return next(chosen, found[0] if found else None)

    def sighted_finding(self) -> Finding | None:
        """The finding whose sight line is drawn: the leading one, or else the worst of its object that has one."""
        leading = self.leading_finding()
        found = (leading, *(self.findings_of(leading.object_id) or ())) if leading else ()
        return next((finding for finding in found if finding.sight), None)

    def open(
        self,
        project: Project,
        source: Path | None = None,
        *,
        path: Path | None = None,
        remarks: Iterable[Remark] = (),
        layout: TrackLayout | None = None,
        waiting: WaitingTables | None = None,
    ) -> None:
        """Replace the open project, clear the history and the selection, and check it afresh."""
        book_of(project)
        self.layout = TrackLayout.of(project, layout)
        self.history, self._saved, self.shown, self._waiting = History(project), project, project, waiting
        self.is_open, self.source, self.path, self.remarks = True, source, path, tuple(remarks)
        self.selection, self.finding, self.cursor, self.pointer = (), None, None, None
        self.report = self._state = self.ghost = self.fingerprint = None
        self._follow_book()
        self.opening.emit()
        self.opened.emit()
        self._show_and_check(project, fresh=True)
        self.history_changed.emit()
        self.selection_changed.emit()

    def take_over(self, other: "Session") -> None:
        """Carry on another window's work. It is checked afresh, since findings are worded when they are made."""
        self.open(other.project, other.source, path=other.path, remarks=other.remarks, layout=other.layout)
        self.history, self._saved, self.fingerprint = other.history, other._saved, other.fingerprint
        self._waiting = other._waiting
        self.history_changed.emit()
        self.select(other.selection)

    def mark_saved(self, path: Path, project: Project) -> None:
        self.path, self._saved = path, project
        self.history_changed.emit()

    def mark_unsaved(self) -> None:
        self._saved = None
        self.history_changed.emit()

    def edit(
        self, name: str, project: Project, select: Iterable[int] | None = None, layout: TrackLayout | None = None
    ) -> None:
        """Record one undo step."""
        book_of(project)
        self.layout = TrackLayout.of(project, layout or self.layout)
        self.history.record(name, project)
        self._follow_history(select)

    def undo(self) -> None:
        self.history.undo()
        self._follow_history()

    def redo(self) -> None:
        self.history.redo()
        self._follow_history()

    def preview(self, project: Project, ghost: int | None = None) -> None:
        """Show and check a project that is not recorded."""
        self.ghost = ghost
        self._show_and_check(project)

    def end_preview(self) -> None:
        if self.is_open and self.shown is not self.project:
            self.preview(self.project)

    def select(self, identities: Iterable[int], finding: Finding | None = None) -> None:
        selection = tuple(identity for identity in dict.fromkeys(identities) if self.project.objects.get(identity))
        key = (finding.object_id, finding.rule, finding.cause) if finding else None
        if (selection, key) != (self.selection, self.finding):
            self.selection, self.finding = selection, key
            self.selection_changed.emit()

    def point_at(self, cursor: Position | None, pointer: tuple[float, float] | None = None) -> None:
        """Move the cursor that the views share to a place on a track. `pointer` is the easting and northing."""
        if (cursor, pointer) != (self.cursor, self.pointer):
            self.cursor, self.pointer = cursor, pointer
            self.cursor_moved.emit()

    def check_first(self, view: str, stretches: list[Stretch]) -> None:
        """Say which track a view shows. A long check takes what stands there ahead of the rest."""
        self._checker.prefer(view, stretches)

    def check_again(self) -> None:
        if self.is_open:
            self.report = self._checker.state = None
            self._show_and_check(self.shown, fresh=True)

    def stop_check(self) -> None:
        self.is_stopped = True
        self._checker.stop()
        self.changed.emit()

    def close_project(self) -> None:
        """Leave nothing open."""
        self.end_preview()
        self.select([])
        self.point_at(None)
        self._checker.stop()
        self.is_open, self.path, self.source = False, None, None
        self.closed.emit()

    def shut_down(self) -> None:
        """Stop the background check and wait for it, before the window is destroyed."""
        self._checker.stop(join=True)

    def _follow_history(self, select: Iterable[int] | None = None) -> None:
        project, earlier = self.project, self.selection
        wanted = earlier if select is None else select
        self.selection = tuple(identity for identity in wanted if project.objects.get(identity))
        self.ghost = None
        if self.cursor and project.tracks.get(self.cursor.track) is not self.shown.tracks.get(self.cursor.track):
            self.point_at(None, self.pointer)
        self._follow_book()
        self._show_and_check(project)
        self.history_changed.emit()
        if self.selection != earlier:
            self.selection_changed.emit()

    def _follow_book(self) -> None:
        book = book_named(self.project.rules)
        set_house_style(book.style)
        if (wanted := (book.style, book.kinds_for(self.project))) != (self._style, self.kinds):
            self._style, self.kinds = wanted
            self.book_changed.emit()

    def _show_and_check(self, project: Project, *, fresh: bool = False) -> None:
        self.layout = TrackLayout.of(project, self.layout)
        self.shown, self.is_stopped = project, False
        first = (self.ghost,) if self.ghost else self.selection[-1:]
        if first and project is not self.project:
            self._check_preview(first, fresh)
        else:
            self._checker.resume()
            self._checker.submit(project, self.network, first, fresh=fresh)
            self._checker.wait(project, _PATIENCE)
        self._read_state()
        self.changed.emit()

    def _check_preview(self, first: tuple[int, ...], fresh: bool) -> None:
        project, checking, begun = self.shown, self._checker, time.monotonic()
        self._state = None
        self.previewing.emit()
        checking.pause_after_first(project)
        checking.submit(project, self.network, first, fresh=fresh)
        checking.wait(project, _PATIENCE and _OWN_PATIENCE, whole=False)
        waited = time.monotonic() - begun
        self._read_state()
        if self._state is None:  # `_take_state` shows them when they come, and only then lets the rest run
            self._is_slow = True
            return
        if self._is_slow:
            self.subject_checked.emit()
        checking.resume()
        begun = time.monotonic()
        checking.wait(project, _PATIENCE and max(_PATIENCE - waited, 0.0))
        self._is_slow = waited + time.monotonic() - begun > _SLOW

    def _freeze_heap(self) -> None:
        freeze_heap()

    def _take_state(self) -> None:
        earlier = self._state
        self._read_state()
        if self._state and self._checker.is_pausing:
            self.subject_checked.emit()
            self._checker.resume()
        if self._state is not earlier:
            self.changed.emit()

    def _read_state(self) -> None:
        state = self._checker.state
        self._state = state if state and state.project is self.shown else None
        if self._state and self._state.report and not self.ghost:
            self.report, self._problem_ids = self._state.report, self._state.problem_ids

    def _check_failed(self, error: Exception) -> None:
        self.stop_check()
        self.failed.emit(error)
