"""The cheapest chain of boards along a run: a shortest path over candidate places."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineside import progress
from lineside.geometry.arrays import Floats

# Costs are in units of one block that is twice as long as wanted.
SHORT_ROUTE = 6.0
_MISSED_POST = 1e6
_BOARD = 0.01
_BATCH = 32  # places at most
_FAULT_REACH = 8  # places to each side, at least


class PlaceGraph(NamedTuple):
    """The candidate places for boards along one run, in the order of travel.

    An edge is the route between two of them.
    """

    along: Floats
    fixed: NDArray[np.bool_]  # a route starts there already
    least: Floats  # the shortest route from each place
    free: Floats  # the shortest that needs no remedy
    posts: Sequence[tuple[float, float]]
    length: float
    block: float | None  # None if the run is not divided into blocks


def cheapest(graph: PlaceGraph, costs: Floats) -> list[int]:
    """The places of the cheapest chain. It holds every fixed one, and misses a post only if it has to."""
    count = len(graph.along)
    along = np.concatenate([[-1e-3], graph.along, [graph.length + 1e-3]])
    fixed = np.concatenate([[True], graph.fixed, [True]])
    own = np.concatenate([[0.0], np.where(graph.fixed, 0.0, costs + _BOARD), [0.0]])
    free = np.concatenate([[0.0], graph.free, [0.0]])
    # A board that stands already is given no remedy.
    least = np.where(fixed, free, np.concatenate([[0.0], graph.least, [0.0]]))
    best, before = np.full(count + 2, np.inf), np.zeros(count + 2, int)
    missed = np.zeros(count + 2)
    posts = sorted(graph.posts, key=lambda post: -post[1])
    best[0], first, start = 0.0, 0, 0  # the last fixed place, and the first from which an edge may still be best
    long = max(free.max(), least.max(), graph.block or 0.0)
    for nodes in _batches(along, least, fixed, np.isfinite(own), [end for _, end in posts]):
        node = int(nodes[0])
        while posts and posts[-1][1] < along[node]:
            missed[: np.searchsorted(along, posts.pop()[0])] += _MISSED_POST
        reach = slice(start, node)
        lengths = along[nodes, None] - along[reach]  # a row for each place of the batch
        edges = np.zeros(lengths.shape)
        if graph.block:
            excess = lengths / graph.block - 1
            if node > count:  # the ends of a run cut a block off, so it is only ever too long
                excess = excess.clip(0)
            elif start == 0:
                excess[:, 0] = excess[:, 0].clip(0)
            edges = excess**2
        if node <= count:
            short = np.where(lengths < free[reach], SHORT_ROUTE * (2 - lengths / free[reach].clip(1)), 0.0)
            spaced = np.where(lengths < least[reach], np.inf, short)
            if fixed[node] and start == first:
                spaced[:, 0] = 0.0
            edges += spaced
        totals = best[reach] + edges + missed[reach]
        best[nodes], before[nodes] = totals.min(axis=1) + own[nodes], start + totals.argmin(axis=1)
        if fixed[node]:
            first = start = node
        elif far := np.count_nonzero(lengths[-1] >= long):
            # The longer an edge is, the faster its cost grows. So a long one that has lost to a shorter never wins.
            start += int(totals[-1, :far].argmin())
    chain, node = [], int(before[-1])
    while node:
        chain.append(node - 1)
        node = int(before[node])
    return chain[::-1]


def _batches(
    along: Floats, least: Floats, fixed: NDArray[np.bool_], usable: NDArray[np.bool_], post_ends: Sequence[float]
) -> Iterator[NDArray[np.intp]]:
    """Yield the usable places after the first, in groups whose edges can be worked out at once.

    Those of a group are too close to follow one another, and have the same posts behind them. A fixed place is alone.
    """
    bars = np.sort([*post_ends, np.inf])
    first_apart = np.searchsorted(along, np.minimum.accumulate((along + least)[::-1])[::-1] - 1e-6)
    past_post = np.searchsorted(along, bars[np.searchsorted(bars, along)], side="right")
    next_fixed = np.flatnonzero(fixed)[np.cumsum(fixed) - fixed]
    ends, node = np.minimum.reduce([first_apart, past_post, next_fixed]), 1
    while node < len(along):
        end = min(max(int(ends[node]), node + 1), node + _BATCH)
        if len(nodes := node + np.flatnonzero(usable[node:end])):
            yield nodes
        node = end


def lazily_cheapest(graph: PlaceGraph, known: Floats, further: Callable[[int], tuple[float, bool]]) -> list[int]:
    """Return the cheapest chain, where each place has a `further` cost that is slow to work out and never negative.

    Each call for a place returns the least that its cost can be, and whether that is the cost itself. A chain whose
    costs are all known is the true optimum, since asking could only raise the others.
    """
    extra, asked, settled = np.zeros(len(known)), graph.fixed.copy(), graph.fixed.copy()

    def rises(index: int) -> bool:
        before = extra[index]
        while not settled[index] and extra[index] == before:
            progress.checkpoint()
            asked[index], (extra[index], settled[index]) = True, further(index)
        return bool(extra[index] > before)

    def is_cheaper(index: int, than: float) -> bool:
        if not asked[index]:
            rises(index)
        return bool(extra[index] < than)

    def find_edges(index: int, solved: int) -> None:
        """Ask about the neighbours of a place that has become dearer, up to a better one on each side."""
        is_fault = extra[index] >= SHORT_ROUTE or not settled[index]
        reach = max(solved, _FAULT_REACH) if is_fault else solved
        for others in range(index - 1, -1, -1)[:reach], range(index + 1, len(known))[:reach]:
            for other in others:
                if not is_fault and known[other] >= known[index] + extra[index]:
                    break
                if is_cheaper(other, min(extra[index], SHORT_ROUTE)):
                    break

    solved = 0
    while True:
        chain = cheapest(graph, known + extra)
        dearer = [index for index in chain if rises(index)]
        if not dearer:
            return chain
        # Costs come in stretches. The more often a run has been solved, the further their edges are sought first.
        for index in dearer:
            find_edges(index, solved)
        solved += 1
