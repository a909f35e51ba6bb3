"""The index: every board in the book by name, with its page."""

from collections.abc import Mapping

from lineside.language import tr
from lineside.model.kinds import Board
from lineside.reports.route_book.annex_table import table_pages
from lineside.reports.route_book.contents import EditionContents
from lineside.reports.route_book.pages import Chapter
from lineside.reports.route_book.rows import PLAIN, STRONG
from lineside.reports.route_book.strip_page import StripPage
from lineside.reports.route_book.track_labels import natural


def board_index(contents: EditionContents, number: str, pages: Mapping[str, StripPage]) -> Chapter:
    """Return the annex that lists the boards on some pages, which are given by their numbers."""
    found = [
        (row.entry.name, tr(row.entry.item.kind.label), row.entry.lane.track.name, row.entry.mileage, page_number)
        for page_number, page in pages.items()
        for row in page.rows
        if isinstance(row.entry.item, Board)
    ]
    found.sort(key=lambda texts: natural(texts[0]))
    rows = [[(name, STRONG), *((text, PLAIN) for text in others)] for name, *others in found]
    columns = (tr("Name"), 0.2), (tr("Kind"), 0.4), (tr("Track"), 0.3), (tr("Mileage"), 0.1), (tr("Page"), 0.0)
    title = tr("Index of boards")
    return Chapter(number, title, table_pages(title, columns, rows, contents.page_format))
