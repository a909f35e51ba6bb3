"""Writes the track data tables as a workbook."""

import datetime
import io
import math
import re
import textwrap
from collections import Counter
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Status
from lineside.progress import checkpoint
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable, plain_columns
from lineside.reports.track_data.contents import TrackData

MOST_PASSES = 5000
_A4 = 9
_WIDEST = 70  # characters; longer text wraps
_PAGE = 200  # characters across a printed page, at a scale that is still legible
_MOST_ROWS = 1_048_575
_LINE = 15  # points
_FRONT_WIDTHS = 30, 90
_LOGO = 160, 64  # pixels at most

_Listed = tuple[str, Any, int | None]  # a title, its sheet, and its number of rows


def workbook_bytes(data: TrackData) -> bytes:
    data, content = abridged(data), io.BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"title": data.title, "created": datetime.datetime.combine(data.date, datetime.time())})
    writer = _Writer(workbook, data.title, data.footer)
    index = None if data.index_head is None else writer.sheet(tr("Index"))
    sheets: list[_Listed] = [(tr("Front sheet"), writer.front(data), None)]
    for number, table in enumerate(data.tables):
        checkpoint(number, len(data.tables))
        if table.rows or index is None:
            sheets.append((table.title, writer.table(table), len(table.rows)))
    if index is not None:
        writer.index(index, data, sheets)
    insert_logo(workbook.worksheets()[0], 2, data.logo)
    workbook.close()
    return content.getvalue()


def insert_logo(sheet: Any, column: int, logo: bytes) -> None:
    """Put a project's logo, if it has one, at the top of a sheet's column."""
    if not logo:
        return
    from lineside.reports.pdf.title_block import logo_image

    if image := logo_image(logo):
        scale = min(_LOGO[0] / image.width, _LOGO[1] / image.height)
        options = {"image_data": io.BytesIO(logo), "x_scale": scale, "y_scale": scale, "x_offset": 8, "y_offset": 4}
        sheet.insert_image(0, column, "logo.png", options | {"description": tr("Logo")})


