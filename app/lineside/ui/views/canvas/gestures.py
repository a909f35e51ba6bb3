"""Turns the mouse, the wheel, the touchpad and the arrow keys into clicks, drags, pans and zooms."""

from enum import Enum, auto

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent

_DRAG_STARTS = 4  # pixels
_PAN = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Gesture(Enum):
    """What the mouse is doing between the press of a button and its release."""

    CLICK = auto()
    DOUBLE_CLICK = auto()
    DRAG = auto()  # of something that the view has grabbed
    PAN = auto()


class Gestures:
    """The input handling of a widget that pans and zooms. List it before the widget among the base classes."""

    gesture: Gesture | None = None  # None while no button is down
    _pressed: tuple[QPointF, Qt.KeyboardModifier]  # a pan moves the pixel along

    # What each view answers in its own way

    def takes_input(self) -> bool:
        raise NotImplementedError

    def pan(self, by: QPointF) -> None:
        raise NotImplementedError

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        raise NotImplementedError

    def hover(self, event: QMouseEvent) -> None:
        """The mouse moves with no button down."""

    def takes_drag(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> bool:
        """A drag starts at a pixel. Return whether there is something to drag; otherwise it pans."""
        return False

    def drag(self, event: QMouseEvent) -> None:
        """A drag that was taken goes on."""

    def end_gesture(self, gesture: Gesture, event: QMouseEvent) -> None:
        """The button is released."""

    # Qt's events

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_moving = self.gesture in (Gesture.DRAG, Gesture.PAN)
        if self.takes_input() and not is_moving and event.button() != Qt.MouseButton.RightButton:
            self._pressed = event.position(), event.modifiers()
            self.gesture = Gesture.CLICK if event.button() == Qt.MouseButton.LeftButton else Gesture.PAN

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.takes_input() and event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self.gesture = (event.position(), event.modifiers()), Gesture.DOUBLE_CLICK

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.takes_input():
            return
        if self.gesture is None:
            self.hover(event)
            return
        by = event.position() - self._pressed[0]
        if self.gesture in (Gesture.CLICK, Gesture.DOUBLE_CLICK) and by.manhattanLength() >= _DRAG_STARTS:
            self.gesture = Gesture.DRAG if self.takes_drag(*self._pressed) else Gesture.PAN
        if self.gesture is Gesture.DRAG:
            self.drag(event)
        elif self.gesture is Gesture.PAN:
            self._pressed = event.position(), event.modifiers()
            self.pan(by)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.gesture is not None and event.button() != Qt.MouseButton.RightButton:
            gesture, self.gesture = self.gesture, None
            self.end_gesture(gesture, event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom on a wheel. Two fingers on a touchpad pan, and zoom with Ctrl or a pinch."""
        if not self.takes_input():
            return
        turn, zooms = event.angleDelta(), event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and not zooms:
            self.pan(QPointF(event.pixelDelta()))
        elif abs(turn.x()) > abs(turn.y()):
            self.pan(QPointF(turn.x() / 2, 0))
        else:
            self.zoom(1.3 ** (turn.y() / 120), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.takes_input() and (way := _PAN.get(Qt.Key(event.key()))):
            self.pan(QPointF(*way) * 80)
        else:
            event.ignore()

    def follows_pinch(self, event: QEvent) -> bool:
        """Zoom if an event is a pinch, for which Qt has no method, and return whether it is."""
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom(max(1 + event.value(), 0.1), event.position())
            return True
        return False
