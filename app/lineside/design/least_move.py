"""Moves an object with only what is mounted on it, or would break a rule by staying."""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from lineside.design.legal_window.move_overlay import MoveOverlay, Placement
from lineside.design.move_objects import Arrival, Move
from lineside.errors import InputError
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import AxleCounter, Balise, RfidTag, TrackObject
from lineside.model.kinds.base import State
from lineside.model.kinds.trackside import TagMount
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_of
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import ChangeFootprint, Reads
from lineside.rules.engine.report import Report
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.same_survey import has_same_survey

_ONE_POLE = 0.5  # metres along the track within which two things are taken to share a pole


class Carried(NamedTuple):
    """The loose followers that one move takes along, and the jobs that would have a problem otherwise."""

    identities: frozenset[int]
    jobs: frozenset[Job]


class LeastMove(Move):
    """A move that leaves each `loose` follower where it is, unless a rule would then have a new or worse problem.

    Those that come go as far as the leader. Where either of two would do, a new one comes before an existing one. Use
    it from one thread.
    """

    def __init__(
        self,
        project: Project,
        network: Network,
        leader: TrackObject,
        others: Iterable[TrackObject] = (),
        report: Report | None = None,
    ) -> None:
        """Prepare a move. `report` may be on an earlier project. Without one, only the items' own rules are asked."""
        super().__init__(project, network, leader, others)
        chosen = self._chosen
        self._report = report if report and has_same_survey(report.project, project) else None
        loose = [
            item
            for item in self.items.values()
            if item.id not in chosen and not any(_is_mounted(item, holder) for holder in chosen.values())
        ]
        self.items = {identity: item for identity, item in self.items.items() if item.remains or item not in loose}
        self.loose = frozenset(item.id for item in loose if item.remains)

    def placed(self, distance: float, arrival: Arrival | None = None) -> list[TrackObject]:
        return self.placed_with(self.carried(distance, arrival).identities, distance, arrival)

    def carried(self, distance: float, arrival: Arrival | None = None, asked: Collection[Job] | None = None) -> Carried:
        """Return the loose followers that a move must take along. With `asked`, no other job is run."""
        if not self.loose:
            return Carried(frozenset(), frozenset())
        places = {item.id: item for item in self.placed_with((), distance, arrival)}
        for identity in self.loose:
            with suppress(InputError):  # it would leave the track, so it stays whatever the rules say
                places[identity] = self.placed_one(identity, distance, arrival)
        return _Choice(self._rules, self, places).least(asked)

    @cached_property
    def _rules(self) -> "_Rules":
        return _Rules(self._project, self._network, self, self._report)


def _is_mounted(item: TrackObject, holder: TrackObject) -> bool:
    if item.value("serves") != holder.name or isinstance(item, AxleCounter | Balise):
        return False
    if isinstance(item, RfidTag) and item.mounted_on:
        return item.mounted_on is TagMount.BOARD_POLE
    here, there = item.position, holder.position
    return here.track == there.track and abs(here.distance - there.distance) <= _ONE_POLE


class _Rules:
    """The jobs that tie a move's loose followers to the rest, and what it takes to run them at any place."""

    def __init__(self, project: Project, network: Network, move: LeastMove, report: Report | None) -> None:
        self.network = network
        self.checker = checker = Checker.resuming(report) if report else Checker()
        edited = jobs_in(checker.set_project(project, network))
        self.book = book = report.book if report else book_of(project)
        self.overlay = MoveOverlay(checker.snapshot, list(move.items.values()))
        self.dispensations = project.dispensations_by_subject_and_rule()
        own = frozenset((item.id, rule.id) for item in move.items.values() for rule in book.rules_for(item))
        # What these last read is not known, so any move may reach them.
        self.stale = edited if report else own
        reading = checker.jobs_affected_by(_footprint(network, (move.items[identity] for identity in move.loose)))
        self.ties = {
            job
            for job in own.union(reading, self.stale)
            if book.rules[job[1]].topic not in (Topic.VISIBILITY, Topic.NAMES) and checker.snapshot.subject(job[0])
        }


