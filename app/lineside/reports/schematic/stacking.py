"""Finds which track lies above which, so that lines cross only where the tracks do.

For two edges side by side, "the first is above" is true or false. An edge that passes a node is on the same side
of all that node's edges, which ties these statements into groups. The true offsets then vote on each group.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from lineside.model.position import Position
from lineside.reports.schematic.graph import STEP, Edge, Graph, Node, Overlap

Pair = tuple[Edge, Edge]

_SAMPLES = np.linspace(0.1, 0.9, 5)
_APART = 3.0  # metres; tracks further apart are no more surely on their sides
_HAND = 20.0  # metres from the toe at which made-up lines show the hand of points
_SETTLED = 1e9  # the vote of a group that has been drawn


class Stacking(NamedTuple):
    """An ordered graph, with the edges that lie side by side after each node, from the top."""

    graph: Graph
    columns: list[tuple[Edge, ...]]
    forced: list[Edge]  # those that had to cross another where no crossing is known


def stacked(build: Callable[[], Graph], made_up: Collection[str]) -> Stacking:
    """Order the graph that `build` makes. Dead ends are drawn shorter if that avoids a crossing."""
    best = _Sweep(build(), made_up).run()
    for names in {edge.course.track.name for edge in best.forced}, set(best.graph.edges):
        if best.forced:
            again = _Sweep(_with_short_ends(build(), names), made_up).run()
            best = min(best, again, key=lambda stacking: len(stacking.forced))
    return best


def _with_short_ends(graph: Graph, names: Collection[str]) -> Graph:
    for edge in (edge for name in names for edge in graph.edges[name]):
        starts, ends = (len(node.before) + len(node.after) == 1 for node in (edge.start, edge.end))
        if ends and not starts:
            edge.end.along = edge.start.along + 5 * STEP
        elif starts and not ends:
            edge.start.along = edge.end.along - 5 * STEP
    graph.nodes.sort(key=lambda node: node.along)
    return graph


class _Sides:
    """The statements "this edge is above that", in groups that are true or false together, and each group's vote."""

    def __init__(self, graph: Graph, made_up: Collection[str]) -> None:
        self._parents: dict[Pair, Pair] = {}
        self._votes: dict[Pair, float] = defaultdict(float)
        pairs: list[Pair] = []
        passing: dict[Edge, None] = {}
        for node in graph.nodes:
            for edge in node.before:
                del passing[edge]
            for other in passing:
                for one, two in pairwise(node.before + node.after):
                    self._tie((one, other), (two, other))
            pairs += [*combinations(node.after, 2), *((edge, other) for edge in node.after for other in passing)]
            passing |= dict.fromkeys(node.after)
        for one, other in pairs:
            self.vote(one, other, _true_side(one, other, made_up))

    def above(self, one: Edge, other: Edge) -> float:
        """How surely one edge is above another; negative if it is below."""
        return self._votes[self._group((one, other))]

    def vote(self, one: Edge, other: Edge, weight: float) -> None:
        group = self._group((one, other))
        self._votes[group] += weight
        self._votes[group[::-1]] -= weight

    def settle(self, upper: Edge, lower: Edge) -> None:
        if abs(self.above(upper, lower)) < _SETTLED / 2:
            self.vote(upper, lower, _SETTLED)

    def _tie(self, one: Pair, other: Pair) -> None:
        one, other = self._group(one), self._group(other)
        if other not in (one, one[::-1]):  # the reverse would contradict what is known, so a crossing is forced
            self._parents[other], self._parents[other[::-1]] = one, one[::-1]

    def _group(self, pair: Pair) -> Pair:
        path = []
        while pair in self._parents:
            path.append(pair)
            pair = self._parents[pair]
        self._parents.update(dict.fromkeys(path, pair))
        return pair


