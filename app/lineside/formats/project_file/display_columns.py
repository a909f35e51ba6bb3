"""The mileages and shapes that are written for a GIS to show, and the record by which an edit of one is known."""

import sqlite3
import zlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from lineside.formats.project_file.geopackage import GEOMETRY, Cells, geometries_from
from lineside.formats.project_file.sqlite_rows import Columns, column_types, read_batches
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.model.track import Track

AS_SAVED = "as_saved"  # the column that holds a CRC-32 of each of the row's cells in `_RECORDED`
_RECORDED = "distance", "end", "mileage", "start_mileage", "end_mileage", GEOMETRY


def track_shape(track: Track) -> shapely.Geometry:
    return shapely.linestrings(track.line.outline[:, 1:])


def object_shape(item: TrackObject, track: Track) -> shapely.Geometry:
    if item.kind.has_length:
        return shapely.linestrings(track.line.points(track.line.between(*item.span), item.lateral))
    return shapely.points(track.line.point(item.position.distance, item.lateral))


def shown_tracks(_project: Project, tracks: Sequence[Track]) -> Columns:
    """Return the display columns of tracks: their end mileages and their lines."""
    return _with_record(
        {
            "start_mileage": [str(track.scale.label(0.0)) for track in tracks],
            "end_mileage": [str(track.scale.label(track.length, back=True)) for track in tracks],
            GEOMETRY: list(map(track_shape, tracks)),
        }
    )


def shown_points(project: Project, items: Sequence[TrackObject]) -> Columns:
    """Return the display columns of objects with no length: their mileages and points."""
    places = np.array([project.place(item) for item in items]).reshape(-1, 2)
    shown: Columns = {"mileage": _mileages(project, items, 0), GEOMETRY: shapely.points(places).tolist()}
    return _with_record(shown, distance=[item.span[0] for item in items])


def shown_extents(project: Project, items: Sequence[TrackObject]) -> Columns:
    """Return the display columns of objects with a length: their two mileages and their lines."""
    shown: Columns = {
        "mileage": _mileages(project, items, 0),
        "end_mileage": _mileages(project, items, 1),
        GEOMETRY: [object_shape(item, project.tracks[item.position.track]) for item in items],
    }
    return _with_record(shown, distance=[item.span[0] for item in items], end=[item.span[1] for item in items])


def shown_rows(database: sqlite3.Connection, table: str, columns: Collection[str]) -> Iterator[Cells]:
    """The cells that give the place of each track or object in a table. A column that was dropped is empty."""
    shown = [name for name in ("track", *_RECORDED, AS_SAVED) if name in columns]
    names = [name for name in column_types(database, table) if name in shown]
    for batch in read_batches(database, table, names):
        if GEOMETRY in batch:
            batch[GEOMETRY] = geometries_from(batch[GEOMETRY])
        for cells in zip(*batch.values(), strict=True):
            yield dict.fromkeys(shown) | dict(zip(batch, cells, strict=True))


def edited_cells(row: Cells) -> set[str] | None:
    """The columns of a shown row that were changed since it was saved. None if the row has no record of that."""
    names, saved = [name for name in _RECORDED if name in row], str(row[AS_SAVED] or "").split()
    if len(saved) != len(names):
        return None
    return {name for name, crc in zip(names, saved, strict=True) if _crcs(name, [row[name]]) != [crc]}


def _mileages(project: Project, items: Sequence[TrackObject], end: int) -> list[str]:
    return [str(project.tracks[item.position.track].scale.label(item.span[end])) for item in items]


def _with_record(shown: Columns, **stored: Sequence[float]) -> Columns:
    cells = shown | stored
    crcs = (_crcs(name, cells[name]) for name in _RECORDED if name in cells)
    return shown | {AS_SAVED: list(map(" ".join, zip(*crcs, strict=True)))}


def _crcs(name: str, cells: Sequence[Any]) -> list[str]:
    if name == GEOMETRY:
        data = shapely.to_wkb(np.fromiter(cells, object, len(cells)), output_dimension=2, byte_order=1).tolist()
    else:
        data = [(float(cell + 0.0).hex() if isinstance(cell, float | int) else str(cell)).encode() for cell in cells]
    return [f"{zlib.crc32(each or b''):x}" for each in data]
