"""Runs the search for one legal window in the background, and hands its partial results to the user interface."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

from lineside.design.legal_window.search import WindowSearch, blank_window
from lineside.design.legal_window.window import LegalWindow
from lineside.model.kinds import TrackObject
from lineside.progress import checkpoint
from lineside.rules.engine.report import Report
from lineside.ui.workers import Job, Worker

_SHOW_EVERY = 0.3  # seconds between partial windows, since to paint one slows the work down
_PAINTING = 0.15  # for which the work rests while its band is painted: the two would only slow each other down

UpdateListener = Callable[[Exception | None], object]


class SearchJob:
    """A background search for one object's legal window.

    Once stopped, it keeps its window. One that had rested at its band carries on from there, and any other starts anew.
    """

    def __init__(
        self, worker: Worker, report: Report, item: TrackObject, fixed: float | None = None, *, rigid: bool
    ) -> None:
        self.report, self.item, self.fixed, self.rigid = report, item, fixed, rigid
        self.window: LegalWindow | None = None
        self._worker, self._band_only = worker, False
        self._job: Job[LegalWindow] | None = None
        self._resting: Iterator[LegalWindow] | None = None  # a search that has found its band, and waits
        self._on_update: UpdateListener | None = None
        self._paused_until = self._held_until = 0.0

    @property
    def has_band(self) -> bool:
        return bool(self.window and self.window.has_band)

    def start(self, on_update: UpdateListener, *, band_only: bool = False) -> None:
        """Start the search, or take over one that is under way.

        `on_update` is called with None for each new window, or with a fault. With `band_only`, the rows are left.
        """
        self._on_update, self._band_only = on_update, band_only
        self.window = self.window or blank_window(self.report, self.item, self.fixed)
        self.pause_for(_PAINTING if self.has_band else 0.0)
        if self._job is None and not (self.window and self.window.is_whole):
            windows, self._resting = self._resting or self._windows(), None
            self._submit_next(windows)

    def stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._on_update = None

    def pause_for(self, seconds: float) -> None:
        self._paused_until = time.monotonic() + seconds

    def hold_for(self, seconds: float) -> None:
        """Rest as `pause_for` does, without shortening or being shortened by such a pause."""
        self._held_until = time.monotonic() + seconds

    def _windows(self) -> Iterator[LegalWindow]:
        search = WindowSearch(self.report, self.item, pause=self._pause, fixed=self.fixed, rigid=self.rigid)
        until, had_band = -math.inf, False
        for _ in search.run():
            if time.monotonic() > until or search.has_band > had_band:
                yield search.window()
                until, had_band = time.monotonic() + _SHOW_EVERY, search.has_band
        yield search.window()

    def _pause(self) -> None:
        checkpoint()
        while time.monotonic() < max(self._paused_until, self._held_until):
            time.sleep(0.01)
            checkpoint()

    def _submit_next(self, windows: Iterator[LegalWindow]) -> None:
        self._job = self._worker.submit_parallel(partial(next, windows), partial(self._receive, windows), self._failed)

    def _receive(self, windows: Iterator[LegalWindow], window: LegalWindow) -> None:
        if window.has_band and not self.has_band:
            self.pause_for(_PAINTING)
        if is_news := window.has_band or not self.has_band:
            self.window = window
        if window.is_whole:
            self._job = None
        elif self._band_only and window.has_band:
            self._job, self._resting = None, windows
        else:
            self._submit_next(windows)
        if self._on_update and is_news:
            self._on_update(None)

    def _failed(self, error: Exception) -> None:
        self.window = self._job = None
        if self._on_update:
            self._on_update(error)
