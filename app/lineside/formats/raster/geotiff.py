"""Opens a GeoTIFF and nothing else: GDAL gets no other driver, and sees nothing beside the file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from lineside.errors import InputError, located
from lineside.geometry.arrays import Floats
from lineside.language import tr

_ALONE = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_REPORT_COMPD_CS": "YES",  # or the unit of heights may be dropped
}


@contextmanager
def open_geotiff(path: Path) -> Iterator[Any]:
    import rasterio
    from rasterio._err import CPLE_BaseError

    with located(str(path)):
        try:
            with rasterio.Env(**_ALONE):
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                    file = rasterio.open(path.absolute(), driver="GTiff")
                with file:
                    if file.tags(ns="OVERVIEWS"):  # GDAL would open whatever this names
                        raise InputError(tr("it refers to data elsewhere. Export it as a plain GeoTIFF."))
                    if file.transform.is_identity or file.transform.is_degenerate:
                        raise InputError(tr("it has no coordinates in it. Export it as a GeoTIFF."))
                    yield file
        except (rasterio.errors.RasterioError, CPLE_BaseError, OSError) as error:
            raise InputError(tr("it is damaged, or not a GeoTIFF. Export it again.")) from error


def is_picture(path: Path) -> bool:
    """Whether a TIFF holds colours or shades, so that it cannot be terrain. A damaged one may be."""
    import rasterio

    with suppress(rasterio.errors.RasterioError, OSError), rasterio.Env(**_ALONE), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(path.absolute(), driver="GTiff") as file:
            return bool(file.count > 2 or file.dtypes[0] == "uint8")
    return False


def apply_affine(affine: Any, points: Floats) -> Floats:
    moved: Floats = points @ np.array([[affine.a, affine.d], [affine.b, affine.e]]) + (affine.c, affine.f)
    return moved
