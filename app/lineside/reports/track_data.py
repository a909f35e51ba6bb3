"""Writes the track data tables as a workbook."""

import datetime
import io
import re
import textwrap
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from lineside.language import tr
from lineside.model.findings import Status
from lineside.reports import front_matter, vouching
from lineside.reports.tables import Cell, Column, Table, tables
from lineside.rules.report import Report
from lineside.writing import replacing

_A4 = 9
_WIDEST = 70  # characters; longer text wraps
_LINE = 15  # points
_FRONT_WIDTHS = 30, 90


def write_track_data(report: Report, path: Path, *, date: datetime.date | None = None) -> None:
    """The same report and date give the same bytes."""
    date = date or datetime.date.today()
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        title = tr("Track data: {project}", project=" ".join(report.project.name.split()))
        workbook.set_properties({"title": title, "created": datetime.datetime.combine(date, datetime.time())})
        writer = _Writer(workbook, title, f"{date.isoformat()}   {front_matter.verdict_line(report)}")
        writer.front(report, date)
        for table in tables(report):
            writer.table(table)
    with replacing(Path(path)) as draft:
        draft.write_bytes(content.getvalue())


class _Writer:
    def __init__(self, workbook: Any, title: str, footer: str) -> None:
        self._workbook, self._title, self._footer = workbook, title, footer
        self._text = self._format(num_format="@", text_wrap=True)

    def front(self, report: Report, date: datetime.date) -> None:
        sheet, project = self._sheet(tr("Front sheet")), report.project
        sheet.hide_gridlines(2)
        for column, width in enumerate(_FRONT_WIDTHS):
            sheet.set_column(column, column, width)
        label = self._format(num_format="@", text_wrap=True, bold=True)
        plain = self._format(text_wrap=True, align="left")
        alarm = self._format(text_wrap=True, bold=True, font_color="#b3261e")
        heading = self._format(bold=True, font_size=13, bottom=1)
        sections: dict[str, list[tuple[str, Cell]]] = {
            tr("Track data"): [
                (tr("Project"), project.name),
                (tr("Description"), project.description),
                (tr("Verdict"), front_matter.verdict(report)),
                *((tr("Warning"), text) for text in front_matter.warnings(report)),
                (tr("Use"), front_matter.notice()),
            ],
            tr("Findings"): [(status.label, report.counts[status]) for status in Status],
            tr("Basis"): [
                *front_matter.facts(report, date),
                (tr("Mileage"), tr("A label, not a length. Take lengths from the distances along the track.")),
                (tr("Empty cells"), tr("The value is unknown or does not apply. It is not 0.")),
            ],
            tr("Assumptions"): list(front_matter.assumptions(report)),
            tr("Overridden settings"): list(front_matter.overridden_settings(report)),
            tr("Sources (SHA-256)"): [(source.name, source.sha256) for source in project.sources],
            **{title: list(facts) for title, facts in vouching.sections(report).items()},
        }
        row = 0
        for title, facts in sections.items():
            sheet.write_string(row, 0, title, heading)
            sheet.write_blank(row, 1, None, heading)
            for name, value in facts or [(tr("None"), None)]:
                row += 1
                _write(sheet, row, 0, name, label)
                _write(sheet, row, 1, value, alarm if name == tr("Warning") else plain)
            row += 2

    def table(self, table: Table) -> None:
        sheet = self._sheet(table.title)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        sheet.freeze_panes(1, 1)
        sheet.hide_gridlines(0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        header = self._format(bold=True, text_wrap=True, bg_color="#e3e8ef", bottom=1)
        lines = 1
        for index, column in enumerate(table.columns):
            cells = [row[index] for row in table.rows]
            width = _width(column, cells)
            lines = max(lines, len(textwrap.wrap(column.title, width - 3)))
            sheet.set_column(index, index, width)
            sheet.write_string(0, index, column.title, header)
            number = self._format(num_format="0." + "0" * column.decimals if column.decimals else "General")
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, float) and column.decimals:
                    cell = round(cell, column.decimals) + 0.0
                _write(sheet, row, index, cell, self._text if isinstance(cell, str) else number)
        sheet.set_row(0, _LINE * lines + 2)

    def _sheet(self, name: str) -> Any:
        # A sheet's name is short, unique whatever its case, and free of a few characters.
        name = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ")
        taken = [sheet.name.lower() for sheet in self._workbook.worksheets()]
        sheet = self._workbook.add_worksheet(f"{name[:27]} {len(taken)}" if name.lower() in taken else name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4)
        # In a header & starts a code, and the whole may hold 255 characters.
        sheet.set_header("&L" + self._title[:110].replace("&", "&&") + "&R&A")
        sheet.set_footer(f"&L{self._footer}&R" + tr("Page {page} of {pages}", page="&P", pages="&N"))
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


def _width(column: Column, cells: list[Cell]) -> int:
    texts = (
        cell if isinstance(cell, str) else f"{cell:.{column.decimals or 1}f}" for cell in cells if cell is not None
    )
    # The header wraps, but its longest word must fit beside the filter button.
    least = max(*map(len, column.title.split()), len(column.title) // 2) + 4
    return min(max(least, max(map(len, texts), default=0) + 3), _WIDEST)
