"""Saves and loads a project as one GeoPackage."""

import json
import sqlite3
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import closing, suppress
from pathlib import Path

from lineside import __version__
from lineside.collector import collector_paused
from lineside.errors import InputError, located
from lineside.formats.project_file import store_geopackage as geopackage
from lineside.formats.project_file.outside_files import as_loaded, for_storing
from lineside.formats.project_file.store_checksum import Checksum
from lineside.formats.project_file.store_rows import Columns, quoted, read_batches, read_column
from lineside.formats.project_file.store_tables import Batches, Table, check_rows, project_from, tables
from lineside.formats.project_file.store_upgrade import upgraded
from lineside.language import tr
from lineside.model.project import Project
from lineside.writing import replacing

# Rises when stored values change their meaning. Added tables and columns show in the file's list of contents.
FORMAT_VERSION = 2

_FORMAT = "lineside_format"
_FORMAT_COLUMNS = {"version": "INTEGER", "program": "TEXT", "contents": "TEXT", "checksum": "TEXT"}
_SQLITE = b"SQLite format 3\0"

Contents = dict[str, list[str]]  # the tables that Lineside wrote, and the columns to read from each
Layout = Mapping[str, Table]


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
    """Changes with the project in the file, but not with a GIS's own layers. Empty if there is no file."""
    try:
        if not path.is_file():
            return ""
        with closing(_connect(path, "ro")) as database:
            if stored := _stored_checksum(database):
                return str(stored)
            deque(_batches(database, _checked_contents(database, tables()), checksum := Checksum()), 0)
            return str(checksum)
    except (OSError, sqlite3.Error, ValueError, TypeError, LookupError, InputError):
        return "unreadable"


def load_project(path: Path) -> Project:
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
                    project = _project({name: layout[name] for name in contents}, batches)
                project = upgraded(project, read_column(database, _FORMAT, "version")[0])
        except (sqlite3.Error, ValueError, TypeError, LookupError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise _in_use() from error
            raise _damaged(error) from error
        return as_loaded(project, path)


def _project(layout: Layout, batches: Batches) -> Project:
    try:
        return project_from(layout, batches)
    except InputError as error:
        deque(batches, 0)  # a wrong checksum is the better explanation, and it comes last
        raise _damaged(error) from error


def save_project(project: Project, path: Path) -> None:
    """Replace the file whole, or not at all. Layers and styles that a GIS added to an earlier save are kept."""
    layout, project = tables(), for_storing(project, path)
    contents = {name: list(table.codec.columns) for name, table in layout.items()}
    stamp: Columns = {
        "version": [FORMAT_VERSION],
        "program": [f"Lineside {__version__}"],
        "contents": [json.dumps(contents)],
    }
    with replacing(path) as draft, located(str(path)), collector_paused():
        try:
            with closing(sqlite3.connect(draft)) as database:
                _carry_over(path, database, layout)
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
                _seal(database, contents, checksum)
                database.commit()
        except (sqlite3.Error, ValueError) as error:
            raise InputError(
                tr("it cannot be written ({cause}). Free some space, or choose another place.", cause=error)
            ) from error


def _written(draft: sqlite3.Connection, layout: Layout, project: Project, srs: int, checksum: Checksum) -> Batches:
    """Writes the tables, and gives the very batches that opening will read."""
    for name, table in layout.items():
        batches = geopackage.write_batches(draft, name, table.columns, table.write(project), srs)
        stored = ({column: batch[column] for column in ("fid", *table.codec.columns)} for batch in batches)
        for batch in checksum.passing(name, stored):
            yield name, batch


def _seal(draft: sqlite3.Connection, contents: Contents, checksum: Checksum) -> None:
    """Give the draft its checksum. An edit through SQL clears that; damage does not."""
    draft.execute(f"UPDATE {_FORMAT} SET checksum = ?", (str(checksum),))
    for name in contents:
        for event in "insert", "update", "delete":
            draft.execute(
                f"CREATE TRIGGER {quoted(f'lineside_{name}_{event}')} "
                f"AFTER {event} ON {quoted(name)} BEGIN UPDATE {_FORMAT} SET checksum = NULL; END"
            )


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    address = path.resolve().as_uri().removeprefix("file://")
    # SQLite refuses a host in a URI, but takes a Windows share as a path that starts with two slashes.
    database = sqlite3.connect(f"file://{'' if address[0] == '/' else '//'}{address}?mode={mode}", uri=True, timeout=2)
    database.execute("PRAGMA trusted_schema = OFF")
    return database


def _carry_over(path: Path, draft: sqlite3.Connection, layout: Layout) -> None:
    """Start the draft from the earlier save, if other programs have tables in it."""
    if not path.is_file():
        return
    # Writable, so that SQLite settles a journal that a crashed program left behind.
    with suppress(sqlite3.Error, ValueError, TypeError, LookupError), closing(_connect(path, "rw")) as old:
        names = geopackage.table_names(old)
        if _FORMAT in names:
            foreign = names - {_FORMAT, *_contents(old, layout)}
            if any(not name.startswith(("gpkg_", "sqlite_")) for name in foreign) and _soundness(old) == "ok":
                old.backup(draft)
    # SQLite would apply the old file's journal to the new file, and ruin it.
    journals = [Path(f"{path.resolve()}-{suffix}") for suffix in ("wal", "journal")]
    if any(journal.exists() for journal in journals):
        raise _in_use()


def _checked_contents(database: sqlite3.Connection, layout: Layout) -> Contents:
    """Starts the reading, of a database whose structure is whole."""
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
    """All rows. They can be trusted only once the last has gone by, since the checksum is compared then."""
    for name, columns in contents.items():
        for batch in checksum.passing(name, read_batches(database, name, columns)):
            yield name, batch
    if _stored_checksum(database) not in (None, str(checksum)):
        raise ValueError(tr("its data does not match its checksum"))


def _stored_checksum(database: sqlite3.Connection) -> object:
    return read_column(database, _FORMAT, "checksum")[0]


def _soundness(database: sqlite3.Connection) -> str:
    return str(database.execute("PRAGMA quick_check(1)").fetchone()[0])


def _contents(database: sqlite3.Connection, known: Layout) -> Contents:
    """Refuses a file that holds anything this version would lose."""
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
