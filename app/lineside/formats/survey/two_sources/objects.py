"""Carries a schematic's objects, and what was stated about its tracks, over to the joined tracks."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lineside.formats.survey.import_context import ImportContext, WaitingSchematic, area_of
from lineside.formats.survey.two_sources.courses import AGREEMENT
from lineside.formats.survey.two_sources.places import JoinedPlaces
from lineside.language import tr
from lineside.model.kinds import BufferStop, Extent, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Position, Stretch
from lineside.model.project import Project
from lineside.model.records.revisions import FormerPlace

_ROUNDING = 0.5  # some files round places to whole metres
_SAME_OBJECT = 20.0  # metres within which two sources' objects of one kind and name are one


def with_objects(project: Project, waiting: WaitingSchematic, places: JoinedPlaces, context: ImportContext) -> Project:
    placed: list[TrackObject] = []
    next_id = max(project.objects.next_id, waiting.project.objects.next_id)
    for item in waiting.project.objects:
        parts = list(_carried(item, places))
        if not parts:
            near = places.place(item.position, math.inf)
            assert near is not None
            message = tr(
                "{name} is left out, since the surveyed track lacks its mileage, {mileage}. Place it by hand.",
                name=item.name,
                mileage=waiting.project.mileage(item.position),
            )
            area = area_of([project.tracks[near.track].line.point(near.distance)])
            context.leave_unread(waiting.file, item.name, "objects", message, area)
        for number, part in enumerate(parts):
            if any(_is_same(part, other) for other in project.objects.named(part.name)):
                message = tr("{name} is in the survey too, and keeps its place from there.", name=part.name)
                context.note(waiting.file, message, part.position)
            elif number or project.objects.get(part.id):
                placed.append(replace(part, id=next_id))
                next_id += 1
            else:
                placed.append(part)
    return replace(project, objects=project.objects.changed(placed))


def _is_same(item: TrackObject, other: TrackObject) -> bool:
    is_near = abs(item.position.distance - other.position.distance) <= _SAME_OBJECT
    return is_near and (item.kind, item.position.track, item.facing) == (other.kind, other.position.track, other.facing)


def _carried(item: TrackObject, places: JoinedPlaces) -> Iterator[TrackObject]:
    """Yield an object on its new track. One with a length is cut where the track changes."""
    parts = places.stretches(Stretch(item.position.track, *item.span)) if isinstance(item, Extent) else []
    for part in parts:
        assert isinstance(item, Extent)
        yield replace(item, position=Position(part.track, part.start), end=part.end)
    reach = AGREEMENT if isinstance(item, Points | BufferStop) else _ROUNDING  # those belong to a toe or an end
    if not parts and (place := places.place(item.position, reach)):
        yield (
            replace(item, position=place, end=place.distance)
            if isinstance(item, Extent)
            else replace(item, position=place)
        )


def with_records(project: Project, schematic: Project, places: JoinedPlaces) -> Project:
    """Return the project with what was stated about the schematic's tracks moved to those that take their place."""

    def moved(place: Position) -> Position:
        return places.place(place, math.inf) or place

    def former(old: FormerPlace) -> FormerPlace:
        if (item := schematic.objects.get(old.object_id)) is None:
            return old
        name = item.position.track
        place = moved(Position(name, schematic.tracks[name].line.project(old.x, old.y).distance))
        return FormerPlace(old.object_id, *project.tracks[place.track].line.point(place.distance))

    local = (replace(old, stretch=part) for old in project.local_settings for part in places.stretches(old.stretch))
    corrections = (
        replace(old, end=moved(old.end), other=other)
        for old in project.join_corrections
        for other in [cover.surveyed for cover in places.covers.get(old.other, ())] or [old.other]
    )
    return replace(
        project,
        local_settings=tuple(local),
        works=tuple(part for stretch in project.works for part in places.stretches(stretch)),
        former_places=tuple(map(former, project.former_places)),
        join_corrections=tuple(corrections),
        dispensations=tuple(replace(old, position=moved(old.position)) for old in project.dispensations),
    )
