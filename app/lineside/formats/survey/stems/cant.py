"""Cant, straight between rows."""

from dataclasses import replace

from lineside.errors import InputError, located
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.stems.along import distance_of, rows_by_track, with_tracks
from lineside.formats.tabular.tables import Row, Table
from lineside.language import phrase, tr
from lineside.model.fields import number
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import CantPoint, Track

COLUMNS = {"track": "", "mileage": "", "from": "", "to": "", "cant": "mm", "end_cant": "mm"}
CANT = replace(number(phrase("Cant"), "mm", -300, 300), name="cant")


def add(project: Project, table: Table, reading: Reading) -> Project:
    stretches = table.has("to") or (table.has("from") and not table.has("mileage"))
    table.require("track", *(["from", "to"] if stretches else ["mileage"]), "cant")
    tracks = []
    for track, rows in rows_by_track(project, table):
        if stretches:
            points = _stretches(rows, track)
        else:
            points = sorted((_point(row, track) for row in rows), key=lambda point: point.distance)
        first = Position(track.name, points[0].distance)
        if 0 < max(abs(point.cant) for point in points) < 1:
            reading.warn(
                table.name, tr("track {track} has under 1 mm of cant. Is it in metres?", track=track.name), first
            )
        if len(points) == 1:
            message = tr("track {track} has one row, and cant holds only between rows. Add one.", track=track.name)
            reading.warn(table.name, message, first)
        tracks.append(replace(track, cant=tuple(points)))
    return with_tracks(project, tracks)


def _stretches(rows: list[Row], track: Track) -> list[CantPoint]:
    """Each row holds from one mileage to another, and there is no cant between rows."""
    spans = []
    for row in rows:
        far = _point(row, track, "to", "end_cant" if row.text("end_cant") else "cant")
        spans.append((sorted([_point(row, track, "from"), far], key=lambda point: point.distance), row.place))
    points: list[CantPoint] = []
    for (start, end), place in sorted(spans, key=lambda span: span[0][0].distance):
        if points and start.distance < points[-1].distance:
            raise InputError(tr("{place}: it overlaps another row. Correct from or to.", place=place))
        if points and start.distance > points[-1].distance + MILLIMETRE:
            points += [CantPoint(points[-1].distance, 0.0), CantPoint(start.distance, 0.0)]
        points += [start, end]
    return list(dict.fromkeys(points))


def _point(row: Row, track: Track, mileage: str = "mileage", column: str = "cant") -> CantPoint:
    with located(row.place):
        cant = row.required_number(column, CANT.unit)
        CANT.checked(cant)
    return CantPoint(distance_of(row, track, mileage), cant)
