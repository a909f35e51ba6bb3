"""The index: every board in the book by name, with its page."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import pairwise

from lineside.language import tr
from lineside.model.kinds import Board
from lineside.reports.pdf.pen import GREY, LEFT, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import Block, Page, paginate
from lineside.reports.route_book.entries import RouteEntry
from lineside.reports.route_book.strip import PLAIN, QUIET, STRONG
from lineside.reports.route_book.strip_page import StripPage


def index_title() -> str:
    return tr("Index of boards")


def boards_on(pages: Iterable[StripPage]) -> list[tuple[RouteEntry, int]]:
    """Return each board with its page, counted from 0, sorted by name. MB_2 comes before MB_10."""
    found = [
        (row.entry, number)
        for number, page in enumerate(pages)
        for row in page.rows
        if isinstance(row.entry.item, Board)
    ]
    return sorted(found, key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(9), each[0].name.casefold()))


def index_pages(boards: list[tuple[RouteEntry, int]], first_page: int, page_format: PageFormat) -> list[Page]:
    edges = [LEFT + share * (page_format.right - LEFT) for share in (0, 0.28, 0.6, 0.77, 0.92, 1.02)]

    def heading(pen: Pen, top: float) -> None:
        pen.text(LEFT, top - 4, index_title(), TextStyle(12, bold=True))
        for title, left in zip((tr("Name"), tr("Kind"), tr("Track"), tr("Mileage"), tr("Page")), edges, strict=False):
            pen.text(left, top - 27, title, QUIET)
        pen.line([(LEFT, top - 33), (page_format.right, top - 33)], GREY)

    def row(entry: RouteEntry, page: int) -> Block:
        kind = tr(entry.item.kind.label) if entry.item else ""
        texts = entry.name, kind, entry.lane.track.name, entry.mileage, str(first_page + page)
        cells = [
            (left, style, style.wrap(text, right - left - 5))
            for text, style, (left, right) in zip(texts, (STRONG, *[PLAIN] * 4), pairwise(edges), strict=True)
        ]
        return Block(max(len(lines) for _, _, lines in cells) * PLAIN.leading + 1.5, partial(_draw, cells))

    return paginate((row(*board) for board in boards), Block(36, heading), page_format=page_format)


def _draw(cells: list[tuple[float, TextStyle, list[str]]], pen: Pen, top: float) -> None:
    for left, style, lines in cells:
        pen.lines(left, top, lines, style)
