"""Turns the model's values into table cells and back, by their type annotations.

A new field of a stored class needs no code here, unless its type is of a new sort. Reading checks every type,
since other programs can write to the file.
"""

import dataclasses
import json
import math
import zlib
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import repeat
from operator import attrgetter, is_
from types import NoneType
from typing import Any

import shapely

from lineside.formats.project_file.geopackage import GEOMETRY, Cells, geometries_from
from lineside.formats.project_file.sqlite_rows import Columns
from lineside.formats.project_file.value_codecs import (
    field_types,
    is_a,
    packed,
    reader_for,
    to_plain,
    union_members,
    unpacked,
)
from lineside.geometry.arrays import Floats
from lineside.model.records.revisions import DesignSnapshot, IssuedDocuments
from lineside.model.values import unchecked_instances

_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_SQL: dict[Any, str] = {str: "TEXT", float: "REAL", int: "INTEGER", bool: "BOOLEAN", bytes: "BLOB"}
_UNPREFIXED = {"position", "stretch"}  # so that the column is `track`, not `position_track`


@dataclass(frozen=True)
class ColumnCodec:
    """Converts values of one type to table cells and back.

    It works on whole columns, since most cells then need no more than a look at their type.
    """

    columns: Mapping[str, str]  # with their SQL types
    write_all: Callable[[Sequence[Any]], Columns]
    read_all: Callable[[Columns, int], Sequence[Any]]  # is also told the number of rows

    def write(self, value: Any) -> Cells:
        return {name: cells[0] for name, cells in self.write_all([value]).items()}

    def read(self, cells: Cells) -> Any:
        return self.read_all({name: [cell] for name, cell in cells.items()}, 1)[0]


def record_codec(cls: Any, prefix: str = "", without: Collection[str] = ()) -> ColumnCodec:
    """Return the codec that stores a dataclass as one row. A field that the file has no columns for takes its default.

    The fields in `without` are stored elsewhere: reading takes their finished values from the cells.
    """
    parts = {name: _codec(prefix + name, hint) for name, hint in field_types(cls).items() if name not in without}
    columns = {name: sql for part in parts.values() for name, sql in part.columns.items()}
    if len(columns) != sum(len(part.columns) for part in parts.values()):
        raise TypeError(f"two fields of {cls.__name__} share a column")

    def write(values: Sequence[Any]) -> Columns:
        written = (part.write_all(list(map(attrgetter(name), values))) for name, part in parts.items())
        return {key: cells for each in written for key, cells in each.items()}

    def read(table: Columns, count: int) -> list[Any]:
        stated = {name: part.read_all(table, count) for name, part in parts.items() if table.keys() & part.columns}
        stated |= {name: table[name] for name in without if name in table}
        return _instances(cls, stated, count)

    return ColumnCodec(columns, write, read)


def _instances(cls: Any, fields: Columns, count: int) -> list[Any]:
    """Return an instance for each row, as the constructor would make it, with all its checks."""

    def made(row: int) -> Any:
        return cls(**{name: values[row] for name, values in fields.items()})

    if count < 2 or fields.keys() != {item.name for item in dataclasses.fields(cls)}:
        return list(map(made, range(count)))
    made(0)  # Python learns from the first instance how to keep the others' attributes without a dict each
    items = unchecked_instances(cls, fields, count)
    if hasattr(cls, "__post_init__"):
        deque(map(cls.__post_init__, items), 0)
    return items


def field_codec(cls: Any, name: str) -> ColumnCodec:
    """Return the codec for one field of a dataclass."""
    return _codec(name, field_types(cls)[name])


