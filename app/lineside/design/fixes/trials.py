"""Remembers the edits that were tried on one report, for the several findings that call for the same."""

from collections.abc import Sequence

from lineside.design.equipping.rounds import equip
from lineside.design.least_move import LeastMove
from lineside.model.kinds import TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.progress import checkpoint
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.engine.trial import Trial


class SharedTrials:
    """Cache of the trials on one report. The findings of one object mostly ask for the same moves and additions.

    Key: the objects that an edit changes, so an edit may change nothing else. Nothing empties it: keep one for the
    findings of one object, and use it from one thread at a time.
    """

    def __init__(self, report: Report) -> None:
        self.report, self._checker = report, Checker.resuming(report)
        self._trials: dict[object, Trial] = {}
        self._moved: dict[tuple[int, float], Trial] = {}
        self._equipped: dict[tuple[int, tuple[Stretch, ...]], Trial] = {}
        self._moves: dict[int, LeastMove] = {}

    def of(self, project: Project, checked: Checker | None = None) -> Trial:
        """Return the trial of an edited project. Pass a checker that has `checked` it, if there is one."""
        checkpoint()
        changes = project.objects.changes_since(self.report.project.objects)
        key = tuple(new or (old and old.id) for old, new in changes)
        if key not in self._trials:
            self._trials[key] = Trial(self._checker, project, checked)
        return self._trials[key]

    def move_of(self, item: TrackObject) -> LeastMove:
        """Return the move of an object with what must come along."""
        if item.id not in self._moves:
            self._moves[item.id] = LeastMove(self.report.project, self.report.network, item, (), self.report)
        return self._moves[item.id]

    def moved(self, item: TrackObject, metres: float) -> Trial:
        """Return the trial of an object's `move_of`, by so many metres."""
        if (key := (item.id, metres)) not in self._moved:
            self._moved[key] = self.of(self.move_of(item).by(metres))
        return self._moved[key]

    def equipped(self, subject: TrackObject, stretches: Sequence[Stretch]) -> Trial:
        """Return the trial of adding all that a subject and some stretches lack."""
        if (key := (subject.id, tuple(stretches))) not in self._equipped:
            result = equip(self.report.project, [subject, *stretches], self.report)
            self._equipped[key] = self.of(result.project, Checker.resuming(result.report))
        return self._equipped[key]
