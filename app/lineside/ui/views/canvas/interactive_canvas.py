"""Hands the mouse and the keys in the plan and the line diagram to the active tool."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter

from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.gestures import Gesture
from lineside.ui.views.workspace import Pointer, Workspace


class InteractiveCanvas(Canvas):
    """A canvas that hands the mouse and the keys to the active tool, and pans or zooms on what the tool leaves."""

    workspace: Workspace

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.overlays: list[Callable[[Canvas, QPainter], None]] = []  # drawn on every repaint, in pixels
        workspace.tool_changed.connect(self._show_tool)

    def paint_overlay(self, painter: QPainter) -> None:
        for overlay in self.overlays:
            overlay(self, painter)
        self.workspace.tool.paint(self, painter)

    def _pointer(self, event: QMouseEvent) -> Pointer:
        return Pointer(self, event.position(), event.modifiers())

    def _show_tool(self) -> None:
        self.viewport().setCursor(self.workspace.tool.cursor)

    def takes_input(self) -> bool:
        return self.session.is_open

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        super().mousePressEvent(event)

    def hover(self, event: QMouseEvent) -> None:
        pointer = self._pointer(event)
        hit = self.nearest_place(pointer.at)
        self.session.point_at(hit.position if hit else None, self.coordinates(pointer.at))
        self.workspace.legal.prefetcher.point_at(self.objects_at(pointer.at))
        self.workspace.tool.hover(pointer)

    def takes_drag(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> bool:
        return self.workspace.tool.grab(Pointer(self, at, modifiers))

    def drag(self, event: QMouseEvent) -> None:
        self.workspace.tool.drag(self._pointer(event))

    def end_gesture(self, gesture: Gesture, event: QMouseEvent) -> None:
        tool = self.workspace.tool
        acts = {Gesture.CLICK: tool.click, Gesture.DRAG: tool.drop, Gesture.DOUBLE_CLICK: tool.double_click}
        if gesture in acts:
            acts[gesture](self._pointer(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.session.is_open and self.gesture is None:
            pointer = Pointer(self, QPointF(event.pos()), event.modifiers())
            self.workspace.menu_wanted.emit(pointer, event.reason() == QContextMenuEvent.Reason.Mouse)

    def leaveEvent(self, _event: QEvent) -> None:
        self.workspace.legal.prefetcher.point_at([])
        if self.gesture is None:
            self.workspace.tool.leave()

    def viewportEvent(self, event: QEvent) -> bool:
        return self.follows_pinch(event) or bool(super().viewportEvent(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.session.is_open and not self.workspace.tool.key(self, event):
            super().keyPressEvent(event)
