"""Adds the equipment that a project lacks, stage by stage, until nothing that is still lacking has a place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from lineside.design.equipping.areas import half_drawn
from lineside.design.equipping.batch import Batch, Refusals
from lineside.design.equipping.refused_stretches import RefusedPlaces
from lineside.design.equipping.scope import EquipScope, Within
from lineside.design.equipping.watched_rules import WatchedRules
from lineside.design.legal_window.truncated_views import TrialViewCache
from lineside.design.object_names import renumbered
from lineside.garbage_collector import full_passes_paused
from lineside.language import tr
from lineside.model.findings import Finding, Need, Stage, Status, Topic
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.rules.book import rule_order
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.query_cache import QueryCache
from lineside.rules.engine.report import Report

_ORDERS = 4
_ROUNDS = 400  # far more than any line takes: a guard against a book whose needs never end


@dataclass(frozen=True)
class UnmetNeed:
    """A need for equipment for which no place was found, with the reason."""

    finding: Finding  # that still fails, or waits for areas
    need: Need
    reason: str
    rules: tuple[str, ...] = ()  # those that forbid its places


@dataclass(frozen=True)
class EquipResult:
    """The equipped project, with what was added, shared and left unmet."""

    project: Project
    added: tuple[TrackObject, ...]
    unmet: tuple[UnmetNeed, ...]
    changed: tuple[TrackObject, ...]  # those that were there, and are now shared
    report: Report  # on `project`


@full_passes_paused()
def equip(
    project: Project,
    within: Within = None,
    report: Report | None = None,
    proposed: Sequence[TrackObject] = (),
    network: Network | None = None,
) -> EquipResult:
    """Add what the rule book needs, for some objects or stretches or else everywhere. A report on it saves a check.

    Boards that were just `proposed` are numbered together with what is added. Pass the `network` if it is at hand.
    """
    checker = Checker.resuming(report) if report else Checker()
    checker.set_project(project, network)
    checker.run_pending(_going_on)
    before, scope = checker.report(), EquipScope(project, within)
    start = _for_trials(before)
    report, refused = _add_all(start, scope)
    undrawn: dict[str, Finding] = {}
    while more := half_drawn(project, report):
        undrawn |= more
        scope.left_out.update(more)
        report, refused = _add_all(start, scope)
    new = [item.id for item in report.project.objects if item.id >= project.objects.next_id]
    new += [item.id for item in proposed] if new else []
    checker = Checker.resuming(before)
    checker.set_project(renumbered(report.project, report.network, new), report.network)
    checker.run_pending(_going_on)
    report = checker.report()
    changes = report.project.objects.changes_since(project.objects)
    return EquipResult(
        report.project,
        tuple(now for was, now in changes if now and not was),
        (*_unmet(report, scope, refused), *_undrawn(report, undrawn)),
        tuple(now for was, now in changes if now and was),
        report,
    )


def _for_trials(report: Report) -> Report:
    """Return a report from which a checker goes on with views that end where the rules' marks do."""
    project, whole = report.project, report.snapshot
    views, queries = TrialViewCache(project, whole.scene), QueryCache(project, whole.network)
    return replace(report, snapshot=replace(whole, view_cache=views, query_cache=queries))


def _add_all(report: Report, scope: EquipScope) -> tuple[Report, Refusals]:
    """Return the report on the project with all that has a place, and the needs that have none."""
    checker = Checker.resuming(report)
    # One new board often hides another, and a batch of them is slow to make again.
    watched = WatchedRules(rule.id for rule in report.book.rules.values() if rule.topic is Topic.VISIBILITY)
    refused: Refusals = {}
    places = RefusedPlaces()
    settled, reached = report.project, Stage.AT_BOARD
    for _ in range(_ROUNDS):
        scope.follow(report.project)
        wanted = [(job, need) for job, need, _ in _lacking(report, scope) if (job, need) not in refused]
        if not wanted:
            if not refused or report.project is settled:
                break
            # What came later may have made a place, and a second run must find nothing more to do.
            refused, places, settled = {}, RefusedPlaces(), report.project
            continue
        stage = min(need.stage for _, need in wanted)
        checkpoint(reached := max(reached, stage), len(Stage))
        jobs = list(dict.fromkeys(job for job, need in wanted if need.stage is stage))
        batch = _best_batch(
            partial(Batch, checker, report.project, report.network, scope, watched, places), jobs, stage, refused
        )
        if stage in (Stage.STOPPING, Stage.FILLING):
            batch.thin_out([item for item in batch.project.objects if item.id >= report.project.objects.next_id], stage)
        objections = batch.objections()
        if watched.add(objections):
            continue  # the batch is made again, and each candidate now faces those rules too
        if objections:
            refused.update({each: objections for each in wanted if each[1].stage is stage})
        else:
            checker, report = batch.checker, batch.checker.report()
            refused.update(batch.refusals)
    return report, refused


