"""The terrain's tiles as one surface, bilinear between cell centres."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.geometry.crs import converted
from lineside.model.survey.terrain import BLOCK, Heights, TerrainTile, TileCells

_ALIGNED = 1e-3  # of a cell; tiles that agree this well share a grid
_SEAM = 0.05  # tiles' outlines may miss each other by this
_PATCH = 512  # cells each way that are gathered at once for scattered points


class TileMosaic:
    """Terrain tiles that share a grid, read as one raster.

    In its coordinates, column and row are whole numbers at the centres of cells.
    """

    def __init__(self, first: TileCells, near: Floats) -> None:
        self._systems, self._matrix = first.systems, first.matrix
        self._inverse = np.linalg.inv(first.matrix[:, :2])
        self.tiles = [first]
        self._extents = np.array([[0, 0, *first.size]])
        steps = self.on_map(self.on_grid(near[None]) + np.array([[0, 0], [1, 0], [0, 1]]))
        self.cell_size = float(np.linalg.norm(steps[1:] - steps[0], axis=1).mean())
        # The most along either axis of the grid, with a tenth to spare since the scale may change across the mosaic.
        moved = self.on_grid(near + np.array([[0, 0], [1, 0], [0, 1]]))
        self.cells_per_metre = 1.1 * float(np.linalg.norm(moved[1:] - moved[0], axis=0).max())

    def join(self, cells: TileCells) -> bool:
        """Take in a tile, if it lies on this grid."""
        corners = np.array([[0, 0], [cells.size[0], 0], [0, cells.size[1]]])
        here = (corners @ cells.matrix[:, :2].T + cells.matrix[:, 2] - self._matrix[:, 2]) @ self._inverse.T
        shift = here[0].round().astype(int)
        if cells.systems != self._systems or np.abs(here - corners - shift).max() > _ALIGNED:
            return False
        self.tiles.append(cells)
        self._extents = np.vstack([self._extents, [*shift, *(shift + cells.size)]])
        return True

    def on_grid(self, points: Floats) -> Floats:
        places: Floats = (converted(points, *self._systems) - self._matrix[:, 2]) @ self._inverse.T - 0.5
        return places

    def on_map(self, places: Floats) -> Floats:
        return converted((places + 0.5) @ self._matrix[:, :2].T + self._matrix[:, 2], *self._systems[::-1])

    def window(self, left: int, top: int, columns: int, rows: int) -> Heights:
        """A block of cells. Where tiles overlap, the later counts. The outermost cells hold to the tiles' edge."""
        if (inside := self._in_one_tile(left, top, columns, rows)) is not None:
            return inside
        left, top, columns, rows = left - 1, top - 1, columns + 2, rows + 2
        heights, outside = np.full((rows, columns), np.nan, np.float32), np.ones((rows, columns), bool)
        extents = self._extents - (left, top, left, top)
        for number in np.flatnonzero((extents[:, :2] < (columns, rows)).all(axis=1) & (extents[:, 2:] > 0).all(axis=1)):
            x0, y0, x1, y1 = extents[number].tolist()
            outside[max(y0, 0) : y1, max(x0, 0) : x1] = False
            for row in range(max(-y0, 0) // BLOCK, (min(y1, rows) - y0 - 1) // BLOCK + 1):
                for column in range(max(-x0, 0) // BLOCK, (min(x1, columns) - x0 - 1) // BLOCK + 1):
                    if (block := self.tiles[number].blocks.get((column, row))) is not None:
                        x, y = x0 + column * BLOCK, y0 + row * BLOCK
                        part = block[max(-y, 0) : rows - y, max(-x, 0) : columns - x]
                        into = heights[max(y, 0) :, max(x, 0) :][: part.shape[0], : part.shape[1]]
                        np.copyto(into, part, where=~np.isnan(part))
        if outside.any():
            for grid, beyond in (heights, outside), (heights.T, outside.T):
                after, before = beyond[1:] & ~beyond[:-1], beyond[:-1] & ~beyond[1:]
                grid[1:][after], grid[:-1][before] = grid[:-1][after], grid[1:][before]
                beyond[1:][after] = beyond[:-1][before] = False
        return heights[1:-1, 1:-1]

    def _in_one_tile(self, left: int, top: int, columns: int, rows: int) -> Heights | None:
        """The window, if the mosaic is a single tile that holds it all."""
        tile = self.tiles[0]
        if len(self.tiles) > 1 or min(left, top, tile.size[0] - left - columns, tile.size[1] - top - rows) < 0:
            return None
        heights = np.full((rows, columns), np.nan, np.float32)
        for row in range(top // BLOCK, (top + rows - 1) // BLOCK + 1):
            for column in range(left // BLOCK, (left + columns - 1) // BLOCK + 1):
                if (block := tile.blocks.get((column, row))) is not None:
                    x, y = column * BLOCK - left, row * BLOCK - top
                    part = block[max(-y, 0) : rows - y, max(-x, 0) : columns - x]
                    heights[max(y, 0) :, max(x, 0) :][: part.shape[0], : part.shape[1]] = part
        return heights

    def altitudes(self, points: Floats) -> Floats:
        (column, row), found = np.ascontiguousarray(self.on_grid(points).T), np.full(len(points), np.nan)
        low, high = self._extents[:, :2].min(axis=0) - 0.5, self._extents[:, 2:].max(axis=0) - 0.5
        inside = np.flatnonzero((column >= low[0]) & (column <= high[0]) & (row >= low[1]) & (row <= high[1]))
        across, down = (
            ((at[inside] - edge) / _PATCH).astype(np.int64) for at, edge in ((column, low[0]), (row, low[1]))
        )
        order = np.argsort(patch := across + (down << 31), kind="stable")
        for chosen in np.split(inside[order], np.flatnonzero(np.diff(patch[order])) + 1) if len(inside) else ():
            x, y = column[chosen], row[chosen]
            left, top = math.floor(x.min()), math.floor(y.min())
            x, y = x - left, y - top
            found[chosen] = bilinear(self.window(left, top, int(x.max()) + 2, int(y.max()) + 2), x, y)
        return found


class Terrain:
    """The ground surface of all a project's terrain tiles. Where they overlap, the finest counts."""

    def __init__(self, tiles: Sequence[TerrainTile]) -> None:
        self.tiles = tiles
        self._last_readable: tuple[Sequence[TerrainTile], shapely.Geometry] | None = None
        self._unplaced = {number for number, tile in enumerate(tiles) if not tile.outline}
        self.mosaics: list[TileMosaic] = []  # the finest first
        self._mosaic_of: dict[TileCells | None, TileMosaic] = {}
        for tile in tiles:
            if (cells := tile.cells) and cells.blocks:
                mosaic = next((mosaic for mosaic in self.mosaics if mosaic.join(cells)), None)
                if mosaic is None:
                    mosaic = TileMosaic(cells, shapely.get_coordinates(tile.footprint.centroid)[0])
                    self.mosaics.append(mosaic)
                self._mosaic_of[cells] = mosaic
        self.mosaics.reverse()  # of two as fine, the later counts
        self.mosaics.sort(key=lambda mosaic: round(mosaic.cell_size, 3))

    def altitudes(self, points: Floats) -> Floats:
        """The ground at each row of x and y, from the finest tile that has it; NaN where it is unknown."""
        found, usable = np.full(len(points), np.nan), np.isfinite(points[:, 0] + points[:, 1])
        for mosaic in self.mosaics:
            open_ = np.isnan(found) & usable
            if open_.any():
                found[open_] = mosaic.altitudes(points.compress(open_, axis=0))
        return found

    def near(self, area: shapely.Geometry, margin: float) -> list[TerrainTile]:
        """The tiles within `margin` of an area, whether or not they could be read."""
        close = set(self.tree.query(area, "dwithin", distance=margin).tolist())
        return [self.tiles[number] for number in sorted(close | self._unplaced)]

    def mosaics_of(self, tiles: Sequence[TerrainTile]) -> list[TileMosaic]:
        wanted = {self._mosaic_of.get(tile.cells) for tile in tiles}
        return [mosaic for mosaic in self.mosaics if mosaic in wanted]

    def readable(self, tiles: Sequence[TerrainTile]) -> shapely.Geometry:
        """Return the area covered by those of some tiles that could be read.

        The last answer is cached, keyed by the tiles' identity, since the next board is usually near.
        """
        last = self._last_readable
        if last is None or list(map(id, last[0])) != list(map(id, tiles)):
            footprints = shapely.buffer([tile.footprint for tile in tiles if tile.cells], _SEAM, quad_segs=1)
            last = self._last_readable = tiles, shapely.union_all(footprints)
        return last[1]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree([tile.footprint for tile in self.tiles])


def bilinear(heights: Heights, x: Floats, y: Floats) -> Floats:
    """Return the heights interpolated at fractional columns `x` and rows `y`."""
    column, row = x.astype(np.intp), y.astype(np.intp)
    across, down, width = x - column, y - row, heights.shape[1]
    flat, first = heights.ravel(), row * width + column
    upper = flat[first] * (1 - across) + flat[first + 1] * across
    lower = flat[first + width] * (1 - across) + flat[first + width + 1] * across
    found: Floats = upper + (lower - upper) * down
    return found
