"""A board as its driver sees it: on its side of the rails, with its plates."""

import math

from lineside.model.kinds import Board, CountDownBoard, MarkerBoard
from lineside.reports.pdf.pen import GREY, Pen, TextStyle
from lineside.reports.symbols import INK, PAPER, kind_symbol
from lineside.rules.hooks.route_book_content import BoardFace, Plate

WIDTH = 50.0
_FACE, _PLATE, _FOOT = 15.0, 32.0, 3.0
_LETTERS = TextStyle(7, bold=True)
_BLUE, _YELLOW = "#10459c", "#ffd21e"
_ARROW = (-6.3, 0), (0, 5.8), (0, 2.2), (6, 2.2), (6, -2.2), (0, -2.2), (0, -5.8)  # pointing left


def _size(plate: Plate, lines: list[str]) -> tuple[float, float]:
    width, height = max(_FACE, max(map(_LETTERS.width, lines), default=0) + 3), len(lines) * _LETTERS.leading + 1
    across = max(width, math.hypot(width - 3, height - 3))
    return (across, across) if plate.disc else (width, height)


class BoardPicture:
    """The small drawing of a board and its plates in a row of the route book. `height` is in points."""

    def __init__(self, board: Board, face: BoardFace) -> None:
        self._board, self._arrow = board, face.arrow
        self._plates = [(plate, _LETTERS.wrap(plate.text, _PLATE - 3, most=12)) for plate in face.plates]
        self.shows_face = isinstance(board, MarkerBoard | CountDownBoard)  # any other has its plan symbol
        self.height = _FACE + sum(_size(*each)[1] for each in self._plates) + _FOOT

    def draw(self, pen: Pen, left: float, top: float) -> None:
        board, bottom = self._board, top - self.height
        on_the_right = board.lateral * board.direction.sign >= 0
        x, rails = (left + 30, left + 6) if on_the_right else (left + 16, left + 40)
        if board.side is not None and self._arrow != "down":  # no rails where the side is not known, or it hangs above
            for side in -1, 1:
                pen.line([(rails + 5 * side, bottom), (rails + 1.5 * side, bottom + 14)], GREY, 0.8)
            pen.line([(x, bottom), (x, top - _FACE)], width=1.2)
        top = self._draw_plates(pen, x, top, above=True)
        self._face(pen, x, top - _FACE / 2)
        self._draw_plates(pen, x, top - _FACE, above=False)

    def _draw_plates(self, pen: Pen, x: float, top: float, *, above: bool) -> float:
        """Draw the plates that are above the face, or those under it, and return where they end."""
        for plate, lines in (each for each in self._plates if each[0].above == above):
            width, height = _size(plate, lines)
            half, fill = width / 2, _YELLOW if plate.yellow else PAPER
            if plate.disc:
                turns = (math.tau * step / 36 for step in range(36))
                pen.area([[(x + half * math.cos(a), top - half + half * math.sin(a)) for a in turns]], fill, INK, 0.5)
            else:
                pen.box((x - half, top), (x + half, top - height), fill, INK)
            pen.lines(x, top - (height - len(lines) * _LETTERS.leading) / 2, lines, _LETTERS, 0.5)
            top -= height
        return top

    def _face(self, pen: Pen, x: float, y: float) -> None:
        board, half = self._board, _FACE / 2
        pen.box((x - half, y - half), (x + half, y + half), _BLUE if isinstance(board, MarkerBoard) else PAPER, INK)
        if isinstance(board, MarkerBoard):
            if self._arrow:
                turn = -1 if self._arrow == "right" else 1
                points = [(b, a) if self._arrow == "down" else (a * turn, b) for a, b in _ARROW]
                pen.polygon([(x + a, y + b) for a, b in points], _YELLOW)
        elif isinstance(board, CountDownBoard):
            for bar in range(board.bars):
                middle = x + 3.9 * (bar - (board.bars - 1) / 2)
                pen.line([(middle - 1.2, y - 5.4), (middle + 1.2, y + 5.4)], width=1.9)
        else:
            shapes = kind_symbol(board.kind)
            along, across = zip(*(point for shape in shapes for point in shape.points), strict=True)
            scale = (_FACE - 3) / max(max(along) - min(along), max(across) - min(across), 1)
            pen.symbol(
                shapes, x + scale * (max(across) + min(across)) / 2, y - scale * (max(along) + min(along)) / 2, scale
            )
