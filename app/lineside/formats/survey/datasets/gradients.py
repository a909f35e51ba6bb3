"""Reads tables of rail levels, as altitudes or as gradients that hold from a mileage on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise
from typing import NamedTuple

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.survey.datasets.along_track import (
    GatheredTable,
    TrackRows,
    area_along,
    names_of,
    note_clipping,
    rows_by_track,
    source_of,
    unclipped_distance,
    with_tracks,
    with_units,
)
from lineside.formats.tabular.tables import TextRow, TextTable
from lineside.geometry.profile import SLACK, Profile, ProfilePoint
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track

COLUMNS = {
    **dict.fromkeys(["track", "mileage", "from", "to", "curve_start", "curve_end"], ""),
    **{"altitude": "m", "radius": "m", "gradient": "‰", "before": "m", "after": "m", "curve_length": "m"},
}
STEEPEST = 150.0  # per mille; no railway without a rack comes near it
SHARPEST = 100.0  # metres; a smaller radius is one like 5.000, with a thousands separator
_ROUNDING = 0.02, 0.0001  # of an altitude in metres, and of a gradient in metres a metre
_LIFTED = 0.5  # how far a designed level may lie from the surveyed one
_FITTING = 0.1  # the spread within which gradients alone are taken to follow the surveyed levels


class _Level(NamedTuple):
    distance: float
    altitude: float | None
    gradient: float | None
    radius: float
    place: str
    before: float = 0.0  # to each tangent point, of a curve that has no radius
    after: float = 0.0
    end: float | None = None  # where its gradient stops, in a table of from and to


def add_all(project: Project, sources: Sequence[GatheredTable]) -> Project:
    """The project with the rail levels of all the tables, in place of those that their tracks had."""
    for table, _ in sources:
        _require_columns(table)
    sources = [GatheredTable(with_units(project, table, "gradients", COLUMNS, own), own) for table, own in sources]
    tracks, clipped = [], []
    known: dict[str, tuple[list[_Level], list[ProfilePoint]]] = {}
    for own in rows_by_track(project, sources):
        track, rows, pattern = own
        if pattern.name not in known:
            levels = _levels(rows, pattern)
            known[pattern.name] = levels, _points(levels) if levels else []
        levels, points = known[pattern.name]
        if not levels:
            continue
        points = _with_last_gradient(own.moved(points), levels[-1], own)
        source = source_of(rows[0], sources)
        with located(tr("{file}, track {track}", file=source.table.name, track=track.name)):
            profile = Profile.from_points(points, absolute=levels[0].altitude is not None)
            if profile.knots[0] < 0 or profile.knots[-1] > track.length:
                profile = profile.clipped(track.length)
                clipped.append(track.name)
        if track.name in source.context.new_tracks:
            _compare_with_survey(track, profile, source)
            profile = _anchored(profile, track.profile)
        tracks.append(replace(track, profile=profile))
    note_clipping(clipped, names_of(sources), sources[0].context)
    return with_tracks(project, tracks)


def _levels(rows: list[TextRow], track: Track) -> list[_Level]:
    """Return the rows' levels in order, from the first that is known. Empty if none is."""
    levels = _merged(sorted((_level(row, track) for row in rows), key=lambda level: level.distance))
    _check_stretches(levels, track)
    known = list(dropwhile(_is_unknown, levels))
    if not known and all(level.end is None for level in levels):
        raise InputError(f"{levels[0].place}: " + tr("it has neither an altitude nor a gradient. Give one."))
    return known


def _with_last_gradient(points: list[ProfilePoint], last: _Level, own: TrackRows) -> list[ProfilePoint]:
    """Return a track's points, with one where the last row's gradient ends, if they reach as far as that row."""
    start, end = own.distance(last.distance), own.track.length if last.end is None else own.distance(last.end)
    if last.gradient is None or end - start <= MILLIMETRE or points[-1].distance < start:
        return points
    if last.end is None and points[1:]:  # its vertical curve may run past the track's end
        entry = (points[-1].altitude - points[-2].altitude) / (start - points[-2].distance)
        end = max(end, start + (last.after or last.radius * abs(last.gradient / 1000 - entry) / 2))
    with located(last.place):
        altitude = _altitude(last._replace(distance=start), points[-1].altitude, _Level(end, None, None, 0.0, ""))
    return [*points, ProfilePoint(end, altitude)]


def _require_columns(table: TextTable) -> None:
    if table.has("to"):
        table.require("from", "gradient")
    else:
        tangents = table.has("curve_start") or table.has("curve_end")
        places = ["curve_start", "curve_end"] if tangents else ["from" if table.has("from") else "mileage"]
        table.require(*places, "gradient" if table.has("gradient") else "altitude")


def _compare_with_survey(track: Track, profile: Profile, source: GatheredTable) -> None:
    """Hold the table against the levels that came with the centre line, at the places where those were given."""
    if track.profile is None:
        return
    at = track.profile.knots
    apart = profile.altitude(at) - track.profile.altitude(at)
    at, apart = at[np.isfinite(apart)], apart[np.isfinite(apart)]
    if not len(at):
        return
    if not (profile.absolute and track.profile.absolute):
        apart -= apart[0]
    # Altitudes that are summed up from rounded gradients drift.
    wrong = np.flatnonzero(np.abs(apart) > _LIFTED + _ROUNDING[1] * (at - at[0]))
    if len(wrong):
        worst = wrong[np.abs(apart[wrong]).argmax()]
        message = tr(
            "on track {track} at {mileage}, it puts the rails {step:+.2f} m from the level that the centre line has. "
            "Correct one of them, or leave one out.",
            track=track.name,
            mileage=track.scale.label(float(at[worst])),
            step=apart[worst],
        )
        start = at[wrong[0] - 1] if wrong[0] else 0.0
        end = at[wrong[-1] + 1] if wrong[-1] + 1 < len(at) else track.length
        source.context.leave_unread(source.table.name, track.name, "gradients", message, area_along(track, start, end))


