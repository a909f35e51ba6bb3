"""The order, lines and coordinates by which the exports place objects."""

from collections.abc import Iterator

import numpy as np

from lineside.errors import InputError, located
from lineside.geometry.arrays import Floats
from lineside.geometry.crs import LONGITUDE_LATITUDE, converted, is_local
from lineside.language import tr
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.rules.engine.report import Report


def objects_by_track(report: Report) -> Iterator[TrackObject]:
    """Yield the delivered objects that have true coordinates, track by track, as one would walk them."""
    project = report.project
    for track in filter(project.has_geometry, project.tracks):
        yield from filter(report.delivers, project.objects.on(track, TrackObject))


def track_lines(report: Report) -> Iterator[tuple[Track, Stretch, Floats]]:
    """Yield each delivered track that has true coordinates, with how much of it is delivered and the line of that."""
    within = report.part.within if report.part else None
    for track in report.project.located_tracks:
        if within is None:
            yield track, Stretch(track.name, 0.0, track.length), track.line.outline[:, 1:]
        elif stretch := within.get(track.name):
            yield track, stretch, track.line.points(track.line.between(stretch.start, stretch.end))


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
