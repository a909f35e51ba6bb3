"""Turns a bundle's true offsets into the lanes and diagonals of a line diagram.

A strand is a through run. It holds one lane, except where it crosses a more important strand or leads into
another at points. A strand too short to hold a lane between two others is a crossover.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.network.joins import Link
from lineside.reports.diagram.axis import Course, stations
from lineside.reports.diagram.lane_order import lane_numbers

_TOUCHING = 1.0  # metres between centre lines
_CLEAR = 3.2  # from here on, two tracks are side by side
_CROSSOVER = 200.0  # the longest that is drawn as one diagonal, unless it never settles beside a neighbour
_PARALLEL = 0.01  # metres sideways for each metre along
_RAMP = 60.0  # metres of x in which a track changes lane
_LADDER = 200.0
_ELBOW_ROOM = 15.0  # between two tracks in one lane that do not join
_UNJOINED = 0.3  # lanes left open where an end lies on a track without joining it


class _Anchor(NamedTuple):
    """The strand that an end lies on."""

    strand: "_Strand"
    x: float
    gap: float = 0.0


@dataclass(eq=False)
class _Hold:
    """A part of a strand that keeps to one lane."""

    strand: "_Strand"
    start: float
    end: float
    lane: int = 0


@dataclass(eq=False)
class _Strand:
    x: Floats
    offset: Floats
    anchors: dict[int, _Anchor] = field(default_factory=dict)  # by end: -1 at low x, 1 at high x
    branches: list[tuple[float, "_Strand", int]] = field(default_factory=list)  # the toe, the strand, its end
    holds: list[_Hold] = field(default_factory=list)
    knots: list[tuple[float, float]] = field(default_factory=list)

    def end(self, which: int) -> float:
        return float(self.x[0 if which < 0 else -1])

    def left_of(self, other: "_Strand", x: Floats) -> Floats:
        return np.interp(x, self.x, self.offset) - np.interp(x, other.x, other.offset)

    def y(self, x: float) -> float:
        return float(np.interp(x, *np.transpose(self.knots))) if self.knots else 0.0


def lane_knots(runs: list[list[Course]], links: Iterable[Link]) -> list[Floats]:
    """For each run, most important first: rows of x and y, straight between them."""
    strands = [_strand(run) for run in runs]
    spans = np.array([(strand.end(-1), strand.end(1)) for strand in strands])
    neighbours = [[strands[other] for other in _overlapping(spans, number)] for number in range(len(strands))]
    _join(runs, strands, links)
    senior: set[_Strand] = set()
    for strand, others in zip(strands, neighbours, strict=True):
        seniors = [other for other in others if other in senior]
        _touch(strand, seniors)
        strand.holds = list(_holds(strand, seniors))
        senior.add(strand)
    _number([hold for strand in strands for hold in strand.holds])
    for _ in range(4):  # an end may lie on a strand that is shaped later, or on one that lies on this one
        for strand in strands:
            strand.knots = _shape(strand)
    return [np.array(strand.knots) for strand in strands]


def _strand(run: list[Course]) -> _Strand:
    x, offset = np.concatenate([course.x for course in run]), np.concatenate([course.offset for course in run])
    return _Strand(np.maximum.accumulate(x), offset)


def _overlapping(spans: Floats, number: int) -> list[int]:
    near = (spans[:, 0] < spans[number, 1] + _ELBOW_ROOM) & (spans[:, 1] > spans[number, 0] - _ELBOW_ROOM)
    return [other for other in np.flatnonzero(near).tolist() if other != number]


def _join(runs: list[list[Course]], strands: list[_Strand], links: Iterable[Link]) -> None:
    places = {course.track.name: (course, number) for number, run in enumerate(runs) for course in run}
    for link in sorted(links, key=lambda link: places[link.target.track][1]):
        (source, own), (target, other) = places[link.source.track], places[link.target.track]
        x, toe = source.x_at(link.source.distance), target.x_at(link.target.distance)
        which = source.sense * link.leaving.sign
        strand, host = strands[own], strands[other]
        if own == other or abs(x - strand.end(which)) > 0.5 or abs(x - toe) > _RAMP:
            continue
        if own < other and abs(toe - host.end(-which)) < 0.5:
            continue  # end to end, so the lesser one bends
        if which not in strand.anchors:
            strand.anchors[which] = _Anchor(host, toe)
            host.branches.append((toe, strand, which))


def _touch(strand: _Strand, seniors: list[_Strand]) -> None:
    """A crossover that the survey leaves unjoined is still drawn as one, but with a gap that shows it."""
    for which in {-1, 1} - strand.anchors.keys():
        x = strand.end(which)
        for other in seniors:
            here, middle = strand.left_of(other, np.array([x, strand.x.mean()]))
            if other.end(-1) < x < other.end(1) and abs(here) < _TOUCHING < abs(middle):
                strand.anchors.setdefault(which, _Anchor(other, x, float(np.sign(middle)) * _UNJOINED))


def _holds(strand: _Strand, seniors: list[_Strand]) -> Iterator[_Hold]:
    cuts = [strand.end(-1), *sorted(x for other in seniors for x in _crossings(strand, other)), strand.end(1)]
    hosts = [strand.anchors[which].strand if which in strand.anchors else None for which in (-1, 1)]
    if len(cuts) == 2 and hosts[0] is hosts[1]:  # a passing loop, or a track on its own
        yield _Hold(strand, cuts[0], cuts[1])
        return
    for start, end in pairwise(cuts):
        open_ended = (start == cuts[0] and hosts[0] is None) or (end == cuts[-1] and hosts[1] is None)
        if open_ended or not seniors or (end - start > _CROSSOVER and _runs_clear(strand, seniors, start, end)):
            yield _Hold(strand, start, end)


def _crossings(strand: _Strand, other: _Strand) -> list[float]:
    x = strand.x[np.searchsorted(strand.x, other.end(-1)) : np.searchsorted(strand.x, other.end(1), "right")]
    gap = strand.left_of(other, x)
    x, gap = x[np.abs(gap) > _TOUCHING], gap[np.abs(gap) > _TOUCHING]
    return [float(x[index] + x[index + 1]) / 2 for index in np.flatnonzero(np.diff(gap > 0))]


def _runs_clear(strand: _Strand, others: list[_Strand], start: float, end: float) -> bool:
    """Whether it settles beside another track, and does not merely lead across."""
    x = stations(start, end)
    clear, parallel = np.ones(len(x), bool), np.full(len(x), end - start > 4 * _CROSSOVER)
    for other in others:
        beside, gap = (x >= other.end(-1)) & (x <= other.end(1)), strand.left_of(other, x)
        clear &= ~beside | (np.abs(gap) > _CLEAR)
        parallel |= beside & (np.abs(np.gradient(gap, x)) < _PARALLEL)
    return bool((clear & parallel).mean() > 0.25)


def _number(holds: list[_Hold]) -> None:
    spans = np.array([(hold.start, hold.end) for hold in holds])
    orders, partners = [], {}
    for number, hold in enumerate(holds):
        hosts = [anchor.strand for anchor in hold.strand.anchors.values()]
        nearest = np.inf
        for senior in (other for other in _overlapping(spans, number) if other < number):
            other = holds[senior]
            start, end = max(hold.start, other.start), min(hold.end, other.end)
            gap = float(hold.strand.left_of(other.strand, stations(start, end)).mean())
            if (closeness := 0.0 if other.strand in hosts else abs(gap)) < nearest:
                nearest, partners[number] = closeness, senior
            if other.strand is not hold.strand and (end - start > 1 or abs(gap) > _TOUCHING):
                orders.append((start - end, (senior, number) if gap >= 0 else (number, senior)))
    lanes = lane_numbers(len(holds), [pair for _, pair in sorted(orders)], partners)
    for hold, lane in zip(holds, lanes, strict=True):
        hold.lane = lane


def _shape(strand: _Strand) -> list[tuple[float, float]]:
    ends = {which: anchor.strand.y(anchor.x) + anchor.gap for which, anchor in strand.anchors.items()}
    if not strand.holds:
        return _diagonal(strand, ends[-1], ends[1])
    knots = [(strand.end(-1), ends[-1])] if -1 in ends else []
    for hold in strand.holds:
        knots += [*_ramp(hold, -1, ends.get(-1)), *_ramp(hold, 1, ends.get(1))[::-1]]
    return knots + ([(strand.end(1), ends[1])] if 1 in ends else [])


def _diagonal(strand: _Strand, first: float, last: float) -> list[tuple[float, float]]:
    """From end to end, meeting the lane of each branch at its toe where that keeps it a diagonal."""
    knots = [(strand.end(-1), first)]
    for toe, branch, end in sorted(strand.branches, key=lambda branch: branch[0]):
        if branch.holds and knots[-1][0] + 1 < toe < strand.end(1) - 1:
            lane = branch.holds[0 if end < 0 else -1].lane
            if min(knots[-1][1], last) < lane < max(knots[-1][1], last):
                knots.append((toe, lane))
    return [*knots, (strand.end(1), last)]


def _ramp(hold: _Hold, which: int, level: float | None) -> list[tuple[float, float]]:
    """The knots from one end of a hold inwards, to where it is in its lane."""
    strand, edge = hold.strand, hold.start if which < 0 else hold.end
    room = (hold.end - hold.start) * 0.45
    if edge != strand.end(which):
        return [(edge - which * min(_RAMP / 2, room), hold.lane)]
    if level is None:
        return [(edge, hold.lane)]
    knots: list[tuple[float, float]] = []
    done = 0.0
    for toe, branch, end in sorted(strand.branches, key=lambda branch: abs(branch[0] - edge)):
        along = abs(toe - edge)
        if along < done + 1 or along > min(done + _LADDER, room):
            continue
        lane = branch.holds[0 if end < 0 else -1].lane if branch.holds else hold.lane
        if end == which and min(level, hold.lane) < lane < max(level, hold.lane):
            knots.append((toe, lane))  # a ladder: the branch goes straight on where the diagonal meets its lane
            done, level = along, lane
        else:
            room = along  # the next points stand in the lane, where their branch cannot lie on the diagonal
    return [*knots, (edge - which * min(done + _RAMP, room), hold.lane)]
