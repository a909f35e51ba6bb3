"""The points that the joins make, and where their legs come clear of each other."""

import math
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple
from zlib import crc32

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.network.fouling import Clearing, Separation, clearing
from lineside.network.graph import TrackGraph
from lineside.network.path import Leg, Path

_SAME_TOE = 0.01
_SAME_NODE = 0.1
FOULING_SEARCH = 400.0
_FIRST_PART = 1000.0
_DISTANCE = attrgetter("distance")


class TurnoutLeg(NamedTuple):
    """One leg of a turnout: where it starts, and the direction in which it leads away from the toe."""

    start: Position
    direction: Direction


class Turnout(NamedTuple):
    """A place where a train that runs `facing` over `toe` has more than one way on."""

    toe: Position
    facing: Direction
    legs: tuple[TurnoutLeg, ...]  # the one that stays on the toe's track comes first

    @property
    def places(self) -> tuple[Position, ...]:
        """Its toe, and the start of each leg."""
        return self.toe, *(leg.start for leg in self.legs)

    def __hash__(self) -> int:
        # Many toes lie at the start of a track. The name's own hash would order a set differently in each run.
        return hash(self.toe.distance) ^ crc32(self.toe.track.encode())


class TurnoutPassage(NamedTuple):
    """A path over a turnout."""

    turnout: Turnout
    distance: float  # along the path, to the toe
    facing: bool
    leg: int | None  # the one that the path takes; None if it ends at the toe before taking any


class _Entrance(NamedTuple):
    """A place where a train that runs one way along a track comes to a turnout."""

    distance: float  # along the track
    number: int  # of the turnout
    leg: int | None  # by which it comes; None at the toe


class Turnouts:
    """All the turnouts of a network, found from its joins, with lookups by place and their fouling points."""

    def __init__(self, graph: TrackGraph) -> None:
        self._graph = graph
        self.every: list[Turnout] = []
        self._fouling: dict[tuple[Turnout, Separation], tuple[Clearing, ...]] = {}
        self._sharing: dict[Turnout, list[Turnout]] = {}
        self._toes: dict[str, list[tuple[float, int]]] = defaultdict(list)  # in order, with the index in `every`
        for name, track in graph.tracks.items():
            for direction in Direction:
                toes: dict[float, list[TurnoutLeg]] = {}
                for link in graph.exits(name, direction):
                    at = next(reversed(toes), math.inf)  # the links come in order, so only the last toe can be near
                    if abs(at - link.source.distance) > _SAME_TOE:
                        at = link.source.distance
                    toes.setdefault(at, []).append(TurnoutLeg(link.target, link.entering))
                for at, ways in toes.items():
                    toe = Position(name, at)
                    goes_on = at != (track.length if direction is Direction.UP else 0.0)
                    if len(legs := (TurnoutLeg(toe, direction),) * goes_on + tuple(ways)) > 1:
                        self.every.append(Turnout(toe, direction, legs))
        self._points = {
            turnout: graph.tracks[turnout.toe.track].line.point(turnout.toe.distance) for turnout in self.every
        }
        self._nodes = shapely.STRtree([shapely.Point(self._points[turnout]) for turnout in self.every])
        self._entrances: dict[tuple[str, Direction], list[_Entrance]] = defaultdict(list)  # by rising distance
        for number, turnout in enumerate(self.every):
            for place in set(turnout.places):
                insort(self._toes[place.track], (place.distance, number))
            trailing = ((way.start, way.direction.opposite, leg) for leg, way in enumerate(turnout.legs))
            for place, direction, leg in (turnout.toe, turnout.facing, None), *trailing:
                insort(self._entrances[place.track, direction], _Entrance(place.distance, number, leg), key=_DISTANCE)

    def _between(self, track: str, start: float, end: float) -> list[tuple[float, int]]:
        """The toes and starts of legs between two distances, and a little beyond."""
        toes = self._toes.get(track, [])
        return toes[bisect_left(toes, (start - _SAME_TOE,)) : bisect_left(toes, (end + _SAME_TOE,))]

    def touching(self, stretch: Stretch) -> list[Turnout]:
        """The turnouts whose toe, or the start of a leg, lies on a stretch, in the order of `every`."""
        toes = self._between(stretch.track, stretch.start, stretch.end)
        return [self.every[number] for number in sorted({number for _, number in toes})] if toes else []

    def within(self, stretch: Stretch) -> list[Turnout]:
        """The turnouts whose toe lies on a stretch."""
        return [turnout for turnout in self.touching(stretch) if stretch.holds(turnout.toe)]

    def first_on(self, leg: Leg, beyond: float) -> float | None:
        """How far along its path a leg first meets a toe, of those more than `beyond` along it."""
        toes, sign = self._toes.get(leg.track.name, []), leg.direction.sign
        start = leg.start + sign * max(beyond - leg.before, -_SAME_TOE)
        index = bisect_left(toes, (start,)) - (sign < 0)
        if not 0 <= index < len(toes) or (toes[index][0] - leg.end) * sign > SAME_PLACE:
            return None
        return max(leg.along(toes[index][0]), leg.before)

    def at(self, position: Position, within: float) -> Turnout | None:
        """The turnout whose toe is nearest to a place on its own track or on a leg's. None if none is that near."""
        toes = self._between(position.track, position.distance - within, position.distance + within)
        if not toes:
            return None
        gap, nearest = min((abs(at - position.distance), number) for at, number in toes)
        return self.every[nearest] if gap <= within else None

    def sharing(self, turnout: Turnout) -> list[Turnout]:
        """A turnout and the others with their toes at the same place, as a slip has when it is drawn as one node."""
        if turnout not in self._sharing:
            tracks = dict.fromkeys([turnout.toe.track, *(leg.start.track for leg in turnout.legs)])
            numbers = sorted(self._nodes.query(shapely.Point(self._points[turnout]), "dwithin", _SAME_NODE).tolist())
            near = [self.every[number] for number in numbers]
            self._sharing[turnout] = list(
                dict.fromkeys(
                    other
                    for track in tracks
                    for other in near
                    if other.toe.track == track or any(leg.start.track == track for leg in other.legs)
                )
            )
        return list(self._sharing[turnout])

    def on(self, path: Path, beyond: float = -math.inf) -> list[TurnoutPassage]:
        """The turnouts that a path runs over, nearest first, from `beyond` metres along it.

        A turnout where it only crosses over to another leg is not passed.
        """
        found: dict[tuple[int, bool, int], TurnoutPassage] = {}
        first = beyond - 2.0  # passages of one turnout within a metre count as the first of them
        for count, leg in enumerate(path.legs):
            track, direction, start, end, before = leg
            entrances, after = self._entrances.get((track.name, direction)), before + abs(end - start)
            if not entrances or after < first:
                continue
            low, high = sorted((leg.cut(first).end if before < first else start, end))
            nearest = bisect_left(entrances, low - SAME_PLACE, key=_DISTANCE)
            for place, number, way in entrances[nearest : bisect_right(entrances, high + SAME_PLACE, key=_DISTANCE)]:
                at, turnout, facing = leg.along(place), self.every[number], way is None
                if facing:
                    way = 0 if after - at > _SAME_TOE else _leg_taken(turnout, path.legs[count + 1 : count + 2])
                elif count and at - before <= _SAME_TOE:
                    continue  # it has only just come in over another leg
                at = max(at, 0.0)
                found.setdefault((number, facing, round(at)), TurnoutPassage(turnout, at, facing, way))
        return sorted([each for each in found.values() if each.distance >= beyond], key=_DISTANCE)

    def one_by_one(self, path: Path) -> Iterator[TurnoutPassage]:
        """Yield the turnouts `on` a path, for a caller that may need only the first few of a long one."""
        start, end = 0.0, _FIRST_PART
        while start <= path.length + SAME_PLACE:
            yield from (each for each in self.on(path.cut(end + 1.0), start) if each.distance < end)
            start, end = end, 4 * end

    def leg_paths(self, turnout: Turnout, leg: int, length: float) -> list[Path]:
        """Every path from the toe out along one leg."""
        way = turnout.legs[leg]
        nudged = self._graph.walk(way.start, way.direction, min(2 * _SAME_TOE, length))
        (start,) = [path for path in nudged if len(path.legs) == 1] or nudged[:1]
        return self._graph.extend(start, length)

    def fouling(self, turnout: Turnout, separation: Separation) -> tuple[Clearing, ...]:
        """Return how far from the toe each leg comes clear of the others."""
        if any(place.track in self._graph.made_up for place in turnout.places):
            return (Clearing(None, separation.least),) * len(turnout.legs)
        key = turnout, separation
        if key not in self._fouling:
            paths = [straightest(self.leg_paths(turnout, leg, FOULING_SEARCH)) for leg in range(len(turnout.legs))]
            paths = [self._graph.surveyed_part(path) for path in paths]
            self._fouling[key] = tuple(
                clearing(self._graph, path, paths[:leg] + paths[leg + 1 :], separation)
                for leg, path in enumerate(paths)
            )
        return self._fouling[key]


