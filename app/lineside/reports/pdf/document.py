"""A PDF deliverable's frame: the title, date, verdict and number on every page, and the bookmarks."""

import datetime
from io import BytesIO
from pathlib import Path

from lineside import __version__
from lineside.atomic_files import atomic_write
from lineside.language import tr
from lineside.progress import checkpoint
from lineside.reports import front_matter
from lineside.reports.pdf.pen import A4_PAGE, GREY, LEFT, RULE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import Page
from lineside.rules.engine.report import Report

_MARGIN_TYPE = TextStyle(8, colour=GREY)


class PdfDocument:
    """A PDF of a known number of pages. Draw each with `pen` and end it with `turn_page`; then `save`."""

    def __init__(
        self, title: str, report: Report, date: datetime.date, pages: int, page_format: PageFormat = A4_PAGE
    ) -> None:
        self._content = BytesIO()
        self.pen = pen = Pen(self._content, page_format)
        self._title, self._report, self._date, self._pages = title, report, date, pages
        self._bookmarks = 0
        self.imprint = ""  # a second line in the footer
        self.progress_from = 0.5  # the check was the first half
        self.footer = front_matter.verdict_line(report)
        pen.canvas.setTitle(self._title)
        pen.canvas.setAuthor("")
        pen.canvas.setSubject(front_matter.verdict_line(report))
        pen.canvas.setCreator(f"Lineside {__version__}")
        pen.canvas.setDateFormatter(lambda *_: f"D:{date:%Y%m%d}000000Z")
        pen.canvas.showOutline()

    def bookmark(self, title: str, depth: int) -> None:
        self._bookmarks += 1
        self.pen.canvas.bookmarkPage(str(self._bookmarks))
        self.pen.canvas.addOutlineEntry(title, str(self._bookmarks), depth)

    def text_pages(self, pages: list[Page]) -> None:
        for page in pages:
            for block, top in page:
                block.draw(self.pen, top)
            self.turn_page()

    def turn_page(self) -> None:
        pen, number = self.pen, self.pen.canvas.getPageNumber()
        checkpoint(self.progress_from + (1 - self.progress_from) * number / self._pages, 1)
        self._one_line(pen.page_format.height - 36, self._title, _MARGIN_TYPE, pen.page_format.right - LEFT - 60)
        pen.text(pen.page_format.right, pen.page_format.height - 36, self._date.isoformat(), _MARGIN_TYPE, align=1)
        for y in pen.page_format.height - 44, 46:
            pen.line([(LEFT, y), (pen.page_format.right, y)], RULE)
        pen.text(LEFT, 36, self.footer, TextStyle(8, bold=True))
        pen.text(
            pen.page_format.right,
            36,
            tr("Page {page} of {pages}", page=number, pages=self._pages),
            _MARGIN_TYPE,
            align=1,
        )
        self._one_line(25, self.imprint, _MARGIN_TYPE, pen.page_format.right - LEFT)
        pen.canvas.showPage()
        if number < self._pages:
            pen.begin_page()

    def save(self, path: Path) -> None:
        self.pen.canvas.save()
        with atomic_write(Path(path)) as draft:
            draft.write_bytes(self._content.getvalue())

    def _one_line(self, y: float, text: str, style: TextStyle, width: float) -> None:
        for line in style.wrap(text, width, most=1):
            self.pen.text(LEFT, y, line, style)
