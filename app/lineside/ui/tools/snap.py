"""Rounds a place that was pointed at."""

from collections.abc import Collection

from PySide6.QtCore import Qt

from lineside.design.placing import snapped
from lineside.model.position import Position
from lineside.ui.views.canvas import round_step
from lineside.ui.views.workspace import Pointer

_OBJECT_PIXELS = 4
_OBJECT_METRES = 10.0


def snap(pointer: Pointer, position: Position, ignoring: Collection[int] = ()) -> Position:
    """To another object, or to whole metres, which are tens far out. With Alt or snapping off, to the millimetre."""
    view = pointer.view
    if pointer.holds(Qt.KeyboardModifier.AltModifier) or not view.workspace.snapping:
        return snapped(view.session.project, position, 0.001)
    step = min(max(round_step(view.resolution * 0.7), 1.0), 10.0)
    reach = min(_OBJECT_PIXELS * view.resolution, _OBJECT_METRES)
    return snapped(view.session.project, position, step, reach, ignoring)
