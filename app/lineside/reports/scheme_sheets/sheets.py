"""Prints a route's train control (HKT) scheme as PDF sheets.

A scheme is a matrix with a column for each interval of track, and a row for each interval that may be occupied. A cell
gives the speed or stop that its column's interval then sends to a train. Over the matrix stands the line data: what
lies along the railway there. Notes and a title block are at the foot.
"""

import datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from reportlab.lib.pagesizes import A3, A4, landscape

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import checkpoint
from lineside.reports import front_matter
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import ALARM, GREY, LEFT, SHADE, PageFormat, Pen, TextStyle
from lineside.reports.scheme_sheets import wording
from lineside.reports.scheme_sheets.line_data import LABELS, LineDataHeader, draw_fitted_text
from lineside.reports.tables.selection import fingerprint, issued_fingerprints
from lineside.rules.engine.report import Report
from lineside.rules.hooks.scheme import CellMessage, Scheme, SchemeCell, SchemeRow
from lineside.rules.site import Site

_PAPERS = {"A4": (PageFormat(*landscape(A4)), 18), "A3": (PageFormat(*landscape(A3)), 35)}  # and columns
# Sizes are in points.
_ROW_HEIGHT, _BANNER_HEIGHT, _TOP_MARGIN, _FOOT_HEIGHT, _TITLE_BLOCK_WIDTH, _NOTE_LINES = (
    10.0,
    18.0,
    48.0,
    118.0,
    290.0,
    7,
)
_NOTE = TextStyle(7)


class PrintedRow(NamedTuple):
    """A row of the matrix as it is printed. It stands for several if they are alike on the sheet."""

    label: str
    cells: tuple[SchemeCell | None, ...]


class _Page(NamedTuple):
    scheme: Scheme
    run: range  # the intervals that are its columns; empty on a sheet of notes
    pitch: float  # the width of a column
    lines: list[PrintedRow]
    notes: list[str]


def write_schemes(report: Report, path: Path, *, date: datetime.date, route: str = "", paper: str = "A4") -> None:
    """Write the scheme of every route, or of the one named, as a PDF."""
    if paper not in _PAPERS:
        raise InputError(tr("a scheme is not printed on {paper}. Give A4 or A3.", paper=paper))
    page_format, columns = _PAPERS[paper]
    sets = [_pages(scheme, report, page_format, columns) for scheme in _in_part(schemes_of(report, route), report)]
    title = tr("HKT scheme: {project}", project=report.project.name)
    document = PdfDocument(title, report, date, sum(map(len, sets)), page_format)
    for pages in sets:
        document.bookmark(pages[0].scheme.route.name, 0)
        for number, page in enumerate(pages, 1):
            _draw(document.pen, page)
            _title_block(document.pen, report, page.scheme, f"{number} / {len(pages)}")
            document.turn_page()
    document.save(path)


def scheme_fingerprint(scheme: Scheme) -> str:
    return fingerprint([repr(scheme)])


def _in_part(schemes: list[Scheme], report: Report) -> list[Scheme]:
    """Return the schemes whose routes touch the report's stretch, and that have changed if only those are wanted."""
    if (part := report.part) is None:
        return schemes
    known = issued_fingerprints(report)
    found = [each for each in schemes if part.meets(each.route.stretches) and scheme_fingerprint(each) not in known]
    if not found:
        raise InputError(tr("no scheme belongs to this part: {part}.", part=part.description))
    return found


