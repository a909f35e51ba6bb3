"""Finds the place on a track that is pointed at, and draws track as picked."""

from collections.abc import Iterable

from PySide6.QtGui import QColor, QPainter, QPainterPath

from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.tools.snap import snap
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.workspace import Pointer

ON_TRACK = 6  # pixels


def place_under(pointer: Pointer, reach: float = ON_TRACK) -> Position | None:
    """Return the place on a track within `reach` pixels of the pointer. It snaps to the track's ends and points."""
    view = pointer.view
    hit = view.nearest_place(pointer.at, reach) if view.frame().contains(pointer.at) else None
    if hit is None or hit.gap > reach:
        return None
    name, at, network = hit.position.track, hit.position.distance, view.session.network
    toes = (link.source.distance for way in Direction for link in network.exits(name, way))
    mark = min(0.0, network.tracks[name].length, *toes, key=lambda distance: abs(distance - at))
    return Position(name, mark) if abs(mark - at) <= ON_TRACK * view.resolution else snap(pointer, hit.position)


def whole_track(project: Project, name: str) -> Stretch:
    return Stretch(name, 0.0, project.tracks[name].length)


def paint_picked(view: Canvas, painter: QPainter, stretches: Iterable[Stretch], place: Position | None) -> None:
    """Draw a band over some stretches, and a ring at a place."""
    colours, path = theme(), QPainterPath()
    painter.setClipRect(view.frame())
    for stretch in stretches:
        if (points := view.trace(stretch)) is not None:
            path.addPath(path_through(points))
    painter.strokePath(path, pen(tint(colours.accent, 0.45), 6))
    if place and (at := view.pixel_of(place)) is not None:
        painter.setPen(pen(colours.accent, 2))
        painter.setBrush(QColor(colours.paper))
        painter.drawEllipse(at, 4, 4)
