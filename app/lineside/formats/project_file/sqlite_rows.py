"""Moves rows into and out of SQLite, a batch at a time."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import PurePath
from types import NoneType
from typing import Any

import numpy as np

from lineside.formats.network_hosts import plain_path

Columns = dict[str, Sequence[Any]]  # a table or some of its rows, column by column

BATCH = 2048  # rows that are handled at a time, so that a large table is never in memory twice
_PARAMETERS = 999  # that any SQLite takes in one statement
_KEPT: dict[str, type] = {"TEXT": str, "REAL": float, "INTEGER": int, "BOOLEAN": int}  # what a column does not convert


def file_address(path: PurePath, mode: str) -> str:
    """Return the URI by which SQLite opens an absolute path. `mode` is `ro` or `rw`."""
    address = type(path)(plain_path(str(path))).as_uri().removeprefix("file://")
    # SQLite refuses a host in a URI, but takes a Windows share as a path that starts with two slashes.
    return f"file://{'' if address[0] == '/' else '//'}{address}?mode={mode}"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def insert(database: sqlite3.Connection, name: str, columns: Mapping[str, str], batch: Columns, first: int) -> Columns:
    """Adds rows with `fid` from `first` on, and gives them as a reader will find them.

    Reading costs more than writing, so they are read back only if SQLite may have converted a cell.
    """
    fids = range(first, first + max(map(len, batch.values())))
    stored: Columns = {"fid": list(fids)}
    bound: Columns = {"fid": fids}
    exact = True
    for column, sql in columns.items():
        cells, types = batch[column], set(map(type, batch[column]))
        if types == {bool}:
            cells, types = list(map(int, cells)), {int}
        stored[column] = cells
        if types != {NoneType}:  # Python is slow to bind None, flags and bytes
            bound[column] = list(map(bytearray, cells)) if types == {bytes} else cells
            exact = exact and _is_kept(cells, types, sql)
    _execute(database, name, bound)
    return stored if exact else next(read_batches(database, name, list(columns), first))


def _is_kept(cells: Sequence[Any], types: set[type], sql: str) -> bool:
    if not types <= {NoneType, bytes, _KEPT.get(sql, bytes)}:
        return False
    if float not in types:
        return True
    # NaN becomes NULL, and -0.0 may lose its sign.
    numbers = np.array(cells if len(types) == 1 else [cell for cell in cells if type(cell) is float])
    return not (np.isnan(numbers).any() or np.signbit(numbers[numbers == 0]).any())


def _execute(database: sqlite3.Connection, name: str, bound: Columns) -> None:
    """Many rows to a statement, since each statement also updates the table's count of ids."""
    flat = list(chain.from_iterable(zip(*bound.values(), strict=True)))
    head, row = f"INSERT INTO {quoted(name)} ({', '.join(map(quoted, bound))})", f"({', '.join('?' * len(bound))})"
    step = _PARAMETERS // len(bound) * len(bound)
    for start in range(0, len(flat), step):
        cells = flat[start : start + step]
        database.execute(f"{head} VALUES {', '.join([row] * (len(cells) // len(bound)))}", cells)


def read_batches(
    database: sqlite3.Connection, name: str, columns: Sequence[str], first: int | None = None
) -> Iterator[Columns]:
    """Yield some columns of a table in batches, with `fid` and in its order."""
    # Qualified, since SQLite takes the quoted name of a missing column for a string.
    names, where = ["fid", *columns], "" if first is None else f"WHERE fid >= {first:d}"
    selected = ", ".join(f"t.{quoted(column)}" for column in names)
    cursor = database.execute(f"SELECT {selected} FROM {quoted(name)} t {where} ORDER BY fid")
    while rows := cursor.fetchmany(BATCH):
        yield dict(zip(names, zip(*rows, strict=True), strict=True))


def column_types(database: sqlite3.Connection, name: str) -> dict[str, str]:
    """The columns of a table, with their declared types."""
    return dict(database.execute("SELECT name, type FROM pragma_table_info(?)", (name,)))


def read_column(database: sqlite3.Connection, name: str, column: str) -> list[Any]:
    return [cell for batch in read_batches(database, name, [column]) for cell in batch[column]]
