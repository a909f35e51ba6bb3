"""Works the real window as a person does: every step is a mouse or key event."""

import inspect
import math
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QProgressDialog, QScrollArea

from building import ROOT, named

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_LEAST = 8  # pixels of a widget, each way, that a person can see and hit
_CLOSE = 0.5  # metres a pixel


def run_on_a_screen(journey, *, window_manager=False):
    """Runs a test in a process of its own, on an X server of 1366 x 768 pixels."""
    for program in "xvfb-run", *(["openbox"] if window_manager else []):
        if not shutil.which(program) and os.environ.get("CI") != "true":
            pytest.skip(f"{program} is not installed")
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
    if window_manager:  # it ends with the X server
        wait = 'openbox --startup "touch $0" & while [ ! -e "$0" ] && kill -0 $!; do sleep 0.1; done; rm "$0"; "$@"'
        command += ["sh", "-c", wait, f"{os.environ['LINESIDE_HOME']}/window-manager-is-up"]
    name = f"{inspect.getfile(journey)}::{journey.__name__}"
    command += [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=short", name]
    environment = os.environ | {"QT_QPA_PLATFORM": "xcb"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr


def seen_part(widget):
    """The rectangle of a widget that its parents do not cut off, in its own pixels."""
    part, parent = widget.rect(), widget
    while not parent.isWindow():
        parent = parent.parentWidget()
        part &= parent.rect().translated(widget.mapFrom(parent, QPoint()))
    return part


def assert_visible(widget, point=None):
    """Scrolls to a widget, as a person would, and fails unless it is then on the screen, with `point` of it.

    Qt calls a widget visible even if it has no height, or lies outside its parent.
    """
    assert widget.isVisible(), f"{widget} is hidden"
    for area in widget.window().findChildren(QScrollArea):
        if area.widget() and area.widget().isAncestorOf(widget) and seen_part(widget) != widget.rect():
            area.ensureWidgetVisible(widget)
    part = seen_part(widget)
    assert min(part.width(), part.height()) >= _LEAST, f"{widget} has no room on the screen: {part}"
    assert point is None or part.contains(point), f"{point} of {widget} is not on the screen: only {part} is"


class User:
    def __init__(self, window, qtbot):
        self.window, self.session, self.qtbot = window, window.session, qtbot

    def settle(self):
        """Until the check has caught up and the window is laid out."""
        self.qtbot.waitUntil(lambda: not self.session.is_open or self.session.is_checked, timeout=60_000)
        for _ in range(3):
            QApplication.processEvents()

    def start_with(self, project):
        self.session.open(project)
        self.settle()
        self.window.plan.setFocus()

    def item(self, name):
        return named(self.session.shown, name)

    def mileage(self, name):
        return str(self.session.shown.mileage(self.item(name).position))

    # Keys

    def focus(self):
        if QApplication.platformName() != "offscreen":
            QApplication.sync()  # a window system moves the focus some time after a menu closes
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
        if not top.isActiveWindow() and top is not QApplication.activePopupWidget():
            top.activateWindow()
            self.qtbot.waitUntil(top.isActiveWindow)
        assert_visible(widget := top.focusWidget() or top)
        return widget

    def press(self, *keys):
        """Such as "Ctrl+Z", "Enter" or "Shift+Right"."""
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.focus(), combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def type(self, text):
        """Over what is there."""
        self.press("Ctrl+A")
        if not text:
            self.press("Del")
        for letter in text:
            QTest.sendKeyEvent(QTest.KeyAction.Click, self.focus(), Qt.Key.Key_unknown, letter, PLAIN)

    def enter(self, field, text):
        """Into a field of the side panel."""
        panel = self.window.side_panel
        if not panel.fields_button.isChecked():
            self.click(panel.fields_button)
            self.settle()
        assert_visible(panel.form.editors[field].input)
        self.click(panel.form.editors[field].input)
        self.type(text)
        self.press("Return")
        self.settle()

    def unfold(self):
        """Every folded line of the side panel."""
        for fold in self.window.side_panel.list.folds.values():
            if fold.isVisible() and not fold.isChecked():
                assert_visible(fold)
                self.click(fold)
                self.settle()

    # The mouse

    def _surface(self, widget, at):
        surface = widget.viewport() if hasattr(widget, "viewport") else widget
        if at is None:
            return surface, QPoint(min(12, surface.width() // 2), surface.height() // 2)
        return surface, QPointF(at).toPoint()

    def hover(self, view, at):
        surface, point = self._surface(view, at)
        top = surface.window()
        QTest.mouseMove(top.windowHandle(), surface.mapTo(top, point))
        QApplication.processEvents()

    def _button(self, act, widget, at, keys):
        surface, point = self._surface(widget, at)
        assert_visible(surface, None if act is QTest.mouseRelease else point)  # a drag may end anywhere
        top = surface.window()
        act(top.windowHandle(), LEFT, keys, surface.mapTo(top, point))
        QApplication.processEvents()

    def click(self, widget, at=None, keys=PLAIN):
        self.hover(widget, at)
        self._button(QTest.mouseClick, widget, at, keys)

    def double_click(self, widget, at=None):
        self.hover(widget, at)
        self._button(QTest.mouseDClick, widget, at, PLAIN)

    def hold(self, view, at, keys=PLAIN):
        self.hover(view, at)
        self._button(QTest.mousePress, view, at, keys)

    def let_go(self, view, at, keys=PLAIN):
        self._button(QTest.mouseRelease, view, at, keys)

    def drag(self, view, start, end, keys=PLAIN):
        self.hold(view, start, keys)
        for share in 0.3, 0.7, 1.0:
            self.hover(view, start + (end - start) * share)
        self.let_go(view, end, keys)
        self.settle()

    def turn_wheel(self, view, at, notches):
        """Away from the user for a positive count, which zooms in."""
        surface, point = self._surface(view, at)
        assert_visible(surface, point)
        top = surface.window()
        QTest.wheelEvent(top.windowHandle(), QPointF(surface.mapTo(top, point)), QPoint(0, 120 * notches))
        QApplication.processEvents()

    def click_closely(self, x, y):
        """A spot in the plan, after zooming in until tracks can be told apart. If it is off the view, Ctrl+0 first."""
        plan = self.window.plan
        if not plan.frame().contains(self.ground(x, y)):
            self.press("Ctrl+0")
        if plan.resolution > _CLOSE:
            self.turn_wheel(plan, self.ground(x, y), math.ceil(math.log(plan.resolution / _CLOSE, 1.3)))
        self.click(plan, self.ground(x, y))

    def push(self, parent, text):
        """The button with this text."""
        (button,) = [
            button
            for button in parent.findChildren(QAbstractButton)
            if button.isVisible() and button.text().replace("&", "") == text
        ]
        assert_visible(button)
        # At the button and not at a pixel: what is worked out in the background can move it at any moment.
        QTest.mouseClick(button, LEFT, PLAIN, self._surface(button, None)[1])
        QApplication.processEvents()

    def pick(self, box, text):
        """An entry of a drop-down list, by mouse."""
        self.click(box, QPoint(box.width() - 10, box.height() // 2))
        entries = box.view()
        self.qtbot.waitUntil(entries.isVisible)
        row = box.findText(text)
        assert row >= 0, f"{text} is not on offer"
        entries.scrollTo(index := box.model().index(row, 0))
        self.qtbot.wait(QApplication.doubleClickInterval() + 50)  # until then the list takes no click
        self.click(entries, entries.visualRect(index).center())
        assert not entries.isVisible()

    def choose(self, name):
        """A command, by clicking down through its menus."""
        action, chain = self.window.commands[name], []
        while menus := [menu for menu in self.window.commands.menus.values() if action in menu.actions()]:
            chain.insert(0, (menus[0], action))
            action = menus[0].menuAction()
        bar = self.window.menuBar()
        QTest.mouseClick(bar, LEFT, PLAIN, bar.actionGeometry(action).center())
        for menu, entry in chain:
            self.qtbot.waitUntil(menu.isVisible)
            # A click on a menu that is not yet on the screen can run its command and leave it open, to swallow keys.
            if QApplication.platformName() != "offscreen":
                assert QTest.qWaitForWindowExposed(menu)
                QApplication.sync()
            assert entry.isVisible(), f"{entry.text()} is not in the menu"
            assert entry.isEnabled(), f"{entry.text()} is greyed out"
            QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(entry).center())
        for menu, _ in reversed(chain):
            menu.hide()
        QApplication.processEvents()

    def at(self, view, track, mileage):
        """The pixel of a place on the centre line."""
        return view.pixel_of(self.session.shown.position(track, mileage))

    def ground(self, x, y):
        """The plan's pixel of an easting and a northing."""
        return QPointF(*self.window.plan.to_pixels(np.array([[x, y]], float))[0])

    def symbol(self, view, name):
        view.picture()
        return next(spot.centre for spot in view.drawn_objects if spot.identity == self.item(name).id)

    # Dialogs

    @contextmanager
    def answering(self, *answers):
        """Each answer is called with the next dialog that the block opens. One that it leaves open is a failure."""
        waiting, errors, busy = list(answers), [], []

        def look():
            dialog = QApplication.activeModalWidget()
            if dialog is None or dialog in busy or isinstance(dialog, QProgressDialog):
                return
            busy.append(dialog)
            QTimer.singleShot(0, lambda: answer(dialog))  # a timer cannot fire again while its own slot runs

        def answer(dialog):
            try:
                assert waiting, f"an unexpected dialog: {getattr(dialog, 'text', dialog.windowTitle)()}"
                waiting.pop(0)(dialog)
                assert not dialog.isVisible(), "the dialog stayed open"
            except BaseException as error:
                errors.append(error)
                dialog.done(0)

        timer = QTimer(interval=10, timeout=look)
        timer.start()
        try:
            yield
            self.qtbot.waitUntil(lambda: not waiting or bool(errors), timeout=30_000)
        finally:
            timer.stop()
            if errors:
                raise errors[0]
        self.settle()

    def typing(self, text):
        """An answer that types into the dialog's first field."""

        def answer(_dialog):
            self.type(text)
            if QApplication.activePopupWidget():
                QApplication.activePopupWidget().hide()
            self.press("Return")

        return answer

    def naming(self, path):
        """An answer for a file dialog."""

        def answer(dialog):
            assert isinstance(dialog, QFileDialog)
            dialog.findChild(QLineEdit, "fileNameEdit").setFocus()
            self.typing(str(path))(dialog)

        return answer

    def pushing(self, text, heard=None):
        """An answer that pushes a button, and adds the dialog's words to `heard`."""

        def answer(dialog):
            if heard is not None:
                heard.append(dialog.text())
            self.push(dialog, text)

        return answer

    def open(self, path):
        with self.answering(self.naming(path / "survey.toml" if path.is_dir() else path)):
            self.press("Ctrl+O")

    def click_row(self, wanted):
        """The first row of the findings list that `wanted` is true of."""
        listing = self.window.findings
        index = listing.model.index(next(number for number, row in enumerate(listing.model.rows) if wanted(row)))
        listing.view.scrollTo(index)
        self.click(listing.view, listing.view.visualRect(index).center())
        self.settle()

    def click_finding(self, wanted):
        """The first listed finding that `wanted` is true of, after opening its group."""
        if not any(row.finding and wanted(row.finding) for row in self.window.findings.model.rows):
            self.click_row(lambda row: any(map(wanted, row.group.findings)))
        self.click_row(lambda row: row.finding and wanted(row.finding))

    def pick_export(self, dialog, flag):
        """A deliverable in the Export dialog. It waits for the preview."""
        entry = dialog.deliverables.item([each.flag for each in dialog.offered].index(flag))
        self.click(dialog.deliverables, dialog.deliverables.visualItemRect(entry).center())
        self.qtbot.waitUntil(dialog.save_button.isEnabled, timeout=60_000)

    def go_to(self, text):
        with self.answering(self.typing(text)):
            self.press("Ctrl+G")
