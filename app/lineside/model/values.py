"""Declares the small values that a check makes by the million."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def value(cls: type[T]) -> type[T]:
    """A dataclass that mypy holds frozen. One that is frozen at run time takes five times as long to make."""
    return dataclass(slots=True, unsafe_hash=True)(cls)
