"""The route book: a cover, each corridor's line diagram in both directions, and the findings that have not passed."""

import datetime
from pathlib import Path

from lineside.language import phrase, tr
from lineside.model.kinds import Station
from lineside.reports.corridors import corridors
from lineside.reports.document import Document
from lineside.reports.pen import GREY as GREY
from lineside.reports.pen import HEIGHT, LEFT, RIGHT, Type
from lineside.reports.pen import RULE as RULE
from lineside.reports.pen import Pen as Pen
from lineside.reports.route_book.cover import Chapter, cover_pages
from lineside.reports.route_book.entries import Sort
from lineside.reports.route_book.open_findings import finding_pages, findings_title
from lineside.reports.route_book.options import EVERYTHING
from lineside.reports.route_book.options import BookOptions as BookOptions
from lineside.reports.route_book.strip import Strip
from lineside.reports.route_book.strip_page import BOTTOM, TOP, StripPage
from lineside.reports.standing import Standing
from lineside.rules.report import Report


def write_route_book(
    report: Report, path: Path, *, date: datetime.date | None = None, options: BookOptions = EVERYTHING
) -> None:
    """The same report and date give the same bytes."""
    date = date or datetime.date.today()
    chapters: list[Chapter] = []
    pages: list[StripPage] = []
    standing = Standing(report)
    for corridor in corridors(report.network):
        for way in 1, -1:
            strip = Strip(report, standing, corridor, way)
            chapters.append(Chapter(_heading(strip), len(pages)))
            pages += [StripPage(strip, low, high) for low, high in strip.pages(TOP - BOTTOM)]
    if findings := finding_pages(report):
        chapters.append(Chapter(findings_title(), len(pages)))
    cover = cover_pages(report, date, chapters)

    book = _Book(report, date, len(cover) + len(pages) + len(findings))
    book.bookmark(tr("Verdict and legend"), 0)
    book.text_pages(cover)
    for page in pages:
        book.diagram(page)
        book.turn_page()
    if findings:
        book.bookmark(findings_title(), 0)
        book.text_pages(findings)
    book.save(path)


def _heading(strip: Strip) -> str:
    direction = tr("Up") if strip.way > 0 else tr("Down")
    stations = list(dict.fromkeys(row.entry.name for row in strip.rows if isinstance(row.entry.item, Station)))
    ends = (strip.running[0].lane, strip.running[0].start), (strip.running[-1].lane, strip.running[-1].end)
    tracks = [lane.track.name for lane, _ in ends]
    first, last = (lane.track.scale.label(float(lane.distance(strip.way * along))).text(0) for lane, along in ends)
    if len(stations) > 1:
        first, last = stations[0], stations[-1]
    if tracks[0] == tracks[1]:
        text = phrase("{direction}: {first} to {last}, along track {start}")
    else:
        text = phrase("{direction}: {first} (track {start}) to {last} (track {end})")
    return tr(text, direction=direction, first=first, last=last, start=tracks[0], end=tracks[1])


class _Book(Document):
    def __init__(self, report: Report, date: datetime.date, pages: int) -> None:
        super().__init__(tr("Route book: {project}", project=report.project.name), report, date, pages)
        self._strip: Strip | None = None
        self._marked: set[str] = set()
        self._heading = ""

    def diagram(self, page: StripPage) -> None:
        if page.strip is not self._strip:
            self._strip, self._marked = page.strip, set()
            self._heading = _heading(page.strip)
            self.bookmark(self._heading, 0)
        for entry in (row.entry for row in page.rows):
            if isinstance(entry.item, Station) and entry.sort is not Sort.ENDS and entry.name not in self._marked:
                self._marked.add(entry.name)
                self.bookmark(entry.name, 1)
        self._one_line(HEIGHT - 58, self._heading, Type(12, bold=True), RIGHT - LEFT)
        self._one_line(HEIGHT - 72, page.caption(), Type(8), RIGHT - LEFT)
        page.draw(self.pen)
