"""Sorts a cloud's points into boxes of a 3D grid ("cells"), and measures the spacing of the points round each."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.model.survey.cloud import CELL, NEIGHBOURS, STRAY, UNIT, Bytes, CloudPoints
from lineside.progress import checkpoint

_BATCH = 400_000  # points


class CellSorter:
    """Collects a cloud's points chunk by chunk, and sorts them into cells. It holds seven bytes for each point."""

    def __init__(self) -> None:
        self._chunks: list[CloudPoints] = []

    def add(self, points: Floats, classes: Bytes) -> None:
        """Take in a chunk of points, given as rows of x, y and z, with their LAS classes."""
        cells, offsets = np.divmod(np.rint(points / UNIT).astype(np.int64), CELL)
        order, first = _grouped(cells)
        packed = np.ascontiguousarray(offsets.astype(np.uint16)[order].T)
        self._chunks.append(
            CloudPoints(cells[order[first[:-1]]].astype(np.int32), first, packed, classes[order], classes[:0].copy())
        )

    def sorted(self) -> CloudPoints:
        cells = np.concatenate([np.zeros((0, 3), np.int32), *(chunk.cells for chunk in self._chunks)])
        counts = np.concatenate([np.zeros(0, np.intp), *(np.diff(chunk.first) for chunk in self._chunks)])
        order, groups = _grouped(cells)
        ends = np.append(0, np.cumsum(counts[order]))
        starts = np.empty(len(cells), np.intp)
        starts[order] = ends[:-1]
        offsets, classes = np.empty((3, ends[-1]), np.uint16), np.empty(ends[-1], np.uint8)
        done = 0
        while self._chunks:
            chunk = self._chunks.pop(0)
            _, slots = expand_ranges(starts[done : done + len(chunk.cells)], np.diff(chunk.first))
            offsets[:, slots], classes[slots] = chunk.offsets, chunk.classes
            done += len(chunk.cells)
        points = CloudPoints(cells[order[groups[:-1]]], ends[groups], offsets, classes, classes[:0])
        return replace(points, spacing=_spacing(points))


def _grouped(cells: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """Return the indices that sort the rows, and the boundaries between the groups of equal rows in that order."""
    order = np.lexsort(cells.T[::-1])
    changes = np.flatnonzero(np.diff(cells[order], axis=0).any(axis=1)) + 1
    return order, np.concatenate([[0], changes, [len(cells)]]) if len(cells) else np.zeros(1, np.intp)


def _spacing(points: CloudPoints) -> Bytes:
    """Return how closely each point has its neighbours, in centimetres.

    It works through square blocks of cells, each with a rim of its neighbours, so that memory stays bounded.
    """
    from scipy.spatial import KDTree

    spacing, size = np.zeros(len(points), np.uint8), CELL[0] * UNIT
    waiting, done = [np.arange(len(points.cells))] if len(points) else [], 0
    while waiting:
        cells = waiting.pop()
        plan = points.cells[cells, :2]
        low, high = plan.min(axis=0), plan.max(axis=0)
        around = points.cells_in(np.append(low - 0.5, high + 1.5) * size)
        if (points.first[around + 1] - points.first[around]).sum() > _BATCH and (high > low).any():
            axis = int((high - low).argmax())
            lower = plan[:, axis] <= (int(low[axis]) + int(high[axis])) // 2
            waiting += [cells[lower], cells[~lower]]
            continue
        checkpoint(len(points) + done, 2 * len(points))
        tree = KDTree(points.members(around)[1].T, balanced_tree=False, compact_nodes=False)
        index, places = points.members(cells)
        gap, _ = tree.query(places.T, [NEIGHBOURS + 1], distance_upper_bound=(STRAY + 1) / 100)
        spacing[index] = np.rint(np.minimum(gap[:, 0] * 100, STRAY + 1))
        done += len(index)
    return spacing
