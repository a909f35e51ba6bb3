"""The active tool, which the plan and the line diagram share, and the base class of all tools."""

from typing import NamedTuple

from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from lineside.model.survey.obstacle import Obstacle
from lineside.ui.session import Session
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.view_state import ViewState


class Pointer(NamedTuple):
    """A mouse event as a tool gets it: the view, the pixel and the modifier keys."""

    view: Canvas
    at: QPointF
    modifiers: Qt.KeyboardModifier

    def holds(self, modifier: Qt.KeyboardModifier) -> bool:
        return bool(self.modifiers & modifier)


class Tool:
    """The base class of tools, which decide what the mouse does in a view. A drag that the tool does not take pans."""

    name = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, workspace: "Workspace") -> None:
        self.workspace, self.session = workspace, workspace.session

    @property
    def hint(self) -> str:
        return ""

    def hover(self, pointer: Pointer) -> None:
        """The mouse moves with no button down."""

    def click(self, pointer: Pointer) -> None:
        """The left button goes down and up in one place."""

    def double_click(self, pointer: Pointer) -> None:
        """Comes instead of the second of two quick clicks."""

    def grab(self, pointer: Pointer) -> bool:
        """A drag starts here. True takes it."""
        return False

    def drag(self, pointer: Pointer) -> None:
        """A drag that was taken goes on."""

    def drop(self, pointer: Pointer) -> None:
        """A drag that was taken ends."""

    def leave(self) -> None:
        """The mouse leaves the view."""

    def key(self, view: Canvas, event: QKeyEvent) -> bool:
        """True if the tool used the key."""
        return False

    def cancel(self) -> bool:
        """Give up what is half done. False if nothing was."""
        return False

    def paint(self, view: Canvas, painter: QPainter) -> None:
        """Draw over a view, in pixels."""


class Workspace(ViewState):
    """The views' shared state, with the active tool and the selected obstacle."""

    tool_changed = Signal()
    finished = Signal()  # a tool asks to be put down
    typing_wanted = Signal()  # the place is to be typed instead of clicked
    double_clicked = Signal(object)  # a Pointer
    menu_wanted = Signal(object, bool)  # a Pointer, and whether the mouse asked
    obstacle_chosen = Signal()

    def __init__(self, session: Session, parent: QObject | None = None) -> None:
        super().__init__(session, parent)
        self.tool = Tool(self)
        self._obstacle: tuple[int | None, int] = None, 0
        session.opened.connect(lambda: self.choose_obstacle(None))
        session.history_changed.connect(self._review_obstacle)
        session.selection_changed.connect(self._review_obstacle)

    @property
    def chosen_obstacle(self) -> Obstacle | None:
        return None if self.obstacle is None else self.session.project.obstacles[self.obstacle]

    def choose_obstacle(self, index: int | None) -> None:
        """Select an obstacle by its index, or none. It is selected instead of objects, never with them."""
        if index is not None:
            self.session.select([])
        if index != self._obstacle[0]:
            self._obstacle = index, len(self.session.project.obstacles)
            self.obstacle_chosen.emit()
            self.overlay_changed.emit()

    @property
    def obstacle(self) -> int | None:
        """The selected obstacle's index. Adding or deleting one may shift the indices, so it then becomes None."""
        index, count = self._obstacle
        return index if index is not None and count == len(self.session.project.obstacles) else None

    def _review_obstacle(self) -> None:
        if self.session.selection or self.obstacle is None:
            self.choose_obstacle(None)

    def set_tool(self, tool: Tool) -> None:
        """Make a tool the active one, and give up what the last had half done."""
        self.tool.cancel()
        self.session.end_preview()
        self.tool = tool
        self.tool_changed.emit()
        self.overlay_changed.emit()
