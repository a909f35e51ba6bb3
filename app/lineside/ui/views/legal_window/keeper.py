"""Keeps the legal window of the selected object, or of the one being placed, up to date.

Searches run in the background.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from lineside.design.legal_window.search import REACH
from lineside.design.legal_window.window import LegalWindow
from lineside.design.move_objects import moving_end, resized
from lineside.model import edits
from lineside.model.kinds import Extent, TrackObject
from lineside.model.project import Project
from lineside.rules.book import book_named
from lineside.rules.engine.report import Report
from lineside.rules.engine.same_survey import has_same_survey
from lineside.ui.session import Session
from lineside.ui.views.legal_window.prefetcher import LegalWindowPrefetcher
from lineside.ui.views.legal_window.search_job import SearchJob
from lineside.ui.workers import Worker

_GIVE_WAY = 0.12  # seconds for which the work rests after each move of the mouse that holds an object
_FOR_CHECK = 1.0  # and at most so long until the check of that move is done, which would take twice the time beside it
_WANDER = 0.6 * REACH  # how far a ghost may go before its window is laid around it anew


class _PreviousWindow(NamedTuple):
    """The selected object's band from before it was moved. It is shown, as outdated, until the new one is known."""

    window: LegalWindow
    report: Report  # that it was worked out from
    project: Project  # that it is shown for


