"""Saves and loads a project as one GeoPackage."""

import hashlib
import json
import sqlite3
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from lineside import __version__
from lineside.atomic_files import atomic_write
from lineside.errors import InputError, located
from lineside.formats.project_file import geopackage
from lineside.formats.project_file.checksum import Checksum
from lineside.formats.project_file.display_columns import edited_cells, shown_rows
from lineside.formats.project_file.gis_columns import AddedColumns, added_columns
from lineside.formats.project_file.gis_places import PlaceEdits, UnclearEditsError
from lineside.formats.project_file.gis_rows import with_nulls_filled
from lineside.formats.project_file.outside_files import with_absolute_paths, with_relative_paths
from lineside.formats.project_file.schema import PROJECT_TABLE, Batches, StoredTable, check_rows, project_from, tables
from lineside.formats.project_file.sqlite_rows import Columns, file_address, quoted, read_batches, read_column
from lineside.formats.project_file.upgrade import upgraded
from lineside.garbage_collector import collector_paused
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.project import Project

# Rises when stored values change their meaning. Added tables and columns show in the file's list of contents.
FORMAT_VERSION = 2

_FORMAT = "lineside_format"
_FORMAT_COLUMNS = {"version": "INTEGER", "program": "TEXT", "contents": "TEXT", "checksum": "TEXT"}
_UNREADABLE = sqlite3.Error, ValueError, TypeError, LookupError
_SQLITE = b"SQLite format 3\0"

Contents = dict[str, list[str]]  # the tables that Lineside wrote, and the columns to read from each
Layout = Mapping[str, StoredTable]


class GisChanges(NamedTuple):
    """The changes that other programs have made to a project file."""

    is_edited: bool  # in Lineside's own tables, since the last save
    layers: list[str]  # the user's own that have rows
    columns: list[AddedColumns]


