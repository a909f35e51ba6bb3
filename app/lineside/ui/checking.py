"""Checks snapshots off the window's thread, newest first."""

import threading
import time
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from rpds import HashTrieMap

from lineside.model.findings import Finding, Status
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine import Checker
from lineside.rules.report import Report

_TELL_EVERY = 0.25  # seconds between two outcomes of a long check


@dataclass(frozen=True)
class Outcome:
    """What is known about one snapshot. It is whole once it has a report."""

    project: Project
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    pending: frozenset[int]
    suspects: "HashTrieMap[int, frozenset[int]]"  # by cause, the objects that have or once had a problem with it
    troubled: frozenset[int]  # the objects that have, cause or once had a problem; no other has one
    report: Report | None = None

    def of(self, identity: int) -> tuple[Finding, ...] | None:
        return None if identity in self.pending else self.by_object.get(identity) or ()

    def caused_by(self, identity: int) -> list[Finding]:
        """The known problems of other objects that this one causes."""
        found = (each for other in sorted(self.suspects.get(identity) or ()) for each in self.of(other) or ())
        return [each for each in found if _culprit(each) == identity]


def _culprit(finding: Finding) -> int | None:
    return None if finding.status is Status.PASS or finding.cause_id == finding.object_id else finding.cause_id


class Checking(QObject):
    arrived = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self._turn = threading.Condition()
        self._request: tuple[Project, Network, tuple[int, ...]] | None = None
        self._checker = Checker()
        self._suspects: HashTrieMap[int, frozenset[int]] = HashTrieMap()
        self._troubled: frozenset[int] = frozenset()
        self._unfiled: set[int] = set()  # objects whose findings may have changed since `_suspects` took them in
        self._fresh = self._halted = False
        self._thread: threading.Thread | None = None

    def submit(self, project: Project, network: Network, first: tuple[int, ...], *, fresh: bool = False) -> None:
        """Drop what is being checked for this snapshot, starting with the objects `first`."""
        with self._turn:
            self._request, self._halted = (project, network, first), False
            self._fresh |= fresh
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="checking", daemon=True)
                self._thread.start()

    def wait(self, project: Project, seconds: float) -> None:
        """Give the snapshot's check a moment to finish, so that a quick one is drawn with its edit."""
        with self._turn:
            self._turn.wait_for(
                lambda: (
                    self._thread is None
                    or bool(self.outcome and self.outcome.project is project and self.outcome.report)
                ),
                seconds,
            )

    def halt(self, *, join: bool = False) -> None:
        """Leave what is pending unchecked."""
        with self._turn:
            self._request, self._halted, thread = None, True, self._thread
        if join and thread:
            thread.join()

    def _serve(self) -> None:
        while True:
            with self._turn:
                request, self._request = self._request, None
                if request is None:
                    self._thread = None
                    self._turn.notify_all()
                    return
                if self._fresh:
                    self._checker, self._fresh = Checker(), False
                    self._suspects, self._troubled = HashTrieMap(), frozenset()
            try:
                self._check(*request)
            except Exception as error:  # the findings stay unknown, and the window says why
                self._checker = Checker()
                self.failed.emit(error)

    def _check(self, project: Project, network: Network, first: tuple[int, ...]) -> None:
        checker, told = self._checker, time.monotonic()

        def goes_on(_done: int, _total: int) -> bool:
            nonlocal told
            if time.monotonic() - told > _TELL_EVERY:
                told = time.monotonic()
                self._tell(project)
            return self._request is None and not self._halted

        self._unfiled.update(checker.turn_to(project, network))
        if first and checker.work(goes_on, only=first):
            self._tell(project)
        if checker.work(goes_on):
            self._tell(project, checker.report())

    def _tell(self, project: Project, report: Report | None = None) -> None:
        by_object, pending = self._checker.so_far()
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
