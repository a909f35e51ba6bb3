"""One legal window in the making, off the window's thread."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from lineside.design.windows.search import Search
from lineside.design.windows.window import Window
from lineside.model.kinds import TrackObject
from lineside.progress import Watch, checkpoint
from lineside.rules.report import Report
from lineside.ui.views.background import Background

_SHOW_EVERY = 0.2  # seconds between two partial windows

Told = Callable[[Exception | None], object]


class WindowWork:
    """Once stopped, it keeps its window but not the far larger search."""

    def __init__(self, background: Background, report: Report, item: TrackObject, fixed: float | None = None) -> None:
        self.report, self.item, self.fixed = report, item, fixed
        self.window: Window | None = None
        self._background = background
        self._watch: Watch | None = None
        self._told: Told | None = None
        self._rests_until = 0.0

    @property
    def has_band(self) -> bool:
        return bool(self.window and self.window.has_band)

    def start(self, told: Told) -> None:
        """`told` hears of each new window, or of a fault. If the work is under way, it goes on for this listener."""
        self._told, self._rests_until = told, 0.0
        if self._watch is None and not (self.window and self.window.is_whole):
            self._go_on(self._windows())

    def stop(self) -> None:
        if self._watch:
            self._watch.cancelled = True
        self._watch = self._told = None

    def rest(self, seconds: float) -> None:
        self._rests_until = time.monotonic() + seconds

    def _windows(self) -> Iterator[Window]:
        search = Search(self.report, self.item, pause=self._pause, fixed=self.fixed)
        yield search.window()  # only the course, so that the band shows at once
        until, had_band = time.monotonic() + _SHOW_EVERY, False
        for _ in search.run():
            if time.monotonic() > until or search.has_band > had_band:
                yield search.window()
                until, had_band = time.monotonic() + _SHOW_EVERY, search.has_band
        yield search.window()

    def _pause(self) -> None:
        checkpoint()
        while time.monotonic() < self._rests_until:
            time.sleep(0.01)
            checkpoint()

    def _go_on(self, windows: Iterator[Window]) -> None:
        self._watch = self._background.start(partial(next, windows), partial(self._take, windows), self._failed)

    def _take(self, windows: Iterator[Window], window: Window) -> None:
        if window.has_band or not self.has_band:
            self.window = window
        if window.is_whole:
            self._watch = None
        else:
            self._go_on(windows)
        if self._told:
            self._told(None)

    def _failed(self, error: Exception) -> None:
        self.window = self._watch = None
        if self._told:
            self._told(error)
