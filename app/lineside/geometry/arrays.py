"""Array types, and the few array operations that NumPy lacks."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Shapes = NDArray[np.object_]  # shapely's geometries


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy, which snapshots of a project can share."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


@lru_cache(maxsize=64)
def all_true(count: int) -> Flags:
    """Return a read-only array of `count` true values. The last 64 lengths are cached."""
    flags = np.ones(count, bool)
    flags.flags.writeable = False
    return flags


def expand_ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Expand ranges: for each member of each range, the range's number and the member."""
    owner = np.arange(len(count)).repeat(count)
    return owner, np.arange(len(owner)) + (first - (count.cumsum() - count))[owner]


def grouped(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield each key, the lowest first, with the indices at which it stands."""
    order = np.argsort(keys, kind="stable")
    known, starts = np.unique(keys[order], return_index=True)
    return zip(known.tolist(), np.split(order, starts[1:]), strict=False)


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The first and last index of each run of true values."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    places = edges.tolist()
    return [(first, after - 1) for first, after in zip(places[::2], places[1::2], strict=True)]


def distinct(values: Floats) -> Floats:
    """Return the same as `np.unique` for a short row of numbers without NaN, at a third of its cost."""
    rising = np.sort(values)
    new = np.empty(len(rising), bool)
    new[:1] = True
    np.not_equal(rising[1:], rising[:-1], out=new[1:])
    return rising[new]


def widened(bounds: ArrayLike, margin: float) -> Floats:
    """Return a box of west, south, east and north with a margin on each side."""
    box: Floats = np.asarray(bounds, np.float64) + np.array([-margin, -margin, margin, margin])
    return box


def span_in(points: Floats, bounds: Floats) -> slice:
    """Return the slice from the first to the last row of x and y that lies in a box."""
    inside = np.flatnonzero(((points >= bounds[:2]) & (points <= bounds[2:])).all(axis=1))
    return slice(inside[0], inside[-1] + 1) if len(inside) else slice(0, 0)


def as_complex(points: Floats) -> Complexes:
    """Rows of x and y as x + iy."""
    return np.ascontiguousarray(points).view(np.complex128)[:, 0]
