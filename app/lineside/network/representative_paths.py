"""Chooses the paths that stand for all in a throat, where each crossover doubles their number.

Ways that meet again at points are compared there, and only those that differ in something that a rule can ask go on.
So the work grows with the number of points. `representatives` says what the chosen paths are sure to include.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from lineside.model.position import Direction, Stretch
from lineside.network.joins import Link
from lineside.network.path import Ending, Leg, Path

# What a train meets on a stretch, each as its sort and its identity: a kind of object and an id, for example.
Features = Callable[[Stretch, Direction], Iterable[tuple[Hashable, Hashable]]]

_MOST_COMBINATIONS = 4  # of the features of one sort that are all told apart at one place
_MOST_ROUNDS = 4  # of comparing at one place; only ways round a loop come later than that
_LAG = attrgetter("lag")


class RepresentativePath(Path):
    """A path from a walk that had too many to list them all."""

    __slots__ = ()


class Progress(NamedTuple):
    """A path that has just entered a track, and how it goes on if it stays there."""

    done: tuple[Leg, ...]
    taken: tuple[int, ...]  # the `id` of each link, which is quicker to compare than the link
    leg: Leg  # as far as it goes on this track
    ending: Ending
    links: list[Link]  # that lead off that leg

    @property
    def can_end(self) -> bool:
        """Whether a path ends with the leg. It does not where the track goes on as another."""
        return not self.links or all(link.source.distance != self.leg.end for link in self.links)

    @property
    def path(self) -> Path:
        return Path((*self.done, self.leg), self.ending)

    def merged_at(self, link: Link) -> "Progress":
        """Return the path given up at one of the leg's links."""
        return Progress(self.done, self.taken, self.leg._replace(end=link.source.distance), Ending.MERGED, [])


@dataclass(slots=True, eq=False)
class _Way:
    """One way from the start of the walk to the next link, or to its end."""

    parent: "_Way | None"
    progress: Progress
    passed: int  # how many of the leg's links it has run past
    features: int  # a bit for each that it has met
    lag: float  # of two ways to one place, the longer has more
    is_used: bool = False  # a chosen path runs along it


def representatives(
    start: Progress, over: Callable[[Progress, Link], Progress], all_within: float, features: Features | None
) -> list[Path]:
    """Return whole paths, shortest first, that include:

    - every way over the first `all_within` metres, and the one that never leaves its track;
    - the shortest and the longest way to each place that can be reached;
    - for each end and each sort of feature, the speeds among them, the shortest and the longest way with each
      combination of those features. If there are many combinations, the ways with the fewest and the most.
    """
    return _Search(over, features).run(start, all_within)


