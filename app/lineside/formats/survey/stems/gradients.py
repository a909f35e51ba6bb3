"""Rail levels, as altitudes or as gradients that hold from a mileage on."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lineside.errors import InputError, located
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.stems.along import distance_of, rows_by_track, with_tracks
from lineside.formats.tabular.tables import Row, Table
from lineside.geometry.profile import SLACK, Profile, ProfilePoint
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track

COLUMNS = {
    **dict.fromkeys(["track", "mileage", "from", "to", "curve_start", "curve_end"], ""),
    **{"altitude": "m", "radius": "m", "gradient": "‰"},
}
STEEPEST = 150.0  # per mille; no railway without a rack comes near it
SHARPEST = 100.0  # metres; a smaller radius is one like 5.000, with a thousands separator
_ROUNDING = 0.02, 0.0001  # of an altitude in metres, and of a gradient in metres a metre


class _Level(NamedTuple):
    distance: float
    altitude: float | None
    gradient: float | None
    radius: float
    place: str
    reach: float = 0.0  # to each tangent point, of a curve that has no radius


def add(project: Project, table: Table, _reading: Reading) -> Project:
    stretches = table.has("to")
    if stretches:
        table.require("track", "from", "gradient")
    else:
        tangents = table.has("curve_start") or table.has("curve_end")
        places = ["curve_start", "curve_end"] if tangents else ["from" if table.has("from") else "mileage"]
        table.require("track", *places, "gradient" if table.has("gradient") else "altitude")
    tracks = []
    for track, rows in rows_by_track(project, table):
        levels = sorted((_level(row, track) for row in rows), key=lambda level: level.distance)
        points = _points(levels, _end_of_stretches(rows, track) if stretches else track.length)
        with located(tr("{file}, track {track}", file=table.name, track=track.name)):
            profile = Profile.from_points(points, absolute=levels[0].altitude is not None)
        tracks.append(replace(track, profile=profile))
    return with_tracks(project, tracks)


def _end_of_stretches(rows: list[Row], track: Track) -> float:
    """Where rows of from and to end. They must follow each other, since no level carries over a gap."""
    spans = sorted((distance_of(row, track, "from"), distance_of(row, track, "to"), row.place) for row in rows)
    reached = spans[0][0]
    for start, end, place in spans:
        with located(place):
            if end - start < MILLIMETRE:
                raise InputError(tr("to must lie after from, since a gradient's sign follows rising mileage."))
            if abs(start - reached) > MILLIMETRE:
                message = tr(
                    "the row before it ends at {mileage}. Start it there, or give the tangent points of a vertical "
                    "curve as curve_start and curve_end.",
                    mileage=track.scale.label(reached),
                )
                raise InputError(message)
        reached = end
    return reached


def _break_point(row: Row, track: Track) -> tuple[float, float]:
    """Its distance along the track, and how far the tangent points lie from it."""
    if not (row.text("curve_start") or row.text("curve_end")):
        return distance_of(row, track, "from" if "from" in row.cells else "mileage"), 0.0
    start, end = (distance_of(row, track, column) for column in ("curve_start", "curve_end"))
    middle = (start + end) / 2
    if any(row.text(each) and abs(distance_of(row, track, each) - middle) > 5 * SLACK for each in ("mileage", "from")):
        raise InputError(tr("{place}: it does not lie midway between its tangent points. Correct it.", place=row.place))
    return middle, abs(end - start) / 2


def _level(row: Row, track: Track) -> _Level:
    distance, reach = _break_point(row, track)
    with located(row.place):
        altitude, gradient = row.number("altitude", "m"), row.number("gradient", "‰")
        if altitude is None and gradient is None:
            raise InputError(tr("it has neither an altitude nor a gradient. Give one."))
        radius = radius_of(row)
        return _Level(distance, altitude, gradient, radius, row.place, 0.0 if radius else reach)


def radius_of(row: Row) -> float:
    radius = abs(row.number("radius", "m") or 0.0)
    if 0 < radius < SHARPEST:
        raise InputError(tr("a radius of {radius:g} m is too small. Write it in metres, like 5000.", radius=radius))
    return radius


def _points(levels: list[_Level], length: float) -> list[ProfilePoint]:
    last = levels[-1]
    if last.gradient is not None and length - last.distance > MILLIMETRE:
        levels = [*levels, _Level(length, None, None, 0.0, last.place)]
    points = [ProfilePoint(levels[0].distance, levels[0].altitude or 0.0)]
    for before, level in pairwise(levels):
        with located(level.place):
            if level.altitude is not None and levels[0].altitude is None:
                raise InputError(tr("it has an altitude, but the track's first row has none. Give one there."))
            altitude = _altitude(before, points[-1].altitude, level)
            points.append(ProfilePoint(level.distance, altitude, level.radius, level.reach, level.reach))
    return points


def _altitude(before: _Level, start: float, level: _Level) -> float:
    run = level.distance - before.distance
    if run < MILLIMETRE:
        raise InputError(tr("another row has the same track and mileage. Remove one."))
    altitude = level.altitude
    if before.gradient is not None:
        reached = start + before.gradient * run / 1000
        if altitude is None:
            altitude = reached
        elif abs(altitude - reached) > _ROUNDING[0] + _ROUNDING[1] * run:
            message = tr(
                "the gradient before it leads to altitude {reached:.3f}, not {altitude:.3f}. Correct one of them.",
                reached=reached,
                altitude=altitude,
            )
            raise InputError(message)
    if altitude is None:
        raise InputError(tr("it has no altitude, and the row before it has no gradient. Give one of them."))
    check_steepness(1000 * (altitude - start) / run)
    return altitude


def check_steepness(gradient: float) -> None:
    if abs(gradient) > STEEPEST:
        message = tr(
            "the track reaches it at {gradient:.0f} ‰, which is too steep. Give metres and ‰.", gradient=gradient
        )
        raise InputError(message)
