"""The registry of the window's commands and menus."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.ui.messages import sentence, show_problem, tooltip
from lineside.ui.session import Session

Keys = str | QKeySequence.StandardKey

# Submenus that several features add to, each with its parent and title. The first to need one makes it.
_SHARED_SUBMENUS = {"load": ("file", phrase("&Add data")), "panels": ("view", phrase("&Panels"))}


class CommandRegistry(QObject):
    """Every action of the window by its name. It puts each in its menu, and enables it when it can act."""

    def __init__(self, window: QMainWindow, session: Session, before: Callable[[], None]) -> None:
        """Make the menus. `before` runs ahead of every action, to finish what the user was in the middle of."""
        super().__init__(window)
        self._window, self._session, self._before = window, session, before
        self._actions: dict[str, QAction] = {}
        self._needs: dict[str, Callable[[], object]] = {}
        self._icons: dict[str, Callable[[], QIcon]] = {}
        titles = tr("&File"), tr("&Edit"), tr("&Place"), tr("&Check"), tr("&On site"), tr("&View"), tr("&Help")
        names = "file", "edit", "place", "check", "on_site", "view", "help"
        self.menus: dict[str, QMenu] = {
            name: window.menuBar().addMenu(title) for name, title in zip(names, titles, strict=True)
        }
        for signal in session.history_changed, session.selection_changed, session.closed:
            signal.connect(self.refresh)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def trigger(self, name: str) -> None:
        """Run a command as if the user had chosen it."""
        self._actions[name].trigger()

    def menu(self, name: str) -> QMenu:
        """Return a menu or submenu by its name."""
        if name not in self.menus:
            parent, title = _SHARED_SUBMENUS[name]
            self.submenu(parent, name, tr(title))
        return self.menus[name]

    def submenu(self, parent: str, name: str, title: str) -> QMenu:
        """Return a submenu, after adding it to `parent` if it is new."""
        if name not in self.menus:
            self.menus[name] = self.menu(parent).addMenu(title)
        return self.menus[name]

    def add(
        self,
        menu: str | None,
        name: str,
        text: str,
        act: Callable[[], object],
        *,
        keys: Sequence[Keys] = (),
        icon: Callable[[], QIcon] | None = None,
        needs: Callable[[], object] | None = None,
        always: bool = False,
        checked: bool | None = None,
    ) -> QAction:
        """Add a command that calls `act`, and return its action.

        It is enabled while a project is open and `needs()` is true, or else `always`. Giving `checked` makes it
        checkable.
        """
        action = self._actions[name] = QAction(text, self._window)
        action.setObjectName(name)
        bound = [QKeySequence.keyBindings(key) if not isinstance(key, str) else [QKeySequence(key)] for key in keys]
        action.setShortcuts(list({sequence.toString(): sequence for some in bound for sequence in some}.values()))
        if checked is not None:
            action.setCheckable(True)
            action.setChecked(checked)
        self.reword(name, text)
        action.triggered.connect(lambda: self.run(act))
        self._window.addAction(action)
        if menu:
            self.menu(menu).addAction(action)
        self._needs[name] = lambda: always or (self._session.is_open and (needs is None or needs()))
        if icon:
            self._icons[name] = icon
            action.setIcon(icon())
        action.setEnabled(bool(self._needs[name]()))
        return action

    def reword(self, name: str, text: str) -> None:
        """Set a command's text, and its tooltip to match."""
        action = self._actions[name]
        action.setText(text)
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(action.iconText() + (f" ({shortcut})" if shortcut else "")))

    def run(self, act: Callable[[], object]) -> None:
        """Finish the user's input and call `act`. An `InputError` is shown in a dialog."""
        try:
            self._before()
            act()
        except InputError as error:
            show_problem(self._window, sentence(str(error)))

    def refresh(self) -> None:
        """Enable the commands that can act now, and disable the others."""
        for name, needs in self._needs.items():
            self._actions[name].setEnabled(bool(needs()))

    def redraw_icons(self) -> None:
        for name, icon in self._icons.items():
            self._actions[name].setIcon(icon())