def _codec(name: str, hint: Any) -> ColumnCodec:
    stated = [option for option in union_members(hint) if option is not NoneType]
    if len(stated) == 1 and stated[0] != hint:
        return _optional(_codec(name, stated[0]))
    if hint == Floats:
        return _column(name, "BLOB", packed, unpacked)
    if hint is shapely.Geometry:
        return ColumnCodec({GEOMETRY: "GEOMETRY"}, lambda shapes: {GEOMETRY: shapes}, _geometries)
    if hint in (DesignSnapshot, IssuedDocuments):
        return _column(
            name,
            "BLOB",
            lambda value: zlib.compress(json.dumps(to_plain(value), allow_nan=False).encode()),
            lambda cell: reader_for(hint)(json.loads(zlib.decompress(cell))),
        )
    if dataclasses.is_dataclass(hint):
        return record_codec(hint, "" if name in _UNPREFIXED else f"{name}_")
    typed = reader_for(hint)
    if hint is bool:
        return _column(name, _SQL[bool], to_plain, lambda cell: bool(cell) if cell in (0, 1) else typed(cell), hint)
    if hint in _SQL or is_a(hint, Enum):
        return _column(name, _SQL.get(hint, "TEXT"), to_plain, typed, hint)
    return _column(name, "TEXT", lambda value: _json(to_plain(value)), lambda cell: typed(json.loads(cell)))


def _column(
    name: str, sql: str, write: Callable[[Any], Any], read: Callable[[Any], Any], hint: Any = None
) -> ColumnCodec:
    def as_they_are(cells: Collection[Any], types: set[type]) -> bool:
        return hint in _SQL and types <= {hint} and (hint is not float or all(map(math.isfinite, cells)))

    def checked(cell: Any) -> Any:
        try:
            return read(cell)
        except (TypeError, ValueError, zlib.error) as error:
            raise _refused(name, cell) from error

    def write_all(values: Sequence[Any]) -> Columns:
        if values and all(map(is_, values, repeat(values[0]))):
            return {name: [write(values[0])] * len(values)}
        if as_they_are(values, set(map(type, values))):
            return {name: values}
        keys = list(map(id, values))
        written = {key: write(value) for key, value in dict(zip(keys, values, strict=True)).items()}
        return {name: list(map(written.__getitem__, keys))}

    def read_all(table: Columns, _count: int) -> Sequence[Any]:
        cells = table[name]
        types = set(map(type, cells))
        if len(types) > 1:  # 1 equals 1.0, so neither may stand for the other
            return list(map(checked, cells))
        # A cell that repeats is read once, and its rows share the value.
        if cells and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
            return [checked(cells[0])] * len(cells)
        known = dict(zip(cells, cells, strict=True))
        if not as_they_are(known, types):
            known = {cell: checked(cell) for cell in known}
        return list(known.values() if len(known) == len(cells) else map(known.__getitem__, cells))

    return ColumnCodec({name: sql}, write_all, read_all)


def _geometries(table: Columns, _count: int) -> Sequence[Any]:
    shapes = geometries_from(table[GEOMETRY])
    for shape, cell in zip(shapes, table[GEOMETRY], strict=True):
        if shape is None:
            raise _refused(GEOMETRY, cell)
    return shapes


def _refused(name: str, cell: Any) -> ValueError:
    return ValueError(f"{name} = {cell!r:.40}")


def _optional(codec: ColumnCodec) -> ColumnCodec:
    def stated_rows(columns: Collection[Sequence[Any]], count: int) -> Sequence[int]:
        """Return the rows with a value in any of the columns. Mostly that is all of them, or none."""
        if all(all(map(is_, cells, repeat(None))) for cells in columns):
            return ()
        if any(NoneType not in set(map(type, cells)) for cells in columns):
            return range(count)
        return sorted({row for cells in columns for row, cell in enumerate(cells) if cell is not None})

    def picked(cells: Sequence[Any], rows: Sequence[int]) -> Sequence[Any]:
        return cells if len(rows) == len(cells) else [cells[row] for row in rows]

    def spread(stated: Sequence[Any], rows: Sequence[int], count: int) -> Sequence[Any]:
        if len(rows) == count:
            return stated
        column = [None] * count
        for row, each in zip(rows, stated, strict=True):
            column[row] = each
        return column

    def write(values: Sequence[Any]) -> Columns:
        rows = stated_rows([values], len(values))
        return {name: spread(cells, rows, len(values)) for name, cells in codec.write_all(picked(values, rows)).items()}

    def read(table: Columns, count: int) -> Sequence[Any]:
        own = {name: table[name] for name in codec.columns if name in table}
        rows = stated_rows(own.values(), count)
        stated = {name: picked(cells, rows) for name, cells in own.items()}
        return spread(codec.read_all(stated, len(rows)) if rows else [], rows, count)

    return ColumnCodec(codec.columns, write, read)
