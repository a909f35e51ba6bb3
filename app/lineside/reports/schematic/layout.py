"""Lays out the schematic plan.

Each bundle of the line diagram becomes a strip, in five steps: its `graph`, the `stacking` of its edges, their
`lanes`, the order of its `stops`, and then `heights` and `lengths`, which are linear programmes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lineside.geometry.arrays import frozen
from lineside.network.joins import Link
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.reports.diagram.bundles import Bundle, bundles
from lineside.reports.schematic.graph import AT_NODE, Edge, Graph, Node, Overlap, graph_of
from lineside.reports.schematic.heights import set_heights
from lineside.reports.schematic.lanes import Lanes
from lineside.reports.schematic.lengths import diagonal_run, set_lengths
from lineside.reports.schematic.result import (
    Box,
    Continuation,
    Crossing,
    Room,
    Schematic,
    Spacing,
    Spot,
    Strip,
    TrackLine,
)
from lineside.reports.schematic.stacking import stacked
from lineside.reports.schematic.stops import Stop, stops_of

_USUAL = Spacing()


def layout(network: Network, rooms: Sequence[Room] = (), spacing: Spacing = _USUAL) -> Schematic:
    """Lay out the tracks not to scale, with a spot for each room."""
    found = sorted(bundles(network), key=lambda bundle: -sum(leg.length for leg in bundle.legs))
    home = {course.track.name: number for number, each in enumerate(found) for run in each.runs for course in run}
    links: dict[int, list[Link]] = defaultdict(list)
    for link in network.links:
        links[home[link.source.track]].append(link)
    overlaps: dict[int, list[Overlap]] = defaultdict(list)
    for overlap in _overlaps(network):
        if home[overlap.over.track] == home[overlap.under.track]:
            overlaps[home[overlap.over.track]].append(overlap)
    own: dict[int, list[tuple[int, Room]]] = defaultdict(list)
    for index, room in enumerate(rooms):
        own[home[room.position.track]].append((index, room))

    strips, spots = [], dict[int, Spot]()
    for number, bundle in enumerate(found):
        checkpoint()
        stacking = stacked(partial(graph_of, bundle, links[number], overlaps[number]), network.made_up)
        lanes = Lanes(stacking.graph)
        stops = stops_of(stacking.graph, lanes, own[number])
        set_heights(stacking, lanes, stops, spacing)
        width = set_lengths(stops, lanes, spacing)
        placed = dict(_spots(number, stops, lanes))
        heights = [lane.y for lane in lanes.every] + [y for spot in placed.values() for y in spot.box[1::2]]
        box = Box(0.0, min(heights), width, max(heights))
        strips.append(_strip(bundle, box, stacking.graph, lanes, stops, spacing))
        spots |= placed
    return Schematic(tuple(strips), tuple(spots[index] for index in range(len(rooms))))


def _overlaps(network: Network) -> list[Overlap]:
    diamonds = network.diamonds
    level = [Overlap(*diamond.places, level=True) for diamond in diamonds.every]
    return level + [Overlap(*places, level=False) for places in diamonds.flyovers]


def _spots(strip: int, stops: Sequence[Stop], lanes: Lanes) -> Iterator[tuple[int, Spot]]:
    for stop in stops:
        x, y = stop.x, lanes.of[stop.on].y
        for claim in stop.claims:
            box = Box(x - claim.left, y - claim.down, x + claim.right, y + claim.up)
            yield claim.number, Spot(strip, x, y, claim.sense, box, claim.swapped)


def _strip(bundle: Bundle, box: Box, graph: Graph, lanes: Lanes, stops: Sequence[Stop], spacing: Spacing) -> Strip:
    at: dict[Node | Edge, list[Stop]] = defaultdict(list)
    for stop in stops:
        at[stop.on].append(stop)
    lines = {name: _line(edges, at, lanes, spacing) for name, edges in graph.edges.items()}
    crossings = [Crossing(at[node][0].x, lanes.of[node].y, *each) for node in graph.nodes for each in node.overlaps]
    continuations = []
    for link in graph.leaving:
        line = lines[link.source.track]
        x, y = float(line.x(link.source.distance)), float(line.y(link.source.distance))
        continuations.append(Continuation(x, y, line.sense * link.leaving.sign, link.source, link.target))
    reference = tuple(leg.track.name for leg in bundle.legs)
    return Strip(bundle.name, box, lines, reference, tuple(crossings), tuple(continuations))


def _line(edges: Sequence[Edge], at: dict[Node | Edge, list[Stop]], lanes: Lanes, spacing: Spacing) -> TrackLine:
    course, first = edges[0].course, edges[0].start
    outline, marks = [(at[first][0].x, lanes.of[first].y)], [(at[first][0].x, edges[0].first)]
    for edge in edges:
        start, end, y = at[edge.start][0].x, at[edge.end][0].x, lanes.of[edge].y
        corners = [
            (start + diagonal_run(edge.start, edge, lanes, spacing), y),
            (end - diagonal_run(edge.end, edge, lanes, spacing), y),
            (end, lanes.of[edge.end].y),
        ]
        outline.extend(corner for corner in corners if corner[0] > outline[-1][0] + 1e-4)
        for stop in at[edge]:
            is_clear = min(abs(stop.distance - edge.first), abs(stop.distance - edge.last)) > AT_NODE
            if is_clear and stop.distance != marks[-1][1]:
                marks.append((stop.x, stop.distance))
        marks.append((end, edge.last))
    return TrackLine(course.track, course.sense, frozen(np.array(outline)), frozen(np.array(marks)))
