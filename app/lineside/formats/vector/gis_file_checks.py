"""Checks a GeoPackage or a Shapefile before GDAL may read it.

A GeoPackage can hold SQL, and GDAL gives that functions of its own, some of which open other files. So whatever GDAL
would run is first run here, by a SQLite that has only plain functions, and within limits.
"""

import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats import limits
from lineside.formats.project_file.geopackage import table_names
from lineside.formats.project_file.sqlite_rows import file_address, quoted
from lineside.language import tr

SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_PLAIN_FUNCTIONS = re.compile(
    "abs|avg|coalesce|concat|count|glob|group_concat|ifnull|iif|instr|length|like|lower|[lr]?trim|max|min|nullif"
    "|replace|round|row_number|substr|substring|sum|total|typeof|upper"
)
_SECONDS = 10.0  # of processor time, for all the views of a file
_INDEX_HEAD, _INDEX_ENTRY = 100, 8  # bytes in a .shx


def check_bulk(path: Path) -> None:
    """Refuse a GeoPackage or Shapefile that is too large. Any other file is left to its reader."""
    suffix = path.suffix.lower()
    endings = [each for part in SHAPEFILE_PARTS for each in (part, part.upper())] if suffix == ".shp" else []
    with located(str(path)):
        for part in filter(
            Path.is_file, [path, *map(path.with_suffix, endings)] if suffix in (".shp", ".gpkg") else []
        ):
            limits.check_size(part, limits.LARGEST_GIS_FILE)
            if part.suffix.lower() == ".shx":
                _check_count((part.stat().st_size - _INDEX_HEAD) // _INDEX_ENTRY)


def check_parts(path: Path) -> None:
    """Refuse a Shapefile that lacks its table or index.

    Without its table, GDAL would read the shapes and lose their attributes.
    """
    for suffix in ".dbf", ".shx":
        if not (path.with_suffix(suffix).is_file() or path.with_suffix(suffix.upper()).is_file()):
            message = tr(
                "{path}: its {suffix} file is missing. Copy all the parts of the Shapefile.", path=path, suffix=suffix
            )
            raise InputError(message)


def check_tables(path: Path, layer: str | None) -> None:
    """Refuse a GeoPackage whose tables refer to other files, hold unsafe SQL or are too large.

    `layer` is the one that is to be read, if any.
    """
    with closing(sqlite3.connect(file_address(path.absolute(), "ro"), uri=True)) as database:
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.LARGEST_FILE // 5)
        entries = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master WHERE type != 'trigger'")
        computed = []
        for name, sort, page, sql in entries.fetchall():
            if sort == "table" and page == 0:  # a virtual table, other than a spatial index, can stand for another file
                index = rf'CREATE VIRTUAL TABLE "?{re.escape(name)}"? USING rtree\s*\([\w\s,]*\)'
                if not re.fullmatch(index, sql, re.I):
                    message = tr(
                        "{path}: its table {name} refers to data elsewhere. Save the layer to a new file.",
                        path=path,
                        name=name,
                    )
                    raise InputError(message)
            elif sort == "view" or (sort == "table" and _has_generated_column(database, name)):
                computed.append(name)
        deadline = time.thread_time() + _SECONDS
        own = [name for name in computed if name.lower().startswith(("gpkg", "rtree_"))]
        for name in own:  # before the list of layers is read from them
            _try(database, path, name, deadline)
        layers = {str(name).lower() for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        for name in computed:
            if name not in own and (name.lower() in layers or name == layer):
                _try(database, path, name, deadline)
        if layer is not None and layer not in computed and layer in table_names(database):
            counted = f"SELECT count(*) FROM (SELECT 1 FROM {quoted(layer)} LIMIT {limits.MOST_SHAPES + 1})"
            with located(str(path)):
                _check_count(database.execute(counted).fetchone()[0])


def _has_generated_column(database: sqlite3.Connection, table: str) -> bool:
    return any(hidden for *_, hidden in database.execute(f"PRAGMA table_xinfo({quoted(table)})"))


def _check_count(shapes: int) -> None:
    if shapes > limits.MOST_SHAPES:
        raise limits.too_many_shapes()


def _try(database: sqlite3.Connection, path: Path, name: str, deadline: float) -> None:
    def allowed(action: int, _table: str | None, function: str | None, *_: str | None) -> int:
        plain = action == sqlite3.SQLITE_FUNCTION and _PLAIN_FUNCTIONS.fullmatch(function or "")
        return (
            sqlite3.SQLITE_OK
            if plain or action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ)
            else sqlite3.SQLITE_DENY
        )

    database.set_authorizer(allowed)
    database.set_progress_handler(lambda: time.thread_time() > deadline, 10_000)
    try:
        size = 0
        for count, row in enumerate(database.execute(f"SELECT * FROM {quoted(name)}")):
            size += sum(len(cell) for cell in row if isinstance(cell, str | bytes))
            if count >= limits.MOST_SHAPES or size > limits.LARGEST_FILE:
                raise sqlite3.DataError
    except sqlite3.Error as error:
        message = tr(
            "{path}: its layer {name} is worked out by SQL that Lineside does not run. Save the layer to a new file.",
            path=path,
            name=name,
        )
        raise InputError(message) from error
    finally:
        database.set_authorizer(None)
        database.set_progress_handler(None, 0)
