"""The points object that names a turnout, and the turnout's fouling point."""

from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds.points import Points
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.path import Path
from lineside.network.turnouts import Turnout, straightest
from lineside.rules.site import Site

AT_THE_TOE = 1.0  # a points object this close to a toe names it


class Fouling(NamedTuple):
    distance: float | None  # from the toe; None if the track data ends before the legs part
    note: str  # for findings that rest on a calculated one


def turnout_of(points: Points, site: Site) -> Turnout | None:
    return site.turnouts.at(points.position, AT_THE_TOE)


def points_of(turnout: Turnout, site: Site) -> Points | None:
    """Turnouts with one toe, as those of a slip drawn as one node, share the object unless each has its own."""
    return site.once_about(_points_of, turnout)


def _points_of(turnout: Turnout, site: Site) -> Points | None:
    sharing = site.turnouts.sharing(turnout)
    places = dict.fromkeys(place for each in sharing for place in (each.toe, *(leg.start for leg in each.legs)))
    near = [Stretch(place.track, place.distance - AT_THE_TOE, place.distance + AT_THE_TOE) for place in places]
    found = [
        points for stretch in near for points in site.within(stretch, Points) if turnout_of(points, site) in sharing
    ]
    return min(found, key=lambda points: (turnout_of(points, site) != turnout, points.id), default=None)


def points_at(turnout: Turnout, site: Site) -> Points:
    """The subject that stands for a turnout: its row, or else the points that the network derives."""
    return points_of(turnout, site) or site.network.parts.points[turnout]


def turnouts_of(points: Points, site: Site) -> list[Turnout]:
    """All the turnouts that a points object stands for."""
    turnout = turnout_of(points, site)
    others = site.turnouts.sharing(turnout) if turnout else []
    if not points.is_entered:
        return [each for each in others if site.network.parts.points[each].id == points.id]
    return [each for each in others if each == turnout or points_of(each, site) == points]


def name_of(turnout: Turnout, site: Site) -> str:
    if points := points_of(turnout, site):
        return points.name
    return tr(
        "the points at {mileage} in track {track}", mileage=site.mileage(turnout.toe).text(0), track=turnout.toe.track
    )


def to_fouling(turnout: Turnout, site: Site) -> tuple[Stretch, ...]:
    """The track from the toe to the fouling point, on each leg where that is known."""
    return site.once_about(_to_fouling, turnout)


def _to_fouling(turnout: Turnout, site: Site) -> tuple[Stretch, ...]:
    reaches = [(leg, fouling_of(turnout, leg, site).distance) for leg in range(len(turnout.legs))]
    paths = [straightest(site.turnouts.leg_paths(turnout, leg, reach)) for leg, reach in reaches if reach]
    return tuple(stretch for path in paths for stretch in path.stretches())


def out_along(turnout: Turnout, leg: int | None, length: float, site: Site) -> list[Path]:
    """Every path from the toe along a leg, or with None away from the legs. A buffer stop ends it."""
    return site.once_about(_out_along, (turnout, leg, length))


def _out_along(asked: tuple[Turnout, int | None, float], site: Site) -> list[Path]:
    turnout, leg, length = asked
    if leg is None:
        return site.extend(site.network.walk(turnout.toe, turnout.facing.opposite, 0.0)[0], length)
    return site.extend(site.turnouts.leg_paths(turnout, leg, 0.02)[0], length)


def fouling_of(turnout: Turnout, leg: int, site: Site) -> Fouling:
    """As surveyed, or else calculated from the tracks' separation."""
    if (points := points_of(turnout, site)) and points.fouling_distance is not None:
        return Fouling(points.fouling_distance, "")
    site.uses_geometry()
    separation = site.number(FOULING_SEPARATION)
    note = tr("The fouling point is calculated, for tracks {separation} m apart.", separation=figure(separation, 1))
    return Fouling(site.turnouts.fouling(turnout, separation)[leg], note)
