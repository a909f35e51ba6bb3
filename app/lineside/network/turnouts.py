"""The points that the joins make, and where their legs come clear of each other."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Leg, Path

if TYPE_CHECKING:
    from lineside.network.network import Network

_SAME_TOE = 0.01
_SAME_NODE = 0.1
FOULING_SEARCH = 400.0
_STEP = 1.0


class Branch(NamedTuple):
    """Where a leg starts, and the direction in which it leads away from the toe."""

    start: Position
    direction: Direction


class Turnout(NamedTuple):
    """A place where a train that runs `facing` over `toe` has more than one way on."""

    toe: Position
    facing: Direction
    legs: tuple[Branch, ...]  # the one that stays on the toe's track comes first


class Passage(NamedTuple):
    """A path over a turnout."""

    turnout: Turnout
    distance: float  # along the path, to the toe
    facing: bool
    leg: int | None  # the one that the path takes; None if it ends at the toe before taking any


class Turnouts:
    def __init__(self, network: "Network") -> None:
        self._network = network
        self.every: list[Turnout] = []
        self._by_track: dict[str, list[Turnout]] = defaultdict(list)
        self._fouling: dict[tuple[Turnout, float], tuple[float | None, ...]] = {}
        self._sharing: dict[Turnout, list[Turnout]] = {}
        self._toes: dict[str, list[tuple[float, Turnout]]] = defaultdict(list)
        for name, track in network.tracks.items():
            for direction in Direction:
                toes: dict[float, list[Branch]] = {}
                for link in network.exits(name, direction):
                    at = next((at for at in toes if abs(at - link.source.distance) <= _SAME_TOE), link.source.distance)
                    toes.setdefault(at, []).append(Branch(link.target, link.entering))
                for at, ways in toes.items():
                    toe = Position(name, at)
                    goes_on = at != (track.length if direction is Direction.UP else 0.0)
                    if len(legs := (Branch(toe, direction),) * goes_on + tuple(ways)) > 1:
                        self.every.append(Turnout(toe, direction, legs))
        self._points = {each: network.tracks[each.toe.track].line.point(each.toe.distance) for each in self.every}
        for turnout in self.every:
            for name in {turnout.toe.track, *(leg.start.track for leg in turnout.legs)}:
                self._by_track[name].append(turnout)
            for place in turnout.toe, *(leg.start for leg in turnout.legs):
                self._toes[place.track].append((place.distance, turnout))

    def within(self, stretch: Stretch) -> list[Turnout]:
        """Those whose toe lies on a stretch."""
        return [turnout for turnout in self._by_track.get(stretch.track, ()) if stretch.holds(turnout.toe)]

    def at(self, position: Position, within: float) -> Turnout | None:
        """The one whose toe is nearest to a place on its own track or on a leg's."""
        gaps = [(abs(at - position.distance), turnout) for at, turnout in self._toes.get(position.track, ())]
        gap, nearest = min(gaps, key=lambda each: each[0], default=(math.inf, None))
        return nearest if gap <= within else None

    def sharing(self, turnout: Turnout) -> list[Turnout]:
        """It and the others with their toes at the same place, as a slip has when it is drawn as one node."""
        if turnout not in self._sharing:
            tracks = dict.fromkeys([turnout.toe.track, *(leg.start.track for leg in turnout.legs)])
            near = dict.fromkeys(other for track in tracks for other in self._by_track[track])
            here = self._points[turnout]
            self._sharing[turnout] = [other for other in near if math.dist(self._points[other], here) <= _SAME_NODE]
        return list(self._sharing[turnout])

    def on(self, path: Path) -> list[Passage]:
        """Those that a path runs over, nearest first. One that it only crosses over to another leg is not passed."""
        found: dict[tuple[Turnout, bool, int], Passage] = {}
        for number, leg in enumerate(path.legs):
            following = path.legs[number + 1] if number + 1 < len(path.legs) else None
            for turnout in self._by_track.get(leg.track.name, ()):
                for passage in _passages(turnout, leg, following, is_first=number == 0):
                    found.setdefault((turnout, passage.facing, round(passage.distance)), passage)
        return sorted(found.values(), key=lambda passage: passage.distance)

    def leg_paths(self, turnout: Turnout, leg: int, length: float) -> list[Path]:
        """Every path from the toe out along one leg."""
        way = turnout.legs[leg]
        nudged = self._network.walk(way.start, way.direction, min(2 * _SAME_TOE, length))
        (start,) = [path for path in nudged if len(path.legs) == 1] or nudged[:1]
        return self._network.extend(start, length)

    def fouling(self, turnout: Turnout, separation: float) -> tuple[float | None, ...]:
        """For each leg, how far from the toe it lies `separation` from the others. None if the data ends sooner."""
        key = turnout, separation
        if key not in self._fouling:
            paths = [straightest(self.leg_paths(turnout, leg, FOULING_SEARCH)) for leg in range(len(turnout.legs))]
            lines = [line_of(path) for path in paths]
            self._fouling[key] = tuple(
                clear_at(path, shapely.multilinestrings(lines[:leg] + lines[leg + 1 :]), separation)
                for leg, path in enumerate(paths)
            )
        return self._fouling[key]


