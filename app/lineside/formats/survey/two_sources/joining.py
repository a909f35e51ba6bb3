"""Puts a schematic onto the surveyed tracks of a project, and accounts for all that does not fit."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from lineside.errors import InputError
from lineside.formats.alignment.railml.schematic_layout import opens_as_schematic
from lineside.formats.survey.import_context import ImportContext, WaitingSchematic, area_of
from lineside.formats.survey.two_sources.courses import AGREEMENT, Course
from lineside.formats.survey.two_sources.joins import carried_joins
from lineside.formats.survey.two_sources.matching import matched_courses
from lineside.formats.survey.two_sources.objects import with_objects, with_records
from lineside.formats.survey.two_sources.places import JoinedPlaces
from lineside.formats.survey.two_sources.rest_lines import rest_lines
from lineside.formats.survey.two_sources.track_data import rest_track, with_track_data
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.survey.import_account import Unread


def without_schematic(project: Project, file: str, context: ImportContext) -> Project:
    """Return the project without its schematic tracks, which wait in the context while surveyed ones are read."""
    names = project.schematic_tracks
    if not names:
        return project
    tracks = {name: track for name, track in project.tracks.items() if name in names}
    joins = tuple(join for join in project.stated_joins if {join.end.track, join.other} & names)
    on_it = {item.id for item in project.objects if item.position.track in names}
    objects = project.objects.changed((), [item.id for item in project.objects if item.id not in on_it])
    context.set_aside(file, replace(project, tracks=tracks, objects=objects, stated_joins=joins), was_in_project=True)
    if project.schematic:
        context.crs = None
    return replace(
        project,
        tracks={name: track for name, track in project.tracks.items() if name not in names},
        objects=project.objects.changed((), on_it),
        stated_joins=tuple(join for join in project.stated_joins if not {join.end.track, join.other} & names),
        schematic=False,
    )


def with_schematic(project: Project, context: ImportContext) -> Project:
    """Return the project with the schematic that waits in the context, if any, joined to its surveyed tracks."""
    waiting, context.schematic = context.schematic, None
    if waiting is None:
        return project
    file, schematic = waiting.file, waiting.project
    if not project.tracks:  # the other files held none
        context.crs = ""
        return replace(schematic, sources=project.sources)
    free = {
        name: track
        for name, track in project.tracks.items()
        if not waiting.was_in_project or name in context.new_tracks
    }
    courses = matched_courses(free, schematic, context.matches, file)
    if not courses and schematic.schematic:
        message = tr(
            "{file}: no track of the schematic has the mileage of a surveyed track. "
            "Give the surveyed tracks their mileage, or open each on its own.",
            file=file,
        )
        raise InputError(message)
    places = JoinedPlaces(schematic.tracks, project.tracks, courses)
    joins = tuple(dict.fromkeys(carried_joins(schematic, places, project)))
    lines = rest_lines(places, schematic.tracks, project.tracks, joins)
    rests = {
        rest.surveyed: rest_track(rest, schematic.tracks[rest.schematic], lines[rest.surveyed]) for rest in places.rests
    }
    places.lengths |= {name: track.length for name, track in rests.items()}  # as they add up, to the last digit
    joins = tuple(dict.fromkeys(carried_joins(schematic, places, project)))
    tracks = with_track_data({**project.tracks, **rests}, schematic.tracks.values(), places)
    project = replace(project, tracks=tracks, stated_joins=(*project.stated_joins, *joins))
    context.unread[:] = [_relocated(each, waiting, places, project) for each in context.unread]
    project = replace(project, unread=tuple(_relocated(each, waiting, places, project) for each in project.unread))
    project = with_objects(project, waiting, places, context)
    _account(project, waiting, list(free), courses, places, context)
    context.tracks = project.tracks
    context.remarks[:] = [
        _moved(remark, waiting, places) for remark in context.remarks if opens_as_schematic() not in remark.message
    ]
    return with_records(project, schematic, places) if waiting.was_in_project else project


def _moved(remark: Remark, waiting: WaitingSchematic, places: JoinedPlaces) -> Remark:
    """Return a remark that was made on the schematic alone with its place on the joined tracks."""
    if remark not in waiting.remarks:
        return remark
    return replace(remark, position=remark.position and places.place(remark.position, math.inf), area=None)


def _relocated(unread: Unread, waiting: WaitingSchematic, places: JoinedPlaces, project: Project) -> Unread:
    """Return what was left unread with its area on the joined tracks, if that lay in the schematic's own drawing."""
    is_own = unread in waiting.project.unread or Path(unread.source.partition(":")[0]).name == Path(waiting.file).name
    if not (is_own and unread.area and waiting.project.schematic):
        return unread
    area, points = shapely.box(*np.add(unread.area, (-1, -1, 1, 1))), []
    for name, track in waiting.project.tracks.items():
        for x, y in shapely.get_coordinates(shapely.LineString(track.line.outline[:, 1:]).intersection(area)):
            if place := places.place(Position(name, track.line.project(x, y).distance), math.inf):
                points.append(project.tracks[place.track].line.point(place.distance))
    return replace(unread, area=area_of(points))


def _account(
    project: Project,
    waiting: WaitingSchematic,
    offered: list[str],
    courses: list[Course],
    places: JoinedPlaces,
    context: ImportContext,
) -> None:
    """Say which track became which, and where the two sources disagree."""
    file = waiting.file
    matched = {course.covers[0].surveyed: ", ".join(course.tracks) for course in courses}
    for name in offered:
        if name in matched:
            message = tr("surveyed track {track} is the schematic's {names}.", track=name, names=matched[name])
            context.note(file, message, Position(name, 0.0))
        elif waiting.project.schematic:
            message = tr("surveyed track {track} is not in the schematic, and gets nothing from it.", track=name)
            context.warn(file, message, Position(name, 0.0))
    for covers in places.covers.values():
        for before, after in pairwise(covers):
            end, start = places.on(before, before.end), places.on(after, after.start)
            on_ground = start.distance - end.distance if start.track == end.track else 0.0
            if abs(miss := after.start - before.end - on_ground) > AGREEMENT:
                message = tr(
                    "the sources disagree by {length:.1f} m on the mileage break at {mileage} on track {track}. "
                    "The objects beyond it keep their mileage, and not their distance. Check them.",
                    length=abs(miss),
                    mileage=project.mileage(start),
                    track=start.track,
                )
                context.warn(file, message, start)
    if places.rests:
        names = [rest.surveyed for rest in places.rests]
        message = tr(
            "no survey covers these tracks, so what rests on their geometry is not checked: {names}.",
            names=", ".join(names[:20]) + (" …" if names[20:] else ""),
        )
        context.warn(file, message, Position(names[0], 0.0))
