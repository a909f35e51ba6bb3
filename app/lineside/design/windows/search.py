"""Works a window out, from the object outwards."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from lineside.design.windows.assembly import assembled
from lineside.design.windows.course import Course
from lineside.design.windows.following import follow
from lineside.design.windows.judging import matter
from lineside.design.windows.landmarks import Landmark, landmarks
from lineside.design.windows.samples import FITS, Samples
from lineside.design.windows.window import State, Window
from lineside.model.kinds import TrackObject
from lineside.model.kinds.base import RECORDS
from lineside.progress import checkpoint
from lineside.rules.engine import Job
from lineside.rules.report import Report

REACH = 250.0
_CELL = 250  # steps between the places where every rule is tried


def window_of(report: Report, item: TrackObject, reach: float = REACH) -> Window:
    """Where an object may stand. It is one of the report's project, or one that is about to be added to it."""
    search = Search(report, item, reach)
    for _ in search.run():
        pass
    return search.window()


class Search:
    def __init__(
        self, report: Report, item: TrackObject, reach: float = REACH, pause: Callable[[], None] = checkpoint
    ) -> None:
        """`pause` is called before each rule is run."""
        self._report, self._item, self._reach = report, item, reach
        self._course = Course.of(report.network, item.position, reach)
        self._samples = Samples(report, item, self._course, pause)
        self._first = math.ceil(self._samples.steps(-self._course.back.length))
        self._last = max(math.floor(self._samples.steps(self._course.on.length)), self._first)
        start = min(max(0, self._first), self._last)
        self._done = start, start
        self._marks: dict[int, list[tuple[int, Landmark]]] = defaultdict(list)
        self._forbidding: set[Job] = set()
        self._waiting: list[tuple[int, int]] = []
        self._is_whole = False

    def window(self) -> Window:
        """As far as it is known."""
        book = self._report.book
        ends = self._first, self._last
        return assembled(self._item, self._course, self._samples, book, self._done, ends, is_whole=self._is_whole)

    def run(self) -> Iterator[None]:
        """It pauses each time that `window` has more to show."""
        self._find_landmarks()
        while self._done != (self._first, self._last):
            low, high = self._done
            further = max(low - _CELL, self._first), min(high + _CELL, self._last)
            self._cell(high, further[1])
            self._cell(further[0], low)
            self._done = further
            yield
        for cell in self._waiting:
            self._cell(*cell, may_wait=False)
            yield
        self._is_whole = True

    def _find_landmarks(self) -> None:
        move, report = self._samples.move, self._report
        for item in move.items.values():
            for mark in landmarks(report.project, report.scene, item, self._reach):
                if mark.other is None or mark.other.id not in move.items:
                    self._marks[round(self._samples.steps(mark.by * move.sense_of(item)))].append((item.id, mark))

    def _cell(self, low: int, high: int, *, may_wait: bool = True) -> None:
        """Once one rule forbids all of it the band is known, and the other rules' rows can wait."""
        samples = self._samples
        if low == high:
            return
        # A record from site holds only where the object stands, so that place says nothing about those beside it.
        cuts = {low, high, *(step for step in (-1, 1) if low < step < high and self._is_recorded)}
        self._follow(FITS, {low, high})
        cuts.update(step for step in samples.by_job[FITS] if low < step < high and samples.fits(step))
        marks = [step for step in self._marks if low < step < high]
        everywhere = frozenset().union(*map(samples.jobs, cuts))
        for job in sorted(everywhere, key=lambda job: (job not in self._forbidding, samples.looks(job), job)):
            for step in cuts:
                samples.at(job, step)
            if any(matter(each) for step in cuts for each in samples.at(job, step).against):
                samples.at(job, self._first)  # so that a partial window knows what is the same everywhere
                samples.at(job, self._last)
            met = (step for step in marks if any(self._bears_on(job, *each) for each in self._marks[step]))
            self._follow(job, {*cuts, *met})
            tried = (sample for step, sample in samples.by_job[job].items() if low <= step <= high)
            if may_wait and all(State.FORBIDDEN in sample.states for sample in tried):
                self._forbidding.add(job)
                self._waiting.append((low, high))
                return
        for job in sorted(frozenset().union(*map(samples.jobs, marks)) - everywhere):
            self._follow(job, {*cuts, *(step for step in marks if job in samples.jobs(step))})
        samples.everything.update(step for step in cuts if step and samples.fits(step))

    def _follow(self, job: Job, places: set[int]) -> None:
        cell, followed = (min(places), max(places)), self._samples.followed[job]
        if cell not in followed:
            for start, end in pairwise(sorted(places)):
                follow(self._samples, job, start, end)
            followed.add(cell)

    @property
    def _is_recorded(self) -> bool:
        items = self._samples.move.items
        waived = any(job[0] in items for job in self._report.project.dispensations_by_job())
        return waived or any(getattr(item, name, ()) for item in items.values() for name in RECORDS)

    def _bears_on(self, job: Job, mover: int, mark: Landmark) -> bool:
        """By what the rule has been seen to read: a rule that never asks for a kind cannot mind meeting one."""
        if job == FITS:
            return False
        if mark.other:
            return job[0] == mark.other.id or (job[0] == mover and mark.other.kind.name in self._samples.kinds[job])
        return self._samples.looks(job) if mark.hides else job[0] == mover
