"""Which jobs looked at which objects."""

from __future__ import annotations  # rpds types cannot be subscripted at run time

from collections import defaultdict
from collections.abc import Iterator, Mapping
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
    # Many trials start from one state, and a list is searched several times as fast as the map.
    _listed: dict[Shelf, list[tuple[Job, Span]]] = field(default_factory=dict, init=False, compare=False)

    def reached_by(self, changes: Changes) -> Iterator[Job]:
        for shelf, spans in changes.items():
            if shelf not in self._listed:
                self._listed[shelf] = list((self._by_shelf.get(shelf) or HashTrieMap()).items())
            first, last = min(start for start, _ in spans), max(end for _, end in spans)
            near = [entry for entry in self._listed[shelf] if entry[1][0] <= last and first <= entry[1][1]]
            yield from (job for job, read in near if overlaps(read, spans))

    def of(self, job: Job) -> Reads:
        return self._by_job.get(job) or {}

    def noting(self, done: Mapping[Job, Reads]) -> Readers:
        """With what jobs read this time in place of what they read before."""
        read: dict[Shelf, dict[Job, Span]] = defaultdict(dict)
        by_job, by_shelf = self._by_job, self._by_shelf
        for job, reads in done.items():
            before = by_job.get(job) or {}
            if reads == before:
                continue
            by_job = by_job.insert(job, reads) if reads else by_job.remove(job)
            for shelf in before.keys() - reads.keys():
                by_shelf = by_shelf.insert(shelf, by_shelf[shelf].remove(job))
            for shelf, span in reads.items():
                if before.get(shelf) != span:
                    read[shelf][job] = span
        for shelf, spans in read.items():
            by_shelf = by_shelf.insert(shelf, (by_shelf.get(shelf) or HashTrieMap()).update(spans))
        return Readers(by_job, by_shelf)
