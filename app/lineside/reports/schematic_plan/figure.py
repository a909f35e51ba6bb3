"""The lines, symbols and texts that the schematic plan is made of, in millimetres, and how a PDF draws them."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lineside.model.kinds import TrackObject
from lineside.reports.pdf.pen import Pen, Point, TextStyle
from lineside.reports.schematic.result import Box
from lineside.reports.symbols import INK, Shape

MM = 72 / 25.4  # points
EMPTY_HEIGHT = 6.0  # the most that a row leaves between its tracks and their labels
UNIT = 0.2  # millimetres to a unit of a symbol


class Line(NamedTuple):
    """An open line, with the CAD layer that it belongs to."""

    points: Sequence[Point]
    layer: str
    colour: str = INK
    width: float = 0.15
    dashed: bool = False


class Text(NamedTuple):
    """One line of text, by the box that it fills."""

    text: str
    style: TextStyle
    box: Box
    upright: bool = False  # it is read from the bottom up

    @property
    def start(self) -> Point:
        """The middle of the edge at which reading starts."""
        left, bottom, right, top = self.box
        return ((left + right) / 2, bottom) if self.upright else (left, (bottom + top) / 2)


class Mark(NamedTuple):
    """A symbol with its label, which are never parted. `at` is the place on the track that they tell of."""

    at: Point
    layer: str
    texts: tuple[Text, ...]
    shapes: tuple[Shape, ...] = ()  # in their own units from `at`, with +x to the right and +y up
    item: TrackObject | None = None
    leader: Line | None = None

    @property
    def boxes(self) -> list[Box]:
        """The box of each text, and that of the symbol."""
        x, y = self.at
        return [text.box for text in self.texts] + [moved(reach(self.shapes), x, y)] * bool(self.shapes)


class Figure(NamedTuple):
    """A drawing. Its lines are drawn first, in their order."""

    lines: list[Line]
    marks: list[Mark]

    @property
    def box(self) -> Box:
        corners = [_holding(line.points) for line in self.lines]
        return around([*corners, *(box for mark in self.marks for box in mark.boxes)])


def closed_up(figure: Figure) -> Figure:
    """Return a figure without the empty height between its tracks. Diagonals keep their angle."""
    boxes = [around([Box(*mark.at, *mark.at), *mark.boxes]) for mark in figure.marks]
    boxes += [_holding(line.points) for line in figure.lines]
    floors: list[float] = []  # the heights from which each shift holds
    shifts: list[float] = []
    reached = -math.inf
    for _, bottom, _, top in sorted(boxes, key=lambda box: box.bottom):
        if bottom > reached + EMPTY_HEIGHT:
            shifts.append(shifts[-1] + reached + EMPTY_HEIGHT - bottom if shifts else 0.0)
            floors.append(bottom)
        reached = max(reached, top)

    def shift(y: float) -> float:
        return shifts[bisect_right(floors, y) - 1]

    def line_moved(line: Line) -> Line:
        return line._replace(points=[(x, y + shift(line.points[0][1])) for x, y in line.points])

    def mark_moved(mark: Mark) -> Mark:
        (x, y), by = mark.at, shift(mark.at[1])
        texts = tuple(text._replace(box=moved(text.box, 0.0, by)) for text in mark.texts)
        return mark._replace(at=(x, y + by), texts=texts, leader=mark.leader and line_moved(mark.leader))

    return Figure([*map(line_moved, figure.lines)], [*map(mark_moved, figure.marks)])


def around(boxes: Iterable[Box]) -> Box:
    """Return the least box that holds the others, or an empty one at the origin."""
    lefts, bottoms, rights, tops = zip(*(list(boxes) or [Box(0.0, 0.0, 0.0, 0.0)]), strict=True)
    return Box(min(lefts), min(bottoms), max(rights), max(tops))


def moved(box: Box, x: float, y: float) -> Box:
    return Box(box.left + x, box.bottom + y, box.right + x, box.top + y)


def reach(shapes: Iterable[Shape]) -> Box:
    """Return the box of a symbol, in millimetres from its place."""
    return _holding((x * UNIT, y * UNIT) for shape in shapes for x, y in shape.points)


def _holding(points: Iterable[Point]) -> Box:
    """Return the least box that holds some points, or an empty one at the origin."""
    xs, ys = zip(*(list(points) or [(0.0, 0.0)]), strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def line_height(style: TextStyle) -> float:
    return 1.02 * style.size / MM


def text_at(x: float, middle: float, text: str, style: TextStyle, align: float = 0.0) -> Text:
    """Return a level text. `align` is 0 for left, 0.5 for centre and 1 for right."""
    text = style.printable(text)
    width, half = style.width(text) / MM, line_height(style) / 2
    return Text(text, style, Box(x - align * width, middle - half, x + (1 - align) * width, middle + half))


def paint(pen: Pen, figure: Figure, left: float, top: float, scale: float = 1.0) -> None:
    """Draw a figure with its upper left corner at a place on the page, which is in points."""
    box, canvas = figure.box, pen.canvas
    canvas.saveState()
    canvas.translate(left - scale * MM * box.left, top - scale * MM * box.top)
    canvas.scale(scale, scale)
    canvas.setLineJoin(1)
    leaders = [mark.leader for mark in figure.marks if mark.leader]
    for line in *figure.lines, *leaders:
        pen.line([(x * MM, y * MM) for x, y in line.points], line.colour, line.width * MM, (3, 2) * line.dashed)
    for mark in figure.marks:
        # The pen draws rising mileage up the page.
        turned = (
            Shape(tuple((y, -x) for x, y in shape.points), shape.closed, shape.fill, shape.stroke, shape.width)
            for shape in mark.shapes
        )
        pen.symbol(turned, mark.at[0] * MM, mark.at[1] * MM, UNIT * MM)
    texts = [text for mark in figure.marks for text in mark.texts]
    for text in texts:
        if not text.upright:
            pen.text(text.start[0] * MM, text.start[1] * MM, text.text, text.style)
    canvas.rotate(90)
    for text in texts:
        if text.upright:
            pen.text(text.start[1] * MM, -text.start[0] * MM, text.text, text.style)
    canvas.restoreState()
