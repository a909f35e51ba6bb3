"""What lies at the end of a route: the stop, the logical end, and the danger points beyond."""

from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import AxleCounter, StoppingMarker, TrackObject
from lineside.model.kinds.points import Derailer
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.rules.limits import at_most
from lineside.rules.points import fouling_of, name_of, points_of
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
    return bool(points and points.trap and at_most(last.distance if backwards else path.length - last.distance, NEAR))


def diamond_name(diamond: Diamond, site: Site) -> str:
    first, second = diamond.places
    return tr(
        "the diamond crossing of tracks {first} and {second} at {mileage}",
        first=first.track,
        second=second.track,
        mileage=site.mileage(first).text(0),
    )


def dangers_on(path: Path, site: Site) -> list[Danger]:
    """The toes of facing points, the fouling points of trailing points and diamond crossings, and derailers."""
    found = []
    for passage in site.turnouts.on(path):
        name = name_of(passage.turnout, site)
        if passage.facing or passage.leg is None:
            found.append(Danger(name, passage.distance, passage.distance))
        else:
            reach, note = fouling_of(passage.turnout, passage.leg, site)
            found.append(Danger(name, passage.distance, None if reach is None else passage.distance - reach, note))
    diamonds, separation = site.network.diamonds, site.number(FOULING_SEPARATION)
    for diamond, at, side, direction in site.crossings(path):
        reach = diamonds.fouling(diamond, side, direction.opposite, separation)
        note = tr("The crossing's fouling point is calculated.")
        found.append(Danger(diamond_name(diamond, site), at, None if reach is None else at - reach, note))
    derailers = (met for met in site.on(path, Derailer) if met.item.facing is met.direction)
    return found + [Danger(met.item.name, met.distance, met.distance) for met in derailers]
