"""Obstacles that were seen on site: drawn, typed, corrected or moved by hand."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import count, groupby

import shapely
from shapely.affinity import translate

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Position, Side, Stretch
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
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


def abreast(network: Network, item: Obstacle) -> tuple[Position, float]:
    """The place on the nearest track beside its middle, and how far right of the centre line that middle is."""
    track, foot = network.nearest(*item.geometry.centroid.coords[0])
    return Position(track.name, foot.distance), foot.offset


def nudged(network: Network, item: Obstacle, by: float) -> Obstacle:
    """Return an obstacle moved `by` metres along the nearest track, in rising mileage."""
    place, _ = abreast(network, item)
    heading = network.tracks[place.track].line.heading(place.distance)
    return displaced(item, by * math.cos(heading), by * math.sin(heading))


def added(project: Project, item: Obstacle) -> Project:
    return replace(project, obstacles=(*project.obstacles, item))


def replaced(project: Project, index: int, *items: Obstacle) -> Project:
    """Return the project with one obstacle replaced by `items`. With none, it is deleted."""
    return replace(project, obstacles=(*project.obstacles[:index], *items, *project.obstacles[index + 1 :]))
