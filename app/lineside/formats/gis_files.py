"""Reads GeoPackages and Shapefiles.

GDAL picks its driver by a file's content, and some drivers open other files or addresses. So it is only ever handed
a local file that begins as its name promises.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely

from lineside.errors import InputError, located
from lineside.formats.reading import Layer
from lineside.formats.tables import Row, Table, column_name, column_names, tidy, unreadable
from lineside.language import tr

_SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}


def layer_names(path: Path) -> list[str]:
    with _gdal(path) as (pyogrio, source):
        return [str(name) for name, _ in pyogrio.list_layers(source) if name != "layer_styles"]


def read_gis_file(path: Path, stem: str) -> Layer:
    """The file's only layer, or the one that is named `stem`."""
    names = layer_names(path)
    chosen = names if len(names) == 1 else [name for name in names if column_name(name) == stem]
    if len(chosen) != 1:
        message = tr(
            "{path}: none of its layers ({names}) is named {stem}. Rename one, or save it on its own.",
            path=path,
            names=", ".join(names),
            stem=stem,
        )
        raise InputError(message)
    with _gdal(path) as (pyogrio, source):
        meta, identities, shapes, values = pyogrio.raw.read(source, layer=chosen[0], return_fids=True)
        shapes = [None] * len(identities) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    with located(str(path)):
        columns = column_names(list(meta["fields"]))
    rows = tuple(
        Row(
            tr("{file}, feature {number}", file=path, number=identity),
            {column: _text(cells[index]) for column, cells in zip(columns, values, strict=True)},
            shapes[index],
        )
        for index, identity in enumerate(identities)
    )
    crs = meta["crs"] or ""
    return Layer(Table(str(path), tuple(columns), rows), "" if "Undefined" in crs[:40] else crs)


@contextmanager
def _gdal(path: Path) -> Iterator[tuple[Any, Any]]:
    import pyogrio

    damaged = tr("{path}: it is damaged, or not a {suffix} file. Export it again.", path=path, suffix=path.suffix)
    signature = _SIGNATURES[path.suffix.lower()]
    try:
        with path.open("rb") as file:
            if file.read(len(signature)) != signature:
                raise InputError(damaged)
        if path.suffix.lower() == ".shp":
            _check_parts(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of measures that are dropped, and the like
            yield pyogrio, str(path.absolute())
    except OSError as error:
        raise unreadable(path, error) from error
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(damaged) from error


def _check_parts(path: Path) -> None:
    """Without its table, GDAL would read the shapes and lose their attributes."""
    for suffix in ".dbf", ".shx":
        if not (path.with_suffix(suffix).is_file() or path.with_suffix(suffix.upper()).is_file()):
            message = tr(
                "{path}: its {suffix} file is missing. Copy all the parts of the Shapefile.", path=path, suffix=suffix
            )
            raise InputError(message)


def _text(value: Any) -> str:
    if value is None or value != value or isinstance(value, bytes):
        return ""
    if isinstance(value, str):
        return tidy(value)
    # A column of whole numbers comes as floats if one of its cells is empty.
    return {"True": "yes", "False": "no"}.get(str(value), str(value).removesuffix(".0"))
