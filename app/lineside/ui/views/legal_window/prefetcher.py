"""Works out the bands of the board under the mouse and of its neighbours, so that a click finds them ready."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer

from lineside.model.kinds import TrackObject
from lineside.model.objects import Objects
from lineside.rules.engine.report import Report
from lineside.ui.session import Session
from lineside.ui.views.legal_window.search_job import SearchJob
from lineside.ui.workers import Worker

RESTING = 150  # ms for which the mouse must stay on a board before work starts
_POINTING = 0.04  # seconds for which the work rests after each move of the mouse
_KEPT = 4  # searches: those of a board and its two neighbours, and of what was selected last
_NEIGHBOURHOOD = 2000.0  # metres along the track


class LegalWindowPrefetcher(QObject):
    """Searches for the legal windows of the object under the mouse and of its neighbours, before they are selected.

    Only an object that others serve is slow enough to need it. Its windows are all of one project, so any edit drops
    them. Nothing but the mouse starts it.
    """

    def __init__(self, session: Session, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._worker = session, worker
        self._is_wanted = True
        self._searches: dict[int, SearchJob] = {}  # by object, the last used last
        self._running: SearchJob | None = None
        self._under_mouse: Sequence[int] = ()
        self._waiting: list[TrackObject] = []
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._start_next)
        session.previewing.connect(self.stop)
        for signal in session.changed, session.closed, session.move_mode_changed:
            signal.connect(self._review)

    @property
    def is_idle(self) -> bool:
        return self._running is None and not self._timer.isActive()

    def set_enabled(self, wanted: bool) -> None:
        self._is_wanted = wanted
        self._review()

    def point_at(self, identities: Sequence[int]) -> None:
        """Say which objects are under the mouse, nearest first. Leaving one calls off what has not begun."""
        if self._running:
            self._running.pause_for(_POINTING)
        if identities == self._under_mouse or not (self._is_wanted and self._session.is_open):
            return
        self._under_mouse, objects = identities, self._session.project.objects
        item = next((item for item in map(objects.get, identities) if item and objects.serving(item.name)), None)
        self._waiting = [item, *_neighbours(objects, item)] if item else []
        if item:
            self._timer.start(RESTING)

    def hand_over(self, report: Report, item: TrackObject) -> SearchJob:
        """Return the search for an object of the project, as far as it has come, and stop prefetching."""
        search = self._search_for(report, item)
        if search is self._running:
            self._running = None
        self.stop()
        return search

    def stop(self) -> None:
        """Stop prefetching until the mouse comes to another object."""
        if self._running:
            self._running.stop()
        self._running, self._waiting = None, []
        self._timer.stop()

    def _review(self) -> None:
        if not (self._session.is_open and self._is_wanted and all(map(self._is_current, self._searches.values()))):
            self._searches.clear()
            self.stop()

    def _is_current(self, search: SearchJob) -> bool:
        now, report = self._session.report, search.report
        if search.rigid != self._session.moves_rigidly:
            return False
        return report.project is self._session.project and now is not None and now.scene is report.scene

    def _search_for(self, report: Report, item: TrackObject) -> SearchJob:
        search = self._searches.pop(item.id, None)
        if search is None or not self._is_current(search):
            search = SearchJob(self._worker, report, item, rigid=self._session.moves_rigidly)
        self._searches[item.id] = search
        if len(self._searches) > _KEPT:
            del self._searches[next(iter(self._searches))]
        return search

    def _start_next(self) -> None:
        session, report, waiting = self._session, self._session.report, self._waiting
        if not (waiting and session.is_open and report and report.project is session.project is session.shown):
            return
        if self._running and self._running.item != waiting[0]:
            self._running.stop()  # the mouse has gone on to another board
            self._running = None
        if self._worker.is_busy:
            self._timer.start(RESTING)
            return
        while waiting:
            item = waiting.pop(0)
            if report.project.objects.get(item.id) == item and not (search := self._search_for(report, item)).has_band:
                self._running = search
                search.start(partial(self._search_updated, search), band_only=True)
                return

    def _search_updated(self, search: SearchJob, fault: Exception | None) -> None:
        if fault or search.has_band:  # a fault is told when the user selects the object
            search.stop()
            self._running = None
            if not self._timer.isActive():
                self._start_next()


def _neighbours(objects: Objects, item: TrackObject) -> list[TrackObject]:
    """Return the next object each way along the track that is of the same kind and that others serve, nearest first."""
    track, at = item.position.track, item.position.distance
    near = objects.on(track, type(item), at - _NEIGHBOURHOOD, at + _NEIGHBOURHOOD)
    row = [other for other in near if objects.serving(other.name)]
    place = row.index(item)
    found = row[max(place - 1, 0) : place] + row[place + 1 : place + 2]
    return sorted(found, key=lambda other: abs(other.position.distance - at))
