"""Draws an obstacle in the plan, and drags one."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from lineside.design import obstacles
from lineside.design.obstacles import ObstacleShape
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.icons import pen
from lineside.ui.theme import theme
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.workspace import Pointer, Tool, Workspace


def add_obstacle(workspace: Workspace, item: Obstacle) -> None:
    session = workspace.session
    session.edit(tr("Add {name}", name=item.name), obstacles.added(session.project, item))
    if not workspace.shows("obstacles"):
        workspace.show_layer("obstacles", True)
    workspace.choose_obstacle(len(session.project.obstacles) - 1)


class ObstacleDrag:
    """A drag of an obstacle.

    Only an outline follows the mouse, since a real move has every sight line checked again.
    """

    def __init__(self, pointer: Pointer, index: int) -> None:
        self.index = index
        self.item = self._original = pointer.view.session.project.obstacles[index]
        self._start = pointer.view.from_pixel(pointer.at)

    def to(self, pointer: Pointer) -> None:
        x, y = pointer.view.from_pixel(pointer.at)
        self.item = obstacles.displaced(self._original, x - self._start[0], y - self._start[1])


class ObstacleTool(Tool):
    """The tool that draws a new obstacle in the plan, a click for each corner."""

    def __init__(self, workspace: Workspace, form: ObstacleShape) -> None:
        super().__init__(workspace)
        self.form, self.name = form, f"obstacle.{form.name.lower()}"
        self._points: list[tuple[float, float]] = []
        self._next: tuple[float, float] | None = None
        self.session.select([])  # or Backspace would delete the selection
        workspace.choose_obstacle(None)

    @property
    def hint(self) -> str:
        if self.form is ObstacleShape.POINT:
            return tr("Click in the plan where it stands. Enter types a place.")
        return tr("Click each corner in the plan. Enter or a double click ends it, Backspace takes one back.")

    def hover(self, pointer: Pointer) -> None:
        self._next = pointer.view.coordinates(pointer.at)
        self.workspace.overlay_changed.emit()

    def click(self, pointer: Pointer) -> None:
        point = pointer.view.coordinates(pointer.at)
        if point is None:
            self.session.status_message.emit(tr("Draw it in the plan: the line diagram is not to scale."))
            return
        first = self._points[0] if len(self._points) > 2 and self.form is ObstacleShape.OUTLINE else None
        closes = first is not None and math.dist(first, point) < 5 * pointer.view.resolution
        if not closes:
            self._points.append(point)
        if closes or self.form is ObstacleShape.POINT:
            self._finish()
        self.workspace.overlay_changed.emit()

    def double_click(self, pointer: Pointer) -> None:
        if self._points:
            self._finish()

    def key(self, view: Canvas, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._points:
                self._finish()
            else:
                self.workspace.typing_wanted.emit()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            del self._points[-1:]
            self.workspace.overlay_changed.emit()
        else:
            return False
        return True

    def _finish(self) -> None:
        try:
            item = obstacles.drawn(self.session.project, self.form, self._points)
        except InputError as error:
            self.session.status_message.emit(str(error))
            return
        self.workspace.finished.emit()
        add_obstacle(self.workspace, item)

    def cancel(self) -> bool:
        had, self._points = bool(self._points), []
        self.workspace.overlay_changed.emit()
        return had

    def paint(self, view: Canvas, painter: QPainter) -> None:
        if not (view.true_to_scale and self._points):
            return
        closing = self._points[:1] if self.form is ObstacleShape.OUTLINE else []
        pixels = view.to_pixels(np.array([*self._points, self._next or self._points[-1], *closing]))
        painter.strokePath(path_through(pixels), pen(theme().accent, 2))
        painter.setPen(pen(theme().accent, 2))
        for x, y in pixels[: len(self._points)]:
            painter.drawEllipse(QPointF(x, y), 3, 3)
