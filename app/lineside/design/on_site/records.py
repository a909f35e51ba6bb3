"""Saves a recorded place in the project: as an as-built point, a new obstacle, or where a board is first seen."""

import datetime
import math
from dataclasses import replace

import shapely

from lineside.design import obstacles
from lineside.design.on_site.averaging import RecordedPlace
from lineside.design.on_site.stake_out import foot_on
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Board, Extent, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.records.site_records import LONGEST_SIGHT, AsBuiltPoint, Measurement
from lineside.model.survey.obstacle import Obstacle
from lineside.network.path import Path
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.site import Site

_BESIDE_TRACK = 5.0  # from further aside, the view is not the driver's
_BEYOND_PLACE = 30.0


def with_as_built_point(project: Project, item: TrackObject, place: RecordedPlace) -> Project:
    """Return the project with a place recorded as where an object was built. The object is not moved."""
    if not item.is_entered or project.objects.get(item.id) is None:
        raise InputError(tr("Select the object that was built here."))
    if isinstance(item, Extent):
        raise InputError(tr("It has a length, so one point does not place it."))
    project.require_geometry(item.position.track)
    point = AsBuiltPoint(item.id, item.name, shapely.Point(place.x, place.y), place.accuracy, place.time, place.z)
    return replace(project, as_built_points=(*project.as_built_points, point))


def with_obstacle(
    project: Project,
    place: RecordedPlace,
    name: str = "",
    kind: str = "",
    height: float | None = None,
    radius: float | None = None,
) -> Project:
    """Return the project with a new post at a place, as its last obstacle. With no height it is endlessly high."""
    project.require_geometry()
    name, point = name.strip() or obstacles.free_name(project), shapely.Point(place.x, place.y)
    item = Obstacle(name, point, kind.strip(), height=height, radius=radius, by_hand=True)
    return obstacles.added(project, replace(item, accuracy=place.accuracy, time=place.time))


def with_first_seen(project: Project, site: Site, board: Board, place: RecordedPlace, names: str) -> Project:
    """Return the project with a place recorded as that from which a board is seen unbroken.

    It becomes a measurement on the approach that passes the place. `names` says who was there.
    """
    project.require_geometry(board.position.track)
    path, distance = _approach_by(site, board, place)
    record = Measurement(
        date=place.date or datetime.date.today().isoformat(),
        names=names.strip(),
        mounting=board.mounting,
        distance=round(distance, 3),
        approach=path.cut(distance + place.accuracy).stretches(),
        accuracy=place.accuracy,
        time=place.time,
    )
    measurements = (*board.measurements, with_fingerprints(board, record, site))
    return edits.put(project, replace(board, measurements=measurements))


def _approach_by(site: Site, board: Board, place: RecordedPlace) -> tuple[Path, float]:
    """Return the approach that a place certainly lies by, and how far before the board it is."""
    straight = math.dist((place.x, place.y), site.track(board).line.point(board.position.distance))
    paths = site.approaches(board, min(1.5 * straight + _BEYOND_PLACE, LONGEST_SIGHT))
    feet = [(path, foot_on(path, place.x, place.y)) for path in paths]
    path, foot = min(feet, key=lambda each: (round(each[1].gap, 3), len(each[0].legs)))
    if foot.gap > _BESIDE_TRACK or not 0 < foot.along <= path.length:
        message = tr("This place is not on an approach to {name}. Stand by the track before it.", name=board.name)
        raise InputError(message)
    # An error across the track brings one track nearer by as much as it takes the other away.
    for track, other in site.network.near(place.x, place.y, foot.gap + 2 * place.accuracy):
        if not any(stretch.holds(Position(track.name, other.distance)) for stretch in path.stretches()):
            message = tr(
                "This place may be by track {other}, and not by track {track}. Stand nearer to the approach, or wait "
                "for a better fix.",
                other=track.name,
                track=foot.leg.track.name,
            )
            raise InputError(message)
    return path, foot.along
