"""Works out the CRS and the height unit of a LAS file from its header."""

from contextlib import suppress
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from lineside.errors import InputError
from lineside.geometry import crs as systems
from lineside.geometry.crs_databases import parse_crs
from lineside.language import tr
from lineside.model.project import Project

# GeoTIFF keys, which LAS borrows. A value of 32767 means that other keys define it.
_MODEL, _GEOGRAPHIC_CRS, _PROJECTED_CRS, _PROJECTION, _METHOD, _UNIT = 1024, 2048, 3072, 3074, 3075, 3076
_VERTICAL_CRS, _VERTICAL_UNIT = 4096, 4099
_PARAMETERS = range(3078, 3097)  # of a projection
_CODES = range(1024, 32767)
_PROJECTED_MODEL = 1
_UNITS = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_DIRECTORY, _DOUBLES, _TEXTS = 34735, 34736, 34737  # the records that hold the keys, and their tags in a TIFF


class LasCrs(NamedTuple):
    """The CRS and the height unit that a LAS file states."""

    crs: str  # empty if it states none
    height_unit: float  # in metres
    undefined: bool = False  # it states a map grid of its own, and does not say which


def crs_of(header: Any, project: Project) -> LasCrs:
    records = [each for each in (*header.vlrs, *(header.evlrs or ())) if each.user_id == "LASF_Projection"]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    projected = _PROJECTED_CRS in keys or keys.get(_MODEL) == _PROJECTED_MODEL
    texts = (getattr(record, "string", "").strip("\0 \r\n'\"") for record in records)
    stated = next(filter(None, texts), "") or _by_keys(records, keys, projected)
    unit = _height_unit(stated, keys)
    if not stated or systems.is_local(stated):
        return LasCrs("", unit, undefined=projected)
    crs = systems.crs_name(stated)
    if not project.crs:
        message = tr(
            "it is in {crs}, but the tracks state no CRS. Give theirs as crs in survey.toml, or with --crs.",
            crs=systems.crs_title(crs),
        )
        raise InputError(message)
    return LasCrs(crs, unit)


def _by_keys(records: list[Any], keys: dict[int, int], projected: bool) -> str:
    """The CRS that the keys state, or empty. That of a projected file is never the geographic CRS beneath it."""
    if keys.get(_PROJECTED_CRS, 0) in _CODES:
        return f"EPSG:{keys[_PROJECTED_CRS]}"
    if keys.get(_GEOGRAPHIC_CRS, 0) not in _CODES:
        return ""
    if not projected:
        return f"EPSG:{keys[_GEOGRAPHIC_CRS]}"
    if keys.keys() & _PARAMETERS:
        return _user_defined(records)
    return _user_defined(records, without=_METHOD) if keys.get(_PROJECTION, 0) in _CODES else ""


def _user_defined(records: list[Any], without: int = 0) -> str:
    """The grid that keys define by its projection. GDAL reads them, from a picture of one pixel.

    `without` is a key to leave out: for a method that comes with no parameters, GDAL would take them all as zero.
    """
    import rasterio
    from PIL import Image, TiffImagePlugin, TiffTags

    data = {record.record_id: bytes(record.record_data_bytes()) for record in records}
    rows = [row for row in np.frombuffer(data[_DIRECTORY], "<u2").reshape(-1, 4)[1:].tolist() if row[0] != without]
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, sort, value in (
        (33550, TiffTags.DOUBLE, (2.0, 2.0, 0.0)),  # a pixel's size and place, without which GDAL warns
        (33922, TiffTags.DOUBLE, (0.0,) * 6),
        (_DIRECTORY, TiffTags.SHORT, (1, 1, 0, len(rows), *(value for row in rows for value in row))),
        (_DOUBLES, TiffTags.DOUBLE, tuple(np.frombuffer(data.get(_DOUBLES, b""), "<f8").tolist())),
        (_TEXTS, TiffTags.ASCII, data.get(_TEXTS, b"")),
    ):
        if value:
            tags.tagtype[tag] = sort
            tags[tag] = value
    Image.new("L", (1, 1)).save(picture := BytesIO(), "TIFF", tiffinfo=tags)
    with rasterio.Env(), rasterio.MemoryFile(picture.getvalue()) as memory, memory.open(driver="GTiff") as file:
        return str(file.crs.to_wkt()) if file.crs and file.crs.is_projected else ""


def _height_unit(stated: str, keys: dict[int, int]) -> float:
    """Return the metres in the unit of heights. Where nothing gives them a unit, they have that of the map grid."""
    crs = parse_crs(stated) if stated else None
    axes = list(crs.axis_info) if crs else []
    if keys.get(_VERTICAL_CRS, 0) in _CODES and keys.get(_VERTICAL_UNIT) not in _UNITS:
        with suppress(InputError):
            axes += parse_crs(f"EPSG:{keys[_VERTICAL_CRS]}").axis_info
    units = [axis.unit_conversion_factor for axis in axes if axis.direction == "up"]
    units += [_UNITS[keys[_VERTICAL_UNIT]]] if keys.get(_VERTICAL_UNIT) in _UNITS else []
    units += [axes[0].unit_conversion_factor if crs and crs.is_projected else _UNITS.get(keys.get(_UNIT, 0), 1.0)]
    return float(units[0])
