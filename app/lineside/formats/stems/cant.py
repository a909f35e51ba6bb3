"""Cant, straight between rows."""

from dataclasses import replace

from lineside.errors import located
from lineside.formats.reading import Reading
from lineside.formats.stems.along import distance_of, rows_by_track, with_tracks
from lineside.formats.tables import Row, Table
from lineside.language import phrase, tr
from lineside.model.fields import number
from lineside.model.project import Project
from lineside.model.track import CantPoint, Track

COLUMNS = {"track": "", "mileage": "", "cant": "mm"}
CANT = replace(number(phrase("Cant"), "mm", -300, 300), name="cant")


def add(project: Project, table: Table, reading: Reading) -> Project:
    table.require(*COLUMNS)
    tracks = []
    for track, rows in rows_by_track(project, table):
        points = sorted((_point(row, track) for row in rows), key=lambda point: point.distance)
        if 0 < max(abs(point.cant) for point in points) < 1:
            reading.warn(table.name, tr("track {track} has under 1 mm of cant. Is it in metres?", track=track.name))
        if len(points) == 1:
            message = tr("track {track} has one row, and cant holds only between rows. Add one.", track=track.name)
            reading.warn(table.name, message)
        tracks.append(replace(track, cant=tuple(points)))
    return with_tracks(project, tracks)


def _point(row: Row, track: Track) -> CantPoint:
    with located(row.place):
        cant = row.required_number("cant", CANT.unit)
        CANT.checked(cant)
    return CantPoint(distance_of(row, track), cant)
