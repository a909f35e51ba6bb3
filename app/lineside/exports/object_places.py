"""The order, lines and coordinates by which the exports place objects."""

from collections.abc import Iterator

import numpy as np

from lineside.errors import InputError, located
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import LONGITUDE_LATITUDE, converted, is_local
from lineside.language import tr
from lineside.model.kinds import Board, TrackObject
from lineside.model.project import Project


def objects_by_track(project: Project) -> Iterator[TrackObject]:
    """Yield the objects that have true coordinates, track by track, as one would walk them."""
    for track in filter(project.has_geometry, project.tracks):
        yield from project.objects.on(track, TrackObject)


def assumed_fields(item: TrackObject) -> list[str]:
    """Return the fields that place an object and are not stated, so that a default stands in."""
    names = ["side", "offset"] if item.kind.field("offset") else []
    names += ["height"] if isinstance(item, Board) else []
    return [name for name in names if item.kind.field(name) and item.value(name) is None]


def object_line(project: Project, item: TrackObject) -> Floats:
    """The line along an object that has a length."""
    line = project.tracks[item.position.track].line
    return line.points(line.between(*item.span), item.lateral)


def to_wgs84(project: Project, points: Floats) -> Floats:
    """Return points as longitudes and latitudes in WGS 84. A project with no usable CRS is refused, never guessed."""
    if not project.crs or is_local(project.crs):
        raise InputError(
            tr(
                "GPX and GeoJSON hold longitudes and latitudes, and the project has no coordinate system that gives "
                "them. Import the survey with its CRS, or choose another format."
            )
        )
    with located(project.name):
        return converted(np.reshape(points, (-1, 2)), project.crs, LONGITUDE_LATITUDE)
