"""Places text so that no two labels overlap: what is asked for first gets the room."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import cast

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from lineside.ui.theme import theme, tint

_CELL = 24.0  # pixels; boxes are filed by the columns of this width that they touch
_LONGEST = 640.0
_WAYS = (0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0), (0.6, -0.6), (-0.6, -0.6), (0.6, 0.6), (-0.6, 0.6)
_CENTRED = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine)

Edges = tuple[float, float, float, float]  # left, top, right and bottom; far quicker to compare than a QRectF


def edges_of(box: QRectF) -> Edges:
    return cast("Edges", box.getCoords())


class ViewLabels:
    """Finds room for the labels of one picture, first come first served, and then draws them. All is in pixels."""

    def __init__(self, bounds: QRectF, font: QFont) -> None:
        self.bounds = bounds
        self.placed: list[tuple[QRectF, str, str, bool]] = []
        self.is_backed = True  # False where text lies on a plain strip, and has nothing to hide
        self._backed: list[QRectF] = []
        self._drawn = 0
        self._clear: list[Edges] = []
        self._fonts = {False: QFont(font), True: QFont(font)}
        self._fonts[True].setBold(True)
        self._metrics = {bold: QFontMetricsF(font) for bold, font in self._fonts.items()}
        self._heights = {bold: metrics.height() for bold, metrics in self._metrics.items()}
        self._widths: dict[tuple[str, bool], float] = {}
        self._taken: dict[int, list[Edges]] = defaultdict(list)

    def start_over(self, bounds: QRectF) -> None:
        """Free all room and set new bounds, for a layer that covers what lies under it."""
        self.bounds = bounds
        self._taken.clear()

    def size(self, text: str, *, bold: bool = False) -> QSizeF:
        return QSizeF(self._width(text, bold), self._heights[bold])

    def _width(self, text: str, bold: bool) -> float:
        if (width := self._widths.get((text, bold))) is None:
            width = self._widths[text, bold] = min(self._metrics[bold].horizontalAdvance(text), _LONGEST) + 5
        return width

    def reserve(self, box: QRectF) -> None:
        """Keep later labels out of a box."""
        edges = edges_of(box)
        for column in range(int(edges[0] // _CELL), int(edges[2] // _CELL) + 1):
            self._taken[column].append(edges)

    def keep_clear(self, box: QRectF) -> None:
        """Keep later labels out of a box at the top or the foot of the view, and status marks too."""
        self.reserve(box)
        self._clear.append(edges_of(box))

    def moved_clear(self, left: float, top: float, width: float, height: float) -> tuple[float, float]:
        """Return the left and top of a box, moved within the bounds and off all that is to be kept clear."""
        first, highest, last, lowest = edges_of(self.bounds)
        left, top = min(max(left, first), last - width), min(max(top, highest), lowest - height)
        for its_left, its_top, its_right, its_bottom in self._clear:
            if its_top < top + height and top < its_bottom and its_left < left + width and left < its_right:
                top = its_top - height - 1 if its_top + its_bottom > highest + lowest else its_bottom + 1
        return left, top

    def is_free(self, box: QRectF) -> bool:
        return self.has_room(*edges_of(box))

    def has_room(self, left: float, top: float, right: float, bottom: float) -> bool:
        for column in range(int(left // _CELL), int(right // _CELL) + 1):
            for other_left, other_top, other_right, other_bottom in self._taken.get(column, ()):
                if other_top < bottom and top < other_bottom and other_left < right and left < other_right:
                    return False
        return True

    def put(self, text: str, boxes: Iterable[QRectF], colour: str = "", *, bold: bool = False) -> QRectF | None:
        """Place a text in the first of the boxes that is free and within bounds. Return that box, or None."""
        for box in boxes:
            if self.bounds.contains(box) and self.is_free(box):
                self.reserve(box)
                self.placed.append((box, text, colour or theme().ink, bold))
                if self.is_backed:
                    self._backed.append(box)
                return box
        return None

    def centred(self, text: str, at: QPointF, colour: str = "", *, bold: bool = False) -> QRectF | None:
        box = QRectF(QPointF(), self.size(text, bold=bold))
        box.moveCenter(at)
        return self.put(text, [box], colour, bold=bold)

    def beside(
        self, text: str, anchor: QRectF, towards: QPointF, colour: str = "", *, bold: bool = False
    ) -> QRectF | None:
        """Place a text next to a box, on the side `towards` if there is room. Return its box, or None."""
        width, height = self._width(text, bold), self._heights[bold]
        first, top, last, bottom = edges_of(anchor)
        x, y = (first + last - width) / 2, (top + bottom - height) / 2
        above, below, left, right = top - height - 0.5, bottom + 0.5, first - width - 0.5, last + 0.5
        # In the order of `_WAYS`.
        lefts = x, x, right, left, first, last - width, first, last - width
        tops = above, below, y, y, above, above, below, below
        for way in _ways(towards.x(), towards.y(), bold):
            x, y = lefts[way], tops[way]
            if self.has_room(x, y, x + width, y + height) and (
                box := self.put(text, [QRectF(x, y, width, height)], colour, bold=bold)
            ):
                return box
        return None

    def over_or_under(self, text: str, anchor: QRectF, towards: QPointF, colour: str = "") -> QRectF | None:
        """Place a text above or below a box, on the side `towards` if there is room. Return its box, or None."""
        size = self.size(text)
        tops = [anchor.top() - size.height() - 0.5, anchor.bottom() + 0.5][:: -1 if towards.y() > 0 else 1]
        lefts = anchor.center().x() - size.width() / 2, anchor.left(), anchor.right() - size.width()
        return self.put(text, (QRectF(QPointF(left, top), size) for top in tops for left in lefts), colour)

    def draw(self, painter: QPainter) -> None:
        """Draw the labels that have been placed since the last call."""
        backing = tint(theme().paper, 0.82)
        for box in self._backed:
            painter.fillRect(box.adjusted(1, 1, -1, -1), backing)
        style = None
        for box, text, colour, bold in self.placed[self._drawn :]:
            if style != (colour, bold):
                style = colour, bold
                painter.setFont(self._fonts[bold])
                painter.setPen(QColor(colour))
            fits = self._width(text, bold) <= min(box.width(), _LONGEST)
            shown = text if fits else self._metrics[bold].elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, _CENTRED, shown)
        self._backed, self._drawn = [], len(self.placed)


@lru_cache(maxsize=256)
def _ways(x: float, y: float, every: bool) -> list[int]:
    """Return the indices of the `_WAYS` to try, from the one that leans most towards x and y."""
    lean = [way[0] * x + way[1] * y for way in _WAYS]
    return [way for way in sorted(range(len(_WAYS)), key=lambda way: -lean[way]) if every or lean[way] > -0.3]
