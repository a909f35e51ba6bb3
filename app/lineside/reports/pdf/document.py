"""A PDF deliverable's frame: the title, date, verdict, number and title block on every page, and the bookmarks."""

import datetime
from io import BytesIO
from pathlib import Path

from lineside import __version__
from lineside.atomic_files import atomic_write
from lineside.language import tr
from lineside.progress import checkpoint
from lineside.reports import front_matter
from lineside.reports.pdf import title_block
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
        self.imprint = ""  # stands before the date, at the head of the page
        self._title_block = title_block.TitleBlock(report.project)
        self.progress_from = 0.5  # the check was the first half
        self.footer = front_matter.verdict_line(report)
        pen.canvas.setTitle(self._title)
        pen.canvas.setAuthor(report.project.document.organisation)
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

    def turn_page(self, label: str = "") -> None:
        """End a page with its heading and title block. `label` takes the place of "Page 3 of 9"."""
        pen, number = self.pen, self.pen.canvas.getPageNumber()
        checkpoint(self.progress_from + (1 - self.progress_from) * number / self._pages, 1)
        top, right, foot = pen.page_format.height - 36, pen.page_format.right, title_block.TOP + 6
        aside = " · ".join(filter(None, [self.imprint, self._date.isoformat()]))
        for line in _MARGIN_TYPE.wrap(aside, 0.6 * (right - LEFT), most=1):
            pen.text(right, top, line, _MARGIN_TYPE, align=1)
            self._one_line(top, self._title, _MARGIN_TYPE, right - LEFT - _MARGIN_TYPE.width(line) - 12)
        pen.line([(LEFT, top - 8), (right, top - 8)], RULE)
        label = label or tr("Page {page} of {pages}", page=number, pages=self._pages)
        pen.text(right, foot, label, _MARGIN_TYPE, align=1)
        self._one_line(foot, self.footer, TextStyle(8, bold=True), right - LEFT - _MARGIN_TYPE.width(label) - 8)
        self._title_block.draw(pen)
        pen.canvas.showPage()
        if number < self._pages:
            pen.begin_page()

    def content(self) -> bytes:
        """End the document, and return its bytes."""
        self.pen.canvas.save()
        return self._content.getvalue()

    def save(self, path: Path) -> None:
        content = self.content()
        with atomic_write(Path(path)) as draft:
            draft.write_bytes(content)

    def _one_line(self, y: float, text: str, style: TextStyle, width: float) -> None:
        for line in style.wrap(text, width, most=1):
            self.pen.text(LEFT, y, line, style)
