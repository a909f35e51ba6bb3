"""Completes the rows that a GIS wrote, which leaves NULL in every cell that the user did not fill in."""

import dataclasses
import sqlite3
from collections.abc import Iterator, Mapping
from itertools import count

from lineside.formats.project_file.column_codecs import field_codec
from lineside.formats.project_file.geopackage import Cells
from lineside.formats.project_file.schema import PROJECT_TABLE, Batches, StoredTable
from lineside.formats.project_file.sqlite_rows import Columns, read_column
from lineside.formats.project_file.value_codecs import field_types
from lineside.model.kinds import KINDS


def with_nulls_filled(database: sqlite3.Connection, layout: Mapping[str, StoredTable], batches: Batches) -> Batches:
    """The batches with defaults in their empty cells, and with an id and a name for each added object."""
    free = _free_ids(database, layout)
    for name, batch in batches:
        if name in KINDS:
            ids = [next(free) if cell is None else cell for cell in batch["id"]]
            names = [
                cell or f"{KINDS[name].prefix}{identity}" for cell, identity in zip(batch["name"], ids, strict=True)
            ]
            batch |= {"id": ids, "name": names}
        yield name, _filled(batch, _defaults(layout[name]))


def _free_ids(database: sqlite3.Connection, layout: Mapping[str, StoredTable]) -> Iterator[int]:
    taken = [
        cell + 1 for name in KINDS.keys() & layout for cell in read_column(database, name, "id") if type(cell) is int
    ]
    yield from count(max(1, *taken, *read_column(database, PROJECT_TABLE, "next_id")))


def _filled(batch: Columns, defaults: Cells) -> Columns:
    return batch | {
        name: [default if cell is None else cell for cell in batch[name]]
        for name, default in defaults.items()
        if default is not None and None in batch.get(name, ())
    }


def _defaults(table: StoredTable) -> Cells:
    """Return the value that stands for NULL in each column.

    Only obstacles and objects are drawn in a GIS, so only they have any.
    """
    if table.name == "obstacles":
        cells: Cells = {"name": "", "by_hand": True}  # so that a new survey does not replace it
    elif table.name in KINDS:
        cells = {"track": "", "distance": 0.0, "end": 1e12}  # until `gis_places` has placed it
    else:
        return {}
    for field in dataclasses.fields(table.row_type):
        if field.name in field_types(table.row_type) and field.default is not dataclasses.MISSING:
            cells = field_codec(table.row_type, field.name).write(field.default) | cells
    return cells
