"""Works out one derived table or scheme at a time, off the window's thread. Only the newest request is answered."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import Cancelled, Watch, watched
from lineside.rules.site import Snapshot

_Answer = Future[tuple[Snapshot, object]]


class Request(NamedTuple):
    project: Project
    network: Network
    work: Callable[[Snapshot], object]


class Deriving(QObject):
    arrived = Signal(object)  # what the work gave
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: Request | None = None
        self._running: tuple[Watch, _Answer] | None = None
        self._snapshot: Snapshot | None = None
        # The thread touches no Qt object, so the window may close while it runs.
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._look)

    def ask(self, request: Request | None) -> None:
        """None only withdraws what was asked before."""
        if self._running:
            self._running[0].cancel()
        self._waiting = request
        self._look()

    def _look(self) -> None:
        if self._running and self._running[1].done():
            (watch, answer), self._running = self._running, None
            if not watch.cancelled:
                if error := answer.exception():
                    self.failed.emit(error)
                else:
                    self._snapshot, rows = answer.result()
                    self.arrived.emit(rows)
        if self._waiting and not self._running:
            self._running = Watch(), Future()
            arguments, self._waiting = (self._waiting, self._snapshot, *self._running), None
            threading.Thread(target=_work, args=arguments, name="deriving", daemon=True).start()
            self._timer.start()
        if not self._running:
            self._timer.stop()


def _work(request: Request, earlier: Snapshot | None, watch: Watch, answer: _Answer) -> None:
    try:
        with watched(watch):
            if earlier is None or earlier.project is not request.project:
                earlier = Snapshot.of(request.project, earlier, request.network)
            answer.set_result((earlier, request.work(earlier)))
    except (Exception, Cancelled) as error:
        answer.set_exception(error)