def schemes_of(report: Report, wanted: str = "") -> list[Scheme]:
    """Return the scheme of every route, or of the one named."""
    if report.book.schemes is None:
        raise InputError(tr("rule book {book} has no schemes. Choose one that has.", book=report.book.name))
    site = Site(report.snapshot)
    routes = report.book.schemes.routes(site)
    if not routes:
        raise InputError(tr("There is no route to draw a scheme for. Place interval borders and a stop marker."))
    chosen = [route for route in routes if wanted in ("", route.name, route.name.replace("–", "-"), route.key)]
    if not chosen:
        known = "; ".join(route.name for route in routes)
        raise InputError(tr("there is no route '{name}'. Give one of: {known}.", name=wanted, known=known))
    schemes = []
    for number, route in enumerate(chosen):
        checkpoint(number, 2 * len(chosen))
        schemes.append(report.book.schemes.work_out(site, route))
    return schemes


def _pages(scheme: Scheme, report: Report, page_format: PageFormat, columns: int) -> list[_Page]:
    texts = [*wording.notes(scheme), *front_matter.warnings(report), front_matter.notice()]
    notes = [
        line for text in texts for line in _NOTE.wrap(text, page_format.right - LEFT - _TITLE_BLOCK_WIDTH - 10, most=40)
    ]
    more: list[str] = []
    if len(notes) > _NOTE_LINES:
        notes, more = [*notes[: _NOTE_LINES - 1], tr("All notes follow on the route’s last sheets.")], notes
    room = page_format.height - _TOP_MARGIN - _BANNER_HEIGHT - _FOOT_HEIGHT - 4
    pages = []
    runs, pitch = _columns(scheme, page_format, columns, 0.7 * room)
    for run, height in runs:
        lines, rows = printed_rows(scheme, run), max(int((room - height - _ROW_HEIGHT) / _ROW_HEIGHT), 1)
        pages += [_Page(scheme, run, pitch, lines[at : at + rows], notes) for at in range(0, len(lines) or 1, rows)]
    rows = int(room / _NOTE.leading)
    return pages + [_Page(scheme, range(0), pitch, [], more[at : at + rows]) for at in range(0, len(more), rows)]


