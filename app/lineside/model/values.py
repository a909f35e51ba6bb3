"""Makes values quickly: the small ones that a check needs by the million, and whole tables of them."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from itertools import repeat
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def value(cls: type[T]) -> type[T]:
    """A dataclass that mypy holds frozen. One that is frozen at run time takes five times as long to make."""
    return dataclass(slots=True, unsafe_hash=True)(cls)


def unchecked_instances(cls: Any, columns: Mapping[str, Sequence[Any]], count: int) -> list[Any]:
    """Return an instance of a dataclass for each row. The caller must run the `__post_init__` of each.

    A frozen dataclass's constructor is slow, so this fills by column. A field without a column takes its plain default.
    """
    items = list(map(object.__new__, repeat(cls, count)))
    for field in fields(cls):
        values = columns[field.name] if field.name in columns or field.default is MISSING else repeat(field.default)
        if slot := getattr(vars(cls).get(field.name), "__set__", None):
            deque(map(slot, items, values), 0)
        else:
            deque(map(object.__setattr__, items, repeat(field.name), values), 0)
    return items
