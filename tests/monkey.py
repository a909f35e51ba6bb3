"""Sends the real window random actions.

Nothing depends on the clock: every worker is waited for after each action, and timers fire only when the monkey rests.
"""

import threading
from collections import Counter, deque

from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QTabBar,
    QTableView,
    QWidget,
)

from lineside.ui.dialogs.manual_dialog import ManualDialog

Button, Modifier = Qt.MouseButton, Qt.KeyboardModifier
GOOD = ["0", "1", "2", "3.5", "2,5", "-4", "40", "120", "0+450", "0+900", "1.2", "M1", "B1", "C:M1", "up", "2031-05-06"]
BAD = ["", " ", "nan", "inf", "-1e308", "1e-320", "9" * 25, "99+999", "+", "²", "æ<b>&{0}%s", "=1+1", "'\"\\", ":;,"]
KEYS = (
    "Left Right Up Down Shift+Left Shift+Right Ctrl+Right Shift+Down Home End PgUp PgDown Return Esc Tab Space Del "
    "Backspace F2 + - Ctrl+Z Ctrl+Y Ctrl+C Ctrl+V Ctrl+X Ctrl+D"
)
FIELDS = QLineEdit, QPlainTextEdit, QAbstractSpinBox
CONTROLS = *FIELDS, QAbstractButton, QComboBox, QAbstractItemView, QAbstractSlider, QTabBar
ENDS_THE_WINDOW = "quit", "language"
OPENS_A_PORT = "connect_receiver"
SLOW = "export", "theme"


