"""Reads a file in any format that holds rows, and gives its columns the names that Lineside uses."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.errors import InputError
from lineside.formats.registry import format_of, formats_for, names_of
from lineside.formats.survey.file_choices import with_cells_corrected
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.tabular.headings import Columns, standard_columns
from lineside.formats.tabular.tables import Faults, TextRows, TextTable
from lineside.geometry.arrays import Flags, Shapes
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
        table.has("longitude", "latitude")
        and not table.has("x", "y")
        and shapely.is_missing(table.by_column.shapes).all()
    )
    table = _with_shapes(table, *(("longitude", "latitude") if in_degrees else ("x", "y")))
    return context.in_project_crs(replace(layer, table=table, crs=LONGITUDE_LATITUDE if in_degrees else layer.crs))


def _with_shapes(table: TextTable, east: str, north: str) -> TextTable:
    """The table with the geometry that each row's cells give, or else with its fault."""
    rows, faults = table.by_column, Faults()
    shapes, lacking = rows.shapes.copy(), shapely.is_missing(rows.shapes)
    written = np.flatnonzero(lacking & _is_filled(rows, "wkt"))
    shapes[written], lacking[written] = _from_wkt(np.array(rows.texts("wkt"), object)[written]), False
    unread = written[shapely.is_missing(shapes[written])].tolist()
    faults |= dict.fromkeys(unread, tr("its geometry cannot be read. Write it like LINESTRING (0 0, 10 5)."))
    if lacking.any():
        shapes[lacking] = _points(rows, lacking, east, north, faults)[lacking]
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    too_far = owner[np.flatnonzero(~(np.abs(points) < _FARTHEST)) // 2].tolist()
    faults |= dict.fromkeys(too_far, tr("a coordinate is too large or not a number. Check its decimal mark."))
    shapes[list(faults)] = None
    shapes[shapely.is_empty(shapes)] = None
    return table.changed(shapes=shapes, faults=faults | dict(rows.faults))


def _is_filled(rows: TextRows, column: str) -> Flags:
    filled = np.zeros(len(rows), bool)
    filled[[index for index, text in rows.column(column).items() if text]] = True
    return filled


def _points(rows: TextRows, wanted: Flags, east: str, north: str, faults: Faults) -> Shapes:
    """Return a point for each wanted row that gives one. A row whose cells give none is added to `faults`."""
    wanted, own = wanted & (_is_filled(rows, east) | _is_filled(rows, north)), Faults()
    places = np.empty((len(rows), 3))
    for axis, column in enumerate((east, north, "z")):
        places[:, axis] = rows.numbers(column, "", own)
        for index in np.flatnonzero(wanted & ~_is_filled(rows, column)).tolist() if axis < 2 else ():
            own.setdefault(index, tr("{column} is empty. Fill it in.", column=column))
    faults |= {index: fault for index, fault in own.items() if wanted[index]}
    wanted[list(own)] = False
    found, flat = np.full(len(rows), None), np.isnan(places[:, 2])
    found[wanted & flat] = shapely.points(places[wanted & flat, :2])
    found[wanted & ~flat] = shapely.points(places[wanted & ~flat])
    return found


def _from_wkt(texts: NDArray[np.object_]) -> Any:
    """Return the shape of each text, or None."""
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.from_wkt(texts, on_invalid="ignore")
    except (shapely.errors.ShapelyError, NotImplementedError):  # one of them is a curve
        return np.concatenate(list(map(_from_wkt, np.array_split(texts, 2)))) if len(texts) > 1 else [None]
