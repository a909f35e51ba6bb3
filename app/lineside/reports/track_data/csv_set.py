"""The track data as CSV: the front sheet in the named file, and a file for each table beside it."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from lineside.language import tr
from lineside.progress import checkpoint
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable, plain_columns
from lineside.reports.track_data.contents import Facts, TrackData

# A spreadsheet set up for Danish or Norwegian starts a new cell at a semicolon.
_FORMULA = re.compile(r"^(?=[\t\r]|\s*[=+@-])|(?<=[;\t\r\n])(?=[=+@-])")


def beside(path: Path, name: str) -> Path:
    return path.with_name(f"{path.stem}-{name}{path.suffix}")


def csv_files(data: TrackData, path: Path) -> dict[Path, bytes]:
    """Return the bytes of each file by path.

    The front sheet comes last, so it never lists tables that are not yet there.
    """
    files = {beside(path, table.name): csv_bytes(table) for table in data.tables}
    front: dict[str, Facts] = {
        **data.front,
        tr("Files"): [(table.title, beside(path, table.name).name) for table in data.tables],
    }
    rows: list[list[Cell]] = [
        [title, *fact] for title, facts in front.items() for fact in facts or [(tr("None"), None)]
    ]
    return {
        **files,
        path: csv_bytes(ReportTable(data.title, plain_columns(tr("Section"), tr("Name"), tr("Value")), rows)),
    }


def csv_bytes(table: ReportTable) -> bytes:
    checkpoint()
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerow(_guarded(table.columns, table.headers))
    writer.writerows(_guarded(table.columns, row) for row in table.rows)
    return content.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads æ, ø and å


def _guarded(columns: list[ReportColumn], row: Iterable[Cell]) -> list[str]:
    cells = zip(columns, row, strict=True)
    return [_FORMULA.sub("'", cell) if isinstance(cell, str) else column.text(cell) for column, cell in cells]
