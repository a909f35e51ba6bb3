"""Finds the few point clouds that lie near a place, among the many files of a long line."""

from collections.abc import Sequence

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.survey.cloud import CELL, UNIT, CloudPoints


class CloudIndex:
    """A spatial index of point clouds, by the boxes round their cells."""

    def __init__(self, parts: Sequence[CloudPoints]) -> None:
        self._parts = parts
        self._tree = shapely.STRtree([shapely.box(*extent(part)) for part in parts])

    def touching(self, bounds: Sequence[float] | Floats, margin: float = 0.0) -> list[CloudPoints]:
        """Return the clouds that may have a cell within `margin` of a box of west, south, east and north, in order."""
        west, south, east, north = bounds
        wide = margin + UNIT
        found = self._tree.query(shapely.box(west - wide, south - wide, east + wide, north + wide))
        return [self._parts[number] for number in sorted(found.tolist())]


def extent(part: CloudPoints) -> Floats:
    """Return west, south, east and north of a cloud's cells."""
    east, north = part.cells[:, 0], part.cells[:, 1]
    edges: Floats = np.array([east[0], north.min(), east[-1] + 1, north.max() + 1]) * (CELL[0] * UNIT)
    return edges
