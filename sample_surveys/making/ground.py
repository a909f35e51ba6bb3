"""The made-up ground along the sample line. Offsets are to the right of track 1."""

from pathlib import Path

import numpy as np
import rasterio
import shapely
from rasterio.features import geometry_mask
from rasterio.transform import Affine
from scipy.spatial import KDTree

from lineside.geometry.arrays import Floats
from making.permanent_way import (
    BAY_CENTRES,
    BAY_END,
    BAY_TOE,
    LENGTH,
    SIDING_CENTRES,
    SIDING_END,
    SIDING_TOE,
    TRACK_CENTRES,
    Railway,
)

CELL, REACH, NO_DATA = 2.0, 70.0, -9999.0
FORMATION_DEPTH, FORMATION_EDGE = 0.6, 3.6  # below the rails, and from the nearest track
EARTH_SLOPE, CHALK_SLOPE = 1 / 1.5, 2.0
CHALK_CUTTING = 5700  # the chainage of its deepest place
# Chainage, half length, and height over the formation. The road bridges cross two of the hills.
HILLS = (
    (1000, 260, -3.0),
    (1950, 170, 2.5),
    (3030, 110, 6.5),
    (4950, 230, -4.5),
    (CHALK_CUTTING, 190, 8.0),
    (6250, 200, 2.0),
    (6800, 220, -3.5),
    (7235, 110, 6.5),
)


def ground(railway: Railway, chainage: Floats, offset: Floats) -> Floats:
    """The land as it lay, cut or banked to meet the formation."""
    formation = railway.tracks["1"].profile.altitude(chainage.clip(0, LENGTH)) - FORMATION_DEPTH
    land = sum(height * np.exp(-(((chainage - at) / half) ** 2) - (offset / 130) ** 2) for at, half, height in HILLS)
    land += 0.5 * np.sin(chainage / 83 + offset / 31) + 0.012 * offset * np.sin(chainage / 410) - 0.5
    bay = np.interp(chainage, [BAY_TOE - 10, BAY_TOE + 110, BAY_END + 15, BAY_END + 40], [0, 1, 1, 0]) * BAY_CENTRES
    siding = np.interp(chainage, [SIDING_TOE - 10, SIDING_TOE + 70, SIDING_END + 5, SIDING_END + 30], [0, 1, 1, 0])
    beyond = np.maximum(offset - bay, -offset - TRACK_CENTRES - siding * SIDING_CENTRES) - FORMATION_EDGE
    slope = np.interp(np.abs(chainage - CHALK_CUTTING), [250, 350], [CHALK_SLOPE, EARTH_SLOPE])
    return formation + land.clip(-beyond.clip(0) * EARTH_SLOPE, beyond.clip(0) * slope)


def write_terrain(railway: Railway, path: Path, epsg: int) -> None:
    along = np.arange(0.0, LENGTH + 1)
    line = railway.tracks["1"].line
    points, heading = line.points(along), line.frame(along)[2]
    west, south = np.floor((points.min(axis=0) - REACH) / CELL) * CELL
    east, north = np.ceil((points.max(axis=0) + REACH) / CELL) * CELL
    transform, shape = Affine(CELL, 0, west, 0, -CELL, north), (int((north - south) / CELL), int((east - west) / CELL))
    near = np.argwhere(
        geometry_mask([shapely.LineString(points[::20]).buffer(REACH + 5)], shape, transform, invert=True)
    )
    centres = (near[:, ::-1] + 0.5) * (CELL, -CELL) + (west, north)
    gap, nearest = KDTree(points).query(centres)
    kept = gap < REACH
    inside, nearest = tuple(near[kept].T), nearest[kept]
    dx, dy = (centres[kept] - points[nearest]).T
    cos, sin = np.cos(heading[nearest]), np.sin(heading[nearest])
    levels = np.full(shape, NO_DATA, np.float32)
    # Sixty-fourths of a metre are exact in binary, so they pack well.
    levels[inside] = np.round(ground(railway, along[nearest] + dx * cos + dy * sin, dx * sin - dy * cos) * 64) / 64
    place = {"crs": f"EPSG:{epsg}", "transform": transform, "nodata": NO_DATA}
    packing = {"compress": "deflate", "predictor": 3, "tiled": True}
    with rasterio.open(path, "w", "GTiff", *levels.shape[::-1], 1, dtype="float32", **place, **packing) as file:
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="Made-up terrain for trying Lineside. No such ground exists.")
        file.write(levels, 1)