def _leg_taken(turnout: Turnout, following: tuple[Leg, ...]) -> int | None:
    """Return the number of the turnout's leg on which a path goes on, or None if no leg of the path follows."""
    return next((number for leg in following for number, way in enumerate(turnout.legs) if _starts(leg, way)), None)


def _starts(leg: Leg, way: TurnoutLeg) -> bool:
    same = (leg.track.name, leg.direction) == (way.start.track, way.direction)
    return same and abs(leg.start - way.start.distance) <= _SAME_TOE


def straightest(paths: list[Path]) -> Path:
    """Return the path that turns least where it parts from the others. All must start from one place."""
    if len(paths) == 1:
        return paths[0]
    steps = np.arange(0.0, FOULING_SEARCH, 10.0)
    bends = np.abs(np.diff(np.unwrap(_headings(paths, steps)))) @ 0.7 ** np.arange(len(steps) - 1)
    return min(zip(paths, bends.tolist(), strict=True), key=lambda each: (round(each[1], 9), -each[0].length))[0]


def _headings(paths: list[Path], steps: Floats) -> Floats:
    """Return a row for each path, with its headings at rising distances. Each track's line is asked once."""
    along = np.minimum(steps, [[path.length] for path in paths])
    tracks = {leg.track.name: leg.track for path in paths for leg in path.legs}
    numbers = {name: number for number, name in enumerate(tracks)}
    legs, counts = [], []
    for path, row in zip(paths, along.tolist(), strict=True):
        cuts = [0, *(bisect_right(row, leg.before) for leg in path.legs[1:]), len(row)]
        counts += [after - first for first, after in pairwise(cuts)]
        legs += [(numbers[track.name], way.sign, start, before) for track, way, start, _, before in path.legs]
    on, sign, start, before = np.repeat(legs, counts, axis=0).T
    distance, headings = start + (along.ravel() - before) * sign, np.where(sign > 0, 0.0, np.pi)
    for number, track in enumerate(tracks.values()):
        here = on == number
        headings[here] += track.line.frame(distance[here].clip(0.0, track.length))[2]
    return headings.reshape(along.shape)
