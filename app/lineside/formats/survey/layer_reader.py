"""Reads a file in any format that holds rows, and gives its columns the names that Lineside uses."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.registry import format_of, formats_for, names_of
from lineside.formats.survey.file_choices import with_cells_corrected
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.headings import Columns, standard_columns
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.formats.vector.m_values import measures_of
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr

PLACE_COLUMNS: Columns = {"x": "m", "y": "m", "z": "m", "longitude": "°", "latitude": "°", "wkt": ""}
_FARTHEST = 1e8


def read_layer(path: Path, dataset_kind: str, columns: Columns, context: ImportContext) -> TextTable:
    """The rows of a file. If `columns` has those of a place, each row has its geometry, in the project's CRS."""
    found = format_of(path)
    if found and found.refusal:
        raise InputError(found.refusal(path))
    if not (found and found.rows):
        message = tr(
            "{path}: Lineside does not read {stem} from this kind of file. Save it as one of: {formats}.",
            formats=names_of(formats_for(dataset_kind)),
            path=path,
            stem=dataset_kind,
        )
        raise InputError(message)
    layer = found.rows(path, dataset_kind, context)
    table = with_cells_corrected(standard_columns(layer.table, columns, context), columns, context.choice)
    if not table.rows and re.search(r"\d{5}|\d\+\d{3}", " ".join(table.columns)):
        cause = tr("it has numbers, but no row of column names. Add one, such as track, x, y.")
        raise InputError(f"{table.name}: {cause}")
    if not table.rows:
        context.warn(table.name, tr("it holds no rows."))
    if "x" not in columns:
        return table
    in_degrees = (
        table.has("longitude", "latitude") and not table.has("x", "y") and all(row.geometry is None for row in table)
    )
    table = replace(table, rows=tuple(_with_geometry(row, in_degrees) for row in table))
    return context.in_project_crs(replace(layer, table=table, crs=LONGITUDE_LATITUDE if in_degrees else layer.crs))


def _with_geometry(row: TextRow, in_degrees: bool) -> TextRow:
    """The row with the geometry that its cells give, or else with its fault."""
    try:
        if row.geometry is None and not row.text("wkt"):
            point = _point(row, *(("longitude", "latitude") if in_degrees else ("x", "y")))
            return TextRow(row.place, row.cells, point, row.measures, row.fault)
        shape = _from_wkt(row.text("wkt")) if row.geometry is None else row.geometry
        if not (np.abs(shapely.get_coordinates(shape)) < _FARTHEST).all():
            raise _no_coordinate()
    except InputError as error:
        return replace(row, geometry=None, fault=row.fault or str(error))
    return replace(row, geometry=None if shape.is_empty else shape, measures=row.measures or measures_of(shape))


def _point(row: TextRow, east: str, north: str) -> Any:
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
