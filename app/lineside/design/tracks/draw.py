"""Draws track that no survey has: a crossover, a siding, or a straight extension. It is marked as drawn."""

import cmath
import math
from dataclasses import replace

import numpy as np
import shapely

from lineside.design.tracks.parts import Part
from lineside.design.tracks.rearrange import free_track_name, rearranged, require_free_name
from lineside.errors import InputError
from lineside.geometry.arrays import frozen
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.survey.coverage import without_new_tracks
from lineside.model.track import DrawnStretch, Track, TrackRole
from lineside.network.joins import on_one_level
from lineside.network.network import Network

RADIUS = 190.0  # of the curves that lead into a siding, as in a common turnout
_SHARPEST = 50.0  # no train takes a smaller radius
_SPACING = 3.0, 50.0  # the least and the most between a siding and its track
_LONGEST = 10_000.0

Pose = tuple[float, float, float]  # easting, northing and heading


def draw_crossover(project: Project, first: Position, last: Position, name: str = "") -> Project:
    """Add a crossover with its toes at two places: two arcs that leave both tracks at a tangent."""
    one, other = _located(project, first), _located(project, last)
    start, end = one.line.place(first.distance), other.line.place(last.distance)
    if one is other or other.line.project(*start[:2]).gap < 1.0 > one.line.project(*end[:2]).gap:
        raise InputError(tr("a crossover needs two tracks side by side. Pick a place on each."))
    if not on_one_level(one, first.distance, other, last.distance):
        raise InputError(tr("the two tracks lie on different levels there. Pick other places."))
    chord = math.atan2(end[1] - start[1], end[0] - start[0])
    start, end = ((x, y, way if math.cos(way - chord) > 0 else way + math.pi) for x, y, way in (start, end))
    line = _two_arcs(start, end)
    levels = [(0.0, one.altitude(first.distance)), (line.length, other.altitude(last.distance))]
    return _with_track(project, name, line, first, levels)


def draw_siding(project: Project, toe: Position, x: float, y: float, name: str = "") -> Project:
    """Add a siding that leaves a track at `toe`, and runs beside it to end at a point."""
    track = _located(project, toe)
    foot = track.line.project(x, y)
    if not _SPACING[0] <= abs(foot.offset) <= _SPACING[1]:
        raise InputError(
            tr("End the siding {least:g} to {most:g} m from the track.", least=_SPACING[0], most=_SPACING[1])
        )
    lead, sign = 2 * math.sqrt(RADIUS * abs(foot.offset)), 1 if foot.distance > toe.distance else -1
    if abs(foot.distance - toe.distance) < lead + 1.0:
        raise InputError(tr("End the siding at least {least:.0f} m along the track from its points.", least=lead + 2))
    along = np.linspace(toe.distance + sign * lead, foot.distance, int(abs(foot.distance - toe.distance) / 5) + 2)
    points = shapely.simplify(shapely.linestrings(track.line.points(along, foot.offset)), 0.005)
    beside = MeasuredLine.from_points(shapely.get_coordinates(points))
    east, north, heading = track.line.place(toe.distance)
    curves = _two_arcs((east, north, heading if sign > 0 else heading + math.pi), beside.place(0.0))
    line = MeasuredLine(frozen(np.concatenate([curves.pieces, beside.pieces])))
    levels = [
        (share * line.length, track.altitude(toe.distance + share * (foot.distance - toe.distance)))
        for share in np.linspace(0.0, 1.0, int(line.length / 25) + 2).tolist()
    ]
    return _with_track(project, name, line, toe, levels, TrackRole.SIDING)


def extend_track(project: Project, near: Position, length: float) -> Project:
    """Lengthen a track straight on, at the end nearer to a place. Its mileage and its last gradient go on."""
    track = _located(project, near)
    if not 1 <= length <= _LONGEST:
        raise InputError(tr("Give a length from 1 to {most:g} m.", most=_LONGEST))
    way, end = (Direction.UP, track.length) if 2 * near.distance > track.length else (Direction.DOWN, 0.0)
    if any(link.source.distance == end for link in Network.of(project).exits(track.name, way)):
        raise InputError(tr("that end of track {track} joins another track. Pick an open end.", track=track.name))
    x, y, heading = track.line.place(end)
    back = 0.0 if way is Direction.UP else length
    straight = AlignmentElement(x - back * math.cos(heading), y - back * math.sin(heading), heading, length)
    profile = None
    if track.profile and (gradient := track.gradient(end)) is not None:
        level = float(track.profile.altitude(end))
        points = [ProfilePoint(at, level + (at - back) * gradient / 1000) for at in (0.0, length)]
        profile = Profile.from_points(points, absolute=track.profile.absolute)
    scale = MileageScale(length, Mileage(track.scale.label(end).metres - back))
    name, line = free_track_name(project), MeasuredLine.from_elements([straight])
    more = replace(track, name=name, line=line, scale=scale, profile=profile, speeds=(), cant=(), catenary_data=())
    grown = _added(project, more)
    parts = [Part(track.name, 0.0, track.length), Part(name, 0.0, length)]
    return rearranged(grown, {track.name: parts[:: way.sign]})


def _located(project: Project, place: Position) -> Track:
    """Return the track of a place. Nothing can be drawn from one whose coordinates are made up."""
    track = project.track(place.track)
    project.require_geometry(track.name)
    return track


def _two_arcs(start: Pose, end: Pose) -> MeasuredLine:
    """Return the two arcs, with equally long chords, that lead from one place and heading to another."""
    place, chord = complex(*start[:2]), complex(*end[:2]) - complex(*start[:2])
    entry, leaving = (math.remainder(pose[2] - cmath.phase(chord), math.tau) for pose in (start, end))
    bend = (entry - leaving) / 4
    half, heading, arcs = abs(chord) / 2 / math.cos(bend), start[2], []
    for direction in cmath.phase(chord) + bend, cmath.phase(chord) - bend:
        turn = 2 * math.remainder(direction - heading, math.tau)
        length = half / float(np.sinc(turn / math.tau))
        if abs(turn) * _SHARPEST >= length:
            raise InputError(tr("the curves would be too sharp. Pick places further apart along the track."))
        arcs.append(AlignmentElement(place.real, place.imag, heading, length, turn / length, turn / length))
        place, heading = place + cmath.rect(half, direction), heading + turn
    return MeasuredLine.from_elements(arcs)


def _with_track(
    project: Project,
    name: str,
    line: MeasuredLine,
    toe: Position,
    levels: list[tuple[float, float | None]],
    role: TrackRole | None = None,
) -> Project:
    """Return the project with a line that starts at `toe` as a track, whose mileage agrees with that at the toe."""
    name = name.strip() or free_track_name(project)
    require_free_name(project, name)
    known = [ProfilePoint(at, level) for at, level in levels if level is not None]
    profile = Profile.from_points(known) if len(known) == len(levels) else None
    label = project.mileage(toe).metres
    if math.cos(line.heading(0.0) - project.tracks[toe.track].line.heading(toe.distance)) < 0:
        line, label = line.part(line.length, 0.0), label - line.length
        profile = profile and profile.measured_from(line.length, -1)
    return _added(project, Track(name, line, MileageScale(line.length, Mileage(label)), profile, role=role))


def _added(project: Project, track: Track) -> Project:
    drawn = replace(track, drawn=(DrawnStretch(0.0, track.length),))
    return without_new_tracks(project, replace(project, tracks={**project.tracks, track.name: drawn}))
