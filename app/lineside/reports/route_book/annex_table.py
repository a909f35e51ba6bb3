"""A table in an annex of the route book, whose columns are never narrower than their longest words."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise

from lineside.reports.pdf.pen import GREY, LEFT, RULE, SHADE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import Block, paginate
from lineside.reports.route_book.pages import BookPage, text_pages
from lineside.reports.route_book.rows import GUTTER, QUIET, STRONG, column_width

TableRow = Sequence[tuple[str, TextStyle]]  # a row of one cell is a heading over those that follow
TITLE = TextStyle(12, bold=True)
_MOST_LINES = 48  # so that a row fits on a page

_Cells = list[tuple[float, TextStyle, list[str]]]


def table_pages(
    title: str, columns: Sequence[tuple[str, float]], rows: Sequence[TableRow], page_format: PageFormat
) -> list[BookPage]:
    """Return a table's pages. Each column has a title, and a share of the room that the longest words leave."""
    width = page_format.right - LEFT + GUTTER
    least = [
        min(column_width(STRONG, name, (row[number][0] for row in rows if len(row) > 1)), width / 3)
        for number, (name, _) in enumerate(columns)
    ]
    squeeze, spare = min(width / sum(least), 1.0), max(width - sum(least), 0.0)
    widths = (own * squeeze + share * spare for own, (_, share) in zip(least, columns, strict=True))
    edges = list(accumulate(widths, initial=LEFT))

    def heading(pen: Pen, top: float) -> None:
        pen.text(LEFT, top - 4, title, TITLE)
        for (name, _), left in zip(columns, edges, strict=False):
            pen.text(left, top - 22, name, QUIET)
        pen.line([(LEFT, top - 28), (page_format.right, top - 28)], GREY)

    blocks: list[Block] = []
    for number, row in enumerate(rows):
        block = _row(row, edges if len(row) > 1 else [LEFT + 2, edges[-1]])
        if number and len(rows[number - 1]) == 1:
            block = _together(blocks.pop(), block)
        blocks.append(block)
    return text_pages(paginate(blocks, Block(29, heading), page_format=page_format))


def _row(row: TableRow, edges: Sequence[float]) -> Block:
    cells: _Cells = []
    for (text, wanted), (left, right) in zip(row, pairwise(edges), strict=True):
        style = wanted.fitting(text, right - left - GUTTER)
        cells.append((left, style, style.wrap(text, right - left - GUTTER, _MOST_LINES)))
    height = max(len(lines) * style.leading for _, style, lines in cells) + 3
    return Block(height, partial(_draw_row, cells, height))


def _draw_row(cells: _Cells, height: float, pen: Pen, top: float) -> None:
    if len(cells) == 1:
        pen.box((LEFT, top), (pen.page_format.right, top - height), SHADE)
    for left, style, lines in cells:
        pen.lines(left, top - 1.5, lines, style)
    pen.line([(LEFT, top - height), (pen.page_format.right, top - height)], RULE, 0.3)


def _together(first: Block, second: Block) -> Block:
    def draw(pen: Pen, top: float) -> None:
        first.draw(pen, top)
        second.draw(pen, top - first.height)

    return Block(first.height + second.height, draw)
