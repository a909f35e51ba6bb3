"""The rules' answers with the object at places 0.1 m apart, each asked for only once."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from lineside.design.moving import Move
from lineside.design.placing import snapped
from lineside.design.windows.course import Course
from lineside.design.windows.judging import counts, state_of
from lineside.design.windows.window import State
from lineside.errors import InputError
from lineside.language import tr
from lineside.model import edits
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject, Tunnel
from lineside.progress import checkpoint
from lineside.rules.engine import Job
from lineside.rules.report import Report
from lineside.rules.trial import Trial

STEP = 0.1
FITS: Job = (0, "")  # stands for whether the move can be made at all


class Sample(NamedTuple):
    found: tuple[Finding, ...]
    against: tuple[Finding, ...]  # those that count against the place
    states: frozenset[State]


class Samples:
    """Places are whole numbers of steps. They fall on round mileages, and step 0 is the nearest to the object."""

    def __init__(
        self, report: Report, item: TrackObject, course: Course, pause: Callable[[], None] = checkpoint
    ) -> None:
        project = report.project
        self.move = Move(project if project.objects.get(item.id) else edits.put(project, item), report.network, item)
        self.by_job: dict[Job, dict[int, Sample]] = {}
        self.kinds: dict[Job, set[str]] = defaultdict(set)  # that each job has asked for
        self.followed: dict[Job, set[tuple[int, int]]] = defaultdict(set)  # from step to step
        self.everything: set[int] = set()  # the steps where all jobs were done, apart from 0
        self.tried, self._pause = 0, pause
        self._report, self._course, self._checker = report, course, report.resume()
        self._phase = snapped(project, item.position, STEP).distance - item.position.distance
        self._trials: dict[int, Trial | InputError] = {}

    def offset(self, step: int) -> float:
        return round(step * STEP + self._phase, 9)

    def steps(self, offset: float) -> float:
        return round((offset - self._phase) / STEP, 6)

    def jobs(self, step: int) -> frozenset[Job]:
        trial = self._trial(step)
        return trial.jobs | {FITS} if isinstance(trial, Trial) else frozenset([FITS])

    def at(self, job: Job, step: int) -> Sample:
        known = self.by_job.setdefault(job, {})
        if step not in known:
            known[step] = self._sample(job, step)
        return known[step]

    def _sample(self, job: Job, step: int) -> Sample:
        self._pause()
        trial = self._trial(step)
        found: tuple[Finding, ...] = ()
        if isinstance(trial, InputError):
            if job == FITS:
                message = tr("It cannot be moved here with what serves it. {reason}", reason=str(trial))
                found = (Finding(Status.NOT_CHECKED, message, missing=Missing.TRACKS, object_id=self.move.leader.id),)
        elif job != FITS:
            self.tried += job in trial.jobs
            found = trial.findings(job)
            self.kinds[job].update(shelf[0] for shelf in trial.checker.reads_of(job))
        against: tuple[Finding, ...] = ()
        if any(each.status is not Status.PASS for each in found):
            before = [each for each in self._report.of(job[0]) if each.rule == job[1]]
            against = tuple(each for each in found if counts(each, self.move.items, before))
        return Sample(found, against, frozenset(map(state_of, against)))

    def looks(self, job: Job) -> bool:
        """Whether it may draw sight lines: whatever does asks for the tunnels around them."""
        return Tunnel.kind.name in self.kinds[job]

    def fits(self, step: int) -> bool:
        return isinstance(self._trial(step), Trial)

    def _trial(self, step: int) -> Trial | InputError:
        if step not in self._trials:
            by = self.offset(step)
            try:
                self._trials[step] = Trial(self._checker, self.move.by(by, self._course.arrival(by)))
            except InputError as error:
                self._trials[step] = error
        return self._trials[step]