def _undrawn(report: Report, undrawn: dict[str, Finding]) -> Iterator[UnmetNeed]:
    """Yield the reason why no area of a kind was drawn."""
    for kind, failure in undrawn.items():
        reason = tr(
            "{kind}: none is drawn, as a person must divide them at {name}: {message} ({rule})",
            kind=tr(KINDS[kind].plural),
            name=failure.object,
            message=failure.message,
            rule=failure.rule,
        )
        asking = ((found, need) for found in report.findings for need in found.needs if need.kind == kind)
        if first := next(asking, None):
            yield UnmetNeed(*first, reason, (failure.rule,))


def _best_batch(begin: Callable[[], Batch], jobs: list[Job], stage: Stage, refused: Refusals) -> Batch:
    """Return the batch with the fewest failing jobs, of a few orders.

    Where earlier objects took the only places of later ones, the later get to choose first.
    """
    batches: list[Batch] = []
    first: list[Job] = []
    for _ in range(_ORDERS):
        batch = begin()
        for job in first:
            batch.meet(job, stage, refused)
        if first and len(batch.failing) == len(first):
            break  # they have no place even when they choose first
        for job in jobs[len(first) :]:
            batch.meet(job, stage, refused)
        batches.append(batch)
        first = batch.failing
        order = list(dict.fromkeys([*first, *jobs]))
        if order == jobs or not batch.has_added:
            break
        jobs = order
    return min(batches, key=lambda each: len(each.failing))


def _going_on(_done: int, _total: int) -> bool:
    checkpoint()
    return True


def _lacking(report: Report, scope: EquipScope) -> list[tuple[Job, Need, Finding]]:
    findings = [found for each in report.by_object.values() for found in each if found.needs]
    findings.sort(key=lambda found: _along(report.subject(found.object_id), found))
    return [
        ((found.object_id, found.rule), need, found)
        for found in findings
        for need in scope.needs(report.subject(found.object_id), found)
    ]


def _along(subject: TrackObject, found: Finding) -> tuple[object, ...]:
    return found.status.rank, subject.position.track, subject.position.distance, subject.id, rule_order(found.rule)


def _unmet(report: Report, scope: EquipScope, refused: Refusals) -> tuple[UnmetNeed, ...]:
    unmet: dict[tuple[int, Need], UnmetNeed] = {}
    for job, need, found in _lacking(report, scope):
        if found.status is not Status.FAIL or report.is_outside(found):
            continue
        broken, kind = refused.get((job, need), []), tr(KINDS[need.kind].label)
        rules = tuple(sorted({finding.rule for finding in broken}, key=rule_order))
        if broken:
            reason = tr(
                "{kind}: every place tried breaks a rule ({rules}). At the best place, {name}: {message}",
                kind=kind,
                rules=", ".join(rules),
                name=broken[0].object,
                message=broken[0].message,
            )
        elif not scope.works.holds(need.nominal):
            reason = tr("{kind}: its place lies outside the limit of works. Widen the limit.", kind=kind)
        else:
            reason = tr("{kind}: none of the places tried would cure it.", kind=kind)
        unmet.setdefault((found.object_id, need), UnmetNeed(found, need, reason, rules))
    return tuple(unmet.values())
