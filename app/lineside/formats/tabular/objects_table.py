"""Writes objects as the table that a survey folder holds."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from lineside.atomic_files import atomic_write
from lineside.formats.survey.datasets.objects import COLUMNS, KEYS
from lineside.formats.tabular.record_cells import record_cells
from lineside.formats.tabular.tables import escape_formula
from lineside.model.kinds import Board, Extent, TrackObject
from lineside.model.project import Project


def object_rows(project: Project, items: Iterable[TrackObject]) -> list[list[str]]:
    """A row of column names, and a row for each object. Columns that no object fills are left out."""
    records = [_cells(project, item) for item in items]
    filled = {column: None for record in records for column, text in record.items() if text}
    columns = [column for column in {**COLUMNS, **filled} if column in filled or column in KEYS[:-1]]
    return [columns, *([record.get(column, "") for column in columns] for record in records)]


def objects_text(project: Project, items: Iterable[TrackObject], delimiter: str = "\t") -> str:
    """The rows as text that a spreadsheet takes, with no cell that it would run as a formula."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(escape_formula, row) for row in object_rows(project, items))
    return text.getvalue()


def write_objects(project: Project, path: Path, items: Iterable[TrackObject] | None = None) -> None:
    """Write some objects, or all."""
    text = objects_text(project, project.objects if items is None else items, ",")
    with atomic_write(path) as draft:
        # Without the byte order mark, Excel garbles æ, ø and å.
        draft.write_bytes(text.encode("utf-8-sig"))


def _cells(project: Project, item: TrackObject) -> dict[str, str]:
    cells = dict(item.attributes)
    cells.update(
        kind=item.kind.name, name=item.name, track=item.position.track, mileage=str(project.mileage(item.position))
    )
    if isinstance(item, Extent):
        cells["end"] = str(project.tracks[item.position.track].scale.label(item.end, back=True))
    for field in item.kind.fields:
        value = item.value(field.name)
        cells[field.name] = "" if value == field.unstated else field.text(value)
    return cells | record_cells(item) if isinstance(item, Board) else cells
