"""A quick proof that the terrain lies well under all the sight lines, as it does along most approaches."""

import math

import numpy as np

from lineside.geometry.arrays import Floats, expand_ranges
from lineside.sight.terrain.surface import TileMosaic

_SLACK = 0.05  # metres, for eyes between those that the wedge is drawn round
_TANGENTS = 5


class Wedge:
    """A convex space round some points, on a mosaic's grid. Being convex, it holds every line between two of them.

    It is bounded by planes, to the left, to the right and below. Each is pushed out until no point lies beyond it, so
    any slopes will do: those of the row of eyes merely give a close fit. It is open upwards.
    """

    def __init__(self, mosaic: TileMosaic, aims: Floats, eyes: Floats) -> None:
        """Fit the wedge round `aims`, the points of the face, and `eyes`. Both are rows of x, y and altitude."""
        self._mosaic = mosaic
        corners = np.concatenate([aims, eyes])
        column, row = mosaic.on_grid(corners[:, :2]).T
        # The grid's axis that the lines mostly follow is "along", and the other is "across".
        self._by_rows = abs(row[-1] - row[0]) > abs(column[-1] - column[0])
        along, outward = self._placed(column, row, corners[:, 2])
        picked = [len(aims) + (len(eyes) - 1) * part // _TANGENTS for part in range(_TANGENTS + 1)]
        first, second = [0, 0, *picked[:-1]], [-1, picked[_TANGENTS // 2], *picked[1:]]
        run = along[second] - along[first]
        run[np.abs(run) < 1e-3] = np.inf
        self._slopes: Floats = ((outward[:, second] - outward[:, first]) / run)[:, :, None]
        self._scale = np.array([mosaic.cells_per_metre, mosaic.cells_per_metre, 1.0])[:, None, None]
        self._limits: Floats = (outward[:, None] - self._slopes * along).max(axis=2, keepdims=True)
        self._limits += _SLACK * self._scale
        slack = _SLACK * mosaic.cells_per_metre
        self._start, self._end = float(along.min()) - slack, float(along.max()) + slack

    def holds(self, points: Floats) -> bool:
        """Whether all of some rows of x, y and altitude lie inside the wedge."""
        column, row = self._mosaic.on_grid(points[:, :2]).T
        along, outward = self._placed(column, row, points[:, 2])
        beyond = (outward[:, None] - self._slopes * along > self._limits).any()
        return bool(not beyond and (along >= self._start).all() and (along <= self._end).all())

    def clears(self, room: float) -> bool:
        """Whether the ground is known under it and for `room` round it, and lies more than `room` below it.

        The ground at a place is a mean of the cells that are less than one cell off each way, and so no higher than
        the highest of those. Each plane is moved by the most that it changes over that reach.
        """
        reach = 1 + room * self._mosaic.cells_per_metre
        along = np.arange(math.ceil(self._start - reach), math.floor(self._end + reach) + 1)
        right, left, down = (self._limits + reach * np.abs(self._slopes) + self._slopes * along).min(axis=1)
        first, last = np.ceil(-left - reach).astype(np.intp), np.floor(right + reach).astype(np.intp)
        start, side, width = int(along[0]), int(first.min()), int(last.max() - first.min()) + 1
        step, across = expand_ranges(first - side, np.maximum(last - first + 1, 0))
        if self._by_rows:
            heights = self._mosaic.window(side, start, width, len(along))[step, across]
        else:
            heights = self._mosaic.window(start, side, len(along), width)[across, step]
        return bool((heights < (-down - room)[step]).all())  # false for NaN

    def _placed(self, column: Floats, row: Floats, altitude: Floats) -> tuple[Floats, Floats]:
        """How far along each point is; and rows of how far it is to one side, to the other, and down."""
        along, across = (row, column) if self._by_rows else (column, row)
        return along, np.array([across, -across, -altitude])
