"""Turns a bundle's true offsets into the lanes and diagonals of a line diagram.

A through run holds one lane, except where it crosses a more important run or leads into
another at points. A run too short to hold a lane between two others is a crossover.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.network.joins import Link
from lineside.reports.diagram.axis import AxisCourse, stations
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
    """The run that an end lies on."""

    run: "_Run"
    x: float
    gap: float = 0.0


@dataclass(eq=False)
class _LaneSection:
    """A part of a run that keeps to one lane."""

    run: "_Run"
    start: float
    end: float
    lane: int = 0


@dataclass(eq=False)
class _Run:
    """A through run: its true offsets, the runs that it joins, and in the end its shape in the diagram."""

    x: Floats
    offset: Floats
    anchors: dict[int, _Anchor] = field(default_factory=dict)  # by end: -1 at low x, 1 at high x
    branches: list[tuple[float, "_Run", int]] = field(default_factory=list)  # the toe, the run, its end
    sections: list[_LaneSection] = field(default_factory=list)
    knots: list[tuple[float, float]] = field(default_factory=list)

    def end(self, which: int) -> float:
        return float(self.x[0 if which < 0 else -1])

    def left_of(self, other: "_Run", x: Floats) -> Floats:
        return np.interp(x, self.x, self.offset) - np.interp(x, other.x, other.offset)

    def y(self, x: float) -> float:
        return float(np.interp(x, *np.transpose(self.knots))) if self.knots else 0.0


def lane_knots(courses: list[list[AxisCourse]], links: Iterable[Link]) -> list[Floats]:
    """Return each through run's shape as rows of x and y, straight between them. The most important run comes first."""
    runs = [_make_run(chain) for chain in courses]
    spans = np.array([(run.end(-1), run.end(1)) for run in runs])
    neighbours = [[runs[other] for other in _overlapping(spans, number)] for number in range(len(runs))]
    _anchor_joined_ends(courses, runs, links)
    senior: set[_Run] = set()
    for run, others in zip(runs, neighbours, strict=True):
        seniors = [other for other in others if other in senior]
        _anchor_unjoined_ends(run, seniors)
        run.sections = list(_lane_sections(run, seniors))
        senior.add(run)
    _assign_lanes([section for run in runs for section in run.sections])
    for _ in range(4):  # an end may lie on a run that is shaped later, or on one that lies on this one
        for run in runs:
            run.knots = _shape(run)
    return [np.array(run.knots) for run in runs]


def _make_run(courses: list[AxisCourse]) -> _Run:
    x, offset = np.concatenate([course.x for course in courses]), np.concatenate([course.offset for course in courses])
    return _Run(np.maximum.accumulate(x), offset)


def _overlapping(spans: Floats, number: int) -> list[int]:
    near = (spans[:, 0] < spans[number, 1] + _ELBOW_ROOM) & (spans[:, 1] > spans[number, 0] - _ELBOW_ROOM)
    return [other for other in np.flatnonzero(near).tolist() if other != number]


def _anchor_joined_ends(courses: list[list[AxisCourse]], runs: list[_Run], links: Iterable[Link]) -> None:
    places = {course.track.name: (course, number) for number, chain in enumerate(courses) for course in chain}
    for link in sorted(links, key=lambda link: places[link.target.track][1]):
        (source, own), (target, other) = places[link.source.track], places[link.target.track]
        x, toe = source.x_at(link.source.distance), target.x_at(link.target.distance)
        which = source.sense * link.leaving.sign
        run, host = runs[own], runs[other]
        if own == other or abs(x - run.end(which)) > 0.5 or abs(x - toe) > _RAMP:
            continue
        if own < other and abs(toe - host.end(-which)) < 0.5:
            continue  # end to end, so the lesser one bends
        if which not in run.anchors:
            run.anchors[which] = _Anchor(host, toe)
            host.branches.append((toe, run, which))


def _anchor_unjoined_ends(run: _Run, seniors: list[_Run]) -> None:
    """A crossover that the survey leaves unjoined is still drawn as one, but with a gap that shows it."""
    for which in {-1, 1} - run.anchors.keys():
        x = run.end(which)
        for other in seniors:
            here, middle = run.left_of(other, np.array([x, run.x.mean()]))
            if other.end(-1) < x < other.end(1) and abs(here) < _TOUCHING < abs(middle):
                run.anchors.setdefault(which, _Anchor(other, x, float(np.sign(middle)) * _UNJOINED))


def _lane_sections(run: _Run, seniors: list[_Run]) -> Iterator[_LaneSection]:
    cuts = [run.end(-1), *sorted(x for other in seniors for x in _crossings(run, other)), run.end(1)]
    hosts = [run.anchors[which].run if which in run.anchors else None for which in (-1, 1)]
    if len(cuts) == 2 and hosts[0] is hosts[1]:  # a passing loop, or a track on its own
        yield _LaneSection(run, cuts[0], cuts[1])
        return
    for start, end in pairwise(cuts):
        open_ended = (start == cuts[0] and hosts[0] is None) or (end == cuts[-1] and hosts[1] is None)
        if open_ended or not seniors or (end - start > _CROSSOVER and _runs_clear(run, seniors, start, end)):
            yield _LaneSection(run, start, end)


