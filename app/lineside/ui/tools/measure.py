"""Measures along the track between two places."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.design.move_objects import way_between
from lineside.language import local_number, tr
from lineside.model.position import Position
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.tools.snap import snap
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.workspace import Pointer, Tool, Workspace


class MeasureTool(Tool):
    """The tool that measures between two clicks: along the track, or straight if no train can run between them."""

    name = "measure"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._ends: list[Position] = []
        self._is_done = False
        self.path: Path | None = None
        self.text = ""

    @property
    def hint(self) -> str:
        return tr("Click two places or objects to measure along the track. Esc clears.")

    def _place(self, pointer: Pointer) -> Position | None:
        for identity in pointer.view.objects_at(pointer.at):
            return self.session.shown.objects[identity].position
        hit = pointer.view.nearest_place(pointer.at)
        return snap(pointer, hit.position) if hit else None

    def hover(self, pointer: Pointer) -> None:
        if self._ends and not self._is_done and (place := self._place(pointer)):
            self._measure(self._ends[0], place)

    def click(self, pointer: Pointer) -> None:
        if place := self._place(pointer):
            self._is_done = bool(self._ends) and not self._is_done
            self._measure(self._ends[0] if self._is_done else place, place)

    def _measure(self, start: Position, end: Position) -> None:
        tracks = self.session.shown.tracks
        straight = math.dist(*(tracks[place.track].line.point(place.distance) for place in (start, end)))
        self._ends, self.path = [start, end], way_between(self.session.network, start, end, 3 * straight + 2000)
        if self.path:
            self.text = tr("{distance} m along the track", distance=figure(self.path.length, 1))
        else:
            self.text = tr(
                "No train can run between them; {distance} m in a straight line",
                distance=local_number(f"{straight:.1f}"),
            )
        self.session.status_message.emit(self.text)
        self.workspace.overlay_changed.emit()

    def cancel(self) -> bool:
        had, self._ends, self.path, self._is_done = bool(self._ends), [], None, False
        self.workspace.overlay_changed.emit()
        return had

    def paint(self, view: Canvas, painter: QPainter) -> None:
        colours, frame = theme(), view.frame()
        painter.setClipRect(frame)
        for stretch in self.path.stretches() if self.path else ():
            if (points := view.trace(stretch)) is not None:
                painter.strokePath(path_through(points), pen(tint(colours.accent, 0.6), 5))
        ends = [at for at in map(view.pixel_of, self._ends) if at is not None]
        painter.setPen(pen(colours.accent, 2))
        painter.setBrush(QColor(colours.paper))
        for at in ends:
            painter.drawEllipse(at, 4, 4)
        if ends and frame.contains(ends[-1]):
            box = QRectF(painter.fontMetrics().boundingRect(self.text)).adjusted(-5, -2, 5, 2)
            box.moveBottomLeft(ends[-1] + QPointF(10, -10))
            box.moveRight(min(box.right(), frame.right() - 2))
            box.moveTop(max(box.top(), frame.top() + 2))
            painter.setPen(pen(colours.accent))
            painter.drawRoundedRect(box, 3, 3)
            painter.setPen(QColor(colours.ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.text)