def _anchored(profile: Profile, surveyed: Profile | None) -> Profile:
    """Return a profile of gradients alone at the altitude of the centre line's levels, if it follows them closely."""
    if profile.absolute or not (surveyed and surveyed.absolute):
        return profile
    lift = surveyed.altitude(surveyed.knots) - profile.altitude(surveyed.knots)
    if len(lift := lift[np.isfinite(lift)]) < 2 or np.ptp(lift) > _FITTING:
        return profile
    return Profile.from_points(point._replace(altitude=point.altitude + lift.mean()) for point in profile.points)


def _is_unknown(level: _Level) -> bool:
    return level.altitude is None and level.gradient is None


def _merged(levels: list[_Level]) -> list[_Level]:
    """The levels with one in place of any at the same mileage that agree, as where two tables meet."""
    found = levels[:1]
    for level in levels[1:]:
        last = found[-1]
        if level.distance - last.distance >= MILLIMETRE:
            found.append(level)
            continue
        stated = {name: value for name, value in level._asdict().items() if _states(name, value)}
        if any(
            _states(name, old := getattr(last, name)) and abs(old - new) > MILLIMETRE for name, new in stated.items()
        ):
            message = tr(
                "{place}: it contradicts {other}, at the same mileage. Remove one.", place=level.place, other=last.place
            )
            raise InputError(message)
        found[-1] = last._replace(**stated)
    return found


def _states(name: str, value: object) -> bool:
    return (
        value is not None
        if name in ("altitude", "gradient", "end")
        else name in ("radius", "before", "after") and bool(value)
    )


def _check_stretches(levels: list[_Level], track: Track) -> None:
    """Refuse rows of from and to that do not follow each other, since no level carries over a gap."""
    for before, level in zip([None, *levels], levels, strict=False):
        with located(level.place):
            if level.end is not None and level.end - level.distance < MILLIMETRE:
                raise InputError(tr("to must lie after from, since a gradient's sign follows rising mileage."))
            if before and before.end is not None and abs(level.distance - before.end) > MILLIMETRE:
                message = tr(
                    "the row before it ends at {mileage}. Start it there, or give the tangent points of a vertical "
                    "curve as curve_start and curve_end.",
                    mileage=track.scale.label(before.end),
                )
                raise InputError(message)


def _break_point(row: TextRow, track: Track) -> tuple[float, float]:
    """Return the distance along the track of a row's break point, and how far the tangent points lie from it."""
    if not (row.text("curve_start") or row.text("curve_end")):
        return unclipped_distance(row, track, "from" if "from" in row.cells else "mileage"), 0.0
    start, end = (unclipped_distance(row, track, column) for column in ("curve_start", "curve_end"))
    middle = (start + end) / 2
    if any(
        row.text(each) and abs(unclipped_distance(row, track, each) - middle) > 5 * SLACK
        for each in ("mileage", "from")
    ):
        raise InputError(tr("{place}: it does not lie midway between its tangent points. Correct it.", place=row.place))
    return middle, abs(end - start) / 2


def _level(row: TextRow, track: Track) -> _Level:
    distance, reach = _break_point(row, track)
    end = unclipped_distance(row, track, "to") if "to" in row.cells else None
    with located(row.place):
        altitude, gradient = row.number("altitude", "m"), row.number("gradient", "‰")
        radius, half = radius_of(row), abs(row.number("curve_length", "m") or 0.0) / 2
        before, after = (abs(row.number(name, "m") or 0.0) for name in ("before", "after"))
        if not (before or after):
            before = after = half or (0.0 if radius else reach)
    return _Level(distance, altitude, gradient, radius, row.place, before or after, after or before, end)


def radius_of(row: TextRow) -> float:
    radius = abs(row.number("radius", "m") or 0.0)
    if 0 < radius < SHARPEST:
        raise InputError(tr("a radius of {radius:g} m is too small. Write it in metres, like 5000.", radius=radius))
    return radius


def _points(levels: list[_Level]) -> list[ProfilePoint]:
    points = [ProfilePoint(levels[0].distance, levels[0].altitude or 0.0)]
    for before, level in pairwise(levels):
        with located(level.place):
            if level.altitude is not None and levels[0].altitude is None:
                raise InputError(tr("it has an altitude, but the track's first row has none. Give one there."))
            if _is_unknown(before) or (_is_unknown(level) and before.gradient is None):
                gap = _across_gap(before, level, absolute=levels[0].altitude is not None)
                points += gap[-1:] if math.isnan(points[-1].altitude) else gap
                continue
            altitude = _altitude(before, points[-1].altitude, level)
            points.append(ProfilePoint(level.distance, altitude, level.radius, level.before, level.after))
    return points


def _across_gap(before: _Level, level: _Level, *, absolute: bool) -> list[ProfilePoint]:
    """The points for a row next to one with neither altitude nor gradient, between which the level is unknown."""
    if _is_unknown(level):
        return [ProfilePoint(level.distance, math.nan)]
    if absolute and level.altitude is None:
        raise InputError(tr("it has no altitude, and the row before it has no gradient. Give one of them."))
    middle = ProfilePoint((before.distance + level.distance) / 2, math.nan)
    return [middle, ProfilePoint(level.distance, level.altitude or 0.0)]


def _altitude(before: _Level, start: float, level: _Level) -> float:
    run = level.distance - before.distance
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
