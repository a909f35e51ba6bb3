"""Marks where moved and removed objects stood in the design that the Changes panel compares with."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from lineside.design.revisions.object_changes import ObjectChange
from lineside.language import phrase, tr
from lineside.ui.icons import pen
from lineside.ui.views.canvas.canvas import Canvas
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.legend import LegendKey, register_layer

_COLOUR = "#b03fb8"  # it reads on both themes, and is no status's
_RADIUS = 6.0


def _mark(painter: QPainter, at: QPointF, *, removed: bool) -> None:
    painter.setPen(pen(_COLOUR, 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, _RADIUS, _RADIUS)
    if removed:
        for arm in QPointF(4, 4), QPointF(4, -4):
            painter.drawLine(at - arm, at + arm)


register_layer(
    "former",
    phrase("Former places"),
    LegendKey(None, phrase("Against what is chosen in the Changes panel, while that is open.")),
    LegendKey(lambda painter: _mark(painter, QPointF(), removed=False), phrase("Where a moved object stood")),
    LegendKey(lambda painter: _mark(painter, QPointF(), removed=True), phrase("Where a removed object stood")),
)


def paint_former_places(view: Canvas, painter: QPainter, labels: ViewLabels) -> None:
    """Ring the former place of each moved or removed object, with a dotted line to where it stands now."""
    names = []
    for change in view.workspace.former if view.workspace.shows("former") else ():
        at = _pixel(view, change)
        if at is None or not change.old or not view.frame().contains(at):
            continue
        now = view.session.shown.objects.get(change.new.id) if change.new else None
        if now and (there := view.pixel_of(now.position)) is not None:
            painter.setPen(pen(_COLOUR, 1.2, Qt.PenStyle.DotLine))
            painter.drawLine(at, there)
        _mark(painter, at, removed=change.new is None)
        if view.workspace.shows("names"):
            name = change.old.item.name
            text = tr("{name} stood here", name=name) if change.new else tr("{name} removed", name=name)
            box = QRectF(at.x() - _RADIUS, at.y() - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)
            labels.reserve(box)
            names.append((text, box))
    for text, box in names:
        labels.beside(text, box, QPointF(0, 1), _COLOUR)


def _pixel(view: Canvas, change: ObjectChange) -> QPointF | None:
    if change.old and view.true_to_scale:
        return QPointF(*view.to_pixels(np.array([change.old.point]))[0])
    position = change.old.position if change.old else None
    track = view.session.shown.tracks.get(position.track) if position else None
    return view.pixel_of(position) if position and track and position.distance <= track.length else None