def _true_side(one: Edge, other: Edge, made_up: Collection[str]) -> float:
    """How surely one edge lies to the left of another. Made-up lines tell little but the hand of points."""
    start, end = max(one.start.along, other.start.along), min(one.end.along, other.end.along)
    weight = 1.0
    if one.course.track.name in made_up or other.course.track.name in made_up:
        if one.start is other.start:
            end = min(end, start + _HAND)
        elif one.end is other.end:
            start = max(start, end - _HAND)
        else:
            weight = 0.01
    x = start + (end - start) * _SAMPLES
    gap = np.interp(x, one.course.x, one.course.offset) - np.interp(x, other.course.x, other.course.offset)
    return weight * float(gap.clip(-_APART, _APART).sum())


class _Sweep:
    """Goes through the nodes from the left, and keeps the edges that it is passing in order from the top."""

    def __init__(self, graph: Graph, made_up: Collection[str]) -> None:
        self._graph, self._sides = graph, _Sides(graph, made_up)
        self._column: list[Edge] = []
        self._nodes: list[Node] = []
        self._columns: list[tuple[Edge, ...]] = []
        self._forced: list[Edge] = []

    def run(self) -> Stacking:
        for node in self._graph.nodes:
            swaps = list(self._swaps(node))
            since = max(self._nodes[-1].along, node.along - STEP) if swaps else 0.0
            for number, index in enumerate(swaps, 1):
                self._cross(index, since + (node.along - since) * number / (len(swaps) + 1))
            node.before.sort(key=self._column.index)
            legs = list(node.after)
            node.after.sort(key=lambda edge: sum(self._sides.above(other, edge) > 0 for other in legs))
            self._pass(node, self._column.index(node.before[0]) if node.before else self._slot(node.after[0]))
            index = self._column.index(node.after[0]) if node.after else 0
            for number, edge in enumerate(node.after, index):
                for other in self._column[:number]:
                    self._sides.settle(other, edge)
                for other in self._column[number + 1 :]:
                    self._sides.settle(edge, other)
        return Stacking(self._graph._replace(nodes=self._nodes), self._columns, self._forced)

    def _pass(self, node: Node, index: int) -> None:
        column, beyond = self._column, index + len(node.before)
        node.above = column[index - 1] if index else None
        node.below = column[beyond] if beyond < len(column) else None
        column[index:beyond] = node.after
        self._nodes.append(node)
        self._columns.append(tuple(column))

    def _slot(self, edge: Edge) -> int:
        """The place in the column that suits a new track best."""
        return int(np.argmax(np.cumsum([0.0, *(self._sides.above(other, edge) for other in self._column)])))

    def _swaps(self, node: Node) -> Iterator[int]:
        """Yield the index of each edge that must change places with the next, to bring a node's edges together."""
        places = sorted(map(self._column.index, node.before))
        for number, place in enumerate(places):
            yield from range(place - 1, places[0] + number - 1, -1)

    def _cross(self, index: int, along: float) -> None:
        """Swap two edges at a new node. Each is cut there, and stays itself beyond it."""
        upper, lower = self._column[index : index + 2]
        node = Node(along, after=[lower, upper])
        for edge in upper, lower:
            at = edge.distance_at(along)
            part = Edge(edge.course, edge.rank, edge.start, node, edge.first, at)
            self._rename(edge, part)
            edge.start, edge.first = node, at
            node.before.append(part)
        over, under = (Position(edge.course.track.name, edge.first) for edge in (upper, lower))
        node.overlaps.append(Overlap(over, under, level=False))
        self._forced += upper, lower
        self._pass(node, index)

    def _rename(self, edge: Edge, part: Edge) -> None:
        """Put an edge's first part in its place, in all that has been passed."""
        own = self._graph.edges[edge.course.track.name]
        own.insert(own.index(edge), part)
        edge.start.after[edge.start.after.index(edge)] = part
        for number in range(len(self._nodes) - 1, -1, -1):
            node = self._nodes[number]
            self._columns[number] = tuple(part if each is edge else each for each in self._columns[number])
            node.above, node.below = (part if each is edge else each for each in (node.above, node.below))
            if node is edge.start:
                break
