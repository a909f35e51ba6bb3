"""Which jobs looked at which objects."""

from __future__ import annotations  # rpds types cannot be subscripted at run time

from collections.abc import Iterator
from dataclasses import dataclass, field

from rpds import HashTrieMap

from lineside.model.objects import Shelf
from lineside.rules.reads import Changes, Reads, Span, overlaps

Job = tuple[int, str]  # an object's id and a rule's


@dataclass(frozen=True, slots=True)
class Readers:
    """Immutable, so that a checker and its forks share it."""

    _by_job: HashTrieMap[Job, Reads] = field(default_factory=HashTrieMap)
    _by_shelf: HashTrieMap[Shelf, HashTrieMap[Job, Span]] = field(default_factory=HashTrieMap)

    def reached_by(self, changes: Changes) -> Iterator[Job]:
        for shelf, spans in changes.items():
            for job, read in (self._by_shelf.get(shelf) or HashTrieMap()).items():
                if overlaps(read, spans):
                    yield job

    def of(self, job: Job) -> Reads:
        return self._by_job.get(job) or {}

    def noting(self, job: Job, reads: Reads) -> Readers:
        """With what a job read this time in place of what it read before."""
        before, by_shelf = self._by_job.get(job) or {}, self._by_shelf
        if reads == before:
            return self
        for shelf in before.keys() - reads.keys():
            by_shelf = by_shelf.insert(shelf, by_shelf[shelf].remove(job))
        for shelf, span in reads.items():
            if before.get(shelf) != span:
                by_shelf = by_shelf.insert(shelf, (by_shelf.get(shelf) or HashTrieMap()).insert(job, span))
        return Readers(self._by_job.insert(job, reads) if reads else self._by_job.remove(job), by_shelf)
