"""Reads a file in any format that holds rows, and gives its columns the names that Lineside uses."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.choosing import completed, renamed
from lineside.formats.geojson import read_geojson
from lineside.formats.gis_files import read_gis_file
from lineside.formats.reading import Layer, Reading
from lineside.formats.tables import Row, Table, column_names, read_table
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr

Columns = Mapping[str, str]  # each column that a stem uses, and its unit

PLACE_COLUMNS: Columns = {"x": "m", "y": "m", "z": "m", "longitude": "°", "latitude": "°", "wkt": ""}
_OTHER_NAMES = {
    "easting": "x",
    "northing": "y",
    "lon": "longitude",
    "lng": "longitude",
    "lat": "latitude",
    "geometry": "wkt",
}
_SHAPEFILE_NAME = 10  # characters
_FARTHEST = 1e8


def _read_csv(path: Path, _stem: str) -> Layer:
    return Layer(read_table(path))


# To read another format for every stem, add its reader here.
READERS: dict[str, Callable[[Path, str], Layer]] = {
    ".csv": _read_csv,
    ".tsv": _read_csv,
    ".txt": _read_csv,
    ".geojson": read_geojson,
    ".json": read_geojson,
    ".gpkg": read_gis_file,
    ".shp": read_gis_file,
}


def read_layer(path: Path, stem: str, columns: Columns, reading: Reading) -> Table:
    """The rows of a file. If `columns` has those of a place, each row has its geometry, in the project's CRS."""
    if path.suffix.lower() not in READERS:
        message = tr(
            "{path}: Lineside does not read {stem} from this kind of file. Save it as one of: {formats}.",
            formats="LandXML, " * (stem == "tracks") + "CSV, GeoJSON, GeoPackage, Shapefile",
            path=path,
            stem=stem,
        )
        raise InputError(message)
    layer = READERS[path.suffix.lower()](path, stem)
    table = completed(standard_columns(renamed(layer.table, reading.choice), columns, reading), columns, reading.choice)
    if not table.rows:
        reading.warn(table.name, tr("it holds no rows."))
    if "x" not in columns:
        return table
    in_degrees = (
        table.has("longitude", "latitude") and not table.has("x", "y") and all(row.geometry is None for row in table)
    )
    table = replace(table, rows=tuple(_with_geometry(row, in_degrees) for row in table))
    return reading.placed(replace(layer, table=table, crs=LONGITUDE_LATITUDE if in_degrees else layer.crs))


def standard_columns(table: Table, columns: Columns, reading: Reading) -> Table:
    """The table, with `Height (m)`, `easting` and a Shapefile's `start_mile` under their proper names."""
    with located(table.name):
        names = {column: _standard(column, columns) for column in table.columns}
        column_names(list(names.values()))
    for name in names.values():
        absent = [column for column in columns if column not in names.values()]
        if name not in columns and (meant := get_close_matches(name, absent, 1, 0.8)):
            message = tr("column '{name}' is not used. If it means {meant}, rename it.", name=name, meant=meant[0])
            reading.warn(table.name, message)
    if all(old == new for old, new in names.items()):
        return table
    rows = (replace(row, cells={names[column]: text for column, text in row.cells.items()}) for row in table)
    return Table(table.name, tuple(names.values()), tuple(rows))


def _standard(column: str, columns: Columns) -> str:
    if column in columns:
        return column
    match = re.fullmatch(r"(.+?)_?[(\[](.+)[)\]]", column)
    name, unit = match.groups() if match else (column, "")
    name = _OTHER_NAMES.get(name, name)
    for known, its_unit in columns.items():
        if name in (known, known.replace("_", ""), known[:_SHAPEFILE_NAME], f"{known}_{its_unit}"):
            if unit and its_unit and unit != its_unit:
                message = tr("column '{name}' must be in {unit}. Convert it.", name=column, unit=its_unit)
                raise InputError(message)
            return known
    return column


def _with_geometry(row: Row, in_degrees: bool) -> Row:
    with located(row.place):
        if row.geometry is None and not row.text("wkt"):
            return replace(row, geometry=_point(row, *(("longitude", "latitude") if in_degrees else ("x", "y"))))
        shape = _from_wkt(row.text("wkt")) if row.geometry is None else row.geometry
        if not (np.abs(shapely.get_coordinates(shape)) < _FARTHEST).all():
            raise _no_coordinate()
        return replace(row, geometry=None if shape.is_empty else shape)


def _point(row: Row, east: str, north: str) -> Any:
    if not (row.text(east) or row.text(north)):
        return None
    x, y, z = row.required_number(east), row.required_number(north), row.number("z")
    if max(abs(x), abs(y)) >= _FARTHEST:
        raise _no_coordinate()
    return shapely.points([x, y] if z is None else [x, y, z])


def _from_wkt(text: str) -> Any:
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.from_wkt(text)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(tr("its geometry cannot be read. Write it like LINESTRING (0 0, 10 5).")) from error


def _no_coordinate() -> InputError:
    return InputError(tr("a coordinate is too large or not a number. Check its decimal mark."))