class _Writer:
    def __init__(self, workbook: Any, title: str, footer: str) -> None:
        self._workbook, self._title, self._footer = workbook, title, footer
        self._text = self._format(num_format="@", text_wrap=True)

    def index(self, sheet: Any, data: TrackData, listed: list[_Listed]) -> None:
        """Fill the first sheet: the verdict and the title block, a link to each sheet, and the empty tables."""
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 1, 60)
        label, plain = self._format(bold=True), self._format(text_wrap=True, align="left")
        heading, link = self._format(bold=True, bottom=1), self._format(font_color="#0b57d0", underline=1)
        _write(sheet, 0, 0, data.title, self._format(bold=True, font_size=13))
        row = 1
        for name, value in data.index_head or ():
            row += 1
            _write(sheet, row, 0, name, label)
            _write(sheet, row, 1, value, plain)
        row += 2
        sheet.write_row(row, 0, [tr("Sheet"), tr("Rows")], heading)
        for title, target, count in listed:
            row += 1
            sheet.write_url(row, 0, f"internal:{quote_sheetname(target.name)}!A1", link, title)
            _write(sheet, row, 1, count, plain)
        if empty := [table.title for table in data.tables if not table.rows]:
            _write(sheet, row + 2, 0, tr("Empty, and left out"), label)
            _write(sheet, row + 2, 1, ", ".join(empty), plain)

    def front(self, data: TrackData) -> Any:
        sheet = self.sheet(tr("Front sheet"))
        sheet.hide_gridlines(2)
        for column, width in enumerate(_FRONT_WIDTHS):
            sheet.set_column(column, column, width)
        label = self._format(num_format="@", text_wrap=True, bold=True)
        plain = self._format(text_wrap=True, align="left")
        alarm = self._format(text_wrap=True, bold=True, font_color="#b3261e")
        heading = self._format(bold=True, font_size=13, bottom=1)
        row = 0
        for title, facts in data.front.items():
            sheet.write_string(row, 0, title, heading)
            sheet.write_blank(row, 1, None, heading)
            for name, value in facts or [(tr("None"), None)]:
                row += 1
                _write(sheet, row, 0, name, label)
                _write(sheet, row, 1, value, alarm if name == tr("Warning") else plain)
            row += 2
        return sheet

    def table(self, table: ReportTable) -> Any:
        if len(table.rows) > _MOST_ROWS:
            raise InputError(tr("{table} has more rows than a workbook holds. Export it as CSV.", table=table.title))
        sheet = self.sheet(table.title)
        sheet.repeat_columns(0)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        sheet.freeze_panes(1, 1)
        sheet.hide_gridlines(0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        header = self._format(bold=True, text_wrap=True, bg_color="#e3e8ef", bottom=1)
        lines, widths = 1, []
        for index, column in enumerate(table.columns):
            cells = [row[index] for row in table.rows]
            widths.append(width := _width(column, cells))
            lines = max(lines, len(textwrap.wrap(column.title, width - 3)))
            sheet.set_column(index, index, width)
            sheet.write_string(0, index, column.title, header)
            number = self._format(num_format="0." + "0" * column.decimals if column.decimals else "General")
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str):
                    _write(sheet, row, index, cell, self._text)
                elif cell is not None:
                    sheet.write_number(row, index, round(cell, column.decimals or 6) + 0, number)
        sheet.set_row(0, _LINE * lines + 2)
        sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE), 0)
        return sheet

    def sheet(self, name: str) -> Any:
        # A sheet's name is short, unique whatever its case, and free of a few characters.
        name = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ")
        taken = [sheet.name.lower() for sheet in self._workbook.worksheets()]
        sheet = self._workbook.add_worksheet(f"{name[:27]} {len(taken)}" if name.lower() in taken else name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4)
        # In a header & starts a code, and the whole may hold 255 characters.
        sheet.set_header("&L" + self._title[:110].replace("&", "&&") + "&R&A")
        page = tr("Page {page} of {pages}", page="&P", pages="&N")
        sheet.set_footer(f"&L{self._footer[:110].replace('&', '&&')}&R{page}")
        return sheet

    def _format(self, **properties: object) -> Any:
        return self._workbook.add_format({"valign": "top", **properties})


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if not isinstance(cell, str):
        if cell is not None:
            sheet.write_number(row, column, cell, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], style)
    elif cell:
        sheet.write_string(row, column, cell, style)


def _width(column: ReportColumn, cells: list[Cell]) -> int:
    texts = map(column.text, set(cells))
    # The header wraps, but its longest word must fit beside the filter button.
    least = max(*map(len, column.title.split()), len(column.title) // 2) + 4
    return min(max(least, max(map(len, texts), default=0) + 3), _WIDEST)


def abridged(data: TrackData) -> TrackData:
    """Return the data with its passing findings counted by rule and not listed, if there are very many.

    On a long line, listing them takes longer than all the other sheets.
    """
    findings = next((table for table in data.tables if table.name == "findings"), None)
    if findings is None:
        return data
    passed = Status.PASS.label
    listed = findings._replace(rows=[row for row in findings.rows if row[0] != passed])
    if len(findings.rows) - len(listed.rows) <= MOST_PASSES:
        return data
    note = tr(
        "More than {count} findings pass, so they are counted by rule and not listed. "
        "The track data as CSV lists every finding.",
        count=MOST_PASSES,
    )
    front = {**data.front, tr("Findings"): [*data.front.get(tr("Findings"), []), (tr("Remarks"), note)]}
    tables = [listed if table is findings else table for table in data.tables]
    return data._replace(front=front, tables=[*tables, _by_rule(findings)])


def _by_rule(findings: ReportTable) -> ReportTable:
    counts = Counter((rule, status) for status, rule, *_ in findings.rows)
    labels = [status.label for status in Status]
    rules = sorted({str(rule) for rule, _ in counts})
    rows: list[list[Cell]] = [[rule, *(counts[rule, label] for label in labels)] for rule in rules]
    return ReportTable(tr("Findings by rule"), plain_columns(tr("Rule"), *labels), rows, "findings_by_rule")
