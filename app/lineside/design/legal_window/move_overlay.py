"""Snapshots of one project with a few of its objects at other places. Each is quick to make and to ask."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from lineside.design.legal_window.relocated_objects import RelocatedObjects
from lineside.design.legal_window.truncated_views import MovingViewCache
from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.project import Project
from lineside.rules.engine.query_cache import Answer, Answers
from lineside.rules.engine.reads import Changes, Reads
from lineside.rules.engine.snapshot import Snapshot


class Place:
    def __init__(self, sliding: "MoveOverlay", moved: Sequence[TrackObject], standing: Changes) -> None:
        self._sliding, self.moved = sliding, moved
        self.standing = standing  # where the moved objects are
        self._snapshot: Snapshot | None = None

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            self._snapshot = self._sliding.snapshot_at(self)
        return self._snapshot


class MoveOverlay:
    """Views are glances, so the findings have their states but not all their figures. Use it from one thread."""

    def __init__(self, base: Snapshot, items: Sequence[TrackObject]) -> None:
        """`items` are in the project, or about to be added to it."""
        before = base.project.objects
        self._base, self.objects = base, before.changed(items)
        self.left = Changes.of([(before.get(item.id), item) for item in items], before, self.objects)
        self._filed = Changes.of([(item, item) for item in items], before, before)
        self._lookout = MovingViewCache(base.project, base.scene, items)
        self.surroundings = self._lookout.surroundings
        self._earlier = Answers(base.project, base.answers)
        self._aloof: dict[Hashable, Answer | None] = {}

    def to(self, moved: Sequence[TrackObject]) -> Place:
        edits.require_on_track(self._base.project, moved)
        return Place(self, moved, self._filed.at(moved))

    def snapshot_at(self, place: Place) -> Snapshot:
        base = self._base
        project = replace(base.project, objects=RelocatedObjects(self.objects, place.moved))
        answers = _Answers(self, project, place.standing)
        return Snapshot(project, base.network, base.scene, self._lookout, answers, base.relevelled)

    def aloof(self, key: Hashable, item: object) -> Answer | None:
        """The last answer that no moved object had a part in."""
        if key not in self._aloof:
            earlier = self._earlier.get(key, item)
            self._aloof[key] = None if earlier is None or self.left.reach(earlier.reads) else earlier
        return self._aloof[key]

    def keep(self, key: Hashable, answer: Answer) -> None:
        self._aloof[key] = answer


class _Answers(Answers):
    """Those of one place. None goes back to the project's own, since it may rest on a glance."""

    def __init__(self, sliding: MoveOverlay, project: Project, standing: Changes) -> None:
        super().__init__(project)
        self._sliding, self._objects, self._standing = sliding, project.objects, standing
        self._here: dict[Hashable, Answer] = {}

    def get(self, key: Hashable, item: object) -> Answer | None:
        answer = self._here.get(key)
        if answer is None:
            answer = self._sliding.aloof(key, item)
            if answer is None or self._standing.reach(answer.reads):
                return None
            self._here[key] = answer
        return answer if answer.item is item or answer.item == item else None

    def keep(
        self, key: Hashable, item: object, value: object, reads: Reads, *, made_up: bool, share: bool = True
    ) -> Answer:
        answer = self._here[key] = Answer(value, reads, made_up, item, self._objects)
        if not self._standing.reach(reads):
            self._sliding.keep(key, answer)
        return answer
