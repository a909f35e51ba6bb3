"""The track data as a PDF: the front sheet upright, and the tables across the page."""

from collections.abc import Iterator
from functools import lru_cache
from io import BytesIO
from typing import NamedTuple

from reportlab.lib.pagesizes import A4

from lineside import __version__
from lineside.language import local_number, tr
from lineside.model.findings import Status
from lineside.model.mileage import with_local_mark
from lineside.progress import checkpoint
from lineside.reports import front_matter
from lineside.reports.pdf.pen import GREY, RULE, SHADE, Pen, TextStyle
from lineside.reports.pdf.text_blocks import Block, fact_block, paginate, section, text_block, verdict_block
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable
from lineside.reports.track_data.contents import Facts, TrackData
from lineside.rules.engine.report import Report

_ACROSS = A4[1], A4[0]
_MARGIN, _PAD = 36.0, 3.0
_ROOM, _TOP, _BOTTOM = _ACROSS[0] - 2 * _MARGIN, _ACROSS[1] - 74, 54.0
_CELL, _HEAD, _EDGE = TextStyle(7), TextStyle(7, bold=True), TextStyle(8, colour=GREY)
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


def pdf_bytes(data: TrackData, report: Report) -> bytes:
    front = paginate(_front(data, report))
    table_pages = [table_page for table in data.tables for table_page in _table_pages(_printed(table))]
    content, total = BytesIO(), len(front) + len(table_pages)
    pen = Pen(content)
    canvas = pen.canvas
    canvas.setTitle(data.title)
    canvas.setAuthor("")
    canvas.setSubject(front_matter.verdict_line(report))
    canvas.setCreator(f"Lineside {__version__}")
    canvas.setDateFormatter(lambda *_: f"D:{data.date:%Y%m%d}000000Z")
    canvas.showOutline()
    _bookmark(pen, tr("Front sheet"))
    for page in front:
        for block, top in page:
            block.draw(pen, top)
        _finish_page(pen, data, A4, total)
    canvas.setPageSize(_ACROSS)
    for table_page in table_pages:
        if table_page.bookmark:
            _bookmark(pen, table_page.bookmark)
        _draw(pen, table_page)
        _finish_page(pen, data, _ACROSS, total)
    canvas.save()
    return content.getvalue()


def _front(data: TrackData, report: Report) -> Iterator[Block]:
    yield text_block(data.title, TextStyle(18, bold=True), 3)
    yield verdict_block(report)
    note = tr("Empty tables and columns, and findings that pass, are not printed. The CSV files have them.")
    yield text_block(note, TextStyle(9))
    boxed = {front_matter.verdict(report), *front_matter.warnings(report)}
    counts: Facts = [(table.title, len(table.rows)) for table in data.tables]
    for title, facts in {**data.front, tr("Rows in each table"): counts}.items():
        if title != tr("Findings"):
            shown = [
                fact_block(label, _cell_text(ReportColumn(""), value)) for label, value in facts if value not in boxed
            ]
            yield from section(title, shown)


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


def _bookmark(pen: Pen, title: str) -> None:
    key = str(pen.canvas.getPageNumber())
    pen.canvas.bookmarkPage(key)
    pen.canvas.addOutlineEntry(title, key, 0)


def _finish_page(pen: Pen, data: TrackData, size: tuple[float, float], total: int) -> None:
    number, right, top = pen.canvas.getPageNumber(), size[0] - _MARGIN, size[1] - 36
    checkpoint(number, total)
    for y, text, style in (top, data.title, _EDGE), (36, data.footer, TextStyle(8, bold=True)):
        for line in style.wrap(text, right - _MARGIN - 90, most=1):
            pen.text(_MARGIN, y, line, style)
    for y in top - 8, 46:
        pen.line([(_MARGIN, y), (right, y)], RULE)
    pen.text(right, 36, tr("Page {page} of {pages}", page=number, pages=total), _EDGE, align=1)
    pen.canvas.showPage()
