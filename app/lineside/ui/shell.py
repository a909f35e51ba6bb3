"""The part of the main window that commands and docks may depend on."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDockWidget, QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from lineside.model.position import Position
from lineside.ui.command_registry import CommandRegistry
from lineside.ui.icons import application_icon
from lineside.ui.panels.diagram_pane import DiagramPane
from lineside.ui.panels.findings_list import FindingsList
from lineside.ui.panels.remarks_list import RemarksList
from lineside.ui.panels.side_panel import SidePanel
from lineside.ui.panels.status_bar import StatusBar
from lineside.ui.session import Session
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.diagram.diagram_view import Diagram
from lineside.ui.views.diagram.schematic_view import SchematicView
from lineside.ui.views.plan.plan_view import Plan
from lineside.ui.views.view_links import LinkedViews
from lineside.ui.views.workspace import Workspace


class Shell(QMainWindow):
    """The interface between the main window and its features: the session, the views, the core panels and the menus.

    A feature is a function or class that takes the shell and adds to it: commands through `commands`, a panel through
    `add_dock`, buttons on findings through `side_panel`, and hooks in `preview_enders` and `input_finishers`.
    The shell is complete before any feature is installed, and knows none of them. A feature that needs another takes
    it as an argument, or looks up a command or dock by name when the user acts. So the order of installing decides
    only the order of menu entries, tabs and buttons.
    """

    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.workspace = Workspace(session, self)
        self.diagram = Diagram(self.workspace)  # before the plan, so that it is ready when the plan leads it
        self.plan = Plan(self.workspace)
        self.views = LinkedViews(self.plan, self.diagram)
        self.schematic = SchematicView(self.workspace)
        self.diagram_pane = DiagramPane(self.diagram, self.schematic)
        self.side_panel, self.findings = SidePanel(session), FindingsList(session, self.plan.in_view)
        self.remarks, self.status_bar = RemarksList(session), StatusBar(session)
        self.docks: dict[str, QDockWidget] = {}
        self.pages = QStackedWidget()
        self.pages.setMinimumSize(320, 160)  # or the plan would need the start page's room, which a small screen lacks
        page, self.above_plan = QWidget(), QVBoxLayout()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self.above_plan)
        column.addWidget(self.plan, 1)
        self.pages.addWidget(page)
        self.setCentralWidget(self.pages)
        self.setStatusBar(self.status_bar)
        self.setWindowIcon(application_icon())
        self.setWindowTitle("Lineside")
        self.escape = QShortcut(QKeySequence("Esc"), self)
        self.commands = CommandRegistry(self, session, self.finish_input)
        self.preview_enders: list[Callable[[], None]] = []  # each drops a preview; see `finish_input`
        self.input_finishers: list[Callable[[], None]] = []  # each enters what is typed in an editor
        self._first_docks: dict[Qt.DockWidgetArea, QDockWidget] = {}

    @property
    def active_view(self) -> Canvas:
        """The view that keys act on: the diagram if it has the focus or the mouse, or else the plan."""
        return self.diagram if self.focusWidget() is self.diagram or self.diagram.underMouse() else self.plan

    @property
    def current_track(self) -> str:
        """The name of the track to suggest in a dialog: the selected one, its object's, or else the diagram's."""
        if track := self.workspace.chosen_track:
            return track.name
        subject = self.session.subject
        return subject.position.track if subject else self.diagram.focus.track.name

    def finish_input(self) -> None:
        """Drop any preview or drag, and then enter what has been typed. This runs before every command."""
        if self.session.is_open:
            for end_preview in self.preview_enders:
                end_preview()
            self.workspace.tool.interrupt()
            self.side_panel.form.finish()
            for finish in self.input_finishers:
                finish()

    def reveal(self, place: Position) -> None:
        """Bring a place into view, unless it is there."""
        at = self.plan.pixel_of(place)
        if at is None or not self.plan.frame().adjusted(30, 30, -30, -30).contains(at):
            self.views.show_places([place])
        self.session.point_at(place)

    def add_dock(self, name: str, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        """Add a panel, and its entry under View > Panels. It becomes a tab behind the first panel of its area."""
        dock = self.docks[name] = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        if (first := self._first_docks.setdefault(area, dock)) is not dock:
            self.tabifyDockWidget(first, dock)
            first.raise_()
        self.commands.menu("panels").addAction(dock.toggleViewAction())
        return dock

    def show_dock(self, name: str) -> None:
        """Show a panel, in front of those that share its tabs."""
        self.docks[name].show()
        self.docks[name].raise_()
