"""The track data as a PDF: the front sheet upright, and the tables across the page."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from reportlab.lib.pagesizes import A4

from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.model.mileage import with_local_mark
from lineside.progress import checkpoint
from lineside.reports import front_matter
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import LEFT, RIGHT, RULE, SHADE, PageFormat, Pen, TextStyle
from lineside.reports.pdf.text_blocks import (
    BODY,
    LABEL,
    Block,
    fact_block,
    paginate,
    section,
    text_block,
    verdict_block,
)
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable
from lineside.reports.track_data.contents import TrackData
from lineside.rules.engine.report import Report

_ACROSS = A4[1], A4[0]
_MARGIN, _PAD = 36.0, 3.0
_ROOM, _TOP, _BOTTOM = _ACROSS[0] - 2 * _MARGIN, _ACROSS[1] - 74, 56.0
_CELL, _HEAD = TextStyle(7), TextStyle(7, bold=True)
_WIDEST, _WIDEST_LAST = 150.0, 300.0  # the last column holds the message or the remarks
_MOST_LINES = 44  # a row that fills the page

Lines = list[list[str]]  # those of each cell in a row


class _TablePage(NamedTuple):
    title: str
    bookmark: str | None
    widths: list[float]
    numeric: list[bool]
    header: Lines
    rows: list[Lines]


_Part = tuple[ReportTable, list[_TablePage]]


def pdf_bytes(data: TrackData, report: Report) -> bytes:
    parts = [(table, list(_table_pages(table))) for table in map(_printed, data.tables)]
    front = paginate(_front(data, report, parts, 0))
    front = paginate(_front(data, report, parts, len(front)))  # now that the tables' pages are known
    table_pages = [table_page for _, pages in parts for table_page in pages]
    document = PdfDocument(data.title, report, data.date, len(front) + len(table_pages))
    document.progress_from = 0.0
    document.bookmark(tr("Front sheet"), 0)
    document.text_pages(front)
    document.pen.page_format = PageFormat(*_ACROSS)
    document.pen.canvas.setPageSize(_ACROSS)
    for table_page in table_pages:
        if table_page.bookmark:
            document.bookmark(table_page.bookmark, 0)
        _draw(document.pen, table_page)
        document.turn_page()
    return document.content()


def _front(data: TrackData, report: Report, parts: list[_Part], own_pages: int) -> Iterator[Block]:
    yield text_block(data.title, TextStyle(18, bold=True), 3)
    yield verdict_block(report)
    if data.index_head is not None:
        yield from section(tr("Index"), list(_index(parts, own_pages + 1)))
    note = tr("Empty tables and columns, and findings that pass, are not printed. The CSV files have them.")
    yield text_block(note, TextStyle(9))
    boxed = {front_matter.verdict(report), *front_matter.warnings(report)}
    for title, facts in data.front.items():
        if title != tr("Findings"):
            shown = [
                fact_block(label, _cell_text(ReportColumn(""), value)) for label, value in facts if value not in boxed
            ]
            yield from section(title, shown)


def _index(parts: list[_Part], page: int) -> Iterator[Block]:
    """Yield a line for each printed table, the first of which starts on `page`, and then the names of the others."""
    yield _index_line(LABEL, tr("Table"), tr("Rows"), tr("Page"))
    for table, pages in parts:
        if pages:
            yield _index_line(BODY, table.title, str(len(table.rows)), str(page))
        page += len(pages)
    yield Block(6, lambda pen, top: None)
    if empty := [table.title for table, pages in parts if not pages]:
        yield fact_block(tr("Empty, and left out"), ", ".join(empty))


def _index_line(style: TextStyle, title: str, rows: str, page: str) -> Block:
    def draw(pen: Pen, top: float) -> None:
        pen.text(LEFT, top - 6, title, style)
        pen.text(RIGHT - 60, top - 6, rows, style, align=1)
        pen.text(RIGHT, top - 6, page, style, align=1)
        pen.line([(LEFT, top - 12.5), (RIGHT, top - 12.5)], RULE, 0.3)

    return Block(13, draw)


def _cell_text(column: ReportColumn, cell: Cell) -> str:
    return with_local_mark(cell) if isinstance(cell, str) else local_number(column.text(cell))


def _printed(table: ReportTable) -> ReportTable:
    if table.name != "findings":
        return table
    passed = Status.PASS.label
    return table._replace(rows=[row for row in table.rows if row[0] != passed])


def _table_pages(table: ReportTable) -> Iterator[_TablePage]:
    """Yield a table's pages.

    One too wide is printed in parts, each of which repeats the row's number and first cell.
    """
    kept = [at for at in range(len(table.columns)) if any(row[at] not in (None, "") for row in table.rows)]
    if not kept:
        return
    titles = ["#", *(table.columns[at].title for at in kept)]
    numeric = [True, *(not any(isinstance(row[at], str) for row in table.rows) for at in kept)]
    texts = [[str(number + 1) for number in range(len(table.rows))]]
    texts += [[_cell_text(table.columns[at], row[at]) for row in table.rows] for at in kept]
    widths = [
        _width(title, cells, _WIDEST_LAST if cells is texts[-1] else _WIDEST)
        for title, cells in zip(titles, texts, strict=True)
    ]
    parts = [[0, 1]]
    for at in range(2, len(titles)):
        if sum(widths[each] for each in parts[-1]) + widths[at] > _ROOM:
            parts.append([0, 1])
        parts[-1].append(at)
    for number, part in enumerate(parts, 1):
        title = table.title if len(parts) == 1 else f"{table.title} ({number}/{len(parts)})"
        header = [_HEAD.wrap(titles[at], widths[at] - 2 * _PAD) for at in part]
        table_page = _TablePage(title, title, [widths[at] for at in part], [numeric[at] for at in part], header, [])
        top = _TOP - _height(header)
        for index in range(len(table.rows)):
            row = [_wrapped(texts[at][index], widths[at]) for at in part]
            if table_page.rows and top - _height(row) < _BOTTOM:
                checkpoint()
                yield table_page
                table_page, top = table_page._replace(bookmark=None, rows=[]), _TOP - _height(header)
            table_page.rows.append(row)
            top -= _height(row)
        yield table_page


def _width(title: str, cells: list[str], most: float) -> float:
    words = max(_HEAD.width(word) for word in _HEAD.printable(title).replace(" (", "(").split()) + 3
    widest = max(_measured(cell) for cell in set(cells))
    return max(words, _HEAD.width(title) / 2.4, min(widest, most)) + 2 * _PAD + 0.5


@lru_cache(maxsize=65536)
def _measured(text: str) -> float:
    return _CELL.width(_CELL.printable(text))


@lru_cache(maxsize=4096)
def _wrapped(text: str, width: float) -> list[str]:
    if text.isascii() and text.isprintable() and _measured(text) <= width - 2 * _PAD:
        return [" ".join(text.split())] if text else []
    return _CELL.wrap(text, width - 2 * _PAD, _MOST_LINES)


def _height(row: Lines) -> float:
    return max(1, *map(len, row)) * _CELL.leading + 3


def _draw(pen: Pen, table_page: _TablePage) -> None:
    heading, right, top = TextStyle(12, bold=True), _MARGIN + sum(table_page.widths), _TOP
    pen.text(_MARGIN, _TOP + 14, heading.printable(table_page.title), heading)
    pen.box((_MARGIN, top), (right, top - _height(table_page.header)), SHADE)
    pen.canvas.setFillGray(0)
    text, rules = pen.canvas.beginText(), []  # one text object for the page is far quicker than one for each cell
    for style, rows in (_HEAD, [table_page.header]), (_CELL, table_page.rows):
        text.setFont(style.font.fontName, style.size)
        measure = _measured if style is _CELL else style.width
        for row in rows:
            x = _MARGIN
            for lines, width, numeric in zip(row, table_page.widths, table_page.numeric, strict=True):
                for number, line in enumerate(lines, 1):
                    left = x + width - _PAD - measure(line) if numeric else x + _PAD
                    text.setTextOrigin(round(left, 1), round(top + 0.4 - number * style.leading, 1))
                    text.textLine(line)
                x += width
            top -= _height(row)
            rules.append((_MARGIN, top, right, top))
    pen.canvas.drawText(text)
    pen.canvas.setStrokeColor(RULE)
    pen.canvas.setLineWidth(0.3)
    pen.canvas.lines(rules)
