"""The route book: a front page, a chapter for each station in each direction, and annexes."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count
from pathlib import Path

from lineside.garbage_collector import collector_paused
from lineside.language import phrase, tr
from lineside.progress import checkpoint
from lineside.reports.diagram.corridors import Corridor
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.route_book.basis import basis, checklist_annex
from lineside.reports.route_book.board_index import board_index
from lineside.reports.route_book.contents import EditionContents, LineContents
from lineside.reports.route_book.cover import with_cover
from lineside.reports.route_book.open_findings import open_findings
from lineside.reports.route_book.options import EVERYTHING, BookOptions
from lineside.reports.route_book.pages import BookPage, Chapter, fingerprint
from lineside.reports.route_book.strip import RouteStrip
from lineside.reports.route_book.strip_page import StripPage
from lineside.rules.engine.report import Report


@collector_paused()
def write_route_book(
    report: Report,
    path: Path,
    *,
    date: datetime.date | None = None,
    options: BookOptions = EVERYTHING,
    only: Collection[str] | None = None,
) -> None:
    """Write the route book as a PDF. The same report, date and options give the same bytes.

    With `only`, it holds the front page and the pages of those numbers, each as it is in the whole book.
    """
    date = date or datetime.date.today()
    # Pages that replace those of the whole book leave nothing out, whatever part they are printed for.
    contents = EditionContents(LineContents(report if options.stretch else report.limited_to(None)), options)
    chapters = _chapters(contents, date)
    pages = [
        (chapter, number, page)
        for chapter in chapters
        for number, page in zip(chapter.page_numbers, chapter.pages, strict=True)
        if only is None or number in only or chapter is chapters[0]
    ]
    title = tr("Route book: {project}", project=report.project.name)
    book = PdfDocument(title, report, date, len(pages), contents.page_format)
    book.imprint = options.edition_name
    if report.part and report.part.since:
        text = phrase("Replaces all of revision {name}") if only is None else phrase("Amends revision {name}")
        book.imprint += " · " + tr(text, name=report.part.since.name)
    before = None
    for chapter, number, page in pages:
        if before is None or chapter.title != before.title:
            book.bookmark(chapter.title, 0)
        if chapter is not before and chapter.station:
            book.bookmark(chapter.station, 1)
        before = chapter
        page.draw(book.pen)
        if page.change_marks:
            page.change_marks(book.pen)
        # The pages of a stretch are cut differently, and must not be filed in the whole book.
        book.turn_page(tr("Extract, page {page}", page=number) if options.stretch else tr("Page {page}", page=number))
    book.save(path)


@collector_paused()
def page_fingerprints(line: LineContents, options: BookOptions = EVERYTHING) -> dict[str, str]:
    """Return each page's number, such as 3-2, with a fingerprint of its contents, in the book's order.

    The date, the frame with its title block, and the marks of changes do not count.
    """
    contents = EditionContents(line, options)
    return {
        number: fingerprint(page, contents.page_format)
        for chapter in _chapters(contents, datetime.date.min)
        for number, page in zip(chapter.page_numbers, chapter.pages, strict=True)
    }


def _chapters(contents: EditionContents, date: datetime.date) -> list[Chapter]:
    """Return the whole book. Chapter 0 is the front page, and each annex keeps its letter in every book."""
    stretch = contents.options.stretch
    chapters: list[Chapter] = []
    diagrams: dict[str, StripPage] = {}
    for corridor in contents.line.corridors:
        if stretch is None or stretch.track in corridor.lanes:
            for chapter, strips in _corridor_chapters(contents, corridor, len(chapters) + 1):
                chapters.append(chapter)
                diagrams.update(zip(chapter.page_numbers[-len(strips) :], strips, strict=True))
    printed = {item.id for page in diagrams.values() for item in page.objects()}
    annexes = [board_index(contents, "B", diagrams)]
    if not contents.options.for_drivers:
        annexes += open_findings(contents, "C", printed), basis(contents, "D", date), checklist_annex(contents, "E")
    return with_cover(contents, chapters, [annex for annex in annexes if annex.pages], printed)


def _corridor_chapters(
    contents: EditionContents, corridor: Corridor, first: int
) -> Iterator[tuple[Chapter, list[StripPage]]]:
    """Yield a corridor's chapters in both directions, numbered from `first`, each with its pages of rows.

    A schematic that takes pages of its own is printed in the first direction, and the second refers to it.
    """
    numbers = count(first)
    printed: dict[str, list[str]] = defaultdict(list)  # the pages of those schematics, by station
    for way in 1, -1:
        checkpoint()
        strip = RouteStrip(contents, corridor, way)
        for schematic, layouts, _ in (layout for layout in strip.chapters if layout.is_printed):
            number, station = str(next(numbers)), schematic.name if schematic else ""
            strips = [StripPage(strip, layout) for layout in layouts]
            pages = schematic.own_pages(strip.title) if schematic else []
            if pages and way > 0:
                printed[station].append(f"{number}-1")
            elif pages and printed[station]:
                pages, strips[0].schematic_page = [], printed[station].pop()
            pages += [BookPage(page.draw, page.draw_change_marks) for page in strips]
            yield Chapter(number, strip.title, pages, station), strips
