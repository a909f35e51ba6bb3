"""The open project, and what the user has chosen in it. Every view and panel follows this one object."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal

from lineside.garbage_collector import collector_paused
from lineside.model.findings import Finding, Remark, Status
from lineside.model.history import History
from lineside.model.house_style import HouseStyle, set_house_style
from lineside.model.kinds import Kind, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.diagram.corridors import Corridor, corridors
from lineside.rules.book import book_named, book_of
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.ui import heap
from lineside.ui.checking import Checking, Outcome

_PATIENCE = 0.06  # seconds that an edit waits for its findings before it is drawn without them
_SLOW = 0.008  # seconds; if a preview's check takes longer, the next shows the subject's findings ahead of the rest


@dataclass(frozen=True, eq=False)
class Layout:
    """What follows from the tracks alone."""

    network: Network
    corridors: tuple[Corridor, ...]

    @classmethod
    def of(cls, project: Project, earlier: "Layout | None" = None) -> "Layout":
        with collector_paused(earlier is None, lasting=True):
            network = Network.of(project, earlier.network if earlier else None)
            return earlier if earlier and network is earlier.network else cls(network, corridors(network))


class Session(QObject):
    """`project` is what would be saved. `shown` differs from it during a drag, or while a ghost is under the cursor."""

    opening = Signal()  # just before `opened`
    opened = Signal()
    closed = Signal()
    changed = Signal()  # the shown project or its findings
    previewing = Signal()  # a preview is about to be checked
    subject_checked = Signal()  # of a preview, ahead of the other objects; `changed` follows
    recorded = Signal()  # the history, or whether it is saved
    restyled = Signal()  # the rule book, or the kinds on offer
    selected = Signal()
    cursor_moved = Signal()
    said = Signal(str)  # a line for the status bar
    failed = Signal(object)

    shown: Project
    layout: Layout
    history: History

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_open = False
        self.path: Path | None = None  # of the project file, once there is one
        self.fingerprint: str | None = None  # of that file, when it was last read or written
        self.source: Path | None = None  # what was opened
        self.remarks: tuple[Remark, ...] = ()
        self.selection: tuple[int, ...] = ()  # the last is the one in the side panel
        self.finding: tuple[int, str, str | None] | None = None  # the chosen one's object, rule and cause
        self.ghost: int | None = None
        self.cursor: Position | None = None
        self.pointer: tuple[float, float] | None = None  # easting and northing under the mouse
        self.report: Report | None = None  # the last whole one without a ghost; see `is_checked`
        self.is_halted = False
        self.kinds: tuple[Kind, ...] = ()  # that the palette, filters and legend offer
        self._style: HouseStyle | None = None
        self._saved: Project | None = None
        self._outcome: Outcome | None = None
        self._troubled: frozenset[int] = frozenset()  # in `report`
        self._is_slow = True
        self._checking = Checking(self)
        self._checking.grown.connect(self._set_aside, Qt.ConnectionType.QueuedConnection)
        self._checking.arrived.connect(self._take_outcome, Qt.ConnectionType.QueuedConnection)
        self._checking.failed.connect(self._check_failed, Qt.ConnectionType.QueuedConnection)

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def files(self) -> list[Path | None]:
        """What the project was opened from and where it is saved. No export may replace them."""
        return [self.source, self.path]

    @property
    def network(self) -> Network:
        return self.layout.network

    @property
    def is_modified(self) -> bool:
        return self.is_open and self.project is not self._saved

    @property
    def is_checked(self) -> bool:
        """Whether `report` is about what the user sees."""
        return self.report is not None and self.report.project is (self.project if self.ghost else self.shown)

    @property
    def is_whole(self) -> bool:
        """Whether every finding on the shown project is known, with a ghost too."""
        return self._outcome is not None and self._outcome.report is not None

    @property
    def checked_share(self) -> float:
        outcome = self._outcome
        return max(1 - len(outcome.pending) / max(len(outcome.project.objects), 1), 0.0) if outcome else 0.0

    @property
    def troubled(self) -> frozenset[int]:
        """Holds every object whose status is known and is no pass, and few others."""
        return self._outcome.troubled if self._outcome else frozenset()

    @property
    def subject(self) -> TrackObject | None:
        """The object that the side panel and the dimension lines are about."""
        return self.shown.objects.get(self.ghost or (self.selection[-1] if self.selection else None))

    @property
    def part(self) -> TrackObject | None:
        """The part of the network whose finding is chosen, while no object is the subject."""
        return self.network.subjects.get(self.finding[0]) if self.finding and not self.subject else None

    @property
    def chosen(self) -> list[TrackObject]:
        return [self.project.objects[identity] for identity in self.selection]

    def snapshot(self) -> Snapshot:
        """The project as it is shown, for asking what a rule would. What the last check worked out is used again."""
        return Snapshot.of(self.shown, self.report.snapshot if self.report else None, self.network)

    def findings_of(self, identity: int) -> tuple[Finding, ...] | None:
        """On the shown project, worst first. None while they are not known."""
        return self._outcome.of(identity) if self._outcome else None

    def status_of(self, identity: int) -> Status | None:
        """The worst of its own findings and of the open ones that it causes, as the deliverables print it."""
        return self._outcome.status(identity) if self._outcome else None

    def problems_caused_by(self, identity: int) -> list[Finding]:
        """What is wrong with other objects, as far as it is known, where this one is the cause."""
        return self._outcome.caused_by(identity) if self._outcome else []

    def marked_parts(self) -> list[Finding]:
        """The worst finding of each part of the network that fails or is to be reviewed, as far as that is known."""
        return self._outcome.marked_parts if self._outcome else []

    def problems(self) -> list[Finding]:
        """The findings of `report` that are no passes, in its order. The many passes are not sorted for it."""
        if (report := self.report) is None:
            return []
        found: list[Finding] = []
        for identity in self._troubled:
            found += takewhile(lambda finding: finding.status is not Status.PASS, report.of(identity))
        return sorted(found, key=report.order)

    def leading_finding(self) -> Finding | None:
        """The subject's chosen finding, or else its worst."""
        found = (self.findings_of(subject.id) if (subject := self.subject or self.part) else None) or ()
        chosen = (each for each in found if (each.object_id, each.rule, each.cause) == self.finding)
        return next(chosen, found[0] if found else None)

    def open(
        self,
        project: Project,
        source: Path | None = None,
        *,
        path: Path | None = None,
        remarks: Iterable[Remark] = (),
        layout: Layout | None = None,
    ) -> None:
        book_of(project)
        self.layout = Layout.of(project, layout)
        self.history, self._saved, self.shown = History(project), project, project
        self.is_open, self.source, self.path, self.remarks = True, source, path, tuple(remarks)
        self.selection, self.finding, self.cursor, self.pointer = (), None, None, None
        self.report = self._outcome = self.ghost = self.fingerprint = None
        self._follow_book()
        self.opening.emit()
        self.opened.emit()
        self._show(project, fresh=True)
        self.recorded.emit()
        self.selected.emit()

    def take_over(self, other: "Session") -> None:
        """Carry on another window's work. It is checked afresh, since findings are worded when they are made."""
        self.open(other.project, other.source, path=other.path, remarks=other.remarks, layout=other.layout)
        self.history, self._saved, self.fingerprint = other.history, other._saved, other.fingerprint
        self.recorded.emit()
        self.select(other.selection)

    def mark_saved(self, path: Path, project: Project) -> None:
        self.path, self._saved = path, project
        self.recorded.emit()

    def mark_unsaved(self) -> None:
        self._saved = None
        self.recorded.emit()

    def edit(
        self, name: str, project: Project, select: Iterable[int] | None = None, layout: Layout | None = None
    ) -> None:
        """Record one undo step."""
        book_of(project)
        self.layout = Layout.of(project, layout or self.layout)
        self.history.record(name, project)
        self._settle(select)

    def undo(self) -> None:
        self.history.undo()
        self._settle()

    def redo(self) -> None:
        self.history.redo()
        self._settle()

    def preview(self, project: Project, ghost: int | None = None) -> None:
        """Show and check a project that is not recorded."""
        self.ghost = ghost
        self._show(project)

    def end_preview(self) -> None:
        if self.is_open and self.shown is not self.project:
            self.preview(self.project)

    def select(self, identities: Iterable[int], finding: Finding | None = None) -> None:
        selection = tuple(identity for identity in dict.fromkeys(identities) if self.project.objects.get(identity))
        key = (finding.object_id, finding.rule, finding.cause) if finding else None
        if (selection, key) != (self.selection, self.finding):
            self.selection, self.finding = selection, key
            self.selected.emit()

    def point_at(self, cursor: Position | None, pointer: tuple[float, float] | None = None) -> None:
        if (cursor, pointer) != (self.cursor, self.pointer):
            self.cursor, self.pointer = cursor, pointer
            self.cursor_moved.emit()

    def check_again(self) -> None:
        if self.is_open:
            self.report = self._checking.outcome = None
            self._show(self.shown, fresh=True)

    def halt_check(self) -> None:
        self.is_halted = True
        self._checking.halt()
        self.changed.emit()

    def put_away(self) -> None:
        """Leave nothing open."""
        self.end_preview()
        self.select([])
        self.point_at(None)
        self._checking.halt()
        self.is_open, self.path, self.source = False, None, None
        self.closed.emit()

    def close(self) -> None:
        self._checking.halt(join=True)

    def _settle(self, select: Iterable[int] | None = None) -> None:
        project, earlier = self.project, self.selection
        wanted = earlier if select is None else select
        self.selection = tuple(identity for identity in wanted if project.objects.get(identity))
        self.ghost = None
        if self.cursor and self.cursor.track not in project.tracks:
            self.cursor = None
        self._follow_book()
        self._show(project)
        self.recorded.emit()
        if self.selection != earlier:
            self.selected.emit()

    def _follow_book(self) -> None:
        book = book_named(self.project.rules)
        set_house_style(book.style)
        if (wanted := (book.style, book.kinds_for(self.project))) != (self._style, self.kinds):
            self._style, self.kinds = wanted
            self.restyled.emit()

    def _show(self, project: Project, *, fresh: bool = False) -> None:
        self.layout = Layout.of(project, self.layout)
        self.shown, self.is_halted = project, False
        first = (self.ghost,) if self.ghost else self.selection[-1:]
        if first and project is not self.project:
            self._check_preview(first, fresh)
        else:
            self._checking.submit(project, self.network, first, fresh=fresh)
            self._checking.wait(project, _PATIENCE)
        self._adopt()
        self.changed.emit()

    def _check_preview(self, first: tuple[int, ...], fresh: bool) -> None:
        project, checking, begun = self.shown, self._checking, time.monotonic()
        self._outcome = None
        self.previewing.emit()
        with checking.held(project):
            checking.submit(project, self.network, first, fresh=fresh)
            checking.wait(project, _PATIENCE, whole=False)
            waited = time.monotonic() - begun
            self._adopt()
            if self._is_slow and self._outcome:
                self.subject_checked.emit()
        begun = time.monotonic()
        checking.wait(project, _PATIENCE and max(_PATIENCE - waited, 0.0))
        self._is_slow = waited + time.monotonic() - begun > _SLOW

    def _set_aside(self) -> None:
        heap.set_aside()

    def _take_outcome(self) -> None:
        earlier = self._outcome
        self._adopt()
        if self._outcome is not earlier:
            self.changed.emit()

    def _adopt(self) -> None:
        outcome = self._checking.outcome
        self._outcome = outcome if outcome and outcome.project is self.shown else None
        if self._outcome and self._outcome.report and not self.ghost:
            self.report, self._troubled = self._outcome.report, self._outcome.troubled

    def _check_failed(self, error: Exception) -> None:
        self.halt_check()
        self.failed.emit(error)
