"""Chooses the paths that stand for all in a throat, where each crossover doubles their number.

Ways that meet again at points are compared there, and only those that differ in something that a rule can ask go on.
So the work grows with the number of points. `representatives` says what the chosen paths are sure to include.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lineside.model.position import SAME_PLACE, Direction, Stretch
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.path import Ending, Leg, Path

_MOST_COMBINATIONS = 32  # of speeds and decisive features that are all told apart at one place
_MOST_OF_A_SORT = 4  # the same, for the other features of one sort
_MOST_ROUNDS = 4  # of comparing at one place; only ways round a loop come later than that
_LAG, _RISE, _SINCE = attrgetter("lag"), attrgetter("rise", "lag"), attrgetter("since", "lag")


class Feature(NamedTuple):
    """Something that a train meets on a stretch, and that tells paths apart."""

    sort: Hashable  # a kind of object, for example
    identity: Hashable
    is_decisive: bool = False  # each combination of these is needed, whatever their sorts


Features = Callable[[Stretch, Direction], Iterable[Feature]]


class RepresentativePath(Path):
    """A path from a walk that had too many to list them all."""

    __slots__ = ()


class SampledPath(RepresentativePath):
    """A path from a walk whose paths differed in too many ways for the chosen ones to stand for all."""

    __slots__ = ()


class TrackData(NamedTuple):
    """What the survey says of a stretch."""

    # The top speed with the walk and against it, infinite if unknown, and 1 if a gradient is unknown.
    # The value for a path is the highest for its parts.
    highest: tuple[float, ...] = (0.0, 0.0, 0.0)
    rise: int = 0  # millimetres

    @classmethod
    def of(cls, track: Track, direction: Direction, start: float, end: float) -> "TrackData":
        """Return the data between two distances, which are given in the order of travel."""
        if start == end:
            return cls()
        low, high = sorted((start, end))
        speeds = (track.top_speed(low, high, way) or math.inf for way in (direction, direction.opposite))
        if not track.profile:
            return cls((*speeds, 1.0))
        middles = (sum(pair) / 2 for pair in pairwise([low, *track.profile.breaks(low, high), high]))
        levels = track.profile.altitude([start, *middles, end])
        if np.isnan(levels).any():
            return cls((*speeds, 1.0))
        return cls((*speeds, 0.0), round(1000 * levels[-1]) - round(1000 * levels[0]))


DataOn = Callable[[str, Direction, float, float], TrackData]  # as `TrackData.of`, by the track's name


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
        links, end = self.links, self.leg.end
        if not links or abs(links[-1].source.distance - end) > 2 * SAME_PLACE:
            return True
        return all(link.source.distance != end for link in links)

    @property
    def path(self) -> Path:
        return Path((*self.done, self.leg), self.ending)

    def merged_at(self, link: Link) -> "Progress":
        """Return the path given up at one of the leg's links."""
        return Progress(self.done, self.taken, self.leg._replace(end=link.source.distance), Ending.MERGED, [])

    def straight_on(self, over: "Callable[[Progress, Link], Progress]") -> "Progress":
        """Return how the path ends if it leaves no track before that track's end."""
        progress = self
        while not progress.can_end:
            progress = over(progress, progress.links[-1])
        return progress


@dataclass(slots=True, eq=False)
class _Way:
    """One way from the start of the walk to the next link, or to its end."""

    parent: "_Way | None"
    progress: Progress
    passed: int  # how many of the leg's links it has run past
    features: int  # a bit for each that it has met
    lag: float  # of two ways to one place, the longer has more
    highest: tuple[float, ...]  # see `TrackData`
    since: float  # how far along `highest` last rose
    rise: int
    is_used: bool = False  # a chosen path runs along it


def representatives(
    start: Progress,
    over: Callable[[Progress, Link], Progress],
    all_within: float,
    features: Features | None,
    data_on: DataOn,
) -> list[Path]:
    """Return whole paths, shortest first, that include:

    - every way over the first `all_within` metres, and the one that never leaves its track;
    - the shortest, longest, most rising and most falling way to each place, at each top speed;
    - the same to each end, for each combination of top speed, unknown data and decisive features;
    - to each end and at each top speed, the ways with the fewest and the most features of each other sort.

    If there are too many combinations, decisive features count as the others do, and each path is a `SampledPath`.
    """
    return _Search(over, features, data_on).run(start, all_within)


