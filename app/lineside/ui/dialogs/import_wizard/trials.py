"""Tries imports off the window's thread. Only the newest request is answered."""

import threading
from concurrent.futures import Future

from PySide6.QtCore import QObject, QTimer, Signal

from lineside.formats.survey.trial_import import Outcome, Request, tried
from lineside.progress import Cancelled, Watch, watched
from lineside.ui.faults import pass_on


class Trials(QObject):
    arrived = Signal(object)  # an Outcome

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: Request | None = None
        self._running: tuple[Watch, Future[Outcome]] | None = None
        # The thread touches no Qt object, so the dialog may close while it runs.
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._look)

    def ask(self, request: Request | None) -> None:
        """None only withdraws what was asked before."""
        if self._running:
            self._running[0].cancel()
        self._waiting = request
        self._timer.start()

    def _look(self) -> None:
        if self._running and self._running[1].done():
            (watch, answer), self._running = self._running, None
            if not watch.cancelled:
                if isinstance(error := answer.exception(), Exception):
                    self.arrived.emit(Outcome({}, {}, {None: str(error) or repr(error)}, None))
                    pass_on(error)
                else:
                    self.arrived.emit(answer.result())
        if self._waiting and not self._running:
            self._running = Watch(), Future()
            arguments, self._waiting = (self._waiting, *self._running), None
            threading.Thread(target=_work, args=arguments, name="import trial", daemon=True).start()
        if not self._running:
            self._timer.stop()


def _work(request: Request, watch: Watch, answer: Future[Outcome]) -> None:
    try:
        with watched(watch):
            outcome = tried(request)
            for track in outcome.loaded.project.tracks.values() if outcome.loaded else ():
                _ = track.line.outline  # kept, so that the map need not work it out
            answer.set_result(outcome)
    except (Exception, Cancelled) as error:
        answer.set_exception(error)
