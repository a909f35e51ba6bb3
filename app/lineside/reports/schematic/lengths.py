"""Gives each stop its x, so that nothing overlaps, all is in its true order, and crossovers are straight.

The drawing is cut into blocks at fixed places along the railway. Each is solved by itself and starts on a grid.
So the cost is linear, and an edit reshapes only its own block: those after it stay, or shift by whole steps.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lineside.reports.schematic.graph import Edge, Node
from lineside.reports.schematic.heights import BAND
from lineside.reports.schematic.lanes import Lanes
from lineside.reports.schematic.programme import require, solve
from lineside.reports.schematic.result import Spacing
from lineside.reports.schematic.stops import Stop

GRID = 10.0  # millimetres
_BLOCK = 500.0  # metres along the axis
_LEVEL = 4.0  # millimetres; the shortest level line
_IN_ORDER = 0.5  # millimetres between two places on one track
_STRAIGHT = 50.0  # the cost of a millimetre's step in a crossover, against that of one out of order across tracks


class _Extent(NamedTuple):
    """How far a stop reaches to the left and right of its x, in one band of height."""

    left: float
    right: float
    is_room: bool


def set_lengths(stops: Sequence[Stop], lanes: Lanes, spacing: Spacing) -> float:
    """Set each stop's `x`, and return the width of them all."""
    width, along = 0.0, None
    for block in _blocks(stops, lanes):
        if along is not None:
            width = GRID * math.ceil((width + max(_spread(block[0].along - along, spacing), _LEVEL)) / GRID)
        outlines = [_outline(stop, lanes, spacing) for stop in block]
        start, along = width, block[-1].along
        for stop, outline, x in zip(block, outlines, _places(block, outlines, lanes, spacing), strict=True):
            stop.x = start + x
            width = max(width, stop.x + max(extent.right for extent in outline.values()))
    return width


def diagonal_run(node: Node, edge: Edge, lanes: Lanes, spacing: Spacing) -> float:
    """The width of the diagonal by which an edge meets a node, or 0 if it meets it level."""
    return abs(lanes.of[edge].y - lanes.of[node].y) / spacing.slope


def _spread(metres: float, spacing: Spacing) -> float:
    return min(metres * spacing.per_metre, spacing.longest)


def _blocks(stops: Sequence[Stop], lanes: Lanes) -> Iterator[Sequence[Stop]]:
    """Yield the stops of each block. A block runs on to the end of any crossover in it."""
    first, busy_until = 0, -math.inf
    for number, (stop, following) in enumerate(pairwise(stops), 1):
        for edge in stop.on.after if isinstance(stop.on, Node) else ():
            if lanes.of[edge].is_diagonal:
                busy_until = max(busy_until, edge.end.along)
        if stop.along // _BLOCK < following.along // _BLOCK and following.along > busy_until:
            yield stops[first:number]
            first = number
    yield stops[first:]


def _outline(stop: Stop, lanes: Lanes, spacing: Spacing) -> dict[int, _Extent]:
    """The extent of a stop's diagonals and rooms in each band, with half the gap around them."""
    outline: dict[int, _Extent] = {}
    level, margin = round(lanes.of[stop.on].y / BAND), spacing.gap / 2

    def cover(band: int, left: float, right: float, is_room: bool = False) -> None:
        if known := outline.get(band):
            left, right, is_room = max(left, known.left), max(right, known.right), is_room or known.is_room
        outline[band] = _Extent(left, right, is_room)

    if isinstance(stop.on, Node):
        for band in level - 1, level:
            cover(band, margin, margin)
        for edges, way in (stop.on.before, -1), (stop.on.after, 1):
            for edge in edges:
                if rise := round(lanes.of[edge].y / BAND) - level:
                    for step in range(abs(rise) + 1):
                        x = way * min(step + 0.5, abs(rise)) * BAND / spacing.slope
                        cover(level + step if rise > 0 else level - 1 - step, spacing.gap - x, spacing.gap + x)
    for claim in stop.claims:
        down, up = (math.ceil((reach + margin) / BAND) if reach else 0 for reach in (claim.down, claim.up))
        for band in range(level - down, level + (up if up or down else 1)):
            cover(band, claim.left + margin, claim.right + margin, True)
    return outline


def _places(block: Sequence[Stop], outlines: list[dict[int, _Extent]], lanes: Lanes, spacing: Spacing) -> list[float]:
    """The x of a block's stops, from its own start."""
    least, pulls = _along_tracks(block, lanes, spacing)
    skyline: dict[int, tuple[int, _Extent]] = {}  # the last stop in each band
    for number, outline in enumerate(outlines):
        for band, extent in outline.items():
            if band in skyline:
                other, before = skyline[band]
                if (other, number) not in pulls or extent.is_room or before.is_room:
                    require(least, other, number, before.right + extent.left)
            skyline[band] = number, extent
    wishes = {(n, n + 1): _spread(b.along - a.along, spacing) for n, (a, b) in enumerate(pairwise(block))}
    places = [max(extent.left for extent in outline.values()) for outline in outlines]
    if pulls:
        return [float(x) for x in solve(places, least, pulls, wishes)]
    # With nothing to pull together, the programme's answer is the longest path.
    for (low, high), distance in sorted([*least.items(), *wishes.items()]):
        places[high] = max(places[high], places[low] + distance)
    return places


def _along_tracks(
    block: Sequence[Stop], lanes: Lanes, spacing: Spacing
) -> tuple[dict[tuple[int, int], float], dict[tuple[int, int], float]]:
    """The least distances between the stops of each edge, and the pulls that keep crossovers straight."""
    least: dict[tuple[int, int], float] = {}
    pulls: dict[tuple[int, int], float] = {}
    numbers = {stop.on: number for number, stop in enumerate(block) if isinstance(stop.on, Node)}
    last: dict[Edge, int] = {}
    for number, stop in enumerate(block):
        if isinstance(stop.on, Node):
            for edge in stop.on.before:
                if edge.start in numbers:
                    pair = numbers[edge.start], number
                    runs = sum(diagonal_run(node, edge, lanes, spacing) for node in (edge.start, edge.end))
                    if lanes.of[edge].is_diagonal:
                        pulls[pair] = _STRAIGHT
                    require(least, *pair, max(runs, _IN_ORDER) if lanes.of[edge].is_diagonal else runs + _LEVEL)
            continue
        edge = stop.on
        if edge in last:
            require(least, last[edge], number, _IN_ORDER)
        last[edge] = number
        if edge.start in numbers:
            run, reach = diagonal_run(edge.start, edge, lanes, spacing), max(claim.left for claim in stop.claims)
            require(least, numbers[edge.start], number, _IN_ORDER + (run + reach if run else 0.0))
        if edge.end in numbers:
            run, reach = diagonal_run(edge.end, edge, lanes, spacing), max(claim.right for claim in stop.claims)
            require(least, number, numbers[edge.end], _IN_ORDER + (run + reach if run else 0.0))
    return least, pulls