class _Run(NamedTuple):
    carried: frozenset[int]
    problems: list[Finding]
    reads: Reads


class _Choice:
    """The choice of the followers that come along to one place."""

    def __init__(self, rules: _Rules, move: LeastMove, places: dict[int, TrackObject]) -> None:
        self._rules, self._move, self._places = rules, move, places
        self._able = move.loose.intersection(places)
        self._footprints = {each: _footprint(rules.network, [move.items[each], places[each]]) for each in self._able}
        self._placements: dict[frozenset[int], Placement] = {}
        self._runs: dict[Job, list[_Run]] = {}

    def least(self, asked: Collection[Job] | None) -> Carried:
        carried: frozenset[int] = frozenset()
        troubled: set[Job] = set()
        while job := next((job for job in self._jobs(carried, asked) if not self._is_content(job, carried)), None):
            troubled.add(job)
            kept = self._able
            for identity in sorted(self._able - carried, key=self._reluctance, reverse=True):
                if self._is_content(job, kept - {identity}):
                    kept -= {identity}
            carried = kept  # it has grown, since the job was not content without
        return Carried(carried, frozenset(troubled))

    def _reluctance(self, identity: int) -> tuple[bool, float, int]:
        item, leader = self._move.items[identity], self._move.leader.position
        away = abs(item.position.distance - leader.distance) if item.position.track == leader.track else math.inf
        return item.state is State.EXISTING, away, identity

    def _jobs(self, carried: frozenset[int], asked: Collection[Job] | None) -> list[Job]:
        if asked is not None:
            return sorted(asked)
        rules, moving = self._rules, self._moving(carried)
        ends = [item for identity in moving for item in (self._move.items[identity], self._places[identity])]
        reached = rules.stale.union(rules.checker.jobs_affected_by(_footprint(rules.network, ends)))
        return sorted(job for job in rules.ties if job[0] in moving or job in reached)

    def _moving(self, carried: frozenset[int]) -> set[int]:
        return self._places.keys() - (self._able - carried)

    def _is_content(self, job: Job, carried: frozenset[int]) -> bool:
        """Return whether a job is no worse off than before the move, or than if all came along."""
        found = self._problems(job, carried)
        return (
            not found
            or _no_worse(found, self._rules.checker.findings_for(job))
            or _no_worse(found, self._problems(job, self._able))
        )

    def _problems(self, job: Job, carried: frozenset[int]) -> list[Finding]:
        runs, rules = self._runs.setdefault(job, []), self._rules
        for run in runs:
            if not any(each == job[0] or self._footprints[each].affects(run.reads) for each in run.carried ^ carried):
                return run.problems
        if carried not in self._placements:
            moving = self._moving(carried)
            items = [self._places[each] if each in moving else item for each, item in self._move.items.items()]
            self._placements[carried] = rules.overlay.to(items)
        snapshot = self._placements[carried].snapshot
        found, reads = run_job(rules.book.rules[job[1]], snapshot[job[0]], snapshot, rules.dispensations.get(job))
        runs.append(_Run(carried, [each for each in found if each.status.rank < Status.WAIVED.rank], reads))
        return runs[-1].problems


def _footprint(network: Network, items: Iterable[TrackObject]) -> ChangeFootprint:
    footprint = ChangeFootprint(set(), {})
    for item in items:
        footprint.add(item, network)
    return footprint


def _no_worse(problems: Sequence[Finding], others: Sequence[Finding]) -> bool:
    """Return whether each of some problems has its own match among `others`, which is at least as bad."""
    unmatched = sorted(others, key=lambda other: (-other.status.rank, -(other.margin or 0.0)))  # the mildest first
    for problem in problems:
        match = next((other for other in unmatched if _is_as_bad(other, problem)), None)
        if match is None:
            return False
        unmatched.remove(match)
    return True


def _is_as_bad(one: Finding, other: Finding) -> bool:
    if one.status is not other.status:  # to be unable to check a failure is no cure
        return one.status is Status.FAIL and other.status is Status.REVIEW
    if (one.cause_id, one.missing) != (other.cause_id, other.missing):
        return False
    return one.margin is None or other.margin is None or one.margin <= other.margin + 1e-6
