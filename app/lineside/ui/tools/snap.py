"""Rounds a place that was pointed at."""

from collections.abc import Collection

from PySide6.QtCore import Qt

from lineside.design.new_objects import snapped
from lineside.model.position import Position
from lineside.ui.views.canvas.canvas import round_step
from lineside.ui.views.workspace import Pointer

_OBJECT_PIXELS = 4
_OBJECT_METRES = 10.0
_EDGE_PIXELS = 6


def snap(pointer: Pointer, position: Position, ignoring: Collection[int] = ()) -> Position:
    """Return a position snapped to an edge of the legal window, another object, or whole metres (tens, far out).

    With Alt or with snapping off, it is rounded to the millimetre. `ignoring` holds the ids of the objects being moved.
    """
    view = pointer.view
    if pointer.holds(Qt.KeyboardModifier.AltModifier) or not view.workspace.snapping:
        return snapped(view.session.project, position, 0.001)
    step = min(max(round_step(view.resolution * 0.7), 1.0), 10.0)
    reach = min(_OBJECT_PIXELS * view.resolution, _OBJECT_METRES)
    place = snapped(view.session.project, position, step, reach, ignoring)
    window = view.workspace.legal.window
    if window is None or not (view.session.ghost or window.item.id in ignoring):
        return place
    # An edge that rounding would cross is taken too, so that pointing at a legal place never gives a forbidden one.
    reach = max(min(_EDGE_PIXELS * view.resolution, _OBJECT_METRES), abs(place.distance - position.distance))
    edges = (window.course.arrival(edge).position for edge in window.edges())
    near = [edge for edge in edges if edge.track == position.track and abs(edge.distance - position.distance) <= reach]
    return min(near, key=lambda edge: abs(edge.distance - position.distance), default=place)
