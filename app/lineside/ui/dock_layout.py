"""Arranges the docks, swaps them for the start page while nothing is open, and remembers them between runs."""

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt
from PySide6.QtWidgets import QToolBar

from lineside.language import tr
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.panels.start_page import StartPage
from lineside.ui.shell import Shell
from lineside.ui.user_folders import stored_list


class DockLayout(QObject):
    """The arrangement of the window's docks and hidden layers, as stored in the user's settings.

    It records the default arrangement when the window is first shown, so every dock is installed by then.
    """

    def __init__(self, shell: Shell, files: FileCommands) -> None:
        super().__init__(shell)
        self._shell = shell
        self._default_state: QByteArray | None = None  # the panels as the program lays them out
        self._stowed_state: QByteArray | None = None  # the panels as they were, while the start page shows
        self._default_hidden = shell.workspace.hidden
        self.start_page = StartPage(shell.commands)
        self.start_page.chosen.connect(lambda path: shell.commands.run(lambda: files.open(path)))
        files.recent_cleared.connect(self.start_page.refresh)
        shell.pages.addWidget(self.start_page)
        shell.commands.add("view", "reset_layout", tr("&Reset the layout"), self.reset, always=True)
        shell.session.closed.connect(self._show_start_page)

    def restore(self) -> None:
        """Apply the stored arrangement, the first time only. Call it when the window is shown, before it is painted."""
        if self._default_state is not None:
            return
        shell, settings = self._shell, QSettings()
        self._size_docks()
        self._resize_widgets_now()
        self._default_state = shell.saveState()
        if isinstance(geometry := settings.value("layout/geometry"), QByteArray):
            shell.restoreGeometry(geometry)
        if settings.contains("layout/hidden"):
            self._hide_layers(frozenset(stored_list("layout/hidden")))
        if not shell.session.is_open:
            self._show_start_page()
        if isinstance(state := settings.value("layout/panels"), QByteArray):
            self._restore_docks(state)

    def remember(self) -> None:
        """Store the window's geometry, its docks and the hidden layers in the user's settings."""
        shell, settings = self._shell, QSettings()
        if self._default_state is not None:
            settings.setValue("layout/geometry", shell.saveGeometry())
            settings.setValue("layout/panels", self._stowed_state or shell.saveState())
            settings.setValue("layout/hidden", sorted(shell.workspace.hidden))
            settings.sync()

    def reset(self) -> None:
        self._hide_layers(self._default_hidden)
        if self._default_state is not None:
            self._restore_docks(self._default_state)

    def show_project(self) -> None:
        """Swap the start page for the plan and the docks.

        This comes before the views hear of the project, so that they fit it to the room that they really have.
        """
        shell, state = self._shell, self._stowed_state
        if state is None:
            return
        self._stowed_state = None
        shell.pages.setCurrentIndex(0)
        shell.status_bar.show()
        for arrangement in (
            self._default_state,
            state,
        ):  # the usual first, for a panel that the remembered state does not know
            if arrangement is not None:
                shell.restoreState(arrangement)
        shell.commands.menus["panels"].setEnabled(True)
        self._resize_widgets_now()
        shell.plan.setFocus()

    def _size_docks(self) -> None:
        """Give the docks their default sizes. They must be on show: Qt forgets a size when a dock gains a tab."""
        shell = self._shell
        shell.resizeDocks([shell.docks["findings"], shell.docks["side_panel"]], [290, 340], Qt.Orientation.Horizontal)
        shell.resizeDocks([shell.docks["diagram"]], [310], Qt.Orientation.Vertical)

    def _resize_widgets_now(self) -> None:
        for part in self._shell, self._shell.pages, self._shell.plan.parentWidget():
            if part and (layout := part.layout()):
                layout.activate()

    def _restore_docks(self, state: QByteArray) -> None:
        if self._stowed_state is None:
            self._shell.restoreState(state)
        else:
            self._stowed_state = state

    def _hide_layers(self, layers: frozenset[str]) -> None:
        self._shell.workspace.hidden = layers
        self._shell.workspace.looks_changed.emit()

    def _show_start_page(self) -> None:
        shell = self._shell
        if self._stowed_state is None:
            self._stowed_state = shell.saveState()
        tool_bars = shell.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        for part in *shell.docks.values(), *tool_bars, shell.status_bar:
            part.hide()
        shell.commands.menus["panels"].setEnabled(False)
        shell.pages.setCurrentWidget(self.start_page)
        shell.pages.raise_()  # over the tab bars that Qt has yet to clear away
        self._resize_widgets_now()
