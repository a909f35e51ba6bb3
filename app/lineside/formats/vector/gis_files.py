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

import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import members_ending, open_archive, unpacked
from lineside.formats.survey.reading import Layer
from lineside.formats.tabular.tables import Row, Table, column_name, column_names, tidy, unreadable
from lineside.formats.tabular.vocabulary import stem_of
from lineside.formats.vector.drawing import layer_called, no_layer
from lineside.formats.vector.gis_vetting import check_bulk, check_parts, check_tables
from lineside.formats.vector.measures import measures_in
from lineside.language import tr

_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
_ARC_STEP = "0.05"  # degrees; GDAL's own 4 would cut a curve of 1000 m radius by 0.6 m


def layer_names(path: Path) -> list[str]:
    with _gdal(path) as (pyogrio, source):
        return [str(name) for name, _ in pyogrio.list_layers(source) if name != "layer_styles"]


def read_gis_file(path: Path, stem: str, layer: str = "") -> Layer:
    """The file's only layer, or the one that is named `stem`."""
    names = layer_names(path)
    with located(str(path)):
        names = [layer_called(layer, names)] if layer else names
    chosen = names if len(names) == 1 else [name for name in names if stem in (column_name(name), stem_of(name))]
    if len(chosen) != 1:
        message = tr(
            "{path}: none of its layers ({names}) is named {stem}. Rename one, or save it on its own.",
            path=path,
            names=", ".join(names),
            stem=stem,
        )
        raise InputError(message)
    with _gdal(path, chosen[0]) as (pyogrio, source):
        meta, identities, shapes, values = pyogrio.raw.read(source, layer=chosen[0], return_fids=True)
        shapes = [None] * len(identities) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
        measures = measures_in(path, chosen[0]) if stem == "tracks" and meta["geometry_type"] else {}
    with located(str(path)):
        columns = column_names(list(meta["fields"]))
    rows = tuple(
        Row(
            tr("{file}, feature {number}", file=path, number=identity),
            {column: _text(cells[index]) for column, cells in zip(columns, values, strict=True)},
            shapes[index],
            measures=measures.get(int(identity), ()),
        )
        for index, identity in enumerate(identities)
    )
    crs = meta["crs"] or ""
    if not crs and path.suffix.lower() == ".shp" and path.with_suffix(".prj").is_file():
        raise InputError(tr("{path}: its .prj file cannot be read. Export it again, or remove that file.", path=path))
    return Layer(Table(str(path), tuple(columns), rows), "" if "Undefined" in crs[:40] else crs)


def read_gis_shapes(path: Path) -> list[tuple[list[shapely.Geometry], str]]:
    """The shapes and the CRS of each layer that has shapes."""
    layers = []
    for name in layer_names(path):
        with _gdal(path, name) as (pyogrio, source):
            meta, _, shapes, _ = pyogrio.raw.read(source, layer=name, columns=[], return_fids=True)
            if shapes is not None:
                crs = meta["crs"] or ""
                layers.append(
                    (list(shapely.from_wkb(shapes, on_invalid="fix")), "" if "Undefined" in crs[:40] else crs)
                )
    return layers


@contextmanager
def _gdal(path: Path, layer: str | None = None) -> Iterator[tuple[Any, Any]]:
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
            yield pyogrio, source
    except OSError as error:
        raise unreadable(path, error) from error
    except (RuntimeError, ValueError, sqlite3.Error, shapely.errors.ShapelyError) as error:
        raise InputError(damaged) from error


@contextmanager
def _plainly_named(path: Path) -> Iterator[str]:
    """pyogrio reads a path as an address, so one with ! or # in it may lead to another file. That one is copied."""
    from pyogrio.util import vsi_path

    if vsi_path(str(path)) == str(path):
        yield str(path)
        return
    with TemporaryDirectory() as folder:
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.is_file():
                shutil.copyfile(part, Path(folder, "layer" + part.suffix))
        yield str(Path(folder, "layer" + path.suffix))


def _text(value: Any) -> str:
    if value is None or value != value or isinstance(value, bytes):
        return ""
    if isinstance(value, str):
        return tidy(value)
    # A column of whole numbers comes as floats if one of its cells is empty.
    return {"True": "yes", "False": "no"}.get(str(value), str(value).removesuffix(".0"))


def read_zipped(path: Path, stem: str, layer: str = "") -> Layer:
    """A Shapefile in a zip archive. Its parts are unpacked under names of our own."""
    with TemporaryDirectory() as folder:
        with located(str(path)), open_archive(path) as archive:
            members = members_ending(archive, ".shp")
            if not members:
                held = ", ".join(archive.namelist()[:10]) or "–"
                raise InputError(tr("it holds no Shapefile, but {names}. Unpack it first.", names=held))
            names = [PurePosixPath(member).stem for member in members]
            names = names if len(set(names)) == len(names) else members
            member = members[names.index(_chosen(names, stem, layer))]
            for part in members_ending(archive, ".shp", ".shx", ".dbf", ".prj", ".cpg"):
                if part[:-4].lower() == member[:-4].lower():
                    Path(folder, "layer" + part[-4:].lower()).write_bytes(unpacked(archive, part))
        copy, shown = Path(folder, "layer.shp"), f"{path}, {member}"
        try:
            found = read_gis_file(copy, stem)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), shown)) from error
    rows = tuple(replace(row, place=row.place.replace(str(copy), shown)) for row in found.table)
    return replace(found, table=replace(found.table, name=str(path), rows=rows))


def _chosen(names: list[str], stem: str, layer: str) -> str:
    if layer:
        return layer_called(layer, names)
    chosen = names if len(names) == 1 else [name for name in names if column_name(name) == stem]
    if len(chosen) != 1:
        raise no_layer(stem, ", ".join(names))
    return chosen[0]
