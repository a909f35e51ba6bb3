"""Answers that several rules need, kept from one snapshot to the next while nothing that they read changes."""

from collections.abc import Hashable
from typing import NamedTuple

from lineside.language import language
from lineside.model.kinds import TrackObject
from lineside.model.objects import Objects
from lineside.model.project import Project
from lineside.rules.reads import Changes, Reads, changes_of, overlaps, same_but_for_objects


class Answer(NamedTuple):
    value: object
    reads: Reads
    item: TrackObject  # that it is about
    objects: Objects  # among which it is known to hold


class Answers:
    """Those of one snapshot. Its relatives share the newest of each, and may be on other threads."""

    def __init__(self, project: Project, earlier: "Answers | None" = None) -> None:
        self._project, self._language = project, language()
        self._own: dict[Hashable, Answer] = {}
        self._shared: dict[Hashable, Answer] = {}
        self._changes: dict[int, tuple[Objects, Changes]] = {}
        if earlier and earlier._language == self._language and same_but_for_objects(earlier._project, project):
            self._shared = earlier._shared

    def get(self, key: Hashable, item: TrackObject) -> Answer | None:
        answer = self._own.get(key)
        if answer is None:
            answer = self._shared.get(key)
            if answer is None or answer.item is not item or not self._holds(answer):
                return None
            return self.keep(key, item, answer.value, answer.reads)
        return answer if answer.item is item or answer.item == item else None

    def keep(self, key: Hashable, item: TrackObject, value: object, reads: Reads, *, share: bool = True) -> Answer:
        """Share only what has few keys for each object: nothing is ever thrown out."""
        answer = self._own[key] = Answer(value, reads, item, self._project.objects)
        if share:
            self._shared[key] = answer
        return answer

    def _holds(self, answer: Answer) -> bool:
        then, now = answer.objects, self._project.objects
        if id(then) not in self._changes:
            self._changes[id(then)] = then, changes_of(now.changes_since(then), then, now)
        changes = self._changes[id(then)][1]
        return not any(overlaps(answer.reads[shelf], changes[shelf]) for shelf in changes.keys() & answer.reads.keys())
