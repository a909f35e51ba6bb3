"""Turns what the plan says of a place into a room for the layout, and then into a mark at the spot that it got."""

from dataclasses import dataclass, replace
from functools import cached_property

from lineside.model.kinds import TrackObject
from lineside.model.position import Position
from lineside.reports.pdf.pen import TextStyle
from lineside.reports.schematic.result import Box, Room, Spot
from lineside.reports.schematic_plan.figure import MM, Mark, Text, around, line_height, moved, reach, text_at
from lineside.reports.symbols import Shape

_WIDEST = 24.0 * MM  # a longer name takes more lines
_PAD, _WORD_SPACE = 0.4, 1.6


@dataclass(frozen=True)
class Label:
    """A symbol and its lines of text, at a place on a track."""

    position: Position
    layer: str
    lines: tuple[tuple[str, TextStyle], ...]
    side: int  # 1 for the left of rising mileage, -1 for the right
    shapes: tuple[Shape, ...] = ()
    item: TrackObject | None = None
    either_side: bool = False
    upright: bool = False
    band: float = 0.0  # how far the bands of platforms and the like reach from its own track
    other_band: float = 0.0  # and from any track

    @cached_property
    def _wrapped(self) -> list[tuple[str, TextStyle]]:
        return [
            (line, style)
            for text, style in self.lines
            for line in style.wrap(text, _WIDEST * max(1.0, style.size / 6), most=len(text) + 1)
        ]

    @cached_property
    def size(self) -> tuple[float, float]:
        """The width and height of the text when it is level."""
        width = max((style.width(line) for line, style in self._wrapped), default=0.0) / MM
        return width, sum(line_height(style) for _, style in self._wrapped)

    @cached_property
    def _text_box(self) -> Box:
        """The text's box, as seen in rising mileage."""
        symbol = reach(self.shapes)
        along, across = self.size[::-1] if self.upright else (self.size[0] + _WORD_SPACE, self.size[1])
        middle = (symbol.left + symbol.right) / 2
        near = max(self.band, _PAD, symbol.top if self.side > 0 else -symbol.bottom) + _PAD
        low, high = sorted((self.side * near, self.side * (near + across)))
        return Box(middle - along / 2, low, middle + along / 2, high)

    @property
    def room(self) -> Room:
        box = around([reach(self.shapes), self._text_box, Box(0.0, 0.0, 0.0, 0.0)])
        left, right = box.top + self.other_band * (self.side > 0), self.other_band * (self.side < 0) - box.bottom
        return Room(self.position, -box.left, box.right, left, right, self.either_side)

    def mark(self, spot: Spot) -> Mark:
        """Return the label as it is drawn in its room."""
        along, across = spot.sense, -spot.sense if spot.swapped else spot.sense
        own = self._text_box
        left, right = sorted((along * own.left, along * own.right))
        bottom, top = sorted((across * own.bottom, across * own.top))
        box = moved(Box(left, bottom, right, top), spot.x, spot.y)
        texts = self._upright_texts(box, bottom > 0) if self.upright else self.level_texts(box)
        shapes = tuple(
            replace(shape, points=tuple((along * x, across * y) for x, y in shape.points)) for shape in self.shapes
        )
        return Mark((spot.x, spot.y), self.layer, texts, shapes, self.item)

    def level_texts(self, box: Box) -> tuple[Text, ...]:
        texts, top = [], box.top
        for line, style in self._wrapped:
            texts.append(text_at((box.left + box.right) / 2, top - line_height(style) / 2, line, style, 0.5))
            top = texts[-1].box.bottom
        return tuple(texts)

    def _upright_texts(self, box: Box, is_above: bool) -> tuple[Text, ...]:
        texts, left = [], box.left
        for line, style in self._wrapped:
            length = style.width(line) / MM
            bottom = box.bottom if is_above else box.top - length
            texts.append(Text(line, style, Box(left, bottom, left + line_height(style), bottom + length), True))
            left = texts[-1].box.right
        return tuple(texts)
