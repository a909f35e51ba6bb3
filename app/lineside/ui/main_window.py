"""The main window, which installs every command and dock on the shell. Only the program's start depends on it."""

from PySide6.QtCore import QCoreApplication, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QTabWidget, QToolButton

from lineside.language import tr
from lineside.ui.autosave import Autosave
from lineside.ui.commands import (
    attachments,
    context_menu,
    dispensations,
    equip,
    group_fixes,
    joins,
    language,
    name_points,
    navigation,
    site_records,
    surveyed_stretches,
)
from lineside.ui.commands import help as help_menu
from lineside.ui.commands.edit_menu import EditCommands
from lineside.ui.commands.file_menu import as_built, exports, project_settings, remove_data, resurvey
from lineside.ui.commands.file_menu.dropped_files import DropHandler
from lineside.ui.commands.file_menu.files import FileCommands
from lineside.ui.commands.file_menu.revisions import RevisionCommands
from lineside.ui.commands.fixes import FixController
from lineside.ui.commands.language import apply_language
from lineside.ui.commands.themes import ThemeMenu
from lineside.ui.commands.tools import ToolCommands
from lineside.ui.dock_layout import DockLayout
from lineside.ui.docks.layers import LayersPanel
from lineside.ui.docks.scheme import install_scheme
from lineside.ui.faults import report_fault
from lineside.ui.on_site.menu import OnSiteMenu
from lineside.ui.setup.panel import install_setup
from lineside.ui.shell import Shell
from lineside.ui.sighting.dock import install_sighting
from lineside.ui.tables.derived import install_derived
from lineside.ui.tables.docks import TableDocks
from lineside.ui.tracks.commands import TrackCommands

Area = Qt.DockWidgetArea

_successors: list["MainWindow"] = []  # after a change of language; a window that nothing refers to would be destroyed


