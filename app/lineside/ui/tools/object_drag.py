"""Works out the project that results from dragging an object, or one end of it, with the mouse."""

import math

from PySide6.QtCore import QPointF

from lineside.design.move_objects import Arrival, resized
from lineside.errors import InputError
from lineside.model import edits
from lineside.model.kinds import Extent, TrackObject
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.network.graph import ALL_PATHS_WITHIN
from lineside.ui.tools.snap import snap
from lineside.ui.views.workspace import Pointer

_JOIN_COST = 3.0  # pixels by which a track must be nearer for each more join on the way to it


class ObjectDrag:
    """A drag of an object along the track, with the others that are selected.

    It keeps to its own track, so that a neighbour one pixel away cannot steal it, and goes on over the track's ends.
    """

    def __init__(self, pointer: Pointer, item: TrackObject, others: list[TrackObject]) -> None:
        self.session = pointer.view.session
        self.item = item
        self.move = self.session.move(item, others)
        self._target: tuple[float, Arrival] | None = None
        held = pointer.view.nearest_on_track(item.position.track, pointer.at)
        self._lead = held.position.distance - item.position.distance if held and item.kind.has_length else 0.0
        anchor = pointer.view.pixel_of(Position(item.position.track, item.position.distance + self._lead))
        self._grip = QPointF() if anchor is None else pointer.at - anchor

    def to(self, pointer: Pointer) -> Project:
        """Return the project with the object at the pointer, at once.

        Asking the rules what must come along takes too long for each step. So the legal window says it, and where that
        does not know, all come. `settled` then puts it right.
        """
        if (target := self._target_at(pointer)) is None:
            return self.session.shown
        move, window, project = self.move, pointer.view.workspace.legal.window, self.session.project
        by = window.course.offset(target[1].position) if window and window.item == self.item else None
        known = window.carried_to(by) if window and by is not None else None
        try:
            moved = edits.put(project, *move.placed_with(move.loose if known is None else known, *target))
        except InputError:  # one that need not come may be what leaves the track
            moved = move.by(*target)
        self._target = target
        return moved

    def settled(self) -> Project:
        """Return the project with the object where it was last brought, and with just what must come along."""
        shown = self.session.shown
        moved = self.move.by(*self._target) if self._target and self.move.loose else shown
        return moved if moved.objects.changes_since(shown.objects) else shown

    def _target_at(self, pointer: Pointer) -> tuple[float, Arrival] | None:
        start, at = self.item.position, pointer.at - self._grip
        length = self.session.project.tracks[start.track].length
        hit = pointer.view.nearest_on_track(start.track, at)
        if hit is None:
            return None
        distance = hit.position.distance
        if (
            not self.item.kind.has_length
            and distance in (0.0, length)
            and (beyond := self._beyond(pointer, at, hit[0]))
        ):
            return beyond
        room = length - (self.item.span[1] - self.item.span[0])
        place = snap(pointer, Position(start.track, min(max(distance - self._lead, 0.0), room)), self.move.items)
        return place.distance - start.distance, Arrival(place)

    def _beyond(self, pointer: Pointer, at: QPointF, end: Position) -> tuple[float, Arrival] | None:
        direction = Direction.UP if end.distance else Direction.DOWN
        best, least = None, math.inf
        for path in self.session.network.walk(end, direction, 2 * ALL_PATHS_WITHIN):
            for joins, leg in enumerate(path.legs):
                hit = pointer.view.nearest_on_track(leg.track.name, at)
                if hit and leg.stretch.holds(hit.position) and hit.gap + joins * _JOIN_COST < least:
                    best, least = (leg, hit.position), hit.gap + joins * _JOIN_COST
        if best is None or best[0].track.name == end.track:
            return None
        leg, place = best[0], snap(pointer, best[1], self.move.items)
        by = end.distance - self.item.position.distance + leg.along(place.distance) * direction.sign
        return by, Arrival(place, leg.direction.sign * direction.sign)


class EndDrag:
    """A drag of one end of an object that has a length. The end at the distance `fixed` stays."""

    def __init__(self, pointer: Pointer, item: Extent, fixed: float) -> None:
        self.session = pointer.view.session
        self.item, self._fixed = item, fixed

    def to(self, pointer: Pointer) -> Project:
        hit = pointer.view.nearest_on_track(self.item.position.track, pointer.at)
        if hit is None:
            return self.session.shown
        distance = snap(pointer, hit.position, [self.item.id]).distance
        return edits.put(self.session.project, resized(self.item, self._fixed, distance))
