"""Turns one of the model's values into the types that SQLite and JSON know, and back by its type annotation."""

import base64
import dataclasses
import math
import zlib
from collections.abc import Callable, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from lineside.geometry.arrays import Floats, frozen
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.survey.outside_file import LOADED

Reader = Callable[[Any], Any]
_PLAIN = frozenset({str, int, bool, bytes, NoneType})


@cache
def field_types(cls: Any) -> dict[str, Any]:
    """The types of what a dataclass or a named tuple is made from, less what is read from outside files."""
    if issubclass(cls, tuple):
        names = cls._fields
    else:
        names = [item.name for item in dataclasses.fields(cls) if item.init and LOADED not in item.metadata]
    types = get_type_hints(cls)
    return {name: types[name] for name in names}


def union_members(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def is_a(hint: Any, cls: type) -> bool:
    return isinstance(hint, type) and issubclass(hint, cls)


def packed(rows: Floats) -> bytes:
    """Return rows of numbers as a compressed blob."""
    # zlib is here for its checksum: a flipped bit in a centre line must not move the track unnoticed.
    return zlib.compress(bytes([rows.shape[1]]) + rows.astype("<f8").tobytes(), 1)


def unpacked(cell: bytes) -> Floats:
    """Return the rows of numbers in a blob that `packed` made."""
    data = zlib.decompress(cell)
    return frozen(np.frombuffer(data, "<f8", offset=1).reshape(-1, data[0]))


def to_plain(value: Any) -> Any:
    """Return a value of the model as the lists, dicts and scalars that JSON and SQLite know."""
    sort: Any = type(value)
    if sort in _PLAIN or (sort is float and math.isfinite(value)):
        return value
    if sort is tuple or sort is list:
        return [to_plain(item) for item in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic):
        return to_plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{value} cannot be stored")  # SQLite would turn NaN into NULL
    if isinstance(value, str | float | int | bytes):
        return value
    if isinstance(value, np.ndarray):
        return base64.b64encode(packed(value)).decode()
    if isinstance(value, TrackObject):
        return [value.kind.name, _fields(value, value.kind.type)]
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        return _fields(value, sort)
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    raise TypeError(f"a {sort.__name__} cannot be stored")


def _fields(value: Any, cls: Any) -> dict[str, Any]:
    return {name: to_plain(getattr(value, name)) for name in field_types(cls)}


@cache
def reader_for(hint: Any) -> Reader:
    """The opposite of `to_plain` for one type. It is made once, since taking a type apart costs more than reading."""
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is float:
        return _number
    if hint is TrackObject:
        return _object
    if hint == Floats:
        return lambda stored: unpacked(base64.b64decode(_exactly(str, stored)))
    if origin in (Union, UnionType):
        return _either(arguments)
    if origin is Literal:
        return lambda stored: stored if stored in arguments else _refuse(stored)
    if origin is tuple and arguments[-1] is Ellipsis:
        each = reader_for(arguments[0])
        return lambda stored: tuple(map(each, _exactly(list, stored)))
    if origin is tuple:
        parts = list(map(reader_for, arguments))
        return lambda stored: tuple([read(item) for read, item in zip(parts, _exactly(list, stored), strict=True)])
    if origin is Mapping:
        key, value = map(reader_for, arguments)
        return lambda stored: {key(name): value(item) for name, item in _exactly(dict, stored).items()}
    if is_a(hint, Enum):
        return lambda stored: hint(stored)
    if dataclasses.is_dataclass(hint) or is_a(hint, tuple):
        return _made(hint)
    return lambda stored: stored if type(stored) is hint else _refuse(stored)


def _number(stored: Any) -> float:
    if type(stored) not in (float, int) or not math.isfinite(stored):
        raise ValueError(stored)
    return float(stored)


def _object(stored: Any) -> Any:
    cls: Any = KINDS[stored[0]].type
    return reader_for(cls)(stored[1])


def _either(types: tuple[Any, ...]) -> Reader:
    readers = {option: reader_for(option) for option in types}

    def read(stored: Any) -> Any:
        if own := readers.get(type(stored)):  # so that 3 stays whole where a float may stand too
            return own(stored)
        for other in readers.values():
            try:
                return other(stored)
            except (TypeError, ValueError):
                continue
        raise ValueError(stored)

    return read


def _made(cls: Any) -> Reader:
    parts = {name: reader_for(hint) for name, hint in field_types(cls).items()}
    return lambda stored: cls(**{name: parts.get(name, _refuse)(item) for name, item in _exactly(dict, stored).items()})


def _exactly(cls: type, stored: Any) -> Any:
    return stored if type(stored) is cls else _refuse(stored)


def _refuse(stored: Any) -> Any:
    raise ValueError(stored)
