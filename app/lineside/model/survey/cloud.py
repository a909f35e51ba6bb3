"""Point clouds: the files that a project refers to, and their points sorted into cells."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from lineside.errors import InputError
from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.language import tr
from lineside.model.survey.outside_file import LOADED, OutsideFile

NOISE = (7, 18)  # classes, as LAS numbers them
VEGETATION = (3, 4, 5)
UNCLASSED = (0, 1)
GROUND = (2, 8, 9, 10, 11, 20, 21)  # with its key points, water, rails, roads and snow
STANDING = (4, 5, 6, 13, 14, 15, 16)  # trees, buildings, wires and their masts

UNIT = 1e-4  # metres; finer than any scanner
CELL = np.array([20_000, 20_000, 5_000])  # units east, north and up
NEIGHBOURS = 3  # a point's spacing is the distance within which it has this many others
SOLID = 50  # centimetres of spacing; a looser point never fails a board
STRAY = 150  # centimetres of spacing; a looser point is a stray

Bytes = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class CloudPoints:
    """Points in the project's CRS. Whole numbers within a cell keep them small, and exact at any map coordinate."""

    cells: NDArray[np.int32]  # rows of east, north and up, sorted in that order
    first: Ints  # each cell's first point, and at last the number of points
    offsets: NDArray[np.uint16]  # three rows: units from the cell's lowest corner
    classes: Bytes
    spacing: Bytes  # centimetres; over STRAY for a stray

    def __len__(self) -> int:
        return len(self.classes)

    def cells_in(self, bounds: Floats) -> Ints:
        """The cells that touch a box of west, south, east and north."""
        if not len(self):
            return np.zeros(0, np.intp)
        west, south, east, north = np.floor(np.clip(bounds / (CELL[0] * UNIT), -1e9, 1e9)).astype(np.int64)
        columns = np.arange(max(west, self.cells[0, 0]), min(east, self.cells[-1, 0]) + 1) << 32
        begin, end = (np.searchsorted(self._keys, columns + row) for row in (south, north + 1))
        return expand_ranges(begin, np.maximum(end - begin, 0))[1]

    def cells_around(self, points: Floats, reach: float) -> tuple[Ints, Ints]:
        """Return pairs of a point's index and a cell, for the cells within about `reach` to each side of each point."""
        size = CELL[0] * UNIT
        east, north = np.floor(points / size).astype(np.int64).T
        steps = round(reach / size)
        keys = (((east[:, None] + np.arange(-steps, steps + 1)) << 32) + north[:, None]).ravel()
        begin, end = np.searchsorted(self._keys, keys - steps), np.searchsorted(self._keys, keys + steps + 1)
        column, cells = expand_ranges(begin, end - begin)
        return column // (2 * steps + 1), cells

    def centres(self, cells: Ints) -> Floats:
        """Return the centres of some cells as three rows: x, y and z."""
        centres: Floats = ((self.cells[cells] + 0.5) * (CELL * UNIT)).T
        return centres

    def members(self, cells: Ints) -> tuple[Ints, Floats]:
        """The points in some cells: their numbers, and three rows of x, y and z."""
        count = self.first[cells + 1] - self.first[cells]
        index = expand_ranges(self.first[cells], count)[1]
        corners = np.repeat((self.cells[cells] * CELL).T.astype(np.float64), count, axis=1)
        return index, (corners + self.offsets.take(index, axis=1)) * UNIT

    def places(self, index: Ints) -> Floats:
        """Return rows of x, y and z for the points with some indices."""
        cell = np.searchsorted(self.first, index, "right") - 1
        places: Floats = (self.cells[cell] * CELL + self.offsets[:, index].T) * UNIT
        return places

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north of the cells. There must be some."""
        east, north = self.cells[:, 0], self.cells[:, 1]
        edges: Floats = np.array([east[0], north.min(), east[-1] + 1, north.max() + 1]) * (CELL[0] * UNIT)
        return edges

    @cached_property
    def largest_spacing(self) -> Bytes:
        """The largest spacing in each cell."""
        return np.maximum.reduceat(self.spacing, self.first[:-1]) if len(self) else self.spacing

    @cached_property
    def non_stray_counts(self) -> Ints:
        """How many points of each cell are no strays."""
        strays = np.searchsorted(self.first, np.flatnonzero(self.spacing > STRAY), "right") - 1
        return np.diff(self.first) - np.bincount(strays, minlength=len(self.cells))

    @cached_property
    def present(self) -> frozenset[int]:
        """The classes that occur."""
        seen = np.zeros(256, bool)
        seen[self.classes] = True
        return frozenset(np.flatnonzero(seen).tolist())

    @cached_property
    def _keys(self) -> NDArray[np.int64]:
        keys: NDArray[np.int64] = (self.cells[:, 0].astype(np.int64) << 32) + self.cells[:, 1]
        return keys


@dataclass(frozen=True)
class Cloud:
    """A LAS or LAZ file. It has no points while the file is missing or changed."""

    file: OutsideFile
    points: CloudPoints | None = field(default=None, compare=False, repr=False, metadata={LOADED: True})

    @property
    def name(self) -> str:
        return PurePath(self.file.path).name


def class_numbers(text: str) -> frozenset[int]:
    """The classes in a list such as "3, 4, 5"."""
    words = [word for word in re.split(r"[\s,;]+", text) if word]
    if not all(re.fullmatch("[0-9]{1,3}", word) and int(word) < 256 for word in words):
        raise InputError(tr("'{text}' is no list of classes. Give numbers from 0 to 255, such as 3, 4, 5.", text=text))
    return frozenset(map(int, words))
