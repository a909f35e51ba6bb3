"""Obstacles that were seen on site: drawn, typed, corrected or moved by hand."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import count, groupby

import shapely
from shapely.affinity import rotate, translate

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.findings import Finding, HiddenStretch
from lineside.model.position import Position, Side, Stretch
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.records.site_records import Photo
from lineside.model.survey.obstacle import POINT_RADIUS, Obstacle
from lineside.network.network import Network


class ObstacleShape(Enum):
    """The shapes in which an obstacle can be drawn."""

    POINT = auto()
    WALL = auto()
    OUTLINE = auto()


def free_name(project: Project) -> str:
    taken = {item.name for item in project.obstacles}
    return next(name for number in count(1) if (name := f"OB_{number:02d}") not in taken)


def drawn(project: Project, form: ObstacleShape, points: Sequence[tuple[float, float]]) -> Obstacle:
    """Return a new obstacle through the points that were clicked. It is endlessly high until it is given a height."""
    corners = [point for point, _ in groupby(points)]
    if form is ObstacleShape.POINT:
        shape = shapely.Point(corners[0])
    elif form is ObstacleShape.WALL:
        if len(corners) < 2:
            raise InputError(tr("A wall needs two points. Click another."))
        shape = shapely.LineString(corners)
    else:
        if len(set(corners)) < 3:
            raise InputError(tr("An outline needs three corners. Click another."))
        shape = shapely.Polygon(corners)
        if not shape.is_valid:
            raise InputError(tr("The outline crosses itself. Backspace takes back the last corner."))
    return Obstacle(free_name(project), shape, by_hand=True)


def beside(project: Project, stretch: Stretch, side: Side, offset: float, width: float | None = None) -> Obstacle:
    """Return a new obstacle along a stretch, or a post if the stretch has no length.

    Its near face is `offset` from the centre line, and it reaches `width` further out.
    """
    line, name = project.track(stretch.track).line, free_name(project)
    if stretch.end - stretch.start < MILLIMETRE:
        radius = width / 2 if width else None
        post = shapely.Point(line.point(stretch.start, (offset + (radius or POINT_RADIUS)) * side.sign))
        return Obstacle(name, post, radius=radius, by_hand=True)
    half = (width or 0.0) / 2
    middle = shapely.LineString(line.points(line.between(stretch.start, stretch.end), (offset + half) * side.sign))
    shape = shapely.buffer(middle, half, cap_style="flat", join_style="mitre") if half else middle
    return Obstacle(name, shape, by_hand=True)


def displaced(item: Obstacle, east: float, north: float) -> Obstacle:
    return replace(item, geometry=translate(item.geometry, east, north), by_hand=True)


def _middle(shape: shapely.Geometry) -> tuple[float, float]:
    """Return a point in the middle of a shape, and on it: the centroid of a curved wall lies well off the wall."""
    if isinstance(shape, shapely.LineString):
        x, y = shape.interpolate(0.5, normalized=True).coords[0]
    else:
        x, y = shapely.shortest_line(shape, shape.centroid).coords[0]
    return x, y


def abreast(network: Network, item: Obstacle, track: str | None = None) -> tuple[Position, float]:
    """The place beside its middle on a track, or the nearest, and how far right of the centre line that middle is."""
    x, y = _middle(item.geometry)
    if track is not None:
        foot = network.tracks[track].line.project(x, y)
        return Position(track, foot.distance), foot.offset
    nearest, foot = network.nearest(x, y)
    return Position(nearest.name, foot.distance), foot.offset


def relocated(network: Network, item: Obstacle, place: Position, offset: float) -> Obstacle:
    """Return an obstacle with its middle `offset` to the right of a place. It keeps its angle to that track."""
    line = network.tracks[place.track].line
    was, old_offset = abreast(network, item, place.track)
    (x, y), (new_x, new_y) = line.point(was.distance, old_offset), line.point(place.distance, offset)
    turn = line.heading(place.distance) - line.heading(was.distance)
    return displaced(
        replace(item, geometry=rotate(item.geometry, turn, (x, y), use_radians=True)), new_x - x, new_y - y
    )


def nudged(network: Network, item: Obstacle, by: float) -> Obstacle:
    """Return an obstacle moved `by` metres along the nearest track, in rising mileage."""
    place, _ = abreast(network, item)
    heading = network.tracks[place.track].line.heading(place.distance)
    return displaced(item, by * math.cos(heading), by * math.sin(heading))


def added(project: Project, item: Obstacle) -> Project:
    return replace(project, obstacles=(*project.obstacles, item))


def replaced(project: Project, index: int, *items: Obstacle) -> Project:
    """Return the project with one obstacle replaced by `items`. With none, it is deleted with its photos."""
    if not items and (key := project.obstacles[index].photo_key):
        project = replace(project, photos=tuple(photo for photo in project.photos if photo.obstacle_key != key))
    return replace(project, obstacles=(*project.obstacles[:index], *items, *project.obstacles[index + 1 :]))


def with_photos(project: Project, index: int, photos: Iterable[Photo]) -> Project:
    """Return the project with more photos of one obstacle."""
    item = project.obstacles[index]
    if not item.photo_key:
        taken = [*(other.photo_key for other in project.obstacles), *(photo.obstacle_key for photo in project.photos)]
        item = replace(item, photo_key=max(taken) + 1)
        project = replaced(project, index, item)
    new = (replace(photo, object_id=0, obstacle_key=item.photo_key) for photo in photos)
    return replace(project, photos=tuple(dict.fromkeys([*project.photos, *new])))


def named(project: Project, name: str) -> list[int]:
    """Return the indices of the obstacles with a name, in any case."""
    return [index for index, item in enumerate(project.obstacles) if name and item.name.casefold() == name.casefold()]


def hidden_by(findings: Iterable[Finding], index: int) -> list[tuple[Finding, HiddenStretch]]:
    """Return a finding for each board that an obstacle hides, with the stretch nearest the board, the nearest first."""
    hidden = [
        (finding, gap)
        for finding in findings
        if finding.sight_figures
        for gap in finding.sight_figures.gaps
        if gap.obstacle == index
    ]
    nearest: dict[int, tuple[Finding, HiddenStretch]] = {}
    for finding, gap in sorted(hidden, key=lambda each: (each[1].start, each[0].status.rank, each[0].object)):
        nearest.setdefault(finding.object_id, (finding, gap))
    return list(nearest.values())
