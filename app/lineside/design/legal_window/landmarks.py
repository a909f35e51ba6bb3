"""Finds the places that a legal window's search must try, since a narrow forbidden stretch may lie there."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from lineside.design.move_objects import EndMove, Move, way_between
from lineside.model.kinds import Board, TrackObject
from lineside.model.kinds.base import OFFSET_FIELD, RECORDS
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.rules.engine.report import Report
from lineside.sight.obstacles.scene import Scene

_CHORD = 5.0
_BEND = 2e-4  # by so much, a short curve's curvature stands out from that around it
_NEAR_BOARD = 1.5  # what stands between the track and so far beyond a board may hide it for only a few metres
_SHORT = 30.0
_OFF_POLE = 0.5
_BRUSH = 0.1  # beside and behind a face
_ALONGSIDE = 12.0  # from the centre line
_PART = 500.0


class Landmark(NamedTuple):
    """A move that brings an object level with another, or with a feature of the survey."""

    by: float  # in the object's own rising mileage
    other: TrackObject | None = None  # None for something in the survey
    hides: bool = False  # it bears only on the rules that look
    abreast: bool = False  # the other is on a track alongside


class StepMark(NamedTuple):
    """A landmark of one of the moved objects, and the step of the move that brings it there."""

    step: int
    item: TrackObject
    landmark: Landmark


class Landmarks:
    """Finds the landmarks within `reach` metres of objects.

    Objects that move together pass the same neighbours, so each of those is measured once.
    """

    def __init__(self, project: Project, scene: Scene, reach: float) -> None:
        self._project, self._scene, self._reach = project, scene, reach
        self._feet: dict[tuple[str, int], list[tuple[float, float, TrackObject]]] = {}

    def of(self, item: TrackObject) -> Iterator[Landmark]:
        """Yield the landmarks of an object; of both its ends, if it has a length."""
        for end, direction in product({*item.span}, Direction):
            paths = self._scene.network.walk(Position(item.position.track, end), direction, self._reach)
            for leg in {(leg.stretch, leg.before): leg for path in paths for leg in path.legs}.values():
                seen = leg.stretch
                for landmark in self._on(leg.track, seen, item, leg.direction.sign * direction.sign):
                    if seen.start - _OFF_POLE <= landmark.by <= seen.end + _OFF_POLE:
                        yield Landmark(leg.along(landmark.by) * direction.sign, *landmark[1:])

    def _on(self, track: Track, seen: Stretch, item: TrackObject, sense: int) -> Iterator[Landmark]:
        """Yield the landmarks on one stretch, with `by` as a distance along its track.

        `sense` is 1 if the mileage there runs as at the object, and else -1.
        """
        own = self._scene.network.spans.on(self._project.objects, seen, TrackObject)
        passed = [(at, other.lateral, other, False) for other in own for at in {*other.span}]
        for part in range(int(seen.start // _PART), int(seen.end // _PART) + 1):
            passed += [(*each, True) for each in self._alongside(track, part)]
        for at, lateral, other, abreast in passed:
            yield Landmark(at, other, abreast=abreast)
            # On one pole, two boards hide nothing of each other. Just off it, they hide most.
            if isinstance(item, Board) and isinstance(other, Board) and _in_line(lateral, item.lateral * sense):
                yield from (Landmark(at + off, other, hides=True) for off in (-_OFF_POLE, _OFF_POLE))
        yield from (Landmark(at) for at in _surveyed(self._project, self._scene, track, seen))
        if isinstance(item, Board):
            way = self._scene, track, seen, item.lateral * sense, item.direction.sign * sense
            yield from (Landmark(at, hides=True) for at in (*_hidden(*way), *_brushed(*way, item.face[0])))

    def _alongside(self, track: Track, part: int) -> list[tuple[float, float, TrackObject]]:
        """The objects of other tracks, each with how far along this one and right of it it stands."""
        if (track.name, part) not in self._feet:
            found = self._feet[track.name, part] = []
            at = np.arange(part * _PART, (part + 1) * _PART + 1, _CHORD).clip(0, track.length)
            x, y, heading = track.line.frame(at)
            for stretch in self._scene.network.around(shapely.linestrings(x, y), _ALONGSIDE + OFFSET_FIELD.maximum):
                near = self._scene.network.spans.on(self._project.objects, stretch, TrackObject)
                line = self._project.tracks[stretch.track].line
                for other in near if stretch.track != track.name else ():
                    for end in {*other.span}:
                        towards = complex(*line.point(end, other.lateral)) - (x + 1j * y)
                        nearest = int(np.abs(towards).argmin())
                        relative = towards[nearest] * np.exp(-1j * heading[nearest])
                        if abs(relative.real) <= _CHORD and abs(relative.imag) <= _ALONGSIDE:
                            found.append((float(at[nearest] + relative.real), float(-relative.imag), other))
        return self._feet[track.name, part]


def _in_line(one: float, other: float) -> bool:
    """Whether one of two boards, so far right of a track, can hide the other as they pass."""
    return one * other > 0 or abs(one - other) < _NEAR_BOARD


def _surveyed(project: Project, scene: Scene, track: Track, seen: Stretch) -> Iterator[float]:
    """Yield the distances of toes and joins, of the middle of short speed ranges and local settings, and of short
    curves.
    """
    for direction in Direction:
        yield from (link.source.distance for link in scene.network.exits_on(seen, direction))
    local = [setting.stretch for setting in project.local_settings if setting.stretch.track == track.name]
    speeds = {speed for way in Direction for speed in track.speeds_near(seen.start, seen.end, way)}
    ranges = [(speed.start, speed.end) for speed in speeds] + [(setting.start, setting.end) for setting in local]
    yield from ((start + end) / 2 for start, end in ranges if end - start < _SHORT)
    at = np.arange(seen.start - 3 * _CHORD, seen.end + 3 * _CHORD, _CHORD).clip(0, track.length)
    bend = np.abs(np.diff(np.unwrap(track.line.frame(at)[2]))) / _CHORD
    for index in np.flatnonzero(bend > bend.min() + _BEND).tolist():
        around = bend[max(index - 3, 0) : index + 4]
        if index - max(index - 3, 0) == around.argmax() and bend[index] > max(around[0], around[-1]) + _BEND:
            yield float(at[index] + _CHORD / 2)


def _hidden(scene: Scene, track: Track, seen: Stretch, lateral: float, facing: int) -> Iterator[float]:
    """Yield the distance just behind each short obstacle in line with a board, or between it and the track."""
    inner = math.copysign(min(_NEAR_BOARD, abs(lateral)), lateral)
    line = shapely.LineString(track.line.points(np.linspace(seen.start, seen.end, 50), (inner + lateral) / 2))
    for index in set(scene.obstacle_of[scene.within(line, abs(lateral - inner) / 2 + _NEAR_BOARD)].tolist()):
        shape = scene.obstacles[index].geometry
        west, south, east, north = shape.bounds
        if (size := float(np.hypot(east - west, north - south))) < _SHORT:
            yield track.line.project((west + east) / 2, (south + north) / 2).distance + facing * (size / 2 + 0.5)


def _brushed(scene: Scene, track: Track, seen: Stretch, lateral: float, facing: int, width: float) -> Iterator[float]:
    """Yield the distance at which a board's face comes nearest to each obstacle that it may touch.

    An obstacle that it only clips hides it just there.
    """
    at = np.linspace(seen.start, seen.end, int((seen.end - seen.start) / _CHORD) + 2)
    line = shapely.LineString(track.line.points(at, lateral))
    for index in set(scene.obstacle_of[scene.within(line, width / 2 + _BRUSH)].tolist()):
        x, y = shapely.get_coordinates(shapely.shortest_line(scene.obstacles[index].geometry, line))[0].tolist()
        yield track.line.project(x, y).distance + facing * _BRUSH


def moves_to_records(report: Report, move: Move | EndMove, reach: float) -> Iterator[float]:
    """The moves that bring an object to where a record of it was made, or a dispensation granted."""
    for item in move.items.values():
        mountings = (record.mounting for name in RECORDS for record in getattr(item, name, ()))
        places = {Position(mounting.track, mounting.distance) for mounting in mountings}
        places.update(
            dispensation.position for dispensation in report.project.dispensations if dispensation.object_id == item.id
        )
        for place in places:
            if place.track == item.position.track:
                yield (place.distance - item.position.distance) * move.sense_of(item)
            elif path := way_between(report.network, item.position, place, reach):
                yield path.length * path.legs[0].direction.sign * move.sense_of(item)
