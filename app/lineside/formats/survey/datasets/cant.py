"""Reads tables of cant, which runs straight between rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import (
    GatheredTable,
    names_of,
    note_clipping,
    rows_by_track,
    source_of,
    unclipped_distance,
    with_tracks,
    with_units,
)
from lineside.formats.tabular.tables import TextRow
from lineside.language import phrase, tr
from lineside.model.fields import number
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import CantPoint, Track

COLUMNS = {"track": "", "mileage": "", "from": "", "to": "", "cant": "mm", "end_cant": "mm"}
CANT = replace(number(phrase("Cant"), "mm", -300, 300), name="cant")
_ROUNDING = 1.0  # mm


def add_all(project: Project, sources: Sequence[GatheredTable]) -> Project:
    """The project with the cant of all the tables, in place of what their tracks had."""
    for table, _ in sources:
        stretches = table.has("to") or (table.has("from") and not table.has("mileage"))
        table.require(*(["from", "to"] if stretches else ["mileage"]), "cant")
    sources = [GatheredTable(with_units(project, table, "cant", COLUMNS, own), own) for table, own in sources]
    tracks, clipped, file, context = [], [], names_of(sources), sources[0].context
    known: dict[str, list[CantPoint]] = {}
    for own in rows_by_track(project, sources, main_only=True):
        track, rows, pattern = own
        if pattern.name not in known:
            by_table: dict[str, list[TextRow]] = {}
            for row in rows:
                by_table.setdefault(source_of(row, sources).table.name if "to" not in row.cells else "", []).append(row)
            listed = {name or file: _listed(part, pattern) for name, part in by_table.items()}
            known[pattern.name] = _merged(listed, pattern)
        whole = own.moved(known[pattern.name])
        points = _clipped(whole, track.length)
        clipped += [track.name] * (points != whole)
        if not points:
            continue
        first = Position(track.name, points[0].distance)
        if 0 < max(abs(point.cant) for point in points) < 1:
            context.warn(file, tr("track {track} has under 1 mm of cant. Is it in metres?", track=track.name), first)
        if len(points) == 1:
            message = tr("track {track} has one row, and cant holds only between rows. Add one.", track=track.name)
            context.warn(file, message, first)
        tracks.append(replace(track, cant=tuple(points)))
    note_clipping(clipped, file, context)
    return with_tracks(project, tracks)


def _listed(rows: list[TextRow], track: Track) -> list[CantPoint]:
    if "to" in rows[0].cells:
        return _stretches(rows, track)
    return sorted((_point(row, track) for row in rows), key=lambda point: point.distance)


def _merged(tables: dict[str, list[CantPoint]], track: Track) -> list[CantPoint]:
    """The points of several tables as one list. Where two cover the same track, they must agree."""
    (name, found), *others = sorted(tables.items(), key=lambda item: item[1][0].distance)
    for other, points in others:
        for first, second in (found, points), (points, found):
            at, cant = np.array(second).T
            for point in first:
                if at[0] - MILLIMETRE <= point.distance <= at[-1] + MILLIMETRE:
                    near = np.interp(point.distance + np.array([-MILLIMETRE, 0, MILLIMETRE]), at, cant)
                    if not near.min() - _ROUNDING <= point.cant <= near.max() + _ROUNDING:
                        message = tr(
                            "{file}: its cant on track {track} at {mileage} contradicts {other}. Correct one of them.",
                            file=other,
                            track=track.name,
                            mileage=track.scale.label(point.distance),
                            other=name,
                        )
                        raise InputError(message)
        name, found = other, sorted(dict.fromkeys([*found, *points]), key=lambda point: point.distance)
    return found


def _clipped(points: list[CantPoint], length: float) -> list[CantPoint]:
    """The points on the track, and one at each end that the cant runs past."""
    at, cant = np.array(points).T
    first, last = (
        [CantPoint(end, float(np.interp(end, at, cant)))] if at[0] < end < at[-1] and end not in at else []
        for end in (0.0, length)
    )
    return [*first, *(point for point in points if 0 <= point.distance <= length), *last]


def _stretches(rows: list[TextRow], track: Track) -> list[CantPoint]:
    """Return the cant of rows that each hold from one mileage to another. There is no cant between rows."""
    spans: dict[tuple[CantPoint, ...], str] = {}
    for row in rows:
        far = _point(row, track, "to", "end_cant" if row.text("end_cant") else "cant")
        spans[tuple(sorted([_point(row, track, "from"), far], key=lambda point: point.distance))] = row.place
    points: list[CantPoint] = []
    for (start, end), place in sorted(spans.items(), key=lambda span: span[0][0].distance):
        if points and start.distance < points[-1].distance:
            raise InputError(tr("{place}: it overlaps another row. Correct from or to.", place=place))
        if points and start.distance > points[-1].distance + MILLIMETRE:
            points += [CantPoint(points[-1].distance, 0.0), CantPoint(start.distance, 0.0)]
        points += [start, end]
    return list(dict.fromkeys(points))


def _point(row: TextRow, track: Track, mileage: str = "mileage", column: str = "cant") -> CantPoint:
    with located(row.place):
        cant = row.required_number(column, CANT.unit)
        CANT.checked(cant)
    return CantPoint(unclipped_distance(row, track, mileage), cant)
