"""Answers that several rules need, kept from one snapshot to the next while nothing that they read changes."""

from collections.abc import Hashable
from typing import NamedTuple

from lineside.language import language
from lineside.model.objects import Objects
from lineside.model.project import Project
from lineside.rules.engine.reads import Changes, Reads
from lineside.rules.engine.same_survey import same_but_for_objects

_KEPT = 20_000  # answers. A check goes along the line, so the oldest are those that it has left behind.


class Answer(NamedTuple):
    value: object
    reads: Reads
    made_up: bool  # it rests on the geometry of a schematic
    item: object  # that it is about
    objects: Objects  # among which it is known to hold


class Answers:
    """Those of one snapshot. Its relatives share the newest of each, and may be on other threads."""

    def __init__(self, project: Project, earlier: "Answers | None" = None) -> None:
        self._project, self._language = project, language()
        self._own: dict[Hashable, Answer] = {}
        self._shared: dict[Hashable, Answer] = {}
        self._changes: dict[int, tuple[Objects, Changes | None]] = {}
        if earlier and earlier._language == self._language and same_but_for_objects(earlier._project, project):
            self._shared = earlier._shared

    def get(self, key: Hashable, item: object) -> Answer | None:
        answer = self._own.get(key)
        if answer is None:
            answer = self._shared.get(key)
            if answer is None or (answer.item is not item and answer.item != item) or not self._holds(answer):
                return None
            return self.keep(key, item, answer.value, answer.reads, made_up=answer.made_up)
        return answer if answer.item is item or answer.item == item else None

    def keep(
        self, key: Hashable, item: object, value: object, reads: Reads, *, made_up: bool, share: bool = True
    ) -> Answer:
        answer = Answer(value, reads, made_up, item, self._project.objects)
        for answers in (self._own, self._shared) if share else (self._own,):
            if len(answers) >= _KEPT:
                for oldest in list(answers)[: _KEPT // 4]:
                    answers.pop(oldest, None)
            answers[key] = answer
        return answer

    def _holds(self, answer: Answer) -> bool:
        """Across many edits it is quicker to work an answer out again than to find what they changed."""
        then, now = answer.objects, self._project.objects
        if id(then) not in self._changes:
            altered = now.recent_changes(then)
            self._changes[id(then)] = then, None if altered is None else Changes.of(altered, then, now)
        changes = self._changes[id(then)][1]
        return changes is not None and not changes.reach(answer.reads)
