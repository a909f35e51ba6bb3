"""Decides which needs for equipment belong to the part of a project that is being equipped."""

from collections.abc import Iterable

from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Need, Stage, Status
from lineside.model.kinds import AxleCounter, TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.records.works import Works

Within = TrackObject | Stretch | Iterable[TrackObject | Stretch] | None


class EquipScope:
    """The objects and stretches that are being equipped, or the whole project.

    What is chosen gets all that it needs, wherever that lies. Gaps are filled only as far as its equipment reaches, or
    one board's balises would call for more all down the line. Nothing is ever added outside the limit of works.
    """

    def __init__(self, project: Project, within: Within) -> None:
        self._all, self.works = within is None, Works(project)
        self.left_out: set[str] = set()  # the kinds of object that are not to be added
        parts = [within] if isinstance(within, TrackObject | Stretch) else list(within or ())
        self._stretches = [part for part in parts if isinstance(part, Stretch)]
        self._chosen = {part.id for part in parts if isinstance(part, TrackObject)}
        self._first_new = project.objects.next_id
        self._equipment: set[int] = set()
        self._names: set[str] = set()
        self._extent: list[Stretch] = []

    def follow(self, project: Project) -> None:
        """Widen the scope to the objects that have been added."""
        if self._all:
            return
        objects = project.objects
        chosen = [item for item in objects if self._is_chosen(item)]
        equipment = [other for item in chosen for other in objects.serving(item.name)]
        equipment += [item for item in objects if item.id >= self._first_new]
        self._equipment = {item.id for item in equipment}
        self._names = {item.name for item in chosen + equipment}
        places: dict[str, list[float]] = {}
        for item in chosen + equipment:
            places.setdefault(item.position.track, []).extend(item.span)
        self._extent = self._stretches + [Stretch(track, min(at), max(at)) for track, at in places.items()]

    def needs(self, subject: TrackObject, found: Finding) -> list[Need]:
        """Return those of a finding's needs that are in the scope."""
        is_context = isinstance(subject, WholeTrack) or not self.works.includes(subject)
        wanted = (need for need in self._wanted(subject, found) if need.kind not in self.left_out)
        return [need for need in wanted if not is_context or self.has_room_for(need)]

    def has_room_for(self, need: Need) -> bool:
        """Return whether any of a need's places lies within the limit of works."""
        is_inside = self.works.holds(need.nominal) or any(map(self.works.overlaps, need.allowed))
        return is_inside or (need.otherwise is not None and self.has_room_for(need.otherwise))

    def _wanted(self, subject: TrackObject, found: Finding) -> list[Need]:
        if found.status is Status.WAIVED:
            return []
        if self._all:
            return list(found.needs)
        if not (self._is_chosen(subject) or subject.id in self._equipment or subject.id >= self._first_new):
            return []
        if subject.id in self._chosen and not subject.is_entered:
            return list(found.needs)
        if found.status is not Status.FAIL or not subject.is_entered:
            return [need for need in found.needs if any(stretch.holds(need.nominal) for stretch in self._stretches)]
        return [
            need
            for need in found.needs
            if need.stage is not Stage.FILLING or any(stretch.holds(need.nominal) for stretch in self._extent)
            if not self._is_a_neighbours(need)
        ]

    def _is_a_neighbours(self, need: Need) -> bool:
        """Return whether a need is for the axle counter of a board outside the scope.

        A route lacks the counter at its far end too, but that is the other board's equipment.
        """
        served = dict(need.values).get("serves")
        return need.kind == AxleCounter.kind.name and bool(served) and served not in self._names

    def _is_chosen(self, item: TrackObject) -> bool:
        if not item.is_entered and any(map(item.touches, self._stretches)):
            return True
        return item.id in self._chosen or any(stretch.holds(item.position) for stretch in self._stretches)
