"""Diamond crossings: where two tracks cross on the level without joining."""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.model.track import Track
from lineside.network.fouling import Clearing, Separation, clearing
from lineside.network.graph import TrackGraph
from lineside.network.joins import on_one_level
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH, straightest

_VERTICES = 16  # in a part of a line
_SAME_DIAMOND = 1.0  # crossing points nearer each other than this are one diamond
_OFF_THE_TOE = 15.0  # a surveyed leg may wander over the other for this far from its toe


class Diamond(NamedTuple):
    """A place where two tracks cross on the level without joining."""

    places: tuple[Position, Position]  # its middle, on each track


class DiamondPassage(NamedTuple):
    """A path over a diamond."""

    diamond: Diamond
    distance: float  # along the path, to the middle
    side: int  # the index of the place that the path runs over
    direction: Direction  # in which it runs there

    @property
    def other(self) -> Position:
        """The diamond's middle on the track that the path crosses."""
        return self.diamond.places[1 - self.side]


class Diamonds:
    """All the diamonds of a network, found from its geometry, with their fouling points. A schematic has none."""

    def __init__(self, graph: TrackGraph) -> None:
        self._graph = graph
        self.every: list[Diamond] = []
        self.flyovers: list[tuple[Position, Position]] = []  # where tracks cross on two levels, the upper first
        self._by_track: dict[str, list[tuple[float, int, int]]] = defaultdict(list)  # see `_on`
        self._fouling: dict[tuple[Diamond, Separation], dict[tuple[int, Direction], Clearing]] = {}
        # Made-up lines cross where the tracks do not.
        tracks = [graph.tracks[name] for name in sorted(graph.tracks.keys() - graph.made_up)]
        if not tracks:
            return
        seen: dict[tuple[int, int], list[shapely.Point]] = defaultdict(list)  # by the squares that they lie near
        for pair, lines in _touching(tracks):
            for point in _meetings(*lines):
                passes = graph.around(point, _SAME_DIAMOND)
                one, other = (_place_on(track, point, passes) for track in pair)
                if not self._cross(one, other):
                    continue
                if not on_one_level(pair[0], one.distance, pair[1], other.distance):
                    is_over = (pair[0].altitude(one.distance) or 0.0) > (pair[1].altitude(other.distance) or 0.0)
                    self.flyovers.append((one, other) if is_over else (other, one))
                elif not any(point.distance(known) < _SAME_DIAMOND for known in seen[_square(point)]):
                    for step in product((-1, 0, 1), repeat=2):
                        seen[_square(point, *step)].append(point)
                    self.every.append(Diamond((one, other)))
        for number, diamond in enumerate(self.every):
            for side, place in enumerate(diamond.places):
                insort(self._by_track[place.track], (place.distance, number, side))

    def _on(self, stretch: Stretch, slack: float) -> list[tuple[float, int, int]]:
        """Return the distance, the index in `every` and the side of each diamond on or near a stretch."""
        found, start, end = self._by_track.get(stretch.track, []), stretch.start - slack, stretch.end + slack
        return found[bisect_left(found, (start,)) : bisect_left(found, (end, math.inf))]

    def within(self, stretch: Stretch) -> list[Diamond]:
        """The diamonds whose middle lies on a stretch."""
        return [self.every[number] for number in sorted(number for _, number, _ in self._on(stretch, 0.0))]

    def on(self, path: Path) -> list[DiamondPassage]:
        """The diamonds that a path runs over, nearest first."""
        found = [
            DiamondPassage(self.every[number], max(leg.along(at), 0.0), side, leg.direction)
            for leg, stretch in zip(path.legs, path.stretches(), strict=True)
            for at, number, side in self._on(stretch, SAME_PLACE)
        ]
        return sorted(found, key=lambda crossing: crossing.distance)

    def fouling(self, diamond: Diamond, side: int, direction: Direction, separation: Separation) -> Clearing:
        """Return how far from the middle one arm comes clear of the other track."""
        if (diamond, separation) not in self._fouling:
            arms = {(each, way): self._arm(diamond.places[each], way) for each in (0, 1) for way in Direction}
            self._fouling[diamond, separation] = {
                (each, way): clearing(self._graph, arm, [arms[1 - each, other] for other in Direction], separation)
                for (each, way), arm in arms.items()
            }
        return self._fouling[diamond, separation][side, direction]

    def _arm(self, place: Position, direction: Direction) -> Path:
        return self._graph.surveyed_part(straightest(self._graph.walk(place, direction, FOULING_SEARCH)))

    def _cross(self, one: Position, other: Position) -> bool:
        """Whether two tracks that touch in plan cross there.

        Both must go on to each side, and not be one line or the legs of one set of points.
        """
        covered = []
        for place in one, other:
            ways = [self._graph.walk(place, way, _OFF_THE_TOE) for way in Direction]
            if any(max(path.length for path in paths) < _SAME_DIAMOND for paths in ways):
                return False
            covered.append([leg.stretch for paths in ways for path in paths for leg in path.legs])
        return not any(
            first.track == second.track and min(first.end, second.end) > max(first.start, second.start)
            for first in covered[0]
            for second in covered[1]
        )


def _touching(tracks: list[Track]) -> Iterator[tuple[list[Track], list[shapely.Geometry]]]:
    """Yield each pair of tracks that touch, with the parts of their lines that do.

    Intersecting whole lines would cost a long track's length at each crossover.
    """
    parts, owners = [], []
    for number, track in enumerate(tracks):
        points = track.line.outline[:, 1:]
        for first in range(0, len(points) - 1, _VERTICES):
            parts.append(shapely.linestrings(points[first : first + _VERTICES + 1]))
            owners.append(number)
    met: dict[tuple[int, int], tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
    for one, other in shapely.STRtree(parts).query(np.array(parts, object), "dwithin", 1e-3).T.tolist():
        if owners[one] < owners[other]:
            met[owners[one], owners[other]][0].add(one)
            met[owners[one], owners[other]][1].add(other)
    for pair in sorted(met):
        lines = [shapely.multilinestrings([parts[part] for part in sorted(side)]) for side in met[pair]]
        yield [tracks[number] for number in pair], lines


def _square(point: shapely.Point, east: int = 0, north: int = 0) -> tuple[int, int]:
    """The square of a grid that holds a point, or one so many steps from it."""
    return int(point.x // _SAME_DIAMOND) + east, int(point.y // _SAME_DIAMOND) + north


def _place_on(track: Track, point: shapely.Point, passes: list[Stretch]) -> Position:
    feet = (
        track.line.project(point.x, point.y, stretch.start, stretch.end)
        for stretch in passes
        if stretch.track == track.name
    )
    return Position(track.name, min(feet, key=lambda foot: foot.gap).distance)


def _meetings(first: shapely.Geometry, second: shapely.Geometry) -> list[shapely.Point]:
    parts = shapely.get_parts(shapely.intersection(first, second))
    points = [part for part in parts if isinstance(part, shapely.Point) and not part.is_empty]
    return points or [shapely.Point(shapely.shortest_line(first, second).coords[0])]
