"""Puts the views, the panels and the commands together."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QDockWidget, QMainWindow, QStackedWidget, QTabWidget, QToolButton, QWidget

from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.position import Position
from lineside.ui.arrangement import Arrangement
from lineside.ui.autosave import Autosave
from lineside.ui.commands import coverage, equipping, joins, language, navigation
from lineside.ui.commands import help as help_menu
from lineside.ui.commands.editing import Editing
from lineside.ui.commands.file_menu import as_built, exports, project_settings, resurvey
from lineside.ui.commands.file_menu import terrain as terrain_menu
from lineside.ui.commands.file_menu.dropped_files import Dropping
from lineside.ui.commands.file_menu.files import Files
from lineside.ui.commands.file_menu.revisions import Revisions
from lineside.ui.commands.fixing import Fixing
from lineside.ui.commands.registry import Commands
from lineside.ui.commands.themes import Themes
from lineside.ui.commands.tools import Tools
from lineside.ui.faults import pass_on
from lineside.ui.icons import application_icon
from lineside.ui.panels.diagram_pane import DiagramPane
from lineside.ui.panels.findings_list import FindingsList
from lineside.ui.panels.layers_panel import LayersPanel
from lineside.ui.panels.remarks_list import RemarksList
from lineside.ui.panels.scheme_panel import install_scheme
from lineside.ui.panels.side_panel import SidePanel
from lineside.ui.panels.status_bar import StatusBar
from lineside.ui.session import Session
from lineside.ui.sighting.dock import install_sighting
from lineside.ui.tables.derived import install_derived
from lineside.ui.tables.docks import TableDocks
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.diagram.diagram_view import Diagram
from lineside.ui.views.plan.plan_view import Plan
from lineside.ui.views.view_links import LinkedViews
from lineside.ui.views.workspace import Workspace

Area = Qt.DockWidgetArea


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.workspace = Workspace(session, self)
        self.diagram = Diagram(self.workspace)  # before the plan, so that it is ready when the plan leads it
        self.plan = Plan(self.workspace)
        self.views = LinkedViews(self.plan, self.diagram)
        self.side_panel, self.findings = SidePanel(session), FindingsList(session, self.plan.in_view)
        self.remarks, self.status_bar = RemarksList(session), StatusBar(session)
        self.docks: dict[str, QDockWidget] = {}
        self.pages = QStackedWidget()
        self.pages.addWidget(self.plan)
        self.setCentralWidget(self.pages)
        self.setStatusBar(self.status_bar)
        self.setWindowIcon(application_icon())
        self.setWindowTitle("Lineside")
        self.escape = QShortcut(QKeySequence("Esc"), self)
        self.commands = Commands(self, session, self.finish_input)
        self.files, self.autosave = Files(self), Autosave(self)
        terrain_menu.install(self)
        exports.install(self)
        self.editing = Editing(self)
        self.tools = Tools(self)
        self.fixing = Fixing(self)
        equipping.install(self)
        navigation.install(self)
        self._add_docks()
        self.sighting = install_sighting(self)
        self.tables = TableDocks(self)
        self.derived = install_derived(self)
        self.scheme = install_scheme(self)
        self.revisions = Revisions(self)
        resurvey.install(self)
        coverage.install(self)
        project_settings.install(self)
        joins.install(self)
        as_built.install(self)
        help_menu.install(self)
        language.install(self)
        Themes(self)
        self.dropping, self.arrangement = Dropping(self), Arrangement(self)
        self.commands.menus["file"].addSeparator()
        self.commands.add("file", "quit", tr("&Quit"), self.close, keys=["Ctrl+Q"], always=True)
        self._add_tool_bar()
        self.findings.chosen.connect(self.views.show_finding)
        self.side_panel.cause_wanted.connect(self.views.show_finding)
        self.remarks.place_wanted.connect(self.views.show_places)
        self.remarks.area_wanted.connect(self.views.show_area)
        self.remarks.counted.connect(self._count_remarks)
        self.status_bar.status_wanted.connect(self._list_status)
        for view in self.plan, self.diagram:
            view.navigated.connect(self.findings.view_moved)
        session.recorded.connect(self._show_title)
        session.closed.connect(self._show_title)
        session.opening.connect(self.arrangement.show_project)
        session.failed.connect(pass_on)
        self.resize(1366, 768)

    @property
    def active_view(self) -> Canvas:
        return self.diagram if self.focusWidget() is self.diagram or self.diagram.underMouse() else self.plan

    @property
    def current_track(self) -> str:
        subject = self.session.subject
        return subject.position.track if subject else self.diagram.focus.track.name

    def finish_input(self) -> None:
        """Enter what is typed in the form, and let go of what the mouse holds."""
        if self.session.is_open:
            self.fixing.end_preview()
            self.workspace.tool.cancel()
            self.side_panel.form.finish()
            self.editing.obstacle_form.finish()
            self.tables.finish()

    def reveal(self, place: Position) -> None:
        """Bring a place into view, unless it is there."""
        at = self.plan.pixel_of(place)
        if at is None or not self.plan.frame().adjusted(30, 30, -30, -30).contains(at):
            self.views.show_places([place])
        self.session.point_at(place)

    def add_dock(self, name: str, title: str, widget: QWidget, area: Area, behind: str = "") -> QDockWidget:
        """`behind` names a dock that it shares its place with, as a tab."""
        dock = self.docks[name] = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        if behind:
            self.tabifyDockWidget(self.docks[behind], dock)
            self.docks[behind].raise_()
        self.commands.submenu("view", "panels", tr("&Panels")).addAction(dock.toggleViewAction())
        return dock

    def _add_docks(self) -> None:
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.setCorner(Qt.Corner.TopRightCorner, Area.RightDockWidgetArea)
        self.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self.add_dock("diagram", tr("Line diagram"), DiagramPane(self.diagram), Area.BottomDockWidgetArea)
        self.add_dock("side_panel", tr("Object"), self.side_panel, Area.RightDockWidgetArea)
        self.add_dock("findings", tr("Findings"), self.findings, Area.LeftDockWidgetArea)
        self.layers = LayersPanel(self)
        self.add_dock("layers", tr("Layers"), self.layers, Area.LeftDockWidgetArea, "findings")
        self.add_dock("remarks", tr("Remarks"), self.remarks, Area.LeftDockWidgetArea, "findings")

    def size_docks(self) -> None:
        """Only once they are on show: Qt forgets a size when a panel gains a tab."""
        self.resizeDocks([self.docks["findings"], self.docks["side_panel"]], [290, 340], Qt.Orientation.Horizontal)
        self.resizeDocks([self.docks["diagram"]], [310], Qt.Orientation.Vertical)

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
        other.setText(self.commands.menus["other_kinds"].menuAction().iconText())
        other.setMenu(self.commands.menus["other_kinds"])
        other.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._other_kinds = bar.insertWidget(self.commands["place_at"], other)
        self.session.restyled.connect(self._show_main_kinds)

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
            self.session.said.emit(tr("Remarks on the survey: {count}. See the Remarks panel.", count=count))

    def _list_status(self, status: Status) -> None:
        self.findings.filter.reset(status)
        self.docks["findings"].show()
        self.docks["findings"].raise_()

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        if visible:
            self.arrangement.restore()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.dropping.consider(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self.dropping.consider(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # first, so that an error on the way leaves the work open
        if self.files.may_close():
            self.arrangement.remember()
            self.autosave.drop()
            self.files.sharing.release()
            self.session.close()
            event.accept()
