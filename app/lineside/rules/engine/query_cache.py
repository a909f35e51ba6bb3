"""Answers that several rules need, kept from one snapshot to the next while nothing that they read changes."""

from collections.abc import Hashable
from typing import NamedTuple

from lineside.language import language
from lineside.model.objects import Objects
from lineside.model.project import Project
from lineside.rules.engine.reads import ChangeFootprint, Reads
from lineside.rules.engine.same_survey import has_same_survey

_MAX_ENTRIES = 20_000  # answers. A check goes along the line, so the oldest are those that it has left behind.


class CachedQuery(NamedTuple):
    value: object
    reads: Reads
    used_schematic_geometry: bool  # it rests on the geometry of a schematic
    item: object  # that it is about
    objects: Objects  # among which it is known to hold


class QueryCache:
    """Those of one snapshot. Its relatives share the newest of each, and may be on other threads."""

    def __init__(self, project: Project, earlier: "QueryCache | None" = None) -> None:
        self._project, self._language = project, language()
        self._own: dict[Hashable, CachedQuery] = {}
        self._shared: dict[Hashable, CachedQuery] = {}
        self._changes: dict[int, tuple[Objects, ChangeFootprint | None]] = {}
        if earlier and earlier._language == self._language and has_same_survey(earlier._project, project):
            self._shared = earlier._shared

    def get(self, key: Hashable, item: object) -> CachedQuery | None:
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
        answer = CachedQuery(value, reads, used_schematic_geometry, item, self._project.objects)
        for answers in (self._own, self._shared) if share else (self._own,):
            if len(answers) >= _MAX_ENTRIES:
                for oldest in list(answers)[: _MAX_ENTRIES // 4]:
                    answers.pop(oldest, None)
            answers[key] = answer
        return answer

    def _is_valid(self, answer: CachedQuery) -> bool:
        """Across many edits it is quicker to work an answer out again than to find what they changed."""
        then, now = answer.objects, self._project.objects
        if id(then) not in self._changes:
            altered = now.recent_changes(then)
            self._changes[id(then)] = then, None if altered is None else ChangeFootprint.of(altered, then, now)
        changes = self._changes[id(then)][1]
        return changes is not None and not changes.affects(answer.reads)
