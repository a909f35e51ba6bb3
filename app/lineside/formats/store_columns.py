"""Turns the model's values into table cells and back, by their type annotations.

A new field of a stored class needs no code here, unless its type is of a new sort. Reading checks every type,
since other programs can write to the file.
"""

import base64
import dataclasses
import json
import math
import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
import shapely

from lineside.formats.store_geopackage import GEOMETRY, Cells, Columns, geometries_from
from lineside.geometry.arrays import Floats, frozen
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.outside import LOADED
from lineside.model.revisions import Design

_SQL: dict[Any, str] = {str: "TEXT", float: "REAL", int: "INTEGER", bool: "BOOLEAN", bytes: "BLOB"}
_UNPREFIXED = {"position", "stretch"}  # so that the column is `track`, not `position_track`


@dataclass(frozen=True)
class Codec:
    """It works on whole columns, since most cells then need no more than a look at their type."""

    columns: Mapping[str, str]  # with their SQL types
    write_all: Callable[[Sequence[Any]], Columns]
    read_all: Callable[[Columns, int], Sequence[Any]]  # is also told the number of rows

    def write(self, value: Any) -> Cells:
        return {name: cells[0] for name, cells in self.write_all([value]).items()}

    def read(self, cells: Cells) -> Any:
        return self.read_all({name: [cell] for name, cell in cells.items()}, 1)[0]


def record(cls: Any, prefix: str = "", without: Collection[str] = ()) -> Codec:
    """A dataclass as one row. A field that the file has no columns for takes its default.

    The fields in `without` are stored elsewhere: reading takes their finished values from the cells.
    """
    parts = {name: _codec(prefix + name, hint) for name, hint in hints(cls).items() if name not in without}
    columns = {name: sql for part in parts.values() for name, sql in part.columns.items()}
    if len(columns) != sum(len(part.columns) for part in parts.values()):
        raise TypeError(f"two fields of {cls.__name__} share a column")

    def write(values: Sequence[Any]) -> Columns:
        written = (part.write_all([getattr(value, name) for value in values]) for name, part in parts.items())
        return {key: cells for each in written for key, cells in each.items()}

    def read(table: Columns, count: int) -> list[Any]:
        stated = {name: part.read_all(table, count) for name, part in parts.items() if table.keys() & part.columns}
        stated |= {name: table[name] for name in without if name in table}
        rows = zip(*stated.values(), strict=True) if stated else [()] * count
        return [cls(**dict(zip(stated, row, strict=False))) for row in rows]

    return Codec(columns, write, read)


def column_of(cls: Any, name: str) -> Codec:
    """One field of a dataclass."""
    return _codec(name, hints(cls)[name])


@cache
def hints(cls: Any) -> dict[str, Any]:
    """The types of what a dataclass or a named tuple is made from, less what is read from outside files."""
    if issubclass(cls, tuple):
        names = cls._fields
    else:
        names = [item.name for item in dataclasses.fields(cls) if item.init and LOADED not in item.metadata]
    types = get_type_hints(cls)
    return {name: types[name] for name in names}


def _codec(name: str, hint: Any) -> Codec:
    stated = [option for option in _options(hint) if option is not NoneType]
    if len(stated) == 1 and stated[0] != hint:
        return _optional(_codec(name, stated[0]))
    if hint == Floats:
        return _column(name, "BLOB", _packed, _unpacked)
    if hint is shapely.Geometry:
        return Codec({GEOMETRY: "GEOMETRY"}, lambda shapes: {GEOMETRY: shapes}, _geometries)
    if hint is Design:
        return _column(
            name,
            "BLOB",
            lambda value: zlib.compress(json.dumps(_plain(value), allow_nan=False).encode()),
            lambda cell: _typed(json.loads(zlib.decompress(cell)), hint),
        )
    if dataclasses.is_dataclass(hint):
        return record(hint, "" if name in _UNPREFIXED else f"{name}_")
    if hint in _SQL or _is_a(hint, Enum):
        return _column(name, _SQL.get(hint, "TEXT"), _plain, lambda cell: _from_cell(cell, hint), hint)
    return _column(
        name,
        "TEXT",
        lambda value: json.dumps(_plain(value), ensure_ascii=False, allow_nan=False),
        lambda cell: _typed(json.loads(cell), hint),
    )


