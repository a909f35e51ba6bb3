"""Tries edits on the rules, and says whether they cure one finding and at what price."""

import math
from collections.abc import Iterator

from lineside.design.fixes.fix import Fix
from lineside.design.fixes.trials import SharedTrials
from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Board
from lineside.model.kinds.base import State
from lineside.model.project import Project
from lineside.progress import checkpoint
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.report import worst_first
from lineside.rules.engine.trial import Trial

_OPEN = Status.FAIL, Status.REVIEW, Status.NOT_CHECKED


class FixJudge:
    """Tries edits against one finding, and describes those that cure it as fixes."""

    def __init__(self, trials: SharedTrials, finding: Finding) -> None:
        self.trials, self.finding = trials, finding
        self.report, self.project = trials.report, trials.report.project
        self.subject = self.report.subject(finding.object_id)
        self.lenient = False  # whether it will do to turn a failure into something to review
        self.saw_review = False  # whether being lenient would have made a difference
        self.unchecked: Finding | None = None  # what a change left in its place, for want of data
        self.longest_move = math.inf  # in metres; no longer one is wanted
        self._job: Job = finding.object_id, finding.rule
        self._suspects: list[Job] = []  # those that broke before are asked first

    def remaining(self, trial: Trial) -> Finding | None:
        """Return what is left of the finding after a trial, or what has taken its place. None if it is cured."""
        if self._job not in trial.jobs:
            return self.finding
        if trial.checker.snapshot.subject(self.subject.id) is None:
            return None
        if self.finding not in trial.cleared_by(self._job):
            alike = (finding for finding in trial.findings(self._job) if finding.cause_id == self.finding.cause_id)
            return next(alike, self.finding)
        instead = [finding for finding in trial.caused_by(self._job) if finding.status in _OPEN]
        if (
            instead
            and self.finding.status is Status.FAIL
            and all(finding.status is Status.REVIEW for finding in instead)
        ):
            self.saw_review = True
            if self.lenient:
                return None
        if instead and all(finding.status is Status.NOT_CHECKED for finding in instead):
            self.unchecked = instead[0]
        return instead[0] if instead else None

    def broken(self, trial: Trial) -> Finding | None:
        """The first failure that the edit is found to bring."""
        for job in dict.fromkeys([*(job for job in self._suspects if job in trial.jobs), *sorted(trial.jobs)]):
            checkpoint()
            for finding in _caused(trial, job):
                if finding.status is Status.FAIL:
                    self._suspects = list(dict.fromkeys([job, *self._suspects]))
                    return finding
        return None

    def fix(self, trial: Trial, text: str, size: float) -> Fix:
        """Return a trial as a fix, after running every job that it reaches."""
        clears: list[Finding] = []
        causes: list[Finding] = []
        for job in sorted(trial.jobs):
            checkpoint()
            caused = _caused(trial, job)
            causes += caused
            # A problem that gives way to one as bad, or that can no longer be checked, is not cleared.
            clears += [
                finding
                for finding in trial.cleared_by(job)
                if finding.status in _OPEN
                and not any(
                    new.status is Status.NOT_CHECKED or new.status.rank <= finding.status.rank for new in caused
                )
            ]
        clears = sorted(worst_first(clears), key=lambda each: each != self.finding)
        lapses = tuple(dict.fromkeys(_lapses(self.project, trial)))
        added = frozenset(range(self.project.objects.next_id, trial.project.objects.next_id))
        moves_existing = any(
            old and new and old.state is State.EXISTING and (old.position, old.lateral) != (new.position, new.lateral)
            for old, new in trial.project.objects.changes_since(self.project.objects)
        )
        project, caused_in_all = trial.project, worst_first(causes)
        return Fix(text, size, project, tuple(clears), caused_in_all, lapses, added, moves_existing=moves_existing)


def _caused(trial: Trial, job: Job) -> list[Finding]:
    new = [finding for finding in trial.caused_by(job) if finding.status in _OPEN]
    failed = [finding for finding in trial.before(job) if finding.status is Status.FAIL]
    for now in trial.findings(job):
        margins = [
            finding.margin for finding in failed if finding.cause_id == now.cause_id and finding.margin is not None
        ]
        worse = now.margin is not None and margins and now.margin < min(margins)
        if worse and now.status is Status.FAIL and now not in new:
            new.append(now)
    return new


def _lapses(project: Project, trial: Trial) -> Iterator[str]:
    for old, new in trial.project.objects.changes_since(project.objects):
        if isinstance(old, Board) and isinstance(new, Board):
            if old.decision and not new.decision:
                yield tr("The committee’s decision on {name} lapses.", name=old.name)
            if any(old.is_current(measurement) and not new.is_current(measurement) for measurement in old.measurements):
                yield tr("The sight measured on site for {name} no longer counts.", name=old.name)
    for job in sorted(trial.jobs):
        for was in trial.before(job):
            if was.status is Status.WAIVED and (held := was.dispensation):
                now = trial.findings(job)
                holds = any(finding.status is Status.WAIVED and finding.dispensation == held for finding in now)
                if not holds and any(finding.status in _OPEN for finding in now):
                    yield tr("Dispensation {reference} lapses.", reference=held.reference)