class LegalWindowKeeper(QObject):
    """Starts and stops searches as the selection and the project change, and holds the window that the views paint."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._worker = session, Worker("legal window", self)
        self.prefetcher = LegalWindowPrefetcher(session, self._worker, self)
        self._is_wanted = True
        self._fixed: tuple[int, float] | None = None  # an object's id, and the distance of the end that stays
        self._search: SearchJob | None = None
        self._previous: _PreviousWindow | None = None
        self._preview_verdict: tuple[Project, LegalWindow, bool] | None = None  # whether a window is true of a preview
        session.previewing.connect(self._give_way)
        for signal in session.changed, session.selection_changed, session.closed:
            signal.connect(self._refresh)
        session.move_mode_changed.connect(self._start_afresh)

    @property
    def window(self) -> LegalWindow | None:
        """The legal window to paint, or None unless there is one about what the user sees."""
        session, search, previous = self._session, self._search, self._previous
        window = search.window if search and self._is_current_search(search) else None
        if (
            previous
            and not (window and window.has_band)
            and self._is_about(previous)
            and previous.project is session.project
        ):
            window = previous.window
        if window is None:
            return None
        if session.shown is session.project or session.ghost:
            return window
        if (
            self._preview_verdict is None
            or self._preview_verdict[0] is not session.shown
            or self._preview_verdict[1] is not window
        ):
            fixed = search.fixed if search else None
            self._preview_verdict = session.shown, window, _only_moved(session.project, session.shown, window, fixed)
        return window if self._preview_verdict[2] else None

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def set_enabled(self, wanted: bool) -> None:
        self._is_wanted = wanted
        self.prefetcher.set_enabled(wanted)
        self._refresh()

    def hold_end(self, item: TrackObject, fixed: float) -> None:
        """Show the window of one end of an object, while the other stays at `fixed`, until `release_end`."""
        self._fixed = item.id, fixed
        self._refresh()

    def release_end(self) -> None:
        self._fixed = None
        self._refresh()

    def _fixed_of(self, item: TrackObject) -> float | None:
        identity, fixed = self._fixed or (None, None)
        return fixed if identity == item.id and fixed in item.span else None

    def _subject(self) -> TrackObject | None:
        session = self._session
        if not (self._is_wanted and session.is_open):
            return None
        item = (
            session.subject if session.ghost else session.selected_objects[0] if len(session.selection) == 1 else None
        )
        return item if item and book_named(session.project.rules).reads(item.kind) else None

    def _is_current_search(self, search: SearchJob) -> bool:
        """Return whether a search is still about the project and the object that the user sees."""
        item = self._subject()
        if item is None or search.report.project is not self._session.project or search.fixed != self._fixed_of(item):
            return False
        now = self._session.report
        if now is None or (now.project is search.report.project and now.scene is not search.report.scene):
            return False  # it is checked from nothing, as after an outside file has changed
        if item == search.item or not self._session.ghost:
            return item == search.item
        by = search.window.course.offset(moving_end(item, search.fixed)) if search.window else None
        if by is None or abs(by) > _WANDER:
            return False
        if search.fixed is not None:
            return _only_stretched(search.item, item, search.fixed)
        return edits.moved(item, search.item.position) == search.item

    def _is_about(self, previous: _PreviousWindow) -> bool:
        item = self._subject()
        return bool(item and item.id == previous.window.item.id and not self._session.ghost and not self._fixed)

    def _carry_over(self) -> None:
        """Keep the last band on show if its object has only been moved along it, and else drop it."""
        session, search, previous = self._session, self._search, self._previous
        if search and search.window and search.window.has_band:
            is_past = search.fixed is None and not self._is_current_search(search)
            window = replace(search.window, is_whole=False, is_outdated=True)
            previous = _PreviousWindow(window, search.report, search.report.project) if is_past else None
        self._previous, report = None, session.report
        if previous and self._is_about(previous) and report and not session.is_stopped:
            is_rechecked = report.project is session.project and report.scene is not previous.report.scene
            if not is_rechecked and _is_moved_along(previous.window, previous.report.project, session.project):
                self._previous = previous._replace(project=session.project)

    def _start_afresh(self) -> None:
        if self._search:
            self._search.stop()
        self._search = self._previous = None
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        self._carry_over()
        if self._search and not self._is_current_search(self._search):
            self._search.stop()
            self._search = self._preview_verdict = None
            self.changed.emit()
        item, report = self._subject(), session.report
        if self._search is None and item and report and report.project is session.project:
            fixed = self._fixed_of(item)
            if session.ghost or fixed is not None:
                self.prefetcher.stop()
                self._search = SearchJob(self._worker, report, item, fixed, rigid=session.moves_rigidly)
            else:
                self._search = self.prefetcher.hand_over(report, item)
            self._search.start(self._search_updated)
            if session.shown is not session.project:
                self._give_way()
            self.changed.emit()
        if self._search and session.is_checked:
            self._search.hold_for(0.0)

    def _give_way(self) -> None:
        if self._search:
            self._search.pause_for(_GIVE_WAY)
            self._search.hold_for(_FOR_CHECK)

    def _search_updated(self, fault: Exception | None) -> None:
        if fault or (self._search and self._search.has_band):
            self._previous = None
        if not self._previous:
            self.changed.emit()
        if fault:
            self._session.failed.emit(fault)


def _is_moved_along(window: LegalWindow, then: Project, now: Project) -> bool:
    """Return whether the only edits since a window was worked out are moves of its objects along its course."""
    if then.dispensations is not now.dispensations or not has_same_survey(then, now):
        return False
    item = now.objects[window.item.id]
    return window.course.offset(item.position) is not None and _only_moved(then, now, window, None)


def _only_stretched(old: TrackObject | None, new: TrackObject | None, fixed: float) -> bool:
    if not (isinstance(old, Extent) and isinstance(new, Extent)):
        return False
    return fixed in new.span and resized(new, fixed, fixed) == resized(old, fixed, fixed)


def _only_moved(project: Project, shown: Project, window: LegalWindow, fixed: float | None) -> bool:
    """Whether a preview is one of the moves that the window speaks of."""
    changes = shown.objects.changes_since(project.objects)
    if fixed is not None:
        return all(old == window.item and _only_stretched(old, new, fixed) for old, new in changes)
    for old, new in changes:
        if old is None or new is None or old.id not in window.moved:
            return False
        if abs(new.span[1] - new.span[0] - (old.span[1] - old.span[0])) > 1e-6:
            return False
        ends: dict[str, Any] = {"end": old.span[1]} if old.kind.has_length else {}
        if old.position.track == new.position.track and replace(new, position=old.position, **ends) != old:
            return False
    return True