def _passages(turnout: Turnout, leg: Leg, following: Leg | None, *, is_first: bool) -> list[Passage]:
    found = []
    if leg.direction is turnout.facing and _reaches(leg, turnout.toe):
        at, taken = leg.along(turnout.toe.distance), None
        if leg.before + leg.length - at > _SAME_TOE:
            taken = 0
        elif following:
            taken = next((number for number, way in enumerate(turnout.legs) if _starts(following, way)), None)
        found.append(Passage(turnout, max(at, 0.0), True, taken))
    for number, way in enumerate(turnout.legs):
        if leg.direction is way.direction.opposite and _reaches(leg, way.start):
            at = leg.along(way.start.distance)
            if at - leg.before > _SAME_TOE or is_first:  # or else it has only just come in over another leg
                found.append(Passage(turnout, max(at, 0.0), False, number))
    return found


def _reaches(leg: Leg, place: Position) -> bool:
    stretch = leg.stretch
    return place.track == stretch.track and stretch.start - 5e-4 <= place.distance <= stretch.end + 5e-4


def _starts(leg: Leg, way: Branch) -> bool:
    same = (leg.track.name, leg.direction) == (way.start.track, way.direction)
    return same and abs(leg.start - way.start.distance) <= _SAME_TOE


def straightest(paths: list[Path]) -> Path:
    """Of paths from one place, the one that turns least where it parts from the others."""

    def bend(path: Path) -> float:
        along = np.minimum(np.arange(0.0, FOULING_SEARCH, 10.0), path.length)
        headings = np.unwrap(path.frame(along)[1])
        return float(np.abs(np.diff(headings)) @ 0.7 ** np.arange(len(along) - 1))

    return paths[0] if len(paths) == 1 else min(paths, key=lambda path: (round(bend(path), 9), -path.length))


def line_of(path: Path) -> shapely.LineString:
    return shapely.LineString(path.frame(_steps(path))[0])


def _steps(path: Path) -> Floats:
    return np.append(np.arange(0.0, max(path.length, _STEP / 2), _STEP), path.length)


def clear_at(path: Path, others: shapely.Geometry, separation: float) -> float | None:
    def gaps(along: Floats) -> Floats:
        return np.asarray(shapely.distance(shapely.points(path.frame(along)[0]), others), np.float64)

    along = _steps(path)
    clear = gaps(along) >= separation
    if not clear.any():
        return None
    first = int(clear.argmax())
    fine = np.linspace(along[max(first - 1, 0)], along[first], 11)
    at = float(np.interp(separation, gaps(fine), fine))
    # Where the other leg's data ends, the distance to it grows although the tracks may not part.
    nearest = shapely.get_point(shapely.shortest_line(shapely.Point(path.frame(np.array([at]))[0][0]), others), 1)
    return None if shapely.dwithin(nearest, shapely.boundary(others), 1e-6) else round(at, 3)
