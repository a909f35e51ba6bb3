"""The linear programme that places things on one axis, given the least distances between them."""

from collections.abc import Mapping, Sequence

import numpy as np

from lineside.geometry.arrays import Floats

Distances = Mapping[tuple[int, int], float]  # by the numbers of the lower thing and the higher


def solve(lowest: Sequence[float], least: Distances, pulls: Distances, wishes: Distances) -> Floats:
    """The places that keep the `least` distances at the least cost.

    Each unit of distance between a pair in `pulls` costs its weight, and each unit by which a pair falls short of
    its distance in `wishes` costs 1. Of equally good answers the lowest is taken, which is unique.
    """
    from scipy.optimize import linprog  # SciPy would add half a second to the window's start
    from scipy.sparse import coo_array

    count, pairs = len(lowest), [*wishes, *least]
    if not pairs:
        return np.array(lowest)
    costs = np.append(np.full(count, 0.01 / count), np.ones(len(wishes)))
    for (low, high), weight in pulls.items():
        costs[low] -= weight
        costs[high] += weight
    rows, short = np.arange(len(pairs)), np.arange(len(wishes))
    signs = np.repeat([1.0, -1.0, -1.0], [len(pairs), len(pairs), len(wishes)])
    cells = np.concatenate([rows, rows, short]), np.concatenate([*np.transpose(pairs), count + short])
    bounds = [(low, None) for low in (*lowest, *[0.0] * len(wishes))]
    limits = -np.array([*wishes.values(), *least.values()])
    found = linprog(
        costs, coo_array((signs, cells), (len(pairs), len(costs))), limits, bounds=bounds, method="highs-ds"
    )
    if not found.success:
        raise ArithmeticError(found.message)
    places: Floats = np.round(found.x[:count], 6)
    return places


def require(least: dict[tuple[int, int], float], low: int, high: int, distance: float) -> None:
    """Note a least distance, unless a greater one is already noted."""
    least[low, high] = max(distance, least.get((low, high), distance))
