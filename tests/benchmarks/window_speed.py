"""How quickly the real window, off screen, follows a drag, pans, zooms and starts.

Each time is a pair of seconds: on the clock, and of the processor for all threads.
"""

import os
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import numpy as np

SCALES = 0.2, 1.0, 4.0, 20.0, 100.0, 1000.0, None  # metres a pixel; None is the whole line
_STEPS, _FRAMES, _RESTS = 60, 40, 4
_START = """
import os, sys, time
from lineside.cli import main
from PySide6.QtWidgets import QApplication

def shown(*_):
    print(time.time(), time.process_time(), flush=True)
    os._exit(0)

QApplication.exec = shown  # the event loop starts once the window has been painted
sys.argv = ["lineside"]
main()
"""


def start_up(runs: int = 3) -> dict:
    """Seconds from the start of a new process until its window is painted: the median, by the clock and in CPU time."""
    times = []
    for _ in range(runs + 1):  # the first leaves the byte code that an installed copy has
        with TemporaryDirectory() as home:
            settings, begun = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "LINESIDE_HOME": home}, time.time()
            settings.pop("PYTHONDONTWRITEBYTECODE", None)
            said = subprocess.run([sys.executable, "-c", _START], env=settings, capture_output=True, check=True).stdout
        shown, used = map(float, said.split())
        times.append((shown - begun, used))
    return dict(zip(("start_s", "cpu_start_s"), map(statistics.median, zip(*times[1:], strict=True)), strict=True))


@contextmanager
def opened():
    """The window at 1366 by 768, with settings of its own."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QCoreApplication, QEvent

    from lineside.ui.application import _unattended, prepare
    from lineside.ui.main_window import MainWindow

    with _unattended():
        prepare()
        window = MainWindow()
        window.show()
        QCoreApplication.processEvents()
        try:
            yield window
        finally:
            window.session.shut_down()
            window.hide()
            window.deleteLater()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def drag(window):
    """A board in the middle of the line is taken 2 m at a time, with what serves it.

    Returns the times from each move of the mouse until the side panel holds the board's findings, until it has painted
    them, and until the check is whole and the window painted.
    """
    from PySide6.QtCore import QPointF, Qt
    from PySide6.QtTest import QTest

    session, plan, board = window.session, window.plan, _middle_board(window)
    _look(window, 1.0)
    start = next(spot.centre for spot in plan.drawn_objects if spot.identity == board.id)

    def pixel(step):
        return plan.viewport().mapTo(window, (start + QPointF(6 + 2 * step, 0)).toPoint())

    top, left, plain = window.windowHandle(), Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    panel, shown, painted, current, early = [], [], [], [], []

    def filled():
        if session.findings_of(board.id) is not None:
            current.append(_now())

    def painted_early():
        early.append(_now())

    QTest.mousePress(top, left, plain, pixel(-3))
    window.side_panel.filled.connect(filled)
    session.subject_checked.connect(painted_early)  # after the panel, which paints itself on this signal
    for step in range(_STEPS):
        current.clear()
        early.clear()
        before, begun = session.shown, _now()
        QTest.mouseMove(top, pixel(step))
        if session.shown is not before:
            until(lambda: current)  # findings that come too late to be painted at once are painted here
            shown.append((early[0] if early else _now()) - begun)
            until(lambda: session.is_checked)
            panel.append(current[0] - begun)
            painted.append(_now() - begun)
    window.side_panel.filled.disconnect(filled)
    session.subject_checked.disconnect(painted_early)
    window.workspace.tool.cancel()
    QTest.mouseRelease(top, left, plain, pixel(_STEPS))
    session.select([])
    until(lambda: session.is_checked and not window.workspace.legal.is_busy)
    if len(panel) < _STEPS / 2:
        raise RuntimeError("the board did not follow the mouse")
    return panel, shown, painted


def frames(window, scale, *, zooming, factor=1.03, count=_FRAMES):
    """To either side of where it starts, so that a zoom goes out as well as in."""
    from PySide6.QtCore import QPointF
    from PySide6.QtWidgets import QApplication

    _look(window, scale)
    times = []
    for frame in range(count):
        way, begun = 1 if count / 4 <= frame < 3 * count / 4 else -1, _now()
        if zooming:
            window.plan.zoom(factor**way)
        else:
            window.plan.pan(QPointF(12 * way, 0))
        QApplication.processEvents()
        times.append(_now() - begun)
    return times


def sharp_frames(window, scale):
    from PySide6.QtCore import QPointF
    from PySide6.QtWidgets import QApplication

    _look(window, scale)
    times = []
    for frame in range(_RESTS):
        window.plan.zoom(1.03 if frame % 2 else 1 / 1.03)
        window.plan.pan(QPointF(12 * (-1) ** frame, 0))
        window.workspace.moving.stop()
        begun = _now()
        QApplication.processEvents()
        times.append(_now() - begun)
    return times


def _middle_board(window):
    from lineside.model.kinds import MarkerBoard

    boards = window.session.project.objects.every(MarkerBoard)
    return boards[len(boards) // 2]


def _look(window, scale):
    if scale:
        place = _middle_board(window).position
        window.plan.look_at(*window.session.project.tracks[place.track].line.point(place.distance), scale)
        window.plan.navigated.emit()
    else:
        window.views.show_all()
    until(lambda: not window.workspace.moving.isActive())
    window.plan.picture()


def until(done, pause=0.0005):
    from PySide6.QtWidgets import QApplication

    QApplication.processEvents()
    while not done():
        time.sleep(pause)
        QApplication.processEvents()
    QApplication.processEvents()


def _now():
    return np.array([time.perf_counter(), time.process_time()])
