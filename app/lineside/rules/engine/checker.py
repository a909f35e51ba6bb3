"""Runs a book's rules on a project, and after an edit only those that the edit can affect."""

import copy
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from operator import itemgetter

from rpds import HashTrieMap

from lineside.garbage_collector import collector_paused
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.rules.book import Book, book_of
from lineside.rules.engine.dependency_index import Job, RecordedReads
from lineside.rules.engine.outside_works import set_apart
from lineside.rules.engine.reads import ChangeFootprint, Reads
from lineside.rules.engine.report import FindingsBySubject, Report, worst_first
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.same_survey import has_same_survey
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.engine.worker_processes import WorkerProcesses

_MANY_JOBS = 2000  # beyond which the garbage collector is paused
# Objects that go through one rule before the next: the same code in a row runs a quarter faster.
_BATCH_SIZE = 250
_LONG = 2.0  # seconds of work left, beyond which worker processes are worth starting
_MAX_UNINDEXED = 100_000  # jobs whose reads may wait to be indexed

_Results = dict[int, dict[str, list[Finding]]]  # by object and rule
# Is told how many jobs are done, of how many, and returns whether to go on.
ProgressCallback = Callable[[int, int], bool]


def check(project: Project, book: Book | None = None) -> Report:
    """Run every rule on a project from scratch, and return the report."""
    checker = Checker(book)
    checker.set_project(project)
    checker.run_pending(share=True)
    return checker.report(last=True)


