"""Gives each lane its height: in order, close together, and far enough apart for the rooms between them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from lineside.reports.schematic.graph import Edge, Node
from lineside.reports.schematic.lanes import Lane, Lanes
from lineside.reports.schematic.programme import require, solve
from lineside.reports.schematic.result import Spacing
from lineside.reports.schematic.stacking import Stacking
from lineside.reports.schematic.stops import Stop

BAND = 0.5  # millimetres; every height is a whole number of these
_CENTRING_ROUNDS = 20


def set_heights(stacking: Stacking, lanes: Lanes, stops: Sequence[Stop], spacing: Spacing) -> None:
    """Set each lane's `y`, with the most important through track at 0."""
    least = _least_distances(stacking, lanes, stops, spacing)
    pulls = dict.fromkeys(least, 1.0)
    for lane in lanes.every:  # short diagonals matter more than close neighbours
        for node, way in (lane.edges[0].start, lane.leaves), (lane.edges[-1].end, -lane.arrives):
            if way:
                low, high = (lanes.of[node].number, lane.number)[::way]
                pulls[low, high] = pulls.get((low, high), 0.0) + 2.0
    heights = solve([0.0] * len(lanes.every), least, pulls, {}).tolist()
    _centre([lane for lane in lanes.every if lane.leads_across], heights, least)
    bands = [math.floor(height + 1e-3) for height in heights]
    first = min(lanes.every, key=lambda lane: min(edge.rank for edge in lane.edges))
    for lane in lanes.every:
        lane.y = (bands[lane.number] - bands[first.number]) * BAND


def _least_distances(
    stacking: Stacking, lanes: Lanes, stops: Sequence[Stop], spacing: Spacing
) -> dict[tuple[int, int], float]:
    """The least number of bands between lanes."""
    least: dict[tuple[int, int], float] = {}

    def keep(lower: Edge | Node | None, upper: Edge | Node | None, distance: float) -> None:
        if lower and upper:
            require(least, lanes.of[lower].number, lanes.of[upper].number, math.ceil(distance / BAND))

    columns = dict(zip(stacking.graph.nodes, stacking.columns, strict=True))
    column: tuple[Edge, ...] = ()
    for stop in stops:
        if isinstance(stop.on, Node):
            column, above, below = columns[stop.on], stop.on.above, stop.on.below
            for upper, lower in pairwise(column):
                pair = lanes.of[upper], lanes.of[lower]
                share = 4 if any(lane.is_diagonal for lane in pair) else 1 + any(lane.leads_across for lane in pair)
                keep(lower, upper, spacing.lane / share)
            for upper, lower in pairwise(edge for edge in column if not lanes.of[edge].leads_across):
                keep(lower, upper, spacing.lane)
        else:
            index = column.index(stop.on)
            above, below = column[index - 1] if index else None, next(iter(column[index + 1 :]), None)
        for claim in stop.claims:
            keep(stop.on, above, claim.up + spacing.gap)
            keep(below, stop.on, claim.down + spacing.gap)
    return least


def _centre(across: Sequence[Lane], heights: list[float], least: dict[tuple[int, int], float]) -> None:
    """Move the lanes that lead across to the middle of the space that they have."""
    lower, upper = defaultdict(list), defaultdict(list)
    for (low, high), distance in least.items():
        lower[high].append((low, distance))
        upper[low].append((high, distance))
    for _ in range(_CENTRING_ROUNDS):
        for number in (lane.number for lane in across):
            floor = max(heights[other] + distance for other, distance in lower[number])
            ceiling = min(heights[other] - distance for other, distance in upper[number])
            heights[number] = (floor + ceiling) / 2
