"""How far a measured point lies from its object, on that object's own track, and the object moved there."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from lineside.design.move_objects import placed_at, shifted
from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Side
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.site_records import AsBuiltPoint, accuracy_text
from lineside.model.survey.measured_point import MeasuredPoint
from lineside.network.network import Network

_ROUNDING = 0.00075  # what writing both coordinates to the millimetre can do
_SAME = 0.002
_AGREEMENT = 0.05


class Deviation(NamedTuple):
    """How far a measured point lies from its designed object, in metres."""

    along: float  # positive with rising mileage
    across: float | None  # positive to the right in rising mileage; None if it was not measured
    disputed: bool = False  # the row's coordinates and its mileage give different places


def deviation(project: Project, item: TrackObject, point: MeasuredPoint) -> Deviation:
    """Return how far a point lies from an object.

    A returned setting-out list has both coordinates and a mileage, of which one may still be the design's.
    """
    if point.xy is None:
        return _by_mileage(project, item, point)
    found = _by_coordinates(project, item, *point.xy)
    if point.position is None:
        return found
    stated = _by_mileage(project, item, point)
    if abs(stated.along) <= _SAME:
        return found
    if math.hypot(found.along, found.across or 0.0) <= _SAME:
        return Deviation(stated.along, None)
    return found._replace(disputed=abs(stated.along - found.along) > _AGREEMENT)


def built_point_text(project: Project, item: TrackObject, point: AsBuiltPoint) -> str:
    """Return an object's as-built point in words."""
    gap = figure(round(math.dist(point.xy, project.place(item)), 2), 2)
    return f"{tr('Built {gap} m from its designed place.', gap=gap)} {accuracy_text(point.accuracy, point.time)}"


def _by_mileage(project: Project, item: TrackObject, point: MeasuredPoint) -> Deviation:
    assert point.position
    lateral = point.offset
    if lateral is not None and point.side:
        lateral = abs(lateral) * point.side.sign * (item.facing or Direction.UP).sign
    if point.position.track == item.position.track:
        across = None if lateral is None else lateral - item.lateral
        return Deviation(point.position.distance - item.position.distance, across)
    line = project.tracks[point.position.track].line
    found = _by_coordinates(project, item, *line.point(point.position.distance, lateral or 0.0))
    if lateral is not None:
        return found
    apart = (found.across or 0.0) + item.lateral  # of the two tracks; nothing where one continues the other
    return Deviation(found.along, apart if abs(apart) > _AGREEMENT else None)


def _by_coordinates(project: Project, item: TrackObject, x: float, y: float) -> Deviation:
    line, designed = project.tracks[item.position.track].line, item.position.distance
    gap = math.dist((x, y), project.place(item))
    if gap < _ROUNDING:  # also inside a polyline's corner, where the foot would jump to the next leg
        return Deviation(0.0, 0.0)
    foot = line.project(x, y, designed - 2 * gap - 1, designed + 2 * gap + 1)  # not on a loop's other pass
    (east, north), heading = line.point(foot.distance), line.heading(foot.distance)
    at_end = not 0 < foot.distance < line.length
    beyond = (x - east) * math.cos(heading) + (y - north) * math.sin(heading) if at_end else 0.0
    return Deviation(foot.distance + beyond - designed, foot.offset - item.lateral)


def at_measured_place(network: Network, item: TrackObject, found: Deviation) -> TrackObject:
    """The object where it was measured. Raises InputError if it cannot stand there."""
    if item.kind.field("offset") and found.across is not None and abs(found.across) >= _ROUNDING:
        to_the_right = (item.lateral + found.across) * (item.facing or Direction.UP).sign
        values: dict[str, Any] = {"offset": round(abs(to_the_right), 3)}
        item = replace(item, side=Side.LEFT if to_the_right < 0 else Side.RIGHT, **values)  # type: ignore[call-arg]
    if abs(found.along) < _ROUNDING:
        return item
    return placed_at(item, shifted(network, item.position, round(found.along, 3)))
