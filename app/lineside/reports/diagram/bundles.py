"""Sorts the tracks into bundles that run side by side, each with its axis."""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints
from lineside.language import tr
from lineside.model.position import Direction
from lineside.network.network import Network
from lineside.network.path import Leg
from lineside.network.through_tracks import ThroughTracks, TrackPassage, at_end
from lineside.reports.diagram.axis import ALONGSIDE, REACH, Axis, AxisCourse, stations

_STEP = 50.0
_PARALLEL = math.cos(math.radians(30))
_SHORTEST_LEG = 5.0


class Bundle(NamedTuple):
    """Tracks that run side by side, before they are given lanes: their axis, and their through runs along it."""

    legs: list[Leg]  # of the axis
    runs: list[list[AxisCourse]]  # each by rising x; the one that the axis started from comes first

    @property
    def name(self) -> str:
        first, last = self.legs[0].track.name, self.legs[-1].track.name
        if first == last:
            return tr("Track {name}", name=first)
        return tr("Tracks {first} to {last}", first=first, last=last)


def bundles(network: Network) -> Iterator[Bundle]:
    """Yield bundles that hold every track once. Each starts from the longest through run left, main tracks first."""
    if not network.tracks:
        return
    sorter = _BundleBuilder(network)
    waiting = [(_rank(run, network), run) for run in sorter.through.runs(network.tracks)]
    heapq.heapify(waiting)
    while waiting:
        _, run = heapq.heappop(waiting)
        left = [passage.track.name for passage in run if passage.track.name in sorter.free]
        if len(left) == len(run):
            yield sorter.gather(run)
        else:
            for rest in sorter.through.runs(left):
                heapq.heappush(waiting, (_rank(rest, network), rest))


def _rank(run: list[TrackPassage], network: Network) -> tuple[int, int, str]:
    main = sum(passage.track.length for passage in run if network.roles.by_tracks_alone(passage.track).main)
    return -round(main), -round(sum(passage.track.length for passage in run)), run[0].track.name


