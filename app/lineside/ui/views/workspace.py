"""The active tool, which the plan and the line diagram share, and the base class of all tools."""

from typing import NamedTuple

from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from lineside.model.position import Position
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import Track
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

    def interrupt(self) -> None:
        """A command is about to run."""
        self.cancel()

    def paint(self, view: Canvas, painter: QPainter) -> None:
        """Draw over a view, in pixels."""


class Workspace(ViewState):
    """The views' shared state, with the active tool and the selected obstacle or track."""

    tool_changed = Signal()
    finished = Signal()  # a tool asks to be put down
    typing_wanted = Signal()  # the place is to be typed instead of clicked
    double_clicked = Signal(object)  # a Pointer
    menu_wanted = Signal(object, bool)  # a Pointer, and whether the mouse asked
    obstacle_chosen = Signal()
    track_chosen = Signal()
    track_name_wanted = Signal()  # the selected track is to be renamed

    def __init__(self, session: Session, parent: QObject | None = None) -> None:
        super().__init__(session, parent)
        self.tool = Tool(self)
        self._obstacle: tuple[int | None, int] = None, 0
        session.opened.connect(lambda: self.choose_obstacle(None))
        session.history_changed.connect(self._review_obstacle)
        session.selection_changed.connect(self._review_obstacle)
        self._track: Position | None = None
        for signal in session.opening, session.closed:
            signal.connect(lambda: self.choose_track(None))
        for signal in session.history_changed, session.selection_changed, self.obstacle_chosen:
            signal.connect(self._review_track)

    @property
    def chosen_track(self) -> Track | None:
        return self.session.project.tracks.get(self._track.track) if self._track else None

    @property
    def track_place(self) -> Position | None:
        """The place at which the selected track was clicked, or its end if it has become shorter since."""
        track = self.chosen_track
        return Position(track.name, min(self._track.distance, track.length)) if track and self._track else None

    def choose_track(self, place: Position | None) -> None:
        """Select a track by a place on it, or none. It is selected instead of objects and obstacles."""
        if place is not None:
            self.session.select([])
            self.choose_obstacle(None)
        if place != self._track:
            self._track = place
            self.track_chosen.emit()
            self.overlay_changed.emit()

    def _review_track(self) -> None:
        if self.session.selection or self.session.finding or self.obstacle is not None or not self.chosen_track:
            self.choose_track(None)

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
