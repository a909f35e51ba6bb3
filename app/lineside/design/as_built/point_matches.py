"""Pairs measured points with designed objects: by name, and then by nearness."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lineside.model.kinds import Extent, TrackObject
from lineside.model.project import Project
from lineside.model.survey.measured_point import MeasuredPoint, is_short_for, shortened_stem
from lineside.progress import checkpoint

RADIUS = 3.0  # more than the widest tolerance, and less than from one track to the next
DOUBT = 0.5  # another pairing whose gaps add up to no more than this much more is as likely
_NEVER = 1e10
_ON_PAPER = {"track_section", "border"}

Gaps = dict[tuple[int, int], float]  # by a point's index and an object's id


class PointMatch(NamedTuple):
    """A measured point, paired with the designed object that it is taken to be."""

    point: int  # its index
    item: TrackObject
    by_name: bool
    rivals: tuple[str, ...] = ()  # other objects that the point may be, and other points that the object may be


def is_installed(item: TrackObject) -> bool:
    """Whether it is a thing at one place, which a surveyor is expected to measure."""
    return not isinstance(item, Extent) and item.kind.name not in _ON_PAPER


def match_points(project: Project, points: Sequence[MeasuredPoint], radius: float = RADIUS) -> list[PointMatch]:
    """Return the pairs of points and objects.

    A point that bears an object's name is that object or nothing, whatever lies nearer.
    """
    alike: dict[str, list[TrackObject]] = defaultdict(list)
    for item in project.objects.remaining:
        alike[_plain(item.name)].append(item)
    gaps: Gaps = {}
    ends: list[PointMatch] = []  # an object with a length has a point at each end
    for index, point in enumerate(points):
        if point.object_id is not None:
            if (own := project.objects.get(point.object_id)) and own.remains:
                gaps[index, own.id] = _gap(project, point, own)
            continue
        named = project.objects.remaining.named(point.name) or alike.get(_plain(point.name), ())
        if not named and shortened_stem(point.name):
            fitting = [item for items in alike.values() for item in items if is_short_for(point.name, item.name)]
            named = fitting if len(fitting) == 1 else ()
        options = [item for item in named if item.kind.name == point.kind] or named
        if options and all(isinstance(item, Extent) for item in options):
            ends.append(PointMatch(index, min(options, key=partial(_gap, project, point)), by_name=True))
        else:
            gaps |= {(index, item.id): _gap(project, point, item) for item in options}
    matches = [*ends, *_paired(project, points, gaps, by_name=True)]
    taken, known = {pair.item.id for pair in matches}, {index for index, _ in gaps} | {end.point for end in ends}
    free = [item for item in project.objects.remaining if item.id not in taken and is_installed(item)]
    rest = [index for index in range(len(points)) if index not in known and points[index].object_id is None]
    return matches + list(_paired(project, points, _within(project, points, rest, free, radius), by_name=False))


def _plain(name: str) -> str:
    """Return a name as it is compared. Instruments change case, and take no spaces."""
    return "_".join(name.casefold().split())


def _centre(project: Project, item: MeasuredPoint | TrackObject) -> tuple[float, float]:
    assert item.position
    return project.tracks[item.position.track].line.point(item.position.distance)


def _gap(project: Project, point: MeasuredPoint, item: TrackObject) -> float:
    if point.xy:
        return math.dist(point.xy, project.place(item))
    return math.dist(_centre(project, point), _centre(project, item))


def _within(
    project: Project, points: Sequence[MeasuredPoint], rest: Sequence[int], free: Sequence[TrackObject], radius: float
) -> Gaps:
    from scipy.spatial import KDTree

    if not (rest and free):
        return {}
    places = KDTree([project.place(item) for item in free])
    centres = KDTree([_centre(project, item) for item in free])
    gaps = {}
    for index in rest:
        point = points[index]
        tree = places if point.xy else centres
        for item in (free[each] for each in tree.query_ball_point(point.xy or _centre(project, point), radius)):
            if point.kind in ("", item.kind.name) and (
                not shortened_stem(point.name) or is_short_for(point.name, item.name)
            ):
                gaps[index, item.id] = _gap(project, point, item)
    return gaps


def _paired(project: Project, points: Sequence[MeasuredPoint], gaps: Gaps, *, by_name: bool) -> Iterator[PointMatch]:
    """Yield as many pairs as can be made, with the least sum of gaps."""
    from scipy.optimize import linear_sum_assignment

    clusters = list(_clusters(gaps))
    for done, (indices, identities) in enumerate(clusters):
        checkpoint(done, len(clusters))
        cost = np.array([[gaps.get((index, identity), _NEVER) for identity in identities] for index in indices])
        rows, columns = linear_sum_assignment(cost)
        least = cost[rows, columns].sum()
        for row, column in zip(rows, columns, strict=True):
            if cost[row, column] >= _NEVER:
                continue
            without = cost.copy()
            without[row, column] = 2 * _NEVER
            second = linear_sum_assignment(without)
            rivals = []
            if without[second].sum() - least <= DOUBT:
                pairs = [pair for pair in zip(*second, strict=True) if without[pair] < _NEVER]
                rivals = [project.objects[identities[other]].name for same, other in pairs if same == row]
                rivals = rivals or [points[indices[other]].source for other, same in pairs if same == column]
            elif by_name and len(indices) > len(identities):  # measured twice: the better one must not hide the worse
                rivals = [points[index].source for other, index in enumerate(indices) if other not in rows]
            yield PointMatch(indices[row], project.objects[identities[column]], by_name, tuple(rivals))


def _clusters(gaps: Gaps) -> Iterator[tuple[list[int], list[int]]]:
    """The points and the objects that compete for each other."""
    objects_of: dict[int, set[int]] = defaultdict(set)
    points_of: dict[int, set[int]] = defaultdict(set)
    for index, identity in gaps:
        objects_of[index].add(identity)
        points_of[identity].add(index)
    while objects_of:
        waiting, indices, identities = [next(iter(objects_of))], set(), set()
        while waiting:
            indices.add(index := waiting.pop())
            for identity in objects_of.pop(index, ()):
                identities.add(identity)
                waiting += points_of.pop(identity, ())
        yield sorted(indices), sorted(identities)
