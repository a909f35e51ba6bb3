"""Joins the rest of a schematic to the surveyed tracks that take the place of its other part."""

from collections.abc import Iterator
from itertools import pairwise

from lineside.formats.survey.two_sources.courses import AGREEMENT
from lineside.formats.survey.two_sources.places import JoinedPlaces
from lineside.model.joins import StatedJoin
from lineside.model.position import Direction, Position
from lineside.model.project import Project

_NUDGE = 0.05  # metres


def carried_joins(schematic: Project, places: JoinedPlaces, surveyed: Project) -> Iterator[StatedJoin]:
    """Yield the joins of the rests, to each other and to the survey. Between surveyed tracks, the geometry says."""
    for rest in places.rests:
        start, end = Position(rest.surveyed, 0.0), Position(rest.surveyed, places.lengths[rest.surveyed])
        yield from (StatedJoin(start, Direction.DOWN), StatedJoin(end, Direction.UP))
    for covers in places.covers.values():
        for before, after in pairwise(covers):
            if before.surveyed not in surveyed.tracks:
                onto = places.on(after, after.start)
                yield StatedJoin(places.on(before, before.end), Direction.UP, onto.track, onto.distance, Direction.UP)
            elif after.surveyed not in surveyed.tracks:
                end, onto = places.on(after, after.start), places.on(before, before.end)
                yield StatedJoin(end, Direction.DOWN, onto.track, onto.distance, Direction.DOWN)
    for join in schematic.stated_joins:
        if not join.other:
            continue
        source = _side_of(join.end, join.leaving.opposite, places, schematic)
        target = _side_of(Position(join.other, join.at), join.entering, places, schematic)
        if not _are_joined(source, target, surveyed):
            is_own = source.track in surveyed.tracks and target.track not in surveyed.tracks
            if is_own and target.distance in (0.0, places.lengths[target.track]):  # leave the surveyed end open
                yield StatedJoin(target, join.entering.opposite, source.track, source.distance, join.leaving.opposite)
            else:
                yield StatedJoin(source, join.leaving, target.track, target.distance, join.entering)


def _side_of(place: Position, way: Direction, places: JoinedPlaces, schematic: Project) -> Position:
    """Return a join's place on the track that lies to one side of it. Near that track's end, it is the end."""
    if place.track not in schematic.tracks:
        return place
    cover = places.cover_at(Position(place.track, place.distance + _NUDGE * way.sign))
    new, end = places.on(cover, place.distance), 0.0 if way is Direction.UP else places.lengths[cover.surveyed]
    is_end = place.distance in (0.0, schematic.tracks[place.track].length) and abs(new.distance - end) <= AGREEMENT
    return Position(new.track, end) if is_end else new


def _are_joined(first: Position, second: Position, surveyed: Project) -> bool:
    return first.track in surveyed.tracks and second.track in surveyed.tracks
