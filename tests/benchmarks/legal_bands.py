"""Times each marker board's band in the real window: `python tests/benchmarks/legal_bands.py [N]`.

It takes about a quarter of an hour. With N, only every Nth board is tried.
Times are on the clock, from the user's act until the whole band is painted. The baseline is a click with nothing kept.
"""

import sys
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from legal_windows import quick, said
from window_speed import opened, until

from lineside.bundled import bundled
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import Move
from lineside.errors import InputError
from lineside.formats.survey.loader import open_path
from lineside.model import edits
from lineside.model.kinds import HEIGHT, MarkerBoard

POLL = 0.005


class Trial:
    def __init__(self, window, project):
        self.window, self.session, self.legal = window, window.session, window.workspace.legal
        self.project, self.boards, self.times = project, project.objects.every(MarkerBoard), defaultdict(list)
        self.pauses = []
        self.session.open(project)
        until(lambda: self.session.is_checked, 0.1)

    def look_at(self, board):
        self.session.select([])
        self.window.plan.look_at(*self.project.tracks[board.position.track].line.point(board.position.distance), 0.5)
        self.window.plan.navigated.emit()
        until(lambda: True)

    def click(self, board):
        from PySide6.QtCore import Qt
        from PySide6.QtTest import QTest

        plan = self.window.plan
        plan.picture()
        spot = next(spot for spot in plan.drawn_objects if spot.identity == board.id)
        at = plan.viewport().mapTo(self.window, spot.centre.toPoint())
        QTest.mouseClick(self.window.windowHandle(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, at)
        if self.session.selection != (board.id,):
            raise RuntimeError(f"the click missed {board.name}")

    def time(self, title, act, *given, anew=None, stages=False):
        """With `anew`, also until the band is that of the object as it is now, and not one that it has kept."""
        start, legal = time.monotonic(), self.legal
        act(*given)
        if stages:
            self.painted(lambda: legal.window)
            self.times[f"{title}: its course"].append(time.monotonic() - start)
            self.painted(lambda: legal.window and legal.window.state(0) is not Legality.UNKNOWN)
            self.times[f"{title}: the nearest stretch"].append(time.monotonic() - start)
        self.painted(lambda: legal.window and legal.window.has_band)
        self.times[title].append(time.monotonic() - start)
        if anew:
            self.painted(lambda: legal.window and legal.window.has_band and legal.window.item == self.session.subject)
            self.times[anew].append(time.monotonic() - start)

    def painted(self, is_there):
        """It sleeps in Qt's own loop, as the program does. To ask over and over would slow the search."""
        from PySide6.QtCore import QEventLoop

        loop = QEventLoop()
        self.legal.changed.connect(loop.quit)
        while not is_there():
            loop.exec()
        self.legal.changed.disconnect(loop.quit)
        loop.processEvents()

    def rest(self):
        until(lambda: self.session.is_checked and self.legal.prefetcher.is_idle and not self.legal.is_busy, POLL)

    def whole(self):
        until(lambda: self.legal.window and self.legal.window.is_whole, POLL)

    def moved(self, board, by):
        project = self.session.project
        with suppress(InputError):
            return Move(project, self.session.network, project.objects[board.id]).by(by)
        return Move(project, self.session.network, project.objects[board.id]).by(-by)

    def neighbour(self, board):
        others = (each for each in self.boards if each is not board and each.direction is board.direction)
        return min(
            others, key=lambda each: abs(complex(*self.project.place(each)) - complex(*self.project.place(board)))
        )

    def with_nothing_kept(self, board):
        self.window.workspace.show_layer("window", False)
        self.look_at(board)
        self.rest()
        self.window.workspace.show_layer("window", True)
        self.time("a click, with nothing kept", self.click, board, stages=True)

    def at_work(self, board):
        session = self.session
        self.look_at(board)
        self.time("a click, after a pause", self.click, board)
        for by in 1, 40:
            self.whole()
            self.time(f"a move by {by} m", session.edit, "Move", self.moved(board, by), anew=f"{by} m, anew")
        self.whole()
        raised = replace(session.subject, height=(board.height or HEIGHT) + 0.1)
        self.time("a change of its height", session.edit, "Raise", edits.put(session.project, raised))
        session.select([])
        session.edit("Move", self.moved(self.neighbour(board), 1))
        until(lambda: session.is_checked, POLL)
        self.time("a click, just after its neighbour has moved", self.click, board)
        session.select([])
        while session.project is not self.project:
            session.undo()
        start = time.monotonic()
        self.rest()
        self.pauses.append(time.monotonic() - start)


def main(every=1):
    with opened() as window:
        trial = Trial(window, open_path(bundled("sample_surveys", "s-bane")).project)
        start = time.monotonic()
        trial.rest()
        print(f"Working ahead ends {time.monotonic() - start:.0f} s after the check.")
        boards = trial.boards[::every]
        for board in boards:
            trial.at_work(board)
        for board in boards:
            trial.with_nothing_kept(board)
        print("Seconds: median and longest")
        print(f"working ahead after those edits: {said(trial.pauses)}")
        for title, times in trial.times.items():
            print(f"{title}: {said(times)}. {quick(times)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
