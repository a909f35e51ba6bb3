"""Tries an edit out: what it would do to the findings, worked out only as far as it is asked."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from lineside.model.findings import Finding, Status
from lineside.model.project import Project
from lineside.rules.engine.checker import Checker, jobs_in
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.report import Report, worst_first


class Trial:
    """An edit tried on a fork: the checker that is given stays as it is. Use a trial from one thread at a time."""

    def __init__(self, checker: Checker, project: Project, checked: Checker | None = None) -> None:
        """Prepare the trial. A checker that has `checked` the edited project already is used, and saves the work."""
        self.project = project
        self._before = checker.fork()
        self._before.run_pending()
        self.checker = self._before.fork()  # on the edited project; go on with it to accept the edit
        # The jobs whose findings may differ, or go with their object.
        self.jobs = jobs_in(self.checker.set_project(project))
        self.checker = checked or self.checker

    def before(self, job: Job) -> tuple[Finding, ...]:
        """Return one rule's findings on one object before the edit."""
        return self._before.findings_for(job)

    def findings(self, job: Job) -> tuple[Finding, ...]:
        """Return one rule's findings on one object after the edit. No other job is run."""
        return self.checker.findings_for(job)

    def cleared_by(self, job: Job) -> list[Finding]:
        """Return the problems of one job that the edit ends."""
        return _problems_only_in(self.before(job), self.findings(job))

    def caused_by(self, job: Job) -> list[Finding]:
        """Return the problems of one job that the edit brings."""
        return _problems_only_in(self.findings(job), self.before(job))

    @cached_property
    def caused(self) -> tuple[Finding, ...]:
        """The findings other than passes that the edit brings, worst first."""
        return worst_first(found for job in sorted(self.jobs) for found in self.caused_by(job))

    def report(self) -> Report:
        """Run the remaining jobs, and return the report on the edited project."""
        self.checker.run_pending()
        return self.checker.report()


def _problems_only_in(these: Iterable[Finding], those: Iterable[Finding]) -> list[Finding]:
    unmatched: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for found in these:
        if found.status is not Status.PASS:
            unmatched[_problem_key(found)].append(found)
    # Of several about one matter, those that are worded alike are paired first.
    messages = {found.message for alike in unmatched.values() for found in alike}
    for other in sorted(those, key=lambda found: found.message not in messages):
        if alike := unmatched.get(_problem_key(other)):
            alike.remove(next((found for found in alike if found.message == other.message), alike[0]))
    return [found for alike in unmatched.values() for found in alike]


def _problem_key(found: Finding) -> tuple[object, ...]:
    return found.status, found.cause if found.cause_id is None else found.cause_id, found.missing