class Monkey:
    def __init__(self, window, rng, folder, inputs):
        """It writes only in `folder`, and reads only `inputs` and what it wrote."""
        self.window, self.session, self.rng, self.folder, self.inputs = window, window.session, rng, folder, inputs
        self.done, self.trail, self.dialogs = Counter(), deque(maxlen=12), []
        self._threads = set(threading.enumerate())

    def act(self):
        rng = self.rng
        if self.dialogs:
            weights = {self.control: 6, self.key: 1}
        else:
            weights = {self.hover: 10, self.wheel: 32, self.key: 27, self.click: 8, self.drag: 3}
            weights |= {self.command: 5, self.control: 11, self.cell: 3, self.context_menu: 1}
        (action,) = rng.choices(list(weights), list(weights.values()))
        self.done[action.__name__] += 1
        action()
        self.catch_up()
        while popup := QApplication.activePopupWidget():
            popup.close()
            if isinstance(popup, QMenu) and (entries := [each for each in popup.actions() if _usable(each)]):
                self._trigger(rng.choice(entries))
        if manual := self.window.findChild(ManualDialog):  # it is not modal, so `answer` never sees it
            manual.close()
            self.window.activateWindow()

    def workers(self):
        return set(threading.enumerate()) - self._threads

    def catch_up(self):
        for thread in self.workers():
            if thread.daemon:  # the others write a preview or a recovery copy, which no step depends on
                thread.join()
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.X11ExcludeTimers)
        if not self.dialogs:
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def rest(self):
        """Time passes, and the window is painted."""
        for timer in self.window.findChildren(QTimer):
            if timer.isActive():
                if timer.isSingleShot():
                    timer.stop()
                timer.timeout.emit()
        self.window.setUpdatesEnabled(True)
        self.catch_up()
        self.window.setUpdatesEnabled(False)

    # In place of QDialog.exec and of the file chooser

    def answer(self, dialog):
        rng = self.rng
        self.trail.append(f"dialog {type(dialog).__name__} {dialog.windowTitle()}")
        self.dialogs.append(dialog)
        dialog.setModal(True)
        dialog.setResult(0)
        dialog.setUpdatesEnabled(False)
        dialog.show()
        if isinstance(dialog, QMessageBox):
            rng.choice(dialog.buttons()).click()
        for _ in range(rng.randrange(8)):
            if dialog.isVisible():
                self.act()
        if dialog.isVisible() and rng.random() < 0.7 and (box := dialog.findChild(QDialogButtonBox)):
            for button in box.buttons():
                if box.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                    button.click()
                    break
        if dialog.isVisible():
            dialog.reject()
        self.dialogs.pop()
        (self.dialogs or [self.window])[-1].activateWindow()
        return dialog.result()

    def choose_files(self, _parent, title, _patterns, mode, name=""):
        if self.rng.random() < 0.3:
            return []
        if name:
            path = self.folder / f"{self.rng.choice('ab')}.{name.rpartition('.')[2]}"
        elif mode is QFileDialog.FileMode.Directory:
            path = self.folder
        else:
            path = self.rng.choice([*self.inputs, *sorted(self.folder.glob("[ab].*"))])
        self.trail.append(f"{title}: {path.name}")
        return [path]

    # Actions

    def hover(self):
        self._move(*self._aim(), Button.NoButton)

    def wheel(self):
        surface, at = self._aim()
        turn, spot = QPoint(0, self.rng.choice([-360, -120, 15, 120, 360])), QPointF(at)
        state = Button.NoButton, self._modifier(), Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(surface, QWheelEvent(spot, surface.mapToGlobal(spot), QPoint(), turn, *state))

    def click(self):
        surface, at = self._aim()
        self._move(surface, at, Button.NoButton)
        self.rng.choice([QTest.mouseClick] * 5 + [_double_click])(surface, Button.LeftButton, self._modifier(), at)

    def drag(self):
        (surface, at), rng = self._aim(), self.rng
        button, modifier = rng.choice([Button.LeftButton] * 4 + [Button.MiddleButton]), self._modifier()
        QTest.mousePress(surface, button, modifier, at)
        for _ in range(2):
            at += QPoint(rng.randint(-90, 90), rng.randint(-25, 25))
            self._move(surface, at, button)
            if rng.random() < 0.15:
                self.key()
        QTest.mouseRelease(surface, button, modifier, at)

    def context_menu(self):
        surface, at = self._aim()
        QApplication.sendEvent(surface, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, surface.mapToGlobal(at)))

    def key(self, key=None):
        key = key or self.rng.choice(KEYS.split())
        top, combination = (self.dialogs or [self.window])[-1], QKeySequence(key)[0]
        self.trail.append(f"{key} in {type(top.focusWidget()).__name__}")
        QTest.keyClick(top.focusWidget() or top, combination.key(), combination.keyboardModifiers())

    def command(self):
        rng = self.rng
        actions = [each for each in self.window.actions() if _usable(each)]
        actions += self.window.commands.menus["panels"].actions()
        names = [each.objectName() for each in actions]
        weights = [0.1 if name.startswith(SLOW) else 0.3 if "." in name else 1 for name in names]
        self._trigger(rng.choices(actions, weights)[0])

    def control(self):
        rng = self.rng
        top = self.dialogs[-1] if self.dialogs else self._dock()
        controls = [each for each in top.findChildren(QWidget) if isinstance(each, CONTROLS) and _usable(each)]
        if not controls:
            return
        widget = rng.choice(controls)
        self.trail.append(f"{type(widget).__name__} '{widget.accessibleName()}' in {type(top).__name__}")
        widget.setFocus()
        if isinstance(widget, FIELDS):
            self._type(widget)
        elif isinstance(widget, QAbstractButton):
            if not (hasattr(widget, "menu") and widget.menu()):  # its menu would run a loop of its own
                self.trail.append(widget.text())
                widget.click()
        elif isinstance(widget, QComboBox):
            self.key(rng.choice(["Up", "Down", "Down", "Home", "End"]))
        else:
            surface = widget.viewport() if isinstance(widget, QAbstractItemView) else widget
            rng.choice([QTest.mouseClick, _double_click])(
                surface, Button.LeftButton, self._modifier(), self._in(surface)
            )

    def cell(self):
        rng = self.rng
        view = rng.choice(self.window.findChildren(QTableView))
        for dock in self.window.docks.values():
            if dock.isAncestorOf(view):
                dock.show()
                dock.raise_()
        self.catch_up()
        if _usable(view) and (model := view.model()) and model.rowCount() and model.columnCount():
            view.setFocus()
            view.setCurrentIndex(model.index(rng.randrange(model.rowCount()), rng.randrange(model.columnCount())))
            self.key("F2")
            if isinstance(editor := self.window.focusWidget(), FIELDS):
                self._type(editor)

    def _type(self, field):
        text = self.rng.choice(self.rng.choice([GOOD, GOOD, BAD]))
        self.trail.append(f"type {text!r}")
        field.selectAll()
        QTest.sendKeyEvent(QTest.KeyAction.Click, field, Qt.Key.Key_unknown, text[:1], Modifier.NoModifier)
        for letter in text[1:]:
            QTest.sendKeyEvent(QTest.KeyAction.Click, field, Qt.Key.Key_unknown, letter, Modifier.NoModifier)
        if not text:
            self.key("Del")
        if ending := self.rng.choice(["Tab", None] if self.dialogs else ["Return", "Return", "Tab", "Esc", None]):
            self.key(ending)

    def _trigger(self, action):
        self.trail.append(f"command {action.objectName() or action.text()}")
        action.trigger()

    def _dock(self):
        """Brought to the front, since Qt counts a dock behind another's tab as visible."""
        docks = self.window.docks
        dock = docks["side_panel"] if self.rng.random() < 0.5 else self.rng.choice(list(docks.values()))
        dock.show()
        dock.raise_()
        self.catch_up()
        return dock

    def _aim(self):
        """A pixel of a view: on a symbol, on a track or anywhere."""
        rng, window = self.rng, self.window
        view = rng.choice([window.plan, window.diagram if window.diagram.isVisible() else window.plan])
        surface, project = view.viewport(), self.session.shown
        places = [item.position for item in project.objects]
        on_track = view.pixel_of(rng.choice(places)) if places else None
        at = rng.choice([on_track, rng.choice(view.drawn_objects).centre if view.drawn_objects else None, None])
        at = at.toPoint() if at is not None and view.frame().contains(at) else self._in(surface)
        self.trail.append(f"mouse at {at.toTuple()} in {type(view).__name__}")
        return surface, at

    def _in(self, widget):
        return QPoint(int(self.rng.random() * widget.width()), int(self.rng.random() * widget.height()))

    def _modifier(self):
        return self.rng.choice([Modifier.NoModifier] * 6 + [Modifier.ShiftModifier, Modifier.ControlModifier])

    def _move(self, surface, at, held):
        spot = QPointF(at)
        state = Button.NoButton, held, Modifier.NoModifier
        QApplication.sendEvent(surface, QMouseEvent(QEvent.Type.MouseMove, spot, surface.mapToGlobal(spot), *state))


def _double_click(*where):
    QTest.mouseClick(*where)
    QTest.mouseDClick(*where)
    QTest.mouseRelease(*where)


def _usable(each):
    return each.isEnabled() and each.isVisible() and not each.objectName().startswith((*ENDS_THE_WINDOW, OPENS_A_PORT))
