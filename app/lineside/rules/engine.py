"""Runs a book's rules on a project, and after an edit only those that the edit can reach."""

import copy
import logging
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from rpds import HashTrieMap

from lineside.collector import collector_paused
from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.progress import checkpoint
from lineside.rules.book import Book, Rule, book_of
from lineside.rules.dispensations import applied
from lineside.rules.limits import finding, not_checked, telling
from lineside.rules.readers import Job, Readers
from lineside.rules.reads import Reads, changes_of, same_but_for_objects
from lineside.rules.report import Report, worst_first
from lineside.rules.site import MADE_UP, Site, Snapshot

__all__ = ["Checker", "Job", "Progress", "check", "run_rule"]

_LOG = logging.getLogger(__name__)
_MANY = 2000  # jobs

Progress = Callable[[int, int], bool]  # told how many jobs are done, of how many; answers whether to go on


def check(project: Project, book: Book | None = None) -> Report:
    """Every finding on a project."""
    checker = Checker(book)
    checker.take(project)
    checker.work()
    return checker.report(last=True)


class Checker:
    """Keeps the findings of the last snapshot, with what each rule looked at to reach them.

    A rule's reach is thus what it really read, and cannot be stated too short. Use it from one thread at a time.
    """

    _snapshot: Snapshot
    _book: Book
    _pending: set[Job]
    _findings: "HashTrieMap[int, tuple[Finding, ...]]"
    _readers: Readers

    def __init__(self, book: Book | None = None) -> None:
        self._fixed_book = book
        self._project: Project | None = None
        self._forget()

    def take(self, project: Project, network: Network | None = None) -> frozenset[Job]:
        """Go on to another snapshot, whose network may be at hand. Work that was still pending stays so.

        It gives the jobs whose findings may differ now, with those of objects that are gone.
        """
        earlier = self._project
        if project is earlier:
            return frozenset()
        same = earlier is not None and same_but_for_objects(earlier, project)
        kept = earlier is not None and project.dispensations is earlier.dispensations
        book = self._book if same and kept else self._fixed_book or book_of(project)
        self._snapshot = Snapshot.of(project, self._snapshot if earlier else None, network)
        self._book, self._project = book, project
        self._dispensations = project.dispensations_by_job()
        if earlier is None or not same:
            gone = {(identity, each.rule) for identity, found in self._findings.items() for each in found}
            self._forget()
            one_of_each = {item.kind.name: item for item in project.objects}
            ids = {kind: [rule.id for rule in book.rules_for(item)] for kind, item in one_of_each.items()}
            self._pending = {(item.id, rule) for item in project.objects for rule in ids[item.kind.name]}
            return frozenset(self._pending | gone)
        self._note_reads()
        altered = project.objects.changes_since(earlier.objects)
        reached = set(self._readers.reached_by(changes_of(altered, earlier.objects, project.objects)))
        dropped: set[Job] = set()
        for old, new in altered:
            if old:
                dropped.update((old.id, rule.id) for rule in book.rules_for(old))
                self._counts.subtract(each.status for each in self._findings.get(old.id) or ())
                self._findings = self._findings.discard(old.id)
            if new:
                own = {(new.id, rule.id) for rule in book.rules_for(new)}
                reached |= own
                dropped -= own
        if not kept:
            before = earlier.dispensations_by_job()
            for job in before.keys() | self._dispensations.keys():
                subject = project.objects.get(job[0])
                applies = subject is not None and book.rules.get(job[1]) in book.rules_for(subject)
                if applies and before.get(job) != self._dispensations.get(job):
                    reached.add(job)
        self._pending |= reached
        for job in dropped:
            self._file(job, [], {})
        return frozenset(reached | dropped)

    def work(self, progress: Progress | None = None, only: Iterable[int] | None = None) -> bool:
        """Do the pending jobs, or those of some objects. False if `progress` broke it off."""
        chosen = None if only is None else set(only)
        jobs = sorted(job for job in self._pending if chosen is None or job[0] in chosen)
        with collector_paused(len(jobs) > _MANY):
            for done, job in enumerate(jobs):
                if progress and not progress(done, len(jobs)):
                    return False
                self._do(job)
        return True

    def checked(self, project: Project) -> Report:
        """Take a snapshot and do all its work, as a task that shows progress and can be cancelled."""

        def goes_on(done: int, total: int) -> bool:
            checkpoint(done, total)
            return True

        self.take(project)
        self.work(goes_on)
        return self.report()

    def findings_for(self, job: Job) -> tuple[Finding, ...]:
        """One rule's findings on one object, worked out ahead of the rest."""
        if job in self._pending:
            self._do(job)
        return tuple(each for each in self._findings.get(job[0]) or () if each.rule == job[1])

    def reads_of(self, job: Job) -> Reads:
        """What a job looked at when it was last done."""
        return self._unnoted[job] if job in self._unnoted else self._readers.of(job)

    def findings_of(self, identity: int) -> tuple[Finding, ...]:
        """One object's findings on the snapshot, worked out ahead of the rest."""
        self.work(only=[identity])
        return self._findings.get(identity) or ()

    def so_far(self) -> tuple["HashTrieMap[int, tuple[Finding, ...]]", frozenset[int]]:
        """The findings by object, and the objects for which they are stale because work is pending."""
        return self._findings, frozenset(identity for identity, _ in self._pending)

    def report(self, *, last: bool = False) -> Report:
        """With `last`, this checker is not used again, which spares the report a copy of it."""
        if self._pending:
            raise RuntimeError("a report would hold stale findings")
        snapshot, counts = self._snapshot, +self._counts
        kept = self if last else self.fork()
        return Report(snapshot.project, snapshot.network, snapshot.scene, self._book, self._findings, counts, kept)

    @property
    def snapshot(self) -> Snapshot:
        """With the answers that the rules have already worked out."""
        return self._snapshot

    def fork(self) -> "Checker":
        """An independent checker in the same state, for trying edits out."""
        self._note_reads()
        other = copy.copy(self)
        other._unnoted = {}
        other._pending, other._counts = set(self._pending), self._counts.copy()
        return other

    def _forget(self) -> None:
        self._pending = set()
        self._findings = HashTrieMap()
        self._counts: Counter[Status] = Counter()
        self._readers = Readers()
        self._unnoted: dict[Job, Reads] = {}

    def _note_reads(self) -> None:
        """Put off until they are needed, which for most trials is never."""
        if unnoted := self._unnoted:  # in this order, two threads that fork one report at worst note them twice
            self._readers = self._readers.noting(unnoted)
            self._unnoted = {}

    def _do(self, job: Job) -> None:
        site = Site(self._snapshot)
        item = self._snapshot.project.objects[job[0]]
        found = run_rule(self._book.rules[job[1]], item, site)
        if job in self._dispensations:
            found = applied(self._dispensations[job], item, found)
        self._file(job, found, site.reads)

    def _file(self, job: Job, found: list[Finding], reads: Reads) -> None:
        identity, rule = job
        self._pending.discard(job)
        self._unnoted[job] = reads
        before = self._findings.get(identity) or ()
        stale = [each for each in before if each.rule == rule]
        if not (found or stale):
            return
        for each in stale:
            self._counts[each.status] -= 1
        for each in found:
            self._counts[each.status] += 1
        after = worst_first([each for each in before if each.rule != rule] + found)
        self._findings = self._findings.insert(identity, after) if after else self._findings.discard(identity)


def run_rule(rule: Rule, item: TrackObject, site: Site) -> list[Finding]:
    try:
        found = telling(rule.check(item, site))
    except Exception as error:  # one faulty rule must neither pass nor take the other findings with it
        _LOG.exception("rule %s raised on %s", rule.id, item.name)
        message = tr("Lineside could not work this out ({error}). Check it by hand.", error=repr(error))
        found = [finding(Status.NOT_CHECKED, message)]
    if MADE_UP in site.reads:
        message = tr("It rests on the tracks' geometry, and the project is schematic. Import surveyed tracks.")
        found = [not_checked(Missing.TRACKS, message)]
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