class _Search:
    """The state of one call of `representatives`."""

    def __init__(self, over: Callable[[Progress, Link], Progress], features: Features | None, data_on: DataOn) -> None:
        self._over, self._features, self._data_on = over, features, data_on
        self._decisive = 0  # the bits of the decisive features
        self._is_sample = False
        self._bits: dict[Feature, int] = {}
        self._sorts: dict[Hashable, int] = defaultdict(int)  # the bits of each sort
        self._on_stretch: dict[Hashable, tuple[int, tuple[float, ...], int]] = {}  # its features and `TrackData`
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
            chosen = self._distinct(rivals)
            extremes = {way for alike in _grouped(rivals, 0) for way in _extremes(alike)} if len(rivals) > 2 else chosen
            is_near = length <= all_within
            going = arrived if is_near else [way for way in arrived if way in chosen]
            if not is_near and len(gone_on[id(link)]) >= _MOST_ROUNDS:
                merged += [way.progress.merged_at(link) for way in going]
            elif going:
                gone_on[id(link)].append(going)
                for way in going:
                    is_needed = is_near or way in extremes
                    needed += [each for each in self._branches(way, link) if is_needed or each.highest != way.highest]
        needed += [way for ways in self._ended.values() for way in self._distinct(ways)]
        whole = [self._finished(needed[0]), *(self._finished(way) for way in reversed(needed) if not way.is_used)]
        cls = SampledPath if self._is_sample or merged else RepresentativePath
        distinct = {(each.taken, each.leg.end): each for each in merged + whole}
        return sorted((cls((*each.done, each.leg), each.ending) for each in distinct.values()), key=_order_of)

    def _branches(self, way: _Way, link: Link) -> Iterator[_Way]:
        progress = way.progress
        if way.passed + 1 < len(progress.links) or progress.can_end:
            yield self._advance(way, progress, way.passed + 1)
        yield self._advance(way, self._over(progress, link), 0)

    def _advance(self, parent: _Way | None, progress: Progress, passed: int) -> _Way:
        """Run on to the next link and wait there, or else to the end of the path."""
        leg, links = progress.leg, progress.links
        track, direction, origin, _, before = leg
        link = links[passed] if passed < len(links) else None
        start = links[passed - 1].source.distance if passed else origin
        end = link.source.distance if link else leg.end
        if (known := self._on_stretch.get(key := (track.name, direction, start, end))) is None:
            known = self._on_stretch[key] = self._met(*key), *self._data_on(*key)
        met, highest, rise = known
        lag, since = round(before - origin * direction.sign, 6), before + (start - origin) * direction.sign
        if parent:
            met, rise = met | parent.features, rise + parent.rise
            highest = highest if highest == parent.highest else tuple(map(max, highest, parent.highest))
            since = parent.since if highest == parent.highest else since
        way = _Way(parent, progress, passed, met, lag, highest, since, rise)
        if link:
            self._waiting[id(link)].append(way)
            heapq.heappush(self._nearest, (before + (end - origin) * direction.sign, next(self._order), link))
        else:
            place = None if progress.ending is Ending.REACHED else round(end, 3)
            self._ended[track.name, direction, progress.ending, place].append(way)
        return way

    def _met(self, track: str, direction: Direction, start: float, end: float) -> int:
        """Return the bits of the features between two distances on a track."""
        bits = 0
        for feature in self._features(Stretch(track, *sorted((start, end))), direction) if self._features else ():
            bit = self._bits.setdefault(feature, 1 << len(self._bits))
            self._sorts[feature.sort] |= bit
            self._decisive |= bit if feature.is_decisive else 0
            bits |= bit
        return bits

    def _distinct(self, ways: list[_Way]) -> dict[_Way, None]:
        """Return those of the ways to one place that stand for all of them."""
        if len(ways) < 3:
            return dict.fromkeys(ways)
        groups = [] if self._is_sample else _grouped(ways, self._decisive)
        self._is_sample |= len(groups) > _MOST_COMBINATIONS
        chosen = [] if self._is_sample else [way for alike in groups for way in _extremes(alike)]
        for as_fast in _grouped(ways, 0):
            chosen += _extremes(as_fast)
            differing = 0
            for way in as_fast:
                differing |= way.features ^ as_fast[0].features
            for bits in self._sorts.values() if differing else ():
                if bits & differing:
                    groups = _grouped(as_fast, bits)
                    if len(groups) > _MOST_OF_A_SORT:
                        counts = [(alike[0].features & bits).bit_count() for alike in groups]
                        groups = [groups[counts.index(extreme(counts))] for extreme in (min, max)]
                    chosen += [way for alike in groups for way in _extremes(alike)]
        return dict.fromkeys(chosen)

    def _finished(self, way: _Way) -> Progress:
        """Return the path that goes on from a way without leaving a track before its end."""
        earlier: _Way | None = way
        while earlier and not earlier.is_used:
            earlier.is_used, earlier = True, earlier.parent
        return way.progress.straight_on(self._over)


def _grouped(ways: list[_Way], bits: int) -> list[list[_Way]]:
    """Return the ways in groups that have the same top speeds and unknowns, and the same of some features."""
    groups: dict[Hashable, list[_Way]] = defaultdict(list)
    for way in ways:
        groups[way.highest, way.features & bits].append(way)
    return list(groups.values())


def _extremes(ways: list[_Way]) -> list[_Way]:
    """Return the shortest and longest way, those that rise least and most, and the first to reach its top speed."""
    if len(ways) < 3:
        return ways
    return [min(ways, key=_LAG), max(ways, key=_LAG), min(ways, key=_RISE), max(ways, key=_RISE), min(ways, key=_SINCE)]


def _order_of(path: Path) -> float:
    """Sort paths as a full walk does: by where they enter their last track."""
    return path.legs[-1].before
