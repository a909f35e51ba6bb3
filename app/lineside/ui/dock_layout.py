"""Which page and panels are on show, and remembering that from one day to the next."""

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt
from PySide6.QtWidgets import QToolBar

from lineside.language import tr
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.panels.start_page import StartPage
from lineside.ui.shell import Shell
from lineside.ui.user_folders import stored_list


class DockLayout(QObject):
    def __init__(self, shell: Shell, files: FileCommands) -> None:
        super().__init__(shell)
        self._shell = shell
        self._usual: QByteArray | None = None  # the panels as the program lays them out
        self._put_away: QByteArray | None = None  # the panels as they were, while the start page shows
        self._usually_hidden = shell.workspace.hidden
        self.start_page = StartPage(shell.commands)
        self.start_page.chosen.connect(lambda path: shell.commands.run(lambda: files.open(path)))
        files.recent_cleared.connect(self.start_page.refresh)
        shell.pages.addWidget(self.start_page)
        shell.commands.add("view", "reset_layout", tr("&Reset the layout"), self.reset, always=True)
        shell.session.closed.connect(self._show_start_page)

    def restore(self) -> None:
        """Once the window has laid out all its panels, and before it is painted."""
        if self._usual is not None:
            return
        shell, settings = self._shell, QSettings()
        self._size_docks()
        self._lay_out()
        self._usual = shell.saveState()
        if isinstance(geometry := settings.value("layout/geometry"), QByteArray):
            shell.restoreGeometry(geometry)
        if settings.contains("layout/hidden"):
            self._hide_layers(frozenset(stored_list("layout/hidden")))
        if not shell.session.is_open:
            self._show_start_page()
        if isinstance(state := settings.value("layout/panels"), QByteArray):
            self._arrange(state)

    def remember(self) -> None:
        shell, settings = self._shell, QSettings()
        if self._usual is not None:
            settings.setValue("layout/geometry", shell.saveGeometry())
            settings.setValue("layout/panels", self._put_away or shell.saveState())
            settings.setValue("layout/hidden", sorted(shell.workspace.hidden))
            settings.sync()

    def reset(self) -> None:
        self._hide_layers(self._usually_hidden)
        if self._usual is not None:
            self._arrange(self._usual)

    def show_project(self) -> None:
        """Before the views hear of the project, so that they fit it to the room that they really have."""
        shell, state = self._shell, self._put_away
        if state is None:
            return
        self._put_away = None
        shell.pages.setCurrentIndex(0)
        shell.status_bar.show()
        for each in self._usual, state:  # the usual first, for a panel that the remembered state does not know
            if each is not None:
                shell.restoreState(each)
        shell.commands.menus["panels"].setEnabled(True)
        self._lay_out()
        shell.plan.setFocus()

    def _size_docks(self) -> None:
        """Only once they are on show: Qt forgets a size when a panel gains a tab."""
        shell = self._shell
        shell.resizeDocks([shell.docks["findings"], shell.docks["side_panel"]], [290, 340], Qt.Orientation.Horizontal)
        shell.resizeDocks([shell.docks["diagram"]], [310], Qt.Orientation.Vertical)

    def _lay_out(self) -> None:
        for part in self._shell, self._shell.pages:
            if layout := part.layout():
                layout.activate()

    def _arrange(self, state: QByteArray) -> None:
        if self._put_away is None:
            self._shell.restoreState(state)
        else:
            self._put_away = state

    def _hide_layers(self, layers: frozenset[str]) -> None:
        self._shell.workspace.hidden = layers
        self._shell.workspace.looks_changed.emit()

    def _show_start_page(self) -> None:
        shell = self._shell
        if self._put_away is None:
            self._put_away = shell.saveState()
        tool_bars = shell.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        for part in *shell.docks.values(), *tool_bars, shell.status_bar:
            part.hide()
        shell.commands.menus["panels"].setEnabled(False)
        shell.pages.setCurrentWidget(self.start_page)
        shell.pages.raise_()  # over the tab bars that Qt has yet to clear away
        self._lay_out()