class _BundleBuilder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.through = ThroughTracks(network, lambda track: network.roles.by_tracks_alone(track).main)
        self.free = set(network.tracks)
        self._names = list(network.tracks)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._places = [track.line.points(stations(0.0, track.length, _STEP)) for track in network.tracks.values()]
        self._owners = np.repeat(np.arange(len(self._names)), [len(places) for places in self._places])
        self._tree = shapely.STRtree(shapely.points(np.concatenate(self._places)))

    def gather(self, run: list[TrackPassage]) -> Bundle:
        legs = self._reference(run)
        axis = Axis(legs)
        courses = {leg.track.name: axis.own_course(leg) for leg in legs}
        _, owners = self._near(np.concatenate([self._places[self._numbers[name]] for name in courses]))
        for name in (self._names[number] for number in np.unique(owners)):
            if name in self.free and (course := axis.course(self._network.tracks[name])):
                courses[name] = course
        self.free -= courses.keys()
        runs = [part for whole in self.through.runs(courses) for part in _in_line(whole, courses)]
        runs.sort(key=lambda part: (not any(c.track is run[0].track for c in part), part[0].x[0] - part[-1].x[-1]))
        return Bundle(legs, list(self._cut_at_slips(runs)))

    def _cut_at_slips(self, runs: list[list[AxisCourse]]) -> Iterator[list[AxisCourse]]:
        """A run that passes through a slip on a more important one ends there, so that it is drawn meeting it."""
        senior: set[str] = set()
        for run in runs:
            first = 0
            for number, (before, after) in enumerate(pairwise(run), 1):
                if self._joined(before, 1) & senior and self._joined(after, -1) & senior:
                    yield run[first:number]
                    first = number
            yield run[first:]
            senior.update(course.track.name for course in run)

    def _joined(self, course: AxisCourse, end: int) -> set[str]:
        """The tracks that lead on from a course's end at high x (1) or low x (-1)."""
        direction = Direction.UP if course.sense == end else Direction.DOWN
        exits = self._network.exits(course.track.name, direction)
        return {link.target.track for link in exits if at_end(course.track, link.source, direction)}

    def _reference(self, run: list[TrackPassage]) -> list[Leg]:
        """The run, carried on at both ends by neighbours that reach further, and turned so that mileage rises."""
        legs = [_whole(passage) for passage in run]
        self.free -= {leg.track.name for leg in legs}
        for _ in range(2):
            while more := self._carried_on(legs):
                legs += more
                self.free -= {leg.track.name for leg in more}
            legs = _turned(legs)
        if sum(leg.length * leg.direction.sign for leg in legs) < 0:
            legs = _turned(legs)
        starts = np.cumsum([0.0, *(leg.length for leg in legs[:-1])]).tolist()
        return [leg._replace(before=start) for leg, start in zip(legs, starts, strict=True)]

    def _carried_on(self, legs: list[Leg]) -> list[Leg]:
        last = legs[-1]
        place, heading = last.track.line.point(last.end), last.track.line.heading(last.end)
        reference = [self._numbers[leg.track.name] for leg in legs]
        if sum(leg.length for leg in legs) > 2 * REACH > 2 * math.dist(place, legs[0].track.line.point(legs[0].start)):
            return []  # a ring
        options = []
        for track, foot in self._network.near(*place, REACH, as_drawn=True):
            agreement = last.direction.sign * math.cos(track.line.heading(foot.distance) - heading)
            if track.name not in self.free or abs(agreement) < _PARALLEL or foot.gap > abs(foot.offset) + _SHORTEST_LEG:
                continue
            passage = TrackPassage(track, Direction.UP if agreement > 0 else Direction.DOWN)
            whole = _whole(passage)
            ahead = whole._replace(start=foot.distance)
            if ahead.length < _SHORTEST_LEG or self._beside(whole._replace(end=foot.distance), reference) < ALONGSIDE:
                continue
            if ahead.length < 4 * REACH or self._beside(ahead, reference) < ALONGSIDE:  # else it doubles back
                options.append([ahead, *map(_whole, self.through.onward(passage, self.free))])
        return max(options, key=lambda option: sum(leg.length for leg in option), default=[])

    def _beside(self, leg: Leg, tracks: list[int]) -> float:
        """The share of a leg that lies near any of the tracks."""
        places = leg.track.line.points(stations(leg.start, leg.end, _STEP))
        found, owners = self._near(places)
        return len(np.unique(found[np.isin(owners, tracks)])) / len(places)

    def _near(self, places: Floats) -> tuple[Ints, Ints]:
        found, hits = self._tree.query(shapely.points(places), "dwithin", distance=REACH + _STEP / 2)
        return found, self._owners[hits]


def _whole(passage: TrackPassage) -> Leg:
    start, end = (0.0, passage.track.length)[:: passage.direction.sign]
    return Leg(passage.track, passage.direction, start, end, 0.0)


def _turned(legs: list[Leg]) -> list[Leg]:
    return [leg._replace(direction=leg.direction.opposite, start=leg.end, end=leg.start) for leg in legs[::-1]]


def _in_line(run: list[TrackPassage], courses: dict[str, AxisCourse]) -> Iterator[list[AxisCourse]]:
    """The parts of a run in which each track starts at the x where the one before ends. A loop has several."""
    parts: list[list[AxisCourse]] = []
    way = 0
    for passage in run:
        course = courses[passage.track.name]
        earlier, way = way, course.sense * passage.direction.sign
        if way != earlier or abs(course.x[::way][0] - parts[-1][-1].x[::way][-1]) > 2 * _SHORTEST_LEG:
            parts.append([])
        parts[-1].append(course)
    return (sorted(part, key=lambda course: course.x[0]) for part in parts)
