"""Adds the objects that one stage of equipping needs, as a batch.

Each candidate is tried only on the rules most likely to object. The finished batch is checked against them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from lineside.design.equipping.candidates import all_together, candidate_places, candidates_at, sort_at
from lineside.design.equipping.companions import has_room
from lineside.design.equipping.refused_stretches import RefusedPlaces, without_candidate
from lineside.design.equipping.scope import EquipScope
from lineside.design.equipping.watched_rules import WatchedRules
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.trial import Trial

_FOR_BETTER = 12  # further candidates to try when one will do, but leaves something to review

Refusals = dict[tuple[Job, Need], list[Finding]]  # with what each candidate would have broken
Partners = tuple[int, ...]  # the ids of the objects that are there already, and with which a candidate pairs up


class _Tried(NamedTuple):
    """A candidate that will do, with the checker and the project that hold it."""

    doubtful: bool  # it leaves something to review
    checker: Checker
    project: Project
    reached: frozenset[Job]


class _Refused(NamedTuple):
    """A candidate that will not do, with the failures that it brings to one job. It may merely not meet the need."""

    fails: tuple[Finding, ...] = ()
    is_first: bool = False  # that job had no failure before, for which one of these could be taken


def new_problems(before: Iterable[Finding], after: Iterable[Finding], status: Status = Status.FAIL) -> list[Finding]:
    """Return a job's findings of a status, if there are more than before.

    Those that adding objects or renaming them would cure do not count. Nor do those that the project's first area
    only brings to light.
    """
    before = list(before)
    if any(each.missing is Missing.AREAS for each in before):
        return []
    was, now = _problems(before, status), _problems(after, status)
    if len(now) <= len(was):
        return []
    known = {finding.message for finding in was}
    return [finding for finding in now if finding.message not in known] or now


def _problems(findings: Iterable[Finding], status: Status = Status.FAIL) -> list[Finding]:
    return [each for each in findings if each.status is status and not each.needs and each.topic is not Topic.NAMES]


def _lacks(findings: Iterable[Finding], stage: Stage) -> bool:
    return any(need.stage is stage for found in findings for need in found.needs)


class Batch:
    """The objects added in one stage of equipping, on a copy of the project and its checker that can be thrown away."""

    def __init__(
        self,
        checker: Checker,
        project: Project,
        network: Network,
        scope: EquipScope,
        watched: WatchedRules,
        places: RefusedPlaces | None = None,
    ) -> None:
        """Begin a batch. `places` are those that the batches before it have tried."""
        self.checker, self.project = checker.fork(), project
        self.refusals: Refusals = {}
        self._start, self._network, self._scope = checker, network, scope
        self._watched = watched
        self._reached: set[Job] = set()
        self._asked: set[str] = set()
        # The jobs that refused the last candidates, and so are asked first. Candidates lie to either
        # side of the nominal place in turn, so it is often the one before last that refuses again.
        self._suspects: list[Job] = []
        self._last_limit: str | None = None  # the rule of its own that refused the last candidate
        self._places = places or RefusedPlaces()
        self._places.begin_batch(project.objects.next_id)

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
            self.checker.run_pending()  # or each trial would run them anew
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
        self._suspects = []

        def noted(outcome: _Tried | _Refused) -> _Tried | None:
            if isinstance(outcome, _Tried):
                return outcome
            broken.extend(outcome.fails[:1])
            return None

        options = map(noted, self._outcomes(job, need, need))
        passing = filter(None, options)
        best = next(passing, None)
        if best is None:
            self.refusals[job, need] = broken
            return
        if not self._has_room(best, need):
            best = next((other for other in passing if self._has_room(other, need)), best)
        elif best.doubtful:
            others = islice(options, _FOR_BETTER)
            best = next((each for each in others if each and not each.doubtful and self._has_room(each, need)), best)
        self.checker, self.project = best.checker, best.project
        self._reached |= best.reached
        self._places.note_addition()

    def _outcomes(self, job: Job, need: Need, choice: Need) -> Iterator[_Tried | _Refused]:
        """Yield what comes of each candidate for a need, best first. `choice` is the need, or a second best."""
        project, network, next_id = self.project, self._network, self.project.objects.next_id

        def each_tried(options: Iterable[tuple[TrackObject, ...]]) -> Iterator[_Tried | _Refused]:
            return (self._tried(job, need, items) for items in options if all(map(self._scope.works.encloses, items)))

        if choice.together:
            yield from each_tried([all_together(project, network, choice)])
            return
        places = candidate_places(project, choice)
        free = {place.position: place for place in places if not place.item}

        @cache
        def options_at(position: Position) -> dict[Partners, tuple[TrackObject, ...]]:
            options = candidates_at(project, network, choice, free[position])
            return {tuple(item.id for item in items if item.id < next_id): items for items in options}

        @cache
        def outcome_at(partners: Partners, position: Position) -> list[_Tried | _Refused]:
            return list(each_tried(items for key, items in options_at(position).items() if key == partners))

        def failures_at(partners: Partners, position: Position) -> list[Finding]:
            refusals = (each for each in outcome_at(partners, position) if isinstance(each, _Refused) and each.is_first)
            return [without_candidate(failure, next_id) for each in refusals for failure in each.fails]

        distances = defaultdict(list)
        for position in sorted(free, key=lambda each: each.distance):
            distances[position.track].append(position.distance)
        is_explained = False  # the first failure is told to the user, so it must be that of its very place
        for place in places:
            if place.item:
                yield from each_tried(candidates_at(project, network, choice, place))
                continue
            at = place.position
            for partners in options_at(at) if choice.partner else [()]:
                refused = self._places.of((sort_at(choice, place), partners))
                failure = refused.failure_at(at, distances[at.track], partial(failures_at, partners))
                is_known = is_explained or refused.was_tried(at)
                yield from [_Refused((failure,))] if failure and is_known else outcome_at(partners, at)
                is_explained |= bool(failure)
        if choice.otherwise:
            yield from self._outcomes(job, need, choice.otherwise)

    def _has_room(self, tried: _Tried, need: Need) -> bool:
        """Return whether what must stand at a candidate marker board, such as its counter, can be added as well."""
        if need.kind != MarkerBoard.kind.name or need.stage is Stage.AT_BOARD:
            return True
        board = tried.project.objects.get(self.project.objects.next_id)
        return not isinstance(board, MarkerBoard) or has_room(
            book_named(self.project.rules), board, tried.checker.snapshot
        )

    def _tried(self, asking: Job, need: Need, items: tuple[TrackObject, ...]) -> _Tried | _Refused:
        """Try one candidate. It is refused if it breaks a rule or does not meet the need."""
        checkpoint()
        project = edits.put(self.project, *items)
        if refused := self._by_last_limit(project, items):
            return refused
        checker = self.checker.fork()
        reached = jobs_in(checker.set_project(project, self._network))
        own = {item.id for item in items}
        jobs = self._watched.jobs(items, asking, reached, checker.snapshot)
        doubtful = False
        for job in dict.fromkeys([*(job for job in self._suspects if job in jobs), *jobs]):
            before, after = self.checker.findings_for(job), checker.findings_for(job)
            if fails := new_problems(before, after):
                is_own_limit = job[0] in own and fails[0].topic is not Topic.VISIBILITY
                self._suspects = [] if is_own_limit else list(dict.fromkeys([job, *self._suspects]))
                self._last_limit = job[1] if is_own_limit else None
                self._watched.count_refusal(job[1])
                return _Refused(tuple(fails), not _problems(before))
            doubtful |= (job[0] in own or job == asking) and bool(new_problems(before, after, Status.REVIEW))
        if self._needs(checker, asking, need.stage).count(need) >= self._needs(self.checker, asking, need.stage).count(
            need
        ):
            return _Refused()
        return _Tried(doubtful, checker, project, reached)

    def _by_last_limit(self, project: Project, items: tuple[TrackObject, ...]) -> _Refused | None:
        """Refuse a new object if it breaks the limit that the last one did, without finding what else it affects."""
        if rule := self._last_limit:
            for item in (each for each in items if each.id >= self.project.objects.next_id):
                if fails := _problems(self.checker.findings_in(project, (item.id, rule))):
                    return _Refused(tuple(fails), is_first=True)
        self._last_limit = None
        return None
