"""Judges each measured object against its tolerance, and checks all rules again where the objects stand."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Literal, NamedTuple

import numpy as np

from lineside import progress
from lineside.design.as_built.accuracy import InexactObject, allowing_for_accuracy
from lineside.design.as_built.deviation import Deviation, at_measured_place, deviation
from lineside.design.as_built.point_matches import RADIUS, PointMatch, is_installed, match_points
from lineside.errors import InputError
from lineside.geometry.line_index import LineIndex
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Status, Verdict
from lineside.model.kinds import Extent, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.site_records import accuracy_text
from lineside.model.survey.measured_point import MeasuredPoint
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.hooks.design_aids import Tolerance
from lineside.rules.limits import at_most

_ASTRAY = 2.0  # across the track; so far off, it may belong to another track or stand on the other side
_ROUGH = 0.5  # a point that is less accurate does not place an object for which the book gives no tolerance


@dataclass(frozen=True)
class AsBuiltRow:
    """One row of the as-built check: a designed object, a measured point, or the two matched."""

    match: Literal["name", "nearness", "missing", "extra"]
    status: Status
    message: str
    position: Position  # the designed one; of an extra point, the nearest
    item: TrackObject | None = None
    point: MeasuredPoint | None = None
    built: TrackObject | None = None  # the object at its measured position
    along: float | None = None
    across: float | None = None
    rule: str = ""
    tolerance: Tolerance | None = None
    ambiguous: bool = False

    @property
    def is_rough(self) -> bool:
        """Whether its point is too inaccurate ever to show that the object is within its tolerance."""
        accuracy = self.point.accuracy if self.point else None
        return accuracy is not None and not at_most(accuracy, self.tolerance.along if self.tolerance else _ROUGH)


class StatusChange(NamedTuple):
    """A finding whose status is not the design's. None where the rule gave no such finding."""

    designed: Finding | None
    built: Finding | None

    @property
    def finding(self) -> Finding:
        found = self.built or self.designed
        assert found
        return found


@dataclass(frozen=True)
class AsBuilt:
    """The result of an as-built check: its rows, and the reports on the design and on what was built."""

    rows: tuple[AsBuiltRow, ...]  # worst first
    design: Report
    built: Report
    doubted: frozenset[int] = frozenset()  # the objects whose errors leave open a rule that passes at their points

    @cached_property
    def counts(self) -> Counter[Status]:
        return Counter(row.status for row in self.rows)

    @property
    def verdict(self) -> Verdict:
        return Verdict.of([*self.counts, *+self.built.counts])

    @cached_property
    def not_taken(self) -> set[int]:
        """The objects whose points are too rough to be taken into the project, where a place counts as exact.

        One that leaves a rule open is taken all the same if it certainly breaks another, so that this is not lost.
        """
        failures = [change.built for change in self.changes if change.built and change.built.status is Status.FAIL]
        failing = {identity for found in failures for identity in (found.object_id, found.cause_id)}
        rough = {row.built.id for row in self.rows if row.built and row.is_rough}
        return rough | {identity for identity in self.doubted if identity not in failing}

    @cached_property
    def taken(self) -> Project:
        """The design with its objects at their measured positions, but for those that are `not_taken`."""
        built = (row.built for row in self.rows if row.built and row.built.id not in self.not_taken)
        return edits.put(self.design.project, *built)

    @cached_property
    def changes(self) -> list[StatusChange]:
        sides: dict[tuple[int, str], tuple[list[Finding], list[Finding]]] = defaultdict(lambda: ([], []))
        for side, report in enumerate((self.design, self.built)):
            for finding in report.every_finding:
                sides[finding.object_id, finding.rule][side].append(finding)
        changes = [change for was, now in sides.values() for change in _differing(was, now)]
        return sorted(changes, key=lambda change: change.built.status.rank if change.built else len(Status))


def recorded_points(project: Project) -> list[MeasuredPoint]:
    """Return the as-built points that are recorded in a project: the last of each object."""
    if not project.as_built_points:
        raise InputError(tr("no as-built point is recorded in the project. Give a file of measured points."))
    return [
        MeasuredPoint(
            item.name if (item := project.objects.get(identity)) else point.name,
            tr("recorded on site"),
            xy=point.xy,
            z=point.z,
            accuracy=point.accuracy,
            time=point.time,
            object_id=identity,
        )
        for identity, point in {point.object_id: point for point in project.as_built_points}.items()
    ]


def as_built(
    project: Project, points: Sequence[MeasuredPoint], radius: float = RADIUS, known: Report | None = None
) -> AsBuilt:
    """Return the check of measured points against a design.

    `known` is an earlier report, which spares checking what has not changed.
    """
    if not (math.isfinite(radius) and 0 <= radius <= 100):
        raise InputError(tr("the radius must be from 0 to 100 m. Give one such as 3."))
    checker = Checker.resuming(known) if known else Checker()
    with progress.subtask(0.0, 0.4):
        design = checker.check(project)
    with progress.subtask(0.4, 0.5):
        matches = match_points(project, points, radius)
    rows = [_judged(design, pair, points[pair.point]) for pair in matches]
    with progress.subtask(0.5, 0.7):
        built = checker.check(edits.put(project, *(row.built for row in rows if row.built)))
    inexact = [
        InexactObject(row.item, Deviation(row.along, row.across), row.point.accuracy, row.is_rough)
        for row in rows
        if row.item and row.point and row.point.accuracy and not row.point.is_design and row.along is not None
    ]
    with progress.subtask(0.7, 1.0):
        built, doubted = allowing_for_accuracy(checker, design, built, inexact)
    rows = [_with_own_rule(row, built) for row in rows]
    seen, used = {pair.item.id for pair in matches}, {pair.point for pair in matches}
    unmeasured = tr("It was not measured, or is not installed. The rules take it at its designed position.")
    rows += [
        AsBuiltRow("missing", Status.NOT_CHECKED, unmeasured, item.position, item)
        for item in project.objects.remaining
        if item.id not in seen and is_installed(item)
    ]
    rows += _extras(project, [point for index, point in enumerate(points) if index not in used])
    rows.sort(key=lambda row: (row.status.rank, row.position.track, row.position.distance))
    return AsBuilt(tuple(rows), design, built, frozenset(doubted))


