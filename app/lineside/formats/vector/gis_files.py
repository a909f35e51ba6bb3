"""Reads GeoPackages and Shapefiles.

GDAL picks its driver by a file's content, and some drivers open other files or addresses. So it is only ever handed
a local file that begins as its name promises.
"""

import shutil
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.errors import InputError, located
from lineside.formats.limits import members_ending, open_archive, unpacked
from lineside.formats.registry import endings_of, known_formats
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.survey.layer_names import layer_called
from lineside.formats.tabular.tables import TextRows, TextTable, clean_cell, column_names
from lineside.formats.text import unreadable
from lineside.formats.vector.gis_file_checks import SHAPEFILE_PARTS, check_bulk, check_parts, check_tables
from lineside.formats.vector.m_values import measures_in
from lineside.geometry.arrays import Shapes
from lineside.language import tr
from lineside.progress import checkpoint

_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
_JSON = np.ndarray, list, dict  # what a column of JSON holds
_FLAGS = {"True": "yes", "False": "no"}
_ARC_STEP = "0.05"  # degrees; GDAL's own 4 would cut a curve of 1000 m radius by 0.6 m


def layer_names(path: Path) -> list[str]:
    with _gdal(path) as (geopandas, source):
        return [str(name) for name in geopandas.list_layers(source)["name"] if name != "layer_styles"]


