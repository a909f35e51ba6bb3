"""Indexes which jobs read which objects, in sorted arrays: an edit finds its jobs as fast in any size of project."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Ints, expand_ranges
from lineside.rules.engine.reads import READ_DTYPE, ChangeFootprint, Reads, Span

Job = tuple[int, str]  # one rule to run on one subject: the subject's id and the rule's

Longs = NDArray[np.int64]

# A read is filed under its track and the cell in which it starts, of the first size that is as long as the read.
_CELLS = 512.0, 4096.0, 65536.0, 1e12
_FURTHEST = 1e11  # stands for an endless read
_RATIO = 8  # a table is merged into the one before, unless that is so many times larger
_MERGED = 150_000  # reads beyond which a table stays as it is, since merging takes twice its memory
_RULES = 1 << 12

_numbers: dict[str, int] = {}  # of the rules, for as long as the program runs
_rules: dict[int, str] = {}
_free = count()


class _ReadTable(NamedTuple):
    """The reads of some jobs, one array for each column, by rising key."""

    key: Longs
    kinds: Longs
    low: NDArray[np.float32]  # rounded outwards
    high: NDArray[np.float32]
    job: Longs
    jobs: Longs  # all that it covers, rising. What older tables say of them is out of date.

    def covers(self, jobs: Longs) -> Flags:
        found: Flags = self.jobs.take(self.jobs.searchsorted(jobs), mode="clip") == jobs
        return found

    def without(self, newer: "_ReadTable") -> "_ReadTable":
        outdated = newer.covers(self.jobs)
        if not outdated.any():
            return self
        return self.at(~newer.covers(self.job), self.jobs[~outdated])

    def pruned(self, newer: "_ReadTable") -> "_ReadTable":
        """Return the table without the jobs that a newer one covers, if that saves enough to be worth a copy."""
        return self.without(newer) if newer.covers(self.jobs).mean() > 0.25 else self

    def at(self, rows: Ints | Flags, jobs: Longs) -> "_ReadTable":
        return _ReadTable(self.key[rows], self.kinds[rows], self.low[rows], self.high[rows], self.job[rows], jobs)

    def rows_under(self, keys: Longs) -> Ints:
        first = self.key.searchsorted(keys)
        return expand_ranges(first, self.key.searchsorted(keys, "right") - first)[1]


@dataclass(frozen=True, slots=True)
class DependencyIndex:
    """Index from what was read to the jobs that read it. It is immutable, so a checker and its forks share it.

    Key: an index key, or a track and a cell along it. A job's entries are replaced when it runs again, and the checker
    drops the whole index when the survey changes.
    """

    _tables: tuple[_ReadTable, ...] = ()  # the oldest first

    def jobs_affected_by(self, changes: ChangeFootprint) -> list[Job]:
        """Return the jobs with a read that the changes touch."""
        keys = np.fromiter(changes.keys, np.int64)
        tracks = [_TrackChanges(track, kinds) for track, kinds in changes.tracks.items()]
        reached: set[int] = set()
        for number, table in enumerate(self._tables):
            rows = [table.rows_under(keys), *(rows for track in tracks for rows in track.rows_affected_in(table))]
            jobs = table.job[np.concatenate(rows)]
            for newer in self._tables[number + 1 :] if len(jobs) else ():
                jobs = jobs[~newer.covers(jobs)]
            reached.update(jobs.tolist())
        return [(job // _RULES, _rules[job % _RULES]) for job in reached]

    def with_reads(self, done: Mapping[Job, Reads]) -> "DependencyIndex":
        """Return the index with what some jobs read this time in place of what they read before."""
        tables = [*self._tables, _table_of(done)]
        while len(tables) > 1 and len(tables[-2].key) < min(_RATIO * (len(tables[-1].key) + 256), _MERGED):
            tables[-2:] = [_merged(*tables[-2:])]
        if len(tables[-1].key) >= _MERGED:  # it will not be merged, so what it outdates is cleared out now
            tables[:-1] = [rest for table in tables[:-1] if len((rest := table.pruned(tables[-1])).jobs)]
        return DependencyIndex(tuple(tables))


class RecordedReads:
    """The reads of each job's last run. New reads are indexed only on demand, which for most trials is never."""

    __slots__ = "_index", "unindexed"

    def __init__(self, index: DependencyIndex | None = None) -> None:
        self._index = index or DependencyIndex()
        self.unindexed: dict[Job, Reads] = {}

    def index(self) -> DependencyIndex:
        """Return the index, brought up to date."""
        if unindexed := self.unindexed:  # in this order, two threads that resume one report at worst index them twice
            self._index = self._index.with_reads(unindexed)
            self.unindexed = {}
        return self._index

    def copy(self) -> "RecordedReads":
        """Return an independent copy, which shares the immutable index."""
        return RecordedReads(self.index())


class _TrackChanges:
    """The changes on one track."""

    def __init__(self, track: int, kinds: Mapping[int, Sequence[Span]]) -> None:
        cells = {
            cell * len(_CELLS) + tier
            for spans in kinds.values()
            for start, end in spans
            for tier, size in enumerate(_CELLS)
            for cell in range(int(start // size) - 1, int(end // size) + 1)
        }
        self._keys = np.fromiter(cells, np.int64) ^ track
        self._kinds = []
        for kind, spans in kinds.items():
            starts, ends = np.array(sorted(spans)).T
            self._kinds.append((kind, np.append(starts, np.inf), np.maximum.accumulate(ends)))

    def rows_affected_in(self, table: _ReadTable) -> Iterator[Ints]:
        near = table.rows_under(self._keys)
        kinds = table.kinds[near]
        for kind, starts, furthest in self._kinds if len(near) else ():
            rows = near[kinds & kind != 0]
            # Of the changes that reach as far as a read starts, the first must start before it ends.
            yield rows[starts[furthest.searchsorted(table.low[rows])] <= table.high[rows]]


def _table_of(done: Mapping[Job, Reads]) -> _ReadTable:
    for rule in {rule for _, rule in done} - _numbers.keys():
        number = next(_free)
        _rules[number] = rule
        _numbers.setdefault(rule, number)
    jobs = np.array([identity * _RULES + _numbers[rule] for identity, rule in done], np.int64)
    reads = np.frombuffer(b"".join(done.values()), READ_DTYPE)
    job = jobs.repeat(np.fromiter(map(len, done.values()), np.intp) // READ_DTYPE.itemsize)
    low, high = reads["low"].clip(0, _FURTHEST), reads["high"].clip(0, _FURTHEST)
    tier = np.searchsorted(_CELLS, high - low)
    cell = (low // np.take(_CELLS, tier)).astype(np.int64) * len(_CELLS) + tier
    key = reads["key"] ^ cell  # an index key's cell is 0
    order = key.argsort()
    below, above = low[order].astype(np.float32), high[order].astype(np.float32)
    below, above = np.nextafter(below, np.float32(-np.inf)), np.nextafter(above, np.float32(np.inf))
    return _ReadTable(key[order], reads["kinds"][order], below, above, job[order], np.sort(jobs))


def _merged(older: _ReadTable, newer: _ReadTable) -> _ReadTable:
    kept = older.without(newer)
    both = _ReadTable._make(np.append(getattr(kept, column), getattr(newer, column)) for column in _ReadTable._fields)
    return both.at(both.key.argsort(kind="stable"), np.sort(both.jobs, kind="stable"))
