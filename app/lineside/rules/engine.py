"""Runs a book's rules on a project, and after an edit only those that the edit can reach."""

import copy
import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import fields, replace

from rpds import HashTrieMap

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import KINDS, TrackObject
from lineside.model.objects import shelves_of
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import Book, Rule, book_of
from lineside.rules.dispensations import applied
from lineside.rules.limits import finding, telling
from lineside.rules.report import Report, worst_first
from lineside.rules.site import ANY, Reads, Site, Snapshot

_LOG = logging.getLogger(__name__)

Job = tuple[int, str]  # an object's id and a rule's
Progress = Callable[[int, int], bool]  # told how many jobs are done, of how many; answers whether to go on


def check(project: Project, book: Book | None = None) -> Report:
    """Every finding on a project."""
    checker = Checker(book)
    checker.take(project)
    checker.work()
    return checker.report()


class Checker:
    """Keeps the findings of the last snapshot, with what each rule looked at to reach them.

    A rule's reach is thus what it really read, and cannot be stated too short. Use it from one thread at a time.
    """

    _snapshot: Snapshot
    _book: Book
    _pending: set[Job]

    def __init__(self, book: Book | None = None) -> None:
        self._fixed_book = book
        self._project: Project | None = None
        self._forget()

    def take(self, project: Project, network: Network | None = None) -> None:
        """Go on to another snapshot, whose network may be at hand. Work that was still pending stays so."""
        earlier = self._project
        if project is earlier:
            return
        book = self._fixed_book or book_of(project)
        self._snapshot = Snapshot.of(project, self._snapshot if earlier else None, network)
        self._book, self._project = book, project
        self._dispensations = project.dispensations_by_job()
        if earlier is None or not _same_but_for_objects(earlier, project):
            self._forget()
            self._pending = {(item.id, rule.id) for item in project.objects for rule in book.rules_for(item)}
            return
        changes = project.objects.changes_since(earlier.objects)
        for old, new in changes:
            for item in filter(None, (old, new)):
                self._pending.update(self._readers_of(item))
                if earlier.objects.has(type(item)) != project.objects.has(type(item)):
                    self._pending.update(self._readers[ANY, item.kind.name])
        for old, new in changes:
            if old:
                self._drop(old)
            if new:
                self._pending.update((new.id, rule.id) for rule in book.rules_for(new))
        if project.dispensations is not earlier.dispensations:
            before = earlier.dispensations_by_job()
            for job in before.keys() | self._dispensations.keys():
                subject = project.objects.get(job[0])
                applies = subject is not None and book.rules.get(job[1]) in book.rules_for(subject)
                if applies and before.get(job) != self._dispensations.get(job):
                    self._pending.add(job)

    def work(self, progress: Progress | None = None, only: Iterable[int] | None = None) -> bool:
        """Do the pending jobs, or those of some objects. False if `progress` broke it off."""
        chosen = None if only is None else set(only)
        jobs = sorted(job for job in self._pending if chosen is None or job[0] in chosen)
        for done, job in enumerate(jobs):
            if progress and not progress(done, len(jobs)):
                return False
            site = Site(self._snapshot)
            item = self._snapshot.project.objects[job[0]]
            found = run_rule(self._book.rules[job[1]], item, site)
            if job in self._dispensations:
                found = applied(self._dispensations[job], item, found)
            self._file(job, found, site.reads)
        return True

    def findings_of(self, identity: int) -> tuple[Finding, ...]:
        """One object's findings on the snapshot, worked out ahead of the rest."""
        self.work(only=[identity])
        return self._findings.get(identity) or ()

    def so_far(self) -> tuple["HashTrieMap[int, tuple[Finding, ...]]", frozenset[int]]:
        """The findings by object, and the objects for which they are stale because work is pending."""
        return self._findings, frozenset(identity for identity, _ in self._pending)

    def report(self) -> Report:
        if self._pending:
            raise RuntimeError("a report would hold stale findings")
        snapshot = self._snapshot
        return Report(snapshot.project, snapshot.network, snapshot.scene, self._book, self._findings, +self._counts)

    def fork(self) -> "Checker":
        """An independent checker in the same state, for trying edits out."""
        other = copy.copy(self)
        other._pending, other._counts, other._shelves = set(self._pending), self._counts.copy(), dict(self._shelves)
        other._readers = defaultdict(dict, {shelf: dict(jobs) for shelf, jobs in self._readers.items()})
        return other

    def _forget(self) -> None:
        self._pending = set()
        self._findings: HashTrieMap[int, tuple[Finding, ...]] = HashTrieMap()
        self._counts: Counter[Status] = Counter()
        self._shelves: dict[Job, tuple[tuple[str, str], ...]] = {}
        self._readers: dict[tuple[str, str], dict[Job, tuple[float, float]]] = defaultdict(dict)

    def _readers_of(self, item: TrackObject) -> Iterable[Job]:
        start, end = item.span
        for shelf in shelves_of(item):
            for job, (low, high) in self._readers[shelf].items():
                if shelf[0] not in KINDS or (low <= end and start <= high):
                    yield job

    def _drop(self, item: TrackObject) -> None:
        for rule in self._book.rules_for(item):
            self._file((item.id, rule.id), [], {})

    def _file(self, job: Job, found: list[Finding], reads: Reads) -> None:
        identity, rule = job
        self._pending.discard(job)
        for shelf in self._shelves.pop(job, ()):
            del self._readers[shelf][job]
        for shelf, span in reads.items():
            self._readers[shelf][job] = span
        if reads:
            self._shelves[job] = tuple(reads)
        before = self._findings.get(identity) or ()
        self._counts.subtract(item.status for item in before if item.rule == rule)
        self._counts.update(item.status for item in found)
        after = worst_first([*(item for item in before if item.rule != rule), *found])
        self._findings = self._findings.insert(identity, after) if after else self._findings.discard(identity)


def _same_but_for_objects(first: Project, second: Project) -> bool:
    return all(
        getattr(first, field.name) is getattr(second, field.name)
        for field in fields(Project)
        if field.name not in ("objects", "photos", "underlays", "dispensations", "ticks")
    )


def run_rule(rule: Rule, item: TrackObject, site: Site) -> list[Finding]:
    try:
        found = telling(rule.check(item, site))
    except Exception as error:  # one faulty rule must neither pass nor take the other findings with it
        _LOG.exception("rule %s raised on %s", rule.id, item.name)
        message = tr("Lineside could not work this out ({error}). Check it by hand.", error=repr(error))
        found = [finding(Status.NOT_CHECKED, message)]
    return [
        replace(
            each,
            rule=rule.id,
            level=rule.level,
            topic=rule.topic,
            object=item.name,
            object_id=item.id,
            position=item.position,
        )
        for each in found
    ]
