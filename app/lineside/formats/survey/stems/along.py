"""Rows that give something along a track, by its name and a mileage."""

from collections.abc import Iterable
from dataclasses import replace

from lineside.errors import located
from lineside.formats.tabular.tables import Row, Table
from lineside.model.project import Project
from lineside.model.track import Track


def rows_by_track(project: Project, table: Table) -> list[tuple[Track, list[Row]]]:
    groups: dict[str, list[Row]] = {}
    for row in table:
        with located(row.place):
            groups.setdefault(project.track(row.required("track")).name, []).append(row)
    return [(project.tracks[name], rows) for name, rows in groups.items()]


def distance_of(row: Row, track: Track, column: str = "mileage") -> float:
    with located(row.place):
        return track.scale.distance(row.required(column))


def with_tracks(project: Project, tracks: Iterable[Track]) -> Project:
    return replace(project, tracks={**project.tracks, **{track.name: track for track in tracks}})
