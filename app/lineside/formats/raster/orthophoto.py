"""Reads the part of a GeoTIFF that is in view, as a picture in the project's grid."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lineside.formats.raster.geotiff import apply_affine, open_geotiff
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import converted, crs_name
from lineside.progress import checkpoint

Bounds = tuple[float, float, float, float]  # west, south, east, north
Pixels = NDArray[np.uint8]  # rows from the north, of red, green, blue and alpha

_KNOTS = 33  # each way; coordinates are converted at these, and interpolated between
_STRIP = 128  # rows that are read between two chances to cancel


class Orthophoto:
    """An aerial photo in a GeoTIFF, from which pictures of any area are cut."""

    def __init__(self, path: Path, crs: str) -> None:
        self._path = path
        with open_geotiff(self._path) as file:
            self.states_crs = bool(file.crs)
            self._systems = (crs_name(file.crs.to_wkt()), crs) if file.crs and crs else ("", "")
            knots = _knots((0, 0, file.width, file.height))
            points = converted(apply_affine(file.transform, knots), *self._systems)
            (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
            self.bounds: Bounds = west, south, east, north
            meanings = [meaning.name for meaning in file.colorinterp]
            named = [meanings.index(name) + 1 for name in ("red", "green", "blue") if name in meanings]
            self._bands = named if len(named) == 3 else [1, 2, 3] if file.count >= 3 else [1]
            self._palette: Pixels | None = None
            if meanings[0] == "palette":
                self._bands, self._palette = [1], np.zeros((2**16, 4), np.uint8)
                for index, colour in file.colormap(1).items():
                    self._palette[index] = colour
            self._range = (0.0, 255.0) if file.dtypes[0] == "uint8" else self._usual_range(file)

    def picture(self, bounds: Bounds, width: int, height: int) -> Pixels:
        """Return the photo within `bounds`, at that size in pixels. It is transparent where the photo has nothing."""
        from rasterio.windows import Window

        with open_geotiff(self._path) as file:
            knots = apply_affine(~file.transform, converted(_knots(bounds), *self._systems[::-1]))
            size = np.array([file.width, file.height])
            low, high = np.floor(knots.min(axis=0)).clip(0, size), np.ceil(knots.max(axis=0)).clip(0, size)
            if (high <= low).any():
                return np.zeros((height, width, 4), np.uint8)
            span = high - low
            columns, rows = np.ceil(span / max(math.sqrt(span.prod() / width / height), 1.0)).astype(int).tolist()
            source, tall = np.zeros((rows + 2, columns + 2, 4), np.uint8), span[1] / rows  # with a clear border
            for top in range(0, rows, _STRIP):
                checkpoint(top, rows)
                count = min(_STRIP, rows - top)
                window = Window(low[0], low[1] + top * tall, span[0], count * tall)
                data = file.read(self._bands, window=window, out_shape=(len(self._bands), count, columns), masked=True)
                source[top + 1 : top + count + 1, 1:-1] = self._coloured(data)
        knots = ((knots - low) / span * (columns, rows) + 1).reshape(_KNOTS, _KNOTS, 2)
        down, across = _weights(height), _weights(width)
        column, row = ((down @ knots[..., axis] @ across.T).astype(np.intp) for axis in (0, 1))
        picture: Pixels = source[row.clip(0, rows + 1), column.clip(0, columns + 1)]
        return picture

    def _coloured(self, data: Any) -> Pixels:
        absent = (np.ma.getmaskarray(data) | ~np.isfinite(data.data)).all(axis=0)
        if self._palette is not None:
            pixels: Pixels = self._palette[data.data[0]]
        else:
            low, high = self._range
            pixels = np.full((*absent.shape, 4), 255, np.uint8)
            levels = (np.nan_to_num(data.data.astype(np.float64)).clip(low, high) - low) * 255 / (high - low)
            pixels[..., :3] = np.moveaxis(levels.round(), 0, -1)
        pixels[absent] = 0
        return pixels

    def _usual_range(self, file: Any) -> tuple[float, float]:
        sample = file.read(self._bands, out_shape=(len(self._bands), 128, 128), masked=True).compressed()
        sample = sample[np.isfinite(sample)]
        low, high = np.percentile(sample, [1, 99]).tolist() if len(sample) else (0.0, 1.0)
        return low, high if high > low else low + 1


def _knots(bounds: Bounds) -> Floats:
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], _KNOTS), np.linspace(bounds[3], bounds[1], _KNOTS))
    return np.column_stack([x.ravel(), y.ravel()])


def _weights(count: int) -> Floats:
    """How much each knot counts at the middle of each pixel."""
    middles = (np.arange(count) + 0.5) / count * (_KNOTS - 1)
    weights: Floats = (1 - np.abs(middles[:, None] - np.arange(_KNOTS))).clip(0)
    return weights
