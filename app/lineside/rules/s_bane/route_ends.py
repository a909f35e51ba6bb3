"""What lies at the end of a route: the stop, the logical end, and the danger points beyond."""

from typing import NamedTuple

from lineside.model.kinds import AxleCounter, StoppingMarker, TrackObject
from lineside.model.kinds.points import Derailer
from lineside.network.path import Path
from lineside.rules.junctions import convergences, junction_name
from lineside.rules.limits import at_most
from lineside.rules.points import is_trap, name_of, points_of
from lineside.rules.s_bane.routes import ways_in
from lineside.rules.site import Site, Way

NEAR = 250.0  # a marker, counter or set of points further than this from a route's end is nothing to it


class Danger(NamedTuple):
    name: str
    middle: float  # along the path, to the toe or the middle of the diamond
    distance: float | None  # to where it begins to be dangerous; None if its fouling point is unknown
    note: str = ""


def stops_before(end: TrackObject, site: Site) -> list[Way[StoppingMarker]]:
    """The last marker S on each way in. Ask through `site.once`."""
    found: dict[object, Way[StoppingMarker]] = {}
    for way in site.once(ways_in, end):
        path = way.path.cut(NEAR)
        markers = site.on(path, StoppingMarker)
        met = next((met for met in markers if met.item.is_s and met.item.facing is met.direction.opposite), None)
        stop = Way(path.cut(met.distance), met.item, None) if met else Way(path, None, None)
        found.setdefault(stop.path.stretches(), stop)
    return list(found.values())


def logical_ends(board: TrackObject, site: Site) -> list[Way[AxleCounter]]:
    """The axle counter after a board, on each path. Ask through `site.once`."""
    return site.ahead(board, AxleCounter, NEAR)


def into_trap(path: Path, site: Site, *, backwards: bool = False) -> bool:
    """Whether the last points on the way to a buffer stop are trap points."""
    passages = site.turnouts.on(path)
    last = passages[0 if backwards else -1] if passages else None
    if last is None or last.facing == backwards:
        return False
    points = points_of(last.turnout, site)
    return bool(
        points and is_trap(points, site) and at_most(last.distance if backwards else path.length - last.distance, NEAR)
    )


def dangers_on(path: Path, site: Site) -> list[Danger]:
    """The toes of facing points, the fouling points of trailing points and diamond crossings, and derailers."""
    toes = (passage for passage in site.turnouts.on(path) if passage.facing)
    found = [Danger(name_of(passage.turnout, site), passage.distance, passage.distance) for passage in toes]
    for junction, at, (reach, note) in convergences(path, site):
        found.append(Danger(junction_name(junction, site), at, None if reach is None else at - reach, note))
    derailers = (met for met in site.on(path, Derailer) if met.item.facing is met.direction)
    return found + [Danger(met.item.name, met.distance, met.distance) for met in derailers]
