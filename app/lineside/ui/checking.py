"""Checks snapshots off the window's thread, newest first."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial

from PySide6.QtCore import QObject, Signal
from rpds import HashTrieMap

from lineside.model.findings import Finding, Status, worst_status
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.object_statuses import findings_by_cause
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.ui import heap
from lineside.ui.workers import Worker

_TELL_EVERY = 0.25  # seconds between two outcomes of a long check
_TELL_LARGE = 1e-4, 4.0  # seconds for each object, and at most: the views are drawn anew for each outcome


@dataclass(frozen=True)
class Outcome:
    """What is known about one snapshot. It is whole once it has a report."""

    project: Project
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    pending: frozenset[int]
    suspects: "HashTrieMap[int, frozenset[int]]"  # by cause, the objects that have or once had a problem with it
    troubled: frozenset[int]  # the objects that have, cause or once had a problem; no other has one
    report: Report | None = None
    _statuses: dict[int, Status | None] = field(default_factory=dict, init=False, repr=False, compare=False)

    def of(self, identity: int) -> tuple[Finding, ...] | None:
        return None if identity in self.pending else self.by_object.get(identity) or ()

    def status(self, identity: int) -> Status | None:
        """The worst of an object's own findings and of the open ones that it is known to cause."""
        if identity not in self._statuses:
            own = self.of(identity)
            if own is not None and identity in self.suspects:
                own = (*own[:1], *findings_by_cause(self.project, self.caused_by(identity)).get(identity, ()))
                self._statuses[identity] = worst_status(own)
            else:
                self._statuses[identity] = own[0].status if own else None
        return self._statuses[identity]

    @cached_property
    def marked_parts(self) -> list[Finding]:
        found = (self.of(identity) or () for identity in sorted(self.troubled) if identity < 0)
        return [some[0] for some in found if some and some[0].status in (Status.FAIL, Status.REVIEW)]

    def caused_by(self, identity: int) -> list[Finding]:
        """The known problems of other objects that this one causes."""
        found = (each for other in sorted(self.suspects.get(identity) or ()) for each in self.of(other) or ())
        return [each for each in found if _culprit(each) == identity]


def _culprit(finding: Finding) -> int | None:
    return None if finding.status is Status.PASS or finding.cause_id == finding.object_id else finding.cause_id


class Checking(QObject):
    arrived = Signal()
    failed = Signal(object)
    grown = Signal()  # many objects have been checked

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self._turn = threading.Condition()
        self._worker = Worker("checking", interrupt=False)  # a check stops between objects, never inside a rule
        self._checker = Checker()
        self._suspects: HashTrieMap[int, frozenset[int]] = HashTrieMap()
        self._troubled: frozenset[int] = frozenset()
        self._unfiled: set[int] = set()  # objects whose findings may have changed since `_suspects` took them in
        self._fresh = False
        self._held: Project | None = None

    def submit(self, project: Project, network: Network, first: tuple[int, ...], *, fresh: bool = False) -> None:
        """Drop what is being checked for this snapshot, starting with the objects `first`."""
        with self._turn:
            self._fresh |= fresh
            job = self._worker.submit(partial(self._run, project, network, first))
            job.future.add_done_callback(lambda _: self._wake())
            self._turn.notify_all()

    def wait(self, project: Project, seconds: float, *, whole: bool = True) -> None:
        """Give the snapshot's check a moment to finish, or to say anything, so that it is drawn with its edit."""

        def has_come() -> bool:
            outcome = self.outcome
            return bool(outcome and outcome.project is project and (outcome.report or not whole))

        with self._turn:
            self._turn.wait_for(lambda: not self._worker.is_busy or has_come(), seconds)

    @contextmanager
    def held(self, project: Project) -> Iterator[None]:
        """The check rests after the first objects, so that the window can show their findings at full speed."""
        self._held = project
        try:
            yield
        finally:
            with self._turn:
                self._held = None
                self._turn.notify_all()

    def halt(self, *, join: bool = False) -> None:
        """Leave what is pending unchecked."""
        self._worker.cancel()
        self._wake()
        if join:
            self._worker.join()

    def _wake(self) -> None:
        with self._turn:
            self._turn.notify_all()

    def _run(self, project: Project, network: Network, first: tuple[int, ...]) -> None:
        with self._turn:
            if self._worker.should_stop:  # `_fresh` may be meant for the newer request
                return
            if self._fresh:
                self._checker, self._fresh = Checker(), False
                self._suspects, self._troubled = HashTrieMap(), frozenset()
        try:
            self._check(project, network, first)
        except Exception as error:  # the findings stay unknown, and the window says why
            self._checker = Checker()
            self.failed.emit(error)

    def _check(self, project: Project, network: Network, first: tuple[int, ...]) -> None:
        checker, told = self._checker, time.monotonic()
        every = max(_TELL_EVERY, min(_TELL_LARGE[0] * len(project.objects), _TELL_LARGE[1]))

        def goes_on(_done: int, _total: int) -> bool:
            nonlocal told
            if time.monotonic() - told > every:
                told = time.monotonic()
                self._tell(project)
            return not self._worker.should_stop

        self._unfiled.update(checker.set_project(project, network))
        is_large = len(self._unfiled) > heap.LARGE
        if first and checker.run_pending(goes_on, only=first):
            self._tell(project)
            with self._turn:
                self._turn.wait_for(lambda: self._held is not project or self._worker.should_stop)
        if checker.run_pending(goes_on):
            self._tell(project, checker.report())
            if is_large:
                self.grown.emit()

    def _tell(self, project: Project, report: Report | None = None) -> None:
        by_object, pending = self._checker.findings_so_far()
        troubled = set()
        for identity in self._unfiled - pending:
            for finding in by_object.get(identity) or ():
                if finding.status is not Status.PASS:
                    troubled.add(identity)
                if (cause := _culprit(finding)) is not None:
                    troubled.add(cause)
                    if identity not in (known := self._suspects.get(cause) or frozenset()):
                        self._suspects = self._suspects.insert(cause, known | {identity})
        if not troubled <= self._troubled:
            self._troubled |= troubled
        self._unfiled = set(pending)
        outcome = Outcome(project, by_object, pending, self._suspects, self._troubled, report)
        with self._turn:
            self.outcome = outcome
            self._turn.notify_all()
        self.arrived.emit()
