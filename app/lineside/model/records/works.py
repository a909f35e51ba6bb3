"""The limit of works: which track and objects the project answers for, and what is to be done with each object."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from enum import StrEnum
from functools import cached_property

from lineside.language import tr
from lineside.model.kinds import Balise, BufferStop, Extent, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import SAME_PLACE, Position, Stretch, merge_stretches
from lineside.model.project import Project
from lineside.model.records.revisions import DesignSnapshot

_JOINED = 0.5  # drawn track that ends this near the works leaves from them
_STILL = 0.01  # an object that is this near its issued place has not been moved


class Task(StrEnum):
    """The work to be done on one object."""

    NEW = "new"
    MOVE = "move"
    REMOVE = "remove"

    @property
    def label(self) -> str:
        return {"new": tr("New"), "move": tr("To be moved"), "remove": tr("To be removed")}[self.value]


class Works:
    """Tells what lies within a project's limit of works, ends included. Where none is stated, everything does.

    Track that is drawn from within the limit lies within it too.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._stretches: dict[str, list[Stretch]] = {}
        for stretch in merge_stretches([*project.works, *_drawn_from_works(project)]):
            self._stretches.setdefault(stretch.track, []).append(stretch)
        self._moved = {place.object_id for place in project.former_places}

    @cached_property
    def baseline(self) -> DesignSnapshot | None:
        """The design that the works start from: the last that was issued without a limit, or else the first.

        It is not simply the last, since issuing a revision must not turn the work into context.
        """
        designs = [revision.design for revision in self._project.revisions]
        return next((design for design in reversed(designs) if not design.has_works), designs[0] if designs else None)

    @cached_property
    def _issued(self) -> dict[int, TrackObject]:
        return {item.id: item for item in self.baseline.objects} if self.baseline else {}

    @cached_property
    def _context_has_states(self) -> bool:
        """Whether most equipment outside is said to exist, so that "new" is no mere default there."""
        states = Counter(item.state for item in self._project.objects if is_equipment(item) and not self.touches(item))
        return states[State.EXISTING] > states[State.NEW]

    def _is_placed_since(self, item: TrackObject, design: DesignSnapshot) -> bool:
        """Return whether an object is not in a design, or stood elsewhere on the ground."""
        if (was := self._issued.get(item.id)) is None or was.kind is not item.kind:
            return True
        then, now = design.track_named[was.position.track].line, self._project.tracks[item.position.track].line
        if was.position == item.position and then is now:
            return False
        return math.dist(then.point(sum(was.span) / 2), now.point(sum(item.span) / 2)) > _STILL

    @property
    def stretches(self) -> list[Stretch]:
        return [stretch for some in self._stretches.values() for stretch in some]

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
        object inside, have been placed since the `baseline`, or stand among equipment that is said to exist.
        """
        if self.touches(item) or item.state is State.REMOVE or item.id in self._moved:
            return True
        if item.state is State.EXISTING or not item.is_entered:
            return False
        if (self.baseline and self._is_placed_since(item, self.baseline)) or (
            is_equipment(item) and self._context_has_states
        ):
            return True
        served = [package.board for package in item.held] if isinstance(item, Balise) else []
        served += [str(item.value("serves"))] if item.value("serves") else []
        return any(self.touches(other) for name in served for other in self._project.objects.named(name))

    def task(self, item: TrackObject) -> Task | None:
        """Return the work on an object, or None if it stays as it is or is only context."""
        if item.state is State.EXISTING:
            return Task.MOVE if item.id in self._moved else None
        return Task(item.state.value) if self.includes(item) else None


def is_equipment(item: TrackObject) -> bool:
    """Return whether an object is something that signalling works put up, and no part of the railway itself."""
    return not isinstance(item, Extent | Points | BufferStop)


def _drawn_from_works(project: Project) -> Iterator[Stretch]:
    for track in project.tracks.values() if project.works else ():
        for part in track.drawn:
            if any(
                project.tracks[own.track].line.project(*track.line.point(end), own.start, own.end).gap <= _JOINED
                for own in project.works
                for end in part
            ):
                yield Stretch(track.name, *part)
