"""Saves and loads a project as one GeoPackage."""

import hashlib
import json
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from lineside import __version__
from lineside.collector import collector_paused
from lineside.errors import InputError, located
from lineside.formats import store_geopackage as geopackage
from lineside.formats.outside_files import as_loaded, for_storing
from lineside.formats.store_geopackage import Columns
from lineside.formats.store_tables import project_from, tables
from lineside.language import tr
from lineside.model.project import Project
from lineside.writing import replacing

# Rises when stored values change their meaning. Added tables and columns show in the file's list of contents.
FORMAT_VERSION = 1

_FORMAT = "lineside_format"
_FORMAT_COLUMNS = {"version": "INTEGER", "program": "TEXT", "contents": "TEXT", "checksum": "TEXT"}
_SQLITE = b"SQLite format 3\0"

Contents = dict[str, list[str]]  # the tables that Lineside wrote, and the columns to read from each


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
            stored = geopackage.read_table(database, _FORMAT, ["checksum"])["checksum"][0]
            return str(stored or _checksum(_rows(database)))
    except (OSError, sqlite3.Error, ValueError, TypeError, LookupError, InputError):
        return "unreadable"


def load_project(path: Path) -> Project:
    with located(str(path)), collector_paused():
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(tr("it cannot be read ({cause}). Check the name.", cause=error.strerror)) from error
        if not is_project(path):
            raise InputError(tr("this is not a Lineside project. Import it as a survey, or open another file."))
        try:
            with closing(_connect(path, "ro")) as database:
                rows = _rows(database)
                if path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
                    raise ValueError(tr("its end is missing"))  # SQLite would read the rest of the page as zeros
        except (sqlite3.Error, ValueError, TypeError, LookupError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise _in_use() from error
            raise _damaged(error) from error
        try:
            return as_loaded(project_from(rows), path)
        except InputError as error:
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
                _carry_over(path, database)
                # The draft is thrown away on any failure and synced before the swap, so it needs no journal.
                database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA secure_delete = ON")
                srs = geopackage.prepare(database, project.crs)
                for name in _FORMAT, *layout:
                    geopackage.drop_table(database, name)
                geopackage.write_table(database, _FORMAT, _FORMAT_COLUMNS, stamp | {"checksum": [None]}, srs)
                for name, table in layout.items():
                    geopackage.write_table(database, name, table.columns, table.write(project), srs)
                database.commit()
                _seal(database)
                database.commit()
        except (sqlite3.Error, ValueError) as error:
            raise InputError(
                tr("it cannot be written ({cause}). Free some space, or choose another place.", cause=error)
            ) from error


def _seal(draft: sqlite3.Connection) -> None:
    """Prove that the draft loads, and give it a checksum. An edit through SQL clears that; damage does not."""
    with located(tr("not saved, since it would not open again")):
        rows = _rows(draft)
        project_from(rows)
    draft.execute(f"UPDATE {_FORMAT} SET checksum = ?", (_checksum(rows),))
    for name in rows:
        for event in "insert", "update", "delete":
            draft.execute(
                f"CREATE TRIGGER {geopackage.quoted(f'lineside_{name}_{event}')} "
                f"AFTER {event} ON {geopackage.quoted(name)} BEGIN UPDATE {_FORMAT} SET checksum = NULL; END"
            )


def _checksum(rows: dict[str, Columns]) -> str:
    digest = hashlib.sha256()
    for name, table in rows.items():
        digest.update(json.dumps([name, list(zip(*table.values(), strict=True))], default=bytes.hex).encode())
    return digest.hexdigest()


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    address = path.resolve().as_uri().removeprefix("file://")
    # SQLite refuses a host in a URI, but takes a Windows share as a path that starts with two slashes.
    database = sqlite3.connect(f"file://{'' if address[0] == '/' else '//'}{address}?mode={mode}", uri=True, timeout=2)
    database.execute("PRAGMA trusted_schema = OFF")
    return database


def _carry_over(path: Path, draft: sqlite3.Connection) -> None:
    """Start the draft from the earlier save, if other programs have tables in it."""
    if not path.is_file():
        return
    # Writable, so that SQLite settles a journal that a crashed program left behind.
    with suppress(sqlite3.Error, ValueError, TypeError, LookupError), closing(_connect(path, "rw")) as old:
        names = geopackage.table_names(old)
        if _FORMAT in names:
            foreign = names - {_FORMAT, *_contents(old)}
            if any(not name.startswith(("gpkg_", "sqlite_")) for name in foreign) and _soundness(old) == "ok":
                old.backup(draft)
    # SQLite would apply the old file's journal to the new file, and ruin it.
    journals = [Path(f"{path.resolve()}-{suffix}") for suffix in ("wal", "journal")]
    if any(journal.exists() for journal in journals):
        raise _in_use()


def _rows(database: sqlite3.Connection) -> dict[str, Columns]:
    database.execute("BEGIN")  # all tables from one moment
    contents = _contents(database)
    if (verdict := _soundness(database)) != "ok":
        raise ValueError(verdict.splitlines()[-1])
    if absent := contents.keys() - geopackage.table_names(database):
        raise ValueError(tr("table {table} is missing", table=min(absent)))
    rows = {name: geopackage.read_table(database, name, columns) for name, columns in contents.items()}
    checksum = geopackage.read_table(database, _FORMAT, ["checksum"])["checksum"][0]
    if checksum is not None and checksum != _checksum(rows):
        raise ValueError(tr("its data does not match its checksum"))
    return rows


def _soundness(database: sqlite3.Connection) -> str:
    return str(database.execute("PRAGMA quick_check(1)").fetchone()[0])


def _contents(database: sqlite3.Connection) -> Contents:
    """Refuses a file that holds anything this version would lose."""
    stamp = {name: cell for name, (cell,) in geopackage.read_table(database, _FORMAT, ["version", "program"]).items()}
    if stamp["version"] < 1:
        raise ValueError(f"version = {stamp['version']}")
    if stamp["version"] <= FORMAT_VERSION:
        contents: Contents = dict(json.loads(geopackage.read_table(database, _FORMAT, ["contents"])["contents"][0]))
        known = tables()
        if all(name in known and set(columns) <= set(known[name].codec.columns) for name, columns in contents.items()):
            return contents
    message = tr(
        "it was saved by a newer version ({program}, format {version}), and holds data that this one would lose. "
        "Update Lineside.",
        program=stamp["program"],
        version=stamp["version"],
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
