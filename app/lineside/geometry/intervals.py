"""Finds which of many things lie in a range of one coordinate."""

from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np

from lineside.geometry.arrays import Flags

T = TypeVar("T")


class Intervals(Generic[T]):
    """Things that each reach from a start to an end. They are found by column, and come in the order given."""

    def __init__(self, things: Iterable[tuple[T, float, float]]) -> None:
        rows = list(things)
        self._things = [row[0] for row in rows]
        self._starts, self._ends = (np.array([row[at] for row in rows], np.float64) for at in (1, 2))

    def touching(self, low: float, high: float) -> list[T]:
        """Return those that reach a range, if only at its edge."""
        return self._picked((self._starts <= high) & (self._ends >= low))

    def overlapping(self, low: float, high: float) -> list[T]:
        """Return those that start before a range's end, and end after its start."""
        return self._picked((self._starts < high) & (self._ends > low))

    def _picked(self, flags: Flags) -> list[T]:
        return [self._things[at] for at in np.flatnonzero(flags).tolist()]
