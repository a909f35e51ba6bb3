"""Withdraws the results that the inaccuracy of measured points leaves open.

Each object is tried at the extremes of its circle of error. A finding that changes there is `not_checked`, and so is a
pass whose margin the errors of several objects can use up together.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from lineside import progress
from lineside.design.as_built.deviation import Deviation, at_measured_place
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.network.network import Network
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.report import Report, worst_first
from lineside.rules.engine.trial import Trial
from lineside.rules.limits import at_most

_FURTHEST_TRIED = 25.0


class InexactObject(NamedTuple):
    """A designed object, with where a point that has an accuracy puts it."""

    item: TrackObject
    found: Deviation
    accuracy: float
    is_rough: bool  # the point is too rough to place it, so nothing that rests on its place passes


def allowing_for_accuracy(
    checker: Checker, design: Report, built: Report, objects: Sequence[InexactObject]
) -> tuple[Report, set[int]]:
    """Return the report `built`, which is the checker's last, without the results that may be otherwise.

    With it come the ids of the objects whose errors leave open what would pass at their measured places.
    """
    open_passes: set[Job] = set()
    open_fails: set[Job] = set()
    threats: dict[Job, Finding] = {}  # a problem that arises within a circle of error
    losses: dict[Job, float] = defaultdict(float)  # of margin, summed over the objects
    causes: dict[Job, dict[int, str]] = defaultdict(dict)
    doubted: set[int] = set()
    for done, each in enumerate(objects):
        progress.checkpoint(done, len(objects))
        lost: dict[Job, float] = defaultdict(float)
        changed: set[Job] = set()
        for moved in _extremes(built.network, each):
            trial = Trial(checker, edits.put(built.project, moved))
            for job in trial.jobs:
                before, after = trial.before(job), trial.findings(job)
                if (loss := _margin(before) - _margin(after)) > 0 and math.isfinite(loss):
                    lost[job] = max(lost[job], loss)
                caused = trial.caused_by(job)
                if problems := [found for found in caused if found.status in (Status.FAIL, Status.REVIEW)]:
                    threats.setdefault(job, problems[0])
                if caused or (each.is_rough and (job in lost or _rests_on(before, each.item))):
                    open_passes.add(job)
                    changed.add(job)
                if _fails(before) and not _fails(after):
                    open_fails.add(job)
                    changed.add(job)
        if each.is_rough:
            own = {(each.item.id, found.rule) for found in built.of(each.item.id) if found.topic is not Topic.NAMES}
            open_passes |= own
            changed |= own
        for job in changed | lost.keys():
            losses[job] += lost.get(job, 0.0)
            causes[job][each.item.id] = each.item.name

    def judged(found: Finding) -> Finding:
        job = found.object_id, found.rule
        if job not in causes or found.status in (Status.REVIEW, Status.NOT_CHECKED):
            return found
        if found.status is Status.FAIL:
            is_open = job in open_fails and not _fails(old for old in design.of(job[0]) if old.rule == job[1])
        else:
            is_open = job in open_passes or (found.margin is not None and not at_most(losses[job], found.margin))
            doubted.update(causes[job] if is_open else ())
        return _undecided(found, causes[job].values()) if is_open else found

    by_object, counts = built.by_object, built.all_counts.copy()
    judgements = {identity: list(map(judged, built.of(identity))) for identity in {job[0] for job in causes}}
    for job, threat in threats.items():  # a rule that is silent at the measured place has no pass to withdraw
        if not any(found.rule == threat.rule for found in built.of(job[0])):
            judgements[job[0]].append(_undecided(threat, causes[job].values()))
            doubted.update(causes[job])
    for identity, some in judgements.items():
        findings = worst_first(some)
        counts += Counter(found.status for found in findings)
        counts -= Counter(found.status for found in built.of(identity))
        by_object = by_object.insert(identity, findings)
    return (replace(built, by_object=by_object, all_counts=counts) if causes else built), doubted


def _extremes(network: Network, each: InexactObject) -> Iterator[TrackObject]:
    """Yield the object at the corners of the square round its circle of error, and there nearest to the design."""
    found, reach = each.found, min(each.accuracy, _FURTHEST_TRIED)
    across = found.across or 0.0
    sideways = reach if each.item.kind.field("offset") and found.across is not None else 0.0
    steps = list(product((-reach, reach), (-sideways, sideways)))
    steps.append((min(max(-found.along, -reach), reach), min(max(-across, -sideways), sideways)))
    for on, aside in dict.fromkeys(steps):
        with suppress(InputError):  # beyond the end of the track, where it cannot have been built
            yield at_measured_place(network, each.item, Deviation(found.along + on, across + aside))


def _margin(findings: Iterable[Finding]) -> float:
    passes = (found.margin for found in findings if found.status is Status.PASS and found.margin is not None)
    return min(passes, default=math.inf)


def _fails(findings: Iterable[Finding]) -> bool:
    return any(found.status is Status.FAIL for found in findings)


def _rests_on(findings: Iterable[Finding], item: TrackObject) -> bool:
    return any(found.cause_id == item.id and found.topic is not Topic.NAMES for found in findings)


def _undecided(found: Finding, names: Iterable[str]) -> Finding:
    message = tr(
        "The measurement of {names} is not accurate enough to decide this: {message}",
        names=", ".join(dict.fromkeys(names)),
        message=found.message,
    )
    return replace(found, status=Status.NOT_CHECKED, message=message, margin=None, missing=Missing.FIELD, needs=())
