"""The cache behind `Site.once`: results that several rules need, reused until an edit touches what they read."""

from collections.abc import Hashable
from typing import NamedTuple

from lineside.language import language
from lineside.model.objects import Objects
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.engine.reads import READ_DTYPE, ChangeFootprint, Reads
from lineside.rules.engine.same_survey import has_same_survey

_MANY_READS = 100
_MAX_ENTRIES = 20_000  # a check goes along the line, so the oldest are those that it has left behind


class CachedQuery(NamedTuple):
    """The result of one query, with what it read and the objects for which it is known to be valid."""

    value: object
    reads: Reads
    used_schematic_geometry: bool
    item: object  # that it is about
    objects: Objects  # among which it is known to hold


class QueryCache:
    """Cache of `Site.once` results for one snapshot.

    Key: the query function and its subject's id. `once_about` uses the subject itself, `once_for` the caller's key, and
    `Site.views` the board and the path. An entry is returned only for an equal subject.

    The caches of successive snapshots, which may be on other threads, share the newest entry under each key. A shared
    entry is reused unless an edit has touched something that it read, or too many edits lie between. Nothing is shared
    across a change of survey (`has_same_survey`) or of language. When the cache is full, its oldest quarter goes.
    """

    def __init__(self, project: Project, network: Network, earlier: "QueryCache | None" = None) -> None:
        self._project, self._network, self._language = project, network, language()
        self._own: dict[Hashable, CachedQuery] = {}  # known to be valid for this snapshot
        self._shared: dict[Hashable, CachedQuery] = {}  # of any related snapshot, so validated before use
        # The changes since each earlier set of objects, by its `id`. The set is held so that the id stays its own.
        self._changes: dict[int, tuple[Objects, ChangeFootprint | None]] = {}
        if earlier and earlier._language == self._language and has_same_survey(earlier._project, project):
            self._shared = earlier._shared

    def get(self, key: Hashable, item: object) -> CachedQuery | None:
        """Return the valid entry under a key for the subject `item`, or None."""
        answer = self._own.get(key)
        if answer is None:
            answer = self._shared.get(key)
            if answer is None or (answer.item is not item and answer.item != item) or not self._is_valid(answer):
                return None
            return self.keep(
                key, item, answer.value, answer.reads, used_schematic_geometry=answer.used_schematic_geometry
            )
        return answer if answer.item is item or answer.item == item else None

    def keep(
        self,
        key: Hashable,
        item: object,
        value: object,
        reads: Reads,
        *,
        used_schematic_geometry: bool,
        share: bool = True,
    ) -> CachedQuery:
        """Store a result and return its entry. Without `share`, no other snapshot will see it."""
        answer = CachedQuery(value, reads, used_schematic_geometry, item, self._project.objects)
        for answers in (self._own, self._shared) if share else (self._own,):
            if len(answers) >= _MAX_ENTRIES:
                for oldest in list(answers)[: _MAX_ENTRIES // 4]:
                    answers.pop(oldest, None)
            answers[key] = answer
        return answer

    def _is_valid(self, answer: CachedQuery) -> bool:
        """Return whether nothing that a shared entry read has changed.

        Across many edits it is mostly quicker to run the query again than to find what they changed. Then it is False,
        unless the query has read much.
        """
        then, now = answer.objects, self._project.objects
        is_dear = len(answer.reads) // READ_DTYPE.itemsize > _MANY_READS + abs(len(now) - len(then))
        changes = self._changes.get(id(then))
        if changes is None or (changes[1] is None and is_dear):
            altered = now.changes_since(then) if is_dear else now.recent_changes(then)
            footprint = None if altered is None else ChangeFootprint.of(altered, then, now, self._network)
            changes = self._changes[id(then)] = then, footprint
        return changes[1] is not None and not changes[1].affects(answer.reads)
