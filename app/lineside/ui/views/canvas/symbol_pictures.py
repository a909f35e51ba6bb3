"""Turns and sizes an object's symbol for the screen, and caches pixmaps of it for drafts."""

import math
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap, QTransform

from lineside.reports.symbols import Shape
from lineside.ui.icons import draw_symbol, pen, symbol_bounds
from lineside.ui.theme import Theme, theme
from lineside.ui.views.canvas.labels import Edges, edges_of
from lineside.ui.views.canvas.status_marks import PROBLEM_RADIUS

HEAD = 16.0  # how far from the line a symbol has its head


class SymbolLayout(NamedTuple):
    """A symbol as it is turned and sized on the screen, in pixels from its foot."""

    shapes: tuple[Shape, ...]
    turn: QTransform | None  # None for a dot
    box: QRectF  # what can be picked
    outwards: QPointF
    fill: str = "ink"  # of a dot

    def draw(self, painter: QPainter, at: QPointF) -> None:
        if self.turn is None:
            painter.setPen(pen(theme().ink, 0.6))
            painter.setBrush(QColor(theme().colour(self.fill)))
            painter.drawEllipse(self.box.translated(at))
        else:
            painter.setTransform(self.turn * QTransform.fromTranslate(at.x(), at.y()))
            draw_symbol(painter, self.shapes)
            painter.resetTransform()


@lru_cache(maxsize=1024)
def symbol_layout(shapes: tuple[Shape, ...], angle: float, size: float, is_beside: bool) -> SymbolLayout:
    """Return the layout of a symbol at an angle in radians. Cached by its arguments, the last 1024.

    A `size` of 0 gives a dot, which stands on the line unless the object `is_beside` it.
    """
    head = QRectF(symbol_bounds(shapes))
    side = math.copysign(1, head.center().y() or 1)
    outwards = QPointF(math.sin(angle) * side, -math.cos(angle) * side)
    if not size:
        fill = next((shape.fill for shape in shapes if shape.fill and shape.fill != "ink"), "ink")
        box = QRectF(-2, -2, 4, 4).translated(outwards * (4.0 if is_beside else 0.0))
        return SymbolLayout(shapes, None, box, outwards, fill)
    if head.height() > HEAD:  # leave the post out, so that what stands on the line can be picked
        head.adjust(0, 8 if side > 0 else 0, 0, -8 if side < 0 else 0)
    turn = QTransform().rotateRadians(angle).scale(size, -size)
    return SymbolLayout(shapes, turn, turn.mapRect(head), outwards)


class SymbolPixmap(NamedTuple):
    """A ready-drawn symbol, with its top left corner and its status mark in pixels from its foot."""

    pixmap: QPixmap
    corner: tuple[int, int]
    mark: tuple[float, float]  # the middle of a problem's mark


@lru_cache(maxsize=1024)
def symbol_pixmap(
    shapes: tuple[Shape, ...], degrees: int, size: float, is_beside: bool, _colours: Theme, ratio: float
) -> SymbolPixmap:
    """Return a symbol drawn on a pixmap. Cached by its arguments, which include the theme, the last 1024."""
    look = symbol_layout(shapes, math.radians(degrees), size, is_beside)
    area = (look.turn.mapRect(symbol_bounds(shapes)) if look.turn else look.box).adjusted(-2, -2, 2, 2).toAlignedRect()
    pixmap = QPixmap(area.size() * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        look.draw(painter, -QPointF(area.topLeft()))
    left, top, _, _ = status_mark_boxes(look.box, look.outwards, PROBLEM_RADIUS)[0]
    return SymbolPixmap(pixmap, (area.left(), area.top()), (left + PROBLEM_RADIUS, top + PROBLEM_RADIUS))


def status_mark_boxes(box: QRectF, outwards: QPointF, radius: float) -> list[Edges]:
    """Return the places for a mark that touches a box, best first: along the track beside a head, or outside it."""
    left, top, right, bottom = edges_of(box)
    wide, high, x, y = (right - left) / 2 + radius + 0.2, (bottom - top) / 2 + radius + 0.2, outwards.x(), outwards.y()
    options = []
    for across, down in ((-y, x), (y, -x), (x, y)) if right - left > 13 else ((x, y), (-x, -y)):
        reach = min(wide / max(abs(across), 1e-6), high / max(abs(down), 1e-6))
        column, row = (left + right) / 2 + across * reach, (top + bottom) / 2 + down * reach
        options.append((column - radius, row - radius, column + radius, row + radius))
    return options
