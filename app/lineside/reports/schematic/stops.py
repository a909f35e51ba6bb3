"""Puts nodes and rooms in one order from left to right. Each place in that order is a stop."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from lineside.reports.schematic.graph import AT_NODE, STEP, Edge, Graph, Node
from lineside.reports.schematic.lanes import Lane, Lanes
from lineside.reports.schematic.result import Room

_TOE_MARK = 2.0  # millimetres that a room at points may reach towards the branch


class Claim(NamedTuple):
    """A room as it lies on paper: how far it reaches each way from its place."""

    number: int  # of the room
    sense: int
    left: float
    down: float
    right: float
    up: float
    swapped: bool = False

    def mirrored(self) -> "Claim":
        return self._replace(down=self.up, up=self.down, swapped=True)


@dataclass(eq=False)
class Stop:
    """A node, or a place on an edge, with the rooms there: at most one above the track and one below."""

    on: Node | Edge
    along: float  # metres along the bundle's axis
    distance: float = 0.0  # along the track, if it is on an edge
    claims: list[Claim] = field(default_factory=list)
    x: float = 0.0

    def take(self, claim: Claim, either_side: bool, blocked: Iterable[int] = ()) -> bool:
        """Add a room if it fits beside the others and the diagonals on the `blocked` sides. Return whether it did."""
        for way in (claim, claim.mirrored())[: 1 + either_side]:
            in_the_way = any((way.up if side > 0 else way.down) > _TOE_MARK for side in blocked)
            if not in_the_way and not any((way.up and other.up) or (way.down and other.down) for other in self.claims):
                self.claims.append(way)
                return True
        return False


def stops_of(graph: Graph, lanes: Lanes, rooms: Iterable[tuple[int, Room]]) -> list[Stop]:
    """The stops from left to right. A lane that gets a room is no longer a plain diagonal."""
    at_nodes = {node: Stop(node, node.along) for node in graph.nodes}
    on_edges: dict[Edge, list[Stop]] = defaultdict(list)
    for number, room in sorted(rooms, key=lambda each: each[1].position.distance):
        edges = graph.edges[room.position.track]
        sense, distance = edges[0].course.sense, room.position.distance
        (left, right), (down, up) = (room.back, room.ahead)[::sense], (room.right, room.left)[::sense]
        claim = Claim(number, sense, left, down, right, up)
        index = min(bisect_left(edges, sense * distance - AT_NODE, key=lambda edge: sense * edge.last), len(edges) - 1)
        edge = edges[index]
        at_start, at_end = sense * (distance - edge.first) <= AT_NODE, sense * (edge.last - distance) <= AT_NODE
        if at_start or at_end:
            node = edge.end if at_end else edge.start
            stop = at_nodes[node]
            is_same = not stop.claims or stop.distance == distance
            if is_same and stop.take(claim, room.either_side, _branch_sides(node, lanes)):
                stop.distance, lanes.of[node].is_diagonal = distance, False
                continue
            is_past = stop.claims and sense * (distance - stop.distance) > 0
            is_short = stop.claims and sense * (distance - stop.distance) < 0
            if at_end and edge is not edges[-1] and not is_short and (is_past or len(node.before) > len(node.after)):
                edge = edges[index + 1]  # else it stands before the toe, where there is one track
        here = on_edges[edge]
        if not (here and here[-1].distance == distance and here[-1].take(claim, room.either_side)):
            here.append(Stop(edge, edge.course.x_at(distance), distance, [claim]))
        lanes.of[edge].is_diagonal = False
    stops = list(at_nodes.values())
    for edge, here in on_edges.items():
        low, high = _span(edge, lanes)
        for stop in here[:: edge.course.sense]:
            stop.along = min(max(stop.along, low), high)
            stops.append(stop)
    return sorted(stops, key=lambda stop: stop.along)


def _branch_sides(node: Node, lanes: Lanes) -> set[int]:
    """The sides of a node on which a diagonal meets it: 1 above, -1 below."""
    own = lanes.of[node]
    return {-lanes.of[edge].arrives for edge in node.before if lanes.of[edge] is not own} | {
        lanes.of[edge].leaves for edge in node.after if lanes.of[edge] is not own
    }


def _span(edge: Edge, lanes: Lanes) -> tuple[float, float]:
    """The range along the axis for an edge's stops. They make way for a crossover, so that it can be straight."""

    def diagonals(edges: list[Edge]) -> list[Lane]:
        return [lanes.of[other] for other in edges if lanes.of[other].is_diagonal]

    margin = min(STEP, edge.end.along - edge.start.along) / 4
    first, last = edge.start.along + margin, edge.end.along - margin
    low = max([first, *(lane.edges[-1].end.along + margin for lane in diagonals(edge.start.after))])
    high = min([last, *(lane.edges[0].start.along - margin for lane in diagonals(edge.end.before))])
    return (low, high) if low <= high else (first, last)