class _Search:
    """The state of one call of `representatives`."""

    def __init__(self, over: Callable[[Progress, Link], Progress], features: Features | None) -> None:
        self._over, self._features = over, features
        self._bits: dict[tuple[Hashable, Hashable], int] = {}
        self._sorts: dict[Hashable, int] = defaultdict(int)  # the bits of each sort
        self._on_stretch: dict[Hashable, int] = {}
        self._waiting: dict[int, list[_Way]] = defaultdict(list)  # by the `id` of a link
        self._nearest: list[tuple[float, int, Link]] = []
        self._order = count()
        self._ended: dict[Hashable, list[_Way]] = defaultdict(list)

    def run(self, start: Progress, all_within: float) -> list[Path]:
        needed = [self._advance(None, start, 0)]
        gone_on: dict[int, list[list[_Way]]] = defaultdict(list)
        merged = []
        while self._nearest:
            length, _, link = heapq.heappop(self._nearest)
            if not (arrived := self._waiting.pop(id(link), None)):
                continue
            rivals = [way for earlier in gone_on[id(link)] for way in earlier] + arrived
            chosen, extremes = self._distinct(rivals), _extremes(rivals)
            is_near = length <= all_within
            going = arrived if is_near else [way for way in arrived if way in chosen]
            if not is_near and len(gone_on[id(link)]) >= _MOST_ROUNDS:
                merged += [way.progress.merged_at(link).path for way in going]
            elif going:
                gone_on[id(link)].append(going)
                for way in going:
                    onward = list(self._branches(way, link))
                    needed += onward if is_near or way in extremes else ()
        needed += [way for ways in self._ended.values() for way in self._distinct(ways)]
        paths = [self._finished(needed[0]), *(self._finished(way) for way in reversed(needed) if not way.is_used)]
        distinct = {path.stretches(): RepresentativePath(path.legs, path.ending) for path in merged + paths}
        return sorted(distinct.values(), key=_order_of)

    def _branches(self, way: _Way, link: Link) -> Iterator[_Way]:
        progress = way.progress
        if way.passed + 1 < len(progress.links) or progress.can_end:
            yield self._advance(way, progress, way.passed + 1)
        yield self._advance(way, self._over(progress, link), 0)

    def _advance(self, parent: _Way | None, progress: Progress, passed: int) -> _Way:
        """Run on to the next link and wait there, or else to the end of the path."""
        leg, links = progress.leg, progress.links
        link = links[passed] if passed < len(links) else None
        start, end = (
            links[passed - 1].source.distance if passed else leg.start,
            link.source.distance if link else leg.end,
        )
        met = self._met(leg, start, end) | (parent.features if parent else 0)
        way = _Way(parent, progress, passed, met, round(leg.before - leg.start * leg.direction.sign, 6))
        if link:
            self._waiting[id(link)].append(way)
            heapq.heappush(self._nearest, (leg.along(end), next(self._order), link))
        else:
            place = None if progress.ending is Ending.REACHED else round(end, 3)
            self._ended[leg.track.name, leg.direction, progress.ending, place].append(way)
        return way

    def _met(self, leg: Leg, start: float, end: float) -> int:
        """Return the bits of the features between two distances on a leg's track."""
        track, direction = leg.track, leg.direction
        key = track.name, direction, start, end
        if (bits := self._on_stretch.get(key)) is None:
            stretch = Stretch(track.name, min(start, end), max(start, end))
            found = list(self._features(stretch, direction)) if self._features else []
            if start != end:
                found.append(("speed", tuple(track.top_speed(stretch.start, stretch.end, way) for way in Direction)))
            bits = 0
            for feature in found:
                bit = self._bits.setdefault(feature, 1 << len(self._bits))
                self._sorts[feature[0]] |= bit
                bits |= bit
            self._on_stretch[key] = bits
        return bits

    def _distinct(self, ways: list[_Way]) -> dict[_Way, None]:
        """Return those of the ways to one place that stand for all of them."""
        if len(ways) < 3:
            return dict.fromkeys(ways)
        chosen, differing = list(_extremes(ways)), 0
        for way in ways:
            differing |= way.features ^ ways[0].features
        for bits in self._sorts.values():
            if bits & differing:
                alike: dict[int, list[_Way]] = defaultdict(list)
                for way in ways:
                    alike[way.features & bits].append(way)
                combinations = sorted(alike, key=int.bit_count)
                for each in combinations if len(alike) <= _MOST_COMBINATIONS else (combinations[0], combinations[-1]):
                    chosen += _extremes(alike[each])
        return dict.fromkeys(chosen)

    def _finished(self, way: _Way) -> Path:
        """Return the path that goes on from a way without leaving a track before its end."""
        earlier: _Way | None = way
        while earlier and not earlier.is_used:
            earlier.is_used, earlier = True, earlier.parent
        progress = way.progress
        while not progress.can_end:
            progress = self._over(progress, progress.links[-1])
        return progress.path


def _extremes(ways: list[_Way]) -> tuple[_Way, _Way]:
    return min(ways, key=_LAG), max(ways, key=_LAG)


def _order_of(path: Path) -> float:
    """Sort paths as a full walk does: by where they enter their last track."""
    return path.legs[-1].before
