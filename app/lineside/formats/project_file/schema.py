"""The tables that a project is stored in.

A field of `Project` that is a tuple of dataclasses gets a table of its name, and any other field a column of
`lineside_project`. Each kind of object gets a table. So a new part needs only a default in the model.
"""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, get_args, get_origin

from lineside.errors import InputError, located
from lineside.formats.project_file.column_codecs import ColumnCodec, record_codec
from lineside.formats.project_file.display_columns import AS_SAVED, shown_extents, shown_points, shown_tracks
from lineside.formats.project_file.geopackage import GEOMETRY
from lineside.formats.project_file.sqlite_rows import Columns
from lineside.formats.project_file.value_codecs import field_types
from lineside.language import tr
from lineside.model.edits import require_on_track
from lineside.model.kinds import KINDS, Kind, TrackObject
from lineside.model.project import Project
from lineside.model.settings import GENERAL
from lineside.model.track import Track

PROJECT_TABLE = "lineside_project"
_FAULTS = InputError, TypeError, ValueError, LookupError

Batches = Iterable[tuple[str, Columns]]  # some rows at a time, with the name of their table


@dataclass(frozen=True)
class StoredTable:
    """One table of the project file: the part of the project that it holds, and how its rows are converted."""

    name: str
    row_type: Any  # the dataclass that a row holds
    codec: ColumnCodec
    items: Callable[[Project], Iterable[Any]]
    # Columns that are worked out for a GIS to show. They are read only to find the user's edits.
    shown_columns: Mapping[str, str] = field(default_factory=dict)
    shown: Callable[[Project, Sequence[Any]], Columns] = lambda project, items: {}

    @property
    def columns(self) -> dict[str, str]:
        return {**self.codec.columns, **self.shown_columns}

    def write(self, project: Project) -> Columns:
        items = list(self.items(project))
        return self.codec.write_all(items) | self.shown(project, items)

    def read(self, table: Columns) -> list[Any]:
        with suppress(*_FAULTS):
            return list(self.codec.read_all(table, len(table["fid"])))
        items = []  # row by row, to name the one at fault
        for row, fid in enumerate(table["fid"]):
            try:
                items.append(self.codec.read({name: cells[row] for name, cells in table.items()}))
            except _FAULTS as error:
                place = tr("table {table}, row {row}", table=self.name, row=fid)
                raise InputError(f"{place}: {error}") from error
        return items


def tables() -> dict[str, StoredTable]:
    """Return every table of a project file, by name."""
    collections = _collections()
    own = record_codec(Project, without=["tracks", "objects", *collections])
    found = [
        StoredTable(
            PROJECT_TABLE,
            Project,
            ColumnCodec(
                {**own.columns, "next_id": "INTEGER"},
                lambda projects: (
                    own.write_all(projects) | {"next_id": [project.objects.next_id for project in projects]}
                ),
                lambda table, count: list(
                    map(_with_next_id, own.read_all(table | {"tracks": [{}] * count}, count), table["next_id"])
                ),
            ),
            lambda project: [project],
        ),
        StoredTable(
            "tracks",
            Track,
            record_codec(Track),
            lambda project: project.tracks.values(),
            {"start_mileage": "TEXT", "end_mileage": "TEXT", GEOMETRY: "LINESTRING", AS_SAVED: "TEXT"},
            shown_tracks,
        ),
        *map(_kind_table, KINDS.values()),
        *(StoredTable(name, cls, record_codec(cls), partial(_part, name)) for name, cls in collections.items()),
    ]
    if len({table.name for table in found}) != len(found):
        raise TypeError("a kind and a part of the project share a name")
    return {table.name: table for table in found}


def project_from(
    layout: Mapping[str, StoredTable], batches: Batches, edit: Callable[[dict[str, list[Any]]], None] | None = None
) -> Project:
    """The project in the rows of its tables. A table that `layout` lacks is from before its part existed.

    `edit` may change what was read from each table, before the tables are checked against each other.
    """
    items = _items(layout, batches)
    if edit:
        edit(items)
    project, objects = _checked(items)
    return replace(project, objects=project.objects.changed(put=objects))


def check_rows(layout: Mapping[str, StoredTable], batches: Batches) -> None:
    """Refuses what `project_from` does, but files no objects and keeps only what other rows are checked against."""
    _checked(_items(layout, batches, dropped=_collections()))


def _items(layout: Mapping[str, StoredTable], batches: Batches, dropped: Collection[str] = ()) -> dict[str, list[Any]]:
    items: dict[str, list[Any]] = {name: [] for name in layout}
    for name, batch in batches:
        read = layout[name].read(batch)
        if name not in dropped:
            items[name] += read
    return items


def _checked(items: Mapping[str, list[Any]]) -> tuple[Project, list[TrackObject]]:
    """The project without its objects, and those, if the tables agree with each other."""
    if len(items.get(PROJECT_TABLE, ())) != 1:
        raise InputError(tr("table {table} must have exactly one row.", table=PROJECT_TABLE))
    tracks = {track.name: track for track in items.get("tracks", ())}
    objects = [item for name in KINDS for item in items.get(name, ())]
    if len(tracks) != len(items.get("tracks", ())) or len({item.id for item in objects}) != len(objects):
        raise InputError(tr("two tracks share a name, or two objects share an id."))
    for track in tracks.values():
        if abs(track.scale.length - track.length) > 0.01:
            raise InputError(tr("the mileage of track {track} does not fit its centre line.", track=track.name))
    parts: dict[str, Any] = {name: tuple(items[name]) for name in _collections() if name in items}
    project: Project = replace(items[PROJECT_TABLE][0], tracks=tracks, **parts)
    with located(PROJECT_TABLE):
        for name in GENERAL.keys() & project.settings.keys():
            GENERAL[name].checked(project.settings[name])
    require_on_track(project, objects)
    return project, objects


def _collections() -> dict[str, Any]:
    return {
        name: get_args(hint)[0]
        for name, hint in field_types(Project).items()
        if get_origin(hint) is tuple and get_args(hint)[-1] is Ellipsis and dataclasses.is_dataclass(get_args(hint)[0])
    }


def _part(name: str, project: Project) -> Any:
    return getattr(project, name)


def _with_next_id(project: Project, next_id: int) -> Project:
    """Return the project with its next free object id.

    Ids of deleted objects stay spent, so that what referred to one never finds another.
    """
    return replace(project, objects=replace(project.objects, next_id=int(next_id)))


def _kind_table(kind: Kind) -> StoredTable:
    shown = {"end_mileage": "TEXT", GEOMETRY: "LINESTRING"} if kind.has_length else {GEOMETRY: "POINT"}
    return StoredTable(
        kind.name,
        kind.type,
        record_codec(kind.type),
        lambda project: [item for item in project.objects.every(kind.type) if item.kind is kind],
        {"mileage": "TEXT", **shown, AS_SAVED: "TEXT"},
        shown_extents if kind.has_length else shown_points,
    )
