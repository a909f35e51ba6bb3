"""The engineer's position, as a receiver or a replayed log gives it."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from lineside.design.on_site.averaging import OLDEST
from lineside.design.on_site.whereabouts import Whereabouts, whereabouts
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.survey.gnss_fix import GnssFix
from lineside.ui.on_site.preferences import antenna_height
from lineside.ui.on_site.sources import Tell, Trouble, read_port, replay
from lineside.ui.session import Session
from lineside.ui.workers import Worker

_PASSING_SHOWN = 5.0  # seconds for which a skipped sentence is mentioned
_TICK = 200  # milliseconds between two looks at what has come
_MOST_WAITING = 2000  # fixes and troubles, while the window's thread is busy


class Receiver(QObject):
    """Holds the latest fix, where it lies on the railway, and what is wrong. The reading is done on a worker.

    `here` may be old, and is then only for showing. Work from `current`.
    """

    changed = Signal()  # several times a second while it is on, and when it is switched off
    fixed = Signal(object)  # each `GnssFix`, in order
    interrupted = Signal()  # the position is lost

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._worker = session, Worker("receiver", self)
        self._timer = QTimer(self, interval=_TICK)
        self._timer.timeout.connect(self._take_news)
        self.replay_speed = 1.0
        self._reset("")
        for signal in session.opening, session.history_changed:
            signal.connect(self.locate_again)
        session.closed.connect(self.stop)

    def _reset(self, source: str) -> None:
        self.source = source  # the name of the port or log; empty while it is off
        self.is_replay = False
        self.fix: GnssFix | None = None
        self.here: Whereabouts | None = None
        self._news: deque[tuple[float, GnssFix | Trouble]] = deque(maxlen=_MOST_WAITING)
        self._arrived = self._passing_until = 0.0
        self._lost = self._passing = self._misplaced = ""

    @property
    def age(self) -> float:
        """The seconds since the latest fix came."""
        return time.monotonic() - self._arrived

    @property
    def is_old(self) -> bool:
        """Whether there is a fix that no longer tells where the engineer is."""
        return self.fix is not None and (bool(self._lost) or self.age > OLDEST)

    @property
    def current(self) -> Whereabouts | None:
        """Where the engineer is now, or None if that is not known."""
        return None if self.is_old else self.here

    @property
    def trouble(self) -> str:
        """The message on what is wrong; empty if nothing is."""
        passing = self._passing if time.monotonic() < self._passing_until else ""
        stale = tr("No new position has come. This is where you last were.") if self.is_old else ""
        return self._lost or self._misplaced or passing or stale

    def listen(self, port: str, baud_rate: int) -> None:
        """Take the position from a port."""
        self._start(port, partial(read_port, port, baud_rate))

    def replay(self, name: str, fixes: list[GnssFix]) -> None:
        """Take the position from the fixes of a log."""
        self._start(name, partial(replay, fixes, lambda: self.replay_speed))
        self.is_replay = True

    def stop(self) -> None:
        """Close the port or end the replay, and forget the position."""
        self._worker.cancel()
        self._timer.stop()
        self._reset("")
        self.interrupted.emit()
        self.changed.emit()

    def locate_again(self) -> None:
        """Work out where the latest fix lies, as after a change of the tracks or of the antenna height."""
        self.here, self._misplaced = None, ""
        if self.fix and self._session.is_open:
            try:
                self.here = whereabouts(self._session.project, self._session.network, self.fix, antenna_height())
            except InputError as error:
                self._misplaced = str(error)

    def _start(self, source: str, read: Callable[[Tell], None]) -> None:
        self.stop()
        self._reset(source)
        news = self._news  # this source's own, so that nothing arrives late from the one before
        self._worker.submit(lambda: read(lambda item: news.append((time.monotonic(), item))), lambda _: None)
        self._timer.start()

    def _take_news(self) -> None:
        earlier = self.fix
        for _ in range(len(self._news)):
            arrived, item = self._news.popleft()
            if isinstance(item, GnssFix):
                if not (self.fix and item.time is not None and item.time == self.fix.time):  # a receiver that is stuck
                    self.fix, self._arrived, self._lost = item, arrived, ""
                    self.fixed.emit(item)
            elif item.is_passing:
                self._passing, self._passing_until = item.text, arrived + _PASSING_SHOWN
            else:
                self._lost = item.text
                self.interrupted.emit()
        if self.fix is not earlier:
            self.locate_again()
        if self.is_old:
            self.interrupted.emit()
        self.changed.emit()
