"""Gives whole lane numbers to things that must keep their left-to-right order."""

import heapq
import math
from collections.abc import Iterable, Mapping


def lane_numbers(count: int, orders: Iterable[tuple[int, int]], partners: Mapping[int, int]) -> list[int]:
    """A lane for each item, higher to the left, with item 0 in lane 0 and the others close to it.

    `orders` are pairs (right, left), surest first; one that contradicts those before it is dropped.
    An item that is free to choose stays near its partner. Lower items choose first.
    """
    beside: dict[int, list[list[int]]] = {side: [[] for _ in range(count)] for side in (1, -1)}
    for right, left in orders:
        if not _leads_to(beside[1], left, right):
            beside[1][right].append(left)
            beside[-1][left].append(right)
    # Each item's lowest possible lane, and its highest with the sign turned, given those placed so far.
    bounds = {side: [-math.inf] * count for side in (1, -1)}
    lanes: dict[int, int] = {}
    for seed in range(count):
        waiting = [seed]
        while waiting:
            if (item := heapq.heappop(waiting)) in lanes:
                continue
            wish = lanes.get(partners.get(item, 0), 0)
            lanes[item] = int(min(max(wish, bounds[1][item]), -bounds[-1][item]))
            for side in 1, -1:
                _push(beside[side], bounds[side], item, side * lanes[item])
                for other in beside[side][item]:
                    heapq.heappush(waiting, other)
    return [lanes[item] for item in range(count)]


def _leads_to(edges: list[list[int]], start: int, goal: int) -> bool:
    seen, waiting = {start}, [start]
    while waiting and goal not in seen:
        fresh = [item for item in edges[waiting.pop()] if item not in seen]
        seen.update(fresh)
        waiting += fresh
    return goal in seen


def _push(edges: list[list[int]], bounds: list[float], start: int, lane: int) -> None:
    waiting = [(start, lane)]
    while waiting:
        item, least = waiting.pop()
        if least > bounds[item]:
            bounds[item] = least
            waiting += [(other, least + 1) for other in edges[item]]
