"""The titles and table rows that a sheet is made of."""

import math
from collections.abc import Sequence

from lineside.reports.pdf.pen import GREY, LEFT, RIGHT, RULE, Pen, TextStyle
from lineside.reports.pdf.text_blocks import SMALL, TEXT_WIDTH, Block
from lineside.reports.symbols import INK

HEAD, STRONG, CELL = TextStyle(7, colour=GREY), TextStyle(9, bold=True), TextStyle(7)


def title_row(text: str) -> Block:
    return Block(17, lambda pen, top: pen.text(LEFT, top - 11, text, TextStyle(9.5, bold=True)))


def stacked(*blocks: Block) -> Block:
    """Return some blocks as one, so that they stay on one page."""

    def draw(pen: Pen, top: float) -> None:
        for block in blocks:
            block.draw(pen, top)
            top -= block.height

    return Block(math.fsum(block.height for block in blocks), draw)


def row(
    texts: Sequence[str],
    shares: Sequence[float],
    style: TextStyle = SMALL,
    *,
    first: TextStyle | None = None,
    most: int = 8,
    rule: bool = True,
    boxes: bool = False,
) -> Block:
    """Return a table's row, whose columns share the page's width. With `boxes` there is room to write in it."""
    widths = [TEXT_WIDTH * share / sum(shares) for share in shares]
    styles = [first or style, *[style] * (len(texts) - 1)]
    cells = [each.wrap(text, width - 5, most) for text, width, each in zip(texts, widths, styles, strict=True)]
    height = max(max(map(len, cells)) * style.leading + 3, 19 * boxes)

    def draw(pen: Pen, top: float) -> None:
        for number, lines in enumerate(cells):
            left = LEFT + sum(widths[:number])
            pen.lines(left + 2 * boxes, top - 1.5, lines, styles[number])
            if boxes:
                pen.box((left, top), (left + widths[number], top - height), None, INK, 0.4)
        if rule and not boxes:
            pen.line([(LEFT, top - height), (RIGHT, top - height)], RULE)

    return Block(height, draw)
