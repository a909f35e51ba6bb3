"""Works out the bands of the boards around the pointer while all is quiet, so that a click finds them ready."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import shapely
from PySide6.QtCore import QObject, QPointF, QTimer
from PySide6.QtWidgets import QApplication

from lineside.model.kinds import TrackObject
from lineside.rules.engine.report import Report
from lineside.ui.session import Session
from lineside.ui.views.canvas.painted_view import PaintedView
from lineside.ui.views.legal_window.search_caches import SearchCaches
from lineside.ui.views.legal_window.search_job import SearchJob
from lineside.ui.workers import Worker

IDLE = 150  # ms without a pan, a zoom or an edit, after which work starts
MOST = 32  # objects
_OUT_OF_VIEW = 10_000.0  # metres from the nearest
_POINTING = 0.04  # seconds for which the work rests after each move of the mouse


class LegalWindowPrefetcher(QObject):
    """Searches for the legal windows of objects near the pointer before they are selected.

    Only an object that others serve is slow enough to need it. Its windows are all of one project, so any edit drops
    them.
    """

    def __init__(self, session: Session, worker: Worker, caches: SearchCaches, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._worker, self._caches = session, worker, caches
        self._is_wanted = True
        self._searches: dict[int, SearchJob] = {}  # by object, the last used last
        self._running: SearchJob | None = None
        self._faulty: set[int] = set()  # a fault is told when the user selects the object
        self._focus: tuple[PaintedView, QPointF | None] | None = None
        self._idle = QTimer(self, singleShot=True)
        self._idle.timeout.connect(self._start_next)
        session.previewing.connect(self.stop)
        for signal in session.changed, session.closed, session.move_mode_changed:
            signal.connect(self._review)

    @property
    def is_idle(self) -> bool:
        return self._running is None and not self._idle.isActive()

    def set_enabled(self, wanted: bool) -> None:
        self._is_wanted = wanted
        self._review()

    def set_focus(self, view: PaintedView, at: QPointF | None = None) -> None:
        """Prefetch around the pixel of a view that the user points at. Without a pixel, the view has moved."""
        self._focus = view, at
        if at is None:
            self.stop()
        elif self._running:
            self._running.pause_for(_POINTING)
        elif not self._idle.isActive():
            self._idle.start(IDLE)

    def hand_over(self, report: Report, item: TrackObject) -> SearchJob:
        """Return the search for an object of the project, as far as it has come, and stop prefetching."""
        search = self._search_for(report, item)
        if search is self._running:
            self._running = None
        self.stop()
        return search

    def stop(self) -> None:
        """Stop prefetching until all is quiet again."""
        if self._running:
            self._running.stop()
        self._running = None
        self._idle.start(IDLE)

    def _review(self) -> None:
        session, last = self._session, next(iter(self._searches.values()), None)
        if last and not (session.is_open and self._is_wanted and self._is_current(last)):
            self._searches.clear()
            self._faulty.clear()
        self.stop()

    def _is_current(self, search: SearchJob) -> bool:
        now, report = self._session.report, search.report
        if search.rigid != self._session.moves_rigidly:
            return False
        return report.project is self._session.project and now is not None and now.scene is report.scene

    def _search_for(self, report: Report, item: TrackObject) -> SearchJob:
        search = self._searches.pop(item.id, None)
        if search is None or not self._is_current(search):
            search = SearchJob(self._worker, self._caches, report, item, rigid=self._session.moves_rigidly)
        self._searches[item.id] = search
        if len(self._searches) > 2 * MOST:  # with room for what is selected meanwhile
            del self._searches[next(iter(self._searches))]
        return search

    def _start_next(self) -> None:
        session, report = self._session, self._session.report
        if not (self._is_wanted and session.is_open and report and report.project is session.project is session.shown):
            return
        if self._worker.is_busy or QApplication.activeModalWidget():
            self._idle.start(IDLE)
            return
        for item in self._wanted(report):
            if item.id not in self._faulty and not (search := self._search_for(report, item)).has_band:
                self._running = search
                search.start(partial(self._search_updated, search))
                return

    def _wanted(self, report: Report) -> list[TrackObject]:
        """Return the objects to prefetch: those in view, then those around, to which a pan or a list may lead."""
        shown = {item.id: item for item in islice(self._in_view(), MOST)}
        around = _around(report, next(iter(shown.values()))) if shown else []
        wanted = [*shown.values(), *(item for item in around if item.id not in shown)][:MOST]
        self._caches.set_priorities([item.id for item in wanted])
        # To search one anew after each edit would keep a laptop on site busy for minutes.
        return [item for item in wanted if item.id in shown or not self._caches.lacks_room_for(item.id)]

    def _in_view(self) -> Iterator[TrackObject]:
        view, at = self._focus or (None, None)
        if view is None or not view.isVisible():
            return
        view.picture()
        frame, objects = view.frame(), self._session.project.objects
        middle = frame.center() if at is None else at
        for spot in sorted(view.drawn_objects, key=lambda spot: (spot.centre - middle).manhattanLength()):
            if frame.contains(spot.centre) and (item := objects.get(spot.identity)) and objects.serving(item.name):
                yield item

    def _search_updated(self, search: SearchJob, fault: Exception | None) -> None:
        if fault:
            self._faulty.add(search.item.id)
        if fault or search.has_band:
            search.stop()
            self._running = None
            self._start_next()


def _around(report: Report, item: TrackObject) -> list[TrackObject]:
    """Return the objects of the same kind as `item` that others serve, nearest first."""
    objects, place = report.project.objects, report.project.place
    middle = place(item)
    stretches = report.network.around(shapely.Point(middle), _OUT_OF_VIEW)
    near = {other.id: other for at in stretches for other in objects.on(at.track, type(item), at.start, at.end)}
    served = (other for other in near.values() if objects.serving(other.name))
    return sorted(served, key=lambda each: math.dist(place(each), middle))
