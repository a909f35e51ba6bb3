"""The route book: a cover, each corridor's line diagram in both directions, an index, and the open findings."""

import datetime
from pathlib import Path

from lineside.garbage_collector import collector_paused
from lineside.language import phrase, tr
from lineside.model.kinds import Station
from lineside.progress import checkpoint
from lineside.reports.diagram.corridors import corridors
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import LEFT, TextStyle
from lineside.reports.route_book.board_index import boards_on, index_pages, index_title
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.cover import Chapter, cover_pages
from lineside.reports.route_book.entries import EntryKind
from lineside.reports.route_book.open_findings import finding_pages, findings_title
from lineside.reports.route_book.options import EVERYTHING, BookOptions
from lineside.reports.route_book.strip import RouteStrip
from lineside.reports.route_book.strip_page import BOTTOM, HEAD, StripPage
from lineside.rules.engine.report import Report


@collector_paused()
def write_route_book(
    report: Report, path: Path, *, date: datetime.date | None = None, options: BookOptions = EVERYTHING
) -> None:
    """Write the route book as a PDF. The same report, date and options give the same bytes."""
    date = date or datetime.date.today()
    contents = EditionContents(report, options)
    page_format = contents.page_format
    chapters: list[Chapter] = []
    pages: list[StripPage] = []
    for corridor in corridors(report.network):
        for way in (1, -1) if options.stretch is None or options.stretch.track in corridor.lanes else ():
            checkpoint()
            strip = RouteStrip(contents, corridor, way)
            chapters.append(Chapter(_heading(strip), len(pages)))
            pages += [StripPage(strip, low, high) for low, high in strip.pages(page_format.height - HEAD - BOTTOM)]
    boards = boards_on(pages)
    if index := index_pages(boards, 0, page_format):  # for its length, on which the cover's depends
        chapters.append(Chapter(index_title(), len(pages)))
    printed = {item.id for page in pages for item in page.objects()}
    if findings := [] if options.for_drivers else finding_pages(report, printed, options.stretch, page_format):
        chapters.append(Chapter(findings_title(), len(pages) + len(index)))
    cover = cover_pages(contents, date, chapters, printed)

    book = _Book(contents, date, len(cover) + len(pages) + len(index) + len(findings))
    book.bookmark(tr("Verdict and legend"), 0)
    book.text_pages(cover)
    for page in pages:
        book.diagram(page)
        book.turn_page()
    for title, part in (index_title(), index_pages(boards, len(cover) + 1, page_format)), (findings_title(), findings):
        if part:
            book.bookmark(title, 0)
            book.text_pages(part)
    book.save(path)


def _heading(strip: RouteStrip) -> str:
    """Return a chapter's title, by where it leads. "Up" would mislead: neighbours may be measured in opposite ways."""
    rows = strip.between(*strip.window)
    stations = list(dict.fromkeys(row.entry.name for row in rows if isinstance(row.entry.item, Station)))
    if strip.options.stretch:
        (start, first), (end, last) = ((row.entry.lane.track.name, row.entry.mileage) for row in (rows[0], rows[-1]))
    else:
        ends = (strip.running[0].lane, strip.running[0].start), (strip.running[-1].lane, strip.running[-1].end)
        start, end = (lane.track.name for lane, _ in ends)
        labels = [lane.track.scale.label(float(lane.distance(strip.way * along))) for lane, along in ends]
        first, last = (label.text(3 if labels[0].text(0) == labels[1].text(0) else 0) for label in labels)
        if len(stations) > 1:
            first, last = stations[0], stations[-1]
    if start == end:
        text = phrase("Towards {last} from {first}, along track {start}")
    else:
        text = phrase("Towards {last} (track {end}) from {first} (track {start})")
    return tr(text, first=first, last=last, start=start, end=end)


class _Book(PdfDocument):
    def __init__(self, contents: EditionContents, date: datetime.date, pages: int) -> None:
        report = contents.report
        super().__init__(
            tr("Route book: {project}", project=report.project.name), report, date, pages, contents.page_format
        )
        self.imprint = contents.options.edition_name
        self._strip: RouteStrip | None = None
        self._marked: set[str] = set()
        self._heading = ""

    def diagram(self, page: StripPage) -> None:
        if page.strip is not self._strip:
            self._strip, self._marked = page.strip, set()
            self._heading = _heading(page.strip)
            self.bookmark(self._heading, 0)
        for entry in (row.entry for row in page.rows):
            if isinstance(entry.item, Station) and entry.sort is not EntryKind.ENDS and entry.name not in self._marked:
                self._marked.add(entry.name)
                self.bookmark(entry.name, 1)
        page_format = self.pen.page_format
        width = page_format.right - LEFT
        size = max(min(12.0, 11.9 * width / TextStyle(12, bold=True).width(self._heading)), 8.0)
        self._one_line(page_format.height - 56, self._heading, TextStyle(size, bold=True), width)
        self.pen.lines(
            LEFT, page_format.height - 64, TextStyle(7.5).wrap(page.caption(), width, most=3), TextStyle(7.5)
        )
        page.draw(self.pen)
