"""Carries the columns that a user added to Lineside's tables over to the next save."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import shapely

from lineside.formats.project_file.geopackage import GEOMETRY, Cells, geometries_from
from lineside.formats.project_file.schema import PROJECT_TABLE, StoredTable
from lineside.formats.project_file.sqlite_rows import column_types, quoted, read_batches


class AddedColumns(NamedTuple):
    """A user's columns in one table, with the rows as the earlier file has them."""

    table: StoredTable
    types: dict[str, str]
    own: list[str]  # the columns by which a row is known again
    rows: list[Cells]

    def write(self, draft: sqlite3.Connection) -> None:
        """Add the columns to the newly written table, and give each row the values that it had."""
        table, taken = quoted(self.table.name), {name.lower() for name in (*self.table.columns, *self.types)}
        settings = []
        for name, sql in self.types.items():
            free = name
            if name.lower() in map(str.lower, self.table.columns):  # a later Lineside has a column of that name
                while free.lower() in taken:
                    free += "_own"
            declared = sql if re.fullmatch(r"\w+( ?\(\d+(, ?\d+)?\))?", sql) else ""
            draft.execute(f"ALTER TABLE {table} ADD COLUMN {quoted(free)} {declared}")
            settings.append(f"{quoted(free)} = ?")
        pairs = _same_rows(self.rows, _rows(draft, self.table.name, self.own), self._keys())
        values = ([*(old[name] for name in self.types), new["fid"]] for old, new in pairs)
        draft.executemany(f"UPDATE {table} SET {', '.join(settings)} WHERE fid = ?", values)

    def _keys(self) -> list[list[str]]:
        """Sets of columns that tell a row, the surest first. An object that a GIS added has no id."""
        if self.table.name == PROJECT_TABLE:
            return [[]]
        if "id" in self.own:
            return [["id"], ["name"], []]
        if self.table.name == "tracks":
            return [["name"], ["line_pieces"]]
        own = [name for name in self.own if name != "by_hand"]
        all_but_one = [[name for name in own if name != changed] for changed in own if len(own) > 2]
        return [own, *([name] for name in (GEOMETRY, "name") if name in own), *all_but_one]


def added_columns(database: sqlite3.Connection, table: StoredTable, own: Sequence[str]) -> AddedColumns | None:
    """The columns of a table that Lineside did not write, if any. `own` are those that the file says it stored."""
    written = {"fid", *own, *table.shown_columns}
    types = {name: sql for name, sql in column_types(database, table.name).items() if name not in written}
    return AddedColumns(table, types, list(own), _rows(database, table.name, [*own, *types])) if types else None


def _rows(database: sqlite3.Connection, table: str, columns: Sequence[str]) -> list[Cells]:
    rows = []
    for batch in read_batches(database, table, columns):
        if GEOMETRY in batch:  # each program gives a shape its own header
            batch[GEOMETRY] = shapely.to_wkb(geometries_from(batch[GEOMETRY])).tolist()
        rows += [dict(zip(batch, cells, strict=True)) for cells in zip(*batch.values(), strict=True)]
    return rows


def _same_rows(old: list[Cells], new: list[Cells], keys: Sequence[Sequence[str]]) -> Iterator[tuple[Cells, Cells]]:
    """Yield each old row with the new one that it became.

    Rows that share a key pair up in order, if as many are left.
    """
    for number, key in enumerate(keys):
        groups: dict[tuple[object, ...], tuple[list[Cells], list[Cells]]] = defaultdict(lambda: ([], []))
        for side, rows in enumerate((old, new)):
            for row in rows:
                groups[tuple(row[name] for name in key)][side].append(row)
        old, new = [], []
        for cells, (before, after) in groups.items():
            if (number == 0 and before and after) or (len(before) == len(after) and cells != ("",)):
                yield from zip(before, after, strict=False)
            else:
                old += [row for row in before if row.get("id") is None]  # an id that is gone was deleted
                new += after
