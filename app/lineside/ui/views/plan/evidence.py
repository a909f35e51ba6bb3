"""Draws on the plan what the selected object's findings rest on: the track measured, the sight line, the obstacle."""

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from lineside.language import tr
from lineside.model.findings import Finding
from lineside.model.quantities import figure
from lineside.ui.icons import pen
from lineside.ui.theme import theme, tint
from lineside.ui.views.canvas.canvas import Canvas, path_through
from lineside.ui.views.canvas.labels import ViewLabels
from lineside.ui.views.plan.obstacles import draw_obstacles

_SAME = 0.1  # metres


class EvidencePainter:
    """Paints the evidence of the leading finding in one picture. Call `lines`, and later `names`."""

    def __init__(self, view: Canvas, painter: QPainter, labels: ViewLabels) -> None:
        self._view, self._painter, self._labels = view, painter, labels
        self._names: list[tuple[str, QPointF, str]] = []

    def lines(self) -> None:
        session = self._view.session
        leading = session.leading_finding()
        if leading is None or not self._view.workspace.shows("evidence"):
            return
        colour = theme().status(leading.status)
        for stretch in leading.along:
            if (points := self._view.trace(stretch)) is not None:
                self._painter.strokePath(path_through(points), pen(tint(colour, 0.3), 7))
        if leading.cause_id and (cause := session.shown.objects.get(leading.cause_id)):
            at = self._view.pixel_of(cause.position)
            assert at is not None
            self._painter.setPen(pen(colour, 1.5, Qt.PenStyle.DotLine))
            self._painter.setBrush(Qt.BrushStyle.NoBrush)
            self._painter.drawEllipse(at, 13, 13)
        if sighted := session.sighted_finding():
            self._sight_line(sighted)

    def names(self) -> None:
        for text, at, colour in self._names:
            for room in 6, 16, 30:
                box = QRectF(at.x() - room, at.y() - room, 2 * room, 2 * room)
                if self._labels.beside(text, box, QPointF(0, 1), colour, bold=True):
                    break

    def _sight_line(self, finding: Finding) -> None:
        view, painter, sight = self._view, self._painter, finding.sight
        assert sight
        colour = theme().status(finding.status)
        if sight.obstacle is not None:
            obstacle = view.session.shown.obstacles[sight.obstacle]
            draw_obstacles(view, painter, [obstacle], colour, tint(colour, 0.3), 2.0)
            touch = shapely.shortest_line(obstacle.geometry, shapely.LineString([sight.eye, sight.target]))
            self._names.append((obstacle.name, QPointF(*view.to_pixels(shapely.get_coordinates(touch))[0]), colour))
        eye, target = (QPointF(x, y) for x, y in view.to_pixels(np.array([sight.eye, sight.target])))
        painter.setPen(pen(colour, 1.6, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(eye, target))
        painter.setPen(pen(colour, 2))
        painter.setBrush(QColor(theme().paper))
        painter.drawEllipse(eye, 4.5, 4.5)
        if finding.measured is None:
            return
        if abs(finding.measured - sight.distance) < _SAME:
            text = tr("Seen from {distance} m", distance=figure(finding.measured, 1))
        else:  # the finding's figure is another, such as one measured on site
            text = tr("Calculated sight line from {distance} m", distance=figure(round(sight.distance, 1), 1))
        self._names.append((text, eye, colour))