def _column(name: str, sql: str, write: Callable[[Any], Any], read: Callable[[Any], Any], hint: Any = None) -> Codec:
    def as_they_are(cells: Sequence[Any]) -> bool:
        plain = hint in _SQL and set(map(type, cells)) <= {hint}
        return plain and (hint is not float or all(map(math.isfinite, cells)))

    def checked(cell: Any) -> Any:
        try:
            return read(cell)
        except (TypeError, ValueError, zlib.error) as error:
            raise _refused(name, cell) from error

    def write_all(values: Sequence[Any]) -> Columns:
        if as_they_are(values):
            return {name: values}
        written = {key: write(value) for key, value in {id(value): value for value in values}.items()}
        return {name: [written[id(value)] for value in values]}

    def read_all(table: Columns, _count: int) -> Sequence[Any]:
        cells = table[name]
        if set(map(type, cells)) == {str}:  # a text that repeats is read once, and its rows share the value
            known = {cell: cell if hint is str else checked(cell) for cell in dict.fromkeys(cells)}
            return [known[cell] for cell in cells]
        return cells if as_they_are(cells) else [checked(cell) for cell in cells]

    return Codec({name: sql}, write_all, read_all)


def _geometries(table: Columns, _count: int) -> Sequence[Any]:
    shapes = geometries_from(table[GEOMETRY])
    for shape, cell in zip(shapes, table[GEOMETRY], strict=True):
        if shape is None:
            raise _refused(GEOMETRY, cell)
    return shapes


def _refused(name: str, cell: Any) -> ValueError:
    return ValueError(f"{name} = {cell!r:.40}")


def _optional(codec: Codec) -> Codec:
    def spread(stated: Sequence[Any], rows: list[int], count: int) -> list[Any]:
        column = [None] * count
        for row, each in zip(rows, stated, strict=True):
            column[row] = each
        return column

    def write(values: Sequence[Any]) -> Columns:
        rows = [row for row, value in enumerate(values) if value is not None]
        written = codec.write_all([values[row] for row in rows])
        return {name: spread(cells, rows, len(values)) for name, cells in written.items()}

    def read(table: Columns, count: int) -> list[Any]:
        own = {name: table[name] for name in codec.columns if name in table}
        rows = sorted({row for cells in own.values() for row, cell in enumerate(cells) if cell is not None})
        stated: Columns = {name: [cells[row] for row in rows] for name, cells in own.items()}
        return spread(codec.read_all(stated, len(rows)) if rows else [], rows, count)

    return Codec(codec.columns, write, read)


def _packed(rows: Floats) -> bytes:
    # zlib is here for its checksum: a flipped bit in a centre line must not move the track unnoticed.
    return zlib.compress(bytes([rows.shape[1]]) + rows.astype("<f8").tobytes(), 1)


def _unpacked(cell: bytes) -> Floats:
    data = zlib.decompress(cell)
    return frozen(np.frombuffer(data, "<f8", offset=1).reshape(-1, data[0]))


def _plain(value: Any) -> Any:
    """The value in the types that SQLite and JSON know."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{value} cannot be stored")  # SQLite would turn NaN into NULL
    if value is None or isinstance(value, str | float | int | bytes):
        return value
    if isinstance(value, np.ndarray):
        return base64.b64encode(_packed(value)).decode()
    if isinstance(value, TrackObject):
        sort: Any = value.kind.type
        return [value.kind.name, {name: _plain(getattr(value, name)) for name in hints(sort)}]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        cls: Any = type(value)
        return {name: _plain(getattr(value, name)) for name in hints(cls)}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    raise TypeError(f"a {type(value).__name__} cannot be stored")


def _from_cell(cell: Any, hint: Any) -> Any:
    return bool(cell) if hint is bool and cell in (0, 1) else _typed(cell, hint)


def _typed(plain: Any, hint: Any) -> Any:
    """The opposite of `_plain`."""
    if type(plain) is hint or (hint is float and type(plain) is int):
        if hint is float and not math.isfinite(plain):
            raise ValueError(plain)
        return float(plain) if hint is float else plain
    if hint is TrackObject:
        return _typed(plain[1], KINDS[plain[0]].type)
    if isinstance(plain, str) and hint == Floats:
        return _unpacked(base64.b64decode(plain))
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        for option in sorted(arguments, key=lambda option: option is not type(plain)):
            try:
                return _typed(plain, option)
            except (TypeError, ValueError):
                continue
    elif origin is Literal and plain in arguments:
        return plain
    elif origin is tuple and isinstance(plain, list):
        types = [arguments[0]] * len(plain) if arguments[-1] is Ellipsis else arguments
        return tuple(_typed(*pair) for pair in zip(plain, types, strict=True))
    elif origin is Mapping and isinstance(plain, dict):
        return {_typed(key, arguments[0]): _typed(item, arguments[1]) for key, item in plain.items()}
    elif _is_a(hint, Enum):
        return hint(plain)
    elif (dataclasses.is_dataclass(hint) or _is_a(hint, tuple)) and isinstance(plain, dict):
        cls: Any = hint
        return cls(**{name: _typed(item, hints(cls).get(name)) for name, item in plain.items()})
    raise ValueError(plain)


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _is_a(hint: Any, cls: type) -> bool:
    return isinstance(hint, type) and issubclass(hint, cls)
