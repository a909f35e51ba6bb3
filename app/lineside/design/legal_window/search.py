"""Works out an object's legal window, from the object outwards."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise, product
from operator import itemgetter
from typing import NamedTuple, TypeVar

from lineside.design.legal_window.bisection import bisect_job
from lineside.design.legal_window.course import WindowCourse
from lineside.design.legal_window.finding_states import place_independent_key
from lineside.design.legal_window.sampler import CELL, FITS, Sampler, move_of
from lineside.design.legal_window.spans import assemble_window
from lineside.design.legal_window.window import Legality, LegalWindow, WindowSpan
from lineside.design.move_objects import Move, moving_end
from lineside.garbage_collector import collector_paused
from lineside.model.kinds import TrackObject
from lineside.progress import checkpoint
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.reads import VIEWED, keys_of
from lineside.rules.engine.report import Report

REACH = 250.0
_STEP = itemgetter(0)

M = TypeVar("M", bound=tuple[object, ...])
Part = tuple[int, int]  # from step to step


class _Meeting(NamedTuple):
    """A step at which a moved object comes level with something else."""

    step: int
    other: TrackObject | None = None  # None for a part of the survey
    abreast: bool = False  # it is on a track alongside


def blank_window(report: Report, item: TrackObject, fixed: float | None = None) -> LegalWindow:
    """Return a window with the course that a search will take, and every place unknown.

    No rule is run, so it is there at once.
    """
    course, moved = _course(report, item, REACH, fixed), frozenset(move_of(report, item, fixed, rigid=True).items)
    return LegalWindow(item, moved, course, (WindowSpan(-course.back.length, course.on.length, Legality.UNKNOWN),))


def _course(report: Report, item: TrackObject, reach: float, fixed: float | None) -> WindowCourse:
    course = WindowCourse.of(report.network, moving_end(item, fixed), reach)
    return course if fixed is None else course.on_own_track()


class WindowSearch:
    """A search for one legal window, which gives partial results as it goes.

    It first finds the legality of each place, cell by cell from the object outwards. Then it runs the other rules where
    one already forbids, to complete the rows.
    """

    def __init__(
        self,
        report: Report,
        item: TrackObject,
        reach: float = REACH,
        pause: Callable[[], None] = checkpoint,
        *,
        fixed: float | None = None,
        rigid: bool = False,
        move: Move | None = None,
    ) -> None:
        """Prepare a search.

        `pause` is called before each run of a rule. With `rigid`, all that serves the object moves with it. A `move`
        says itself what does.
        """
        self._report, self._item = report, item
        held = moving_end(item, fixed)
        self._course = _course(report, item, reach, fixed)
        moving = move or move_of(report, item, fixed, rigid=rigid)
        self._sampler = Sampler(report, item, self._course, pause, fixed, move=moving)
        # Where one end passes the other, the object stops shrinking and grows again.
        self._turns = [] if fixed is None else [round(self._sampler.steps(fixed - held.distance))]
        self._first = math.ceil(self._sampler.steps(-self._course.back.length))
        self._last = max(math.floor(self._sampler.steps(self._course.on.length)), self._first)
        start = min(max(0, self._first), self._last)
        self._done = start, start
        self._meetings: dict[int, list[_Meeting]] = defaultdict(list)  # by object, in order
        self._hidings: list[tuple[int, int]] = []  # the steps at which something comes just before a board, by id
        self._ties: list[tuple[int, TrackObject]] = []  # the steps at which an object is met by one of its kind
        self._leaps: list[tuple[int, TrackObject]] = []  # the steps either side of where a follower starts to come
        self._deferred: list[Part] = []
        self._is_whole = False

    @property
    def has_band(self) -> bool:
        """Whether the legality of every place is known.

        The rows may still lack rules that forbid a place a second time.
        """
        return self._done == (self._first, self._last)

    def window(self) -> LegalWindow:
        """Return the window as far as it is known."""
        book = self._report.book
        ends = self._first, self._last
        return assemble_window(self._item, self._course, self._sampler, book, self._done, ends, is_whole=self._is_whole)

    def run(self) -> Iterator[None]:
        """Do the search, and yield each time that `window` has more to show."""
        for cells in count(1):
            if self.has_band:
                break
            low, high = self._done
            back, on = self._edges(low, self._first, cells), self._edges(high, self._last, cells)
            with collector_paused():
                self._find_states(
                    [part for side in (on, back[::-1]) for cell in pairwise(side) for part in self._parts(*cell)]
                )
                self._sampler.release_snapshots()
            self._done = back[-1], on[-1]
            yield
        for part in self._deferred:
            with collector_paused():
                jobs = sorted(self._sampler.jobs(*part), key=itemgetter(1, 0))
                for bisect, job in product((self._bisect, self._bisect_where_hidden), jobs):
                    bisect(job, part)
                self._sampler.release_snapshots()
            self._sampler.complete_steps.update(filter(None, part))
            yield
        self._is_whole = True

    def _edges(self, start: int, end: int, cells: int) -> list[int]:
        """Return the steps that bound some cells, from `start` towards `end`."""
        sign = 1 if end > start else -1
        first = CELL - start * sign % CELL
        further = range(first, first + cells * CELL, CELL)
        return [start, *sorted({start + sign * min(by, abs(end - start)) for by in further}, reverse=sign < 0)]

    def _sort_landmarks(self, low: int, high: int) -> None:
        """File a cell's landmarks by what they bear on. One counts only if its object moves and the other stays."""
        items, moves = self._sampler.move.items, self._sampler.carried.moves
        for step, item, (_, other, hides, abreast) in _between(self._sampler.landmarks, low, high):
            if not moves(item.id, step) or (other and other.id in items and moves(other.id, step)):
                continue
            if other is None and hides:
                self._hidings.append((step, item.id))
            elif other is None:
                self._meetings[item.id].append(_Meeting(step))
            else:
                if other.kind is item.kind and not (hides or abreast):
                    self._ties.append((step, other))
                for one, met in (item, other), (other, item):
                    if hides:
                        self._hidings.append((step, one.id))
                    else:
                        self._meetings[one.id].append(_Meeting(step, met, abreast))
        self._hidings.sort()
        self._ties.sort(key=_STEP)
        for meetings in self._meetings.values():
            meetings.sort(key=_STEP)

    def _parts(self, low: int, high: int) -> list[Part]:
        """Return the parts of a cell to which the move can be made."""
        sampler = self._sampler
        if low == high:
            return []
        self._sort_landmarks(low, high)
        bisect_job(sampler, FITS, low, high)
        sampler.covered[FITS].add((low, high))
        cuts = {step for step in sampler.by_job[FITS] if low <= step <= high}
        ends = {low, high, *(step + by for step in sampler.recorded for by in (-1, 0, 1) if low < step + by < high)}
        for step in sampler.carried.changes(low, high):
            changed = sampler.carried.at(step) ^ sampler.carried.at(step + 1)
            self._leaps += [(step + by, sampler.move.items[identity]) for identity in changed for by in (0, 1)]
        self._leaps.sort(key=_STEP)
        kept = [step for step in sorted(cuts | ends) if sampler.fits(step)]
        kept = [step for step in kept if step in ends or not (sampler.fits(step - 1) and sampler.fits(step + 1))]
        return [(start, end) for start, end in pairwise(kept) if sampler.fits(start + 1) and sampler.fits(end - 1)]

    def _find_states(self, wholes: list[Part]) -> None:
        """Find the legality of every step in some parts. Where one rule forbids, the others are deferred."""
        sampler = self._sampler
        left: dict[Part, Part | None] = {whole: whole for whole in wholes}

        def priority(task: tuple[Job, Part]) -> tuple[object, ...]:
            """Return a key that puts first the jobs that are likeliest to forbid much, and of those the cheap ones.

            Jobs that use sight go by place, since the views of one place share work.
            """
            job, whole = task
            if job in sampler.forbidding or any(sampler.has_failed(job, step) for step in whole):
                if sampler.uses_sight(job):
                    return 1, whole, job
                return 0, -sum(Legality.FORBIDDEN in sampler.at(job, step).states for step in whole), job, whole
            if sampler.uses_sight(job):
                return 3, whole, job
            return 2, job[0] != self._item.id, job[1], job[0], whole  # the same code in a row runs faster

        tasks = sorted([(job, whole) for whole in wholes for job in sampler.jobs(*whole)], key=priority)
        for bisect in self._bisect, self._bisect_where_hidden:
            for job, whole in tasks:
                if (part := left[whole]) and bisect(job, part) and job in sampler.forbidding:
                    left[whole] = self._left_open(job, part)
        sampler.complete_steps.update(step for part in left.values() for step in part or () if step)
        self._deferred += [whole for whole, part in left.items() if part != whole]

    def _left_open(self, job: Job, part: Part) -> Part | None:
        """Return the first and last step of a part that a job does not forbid, or None if it forbids all."""
        known = self._sampler.by_job[job].items()
        steps = [
            step for step, sample in known if part[0] <= step <= part[1] and Legality.FORBIDDEN not in sample.states
        ]
        if len(steps) == 1:  # bisection needs two steps
            return max(steps[0] - 1, part[0]), min(steps[0] + 1, part[1])
        return (min(steps), max(steps)) if steps else None

    def _bisect(self, job: Job, part: Part) -> bool:
        """Find a job's edges in a part, starting from its landmarks.

        Always return True, as the job now covers the part.
        """
        sampler, (low, high) = self._sampler, part
        first, last, known = sampler.at(job, low), sampler.at(job, high), sampler.by_job[job]
        if any(map(place_independent_key, first.against + last.against)):
            sampler.look_afar(job, (self._first, self._last))
        if part not in sampler.covered[job]:
            steps = {low, high, *self._landmark_steps(job, low, high)}
            new = steps | self._leap_steps(job, low, high)
            while new:
                steps.update(new, (step for step in known if low < step < high))
                for start, end in pairwise(sorted(steps)):
                    bisect_job(sampler, job, start, end)
                new = self._leap_steps(job, low, high) - steps  # what it has read since may call for more
            sampler.covered[job].add(part)
        return True

    def _bisect_where_hidden(self, job: Job, part: Part) -> bool:
        """Try a job at the steps where a board that it views is hidden, and return whether any of them was new.

        Only a rule about sight tells how nearly a board is hidden, so other rules that view the board could miss those
        steps.
        """
        sampler, (low, high) = self._sampler, part
        if not (sampler.hidden and sampler.uses_sight(job)):
            return False
        summary, known = sampler.read_summaries[job], sampler.by_job[job]
        hidden = (steps for board, steps in sampler.hidden.items() if summary.has_read_key((VIEWED, str(board))))
        new = {step for steps in hidden for step in steps if low < step < high and step not in known}
        if new:
            for start, end in pairwise(sorted({low, high, *new, *(step for step in known if low < step < high)})):
                bisect_job(sampler, job, start, end)
        return bool(new)

    def _leap_steps(self, job: Job, low: int, high: int) -> set[int]:
        """Return the steps either side of where a follower that a job may mind starts or stops coming along."""
        leaps = _between(self._leaps, low, high)
        return {step for step, follower in leaps if self._sampler.minds(job, follower, step, (low, high))}

    def _landmark_steps(self, job: Job, low: int, high: int) -> list[int]:
        """Return the steps of the landmarks that may matter to a job.

        They go by what it has read: a rule that never asks for a kind cannot mind meeting one.
        """
        sampler, steps = self._sampler, [step for step in self._turns if low < step < high]
        summary, uses_sight = sampler.read_summaries[job], sampler.uses_sight(job)
        for step, other, abreast in _between(self._meetings.get(job[0], ()), low, high):
            if other is None:
                minds = True
            elif abreast:  # for sight, what matters there is among the hidings
                minds = not uses_sight and summary.has_read_kind(other.kind.name, other.position.track)
            else:
                by_name = other.id in sampler.move.items and any(map(summary.has_read_key, keys_of(other)))
                minds = by_name or summary.has_read_kind(other.kind.name)
            if minds:
                steps.append(step)
        # Two of a kind at one place have no order, which may trouble the rule of any object that reads them.
        ties = _between(self._ties, low, high)
        steps += [step for step, other in ties if summary.has_read_kind(other.kind.name, other.position.track)]
        hidings = _between(self._hidings, low, high) if uses_sight else ()
        return steps + [step for step, board in hidings if summary.has_read_key((VIEWED, str(board)))]


def _between(marks: Sequence[M], low: int, high: int) -> Sequence[M]:
    return marks[bisect_right(marks, low, key=_STEP) : bisect_left(marks, high, key=_STEP)]