def is_project(path: Path) -> bool:
    """Whether Lineside saved this file, even if it is now damaged or too new."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(2**20)
    except OSError:
        return False
    if not head.startswith(_SQLITE):
        return False
    try:
        with closing(_connect(path, "ro")) as database:
            return _FORMAT in geopackage.table_names(database)
    except (sqlite3.Error, ValueError):
        return _FORMAT.encode() in head


def fingerprint(path: Path) -> str:
    """Return a text that changes with the project in a file, but not with a GIS's own layers and columns.

    Empty if there is no file.
    """
    try:
        if not path.is_file():
            return ""
        with closing(_connect(path, "ro")) as database:
            contents = _contents(database, layout := tables())
            if stored := _stored_checksum(database, contents):
                return str(stored)
            deque(_batches(database, _checked_contents(database, layout), checksum := Checksum()), 0)
            shown = _shown(database, {name: layout[name] for name in contents})
            edited = [_shown_text(row) for rows in shown.values() for row in rows if edited_cells(row) != set()]
            return str(checksum) + (hashlib.sha256("".join(edited).encode()).hexdigest() if edited else "")
    except (OSError, InputError, *_UNREADABLE):
        return "unreadable"


def load_project(path: Path, remarks: list[Remark] | None = None, *, discard_gis_edits: bool = False) -> Project:
    """The project in a file, with the edits that a GIS made. `remarks` is told of each edit of a place.

    An edit that cannot be applied raises `UnclearEditsError`, unless `discard_gis_edits` gives it up.
    """
    with located(str(path)), collector_paused(lasting=True):
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(tr("it cannot be read ({cause}). Check the name.", cause=error.strerror)) from error
        if not is_project(path):
            raise InputError(tr("this is not a Lineside project. Import it as a survey, or open another file."))
        try:
            with closing(_connect(path, "ro")) as database:
                contents = _checked_contents(database, layout := tables())
                if path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
                    raise ValueError(tr("its end is missing"))  # SQLite would read the rest of the page as zeros
                # A query that is left half read would keep the file open.
                with closing(_batches(database, contents, Checksum())) as batches:
                    stored = {name: layout[name] for name in contents}
                    if _stored_checksum(database, contents):
                        project = _project(stored, batches)
                    else:
                        edits = PlaceEdits(_shown(database, stored), discard_gis_edits)
                        project = _edited_project(database, stored, batches, edits)
                        if remarks is not None:
                            remarks += edits.remarks
                project = upgraded(project, read_column(database, _FORMAT, "version")[0])
        except _UNREADABLE as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise _in_use() from error
            raise _damaged(error) from error
        return with_absolute_paths(project, path)


def gis_changes(path: Path) -> GisChanges:
    with located(str(path)):
        try:
            with closing(_connect(path, "ro")) as database:
                contents = _contents(database, layout := tables())
                listed = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
                foreign = sorted((listed & geopackage.table_names(database)) - {_FORMAT, *contents})
                return GisChanges(
                    not _stored_checksum(database, contents),
                    [name for name in foreign if database.execute(f"SELECT 1 FROM {quoted(name)} LIMIT 1").fetchall()],
                    [found for name, own in contents.items() if (found := added_columns(database, layout[name], own))],
                )
        except _UNREADABLE as error:
            raise _damaged(error) from error


def _project(layout: Layout, batches: Batches, edits: PlaceEdits | None = None) -> Project:
    try:
        return project_from(layout, batches, edits.apply if edits else None)
    except UnclearEditsError:
        raise
    except InputError as error:
        deque(batches, 0)  # a wrong checksum is the better explanation, and it comes last
        raise _damaged(error) from error


def _edited_project(database: sqlite3.Connection, layout: Layout, batches: Batches, edits: PlaceEdits) -> Project:
    """The project in a file that another program has changed or copied."""
    crs = read_column(database, PROJECT_TABLE, "crs")
    shapes = geopackage.geometries_from(read_column(database, "obstacles", geopackage.GEOMETRY)[:1])
    shapes += [row[geopackage.GEOMETRY] for row in edits.rows.get("tracks", ())[:1]]
    if crs and crs[0] and (shape := next(filter(None, shapes), None)):
        geopackage.require_crs(database, layout, crs[0], shape.bounds[:2])
    return _project(layout, with_nulls_filled(database, layout, batches), edits)


def _shown(database: sqlite3.Connection, layout: Layout) -> dict[str, list[geopackage.Cells]]:
    tables = (table for table in layout.values() if table.shown_columns)
    return {table.name: list(shown_rows(database, table.name, table.columns)) for table in tables}


def _shown_text(row: geopackage.Cells) -> str:
    return repr([getattr(cell, "wkb", cell) for cell in row.values()])


def save_project(project: Project, path: Path, origin: Path | None = None) -> None:
    """Replace the file whole, or not at all.

    `origin` is what the project was opened from. If that is a project file, the layers, styles and columns that a
    GIS added to it are kept. Otherwise the layers and styles of the file that is replaced are.
    """
    layout, project = tables(), with_relative_paths(project, path)
    contents = {name: list(table.codec.columns) for name, table in layout.items()}
    stamp: Columns = {
        "version": [FORMAT_VERSION],
        "program": [f"Lineside {__version__}"],
        "contents": [json.dumps(contents)],
    }
    with atomic_write(path) as draft, located(str(path)), collector_paused():
        try:
            with closing(sqlite3.connect(draft)) as database:
                added = _carry_over(path, origin, database, layout)
                # The draft is thrown away on any failure and synced before the swap, so it needs no journal.
                database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA secure_delete = ON")
                srs = geopackage.prepare(database, project.crs)
                for name in _FORMAT, *layout:
                    geopackage.drop_table(database, name)
                geopackage.write_table(database, _FORMAT, _FORMAT_COLUMNS, stamp | {"checksum": [None]}, srs)
                with located(tr("not saved, since it would not open again")):
                    check_rows(layout, _written(database, layout, project, srs, checksum := Checksum()))
                    database.commit()
                    _checked_contents(database, layout)
                for columns in added:
                    columns.write(database)
                _seal(database, contents, checksum)
                database.commit()
        except (sqlite3.Error, ValueError) as error:
            raise InputError(
                tr("it cannot be written ({cause}). Free some space, or choose another place.", cause=error)
            ) from error


def _written(draft: sqlite3.Connection, layout: Layout, project: Project, srs: int, checksum: Checksum) -> Batches:
    """Write the tables, and yield the very batches that opening will read."""
    for name, table in layout.items():
        batches = geopackage.write_batches(draft, name, table.columns, table.write(project), srs)
        stored = ({column: batch[column] for column in ("fid", *table.codec.columns)} for batch in batches)
        for batch in checksum.passing(name, stored):
            yield name, batch


def _seal(draft: sqlite3.Connection, contents: Contents, checksum: Checksum) -> None:
    """Give the draft its checksum. An edit through SQL clears that; damage does not."""
    draft.execute(f"UPDATE {_FORMAT} SET checksum = ?", (str(checksum),))
    for trigger, (event, name) in _triggers(contents).items():
        draft.execute(
            f"CREATE TRIGGER {quoted(trigger)} "
            f"AFTER {event} ON {quoted(name)} BEGIN UPDATE {_FORMAT} SET checksum = NULL; END"
        )


def _triggers(contents: Contents) -> dict[str, tuple[str, str]]:
    """The names of the triggers that clear the checksum, each with its event and table."""
    return {f"lineside_{name}_{event}": (event, name) for name in contents for event in ("insert", "update", "delete")}


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    database = sqlite3.connect(file_address(path.resolve(), mode), uri=True, timeout=2)
    database.execute("PRAGMA trusted_schema = OFF")
    return database


def _carry_over(path: Path, origin: Path | None, draft: sqlite3.Connection, layout: Layout) -> list[AddedColumns]:
    """Start the draft from the earlier save, if other programs have tables in it. Returns their added columns."""
    origin = origin if origin and is_project(origin) else None
    if path.is_file():
        # Writable, so that SQLite settles a journal that a crashed program left behind.
        with suppress(*_UNREADABLE), closing(_connect(path, "rw")) as old:
            if _FORMAT in geopackage.table_names(old):
                _contents(old, layout)  # refuses a newer file
                if origin is None:
                    _copy_layers(old, draft, layout)
        _require_closed(path)
    if origin is None:
        return []
    try:
        with closing(_connect(origin, "ro")) as old:
            _copy_layers(old, draft, layout)
            found = (added_columns(old, layout[name], own) for name, own in _contents(old, layout).items())
            return [columns for columns in found if columns]
    except _UNREADABLE as error:
        if getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL):
            raise
        return []  # a damaged file must not keep the open work from being saved


def _copy_layers(old: sqlite3.Connection, draft: sqlite3.Connection, layout: Layout) -> None:
    names = {name for (name,) in old.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")}
    foreign = names - {_FORMAT, *_contents(old, layout)}
    if any(not name.startswith(("gpkg_", "sqlite_")) for name in foreign) and _soundness(old) == "ok":
        old.backup(draft)


def _require_closed(path: Path) -> None:
    # SQLite would apply the old file's journal to the new file, and ruin it.
    journals = [Path(f"{path.resolve()}-{suffix}") for suffix in ("wal", "journal")]
    if any(journal.exists() for journal in journals):
        raise _in_use()


def _checked_contents(database: sqlite3.Connection, layout: Layout) -> Contents:
    """Begin a read transaction, check that the database is whole, and return its list of contents."""
    database.execute("BEGIN")  # all tables from one moment
    contents = _contents(database, layout)
    if (verdict := _soundness(database)) != "ok":
        raise ValueError(verdict.splitlines()[-1])
    if absent := contents.keys() - geopackage.table_names(database):
        raise ValueError(tr("table {table} is missing", table=min(absent)))
    return contents


def _batches(
    database: sqlite3.Connection, contents: Contents, checksum: Checksum
) -> Generator[tuple[str, Columns], None, None]:
    """Yield all rows in batches.

    They can be trusted only once the last has gone by, since the checksum is compared then.
    """
    for name, columns in contents.items():
        for batch in checksum.passing(name, read_batches(database, name, columns)):
            yield name, batch
    if _stored_checksum(database, contents) not in (None, str(checksum)):
        raise ValueError(tr("its data does not match its checksum"))


def _stored_checksum(database: sqlite3.Connection, contents: Contents) -> object:
    """Return the checksum that the file was saved with, or None after an edit.

    Also None without the triggers that would tell of one, as in a copy by `ogr2ogr`.
    """
    triggers = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")}
    return read_column(database, _FORMAT, "checksum")[0] if triggers.issuperset(_triggers(contents)) else None


def _soundness(database: sqlite3.Connection) -> str:
    return str(database.execute("PRAGMA quick_check(1)").fetchone()[0])


def _contents(database: sqlite3.Connection, known: Layout) -> Contents:
    """Return the tables and columns that the file says it holds.

    Refuse a file with anything that this version would lose.
    """
    (version,), (program,) = (read_column(database, _FORMAT, name) for name in ("version", "program"))
    if version < 1:
        raise ValueError(f"version = {version}")
    if version <= FORMAT_VERSION:
        contents: Contents = dict(json.loads(read_column(database, _FORMAT, "contents")[0]))
        if all(name in known and set(columns) <= set(known[name].codec.columns) for name, columns in contents.items()):
            return contents
    message = tr(
        "it was saved by a newer version ({program}, format {version}), and holds data that this one would lose. "
        "Update Lineside.",
        program=program,
        version=version,
    )
    raise InputError(message)


def _in_use() -> InputError:
    return InputError(tr("another program has it open. Close it there, or save under another name."))


def _damaged(error: Exception) -> InputError:
    message = tr(
        "the project file is damaged ({cause}). Undo the change that another program made, or open a backup.",
        cause=str(error).rstrip("."),
    )
    return InputError(message)
