"""The layout of the line diagram, which both the screen and the route book draw.

x is metres along a corridor's reference tracks. y counts lanes, rising to the left of rising x.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.geometry.arrays import Floats, frozen
from lineside.geometry.intervals import Intervals
from lineside.model.mileage import Mileage
from lineside.model.position import Position
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.network import Network
from lineside.network.through_tracks import at_end, branch_side
from lineside.reports.diagram.axis import AxisCourse
from lineside.reports.diagram.bundles import Bundle, bundles
from lineside.reports.diagram.lane_layout import lane_knots

Segment = tuple[tuple[float, float], tuple[float, float]]

_JOIN = 2.0  # metres of each track that a connection covers
_STUB = 30.0, 0.45  # the metres and lanes of the stub that stands for a track in another corridor
_ROUNDING = 1e-6


class Lane:
    """A track's line in the diagram. It converts between distances along the track and the diagram's x and y."""

    def __init__(self, course: AxisCourse, knots: Floats) -> None:
        self.track: Track = course.track
        self.sense: int = course.sense  # 1 if x rises with the distance along the track, else -1
        self._x, self._distance = course.x, course.distance
        self._rising = course.distance[:: self.sense].copy(), course.x[:: self.sense].copy()
        self.start, self.end = float(course.x[0]), float(course.x[-1])
        x = np.array([self.start, *knots[(knots[:, 0] > self.start) & (knots[:, 0] < self.end), 0], self.end])
        self.outline: Floats = frozen(np.column_stack([x, np.interp(x, *knots.T)]))  # rows of x and y, by rising x

    def x(self, distance: ArrayLike) -> Floats:
        return np.interp(np.asarray(distance, dtype=np.float64), *self._rising)

    def y(self, distance: ArrayLike) -> Floats:
        return self.y_at(self.x(distance))

    def y_at(self, x: ArrayLike) -> Floats:
        return np.interp(np.asarray(x, dtype=np.float64), self.outline[:, 0], self.outline[:, 1])

    def distance(self, x: ArrayLike) -> Floats:
        """The distance along the track at x, or its nearer end."""
        return np.interp(np.asarray(x, dtype=np.float64), self._x, self._distance)


class ReferenceSpan(NamedTuple):
    """The range of x over which a track is the reference."""

    track: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Corridor:
    """Tracks that run side by side."""

    name: str
    start: float
    end: float
    lanes: Mapping[str, Lane]
    spans: tuple[ReferenceSpan, ...]
    connections: tuple[Segment, ...]  # one for each join; a stub where the other track is drawn elsewhere

    @cached_property
    def reference(self) -> tuple[str, ...]:
        return tuple(span.track for span in self.spans)

    @cached_property
    def lanes_by_x(self) -> Intervals[Lane]:
        return Intervals((lane, lane.start, lane.end) for lane in self.lanes.values())

    @cached_property
    def spans_by_x(self) -> Intervals[ReferenceSpan]:
        return Intervals((span, span.start, span.end) for span in self.spans)

    def reference_at(self, x: float) -> Position | None:
        """The place on the reference at x, or None beyond its ends."""
        if not self.spans[0].start - _ROUNDING <= x <= self.spans[-1].end + _ROUNDING:
            return None
        span = self.spans[max(bisect_right(self.spans, x, key=lambda span: span.start) - 1, 0)]
        return Position(span.track, float(self.lanes[span.track].distance(x)))

    def ticks(self, step: float, x0: float = -math.inf, x1: float = math.inf) -> Iterator[tuple[float, Mileage]]:
        """Yield the x and mileage of each multiple of `step` in the reference's mileage from x0 to x1, by rising x."""
        last = -math.inf
        for span in self.spans_by_x.touching(x0, x1):
            lane = self.lanes[span.track]
            low, high = sorted(lane.distance([max(x0, span.start), min(x1, span.end)]).tolist())
            for distance, mileage in list(lane.track.scale.ticks(step, low, high))[:: lane.sense]:
                if (x := float(lane.x(distance))) > last + 0.01:  # two tracks may both claim their joint
                    last = x
                    yield x, mileage


