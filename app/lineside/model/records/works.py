"""The limit of works: which track and objects the project answers for, and what is to be done with each object."""

from collections.abc import Collection
from enum import StrEnum
from functools import cached_property

from lineside.language import tr
from lineside.model.kinds import Balise, State, TrackObject
from lineside.model.position import SAME_PLACE, Position, Stretch, merge_stretches
from lineside.model.project import Project


class Task(StrEnum):
    """The work to be done on one object."""

    NEW = "new"
    MOVE = "move"
    REMOVE = "remove"

    @property
    def label(self) -> str:
        return {"new": tr("New"), "move": tr("To be moved"), "remove": tr("To be removed")}[self.value]


class Works:
    """Tells what lies within a project's limit of works, ends included. Where none is stated, everything does."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._stretches: dict[str, list[Stretch]] = {}
        for stretch in merge_stretches(project.works):
            self._stretches.setdefault(stretch.track, []).append(stretch)
        self._moved = {place.object_id for place in project.former_places}

    @cached_property
    def _issued(self) -> dict[int, Position]:
        return {item.id: item.position for item in self._project.revisions[-1].design.objects}

    def overlaps(self, stretch: Stretch) -> bool:
        return not self._stretches or any(
            own.start - SAME_PLACE <= stretch.end and stretch.start <= own.end + SAME_PLACE
            for own in self._stretches.get(stretch.track, ())
        )

    def holds(self, position: Position) -> bool:
        return self.overlaps(Stretch(position.track, position.distance, position.distance))

    def touches(self, item: TrackObject) -> bool:
        return self.overlaps(Stretch(item.position.track, *item.span))

    def encloses(self, item: TrackObject) -> bool:
        """Return whether both ends of an object lie inside."""
        return all(self.holds(Position(item.position.track, distance)) for distance in item.span)

    def clipped(self, stretches: Collection[Stretch] | None) -> Collection[Stretch] | None:
        """Return the parts of some stretches that lie inside. None stands for all track."""
        if not self._stretches or stretches is None:
            return self._project.works or stretches
        return [
            Stretch(own.track, max(own.start, stretch.start), min(own.end, stretch.end))
            for stretch in stretches
            for own in self._stretches.get(stretch.track, ())
            if own.start <= stretch.end and stretch.start <= own.end
        ]

    def includes(self, item: TrackObject) -> bool:
        """Return whether the project answers for an object: it lies inside, or is worked on though it lies outside.

        Being new is not enough, since that is also the state of an object of which nothing is said. It must serve an
        object inside, or have been placed since the last revision.
        """
        if self.touches(item) or item.state is State.REMOVE or item.id in self._moved:
            return True
        if item.state is State.EXISTING or not item.is_entered:
            return False
        if self._project.revisions and self._issued.get(item.id) != item.position:
            return True
        served = [package.board for package in item.held] if isinstance(item, Balise) else []
        served += [str(item.value("serves"))] if item.value("serves") else []
        return any(self.touches(other) for name in served for other in self._project.objects.named(name))

    def task(self, item: TrackObject) -> Task | None:
        """Return the work on an object, or None if it stays as it is or is only context."""
        if item.state is State.EXISTING:
            return Task.MOVE if item.id in self._moved else None
        return Task(item.state.value) if self.includes(item) else None
