"""The route book's pages, numbered by chapter, each with a fingerprint of what it shows."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from io import BytesIO
from typing import NamedTuple

from lineside.reports.pdf.pen import LEFT, PageFormat, Pen, Point, TextStyle
from lineside.reports.pdf.text_blocks import Page

Drawing = Callable[[Pen], None]


class BookPage(NamedTuple):
    """One page of a chapter, without the frame that every page has."""

    draw: Drawing
    change_marks: Drawing | None = None  # in the margins; they are no reason to replace a page


class Chapter(NamedTuple):
    """A part of the route book whose pages are counted from 1, so that its length moves no other chapter's."""

    number: str  # a letter for an annex
    title: str
    pages: Sequence[BookPage]
    station: str = ""  # with which it opens

    @property
    def page_numbers(self) -> list[str]:
        """The number of each page, such as 3-2."""
        return [f"{self.number}-{count}" for count in range(1, len(self.pages) + 1)]


def draw_title(pen: Pen, title: str) -> None:
    """Draw a chapter's title at the head of a page, smaller if it is long."""
    width = pen.page_format.right - LEFT
    style = TextStyle(max(min(12.0, 11.9 * width / TextStyle(12, bold=True).width(title)), 8.0), bold=True)
    for line in style.wrap(title, width, most=1):
        pen.text(LEFT, pen.page_format.height - 56, line, style)


def text_pages(pages: Iterable[Page]) -> list[BookPage]:
    return [BookPage(partial(_draw_blocks, page)) for page in pages]


def _draw_blocks(page: Page, pen: Pen) -> None:
    for block, top in page:
        block.draw(pen, top)


def fingerprint(page: BookPage, page_format: PageFormat) -> str:
    """Return a text that is the same for two pages that look the same."""
    pen = _RecordingPen(page_format)
    page.draw(pen)
    return hashlib.sha256(repr(pen.drawn).encode()).hexdigest()


class _RecordingPen(Pen):
    """Notes what is drawn, to a tenth of a point. A PDF's own codes for letters depend on its earlier pages."""

    def __init__(self, page_format: PageFormat) -> None:
        super().__init__(BytesIO(), page_format)
        self.drawn: list[object] = []

    def text(self, x: float, middle: float, text: str, style: TextStyle, align: float = 0.0) -> None:
        self._note([(x, middle)], text, style)

    def area(self, rings: Iterable[Sequence[Point]], fill: str, stroke: str, width: float) -> None:
        self._note([point for ring in rings for point in ring], fill, stroke)

    def _path(self, points: Sequence[Point], closed: bool, fill: str | None, stroke: str | None, width: float) -> None:
        self._note(points, fill, stroke, round(width, 2))

    def _note(self, points: Sequence[Point], *look: object) -> None:
        points = [self.canvas.absolutePosition(*point) for point in points]
        # The odd fraction keeps round sizes away from the edge at which noise would tip them.
        self.drawn.append(([round(10 * value + 0.0137) for point in points for value in point], look))