def corridors(network: Network) -> tuple[Corridor, ...]:
    """The corridors, longest first. Every track is in exactly one."""
    links: dict[str, list[Link]] = defaultdict(list)
    for link in network.links:
        links[link.source.track].append(link)
    found = (_corridor(network, bundle, links) for bundle in bundles(network))
    return tuple(sorted(found, key=lambda corridor: corridor.start - corridor.end))


def _corridor(network: Network, bundle: Bundle, links: Mapping[str, list[Link]]) -> Corridor:
    names = dict.fromkeys(course.track.name for run in bundle.runs for course in run)
    leaving = [link for name in names for link in links[name]]
    inner = [link for link in leaving if link.target.track in names]
    _close_joins(bundle, inner)
    shapes = lane_knots(bundle.runs, inner)
    lanes = {
        course.track.name: Lane(course, knots) for run, knots in zip(bundle.runs, shapes, strict=True) for course in run
    }
    spans = tuple(ReferenceSpan(leg.track.name, leg.before, leg.before + leg.length) for leg in bundle.legs)
    start, end = min(lane.start for lane in lanes.values()), max(lane.end for lane in lanes.values())
    return Corridor(bundle.name, start, end, lanes, spans, tuple(_connections(network, lanes, leaving)))


def _close_joins(bundle: Bundle, links: list[Link]) -> None:
    """Move the lesser track's end onto each join.

    Each track finds its x by itself, so the two sides differ a little.
    """
    courses = {course.track.name: course for run in bundle.runs for course in run}
    rank = {name: number for number, name in enumerate(courses)} | {leg.track.name: -1 for leg in bundle.legs}
    ends = (link for link in links if at_end(courses[link.source.track].track, link.source, link.leaving))
    settled: set[tuple[str, int]] = set()
    for link in sorted(ends, key=lambda link: rank[link.target.track]):
        own, other = courses[link.source.track], courses[link.target.track]
        end, inner = (-1, -2) if own.sense == link.leaving.sign else (0, 1)
        leads = rank[own.track.name] < rank[other.track.name] and not 0 < link.target.distance < other.track.length
        if leads or rank[own.track.name] < 0 or (own.track.name, end) in settled:
            continue
        x = other.x_at(link.target.distance)
        if abs(x - own.x[end]) < 0.45 * abs(own.x[inner] - own.x[end]):
            own.x[end] = x
            settled.add((own.track.name, end))


def drawn_joined(lanes: Mapping[str, Lane], link: Link) -> bool:
    """Whether both sides of a link lie at one place of the diagram. Those of a ring's joint do not."""
    source, target = lanes.get(link.source.track), lanes.get(link.target.track)
    if source is None or target is None:
        return False
    return abs(float(target.x(link.target.distance) - source.x(link.source.distance))) < 2 * _STUB[0]


def _connections(network: Network, lanes: Mapping[str, Lane], links: list[Link]) -> Iterator[Segment]:
    drawn: set[Link] = set()
    for link in links:
        source, target = lanes[link.source.track], lanes.get(link.target.track)
        x, y = _place(source, link.source.distance)
        if target and drawn_joined(lanes, link):
            if link.reversed() not in drawn:
                drawn.add(link)
                yield (
                    _place(source, link.source.distance - _JOIN * link.leaving.sign),
                    _place(target, link.target.distance + _JOIN * link.entering.sign),
                )
        else:
            side = -branch_side(network, link).sign * link.leaving.sign * source.sense
            yield (x, y), (x + _STUB[0] * link.leaving.sign * source.sense, y + _STUB[1] * side)


def _place(lane: Lane, distance: float) -> tuple[float, float]:
    return float(lane.x(distance)), float(lane.y(distance))
