"""Places objects by click. The ghost under the cursor is checked as if it stood there."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from lineside.design.move_objects import resized
from lineside.design.new_objects import new_object_at
from lineside.design.object_names import with_safe_names
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Extent, Kind, TrackObject
from lineside.model.position import Direction
from lineside.ui.messages import tooltip
from lineside.ui.tools.snap import snap
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.hover_text import hatching_lines
from lineside.ui.views.workspace import Pointer, Tool, Workspace


class PlaceTool(Tool):
    """The tool that adds an object of one kind: with one click, or with two if the kind has a length."""

    def __init__(self, workspace: Workspace, kind: Kind) -> None:
        super().__init__(workspace)
        self.kind, self.name = kind, f"place.{kind.name}"
        self._direction: Direction | None = None
        self._started: Extent | None = None
        self._last: Pointer | None = None

    @property
    def hint(self) -> str:
        if self.kind.has_length:
            return tr("Click where it starts, then where it ends. Esc gives up.")
        return tr("Click beside the track, on the side where it stands. D turns it round, Enter types a place.")

    def _ghost(self, pointer: Pointer) -> TrackObject | None:
        if self._started:
            hit = pointer.view.nearest_on_track(self._started.position.track, pointer.at)
            start = self._started.position.distance
            return resized(self._started, start, snap(pointer, hit.position).distance) if hit else None
        if (hit := pointer.view.nearest_place(pointer.at)) is None:
            return None
        project, place = self.session.project, snap(pointer, hit.position)
        item = new_object_at(project, self.session.network, self.kind, place, hit.beside, self._direction)
        return resized(item, place.distance, place.distance) if isinstance(item, Extent) else item

    def hover(self, pointer: Pointer) -> None:
        self._last, ghost = pointer, self._ghost(pointer)
        if ghost is None:
            self.session.end_preview()
        elif ghost != self.session.shown.objects.get(ghost.id):
            self.session.preview(edits.put(self.session.project, ghost), ghost.id)
        pointer.view.viewport().setToolTip(tooltip("\n".join(hatching_lines(pointer.view, pointer.at))))

    def click(self, pointer: Pointer) -> None:
        item = self._ghost(pointer)
        if item is None:
            self.session.status_message.emit(tr("No track is near. Click closer to one."))
        elif isinstance(item, Extent) and self._started is None:
            self._started = item
            self.workspace.legal.hold_end(item, item.position.distance)
        else:
            self._started = None
            self.workspace.legal.release_end()
            (item,) = with_safe_names(self.session.project, self.session.network, [item])
            self.session.edit(tr("Add {name}", name=item.name), edits.put(self.session.project, item), [item.id])
            if not pointer.holds(Qt.KeyboardModifier.ShiftModifier):
                self.workspace.finished.emit()

    def leave(self) -> None:
        self._last = None
        self.session.end_preview()

    def key(self, view: Canvas, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.workspace.typing_wanted.emit()
            return True
        ghost = self.session.subject if self.session.ghost else None
        if event.key() == Qt.Key.Key_D and ghost and ghost.facing and self._last:
            self._direction = ghost.facing.opposite
            self.hover(self._last)
            return True
        return False

    def cancel(self) -> bool:
        started, self._started = self._started, None
        self.session.end_preview()
        self.workspace.legal.release_end()
        return started is not None
