"""The fouling points and toes near an object."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.common.dead_ends import trapped_direction
from lineside.rules.common.junctions import Arm, Junction, arms, cant_doubt, convergences, junction_name
from lineside.rules.limits import at_least, not_checked
from lineside.rules.points import name_of, turnout_of
from lineside.rules.site import Site

_CLEAR = phrase("It stands {measured} m before the fouling point of {name}, and needs {required} m.")
_FOUL = phrase("It stands {measured} m inside the fouling point of {name}, and must stand {required} m before it.")


class Merge(NamedTuple):
    """Points that a path runs through from a leg, or a diamond that it runs over."""

    junction: Junction
    name: str
    path: Path  # to the toe or the middle
    distance: float | None  # to the fouling point; negative beyond it
    note: str
    doubt: float = 0.0  # the fouling point may lie this much further on, as the cant is not given

    def unknown(self) -> Finding:
        text = tr("The fouling point of {name} is unknown. State it, or extend the survey.", name=self.name)
        return not_checked(Missing.TRACKS, text, along=self.path)

    def other_arms(self, site: Site) -> list[Arm]:
        """Return the legs, or the arms of the diamond's track, by which the path does not come."""
        every = [arm for arm in arms(self.junction, site) if arm.number is not None]
        came_by = self.path.cut(max(self.path.length - 0.01, 0.0)).end
        own = {arm.number for arm in every if any(part.holds(came_by) for part in arm.start.stretches())}
        return [arm for arm in every if arm.number not in own]

    def clear_by(self, least: float, otherwise: Status = Status.FAIL) -> Finding:
        if self.distance is None:
            return self.unknown()
        met = at_least(self.distance, least)
        if not met and at_least(self.distance + self.doubt, least):
            return cant_decides(self.name, self.path)
        text = tr(
            _CLEAR if self.distance >= 0 else _FOUL,
            name=self.name,
            measured=figure(abs(self.distance), 1),
            required=figure(least),
        )
        cure = "" if met else tr("Move it {by} m further out.", **met.words)
        return met.finding(text, self.note, cure, otherwise=otherwise, cause=self.name, along=self.path)


def cant_decides(name: str, path: Path) -> Finding:
    """Return the finding for a distance to a fouling point that is met with some cant, and missed with another."""
    text = tr("The fouling point of {name} depends on the cant. Load that, or state the fouling point.", name=name)
    return not_checked(Missing.CANT, text, along=path)


def merges_on(path: Path, site: Site) -> Iterator[Merge]:
    for junction, distance, (reach, note) in convergences(path, site):
        to_fouling = None if reach is None else distance - reach
        doubt = cant_doubt(junction, site) if note else 0.0
        yield Merge(junction, junction_name(junction, site), path.cut(distance), to_fouling, note, doubt)


def merges(item: TrackObject, direction: Direction, within: float, site: Site) -> list[Merge]:
    """The merges ahead of an object whose fouling point lies within a distance, or may do so."""
    paths = site.paths(item, direction, within + FOULING_SEARCH)
    found = (each for path in paths for each in merges_on(path, site))
    return [each for each in found if each.distance is None or each.distance <= within]


def toes(item: TrackObject, within: float, site: Site) -> Iterator[tuple[str, float]]:
    """Yield the name of each set of points that an object stands in front of, and the distance to its toe."""
    for direction in Direction:
        for path in site.paths(item, direction, within):
            yield from ((name_of(each.turnout, site), each.distance) for each in site.turnouts.on(path) if each.facing)
            for points, distance, way in site.on(path, Points):
                if not turnout_of(points, site) and trapped_direction(points, site) is way:
                    yield points.name, distance


def merges_near(item: TrackObject, within: float, site: Site) -> list[Merge]:
    """Return the `merges` in both directions."""
    return [each for direction in Direction for each in merges(item, direction, within, site)]
