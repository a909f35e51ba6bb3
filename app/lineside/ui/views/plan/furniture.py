"""The plan's scale bar, north arrow, mileage ticks and track names."""

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.language import tr
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.ui.icons import pen, polygon
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, round_step
from lineside.ui.views.canvas.labels import ViewLabels


class FurnitureBoxes(NamedTuple):
    """The pixels that the scale bar and the north arrow take up."""

    scale: QRectF
    north: QRectF
    length: float  # of the scale bar, in metres


def _notice() -> str:
    return tr("Schematic: only lengths along the tracks are true.")


def _furniture(view: Canvas) -> FurnitureBoxes:
    frame, length = view.frame(), round_step(view.resolution * 60)
    scale = QRectF(6, frame.bottom() - 32, length / view.resolution + 12, 26)
    furniture = FurnitureBoxes(scale, QRectF(frame.right() - 32, 6, 26, 42), length)
    if view.session.shown.schematic:  # it has no north, so a notice takes the arrow's place
        width = view.fontMetrics().horizontalAdvance(_notice()) + 24
        furniture = furniture._replace(north=QRectF(frame.right() - width - 6, 6, width, 24))
    return furniture


def reserve(view: Canvas, labels: ViewLabels) -> None:
    """Keep labels and marks off the scale bar and the north arrow."""
    furniture = _furniture(view)
    labels.keep_clear(furniture.scale)
    labels.keep_clear(furniture.north)


def draw(view: Canvas, painter: QPainter) -> None:
    """Draw the scale bar, and the north arrow or the notice that the project is schematic."""
    colours, (scale, north, length) = theme(), _furniture(view)
    for box in scale, north:
        painter.fillRect(box, tint(colours.paper, 0.85))
    painter.setPen(pen(colours.ink))
    bar = QRectF(scale.left() + 6, scale.bottom() - 9, length / view.resolution, 5)
    painter.setBrush(QColor(colours.paper))
    painter.drawRect(bar)
    painter.fillRect(bar.adjusted(0, 0, -bar.width() / 2, 0), QColor(colours.ink))
    text = f"{figure(length / 1000)} km" if length >= 1000 else f"{figure(length)} m"
    painter.drawText(scale.adjusted(0, 1, 0, -9), Qt.AlignmentFlag.AlignCenter, text)
    if view.session.shown.schematic:
        painter.drawText(north, Qt.AlignmentFlag.AlignCenter, _notice())
        return
    painter.drawText(north.adjusted(0, 0, 0, -27), Qt.AlignmentFlag.AlignCenter, tr("N"))
    x, top, foot = north.center().x(), north.top() + 16, north.bottom() - 3
    painter.drawPolygon(polygon([(x, top), (x - 6, foot), (x, foot - 6)]))
    painter.setBrush(QColor(colours.ink))
    painter.drawPolygon(polygon([(x, top), (x + 6, foot), (x, foot - 6)]))


def _ruled(view: Canvas) -> list[Stretch]:
    """The tracks that carry ticks: the selected object's, or else each corridor's reference."""
    subject, stretches = view.session.subject, view.in_view()
    own = subject.position.track if subject and not view.session.ghost else None
    names = {own}
    for corridor in view.session.layout.corridors:
        if (
            own is None
            or own not in corridor.lanes
            or own in corridor.reference
            or corridor.lanes[own].track.length < 1000
        ):
            names.update(corridor.reference)
    long = [s for s in stretches if s.track in names and (s.end - s.start > 30 * view.resolution or s.track == own)]
    return sorted(long or stretches[:1], key=lambda stretch: (stretch.track != own, stretch.start - stretch.end))


def draw_mileage(view: Canvas, painter: QPainter, labels: ViewLabels, *, major: bool) -> None:
    """Draw the ticks of whole kilometres if `major`, or else the rest. Major ones are labelled before objects are."""
    step = max(round_step(view.resolution * 90), 1.0)
    painter.setPen(pen(theme().ink if major else theme().muted, 1.4 if major else 1.0))
    ruled = _ruled(view)
    several = len({stretch.track for stretch in ruled}) > 1  # each has its own mileage, so a label must say whose
    for stretch in ruled:
        ticks = view.session.shown.tracks[stretch.track].scale.ticks(step, stretch.start, stretch.end)
        chosen = [(distance, label) for distance, label in ticks if (round(label.metres) % 1000 == 0) == major]
        distances = np.array([distance for distance, _ in chosen])
        if not chosen or (pixels := view.pixels(stretch.track, distances)) is None:
            continue
        for (_, label), (x, y), angle in zip(chosen, pixels, view.angles(stretch.track, distances), strict=True):
            at, across = QPointF(x, y), QPointF(math.sin(angle), -math.cos(angle))
            reach = 8 if major else 5
            painter.drawLine(at - across * reach, at + across * reach)
            box = QRectF(x - reach, y - reach, 2 * reach, 2 * reach)
            text = label.text(0)
            if several:
                text = tr("{mileage}, track {name}", mileage=text, name=stretch.track)
            for way in across, -across:
                if labels.beside(text, box, way, theme().muted):
                    break


def name_tracks(view: Canvas, labels: ViewLabels) -> None:
    named = set()
    for stretch in sorted(view.in_view(), key=lambda stretch: stretch.start - stretch.end)[:60]:
        if stretch.end - stretch.start < 150 * view.resolution or view.resolution > 0.4 or stretch.track in named:
            continue
        pixels = view.pixels(stretch.track, stretch.start + (stretch.end - stretch.start) * _TRIED)
        for x, y in pixels if pixels is not None else ():
            if labels.centred(tr("Track {name}", name=stretch.track), QPointF(x, y), theme().muted):
                named.add(stretch.track)
                break


_TRIED = np.array([0.3, 0.7, 0.5, 0.2, 0.8])
