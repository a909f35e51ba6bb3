"""Which page and panels are on show, and remembering that from one day to the next."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QObject, QSettings

from lineside.language import tr
from lineside.ui.panels.start_page import StartPage
from lineside.ui.user_folders import remembered_list

if TYPE_CHECKING:
    from lineside.ui.window import Window


class Arrangement(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window = window
        self._usual: QByteArray | None = None  # the panels as the program lays them out
        self._put_away: QByteArray | None = None  # the panels as they were, while the start page shows
        self._usually_hidden = window.workspace.hidden
        self.start_page = StartPage(window.commands)
        self.start_page.chosen.connect(lambda path: window.commands.run(lambda: window.files.open(path)))
        window.pages.addWidget(self.start_page)
        window.commands.add("view", "reset_layout", tr("&Reset the layout"), self.reset, always=True)
        window.session.closed.connect(self._show_start_page)

    def restore(self) -> None:
        """Once the window has laid out all its panels, and before it is painted."""
        if self._usual is not None:
            return
        window, settings = self._window, QSettings()
        window.size_docks()
        self._lay_out()
        self._usual = window.saveState()
        if isinstance(geometry := settings.value("layout/geometry"), QByteArray):
            window.restoreGeometry(geometry)
        if settings.contains("layout/hidden"):
            self._hide_layers(frozenset(remembered_list("layout/hidden")))
        if not window.session.is_open:
            self._show_start_page()
        if isinstance(state := settings.value("layout/panels"), QByteArray):
            self._arrange(state)

    def remember(self) -> None:
        window, settings = self._window, QSettings()
        if self._usual is not None:
            settings.setValue("layout/geometry", window.saveGeometry())
            settings.setValue("layout/panels", self._put_away or window.saveState())
            settings.setValue("layout/hidden", sorted(window.workspace.hidden))
            settings.sync()

    def reset(self) -> None:
        self._hide_layers(self._usually_hidden)
        if self._usual is not None:
            self._arrange(self._usual)

    def show_project(self) -> None:
        """Before the views hear of the project, so that they fit it to the room that they really have."""
        window, state = self._window, self._put_away
        if state is None:
            return
        self._put_away = None
        window.pages.setCurrentIndex(0)
        window.status_bar.show()
        for each in self._usual, state:  # the usual first, for a panel that the remembered state does not know
            if each is not None:
                window.restoreState(each)
        window.commands.menus["panels"].setEnabled(True)
        self._lay_out()
        window.plan.setFocus()

    def _lay_out(self) -> None:
        for part in self._window, self._window.pages:
            if layout := part.layout():
                layout.activate()

    def _arrange(self, state: QByteArray) -> None:
        if self._put_away is None:
            self._window.restoreState(state)
        else:
            self._put_away = state

    def _hide_layers(self, layers: frozenset[str]) -> None:
        self._window.workspace.hidden = layers
        self._window.workspace.looks_changed.emit()

    def _show_start_page(self) -> None:
        window = self._window
        if self._put_away is None:
            self._put_away = window.saveState()
        for part in *window.docks.values(), window.tool_bar, window.status_bar:
            part.hide()
        window.commands.menus["panels"].setEnabled(False)
        window.pages.setCurrentWidget(self.start_page)
        window.pages.raise_()  # over the tab bars that Qt has yet to clear away
        self._lay_out()
