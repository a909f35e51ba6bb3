"""The M values of lines, which pyogrio drops. They are read from the file itself."""

import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.formats.project_file.sqlite_rows import file_address

_NO_DATA = -1e38  # and below, in a Shapefile
_LINE_Z, _LINE_M = 13, 23
_ENVELOPES = (0, 32, 48, 48, 64, 0, 0, 0)  # bytes, by a GeoPackage geometry's flags


def measures_of(shape: Any) -> tuple[float, ...]:
    if shape is None or not shapely.has_m(shape):
        return ()
    return tuple(shapely.get_coordinates(shape, include_m=True)[:, 2].tolist())


def measures_in(path: Path, layer: str) -> dict[int, tuple[float, ...]]:
    """Return the M values of a layer's lines by feature id, for a file that GDAL has read."""
    return _in_shapefile(path) if path.suffix.lower() == ".shp" else _in_geopackage(path, layer)


def _in_shapefile(path: Path) -> dict[int, tuple[float, ...]]:
    index = next(filter(Path.is_file, (path.with_suffix(".shx"), path.with_suffix(".SHX")))).read_bytes()[100:]
    found = {}
    with path.open("rb") as file:
        for identity, (offset, size) in enumerate(struct.iter_unpack(">II", index[: len(index) // 8 * 8])):
            file.seek(2 * offset + 8)
            head = file.read(44)
            sort, parts, count = struct.unpack("<I32xII", head) if len(head) == 44 else (0, 0, 0)
            start = 44 + 4 * parts + 16 * count + (16 + 8 * count) * (sort == _LINE_Z) + 16
            if sort in (_LINE_Z, _LINE_M) and start + 8 * count <= min(2 * size, path.stat().st_size):
                file.seek(2 * offset + 8 + start)
                values = np.frombuffer(file.read(8 * count), "<f8")
                found[identity] = tuple(np.where(values > _NO_DATA, values, np.nan).tolist())
    return found


def _in_geopackage(path: Path, layer: str) -> dict[int, tuple[float, ...]]:
    with closing(sqlite3.connect(file_address(path.absolute(), "ro"), uri=True)) as database:
        query = (
            "SELECT column_name, table_name FROM gpkg_geometry_columns JOIN sqlite_master ON name = table_name "
            "WHERE table_name = ? AND m > 0 AND type = 'table'"
        )
        if not (names := database.execute(query, (layer,)).fetchone()):
            return {}
        column, table = ('"' + name.replace('"', '""') + '"' for name in names)
        rows = database.execute(f"SELECT rowid, {column} FROM {table}").fetchall()
    return {
        identity: measures_of(shapely.from_wkb(blob[8 + _ENVELOPES[blob[3] >> 1 & 7] :]))
        for identity, blob in rows
        if isinstance(blob, bytes) and len(blob) > 8
    }
