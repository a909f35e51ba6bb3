"""Checks snapshots off the window's thread, newest first."""

import threading
import time
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from lineside.model.findings import Finding
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.reports.standing import blamed
from lineside.rules.engine import Checker
from lineside.rules.report import Report

if TYPE_CHECKING:
    from rpds import HashTrieMap

_TELL_EVERY = 0.25  # seconds between two outcomes of a long check


@dataclass(frozen=True)
class Outcome:
    """What is known about one snapshot. It is whole once it has a report."""

    project: Project
    by_object: "HashTrieMap[int, tuple[Finding, ...]]"
    pending: frozenset[int]
    report: Report | None = None

    def of(self, identity: int) -> tuple[Finding, ...] | None:
        return None if identity in self.pending else self.by_object.get(identity) or ()

    @cached_property
    def caused(self) -> dict[int, list[Finding]]:
        known = (found for identity, found in self.by_object.items() if identity not in self.pending)
        return blamed(self.project, (finding for found in known for finding in found))


class Checking(QObject):
    arrived = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self._turn = threading.Condition()
        self._request: tuple[Project, Network, tuple[int, ...]] | None = None
        self._checker = Checker()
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
                self._tell(Outcome(project, *checker.so_far()))
            return self._request is None and not self._halted

        checker.take(project, network)
        if first and checker.work(goes_on, only=first):
            self._tell(Outcome(project, *checker.so_far()))
        if checker.work(goes_on):
            self._tell(Outcome(project, *checker.so_far(), checker.report()))

    def _tell(self, outcome: Outcome) -> None:
        with self._turn:
            self.outcome = outcome
            self._turn.notify_all()
        self.arrived.emit()
