"""Centre lines, from lines or from rows of points."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.layers import PLACE_COLUMNS
from lineside.formats.reading import Reading
from lineside.formats.stems.along import with_tracks
from lineside.formats.tables import Row, Table
from lineside.geometry.arrays import Floats
from lineside.geometry.line import SAME_POINT, MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import phrase, tr
from lineside.model.fields import choice
from lineside.model.mileage import Mileage, MileageScale, parse_mileage
from lineside.model.project import Project
from lineside.model.track import Track, TrackPosition, TrackRole

COLUMNS = {"track": "", "start_mileage": "", "role": "", "position": "", **PLACE_COLUMNS}
NO_LEVEL = -99.0  # and below, and 0: what GIS programs write where they have no height
_CHOICES = (
    replace(choice(phrase("Role"), *TrackRole), name="role"),
    replace(choice(phrase("Position"), *TrackPosition), name="position"),
)
_PARTS_MEET = 0.01
_TURNING_BACK = np.radians(135)


def add(project: Project, table: Table, reading: Reading) -> Project:
    key = "name" if table.has("name") and not table.has("track") else "track"
    table.require(key)
    if all(row.geometry is None for row in table):
        table.require("x", "y")
    groups: dict[str, list[Row]] = {}
    for row in table:
        with located(row.place):
            if row.geometry is None:
                raise InputError(tr("it has no place. Give x and y, or a line."))
            groups.setdefault(row.required(key), []).append(row)
    tracks, gaps = [], []
    for name, rows in groups.items():
        with located(tr("{file}, track {track}", file=table.name, track=name)):
            points = _vertices([row.geometry for row in rows])
            line = MeasuredLine.from_points(points)
            _check_order(line)
        if rows[0].geometry.geom_type != "Point":
            # Of several lines, the one that the track starts with counts as its first row.
            rows.sort(key=lambda row: row.geometry.distance(shapely.Point(points[0, :2])))
        values = _values(rows)
        levels = np.where((points[:, 2] == 0) | ~(points[:, 2] > NO_LEVEL), np.nan, points[:, 2])
        if np.isnan(levels).any() and not np.isnan(points[:, 2]).all():
            gaps.append(name)
        if "start_mileage" not in values:
            reading.unlabelled.add(name)
        scale = MileageScale(line.length, values.pop("start_mileage", Mileage(0.0)))
        attributes = rows[0].others([key, *COLUMNS])
        tracks.append(Track(name, line, scale, _profile(line, levels), attributes=attributes, **values))
    if gaps:
        message = tr(
            "z is empty, 0 or −99 in places, so the rail level there is unknown. Tracks: {names}.",
            names=", ".join(gaps[:10]) + (" …" if gaps[10:] else ""),
        )
        reading.warn(table.name, message)
    return with_new_tracks(project, tracks, table.name, reading)


def with_new_tracks(project: Project, tracks: list[Track], file: str, reading: Reading) -> Project:
    if not tracks:
        raise InputError(tr("{file}: it holds no tracks. Give at least one centre line.", file=file))
    if taken := [track.name for track in tracks if track.name in project.tracks]:
        raise InputError(tr("{file}: there is a track '{name}' already. Rename one.", file=file, name=taken[0]))
    reading.judge_grid(file, ends_of(tracks))
    return with_tracks(project, tracks)


def ends_of(tracks: list[Track]) -> Floats:
    return np.concatenate([track.line.points([0.0, track.length]) for track in tracks])


def _values(rows: list[Row]) -> dict[str, Any]:
    """What the track's first row states. Later rows may repeat it."""
    values: dict[str, Any] = {}
    for row in rows:
        with located(row.place):
            stated: dict[str, Any] = {f.name: f.parse(row.text(f.name)) for f in _CHOICES if row.text(f.name)}
            if row.text("start_mileage"):
                stated["start_mileage"] = parse_mileage(row.text("start_mileage"))
            for column, value in stated.items():
                if values.setdefault(column, value) != value or not rows[0].text(column):
                    message = tr(
                        "{column} differs from the track's first row. Give it on that row only.", column=column
                    )
                    raise InputError(message)
    return values


def _vertices(shapes: list[Any]) -> Floats:
    """Rows of x, y and z, with no point repeated."""
    parts = shapely.get_parts(shapes)
    sorts = set(shapely.get_type_id(parts).tolist())
    if sorts == {shapely.GeometryType.POINT}:
        points: Floats = shapely.get_coordinates(parts, include_z=True)
    elif sorts == {shapely.GeometryType.LINESTRING}:
        points = _chained([shapely.get_coordinates(part, include_z=True) for part in parts if not part.is_empty])
    else:
        raise InputError(tr("it is not a line. Give the centre line as a line, or as rows of points."))
    points[~np.isfinite(points[:, 2]), 2] = np.nan
    while (repeated := np.hypot(*np.diff(points[:, :2], axis=0).T) < SAME_POINT).any():
        points = points[np.append(True, ~repeated)]
    return points


def _chained(parts: list[Floats]) -> Floats:
    chain = parts.pop(0)
    while parts:
        for index, part in enumerate(parts):
            first, second = (chain, part) if _meet(chain, part) else (part, chain)
            if _meet(first, second):
                chain = np.concatenate([first, second[1:]])
                del parts[index]
                break
        else:
            message = tr("its parts do not follow each other end to start. Join them, or give each its own name.")
            raise InputError(message)
    return chain


def _meet(first: Floats, second: Floats) -> bool:
    return bool(np.hypot(*(first[-1, :2] - second[0, :2])) <= _PARTS_MEET)


def _check_order(line: MeasuredLine) -> None:
    turn = np.abs((np.diff(line.pieces[:, 2]) + np.pi) % (2 * np.pi) - np.pi)
    if (turn > _TURNING_BACK).any():
        x, y = line.pieces[1 + (turn > _TURNING_BACK).argmax(), :2]
        message = tr("it turns back on itself at {x:.3f}, {y:.3f}. Give its points in rising mileage.", x=x, y=y)
        raise InputError(message)


def _profile(line: MeasuredLine, levels: Floats) -> Profile | None:
    known = ~np.isnan(levels)
    if not (known[:-1] & known[1:]).any():
        return None
    kept = known | np.append(False, known[:-1])  # one unknown point marks a whole gap
    kept[np.flatnonzero(known)[-1] + 1 :] = False
    return Profile.from_points(map(ProfilePoint, line.knots[kept].tolist(), levels[kept].tolist()))
