"""Paints a figure of the schematic plan on the screen, and finds the objects in it."""

from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPainter, QPainterPath

from lineside.bundled import bundled
from lineside.geometry.arrays import Floats
from lineside.model.kinds import TrackObject
from lineside.reports.schematic.result import Box
from lineside.reports.schematic_plan.figure import MM, UNIT, Figure, Line, Text, around
from lineside.ui.icons import draw_symbol, pen, polygon
from lineside.ui.theme import DARK, theme

_FONT_SIZE = 100  # pixels; letters are outlined at this size and then scaled
_LEAST_TEXT = 1.6  # pixels to a millimetre; below it nothing can be read
_LEAST_SYMBOL = 0.5


def rectangle(box: Box) -> QRectF:
    return QRectF(box.left, box.bottom, box.right - box.left, box.top - box.bottom)


class SchematicPicture:
    """A figure with an index of what lies where. All places are in its millimetres, with y upwards."""

    def __init__(self, figure: Figure) -> None:
        self.box, self._marks = figure.box, figure.marks
        self._lines = [*figure.lines, *(mark.leader for mark in figure.marks if mark.leader)]
        self._line_boxes = _table([around(Box(x, y, x, y) for x, y in line.points) for line in self._lines])
        self._mark_boxes = _table([around(mark.boxes) for mark in figure.marks])
        self.objects = {mark.item.id: mark for mark in figure.marks if mark.item}

    def object_at(self, at: QPointF, slack: float) -> TrackObject | None:
        """Return the object whose symbol or label is nearest to a place, if one is within `slack` of it."""
        x, y = at.x(), at.y()
        near = (self._marks[index] for index in _touching(self._mark_boxes, QRectF(at, at), slack))
        gaps = [
            (max(box.left - x, x - box.right, box.bottom - y, y - box.top), mark.item)
            for mark in near
            for box in mark.boxes
            if mark.item
        ]
        gap, item = min(gaps, key=lambda each: each[0], default=(0.0, None))
        return item if gap <= slack else None

    def paint(self, painter: QPainter, area: QRectF, scale: float) -> None:
        """Paint what lies in an area. The painter is in millimetres, each of which is `scale` pixels."""
        for index in _touching(self._line_boxes, area, 5.0):
            _draw_line(painter, self._lines[index], scale)
        for index in _touching(self._mark_boxes, area, 1.0) if scale >= _LEAST_SYMBOL else ():
            mark = self._marks[index]
            painter.save()
            painter.translate(*mark.at)
            painter.scale(UNIT, UNIT)
            draw_symbol(painter, mark.shapes)
            painter.restore()
            for text in mark.texts if scale >= _LEAST_TEXT else ():
                _draw_text(painter, text)


def _table(boxes: list[Box]) -> Floats:
    return np.array(boxes, dtype=float).reshape(-1, 4)


def _touching(boxes: Floats, area: QRectF, slack: float) -> list[int]:
    low, high = (area.left() - slack, area.top() - slack), (area.right() + slack, area.bottom() + slack)
    return [int(at) for at in np.flatnonzero(((boxes[:, 2:] >= low) & (boxes[:, :2] <= high)).all(axis=1))]


def _draw_line(painter: QPainter, line: Line, scale: float) -> None:
    style = Qt.PenStyle.DashLine if line.dashed else Qt.PenStyle.SolidLine
    painter.setPen(pen(theme().colour(line.colour), max(line.width, 0.8 / scale), style))
    painter.drawPolyline(polygon(line.points))


def _draw_text(painter: QPainter, text: Text) -> None:
    colour = QColor(theme().colour(text.style.colour))
    if theme() is DARK and colour.lightnessF() < 0.7:  # the plan's colours are chosen for white paper
        colour = QColor.fromHslF(colour.hslHueF(), colour.hslSaturationF(), 0.7)
    size = text.style.size / MM / _FONT_SIZE
    painter.save()
    painter.translate(*text.start)
    painter.rotate(90 * text.upright)
    painter.scale(size, -size)
    painter.fillPath(_outline(text.text, text.style.bold), colour)
    painter.restore()


@lru_cache(maxsize=4096)
def _outline(text: str, bold: bool) -> QPainterPath:
    """Return the letters of a text, with the capitals centred on y = 0."""
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    path.addText(0, 0.36 * _FONT_SIZE, _font(bold), text)
    return path


@cache
def _font(bold: bool) -> QFont:
    """Return the font that the labels were measured in."""
    name = "Roboto-Bold.ttf" if bold else "Roboto-Regular.ttf"
    QFontDatabase.addApplicationFontFromData(bundled("resources", "fonts", name).read_bytes())
    font = QFont("Roboto")
    font.setPixelSize(_FONT_SIZE)
    font.setBold(bold)
    return font