class Checker:
    """Incremental checker: caches findings, and reruns a job only if an edit touches what it read.

    A job is one rule on one subject. What it depends on is what it really read, which cannot be stated too short. Use a
    checker from one thread at a time.

    Key: the job. `set_project` makes a job pending again if its subject, its dispensations or an object that it read
    has changed, and empties the whole cache unless `has_same_survey` holds. A change of language needs a new checker.
    """

    _snapshot: Snapshot
    _book: Book
    _pending: dict[int, frozenset[str]]  # the rules that are still to be run, by object
    _findings: "HashTrieMap[int, tuple[Finding, ...]]"
    _reads: RecordedReads

    def __init__(self, book: Book | None = None) -> None:
        self._fixed_book = book
        self._project: Project | None = None
        self._reset()

    @classmethod
    def resuming(cls, report: Report) -> "Checker":
        """Return a new checker in the state of the one that made a report. Any thread may call this."""
        checker = cls(report.book if report.has_fixed_book else None)
        checker._project, checker._snapshot, checker._book = report.project, report.snapshot, report.book
        checker._dispensations = report.project.dispensations_by_subject_and_rule()
        checker._findings, checker._counts = report.by_object, report.all_counts.copy()
        checker._reads = report.reads.copy()
        return checker

    def set_project(self, project: Project, network: Network | None = None) -> dict[int, frozenset[str]]:
        """Switch to another state of the project, and return the jobs whose findings may now differ.

        They are given as rule ids by subject id, and include those of objects that are gone. Nothing is run yet, and
        jobs that were pending stay so. Pass the project's `network` if it is at hand.
        """
        earlier = self._project
        if project is earlier:
            return {}
        same = earlier is not None and has_same_survey(earlier, project)
        kept = earlier is not None and project.dispensations is earlier.dispensations
        book = self._book if same and kept else self._fixed_book or book_of(project)
        self._snapshot = Snapshot.of(project, self._snapshot if earlier else None, network)
        self._book, self._project = book, project
        self._dispensations = project.dispensations_by_subject_and_rule()
        if earlier is None or not same:
            gone = {
                identity: frozenset(finding.rule for finding in found) for identity, found in self._findings.items()
            }
            self._reset()
            subjects = [*project.objects, *self._snapshot.network.subjects.values()]
            self._pending = {item.id: rules for item in subjects if (rules := self._rules_for(item))}
            return _union(gone, self._pending)
        altered = project.objects.changes_since(earlier.objects)
        changes = ChangeFootprint.of(altered, earlier.objects, project.objects, self._snapshot.network)
        jobs = self._reads.index().jobs_affected_by(changes)
        if not kept:
            before = earlier.dispensations_by_subject_and_rule()
            for job in before.keys() | self._dispensations.keys():
                subject = self._snapshot.subject(job[0])
                applies = subject is not None and job[1] in self._rules_for(subject)
                if applies and before.get(job) != self._dispensations.get(job):
                    jobs.append(job)
        listed: dict[int, list[str]] = defaultdict(list)
        for identity, rule in jobs:
            listed[identity].append(rule)
        reached = {identity: frozenset(some) for identity, some in listed.items()}
        dropped: dict[int, frozenset[str]] = {}
        for old, new in altered:
            own = self._rules_for(new) if new else frozenset()
            if old:
                dropped[old.id] = self._rules_for(old) - own
                self._reads.unindexed.update({(old.id, rule): b"" for rule in dropped[old.id]})
                self._counts.subtract(finding.status for finding in self._findings.get(old.id) or ())
                self._findings = self._findings.discard(old.id)
                self._pending.pop(old.id, None)
                reached.pop(old.id, None)
            if new:
                reached[new.id] = own
        for identity, some in reached.items():
            if some:
                self._pending[identity] = some.union(self._pending.get(identity, ()))
        return _union(dropped, reached)

    def run_pending(
        self, progress: ProgressCallback | None = None, only: Iterable[int] | None = None, *, share: bool = False
    ) -> bool:
        """Run the pending jobs, or `only` those of some subjects. Return False if `progress` broke it off.

        With `share`, worker processes take a part of them if it proves to be long.
        """
        pending, snapshot = self._pending, self._snapshot
        items = [snapshot[identity] for identity in (pending if only is None else pending.keys() & set(only))]
        items.sort(key=_line_order)
        batches = deque(items[first : first + _BATCH_SIZE] for first in range(0, len(items), _BATCH_SIZE))
        done, total, began = 0, sum(len(pending[item.id]) for item in items), time.thread_time()
        share = share and self._fixed_book is None  # a worker takes the project's book
        with collector_paused(total > _MANY_JOBS, lasting=True), ExitStack() as stack:
            workers = None
            while batches:
                if share and done and (time.thread_time() - began) * (total - done) > _LONG * done:
                    share, workers = False, WorkerProcesses()
                    stack.enter_context(workers).start(snapshot.project, map(self._jobs_of, reversed(batches)))
                outcomes = workers.take_last() if workers else None
                results: _Results = defaultdict(dict)
                try:
                    for job in self._jobs_of(batches.pop() if outcomes else batches.popleft()):
                        if progress and not progress(done, total):
                            return False
                        found, self._reads.unindexed[job] = outcomes[job] if outcomes else self._run(job)
                        results[job[0]][job[1]] = found
                        done += 1
                finally:
                    self._store(results)
                if len(self._reads.unindexed) > _MAX_UNINDEXED:
                    self._reads.index()
        return True

    def check(self, project: Project) -> Report:
        """Switch to a project, run all its jobs and return the report, as a task that can be cancelled."""

        def goes_on(done: int, total: int) -> bool:
            checkpoint(done, total)
            return True

        self.set_project(project)
        self.run_pending(goes_on, share=True)
        return self.report()

    def findings_for(self, job: Job) -> tuple[Finding, ...]:
        """Return one rule's findings on one subject. If that job is pending, it is run ahead of the rest."""
        identity, rule = job
        if rule in self._pending.get(identity, ()):
            found, self._reads.unindexed[job] = self._run(job)
            self._store({identity: {rule: found}})
        return tuple([finding for finding in self._findings.get(identity) or () if finding.rule == rule])

    def findings_in(self, project: Project, job: Job) -> list[Finding]:
        """Return one job's findings in a state of the project that differs only in objects. Nothing is kept."""
        snapshot = Snapshot.of(project, self._snapshot)
        if job[1] not in self._rules_for(item := snapshot[job[0]]):
            return []
        return run_job(self._book.rules[job[1]], item, snapshot, self._dispensations.get(job))[0]

    def jobs_affected_by(self, changes: ChangeFootprint) -> list[Job]:
        """Return the jobs that, when they last ran, read where the changes are."""
        return self._reads.index().jobs_affected_by(changes)

    def findings_of(self, identity: int) -> tuple[Finding, ...]:
        """Return all findings on one subject. Its pending jobs are run ahead of the rest."""
        self.run_pending(only=[identity])
        return self._findings.get(identity) or ()

    def findings_so_far(self) -> tuple["HashTrieMap[int, tuple[Finding, ...]]", frozenset[int]]:
        """Return the findings by subject, and the subjects whose findings are stale because jobs are pending."""
        return self._findings, frozenset(self._pending)

    def report(self, *, last: bool = False) -> Report:
        """Return the report on the current project. No job may be pending.

        With `last`, this checker is not used again, so the report takes over its reads without indexing them.
        """
        if self._pending:
            raise RuntimeError("a report would hold stale findings")
        reads = self._reads if last else self._reads.copy()
        is_fixed = self._fixed_book is not None
        return Report(self._snapshot, self._book, self._findings, +self._counts, reads, is_fixed, _set_apart)

    @property
    def snapshot(self) -> Snapshot:
        """The current snapshot, with the queries that the rules have cached so far."""
        return self._snapshot

    def fork(self) -> "Checker":
        """Return an independent checker in the same state, for trying edits out."""
        other = copy.copy(self)
        other._reads = self._reads.copy()
        other._pending, other._counts = dict(self._pending), self._counts.copy()
        return other

    def _reset(self) -> None:
        self._pending = {}
        self._findings = HashTrieMap()
        self._rules: dict[tuple[type, bool], frozenset[str]] = {}
        self._counts: Counter[Status] = Counter()
        self._reads = RecordedReads()

    def _rules_for(self, item: TrackObject) -> frozenset[str]:
        sort = type(item), item.is_entered
        if sort not in self._rules:
            self._rules[sort] = frozenset(rule.id for rule in self._book.rules_for(item))
        return self._rules[sort]

    def _jobs_of(self, items: list[TrackObject]) -> list[Job]:
        """Return the pending jobs of some subjects, rule by rule."""
        return sorted(((item.id, rule) for item in items for rule in self._pending[item.id]), key=itemgetter(1))

    def _run(self, job: Job) -> tuple[list[Finding], Reads]:
        snapshot = self._snapshot
        return run_job(self._book.rules[job[1]], snapshot[job[0]], snapshot, self._dispensations.get(job))

    def _store(self, results: _Results) -> None:
        counts = self._counts
        for identity, by_rule in results.items():
            found = [finding for some in by_rule.values() for finding in some]
            for finding in found:
                counts[finding.status] += 1
            for finding in self._findings.get(identity) or ():
                if finding.rule in by_rule:
                    counts[finding.status] -= 1
                else:
                    found.append(finding)
            after = worst_first(found)
            self._findings = self._findings.insert(identity, after) if after else self._findings.discard(identity)
            if rest := self._pending[identity].difference(by_rule):
                self._pending[identity] = rest
            else:
                del self._pending[identity]


def _set_apart(report: Report) -> FindingsBySubject:
    def findings_in(project: Project) -> Callable[[Job], tuple[Finding, ...]]:
        checker = Checker.resuming(report)
        checker.set_project(project, report.network)
        return checker.findings_for

    return set_apart(report, findings_in)


def jobs_in(rules_by_subject: dict[int, frozenset[str]]) -> frozenset[Job]:
    """Return what `Checker.set_project` gives as a flat set of jobs."""
    return frozenset((identity, rule) for identity, rules in rules_by_subject.items() for rule in rules)


def _union(first: dict[int, frozenset[str]], second: dict[int, frozenset[str]]) -> dict[int, frozenset[str]]:
    return first | second | {identity: first[identity] | second[identity] for identity in first.keys() & second.keys()}


def _line_order(item: TrackObject) -> tuple[int, str, float, int]:
    """Return the sort key that runs neighbours together: they share queries, and only the latest are cached."""
    return int(item.position.distance // 50_000), item.position.track, item.position.distance, item.id
