"""Selects objects, drags them and nudges them."""

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QPainter

from lineside.design import obstacles
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.kinds import Extent, Station, TrackObject
from lineside.model.position import Position, Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.icons import pen
from lineside.ui.messages import tooltip
from lineside.ui.theme import theme, tint
from lineside.ui.tools.object_drag import EndDrag, ObjectDrag
from lineside.ui.tools.obstacles import ObstacleDrag
from lineside.ui.tools.track_picking import paint_picked, place_under, whole_track
from lineside.ui.value_text import came_along_text, place_text, subjects_text
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.hover_text import hatching_lines, mark_lines, obstacle_lines
from lineside.ui.views.plan.obstacles import draw_obstacles
from lineside.ui.views.workspace import Pointer, Tool, Workspace

_ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_NUDGES = {Qt.Key.Key_Right: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: -1}
_HANDLE = 8  # pixels
_REST = 150  # milliseconds for which a dragged object rests before the rules are asked what must come along


class SelectTool(Tool):
    """The default tool.

    It selects objects and obstacles by click or rubber band, and moves them by drag or arrow key. A click also
    selects a track.
    """

    name = "select"
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._held: ObjectDrag | EndDrag | None = None
        self._carried: ObstacleDrag | None = None
        self._rubber_band: tuple[Pointer, QPointF] | None = None
        self._resting = QTimer(workspace, singleShot=True, interval=_REST)
        self._resting.timeout.connect(self._settle)

    @property
    def hint(self) -> str:
        return tr("Drag an object to move it. Arrow keys nudge it 1 m; with Shift 10 m, with Ctrl 0.1 m.")

    def _under(self, pointer: Pointer) -> list[TrackObject]:
        """Return the objects under the pointer: symbols first, then bands from the shortest."""
        objects, view = self.session.shown.objects, pointer.view
        found = [objects[identity] for identity in dict.fromkeys(view.objects_at(pointer.at))]
        if view.frame().contains(pointer.at) and (hit := view.nearest_place(pointer.at, 12)):
            at, slack = hit.position.distance, 4 * view.resolution
            parts = self.session.network.spans.on(objects, Stretch(hit.position.track, at - slack, at + slack), Extent)
            bands = [objects[part.id] for part in parts]
            shown = [item for item in bands if self.workspace.shows(item.kind.name) and item not in found]
            found += sorted(shown, key=lambda item: (isinstance(item, Station), item.span[1] - item.span[0]))
        return found

    def _part_under(self, pointer: Pointer) -> Finding | None:
        """The finding whose mark is under the pointer, of a part of the network that has no symbol."""
        mark = pointer.view.mark_at(pointer.at)
        return mark.members[0].part if mark else None

    def hover(self, pointer: Pointer) -> None:
        under = self._under(pointer)
        shape = Qt.CursorShape.PointingHandCursor if under else self.cursor
        pointer.view.viewport().setCursor(Qt.CursorShape.SizeHorCursor if self._handle(pointer) else shape)
        lines = []
        for item in under[:1]:
            lines = [f"{tr(item.kind.label)} {item.name}", place_text(self.session.shown, item.position)]
            lines += [
                f"{finding.status.label}: {finding.message}"
                for finding in (self.session.findings_of(item.id) or ())[:1]
            ]
        if not under or under[0].kind.has_length:
            lines = [*(lines or obstacle_lines(pointer.view, pointer.at)), *hatching_lines(pointer.view, pointer.at)]
        lines = mark_lines(pointer.view, pointer.at) or lines
        pointer.view.viewport().setToolTip(tooltip("\n".join(lines)))

    def click(self, pointer: Pointer) -> None:
        """Select what is under the pointer.

        Another click there takes the next of those that lie on top of each other.
        """
        under, selection = [item.id for item in self._under(pointer)], self.session.selection
        found = None if pointer.holds(_ADDING) else self._part_under(pointer)
        if found and not (under and (self.session.network_part or set(under) & set(selection))):
            self.workspace.choose_obstacle(None)
            self.session.select([], found)
            return
        if not pointer.holds(_ADDING) and (self._takes_track(pointer, under) or self._takes_obstacle(pointer, under)):
            return
        self.workspace.choose_obstacle(None)
        self.workspace.choose_track(None)
        if pointer.holds(_ADDING):
            self.session.select(
                [
                    identity
                    for identity in (*selection, *under[:1])
                    if identity not in under[:1] or identity not in selection
                ]
            )
        elif len(selection) == 1 and selection[0] in under:
            self.session.select([under[(under.index(selection[0]) + 1) % len(under)]])
        else:
            self.session.select(under[:1])

    def _takes_track(self, pointer: Pointer, under: list[int]) -> bool:
        """Select the track under the pointer if it is its turn, which comes last. Return whether it was."""
        index = pointer.view.obstacle_at(pointer.at)
        if index is not None:
            is_turn = index == self.workspace.obstacle
        else:
            is_turn = not under or self.session.selection == (under[-1],)
        place = place_under(pointer) if is_turn and not pointer.view.objects_at(pointer.at) else None
        if place:
            self.workspace.choose_track(place)
        return place is not None

    def _takes_obstacle(self, pointer: Pointer, under: list[int]) -> bool:
        """Select the obstacle under the pointer if it is its turn, which comes after the objects'.

        Return whether it was.
        """
        index = pointer.view.obstacle_at(pointer.at)
        if index is None or (under and self.session.selection != (under[-1],)):
            return False
        self.workspace.choose_obstacle(index)
        return True

    def select_for_menu(self, pointer: Pointer) -> None:
        """Select what a menu is to be about. A selection that is pointed at stays whole."""
        under, index = [item.id for item in self._under(pointer)], pointer.view.obstacle_at(pointer.at)
        place, track = place_under(pointer), self.workspace.chosen_track
        is_chosen = track and place and place.track == track.name and not pointer.view.objects_at(pointer.at)
        self.workspace.choose_track(place if is_chosen else None)
        if is_chosen:
            return
        if index is not None and (not under or index == self.workspace.obstacle):
            self.workspace.choose_obstacle(index)
        elif set(under).isdisjoint(self.session.selection):
            self.workspace.choose_obstacle(None)
            self.session.select(under[:1])

    def _move_obstacle(self, index: int, item: Obstacle, *, nudge: bool = False) -> None:
        name = item.name or tr("Obstacle")
        step = tr("Nudge {name}", name=name) if nudge else tr("Move {name}", name=name)
        self.session.edit(step, obstacles.replaced(self.session.project, index, item))

    def double_click(self, pointer: Pointer) -> None:
        self.workspace.double_clicked.emit(pointer)

    def _handle(self, pointer: Pointer) -> tuple[Extent, float] | None:
        """A selected object with an end under the pointer, and its other end."""
        item = self.session.subject
        if (
            isinstance(item, Extent)
            and (hit := pointer.view.nearest_on_track(item.position.track, pointer.at))
            and hit.gap < 14
        ):
            reach = min(_HANDLE * pointer.view.resolution, (item.span[1] - item.span[0]) / 3 or float("inf"))
            for end, other in item.span[::-1], item.span:
                if abs(hit.position.distance - end) <= reach:
                    return item, other
        return None

    def grab(self, pointer: Pointer) -> bool:
        if pointer.holds(Qt.KeyboardModifier.ShiftModifier):
            self._rubber_band = pointer, pointer.at
            return True
        index = self.workspace.obstacle if pointer.view.true_to_scale else None
        if index is not None and pointer.view.obstacle_at(pointer.at) == index:
            self._carried = ObstacleDrag(pointer, index)
            return True
        if handle := self._handle(pointer):
            self._held = EndDrag(pointer, *handle)
            self.workspace.legal.hold_end(*handle)
            return True
        # A band moves only once it is selected, or the view could not be panned from inside a station.
        under = self._under(pointer)
        selected = [item for item in under if item.id in self.session.selection]
        symbols = [item for item in under if not item.kind.has_length]
        item = next(iter([item for item in selected if item in symbols] or symbols or selected), None)
        if item is None:
            return False
        others = [identity for identity in self.session.selection if identity != item.id] if item in selected else []
        kept = self.session.leading_finding() if item is self.session.subject and self.session.finding else None
        self.session.select([*others, item.id], kept)
        self._held = ObjectDrag(pointer, item, self.session.selected_objects)
        return True

    def drag(self, pointer: Pointer) -> None:
        if self._rubber_band:
            self._rubber_band = self._rubber_band[0], pointer.at
            self.workspace.overlay_changed.emit()
        elif self._carried:
            self._carried.to(pointer)
            self.workspace.overlay_changed.emit()
        elif self._held:
            try:
                project = self._held.to(pointer)
            except InputError as error:
                self.session.status_message.emit(str(error))
                return
            moved = project.objects[self._held.item.id]
            if moved != self.session.shown.objects[moved.id]:
                self.session.preview(project)
                self.session.point_at(moved.position)
                self._resting.start()

    def _settle(self) -> None:
        """Show and say what a drop here would take along."""
        if isinstance(held := self._held, ObjectDrag):
            project = held.settled()
            if project is not self.session.shown:
                self.session.preview(project)
            self.session.status_message.emit(came_along_text(held.move, project))

    def drop(self, pointer: Pointer) -> None:
        self.drag(pointer)
        held, band, self._held, self._rubber_band = self._held, self._rubber_band, None, None
        carried, self._carried = self._carried, None
        if carried:
            self._move_obstacle(carried.index, carried.item)
        elif band:
            box = QRectF(band[0].at, band[1]).normalized()
            pointer.view.picture()
            inside = [spot.identity for spot in pointer.view.drawn_objects if box.contains(spot.centre)]
            self.session.select([*self.session.selection, *inside])
            self.workspace.overlay_changed.emit()
        elif isinstance(held, EndDrag):
            self.workspace.legal.release_end()
            self.session.edit(tr("Resize {name}", name=held.item.name), self.session.shown)
        elif held:
            self.session.edit(tr("Move {name}", name=subjects_text(self.session.selected_objects)), held.settled())
            self.session.status_message.emit(came_along_text(held.move, self.session.project))

    def cancel(self) -> bool:
        busy = bool(self._held or self._rubber_band or self._carried)
        self._held = self._rubber_band = self._carried = None
        self.session.end_preview()
        self.workspace.legal.release_end()
        self.workspace.overlay_changed.emit()
        return busy

    def key(self, view: Canvas, event: QKeyEvent) -> bool:
        sign, chosen = _NUDGES.get(Qt.Key(event.key())), self.session.selected_objects
        index = self.workspace.obstacle
        if not sign or not (chosen or index is not None) or self._held or self._carried:
            return False
        modifiers = event.modifiers()
        step = 10.0 if modifiers & Qt.KeyboardModifier.ShiftModifier else 1.0
        step = 0.1 if modifiers & Qt.KeyboardModifier.ControlModifier else step
        if index is not None:
            item = obstacles.nudged(self.session.network, self.session.project.obstacles[index], sign * step)
            self._move_obstacle(index, item, nudge=True)
            return True
        try:
            move = self.session.move(chosen[-1], chosen)
            project = move.by(sign * step)
        except InputError as error:
            self.session.status_message.emit(str(error))
        else:
            self.session.edit(tr("Nudge {name}", name=subjects_text(chosen)), project)
            place: Position = project.objects[chosen[-1].id].position
            self.session.point_at(place)
            self.session.status_message.emit(came_along_text(move, project))
        return True

    def paint(self, view: Canvas, painter: QPainter) -> None:
        if place := self.workspace.track_place:
            paint_picked(view, painter, [whole_track(self.session.project, place.track)], place)
        if view.true_to_scale and (item := self._carried.item if self._carried else self.workspace.chosen_obstacle):
            draw_obstacles(view, painter, [item], theme().accent, tint(theme().accent, 0.25), 2.5)
        if self._rubber_band and self._rubber_band[0].view is view:
            painter.setPen(pen(theme().accent, 1, Qt.PenStyle.DashLine))
            painter.setBrush(tint(theme().accent, 0.12))
            painter.drawRect(QRectF(self._rubber_band[0].at, self._rubber_band[1]).normalized())
