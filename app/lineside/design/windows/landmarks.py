"""The moves that bring an object to a place where a narrow forbidden stretch may lie."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.sight.scene import Scene

_CHORD = 5.0
_BEND = 2e-4  # by so much, a short curve's curvature stands out from that around it
_NEAR_BOARD = 1.5  # an obstacle so near the line that a board moves along may hide it for only a few metres
_SHORT = 30.0


class Landmark(NamedTuple):
    by: float  # in the object's own rising mileage
    other: TrackObject | None = None  # None for something in the survey
    hides: bool = False  # it bears only on the rules that look


def landmarks(project: Project, scene: Scene, item: TrackObject, reach: float) -> Iterator[Landmark]:
    """For an object with a length, those of both its ends."""
    for end in {*item.span}:
        yield from _from(Position(item.position.track, end), project, scene, item, reach)


def _from(start: Position, project: Project, scene: Scene, item: TrackObject, reach: float) -> Iterator[Landmark]:
    for direction in Direction:
        legs = {
            (leg.stretch, leg.before): leg for path in scene.network.walk(start, direction, reach) for leg in path.legs
        }
        for leg in legs.values():
            seen = leg.stretch
            others = project.objects.on(seen.track, TrackObject, seen.start, seen.end)
            found = [Landmark(at, other) for other in others for at in {*other.span}]
            found += [Landmark(at) for at in _surveyed(project, scene, leg.track, seen)]
            if isinstance(item, Board):
                facing = item.direction.sign * leg.direction.sign * direction.sign
                lateral = item.lateral * leg.direction.sign * direction.sign
                found += [Landmark(at, hides=True) for at in _hidden(scene, leg.track, seen, lateral, facing)]
            for each in found:
                if seen.start <= each.by <= seen.end:
                    yield each._replace(by=leg.along(each.by) * direction.sign)


def _surveyed(project: Project, scene: Scene, track: Track, seen: Stretch) -> Iterator[float]:
    """Toes and joins, the middle of short speed ranges and local settings, and short curves."""
    for direction in Direction:
        yield from (link.source.distance for link in scene.network.exits_on(seen, direction))
    local = [each.stretch for each in project.local_settings if each.stretch.track == track.name]
    speeds = track.speeds_near(seen.start, seen.end)
    ranges = [(each.start, each.end) for each in speeds] + [(each.start, each.end) for each in local]
    yield from ((start + end) / 2 for start, end in ranges if end - start < _SHORT)
    at = np.arange(seen.start - 3 * _CHORD, seen.end + 3 * _CHORD, _CHORD).clip(0, track.length)
    bend = np.abs(np.diff(np.unwrap(track.line.frame(at)[2]))) / _CHORD
    for index in np.flatnonzero(bend > bend.min() + _BEND).tolist():
        around = bend[max(index - 3, 0) : index + 4]
        if index - max(index - 3, 0) == around.argmax() and bend[index] > max(around[0], around[-1]) + _BEND:
            yield float(at[index] + _CHORD / 2)


def _hidden(scene: Scene, track: Track, seen: Stretch, lateral: float, facing: int) -> Iterator[float]:
    """Just behind each short obstacle that stands in line with the board."""
    line = shapely.LineString(track.line.points(np.linspace(seen.start, seen.end, 50), lateral))
    for index in set(scene.obstacle_of[scene.within(line, _NEAR_BOARD)].tolist()):
        shape = scene.obstacles[index].geometry
        west, south, east, north = shape.bounds
        if (size := float(np.hypot(east - west, north - south))) < _SHORT:
            yield track.line.project((west + east) / 2, (south + north) / 2).distance + facing * (size / 2 + 0.5)
