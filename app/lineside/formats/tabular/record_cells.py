"""A board's records from site as cells of an objects table, in the JSON that the project file holds."""

from functools import cache
from typing import Any

from lineside.errors import InputError, located
from lineside.formats.project_file.column_codecs import ColumnCodec, field_codec
from lineside.formats.tabular.tables import TextRow
from lineside.language import tr
from lineside.model.kinds import RECORDS, Board


@cache
def _codec(name: str) -> ColumnCodec:
    return field_codec(Board, name)


def record_cells(board: Board) -> dict[str, str]:
    return {name: _codec(name).write(records)[name] for name in RECORDS if (records := getattr(board, name))}


def records_in(row: TextRow) -> dict[str, Any]:
    records = {}
    for name in filter(row.text, RECORDS):
        with located(name):
            try:
                records[name] = _codec(name).read({name: row.text(name)})
            except ValueError as error:
                message = tr("this is not a record as Lineside writes it. Export it again, or empty the cell.")
                raise InputError(message) from error
    return records