def _judged(design: Report, pair: PointMatch, point: MeasuredPoint) -> AsBuiltRow:
    item = pair.item
    row = AsBuiltRow("name" if pair.by_name else "nearness", Status.NOT_CHECKED, "", item.position, item, point)
    if isinstance(item, Extent):
        return replace(row, message=tr("It has a length, so one point does not place it."))
    found = deviation(design.project, item, point)
    rule, tolerance = design.book.tolerance_for(item) or ("", None)
    said, error = [], point.accuracy or 0.0
    if point.is_design:
        said.append((Status.NOT_CHECKED, tr("It has the designed coordinates, so it seems not to have been measured.")))
    elif tolerance is None:
        said.append((Status.NOT_CHECKED, tr("The rule book gives no tolerance for it.")))
    else:
        off = at_most(abs(found.along), tolerance.along)
        message = tr("{measured} m off along the track; {required} m at most.", **off.words)
        said.append((_status(found.along, error, tolerance.along), message))
        if tolerance.across is not None and found.across is None:
            said.append((Status.PASS, tr("It is taken to be at its designed offset, which was not measured.")))
        elif tolerance.across is not None and found.across is not None:
            words = at_most(abs(found.across), tolerance.across).words
            if (status := _status(found.across, error, tolerance.across)) is not Status.PASS:
                said.append((status, tr("{measured} m off across the track; {required} m at most.", **words)))
        may_be_astray = found.across is not None and _status(found.across, error, _ASTRAY) is Status.NOT_CHECKED
        if may_be_astray or any(status is Status.NOT_CHECKED for status, _ in said):
            said.append((Status.NOT_CHECKED, tr("The point is not accurate enough for the tolerance.")))
    if math.isinf(error):
        said.append((Status.NOT_CHECKED, tr("Its accuracy is not given.")))
    elif point.accuracy is not None:
        said.append((Status.PASS, accuracy_text(point.accuracy, point.time)))
    if found.across is not None and _status(found.across, error, _ASTRAY) is Status.FAIL:
        message = tr("It stands {gap} m to one side. Check its track and side.", gap=figure(abs(found.across), 1))
        said.append((Status.REVIEW, message))
    if pair.rivals:
        message = tr("The match is ambiguous: see {others}. Give each point its name.", others=", ".join(pair.rivals))
        said.append((Status.REVIEW, message))
    if point.kind not in ("", item.kind.name):
        said.append((Status.REVIEW, tr("It was measured as another kind: {kind}.", kind=point.kind)))
    if found.disputed:
        said.append((Status.REVIEW, tr("Its coordinates and its mileage disagree. The coordinates are used.")))
    try:
        row = replace(row, built=at_measured_place(design.network, item, found))
    except InputError as cause:
        said.append((Status.REVIEW, tr("The rules take it at its designed position, since {cause}", cause=cause)))
    said.sort(key=lambda each: each[0].rank)
    return replace(
        row,
        status=said[0][0],
        message=" ".join(text for _, text in said),
        along=found.along,
        across=found.across,
        rule=rule,
        tolerance=tolerance,
        ambiguous=bool(pair.rivals),
    )


def _status(off: float, error: float, limit: float) -> Status:
    """Return a pass or a fail if a deviation is within or beyond a limit whatever the error, and else `not_checked`."""
    if at_most(abs(off) + error, limit):
        return Status.PASS
    return Status.NOT_CHECKED if at_most(max(abs(off) - error, 0.0), limit) else Status.FAIL


def _with_own_rule(row: AsBuiltRow, built: Report) -> AsBuiltRow:
    """Return a row, failed if the rule that gives its tolerance fails as built, and open if the point leaves it so.

    The design may have used up some of that tolerance, as a marker does that is off its nominal place.
    """
    for finding in built.of(row.item.id) if row.item else ():
        if finding.rule == row.rule and finding.status is Status.FAIL:
            return replace(row, status=Status.FAIL, message=f"{finding.message} {row.message}")
        is_open = finding.status is Status.NOT_CHECKED and finding.missing is Missing.FIELD
        if finding.rule == row.rule and is_open and row.status is Status.PASS and row.point and row.point.accuracy:
            row = replace(row, status=Status.NOT_CHECKED, message=f"{finding.message} {row.message}")
    return row


def _extras(project: Project, points: Sequence[MeasuredPoint]) -> Iterator[AsBuiltRow]:
    tracks = project.located_tracks
    index = LineIndex([track.line for track in tracks])
    for point in points:
        position = point.position
        if point.xy or position is None:
            numbers, distances, _ = index.nearest(np.array([point.xy]))
            position = Position(tracks[numbers[0]].name, float(distances[0]))
        message = tr("No object of the design is left to match it ({source}).", source=point.source)
        yield AsBuiltRow("extra", Status.REVIEW, message, position, point=point)


def _differing(was: list[Finding], now: list[Finding]) -> Iterator[StatusChange]:
    def key(finding: Finding) -> tuple[object, ...]:
        return finding.status, None if finding.status is Status.PASS else finding.cause

    gone = [finding for finding in was if key(finding) not in map(key, now)]
    new = [finding for finding in now if key(finding) not in map(key, was)]
    return (StatusChange(*pair) for pair in zip_longest(gone, new))