class MainWindow(Shell):
    """The program's window: the shell with every feature installed, its tool bar and its title."""

    def __init__(self) -> None:
        super().__init__()
        self._install_features()
        self._add_tool_bar()
        session = self.session
        self.findings.chosen.connect(self.views.show_finding)
        self.side_panel.cause_wanted.connect(self.views.show_finding)
        self.remarks.place_wanted.connect(self.views.show_places)
        self.remarks.area_wanted.connect(self.views.show_area)
        self.remarks.counted.connect(self._count_remarks)
        self.status_bar.status_wanted.connect(self._list_status)
        for view in self.plan, self.diagram:
            view.navigated.connect(self.findings.view_moved)
        session.history_changed.connect(self._show_title)
        session.closed.connect(self._show_title)
        session.opening.connect(self.dock_layout.show_project)
        session.failed.connect(report_fault)
        self.resize(1366, 768)

    def _install_features(self) -> None:
        """Install the commands and docks, in the order in which their menu entries, tabs and buttons appear."""
        self.files = FileCommands(self)
        self.autosave, self.drop_handler = Autosave(self, self.files.file_claim), DropHandler(self, self.files)
        remove_data.install(self)
        exports.install(self)
        self.editing = EditCommands(self)
        name_points.install(self)
        site_records.install(self)
        attachments.install(self)
        group_fixes.install(self)
        dispensations.install(self)
        self.commands.menus["edit"].addSeparator()
        self.tools = ToolCommands(self)
        self.tracks = TrackCommands(self, self.tools, self.files)
        context_menu.install(self, self.tools)
        self.fix_controller = FixController(self)
        equip.install(self)
        navigation.install(self)
        self.on_site = OnSiteMenu(self, self.tools)
        self._add_docks()
        self.sighting = install_sighting(self)
        self.tables = TableDocks(self)
        self.setup = install_setup(self, self.files, self.tables)
        self.derived = install_derived(self)
        self.scheme = install_scheme(self)
        self.revisions = RevisionCommands(self)
        resurvey.install(self)
        surveyed_stretches.install(self)
        project_settings.install(self)
        joins.install(self)
        as_built.install(self)
        help_menu.install(self)
        language.install(self, self._switch_language)
        ThemeMenu(self)
        self.dock_layout = DockLayout(self, self.files)
        self.commands.menus["file"].addSeparator()
        self.commands.add("file", "quit", tr("&Quit"), self.close, keys=["Ctrl+Q"], always=True)

    def _add_docks(self) -> None:
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.setCorner(Qt.Corner.TopRightCorner, Area.RightDockWidgetArea)
        self.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self.add_dock("diagram", tr("Line diagram"), self.diagram_pane, Area.BottomDockWidgetArea)
        self.add_dock("side_panel", tr("Object"), self.side_panel, Area.RightDockWidgetArea)
        self.add_dock("findings", tr("Findings"), self.findings, Area.LeftDockWidgetArea)
        self.layers = LayersPanel(self)
        self.add_dock("layers", tr("Layers"), self.layers, Area.LeftDockWidgetArea)
        self.add_dock("remarks", tr("Remarks"), self.remarks, Area.LeftDockWidgetArea)

    def _add_tool_bar(self) -> None:
        bar = self.tool_bar = self.addToolBar(tr("Tools"))
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.setIconSize(QSize(22, 22))
        for group in ["open", "save"], ["undo", "redo"], ["select", "measure", "zoom_all"], ["place_at"]:
            for name in group:
                bar.addAction(self.commands[name])
                button = bar.widgetForAction(self.commands[name])
                if isinstance(button, QToolButton) and name.startswith("place"):
                    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            bar.addSeparator()
        other = QToolButton()
        other.setText(self.commands.menus["other_kinds"].menuAction().iconText() + "  ")  # room for the arrow
        other.setMenu(self.commands.menus["other_kinds"])
        other.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._other_kinds = bar.insertWidget(self.commands["place_at"], other)
        self.session.book_changed.connect(self._show_main_kinds)

    def _show_main_kinds(self) -> None:
        bar = self.tool_bar
        for action in bar.actions():
            if action.objectName().startswith("place."):
                bar.removeAction(action)
        for name in self.tools.main:
            bar.insertAction(self._other_kinds, self.commands[name])
            if isinstance(button := bar.widgetForAction(self.commands[name]), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
                button.show()

    def _show_title(self) -> None:
        session = self.session
        if not session.is_open:
            self.setWindowModified(False)
            self.setWindowTitle("Lineside")
            return
        name = session.path.name if session.path else session.project.name
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Lineside")
        self.setWindowModified(session.is_modified)

    def _count_remarks(self, count: int) -> None:
        self.docks["remarks"].setWindowTitle(tr("Remarks") + (f" ({count})" if count else ""))
        if count:
            self.session.status_message.emit(tr("Remarks on the survey: {count}. See the Remarks panel.", count=count))

    def _list_status(self, status: str) -> None:
        self.findings.filter.reset(status)
        self.show_dock("findings")

    def _switch_language(self, code: str) -> None:
        """Hand the work over to a new window, since widgets take their text when they are made."""
        self.dock_layout.remember()
        self.session.shut_down()
        apply_language(code)
        new = MainWindow()
        _successors[:] = [new]
        new.show()
        new.setGeometry(self.geometry())
        new.setWindowState(self.windowState())
        if self.session.is_open:
            new.session.take_over(self.session)
            new.autosave.take_over(self.autosave)
            new.files.file_claim.take_over(self.files.file_claim)
            if layout := new.layout():
                layout.activate()
            QCoreApplication.sendPostedEvents(new)
            new.plan.look_at(*self.plan.middle, self.plan.resolution)
            new.plan.navigated.emit()
        self.hide()
        self.deleteLater()
        new.activateWindow()

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        if visible:
            self.dock_layout.restore()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.drop_handler.consider(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self.drop_handler.consider(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # first, so that an error on the way leaves the work open
        if self.files.may_close():
            self.dock_layout.remember()
            self.autosave.drop()
            self.files.file_claim.release()
            self.session.shut_down()
            event.accept()
