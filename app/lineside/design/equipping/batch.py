"""Adds the objects that one stage of equipping needs, as a batch.

Each candidate is tried only on the rules most likely to object. The finished batch is checked against them all.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from lineside.design.equipping.candidates import candidates
from lineside.design.equipping.companions import has_room
from lineside.design.equipping.scope import EquipScope
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.trial import Trial

_FOR_BETTER = 12  # further candidates to try when one will do, but leaves something to review

Refusals = dict[tuple[Job, Need], list[Finding]]  # with what each candidate would have broken


class _Tried(NamedTuple):
    """A candidate that will do, with the checker and the project that hold it."""

    doubtful: bool  # it leaves something to review
    checker: Checker
    project: Project
    reached: frozenset[Job]


def new_problems(before: Iterable[Finding], after: Iterable[Finding], status: Status = Status.FAIL) -> list[Finding]:
    """Return a job's findings of a status, if there are more than before.

    Those that adding objects or renaming them would cure do not count. Nor do those that the project's first area
    only brings to light.
    """
    before = list(before)
    if any(each.missing is Missing.AREAS for each in before):
        return []
    was, now = (
        [each for each in found if each.status is status and not each.needs and each.topic is not Topic.NAMES]
        for found in (before, after)
    )
    if len(now) <= len(was):
        return []
    known = {finding.message for finding in was}
    return [finding for finding in now if finding.message not in known] or now


def _lacks(findings: Iterable[Finding], stage: Stage) -> bool:
    return any(need.stage is stage for found in findings for need in found.needs)


class Batch:
    """The objects added in one stage of equipping, on a copy of the project and its checker that can be thrown away."""

    def __init__(
        self, checker: Checker, project: Project, network: Network, scope: EquipScope, watched: Counter[str]
    ) -> None:
        self.checker, self.project = checker.fork(), project
        self.refusals: Refusals = {}
        self._start, self._network, self._scope = checker, network, scope
        self._watched = watched  # the rules that have objected, and how often
        self._reached: set[Job] = set()
        self._asked: set[str] = set()

    @property
    def has_added(self) -> bool:
        return bool(self._reached)

    @property
    def failing(self) -> list[Job]:
        """The jobs that were refused an object, and still fail for want of it."""
        jobs = dict.fromkeys(job for job, _ in self.refusals)
        return [
            job
            for job in jobs
            if any(finding.needs and finding.status is Status.FAIL for finding in self.checker.findings_for(job))
        ]

    def meet(self, job: Job, stage: Stage, refused: Refusals) -> None:
        """Add all that one job needs in a stage. What is added for one need may meet or change the others."""
        self._asked.add(job[1])
        for _ in range(len(self._needs(self.checker, job, stage))):
            untried = (
                need
                for need in self._needs(self.checker, job, stage)
                if (job, need) not in refused and (job, need) not in self.refusals
            )
            if (need := next(untried, None)) is None:
                return
            self._meet(job, need)

    def thin_out(self, fillers: Iterable[TrackObject], stage: Stage) -> None:
        """Remove those of `fillers` that are no longer needed.

        Where paths part or stops lie close, one that is added later can make an earlier one needless.
        """
        for item in fillers:
            trial = Trial(self.checker, edits.delete(self.project, [item.id]))
            jobs = sorted(trial.jobs, key=lambda job: job[1] not in self._asked)
            if all(
                job[0] == item.id or not (trial.caused_by(job) or _lacks(trial.findings(job), stage)) for job in jobs
            ):
                self.checker, self.project = trial.checker, trial.project

    def objections(self) -> list[Finding]:
        """The fails that the batch brings, by a check of all that it reaches."""
        found = []
        for job in sorted(self._reached):
            checkpoint()
            found += new_problems(self._start.findings_for(job), self.checker.findings_for(job))
        self.checker.run_pending()
        return found

    def _needs(self, checker: Checker, job: Job, stage: Stage) -> list[Need]:
        subject = checker.snapshot[job[0]]
        needs = (need for found in checker.findings_for(job) for need in self._scope.needs(subject, found))
        return [need for need in needs if need.stage is stage]

    def _meet(self, job: Job, need: Need) -> None:
        broken: list[Finding] = []
        is_inside = self._scope.works.encloses
        options = (items for items in candidates(self.project, self._network, need) if all(map(is_inside, items)))
        passing = (tried for items in options if (tried := self._tried(job, need, items, broken)))
        best = next(passing, None)
        if best is None:
            self.refusals[job, need] = broken
            return
        if not self._has_room(best, need):
            best = next((other for other in passing if self._has_room(other, need)), best)
        elif best.doubtful:
            others = (self._tried(job, need, items, broken) for items in islice(options, _FOR_BETTER))
            best = next((each for each in others if each and not each.doubtful and self._has_room(each, need)), best)
        self.checker, self.project = best.checker, best.project
        self._reached |= best.reached

    def _has_room(self, tried: _Tried, need: Need) -> bool:
        """Return whether what must stand at a candidate marker board, such as its counter, can be added as well."""
        if need.kind != MarkerBoard.kind.name or need.stage is Stage.AT_BOARD:
            return True
        board = tried.project.objects.get(self.project.objects.next_id)
        return not isinstance(board, MarkerBoard) or has_room(
            book_named(self.project.rules), board, tried.checker.snapshot
        )

    def _tried(self, asking: Job, need: Need, items: tuple[TrackObject, ...], broken: list[Finding]) -> _Tried | None:
        """Try one candidate, and return None if it breaks a rule or does not meet the need."""
        checkpoint()
        project, checker = edits.put(self.project, *items), self.checker.fork()
        reached = jobs_in(checker.set_project(project, self._network))
        own = {item.id for item in items}
        jobs = {job for job in reached if job[0] in own or job[1] in self._watched} | {asking}
        doubtful = False
        for job in sorted(jobs, key=lambda job: (job[0] not in own, -self._watched[job[1]], job)):
            before, after = self.checker.findings_for(job), checker.findings_for(job)
            if fails := new_problems(before, after):
                broken += fails[:1]
                if job[1] in self._watched:
                    self._watched[job[1]] += 1
                return None
            doubtful |= (job[0] in own or job == asking) and bool(new_problems(before, after, Status.REVIEW))
        if self._needs(checker, asking, need.stage).count(need) >= self._needs(self.checker, asking, need.stage).count(
            need
        ):
            return None
        return _Tried(doubtful, checker, project, reached)
