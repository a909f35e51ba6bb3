"""Finds the few point clouds that lie near a place, among the many files of a long line."""

from collections.abc import Sequence

import shapely

from lineside.geometry.arrays import Floats, widened
from lineside.model.survey.cloud import UNIT, CloudPoints


class CloudIndex:
    """A spatial index of point clouds, by the boxes round their cells."""

    def __init__(self, parts: Sequence[CloudPoints]) -> None:
        self._parts = parts
        self._tree = shapely.STRtree([shapely.box(*part.bounds) for part in parts])

    def touching(self, bounds: Sequence[float] | Floats, margin: float = 0.0) -> list[CloudPoints]:
        """Return the clouds that may have a cell within `margin` of a box of west, south, east and north, in order."""
        found = self._tree.query(shapely.box(*widened(bounds, margin + UNIT)))
        return [self._parts[number] for number in sorted(found.tolist())]
