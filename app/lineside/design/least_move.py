"""Moves an object with only what is mounted on it, or would break a rule by staying."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from lineside.design.legal_window.move_overlay import MoveOverlay, Placement
from lineside.design.move_objects import Arrival, Move
from lineside.errors import InputError
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import AxleCounter, Balise, Blocking, RfidTag, TrackObject
from lineside.model.kinds.base import State
from lineside.model.kinds.trackside import TagMount
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_of
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import ChangeFootprint
from lineside.rules.engine.report import Report
from lineside.rules.engine.same_survey import has_same_survey

_ONE_POLE = 0.5  # metres along the track within which two things are taken to share a pole


class Cause(NamedTuple):
    """A job that would have a problem unless some followers came along."""

    job: Job
    identities: frozenset[int]
    shortfalls: frozenset[float]  # by how many metres it would miss its limits


class Carried(NamedTuple):
    """The loose followers that one move takes along, and why."""

    identities: frozenset[int] = frozenset()
    causes: tuple[Cause, ...] = ()


class Question(NamedTuple):
    """A part of the question of what comes along, which is quicker to answer than the whole."""

    jobs: frozenset[Job]  # these are asked
    about: frozenset[int] = frozenset()  # and so is every job that reads one of these followers
    given: frozenset[int] = frozenset()  # these come anyway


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
        chosen, self._last_distance = self._chosen, 0.0
        self._report = report if report and has_same_survey(report.project, project) else None
        loose = [
            item
            for item in self.items.values()
            if item.id not in chosen and not any(is_mounted(item, holder) for holder in chosen.values())
        ]
        self.items = {identity: item for identity, item in self.items.items() if item.remains or item not in loose}
        self.loose = frozenset(item.id for item in loose if item.remains)

    def placed(self, distance: float, arrival: Arrival | None = None) -> list[TrackObject]:
        return self.placed_with(self.carried(distance, arrival).identities, distance, arrival)

    def carried(
        self,
        distance: float,
        arrival: Arrival | None = None,
        question: Question | None = None,
        overlay: MoveOverlay | None = None,
    ) -> Carried:
        """Return the loose followers that a move must take along.

        A caller that has an `overlay` of the items lends it, to share its work.
        """
        if not self.loose:
            return Carried()
        places = {item.id: item for item in self.placed_with((), distance, arrival)}
        for identity in self.loose:
            with suppress(InputError):  # it would leave the track, so it stays whatever the rules say
                places[identity] = self.placed_one(identity, distance, arrival)
        if overlay is None:
            overlay = self._rules.overlay
            if distance != self._last_distance:
                overlay.release()  # or a long drag would keep every place at which it has rested
            self._last_distance = distance
        return _Choice(self._rules, self, places, overlay).least(question)

    @cached_property
    def _rules(self) -> "_Rules":
        return _Rules(self._project, self._network, self, self._report)


def is_mounted(item: TrackObject, holder: TrackObject) -> bool:
    """Return whether an object sits on the pole of the one that it serves."""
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
        self._items = list(move.items.values())
        own = frozenset((item.id, rule.id) for item in move.items.values() for rule in book.rules_for(item))
        # What these last read is not known, so any move may reach them.
        self.stale = edited if report else own
        self.reading: dict[str, set[Job]] = defaultdict(set)  # by kind, the jobs that read such a loose follower
        self._readers: dict[tuple[int, Position], set[Job]] = {}
        for item in (move.items[identity] for identity in move.loose):
            self.reading[item.kind.name].update(self.readers_of(item))
        ties = [
            job
            for job in own.union(self.stale, *self.reading.values())
            if book.rules[job[1]].topic is not Topic.NAMES and checker.snapshot.subject(job[0])
        ]
        ties.sort(key=lambda job: (job[0] in move.loose, job))
        self.sight = {job for job in ties if book.rules[job[1]].topic is Topic.VISIBILITY}
        # The items' own rules settle most, and cost least. The rest are then run once, and not for each trial.
        self.first = [job for job in ties if job in own and job not in self.sight]
        self.last = [job for job in ties if job not in own or job in self.sight]

    @cached_property
    def overlay(self) -> MoveOverlay:
        return MoveOverlay(self.checker.snapshot, self._items)

    def readers_of(self, item: TrackObject) -> set[Job]:
        """Return the jobs that would read an object at its place."""
        if (key := (item.id, item.position)) not in self._readers:
            footprint = ChangeFootprint(set(), {})
            footprint.add(item, self.network)
            self._readers[key] = set(self.checker.jobs_affected_by(footprint))
        return self._readers[key]


class _Choice:
    """The choice of the followers that come along to one place."""

    def __init__(self, rules: _Rules, move: LeastMove, places: dict[int, TrackObject], overlay: MoveOverlay) -> None:
        self._rules, self._move, self._places, self._overlay = rules, move, places, overlay
        self._able = move.loose.intersection(places)
        self._reached: dict[int, set[Job]] = {}
        self._placements: dict[frozenset[int], Placement] = {}
        self._causes: list[Cause] = []

    def least(self, question: Question | None) -> Carried:
        first, last, carried = self._rules.first, self._rules.last, frozenset[int]()
        if question:
            about = question.about & self._able
            asked = question.jobs.union(*map(self._reaching, about), self._overlay.jobs_that_read(about))
            first, last = ([job for job in jobs if job in asked or job[0] in about] for jobs in (first, last))
            carried = question.given & self._able
        sifts = question is None or bool(question.about)
        while more := self._more(first, carried, sifts=sifts) or self._more(last, carried, sifts=sifts):
            carried |= more
        return Carried(carried, tuple(self._causes))

    def _more(self, jobs: list[Job], before: frozenset[int], *, sifts: bool) -> frozenset[int]:
        """Return the further followers that some jobs call for, when each is asked once.

        With `sifts`, those that are not at stake are left out first, which pays if there are many.
        """
        carried, at_stake = before, self._at_stake(before) if sifts else set(jobs)
        for job in jobs:
            if job in at_stake and not self._is_content(job, carried):
                margins = (each.margin for each in self._problems(job, carried) if each.unit == "m")
                shortfalls = frozenset(-margin for margin in margins if margin and margin < 0)
                more = self._enough_for(job, carried) - carried
                self._causes.append(Cause(job, more, shortfalls))
                carried |= more
                at_stake = self._at_stake(carried) if sifts else at_stake
        return carried - before

    def _enough_for(self, job: Job, carried: frozenset[int]) -> frozenset[int]:
        """Return `carried` and the fewest more that content a job. Those that its problems name are tried first."""
        named = self._able.intersection([job[0], *(each.cause_id for each in self._problems(job, carried))])
        kept = carried.union(each for each in named if self._move.items[each].state is not State.EXISTING)
        if not self._is_content(job, kept):
            kept = self._able
        for identity in sorted(kept - carried, key=self._reluctance, reverse=True):
            if self._is_content(job, kept - {identity}):
                kept -= {identity}
        return kept

    def _reluctance(self, identity: int) -> tuple[bool, float, int]:
        item, leader = self._move.items[identity], self._move.leader.position
        away = abs(item.position.distance - leader.distance) if item.position.track == leader.track else math.inf
        return item.state is State.EXISTING, away, identity

    def _at_stake(self, carried: frozenset[int]) -> set[Job]:
        """Return the jobs that both something that moves and something that stays may have a part in."""
        rules, moving = self._rules, self._moving(carried)
        staying = [self._move.items[identity] for identity in self._able - carried]
        if not staying:
            return set()
        reached = rules.stale.union(*map(self._reaching, moving))
        tied = rules.stale.union(*(rules.reading[item.kind.name] for item in staying))
        may_hide = any(isinstance(item, Blocking) for item in staying)
        found = {job for job in reached if job in tied or job[0] in self._able}
        found.update(job for job in rules.first if job[0] in moving)
        found.update(job for job in rules.sight if job[0] in moving and (may_hide or job in tied))
        return found

    def _reaching(self, identity: int) -> set[Job]:
        """Return the jobs that read one of the items where it stood, or would at its new place."""
        if identity not in self._reached:
            readers_of = self._rules.readers_of
            self._reached[identity] = readers_of(self._move.items[identity]) | readers_of(self._places[identity])
        return self._reached[identity]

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
        if carried not in self._placements:
            moving = self._moving(carried)
            items = [self._places[each] if each in moving else item for each, item in self._move.items.items()]
            self._placements[carried] = self._overlay.to(items)
        found, _ = self._placements[carried].run(self._rules.book.rules[job[1]], job[0])
        return [each for each in found if each.status.rank < Status.WAIVED.rank]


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
