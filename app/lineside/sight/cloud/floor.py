"""The lowest surface that point clouds have scanned. It shows their holes, and roofs with nothing beneath."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Floats
from lineside.model.survey.cloud import GROUND, STRAY, CloudPoints
from lineside.sight.cloud.cloud_index import CloudIndex

T = TypeVar("T", np.float32, np.bool_)

_PIXEL = 0.5  # metres
_TILE, _RIM = 64, 15  # pixels each way that are worked out at once, and the rim that bears on them
_SPACINGS = 4  # a gap this many times the points' spacing is a hole, and not chance
_HOLE = 3, 6  # pixels; the least and the most that such a gap is taken to be
_SPARSE_HOLES = 6, 9, 13  # pixels; between points that lie further apart, the least of these that closes the gaps
_FEW = 5  # strays in a tile, which make no surface


class CloudFloor:
    """A raster of the lowest scanned points, computed tile by tile on first use.

    Tiles are cached by their column and row, and never evicted: the floor goes with its `MergedCloud`. Threads may
    share it.
    """

    def __init__(self, parts: Sequence[CloudPoints], class_is_used: Flags, *, with_sparse: bool = False) -> None:
        """Take the clouds. `class_is_used` says which classes count; ground always does. `with_sparse` adds strays."""
        self._with_sparse, self._index = with_sparse, CloudIndex(parts)
        self._parts, self._class_is_used = parts, class_is_used | np.isin(np.arange(256), GROUND)
        self._tiles: dict[tuple[int, int], NDArray[np.float32]] = {}

    def altitudes(self, x: Floats, y: Floats) -> NDArray[np.float32]:
        """The floor's altitude at each place; NaN where nothing was scanned."""
        if not len(x) or not self._parts:
            return np.full(len(x), np.nan, np.float32)
        column, row = np.floor(x / _PIXEL).astype(np.int64), np.floor(y / _PIXEL).astype(np.int64)
        east, north = column // _TILE, row // _TILE
        west, south = int(east.min()), int(north.min())
        rows = int(north.max()) - south + 1
        key = (east - west) * rows + north - south
        used = np.zeros(int(key.max()) + 1, bool)
        used[key] = True
        tiles = np.stack([self._tile(west + tile // rows, south + tile % rows) for tile in used.nonzero()[0].tolist()])
        found: NDArray[np.float32] = tiles[(used.cumsum() - 1)[key], column - east * _TILE, row - north * _TILE]
        return found

    def rises_over(self, area: shapely.Geometry, level: float) -> bool:
        """Whether the floor is higher than a level anywhere in or at an area."""
        zone, size = shapely.buffer(area, _PIXEL, quad_segs=2), _TILE * _PIXEL
        shapely.prepare(zone)
        west, south, east, north = np.floor(shapely.bounds(zone) / size).astype(int)
        tiles = np.mgrid[west : east + 1, south : north + 1].reshape(2, -1)
        for tile in tiles.T[shapely.intersects(zone, shapely.box(*tiles * size, *(tiles + 1) * size))]:
            high = np.argwhere(self._tile(*tile.tolist()) > level)
            if shapely.contains_xy(zone, *(tile * size + (high + 0.5) * _PIXEL).T).any():
                return True
        return False

    def _tile(self, east: int, north: int) -> NDArray[np.float32]:
        if (east, north) not in self._tiles:
            self._tiles[east, north] = self._compute_tile(east, north)
        return self._tiles[east, north]

    def _compute_tile(self, east: int, north: int) -> NDArray[np.float32]:
        size, corner = _TILE + 2 * _RIM, np.array([east, north]) * _TILE - _RIM
        lowest, spacing, loose = np.full(size * size, np.inf), np.zeros(size * size), np.full(size * size, np.inf)
        bounds = np.append(corner, corner + size) * _PIXEL
        for part in self._index.touching(bounds):
            index, places = part.members(part.cells_in(bounds))
            column, row = np.floor(places[:2] / _PIXEL).astype(np.int64) - corner[:, None]
            used = (
                (np.minimum(column, row) >= 0)
                & (np.maximum(column, row) < size)
                & self._class_is_used[part.classes[index]]
            )
            is_stray, pixels = part.spacing[index] > STRAY, column * size + row
            if self._with_sparse:
                np.minimum.at(loose, pixels[used & is_stray], places[2, used & is_stray])
            used &= ~is_stray
            pixel, z = pixels[used], places[2, used]
            np.minimum.at(lowest, pixel, z)
            is_lowest = z == lowest[pixel]
            spacing[pixel[is_lowest]] = part.spacing[index[used][is_lowest]] / 100
        floor = np.broadcast_to(np.float32(np.nan), (_TILE, _TILE))
        if (scanned := np.isfinite(lowest)).any():
            hole = min(max(math.ceil(_SPACINGS * np.median(spacing[scanned]) / _PIXEL), _HOLE[0]), _HOLE[1])
            floor = _surface(lowest.reshape(size, size), hole)
        if np.count_nonzero(np.isfinite(loose)) > _FEW:
            for hole in _SPARSE_HOLES:
                floor = np.where(np.isnan(floor), _surface(np.minimum(lowest, loose).reshape(size, size), hole), floor)
        return floor


def _surface(lowest: Floats, hole: int) -> NDArray[np.float32]:
    """A tile without its rim, and without what is narrower than a hole: gaps between points, and wires."""
    floor = _opened(lowest.astype(np.float32), hole)
    is_surface = _opened(np.isfinite(floor), 3)  # a wire on its own is none
    return np.where(_without_rim(is_surface), _without_rim(floor), np.float32(np.nan))


def _opened(raster: NDArray[T], size: int) -> NDArray[T]:
    """Return a raster without its peaks that are narrower than `size` pixels. It loses `size` - 1 at each side.

    SciPy's `grey_opening` does the same, but takes several times as long on a raster this small.
    """
    for pick in np.minimum, np.maximum:
        for _ in range(size - 1):
            raster = pick(raster[1:], raster[:-1])
            raster = pick(raster[:, 1:], raster[:, :-1])
    return raster


def _without_rim(raster: NDArray[T]) -> NDArray[T]:
    rim = (len(raster) - _TILE) // 2
    return raster[rim : rim + _TILE, rim : rim + _TILE]
