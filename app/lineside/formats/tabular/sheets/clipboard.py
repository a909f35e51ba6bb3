"""Copies and pastes a sheet's cells as the tab-separated text that spreadsheets use."""

import csv
import io
from collections.abc import Iterable, Sequence

from lineside.errors import InputError
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.delimited import table_from_text
from lineside.formats.tabular.headings import standard_columns
from lineside.formats.tabular.sheets.sheet import EditableSheet, K
from lineside.formats.tabular.tables import TextRow, clean_cell, column_name, escape_formula
from lineside.language import tr
from lineside.model.project import Project


def grid_text(rows: Iterable[Iterable[str]]) -> str:
    """Return rows as tab-separated text, with no cell that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\r\n").writerows(map(escape_formula, row) for row in rows)
    return text.getvalue()


def grid_of(text: str) -> list[list[str]]:
    """Return pasted text as rows of cells."""
    if not text:
        raise InputError(tr("there is no text to paste. Copy some cells first."))
    try:
        rows = [
            list(map(clean_cell, row)) or [""] for row in csv.reader(io.StringIO(text, ""), delimiter="\t", strict=True)
        ]
    except csv.Error as error:
        place = tr("the pasted text")
        raise InputError(tr("{place}: its double quotes do not pair up. Correct them.", place=place)) from error
    return [[cell[1:] if cell and escape_formula(cell[1:]) == cell else cell for cell in row] for row in rows]


def pasted(sheet: EditableSheet[K], project: Project, text: str, keys: Sequence[K], columns: Sequence[str]) -> Project:
    """Return the project with text pasted into a sheet.

    Rows under column names update their like, or are added. Bare cells go into `keys` and `columns`, in order.
    """
    grid = grid_of(text)
    if has_heading(sheet, grid):
        return _with_rows(sheet, project, text)
    changes: list[tuple[K | None, TextRow]] = []
    derived = {column.name for column in sheet.columns if column.derived}
    for number, cells in enumerate(grid):
        place = tr("{file}, row {row}", file=tr("the pasted text"), row=number + 1)
        if any(cells[len(columns) :]):
            raise InputError(tr("{place}: it reaches past the last column. Paste further left.", place=place))
        stated = {name: cell for name, cell in zip(columns, cells, strict=False) if name not in derived}
        if number < len(keys):
            changes.append((keys[number], TextRow(place, stated)))
        elif any(cells):
            changes.append((None, TextRow(place, stated)))
    return sheet.changed(project, changes)


def has_heading(sheet: EditableSheet[K], grid: list[list[str]]) -> bool:
    return len({column.name for column in sheet.columns}.intersection(map(column_name, grid[0]))) > 1


def _with_rows(sheet: EditableSheet[K], project: Project, text: str) -> Project:
    known, context = {column.name: column.unit for column in sheet.columns}, ImportContext()
    table = standard_columns(table_from_text(text, tr("the pasted text")), known, context)
    table.require(*sheet.identity)
    if warnings := [remark for remark in context.remarks if remark.warning]:
        # a misspelt column would otherwise seem to have been pasted
        raise InputError(warnings[0].message)
    if not sheet.keeps_other_columns and (unknown := [name for name in table.columns if name not in known]):
        raise InputError(tr("the table has no column '{name}'. Leave it out, or rename it.", name=unknown[0]))
    derived = {column.name for column in sheet.columns if column.derived}
    rows = [
        TextRow(row.place, {name: cell for name, cell in row.cells.items() if name not in derived}) for row in table
    ]
    return sheet.changed(project, list(zip(sheet.matches(project, rows), rows, strict=True)))
