"""Brings a survey into the project's CRS, keeping its arcs and transitions."""

from dataclasses import replace

import numpy as np
import shapely

from lineside.geometry.arrays import frozen
from lineside.geometry.crs import converted
from lineside.geometry.line import MeasuredLine
from lineside.model.kinds import Extent
from lineside.model.objects import Objects
from lineside.model.position import Position, Stretch
from lineside.model.project import Project


def _line(line: MeasuredLine, source: str, target: str) -> MeasuredLine:
    """Return a centre line in another CRS. Map grids keep angles, so each piece is only shifted, turned and scaled."""
    if not line.has_curves:
        return MeasuredLine.from_points(converted(line.points(line.knots), source, target))
    rows = line.pieces.copy()
    starts = converted(rows[:, :2], source, target)
    ahead = rows[:, :2] + rows[:, 3:4].clip(1) * np.column_stack([np.cos(rows[:, 2]), np.sin(rows[:, 2])])
    east, north = (converted(ahead, source, target) - starts).T
    scale = np.hypot(east, north) / rows[:, 3].clip(1)
    rows[:, 2] += (np.arctan2(north, east) - rows[:, 2] + np.pi) % (2 * np.pi) - np.pi
    rows[:, :2], rows[:, 3], rows[:, 4:] = starts, rows[:, 3] * scale, rows[:, 4:] / scale[:, None]
    return MeasuredLine(frozen(rows))


def survey_in_crs(survey: Project, crs: str) -> Project:
    """Return a survey with its tracks, objects and obstacles converted to another CRS."""
    lines = {name: _line(track.line, survey.crs, crs) for name, track in survey.tracks.items()}

    def at(name: str, distance: float) -> float:
        was = survey.tracks[name].line
        beyond = distance - min(max(distance, 0.0), was.length)
        return float(np.interp(distance, was.knots, lines[name].knots)) + beyond

    tracks = {}
    for name, track in survey.tracks.items():
        profile = track.profile
        if profile:
            rows = np.column_stack([[at(name, knot) for knot in profile.knots], profile.rows[:, 1:]])
            profile = replace(profile, rows=frozen(rows))
        breaks = tuple(
            mileage_break._replace(distance=at(name, mileage_break.distance)) for mileage_break in track.scale.breaks
        )
        tracks[name] = replace(
            track,
            line=lines[name],
            scale=replace(track.scale, length=lines[name].length, breaks=breaks),
            profile=profile,
            speeds=tuple(s._replace(start=at(name, s.start), end=at(name, s.end)) for s in track.speeds),
            cant=tuple(point._replace(distance=at(name, point.distance)) for point in track.cant),
        )
    objects = []
    for item in survey.objects:
        name, (start, end) = item.position.track, item.span
        place = Position(name, at(name, start))
        objects.append(
            replace(item, position=place, end=at(name, end))
            if isinstance(item, Extent)
            else replace(item, position=place)
        )
    surveyed = survey.surveyed
    if isinstance(surveyed, tuple):
        surveyed = tuple(Stretch(s.track, at(s.track, s.start), at(s.track, s.end)) for s in surveyed)
    shapes = shapely.transform(
        [obstacle.geometry for obstacle in survey.obstacles], lambda xy: converted(xy, survey.crs, crs)
    )
    obstacles = tuple(
        replace(obstacle, geometry=shape) for obstacle, shape in zip(survey.obstacles, shapes, strict=True)
    )
    return replace(survey, crs=crs, tracks=tracks, objects=Objects.of(objects), surveyed=surveyed, obstacles=obstacles)
