"""The mouse tools that take two clicks: joining pieces into a track, and drawing new track."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from lineside.design.tracks.chain import parts_between
from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Position, Stretch
from lineside.ui.icons import pen
from lineside.ui.theme import theme
from lineside.ui.tools.track_picking import paint_picked, place_under, whole_track
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.workspace import Pointer, Tool, Workspace

_REACH = 25  # pixels


class TwoClickTool(Tool):
    """The base of tools whose first click is on a track. `finish` gets both places."""

    def __init__(self, workspace: Workspace, finish: Callable[[Position, Any], None]) -> None:
        super().__init__(workspace)
        self._finish = finish
        self._first: Position | None = None
        self._under: Position | None = None
        self._mouse: tuple[Canvas, QPointF] | None = None
        self.session.select([])  # or Backspace would delete the selection
        workspace.choose_obstacle(None)
        workspace.choose_track(None)

    def start_at(self, pointer: Pointer) -> Position | None:
        return place_under(pointer, _REACH)

    def end_at(self, pointer: Pointer) -> object:
        return place_under(pointer, _REACH)

    def hover(self, pointer: Pointer) -> None:
        self._under, self._mouse = self.start_at(pointer), (pointer.view, pointer.at)
        self.workspace.overlay_changed.emit()

    def click(self, pointer: Pointer) -> None:
        if self._first is None:
            self._first = self.start_at(pointer)
        elif end := self.end_at(pointer):
            self._finish(self._first, end)
        else:
            self.session.status_message.emit(self.hint)
        self.workspace.overlay_changed.emit()

    def cancel(self) -> bool:
        had, self._first, self._under = self._first is not None, None, None
        self.workspace.overlay_changed.emit()
        return had

    def interrupt(self) -> None:
        """Keep the first click, since the second may lie a Go to or a zoom away."""

    def paint(self, view: Canvas, painter: QPainter) -> None:
        paint_picked(view, painter, [], self._first or self._under)
        if self._first and self._mouse and self._mouse[0] is view and (start := view.pixel_of(self._first)):
            painter.setPen(pen(theme().accent, 2))
            painter.drawLine(start, self._mouse[1])


class JoinTool(TwoClickTool):
    """Picks the first and the last piece of a track, and shows the way between them meanwhile."""

    name = "track.join"
    _way: tuple[object, list[Stretch]] = None, []  # with the places that it was found for

    @property
    def hint(self) -> str:
        return tr("Click the piece where the track starts, and then the piece where it ends.")

    def _picked(self) -> list[Stretch]:
        project, first, last = self.session.project, self._first or self._under, self._under
        if first is None:
            return []
        if self._way[0] != (key := (first, last and last.track)):
            self._way = key, [whole_track(project, first.track)]
            with suppress(InputError):
                parts = parts_between(project, first, last or first, self.session.network)
                self._way = key, [part.stretch for part in parts]
        return self._way[1]

    def cancel(self) -> bool:
        self._way = None, []
        return super().cancel()

    def paint(self, view: Canvas, painter: QPainter) -> None:
        paint_picked(view, painter, self._picked(), self._first)


class CrossoverTool(TwoClickTool):
    """Picks the toes of a crossover's two sets of points."""

    name = "track.crossover"

    @property
    def hint(self) -> str:
        return tr("Click where the crossover leaves one track, and then where it meets the other.")


class SidingTool(TwoClickTool):
    """Picks a siding's points, and its end in the plan."""

    name = "track.siding"

    @property
    def hint(self) -> str:
        return tr("Click where the siding leaves the track, and then in the plan where it ends.")

    def end_at(self, pointer: Pointer) -> object:
        return pointer.view.coordinates(pointer.at)


class ExtensionTool(SidingTool):
    """Picks a track's end, and how far it is to go on."""

    name = "track.extension"

    @property
    def hint(self) -> str:
        return tr("Click near an end of a track, and then in the plan how far it is to go on.")

    def start_at(self, pointer: Pointer) -> Position | None:
        if (place := super().start_at(pointer)) is None:
            return None
        length = self.session.project.tracks[place.track].length
        return Position(place.track, length if 2 * place.distance > length else 0.0)
