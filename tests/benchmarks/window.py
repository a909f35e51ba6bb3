"""The real window, off screen, with the means to work it unattended and to time an action until all has settled."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path
from unittest.mock import patch
from weakref import WeakSet

import numpy as np
import window_speed
from measuring import timed
from PySide6.QtCore import QCoreApplication, QEvent, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMessageBox

from lineside.model.history import History
from lineside.model.kinds import Board
from lineside.model.position import Position
from lineside.rules.engine.checker import Checker
from lineside.ui.commands.fixes import FixController
from lineside.ui.dialogs import file_pickers
from lineside.ui.dialogs.form_dialog import FormDialog
from lineside.ui.faults import catching_faults
from lineside.ui.main_window import MainWindow
from lineside.ui.workers import Worker

_SHORT_WAIT = 500  # milliseconds; a timer that waits for a pause in the user's input is no longer than this
_PANELS = "diagram", "findings", "side_panel"


class Driver:
    """Answers the window's dialogs and file choosers, and knows when its background work is done."""

    def __init__(self):
        self.inputs, self._paths, self._fill, self._faults, self._workers = None, [], None, [], WeakSet()
        self._as_opened = None  # the report and the layout
        make_worker, self._lasting = Worker.__init__, ExitStack()

        def make_and_note(worker, name, *arguments, **options):
            make_worker(worker, name, *arguments, **options)
            if name not in ("receiver", "task"):  # the first never ends, and the window itself waits for the second
                self._workers.add(worker)

        self.seeks_fixes, seek_fixes = False, FixController._search_next
        for change in (
            patch.object(FixController, "_search_next", lambda fixes: self.seeks_fixes and seek_fixes(fixes)),
            patch.object(Worker, "__init__", make_and_note),
            patch.object(QDialog, "exec", lambda dialog: self._answer(dialog)),
            patch.object(QMessageBox, "exec", lambda box: self._faults.append(box.text())),
            patch.object(file_pickers, "_ask", lambda *_: self._paths),
            patch("lineside.ui.autosave.DELAY", 3_600_000),  # it would be counted with whatever action it meets
            catching_faults(lambda error, *_: self._faults.append(repr(error))),
        ):
            self._lasting.enter_context(change)
        self.window = self._lasting.enter_context(window_speed.opened())

    @property
    def session(self):
        return self.window.session

    @property
    def board(self):
        """The board in the middle of the project, or else any object there."""
        objects = self.session.project.objects
        items = [item for item in objects if item.kind.name == "marker_board"] or objects.every(Board) or list(objects)
        return items[len(items) // 2]

    def start_on(self, inputs):
        """Brings the window to rest on a project, close to its middle board and with nothing selected.

        The edits of earlier actions are taken back. The legal window and the search for fixes are off: they follow
        every selection, and have rows of their own.
        """
        window = self.window
        self.seeks_fixes = False
        if inputs != self.inputs or not self.session.is_open:
            self.forget_changes()
            window.files.open(Path(inputs.copy()))
            self.wait(lambda: self.session.is_checked)
            self.inputs, self._as_opened = inputs, (self.session.report, self.session.layout)
        window.workspace.show_layer("window", False)
        window.tools.put_down()
        if window.commands["disconnect_receiver"].isEnabled():
            window.commands.trigger("disconnect_receiver")
        for name, dock in window.docks.items():
            dock.setVisible(name in _PANELS)
        self.session.select([])
        window.workspace.choose_track(None)
        window.workspace.choose_obstacle(None)
        self._take_back_edits()
        window.plan.look_at(*self.point(), 1.0)
        window.plan.navigated.emit()
        self.settle()

    def _take_back_edits(self):
        """The window's checker goes on from the first report, since to undo an edit would cost as much again."""
        session, (report, layout) = self.session, self._as_opened
        if session.project is not report.project:
            session._checker.stop(join=True)
            session._checker._checker = Checker.resuming(report)
            session.history = History(session.project)
            session.edit("As opened", report.project, layout=layout)

    def forget_changes(self):
        if self.session.is_open:
            self.session.mark_saved(self.session.path, self.session.project)

    def place(self, ahead=0.0):
        """A position on the middle board's track."""
        at = self.board.position
        return Position(at.track, at.distance + ahead)

    def point(self, ahead=0.0, right=0.0):
        at = self.place(ahead)
        return self.session.project.tracks[at.track].line.points([at.distance], right)[0].tolist()

    def click(self, point):
        """Moves the mouse to an easting and northing in the plan, and clicks."""
        plan, top = self.window.plan, self.window.windowHandle()
        at = plan.viewport().mapTo(self.window, QPointF(*plan.to_pixels(np.array([point]))[0]).toPoint())
        QTest.mouseMove(top, at)
        QTest.mouseClick(top, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, at)

    def press(self, key):
        QTest.keyClick(self.window.plan, key)

    def trigger(self, name):
        if not self.window.commands[name].isEnabled():
            raise RuntimeError(f"{name} is greyed out")
        self.window.commands.trigger(name)

    def time(self, act, *, paths=(), fill=None, edits=False):
        """The processor time from an act until the window is at rest.

        File choosers get the `paths`. A dialog is given to `fill`, and then accepted. With `edits`, it is a fault if
        the project stays as it was.
        """
        self.settle()
        self._paths, self._fill, before = list(paths), fill, edits and self.session.project
        self._faults.clear()
        seconds = timed(lambda: (act(), self.settle())).processor
        if self._faults:
            raise RuntimeError(self._faults[0])
        if edits and self.session.project is before:
            raise RuntimeError("nothing was changed")
        return seconds

    def settle(self):
        """Waits until all is checked, worked out and painted. Timers that wait for a pause are fired at once."""
        while True:
            QApplication.processEvents()
            if not QApplication.activeModalWidget():
                QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            shown = (
                each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow) and each.isVisible()
            )
            self.window = next(shown)  # a change of language makes a new one
            self._wait_for_workers()
            timers = [each for each in self.window.findChildren(QTimer) if each.isActive() and each.isSingleShot()]
            if not (timers := [each for each in timers if each.interval() <= _SHORT_WAIT]):
                QApplication.processEvents()
                return
            timers[0].stop()
            timers[0].timeout.emit()

    def wait(self, is_done):
        window_speed.until(is_done, 0.005)

    def _wait_for_workers(self):
        def is_done():
            session = self.session
            is_checked = not session.is_open or session.is_fully_checked or session.is_stopped
            return is_checked and not any(_is_running(worker) for worker in list(self._workers))

        self.wait(is_done)

    def _answer(self, dialog):
        dialog.setModal(True)
        dialog.show()
        try:
            self.settle()
            if self._fill:
                self._fill(dialog)
            if dialog.isVisible():
                dialog.accept()
            if dialog.isVisible():
                self._faults.append(dialog.problem.text() if isinstance(dialog, FormDialog) else "a dialog stayed open")
        finally:
            if dialog.isVisible():
                dialog.reject()
        return dialog.result()


def _is_running(worker):
    """A worker whose owner is gone is never delivered from, and so stays busy."""
    return worker.is_busy and not all(job.progress.cancelled and job.future.done() for job in worker._jobs)


@cache
def driver():
    """The one window of this process."""
    return Driver()
