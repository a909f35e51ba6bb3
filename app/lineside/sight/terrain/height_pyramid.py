"""Finds how closely straight lines pass over a block of terrain cells, by a search from coarse to fine."""

import numpy as np

from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.model.survey.terrain import Heights
from lineside.sight.terrain.surface import bilinear

COARSEST = 32  # cells each way; a block's sides are multiples of this
_SPLIT = 4
_SIZES = COARSEST, COARSEST // _SPLIT, COARSEST // _SPLIT**2


class HeightPyramid:
    """A block of terrain heights, with the highest ground in squares of three sizes.

    Lines are cut into ever shorter pieces, and a piece above the highest ground under it is dropped.
    """

    def __init__(self, heights: Heights) -> None:
        """Build the pyramid. `heights` has a row and a column more than it has cells, and no NaN."""
        self.heights = heights
        top = np.maximum(np.maximum(heights[:-1:2], heights[1::2]), heights[2::2])
        top = np.maximum(np.maximum(top[:, :-1:2], top[:, 1::2]), top[:, 2::2])
        self._tops: list[Heights] = []
        for _ in _SIZES:
            # For a piece in one square, or reaching into the next column, the next row, or both.
            tops = np.stack([top] * 4)
            tops[1::2, :, :-1] = np.maximum(top[:, :-1], top[:, 1:])
            tops[2:, :-1] = np.maximum(tops[:2, :-1], tops[:2, 1:])
            self._tops.insert(0, tops)
            if len(self._tops) < len(_SIZES):
                top = np.maximum.reduce([top[start::_SPLIT] for start in range(_SPLIT)])
                top = np.maximum.reduce([top[:, start::_SPLIT] for start in range(_SPLIT)])

    def gaps(self, starts: Floats, ends: Floats, within: float = 0.0) -> tuple[Floats, Floats]:
        """Return each line's least height above the ground, and how far along the line that is, from 0 to 1.

        Ends are rows of column, row and altitude. A gap from 0 to `within` is exact. Any other only tells on which side
        of that range the true gap lies.
        """
        gap, share = np.full(len(starts), np.inf), np.zeros(len(starts))
        span = ends - starts
        count = (np.maximum(np.abs(span[:, 0]), np.abs(span[:, 1])) // COARSEST).astype(np.intp) + 1
        (x0, y0, z0), step = starts.T.copy(), (span / count[:, None]).T.copy()
        line, piece = expand_ranges(np.zeros(len(count), np.intp), count)

        def note(line: Ints, found: Floats, at: Floats) -> None:
            np.minimum.at(gap, line, found)
            least = found == gap[line]
            share[line[least]] = at[least] / count[line[least]]

        for size, tops in zip(_SIZES, self._tops, strict=True):
            low_x, low_y, low_z = np.minimum(step, 0)
            left = ((x0 + low_x)[line] + piece * step[0][line]) / size
            top = ((y0 + low_y)[line] + piece * step[1][line]) / size
            column, row = left.astype(np.intp), top.astype(np.intp)
            wide, tall = left + np.abs(step[0] / size)[line] > column + 1, top + np.abs(step[1] / size)[line] > row + 1
            highest = tops.ravel()[((wide + 2 * tall) * tops.shape[1] + row) * tops.shape[2] + column]
            near = (z0 + low_z - within)[line] + piece * step[2][line] < highest
            line, piece = line[near], piece[near]
            if not len(line):
                return gap, share
            # A line that is seen to be under the ground needs no closer look.
            at = piece + 0.5
            ground = bilinear(self.heights, x0[line] + at * step[0][line], y0[line] + at * step[1][line])
            note(line, z0[line] + at * step[2][line] - ground, at)
            open_ = gap[line] >= 0
            parts = min(_SPLIT, size)
            line, piece = np.repeat(line[open_], parts), (piece[open_, None] * parts + np.arange(parts)).ravel()
            step, count = step / parts, count * parts

        # A piece is now at most a cell long. Between the grid's lines, its height over the ground is a parabola.
        dx, dy, dz = step[:, line]
        x, y, z = x0[line] + piece * dx, y0[line] + piece * dy, z0[line] + piece * dz
        flat, width = self.heights.ravel(), self.heights.shape[1]
        with np.errstate(divide="ignore", invalid="ignore"):
            one, two = (np.fmin(np.abs((np.floor(at) + (by > 0) - at) / by), 1) for at, by in ((x, dx), (y, dy)))
            cuts = np.stack([np.zeros(len(x)), np.minimum(one, two), np.maximum(one, two), np.ones(len(x))])
            part, which = np.nonzero(cuts[1:] > cuts[:-1])
            begin, end = cuts[part, which], cuts[part + 1, which]
            x, y, z, dx, dy, dz = x[which], y[which], z[which], dx[which], dy[which], dz[which]
            column, row = (x + (begin + end) / 2 * dx).astype(np.intp), (y + (begin + end) / 2 * dy).astype(np.intp)
            a, b, c, d = (flat[row * width + column + on].astype(np.float64) for on in (0, 1, width, width + 1))
            u, v, twist = x - column, y - row, a - b - c + d
            level = z - (a + (b - a) * u + (c - a) * v + twist * u * v)
            rise, bend = dz - (b - a) * dx - (c - a) * dy - twist * (u * dy + v * dx), -twist * dx * dy
            at = np.where(
                bend > 0, (-rise / (2 * bend)).clip(begin, end), np.where(rise + bend * (begin + end) < 0, end, begin)
            )
        note(line[which], level + at * (rise + bend * at), at + piece[which].astype(np.float64))
        return gap, share