def read_gis_file(path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
    """The layer that is chosen, or else the only one."""
    names = layer_names(path)
    with located(str(path)):
        layer = names[0] if path.suffix.lower() == ".shp" else layer_called(context.choice.layer, names, dataset_kind)
    frame, shapes, crs = _read(path, layer)
    with _gdal(path, layer):
        measures = measures_in(path, layer) if dataset_kind == "tracks" and _has_any(shapes) else {}
    name = tr("{file}, layer {layer}", file=path, layer=layer) if names[1:] else str(path)
    with located(name):
        columns = column_names(list(frame.columns))
    identities, indices = frame.index.tolist(), list(range(len(frame)))
    rows = TextRows(
        lambda index: tr("{file}, feature {number}", file=name, number=identities[index]),
        {
            column: dict(zip(indices, _texts(frame[old].to_numpy()), strict=True))
            for column, old in zip(columns, frame.columns, strict=True)
        },
        shapes,
        {index: measures[identity] for index, identity in enumerate(identities) if identity in measures},
    )
    if not crs and path.suffix.lower() == ".shp" and path.with_suffix(".prj").is_file():
        raise InputError(tr("{path}: its .prj file cannot be read. Export it again, or remove that file.", path=path))
    return FileLayer(TextTable(name, tuple(columns), rows), "" if "Undefined" in crs[:40] else crs)


def read_gis_shapes(path: Path) -> list[tuple[list[shapely.Geometry], str]]:
    """The shapes and the CRS of each layer that has shapes."""
    layers = (_read(path, name, columns=[]) for name in layer_names(path))
    return [(list(shapes), "" if "Undefined" in crs[:40] else crs) for _, shapes, crs in layers if _has_any(shapes)]


def _has_any(shapes: Shapes) -> bool:
    return bool(shapely.get_num_coordinates(shapes).any())


def _read(path: Path, layer: str, columns: list[str] | None = None) -> tuple[Any, Shapes, str]:
    """A layer's attributes as a data frame, its shapes, and its CRS."""
    with _gdal(path, layer) as (geopandas, source):
        frame = geopandas.read_file(
            source, layer=layer, columns=columns, fid_as_index=True, on_invalid="fix", datetime_as_string=True
        )
        if not isinstance(frame, geopandas.GeoDataFrame):
            return frame, np.full(len(frame), None), ""
        return (
            frame.drop(columns=frame.geometry.name),
            np.array(frame.geometry.array),
            frame.crs.srs if frame.crs else "",
        )


@contextmanager
def _gdal(path: Path, layer: str | None = None) -> Iterator[tuple[Any, Any]]:
    import geopandas
    import pyogrio

    damaged = tr("{path}: it is damaged, or not a {suffix} file. Export it again.", path=path, suffix=path.suffix)
    signature = _SIGNATURES[path.suffix.lower()]
    try:
        with path.open("rb") as file:
            if file.read(len(signature)) != signature:
                raise InputError(damaged)
        check_bulk(path)
        if path.suffix.lower() == ".shp":
            check_parts(path)
        else:
            check_tables(path, layer)
        pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": _ARC_STEP, "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO"})
        with warnings.catch_warnings(), _plainly_named(path.absolute()) as source:
            warnings.simplefilter("ignore")  # of measures that are dropped, and the like
            yield geopandas, source
    except OSError as error:
        raise unreadable(path, error) from error
    except (RuntimeError, ValueError, sqlite3.Error, shapely.errors.ShapelyError) as error:
        raise InputError(damaged) from error


@contextmanager
def _plainly_named(path: Path) -> Iterator[str]:
    """Yield a path that is safe for pyogrio, which reads a path as an address.

    One with ! or # in it may lead to another file, so such a file is copied.
    """
    from pyogrio.util import vsi_path

    if vsi_path(str(path)) == str(path):
        yield str(path)
        return
    with TemporaryDirectory() as folder:
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.is_file():
                shutil.copyfile(part, Path(folder, "layer" + part.suffix))
        yield str(Path(folder, "layer" + path.suffix))


def _texts(values: NDArray[Any]) -> list[str]:
    """Return a column's values as text. A number that repeats is written once."""
    checkpoint()
    if values.dtype.kind not in "biuf":
        return list(map(_text, values))
    _, first, which = np.unique(values.view(f"u{values.itemsize}"), return_index=True, return_inverse=True)
    # Python's own numbers are the quicker, but would show the digits that a narrow float does not have.
    texts = list(map(_text, values[first].tolist() if values.itemsize == 8 else values[first]))
    return list(map(texts.__getitem__, which.tolist()))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return clean_cell(value)
    if isinstance(value, _JSON):
        return str(value)
    if value is None or value != value or isinstance(value, bytes):
        return ""
    # A column of whole numbers comes as floats if one of its cells is empty.
    text = str(value)
    return _FLAGS.get(text) or text.removesuffix(".0")


def zipped_names(path: Path) -> list[str]:
    """The names of the Shapefiles in a zip archive, and of any other survey files, which cannot be read there."""
    with located(str(path)), open_archive(path) as archive:
        others = [
            file_format for file_format in endings_of(known_formats()) if file_format not in (".shp", ".xml", ".txt")
        ]
        return [*_shapefiles(archive), *members_ending(archive, *others)]


def read_zipped(path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
    """A Shapefile in a zip archive. Its parts are unpacked under names of our own."""
    with TemporaryDirectory() as folder:
        with located(str(path)), open_archive(path) as archive:
            members, asked = _shapefiles(archive), context.choice.layer
            if not members or (asked not in members and asked in archive.namelist()):
                held = asked or ", ".join(archive.namelist()[:10]) or "–"
                raise InputError(
                    tr("it holds {names}, and only a Shapefile is read there. Unpack it first.", names=held)
                )
            member = members[layer_called(asked, list(members), dataset_kind)]
            for part in members_ending(archive, ".shp", *SHAPEFILE_PARTS):
                if part[:-4].lower() == member[:-4].lower():
                    Path(folder, "layer" + part[-4:].lower()).write_bytes(unpacked(archive, part))
        copy, shown = Path(folder, "layer.shp"), f"{path}, {member}"
        try:
            found = read_gis_file(copy, dataset_kind, context)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), shown)) from error
    table = found.table.changed(place=lambda index: found.table.by_column.place(index).replace(str(copy), shown))
    return replace(found, table=replace(table, name=str(path)))


def _shapefiles(archive: ZipFile) -> dict[str, str]:
    """Return the Shapefiles of an archive by their short names, or by their full ones if those do not differ."""
    members = members_ending(archive, ".shp")
    named = {PurePosixPath(member).stem: member for member in members}
    return named if len(named) == len(members) else {member: member for member in members}
