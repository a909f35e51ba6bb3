"""Strings edges into lanes. A lane is level, and leads into the lanes at its ends by a diagonal."""

from dataclasses import dataclass, field
from itertools import product

from lineside.reports.schematic.graph import Edge, Graph, Node

_CROSSOVER = 300.0  # metres; the longest lane that is drawn as one diagonal


@dataclass(eq=False)
class Lane:
    """Edges that follow each other at one height. No two lanes hold the same node."""

    number: int
    edges: list[Edge] = field(default_factory=list)
    leaves: int = 0  # 1 if it starts by rising from another lane, -1 by falling, and 0 if it starts by itself
    arrives: int = 0  # likewise, how it ends
    is_diagonal: bool = False  # it only leads across, and nothing needs a level part of it
    y: float = 0.0

    @property
    def leads_across(self) -> bool:
        return self.leaves == self.arrives != 0


class Lanes:
    """The lanes of an ordered graph. At each node, the most important through track keeps its lane."""

    def __init__(self, graph: Graph) -> None:
        self.every: list[Lane] = []
        self.of: dict[Edge | Node, Lane] = {}
        for node in graph.nodes:
            before, after = _straight_through(node)
            own = self.of[node] = self.of[before] if before else self._new()
            for number, edge in enumerate(node.before):
                if before and edge is not before:
                    self.of[edge].arrives = 1 if number > node.before.index(before) else -1
            for number, edge in enumerate(node.after):
                lane = self.of[edge] = own if edge is after else self._new()
                lane.edges.append(edge)
                if after and edge is not after:
                    lane.leaves = 1 if number < node.after.index(after) else -1
        for lane in self.every:
            is_short = lane.edges[-1].end.along - lane.edges[0].start.along <= _CROSSOVER
            lane.is_diagonal = lane.leads_across and is_short and all(_lets_slope(e, lane) for e in lane.edges[:-1])

    def _new(self) -> Lane:
        self.every.append(Lane(len(self.every)))
        return self.every[-1]


def _straight_through(node: Node) -> tuple[Edge | None, Edge | None]:
    if not (node.before and node.after):
        edge = min(node.before + node.after, key=lambda edge: edge.rank)
        return (edge, None) if node.before else (None, edge)
    return min(product(node.before, node.after), key=lambda p: (p[0].rank != p[1].rank, p[0].rank + p[1].rank))


def _lets_slope(edge: Edge, lane: Lane) -> bool:
    """Whether a lane may slope through an edge's end: a plain joint, or a crossing that slopes the other way."""
    before, after = edge.end.before, edge.end.after
    if len(before) == len(after) == 1:
        return True
    return (
        len(before) == len(after) == 2 and before[:: lane.leaves][1] is edge and after[:: lane.leaves][0] in lane.edges
    )