def _columns(
    scheme: Scheme, page_format: PageFormat, columns: int, most: float
) -> tuple[list[tuple[range, float]], float]:
    """The columns of each sheet with the height of its line data, and their width.

    A short route gets wider columns. So does one whose line data would be higher than `most`.
    """
    count = len(scheme.intervals)
    pitch = (page_format.right - LEFT - LABELS) / min(columns, max(count, columns // 2))
    runs = [(run, _header(scheme, run, pitch, page_format).height) for run in column_runs(count, columns)]
    if columns >= 4 and any(height > most for _, height in runs):
        return _columns(scheme, page_format, columns // 2, most)
    return runs, pitch


def _header(scheme: Scheme, run: range, pitch: float, page_format: PageFormat) -> LineDataHeader:
    return LineDataHeader(scheme.line, scheme.intervals[run.start : run.stop], pitch, page_format.right)


def _draw(pen: Pen, page: _Page) -> None:
    top, scheme, pitch = pen.page_format.height - _TOP_MARGIN, page.scheme, page.pitch
    if banner := wording.banner(scheme):
        pen.box((LEFT, top), (pen.page_format.right, top - _BANNER_HEIGHT + 2), ALARM)
        pen.text(
            (LEFT + pen.page_format.right) / 2, top - _BANNER_HEIGHT / 2 + 1, banner, TextStyle(11, True, "paper"), 0.5
        )
        _watermark(pen, banner)
    top -= _BANNER_HEIGHT
    pen.lines(LEFT, _FOOT_HEIGHT - 2 if page.run else top, page.notes, _NOTE)
    if not page.run:
        return
    header = _header(scheme, page.run, pitch, pen.page_format)
    header.draw(pen, top)
    head, top = top, top - header.height - _ROW_HEIGHT
    if page.lines:
        pen.text(LEFT, top + _ROW_HEIGHT / 2, tr("Occupied interval"), TextStyle(6.5, colour=GREY))
    for number, line in enumerate(page.lines):
        y = top - number * _ROW_HEIGHT
        draw_fitted_text(pen, LEFT, y - _ROW_HEIGHT / 2, line.label, TextStyle(7, bold=True), LABELS - 4, 0)
        for column, cell in enumerate(line.cells):
            if cell:
                x, stop = LEFT + LABELS + column * pitch, cell.sends is CellMessage.STOP
                pen.box((x, y), (x + pitch, y - _ROW_HEIGHT), SHADE if stop else None, GREY, 0.4)
                if cell.sends is CellMessage.OCCUPIED:
                    _hatch(pen, x, y - _ROW_HEIGHT, pitch)
                style = TextStyle(7.5, stop, ALARM if cell.sends is CellMessage.UNKNOWN else "ink")
                pen.text(x + pitch / 2, y - _ROW_HEIGHT / 2, cell.text, style, 0.5)
    header.draw_boundaries(pen, head, top - len(page.lines) * _ROW_HEIGHT)


def _hatch(pen: Pen, x: float, y: float, width: float) -> None:
    """Hatch a cell, which marks the occupied interval."""
    for start in range(-int(_ROW_HEIGHT) + 1, int(width), 3):
        low, high = max(0, -start), min(_ROW_HEIGHT, width - start)
        pen.line([(x + start + low, y + low), (x + start + high, y + high)], width=0.5)


def _watermark(pen: Pen, text: str) -> None:
    """Draw a warning under the matrix, so that no cutting from the sheet goes without it."""
    pen.canvas.saveState()
    pen.canvas.translate(pen.page_format.width / 2, pen.page_format.height / 2)
    pen.canvas.rotate(20)
    draw_fitted_text(pen, 0, 0, text, TextStyle(90, True, "#f6d9d6"), 0.9 * pen.page_format.width)
    pen.canvas.restoreState()


def _title_block(pen: Pen, report: Report, scheme: Scheme, number: str) -> None:
    verdict = front_matter.verdict(report)
    stations = dict.fromkeys(each.name for each in scheme.line.stations if each.kind == "station")
    facts = [
        (tr("Route"), scheme.route.name),
        (tr("Direction"), wording.direction(scheme)),
        (tr("Line"), ", ".join(stations) or report.project.name),
        (tr("Rule book"), f"{tr(report.book.title)}, {report.book.edition}"),
        (tr("Braking table"), scheme.braking_table or tr("Not given")),
        (tr("Verdict"), "; ".join(filter(None, [verdict, wording.banner(scheme)]))),
        (tr("Sheet"), number),
    ]
    left = pen.page_format.right - _TITLE_BLOCK_WIDTH
    for row, (label, text) in enumerate(facts):
        top = _FOOT_HEIGHT - 2 - 10 * row
        pen.box((left, top), (pen.page_format.right, top - 10), None, "ink")
        draw_fitted_text(pen, left + 3, top - 5, label, TextStyle(6.5, colour=GREY), 52, 0)
        draw_fitted_text(pen, left + 58, top - 5, text, TextStyle(7.5, row == 0), _TITLE_BLOCK_WIDTH - 62, 0)


def row_label(scheme: Scheme, row: SchemeRow) -> str:
    return row.label if row.occupied is None else scheme.intervals[row.occupied].name


def column_runs(count: int, columns: int) -> list[range]:
    """Return the range of columns on each sheet. Each begins with the last column of the one before."""
    return [range(start, min(start + columns, count)) for start in range(0, max(count - 1, 1), columns - 1)]


def printed_rows(scheme: Scheme, run: range) -> list[PrintedRow]:
    def look(row: SchemeRow) -> object:
        texts = [cell and (cell.sends, cell.text) for cell in row.cells[run.start : run.stop]]
        return row.occupied is None and row.label, texts

    lines = []
    for _, alike in groupby(scheme.rows, look):
        first, *others = alike
        if any(cells := first.cells[run.start : run.stop]):
            lines.append(PrintedRow(" … ".join(row_label(scheme, row) for row in [first, *others[-1:]]), cells))
    return lines
