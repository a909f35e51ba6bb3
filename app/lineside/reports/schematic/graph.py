"""A bundle of tracks as a graph that runs from left to right: nodes where tracks end, join or cross, and edges."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from lineside.model.position import Position
from lineside.network.joins import Link
from lineside.reports.diagram.axis import AxisCourse
from lineside.reports.diagram.bundles import Bundle

STEP = 1e-3  # metres; the least that a node follows another by
AT_NODE = 0.05  # metres; a place this near a node is at it
_AT_CROSSING = 1.0  # metres; a crossing this near a join is at it
_JOIN_SLIP = 200.0  # metres along the axis between a join's two sides, beyond which it is a ring's joint


class Overlap(NamedTuple):
    """Two tracks that cross without joining."""

    over: Position
    under: Position
    level: bool


@dataclass(eq=False)
class Node:
    """A place where tracks end, join or cross. Once the graph is ordered, its edges are listed from the top."""

    along: float  # metres along the bundle's axis
    before: list["Edge"] = field(default_factory=list)
    after: list["Edge"] = field(default_factory=list)
    overlaps: list[Overlap] = field(default_factory=list)
    above: "Edge | None" = None  # the nearest edges that pass it
    below: "Edge | None" = None


@dataclass(eq=False)
class Edge:
    """The part of a track between two nodes."""

    course: AxisCourse
    rank: int  # of its through track; 0 is the most important
    start: Node
    end: Node
    first: float  # the distance along the track at `start`
    last: float

    def distance_at(self, along: float) -> float:
        share = (along - self.start.along) / (self.end.along - self.start.along)
        return self.first + share * (self.last - self.first)


class Graph(NamedTuple):
    """The nodes from left to right, each track's edges likewise, and the links that lead out of the drawing."""

    nodes: list[Node]
    edges: dict[str, list[Edge]]
    leaving: list[Link]


def graph_of(bundle: Bundle, links: Sequence[Link], overlaps: Sequence[Overlap]) -> Graph:
    """The graph of a bundle, given the links that start in it and the crossings within it."""
    courses = {course.track.name: course for run in bundle.runs for course in run}

    def slip(link: Link) -> float:
        source, target = courses[link.source.track], courses.get(link.target.track)
        if target is None or source.sense * link.leaving.sign != target.sense * link.entering.sign:
            return float("inf")
        return abs(source.x_at(link.source.distance) - target.x_at(link.target.distance))

    # If the joins would make a track lead back to itself, only those that fit best are drawn.
    for limit in _JOIN_SLIP, _JOIN_SLIP / 10, AT_NODE:
        try:
            nodes, edges = _joined(bundle, [link for link in links if slip(link) <= limit], overlaps, links)
            return Graph(nodes, edges, [link for link in links if slip(link) > limit])
        except CycleError:
            continue
    return Graph(*_joined(bundle, [], [], links), list(links))


def _joined(
    bundle: Bundle, links: Sequence[Link], overlaps: Sequence[Overlap], every_link: Iterable[Link]
) -> tuple[list[Node], dict[str, list[Edge]]]:
    from scipy.cluster.hierarchy import DisjointSet  # SciPy would add half a second to the window's start

    cuts = {course.track.name: [0.0, course.track.length] for run in bundle.runs for course in run}
    places = DisjointSet()

    def cut(place: Position, within: float) -> Position:
        known = cuts[place.track]
        index = bisect_left(known, place.distance)
        nearest = min(known[max(index - 1, 0) : index + 1], key=lambda at: abs(at - place.distance))
        if abs(nearest - place.distance) > within:
            insort(known, nearest := place.distance)
        places.add(found := Position(place.track, nearest))
        return found

    for link in every_link:
        cut(link.source, AT_NODE)
    for link in links:
        places.merge(cut(link.source, AT_NODE), cut(link.target, AT_NODE))
    crossed = [(each, cut(each.over, _AT_CROSSING), cut(each.under, _AT_CROSSING)) for each in overlaps]
    for _, over, under in crossed:
        places.merge(over, under)

    nodes: dict[Position, Node] = {}
    edges: dict[str, list[Edge]] = {}
    for rank, run in enumerate(bundle.runs):
        for course in run:
            name, met = course.track.name, []
            for at in cuts[name][:: course.sense]:
                places.add(place := Position(name, at))
                met.append((nodes.setdefault(places[place], Node(course.x_at(at))), at))
            edges[name] = [Edge(course, rank, one, other, a, b) for (one, a), (other, b) in pairwise(met)]
            for edge in edges[name]:
                edge.start.after.append(edge)
                edge.end.before.append(edge)
    for overlap, over, _ in crossed:
        nodes[places[over]].overlaps.append(overlap)
    earlier = {node: [edge.start for edge in node.before] for node in nodes.values()}
    for node in TopologicalSorter(earlier).static_order():
        node.along = max([node.along, *(other.along + 10 * STEP for other in earlier[node])])
    return sorted(nodes.values(), key=lambda node: node.along), edges
