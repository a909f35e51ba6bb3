"""The mouse, the wheel and the keys in a view."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QWheelEvent,
)

from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.workspace import Pointer, Workspace

_DRAG_STARTS = 4  # pixels
_PAN = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class InteractiveCanvas(Canvas):
    """A canvas that hands the mouse and the keys to the active tool, and pans or zooms on what the tool leaves."""

    workspace: Workspace

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.overlays: list[Callable[[Canvas, QPainter], None]] = []  # drawn on every repaint, in pixels
        self._pressed: Pointer | None = None
        self._last = QPointF()
        self._gesture = ""
        workspace.tool_changed.connect(self._show_tool)

    def paint_overlay(self, painter: QPainter) -> None:
        for overlay in self.overlays:
            overlay(self, painter)
        self.workspace.tool.paint(self, painter)

    def _pointer(self, event: QMouseEvent) -> Pointer:
        return Pointer(self, event.position(), event.modifiers())

    def _show_tool(self) -> None:
        self.viewport().setCursor(self.workspace.tool.cursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if self.session.is_open and not self._gesture and event.button() != Qt.MouseButton.RightButton:
            self._pressed, self._last = self._pointer(event), event.position()
            self._gesture = "" if event.button() == Qt.MouseButton.LeftButton else "pan"

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.session.is_open and event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._last = self._pointer(event), event.position()
            self._gesture = "double"

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.session.is_open:
            return
        pointer, tool = self._pointer(event), self.workspace.tool
        if self._pressed is None:
            hit = self.nearest_place(pointer.at)
            self.session.point_at(hit.position if hit else None, self.coordinates(pointer.at))
            self.workspace.legal.prefetcher.set_focus(self, pointer.at)
            tool.hover(pointer)
            return
        if self._gesture in ("", "double") and (pointer.at - self._pressed.at).manhattanLength() >= _DRAG_STARTS:
            self._gesture = "tool" if tool.grab(self._pressed) else "pan"
        if self._gesture == "tool":
            tool.drag(pointer)
        elif self._gesture == "pan":
            self.pan(pointer.at - self._last)
            self._last = pointer.at

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or event.button() == Qt.MouseButton.RightButton:
            return
        gesture, self._gesture, self._pressed = self._gesture, "", None
        tool = self.workspace.tool
        if act := {"": tool.click, "tool": tool.drop, "double": tool.double_click}.get(gesture):
            act(self._pointer(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.session.is_open and self._pressed is None:
            pointer = Pointer(self, QPointF(event.pos()), event.modifiers())
            self.workspace.menu_wanted.emit(pointer, event.reason() == QContextMenuEvent.Reason.Mouse)

    def leaveEvent(self, _event: QEvent) -> None:
        if self._pressed is None:
            self.workspace.tool.leave()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom on a wheel. Two fingers on a touchpad pan, and zoom with Ctrl or a pinch."""
        if not self.session.is_open:
            return
        zooms = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        turn = event.angleDelta()
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and not zooms:
            self.pan(QPointF(event.pixelDelta()))
        elif abs(turn.x()) > abs(turn.y()):
            self.pan(QPointF(turn.x() / 2, 0))
        else:
            self.zoom(1.3 ** (turn.y() / 120), event.position())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom(max(1 + event.value(), 0.1), event.position())
            return True
        return bool(super().viewportEvent(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.session.is_open or self.workspace.tool.key(self, event):
            return
        if way := _PAN.get(Qt.Key(event.key())):
            self.pan(QPointF(*way) * 80)
        else:
            event.ignore()
