"""The route book: a cover, then each corridor's line diagram in both directions."""

import datetime
from io import BytesIO
from pathlib import Path

from lineside import __version__
from lineside.language import tr
from lineside.model.kinds import Station
from lineside.reports import front_matter
from lineside.reports.corridors import corridors
from lineside.reports.route_book.cover import Chapter, cover_pages
from lineside.reports.route_book.entries import Sort
from lineside.reports.route_book.pen import GREY, HEIGHT, LEFT, RIGHT, RULE, Pen, Type
from lineside.reports.route_book.strip import Strip
from lineside.reports.route_book.strip_page import BOTTOM, TOP, StripPage
from lineside.rules.report import Report
from lineside.writing import replacing

_MARGIN_TYPE = Type(8, colour=GREY)


def write_route_book(report: Report, path: Path, *, date: datetime.date | None = None) -> None:
    """The same report and date give the same bytes."""
    date = date or datetime.date.today()
    chapters: list[Chapter] = []
    pages: list[StripPage] = []
    for corridor in corridors(report.network):
        for way in 1, -1:
            strip = Strip(report, corridor, way)
            chapters.append(Chapter(_heading(strip), len(pages)))
            pages += [StripPage(strip, low, high) for low, high in strip.pages(TOP - BOTTOM)]
    cover = cover_pages(report, date, chapters)

    content = BytesIO()
    book = _Book(Pen(content), report, date, len(cover) + len(pages))
    book.bookmark(tr("Verdict and legend"), 0)
    for blocks in cover:
        for block, top in blocks:
            block.draw(book.pen, top)
        book.turn_page()
    for page in pages:
        book.diagram(page)
        book.turn_page()
    book.pen.canvas.save()
    with replacing(Path(path)) as draft:
        draft.write_bytes(content.getvalue())


def _heading(strip: Strip) -> str:
    corridor = strip.corridor
    stations = list(dict.fromkeys(row.entry.name for row in strip.rows if isinstance(row.entry.item, Station)))
    if len(stations) > 1:
        first, last = stations[0], stations[-1]
    else:
        ends = (corridor.spans[0].track, corridor.spans[0].start), (corridor.spans[-1].track, corridor.spans[-1].end)
        lanes = [(corridor.lanes[track], x) for track, x in ends[:: strip.way]]
        first, last = (lane.track.scale.label(float(lane.distance(x))).text(0) for lane, x in lanes)
    direction = tr("Up") if strip.way > 0 else tr("Down")
    return tr(
        "{direction}: {first} to {last} ({line})", direction=direction, first=first, last=last, line=corridor.name
    )


class _Book:
    def __init__(self, pen: Pen, report: Report, date: datetime.date, pages: int) -> None:
        self.pen, self._report, self._date, self._pages = pen, report, date, pages
        self._title = tr("Route book: {project}", project=report.project.name)
        self._strip: Strip | None = None
        self._marked: set[str] = set()
        self._bookmarks = 0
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

    def diagram(self, page: StripPage) -> None:
        heading = _heading(page.strip)
        if page.strip is not self._strip:
            self._strip, self._marked = page.strip, set()
            self.bookmark(heading, 0)
        for entry in (row.entry for row in page.rows):
            if isinstance(entry.item, Station) and entry.sort is not Sort.ENDS and entry.name not in self._marked:
                self._marked.add(entry.name)
                self.bookmark(entry.name, 1)
        self._one_line(HEIGHT - 58, heading, Type(12, bold=True), RIGHT - LEFT)
        self._one_line(HEIGHT - 72, page.caption(), Type(8), RIGHT - LEFT)
        page.draw(self.pen)

    def turn_page(self) -> None:
        pen, number = self.pen, self.pen.canvas.getPageNumber()
        self._one_line(HEIGHT - 36, self._title, _MARGIN_TYPE, RIGHT - LEFT - 60)
        pen.text(RIGHT, HEIGHT - 36, self._date.isoformat(), _MARGIN_TYPE, align=1)
        for y in HEIGHT - 44, 46:
            pen.line([(LEFT, y), (RIGHT, y)], RULE)
        pen.text(LEFT, 36, front_matter.verdict_line(self._report), Type(8, bold=True))
        pen.text(RIGHT, 36, tr("Page {page} of {pages}", page=number, pages=self._pages), _MARGIN_TYPE, align=1)
        pen.canvas.showPage()

    def _one_line(self, y: float, text: str, style: Type, width: float) -> None:
        for line in style.wrap(text, width, most=1):
            self.pen.text(LEFT, y, line, style)
