"""The parts of OGC GeoPackage 1.3 that a project file needs, on plain SQLite."""

import math
import sqlite3
import struct
from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.project_file.sqlite_rows import BATCH, Columns, insert, quoted
from lineside.language import tr

Cells = dict[str, Any]  # one row
GEOMETRY = "geom"

_NO_CRS, _OWN_CRS = -1, 100_000
_HEADER = b"GP\0\1"  # of a geometry: version 1, little-endian, no envelope
_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_SCHEMA = """
PRAGMA application_id = 0x47504B47;
CREATE TABLE IF NOT EXISTS gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE IF NOT EXISTS gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
"""
_REGISTERS = "gpkg_extensions", "gpkg_ogr_contents", "gpkg_data_columns", "gpkg_geometry_columns", "gpkg_contents"


def table_names(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}


def prepare(database: sqlite3.Connection, crs: str) -> int:
    """Make the database a GeoPackage, if it is not one. Returns the number by which it knows `crs`."""
    if "gpkg_contents" not in table_names(database):
        database.execute("PRAGMA user_version = 10300")
    database.executescript(_SCHEMA)
    add = (
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys "
        "(srs_name, srs_id, organization, organization_coordsys_id, definition) VALUES (?, ?, ?, ?, ?)"
    )
    database.execute(add, ("Undefined Cartesian SRS", _NO_CRS, "NONE", _NO_CRS, "undefined"))
    database.execute(add, ("Undefined geographic SRS", 0, "NONE", 0, "undefined"))
    number = _NO_CRS
    for text in filter(None, ["EPSG:4326", crs]):  # the standard demands WGS 84 in every file
        name, code, definition = _described(text)
        known = dict(database.execute("SELECT definition, srs_id FROM gpkg_spatial_ref_sys"))
        number = code or known.get(definition) or max(_OWN_CRS, max(known.values()) + 1)
        database.execute(add, (name, number, "EPSG" if code else "NONE", number, definition))
    return number if crs else _NO_CRS


def _described(text: str) -> tuple[str, int | None, str]:
    import pyproj

    try:
        crs = pyproj.CRS(text)
    except pyproj.exceptions.CRSError as error:
        raise InputError(tr("the CRS '{crs}' is unknown. Give one such as EPSG:2197.", crs=text[:60])) from error
    definition = crs.to_wkt()
    with suppress(pyproj.exceptions.CRSError):  # the standard asks for the old WKT, which cannot describe every CRS
        definition = crs.to_wkt("WKT1_GDAL") or definition
    return crs.name, crs.to_epsg(100), definition


def require_crs(database: sqlite3.Connection, layers: Collection[str], crs: str, place: tuple[float, float]) -> None:
    """Refuses a file in which one of `layers` was reprojected, so that `place` would have other coordinates in it."""
    import pyproj

    own = _described(crs)[1]
    stated = database.execute(
        "SELECT min(table_name), srs_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) "
        f"WHERE table_name IN ({', '.join('?' * len(layers))}) AND srs_id > 0 GROUP BY srs_id",
        list(layers),
    ).fetchall()
    for layer, name, organization, code, definition in stated:
        if (str(organization).upper(), code) == ("EPSG", own):
            continue
        with suppress(pyproj.exceptions.ProjError):  # a CRS that says nothing of the earth, such as "undefined"
            there = pyproj.Transformer.from_crs(crs, definition, always_xy=True).transform(*place)
            if not math.dist(there, place) < 0.01:
                message = tr(
                    "layer {layer} is in {found}, but the project is in {crs}. Reproject it back in the GIS.",
                    layer=layer,
                    found=name,
                    crs=crs[:60],
                )
                raise InputError(message)


def drop_table(database: sqlite3.Connection, name: str) -> None:
    """Remove a table, with what a GIS may have added to it."""
    for table in name, f"rtree_{name}_{GEOMETRY}":
        database.execute(f"DROP TABLE IF EXISTS {quoted(table)}")
    for register in table_names(database).intersection(_REGISTERS):
        database.execute(f"DELETE FROM {register} WHERE table_name = ?", (name,))


def write_table(database: sqlite3.Connection, name: str, columns: Mapping[str, str], table: Columns, srs: int) -> None:
    """Create and fill a table: a layer if it has a geometry column, else a plain table."""
    deque(write_batches(database, name, columns, table, srs), 0)


def write_batches(
    database: sqlite3.Connection, name: str, columns: Mapping[str, str], table: Columns, srs: int
) -> Iterator[Columns]:
    """Does `write_table` step by step, and gives each batch of rows as a reader will find it."""
    declared = "".join(f", {quoted(column)} {sql}" for column, sql in columns.items())
    database.execute(f"CREATE TABLE {quoted(name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{declared})")
    register = "INSERT INTO gpkg_contents (table_name, identifier, data_type, srs_id, min_x, min_y, max_x, max_y) "
    register += "VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
    if GEOMETRY in columns:
        shapes = np.fromiter(table[GEOMETRY], object)
        bounds = shapely.total_bounds(shapes).tolist() if len(shapes) else [None] * 4
        database.execute(register, (name, name, "features", srs, *bounds))
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)",
            (name, GEOMETRY, columns[GEOMETRY], srs, 2 if shapely.has_z(shapes).any() else 0),
        )
    else:
        database.execute(register, (name, name, "attributes", *[None] * 5))
    header = _HEADER + struct.pack("<i", srs)
    for start in range(0, max(len(table[column]) for column in columns), BATCH):
        batch = {column: table[column][start : start + BATCH] for column in columns}
        if GEOMETRY in columns:
            blobs = shapely.to_wkb(shapes[start : start + BATCH], flavor="iso", byte_order=1)
            batch[GEOMETRY] = [header + blob for blob in blobs.tolist()]
        yield insert(database, name, columns, batch, start + 1)


def geometries_from(blobs: Sequence[Any]) -> list[shapely.Geometry | None]:
    """The shapes in plan. None for what is no geometry, is empty, or has a coordinate that is not a number."""
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(np.fromiter(_without_headers(blobs), object, len(blobs)), on_invalid="ignore")
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    if not (finite := np.isfinite(points)).all():
        shapes[owner[~finite.all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    raised = shapely.has_z(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    found: list[shapely.Geometry | None] = shapes.tolist()
    return found


def _without_headers(blobs: Sequence[Any]) -> Iterator[bytes | None]:
    if set(map(type, blobs)) == {bytes} and set(map(itemgetter(slice(4)), blobs)) == {_HEADER}:
        return map(itemgetter(slice(8, None)), blobs)
    return map(_without_header, blobs)


def _without_header(blob: Any) -> bytes | None:
    if isinstance(blob, bytes) and blob[:2] == b"GP" and len(blob) > 8:
        size = _ENVELOPE_BYTES.get(blob[3] >> 1 & 7)
        return None if size is None else blob[8 + size :]
    return None
