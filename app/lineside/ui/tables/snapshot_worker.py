"""Works out one derived table or scheme at a time, off the window's thread. Only the newest request is answered."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine.snapshot import Snapshot
from lineside.ui.workers import Worker


class SnapshotRequest(NamedTuple):
    """A function to run on a snapshot of a project."""

    project: Project
    network: Network
    work: Callable[[Snapshot], object]


class SnapshotWorker(QObject):
    """Runs the newest `SnapshotRequest` in the background, and emits its result.

    The snapshot of the last finished request is cached. It is reused for the same project, and otherwise the next one
    is built from it.
    """

    arrived = Signal(object)  # what the work gave
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = Worker("derived table", self)
        self._snapshot: Snapshot | None = None

    def ask(self, request: SnapshotRequest | None) -> None:
        """Replace the earlier request. None only withdraws it."""
        if request is None:
            self._worker.cancel()
        else:
            self._worker.submit(partial(_derive, request, self._snapshot), self._deliver, self.failed.emit)

    def _deliver(self, answer: tuple[Snapshot, object]) -> None:
        self._snapshot, result = answer
        self.arrived.emit(result)


def _derive(request: SnapshotRequest, snapshot: Snapshot | None) -> tuple[Snapshot, object]:
    if snapshot is None or snapshot.project is not request.project:
        snapshot = Snapshot.of(request.project, snapshot, request.network)
    return snapshot, request.work(snapshot)