def _crossings(run: _Run, other: _Run) -> list[float]:
    x = run.x[np.searchsorted(run.x, other.end(-1)) : np.searchsorted(run.x, other.end(1), "right")]
    gap = run.left_of(other, x)
    x, gap = x[np.abs(gap) > _TOUCHING], gap[np.abs(gap) > _TOUCHING]
    return [float(x[index] + x[index + 1]) / 2 for index in np.flatnonzero(np.diff(gap > 0))]


def _runs_clear(run: _Run, others: list[_Run], start: float, end: float) -> bool:
    """Whether it settles beside another track, and does not merely lead across."""
    x = stations(start, end)
    clear, parallel = np.ones(len(x), bool), np.full(len(x), end - start > 4 * _CROSSOVER)
    for other in others:
        beside, gap = (x >= other.end(-1)) & (x <= other.end(1)), run.left_of(other, x)
        clear &= ~beside | (np.abs(gap) > _CLEAR)
        parallel |= beside & (np.abs(np.gradient(gap, x)) < _PARALLEL)
    return bool((clear & parallel).mean() > 0.25)


def _assign_lanes(sections: list[_LaneSection]) -> None:
    spans = np.array([(section.start, section.end) for section in sections])
    orders, partners = [], {}
    for number, section in enumerate(sections):
        hosts = [anchor.run for anchor in section.run.anchors.values()]
        nearest = np.inf
        for senior in (other for other in _overlapping(spans, number) if other < number):
            other = sections[senior]
            start, end = max(section.start, other.start), min(section.end, other.end)
            gap = float(section.run.left_of(other.run, stations(start, end)).mean())
            if (closeness := 0.0 if other.run in hosts else abs(gap)) < nearest:
                nearest, partners[number] = closeness, senior
            if other.run is not section.run and (end - start > 1 or abs(gap) > _TOUCHING):
                orders.append((start - end, (senior, number) if gap >= 0 else (number, senior)))
    lanes = lane_numbers(len(sections), [pair for _, pair in sorted(orders)], partners)
    for section, lane in zip(sections, lanes, strict=True):
        section.lane = lane


def _shape(run: _Run) -> list[tuple[float, float]]:
    ends = {which: anchor.run.y(anchor.x) + anchor.gap for which, anchor in run.anchors.items()}
    if not run.sections:
        return _diagonal(run, ends[-1], ends[1])
    knots = [(run.end(-1), ends[-1])] if -1 in ends else []
    for section in run.sections:
        knots += [*_ramp(section, -1, ends.get(-1)), *_ramp(section, 1, ends.get(1))[::-1]]
    return knots + ([(run.end(1), ends[1])] if 1 in ends else [])


def _diagonal(run: _Run, first: float, last: float) -> list[tuple[float, float]]:
    """Return a crossover's knots, meeting each branch's lane at its toe where that keeps it a diagonal."""
    knots = [(run.end(-1), first)]
    for toe, branch, end in sorted(run.branches, key=lambda branch: branch[0]):
        if branch.sections and knots[-1][0] + 1 < toe < run.end(1) - 1:
            lane = branch.sections[0 if end < 0 else -1].lane
            if min(knots[-1][1], last) < lane < max(knots[-1][1], last):
                knots.append((toe, lane))
    return [*knots, (run.end(1), last)]


def _ramp(section: _LaneSection, which: int, level: float | None) -> list[tuple[float, float]]:
    """The knots from one end of a lane section inwards, to where it is in its lane."""
    run, edge = section.run, section.start if which < 0 else section.end
    room = (section.end - section.start) * 0.45
    if edge != run.end(which):
        return [(edge - which * min(_RAMP / 2, room), section.lane)]
    if level is None:
        return [(edge, section.lane)]
    knots: list[tuple[float, float]] = []
    done = 0.0
    for toe, branch, end in sorted(run.branches, key=lambda branch: abs(branch[0] - edge)):
        along = abs(toe - edge)
        if along < done + 1 or along > min(done + _LADDER, room):
            continue
        lane = branch.sections[0 if end < 0 else -1].lane if branch.sections else section.lane
        if end == which and min(level, section.lane) < lane < max(level, section.lane):
            knots.append((toe, lane))  # a ladder: the branch goes straight on where the diagonal meets its lane
            done, level = along, lane
        else:
            room = along  # the next points stand in the lane, where their branch cannot lie on the diagonal
    return [*knots, (edge - which * min(done + _RAMP, room), section.lane)]
