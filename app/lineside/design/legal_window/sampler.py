"""Runs rules with an object at places 0.1 m apart, for a legal window. No rule is run twice at one place."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from operator import attrgetter

from lineside.design.least_move import Carried, LeastMove, Question
from lineside.design.legal_window.carried_steps import CarriedSteps
from lineside.design.legal_window.course import STEP, WindowCourse
from lineside.design.legal_window.finding_states import counts_against_move, place_independent_key, state_of
from lineside.design.legal_window.landmarks import Landmarks, StepMark, moves_to_records
from lineside.design.legal_window.move_overlay import MoveOverlay, Placement
from lineside.design.legal_window.sample import NOTHING, RuleSample, sample_of
from lineside.design.legal_window.window import Legality
from lineside.design.move_objects import EndMove, Move, moving_end
from lineside.design.new_objects import snapped
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import Extent, TrackObject
from lineside.model.position import Direction, Stretch
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import USES_SIGHT, ChangeFootprint, Reads, ReadSummary
from lineside.rules.engine.report import Report

CELL = 400  # steps between the places where every rule is tried
FITS: Job = (0, "")  # stands for whether the move can be made at all


def move_of(report: Report, item: TrackObject, fixed: float | None, *, rigid: bool) -> Move | EndMove:
    """Return how an object moves: with its followers, or by one end alone if the other is `fixed`."""
    if fixed is not None and isinstance(item, Extent):
        return EndMove(item, fixed)
    project = report.project if report.project.objects.get(item.id) else edits.put(report.project, item)
    return Move(project, report.network, item) if rigid else LeastMove(project, report.network, item, (), report)


class Sampler:
    """Runs jobs with an object moved along its course, and keeps the results.

    Places are whole numbers of steps. They fall on round mileages, and step 0 is the nearest to the object.
    """

    def __init__(
        self,
        report: Report,
        item: TrackObject,
        course: WindowCourse,
        pause: Callable[[], None],
        fixed: float | None,
        *,
        move: Move | EndMove,
    ) -> None:
        project, start = report.project, moving_end(item, fixed)
        self.move = move
        self.by_job: dict[Job, dict[int, RuleSample]] = defaultdict(dict)
        self.read_summaries: dict[Job, ReadSummary] = defaultdict(ReadSummary)
        self.covered: dict[Job, set[tuple[int, int]]] = defaultdict(set)  # from step to step
        self.afar: dict[Job, list[RuleSample]] = {}  # see `look_afar`
        self.hidden: dict[int, set[int]] = defaultdict(set)  # by board, the steps at which its sight is a problem
        self.forbidding: set[Job] = set()  # those that forbid any place
        self.excused: set[Job] = set()  # those with a problem that does not count, since they had it before
        self.complete_steps: set[int] = set()  # the steps where all jobs were done, apart from 0
        self._report, self._course, self._checker = report, course, Checker.resuming(report)
        self._phase = snapped(project, start, STEP).distance - start.distance
        self._overlay = MoveOverlay(report.snapshot, list(self.move.items.values()), pause)
        self._places: dict[int, Placement | InputError] = {}
        self._sweeps: dict[tuple[int, int], ChangeFootprint] = {}
        self._around: dict[tuple[int, int], ChangeFootprint] = {}  # by follower and the step of its leap
        self._reads: dict[tuple[Job, int], Reads] = {}  # by job and step
        self._fits: dict[int, bool] = {}
        self._unaffected: dict[Job, tuple[RuleSample, Reads]] = {}  # the last answer that no moved object had a part in
        self._always = self._reached_anywhere()
        reach = max(course.back.length, course.on.length) + STEP
        landmarks = Landmarks(project, report.scene, reach)
        self.landmarks = [
            StepMark(round(self.steps(mark.by * move.sense_of(each))), each, mark)
            for each in move.items.values()
            for mark in landmarks.of(each)
        ]
        self.landmarks.sort(key=attrgetter("step"))
        self.carried = CarriedSteps(self._ask_carried, move.loose, self._probes(), self.landmarks)
        # The steps where a record from site or a dispensation may hold. They say nothing about those beside them.
        self.recorded = {round(self.steps(by)) for by in moves_to_records(report, self.move, reach)}
        # The steps beside it are then tried, so the place where it stands need not be.
        self._has_reported = 0 in self.recorded and self.offset(0) == 0 and project.objects.get(item.id) == item

    @property
    def tried(self) -> int:
        """How many times a rule has been run."""
        return self._overlay.runs

    def offset(self, step: int) -> float:
        """Return a step's offset along the course, in metres."""
        return round(step * STEP + self._phase, 9)

    def steps(self, offset: float) -> float:
        """Return an offset as a number of steps, which need not be whole."""
        return round((offset - self._phase) / STEP, 6)

    def jobs(self, low: int, high: int) -> set[Job]:
        """Return the jobs whose findings the move may change anywhere between two steps, at both of which it can be
        made.
        """
        swept = self._sweep(low, high)
        jobs = self._always.union(self._checker.jobs_affected_by(swept))
        for job in jobs & self._unaffected.keys():
            sample, reads = self._unaffected[job]
            if not sample.against and not swept.affects(reads):
                jobs.remove(job)
        return jobs

    def is_passed(self, job: Job, low: int, high: int) -> bool:
        """Whether a job that no moved object reaches at either of two steps is reached between them."""
        unaffected, places = self._unaffected.get(job), (self._place(low), self._place(high))
        if not unaffected or any(isinstance(place, InputError) or place.read_by(unaffected[1]) for place in places):
            return False
        return self._sweep(low, high).affects(unaffected[1])

    def at(self, job: Job, step: int) -> RuleSample:
        """Return a job's sample at a step. The rule is run only if no earlier result holds there."""
        known = self.by_job[job]
        if (sample := known.get(step)) is None:
            sample = known[step] = self._sample(job, step)
        return sample

    def look_afar(self, job: Job, steps: Iterable[int]) -> None:
        """Note a job's samples at far steps, so that a partial window knows which problems are not everywhere.

        All that can come along does so: to ask what must would hold up the nearest stretch.
        """
        if job in self.afar:
            return
        self.afar[job] = []
        for step in steps:
            for carried in self.move.loose, frozenset[int]():
                with suppress(InputError):
                    found, _ = self._placed(step, carried).run(self._report.book.rules[job[1]], job[0])
                    sample = sample_of(found)
                    self.afar[job].append(sample._replace(against=sample.problems))
                    break

    def minds(self, job: Job, follower: TrackObject, leap: int, part: tuple[int, int]) -> bool:
        """Return whether a job may mind that a follower starts or stops coming along at a step of a part.

        It does if it has ever read the follower, or at an end of the part reads within a cell of either of its places.
        """
        if self._overlay.has_read(job, follower.id):
            return True
        if (around := self._around.get((follower.id, leap))) is None:
            around = self._around[follower.id, leap] = ChangeFootprint(set(), {})
            for item in (item for step in (leap - 1, leap + 1) for item in self._moved(step) if item.id == follower.id):
                for stretch in self._within(item, 2 * CELL * STEP):
                    around.add(item, self._report.network, stretch)
        return any(around.affects(self._reads.get((job, step), b"")) for step in part)

    def has_failed(self, job: Job, step: int) -> bool:
        """Return whether a job was found to fail at a step while what comes along was chosen. No rule is run."""
        place = self._place(step)
        found, _ = place.results.get(job, ((), b"")) if isinstance(place, Placement) else ((), b"")
        return any(finding.status is Status.FAIL for finding in found)

    def uses_sight(self, job: Job) -> bool:
        """Return whether a job has asked for a view in any of its runs so far."""
        return self.read_summaries[job].has_read_key(USES_SIGHT)

    def fits(self, step: int) -> bool:
        """Return whether all the moved objects stay on the track at a step."""
        if step not in self._fits:
            self._place(step)
        return self._fits[step]

    def release_snapshots(self) -> None:
        """Drop the snapshots and their answers, before the cycle collector spends a third of the time on them."""
        self._places.clear()
        self._overlay.release()

    def _probes(self) -> list[int]:
        """Return the steps at which every job is asked what comes along: the ends of the cells and of the course."""
        first, last = math.ceil(self.steps(-self._course.back.length)), math.floor(self.steps(self._course.on.length))
        return [first - 1, first, 0, last, last + 1, *range(first + -first % CELL, last, CELL)]

    def _ask_carried(self, step: int, question: Question | None) -> Carried:
        if isinstance(self.move, LeastMove) and self.move.loose:
            with suppress(InputError):
                return self.move.carried(by := self.offset(step), self._course.arrival(by), question, self._overlay)
        return Carried()

    def _staying(self, step: int) -> frozenset[int]:
        return self.move.loose and self.move.loose - self.carried.at(step)

    def _sample(self, job: Job, step: int) -> RuleSample:
        place = self._place(step)
        if isinstance(place, InputError):
            message = tr("It cannot be moved here with what serves it. {reason}", reason=str(place))
            unfit = Finding(Status.NOT_CHECKED, message, missing=Missing.TRACKS, object_id=self.move.leader.id)
            return self._judged(job, step, sample_of([unfit])) if job == FITS else NOTHING
        if job == FITS:
            return NOTHING
        if (unaffected := self._unaffected.get(job)) and not place.read_by(unaffected[1]):
            self._reads[job, step] = unaffected[1]
            return unaffected[0]
        if step == 0 and self._has_reported:
            return self._judged(job, step, sample_of(self._before(job)))
        found, reads = place.run(self._report.book.rules[job[1]], job[0])
        self._reads[job, step] = reads
        self.read_summaries[job].add(reads)
        sample = self._judged(job, step, sample_of(found))
        if sample.against and any(finding.sight_figures for finding in sample.against):
            self.hidden[job[0]].add(step)
        if job[0] not in self.move.items and not place.read_by(reads):
            self._unaffected[job] = sample, reads
        return sample

    def _judged(self, job: Job, step: int, sample: RuleSample) -> RuleSample:
        """Return a sample with the problems that count against the place, and their legalities, filled in."""
        if not sample.problems:
            return sample
        before, items = self._before(job), self.move.items
        moved = items.keys() - self._staying(step)
        # What may be open at every place must count at every place, or it would colour those to which its object comes.
        against = tuple(
            finding
            for finding in sample.problems
            if counts_against_move(finding, items if place_independent_key(finding) else moved, before)
        )
        if len(against) < len(sample.problems):
            self.excused.add(job)
        states = frozenset(map(state_of, against))
        if Legality.FORBIDDEN in states:
            self.forbidding.add(job)
        return sample._replace(against=against, states=states)

    def _before(self, job: Job) -> list[Finding]:
        """Return a job's findings without the move."""
        return [finding for finding in self._report.of(job[0]) if finding.rule == job[1]]

    def _place(self, step: int) -> Placement | InputError:
        if step not in self._places:
            try:
                self._places[step] = self._placed(step, self.carried.at(step))
            except InputError as error:
                self._places[step] = error
            self._fits[step] = isinstance(self._places[step], Placement)
        return self._places[step]

    def _placed(self, step: int, carried: frozenset[int]) -> Placement:
        by, move = self.offset(step), self.move
        arrival = self._course.arrival(by)
        if isinstance(move, EndMove):
            return self._overlay.to(move.placed(by, arrival))
        moved = {item.id: item for item in move.placed_with(carried, by, arrival)}
        return self._overlay.to(list((move.items | moved).values()))

    def _moved(self, step: int) -> Sequence[TrackObject]:
        return place.moved if isinstance(place := self._place(step), Placement) else ()

    def _reached_anywhere(self) -> set[Job]:
        """The moved objects' own jobs, and those that miss them where they stood, or meet a new kind."""
        own = {(item.id, rule.id) for item in self.move.items.values() for rule in self._report.book.rules_for(item)}
        return own.union(self._checker.jobs_affected_by(self._overlay.left))

    def _sweep(self, low: int, high: int) -> ChangeFootprint:
        """Return all that the moved objects may touch between two steps, as changes to test reads against."""
        if (swept := self._sweeps.get((low, high))) is None:
            swept = self._sweeps[low, high] = ChangeFootprint(set(), {})
            leaps = sorted(step + by for step in self.carried.changes(low, high) for by in (0, 1))
            for piece in list(pairwise([low, *leaps, high]))[::2]:
                for item, stretch in self._swept(*piece):
                    swept.add(item, self._report.network, stretch)
        return swept

    def _swept(self, low: int, high: int) -> Iterator[tuple[TrackObject, Stretch]]:
        """The track that each object covers on its way between two steps, and over a join a little more."""
        length, ends = (high - low) * STEP, list(filter(None, map(self._moved, (low, high))))
        for first, last in zip(ends[0], ends[-1], strict=True) if ends else ():
            start, end = min(first.span[0], last.span[0]), max(first.span[1], last.span[1])
            run = abs(last.position.distance - first.position.distance)
            is_direct = first.position.track == last.position.track and abs(run - length) < 1e-6
            if is_direct or first is last or isinstance(self.move, EndMove):
                yield first, Stretch(first.position.track, start, end)
                continue
            for item in first, last:
                yield from ((item, stretch) for stretch in self._within(item, length))

    def _within(self, item: TrackObject, length: float) -> Iterator[Stretch]:
        """Yield the track that an object may cover in a move of some length, either way."""
        for direction in Direction:
            for path in self._report.network.walk(
                item.position, direction, length + item.span[1] - item.span[0] + STEP
            ):
                yield from path.stretches()
