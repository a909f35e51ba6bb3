"""Places text so that no two labels overlap: what is asked for first gets the room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from lineside.ui.theme import theme, tint

_CELL = 64
_LONGEST = 420.0


class Labels:
    def __init__(self, bounds: QRectF, font: QFont) -> None:
        self.bounds = bounds
        self.placed: list[tuple[QRectF, str, str, bool]] = []
        self.is_backed = True  # False where text lies on a plain strip, and has nothing to hide
        self._backed: list[QRectF] = []
        self._fonts = {False: QFont(font), True: QFont(font)}
        self._fonts[True].setBold(True)
        self._metrics = {bold: QFontMetricsF(font) for bold, font in self._fonts.items()}
        self._taken: dict[tuple[int, int], list[QRectF]] = defaultdict(list)

    def size(self, text: str, *, bold: bool = False) -> QSizeF:
        metrics = self._metrics[bold]
        return QSizeF(min(metrics.horizontalAdvance(text), _LONGEST) + 5, metrics.height())

    def reserve(self, box: QRectF) -> None:
        for cell in _cells(box):
            self._taken[cell].append(box)

    def is_free(self, box: QRectF) -> bool:
        return not any(box.intersects(other) for cell in _cells(box) for other in self._taken.get(cell, ()))

    def put(self, text: str, boxes: Iterable[QRectF], colour: str = "", *, bold: bool = False) -> QRectF | None:
        """In the first of the boxes that is free and wholly in view, or nowhere."""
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
        """Next to a box, on the side `towards` if there is room."""
        size = self.size(text, bold=bold)
        width, height, middle = size.width(), size.height(), anchor.center()
        above, below = anchor.top() - height - 0.5, anchor.bottom() + 0.5
        left, right = anchor.left() - width - 0.5, anchor.right() + 0.5
        corners = {
            (0.0, -1.0): (middle.x() - width / 2, above),
            (0.0, 1.0): (middle.x() - width / 2, below),
            (1.0, 0.0): (right, middle.y() - height / 2),
            (-1.0, 0.0): (left, middle.y() - height / 2),
            (0.6, -0.6): (anchor.left(), above),
            (-0.6, -0.6): (anchor.right() - width, above),
            (0.6, 0.6): (anchor.left(), below),
            (-0.6, 0.6): (anchor.right() - width, below),
        }
        lean = {way: way[0] * towards.x() + way[1] * towards.y() for way in corners}
        ways = [way for way in sorted(corners, key=lambda way: -lean[way]) if bold or lean[way] > -0.3]
        return self.put(text, (QRectF(QPointF(*corners[way]), size) for way in ways), colour, bold=bold)

    def draw(self, painter: QPainter) -> None:
        backing = tint(theme().paper, 0.82)
        for box in self._backed:
            painter.fillRect(box.adjusted(1, 1, -1, -1), backing)
        for box, text, colour, bold in self.placed:
            painter.setFont(self._fonts[bold])
            painter.setPen(QColor(colour))
            shown = self._metrics[bold].elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, shown)


def _cells(box: QRectF) -> Iterator[tuple[int, int]]:
    for column in range(int(box.left() // _CELL), int(box.right() // _CELL) + 1):
        for row in range(int(box.top() // _CELL), int(box.bottom() // _CELL) + 1):
            yield column, row
