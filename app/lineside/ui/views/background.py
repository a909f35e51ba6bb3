"""Runs a view's slow work off the window's thread."""

import threading
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer

from lineside.progress import Cancelled, Watch, watched

T = TypeVar("T")


class Background(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        running: list[Watch] = []
        self._running = running
        # The threads hand back through a queue and touch no Qt object, so the window may close under them.
        self._done: SimpleQueue[tuple[Watch, Callable[[], object] | None]] = SimpleQueue()
        self._collecting = QTimer(self, interval=10)
        self._collecting.timeout.connect(self._collect)
        self.destroyed.connect(lambda: _cancel(running))

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def cancel(self) -> None:
        _cancel(self._running)

    def start(self, work: Callable[[], T], then: Callable[[T], object], failed: Callable[[Exception], object]) -> Watch:
        """`then` or `failed` is called on the window's thread, unless the work has been cancelled."""
        watch, done = Watch(), self._done

        def run() -> None:
            try:
                with watched(watch):
                    done.put((watch, partial(then, work())))
            except Cancelled:
                done.put((watch, None))
            except Exception as error:
                done.put((watch, partial(failed, error)))

        self._running.append(watch)
        self._collecting.start()
        threading.Thread(target=run, name="view", daemon=True).start()
        return watch

    def _collect(self) -> None:
        while not self._done.empty():
            watch, finish = self._done.get()
            self._running[:] = [other for other in self._running if other is not watch]
            if finish and not watch.cancelled:
                finish()
        if not self._running:
            self._collecting.stop()


def _cancel(watches: list[Watch]) -> None:
    for watch in watches:
        watch.cancelled = True
