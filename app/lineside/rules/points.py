"""The points object that names a turnout, and the turnout's fouling point."""

from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds.points import Points
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.turnouts import Turnout
from lineside.rules.site import Site

AT_THE_TOE = 1.0  # a points object this close to a toe names it


class Fouling(NamedTuple):
    distance: float | None  # from the toe; None if the track data ends before the legs part
    note: str  # for findings that rest on a calculated one


def turnout_of(points: Points, site: Site) -> Turnout | None:
    return site.turnouts.at(points.position, AT_THE_TOE)


def points_of(turnout: Turnout, site: Site) -> Points | None:
    for place in dict.fromkeys([turnout.toe, *(leg.start for leg in turnout.legs)]):
        near = Stretch(place.track, place.distance - AT_THE_TOE, place.distance + AT_THE_TOE)
        for points in site.within(near, Points):
            if turnout_of(points, site) == turnout:
                return points
    return None


def name_of(turnout: Turnout, site: Site) -> str:
    if points := points_of(turnout, site):
        return points.name
    return tr(
        "the points at {mileage} in track {track}", mileage=site.mileage(turnout.toe).text(0), track=turnout.toe.track
    )


def fouling_of(turnout: Turnout, leg: int, site: Site) -> Fouling:
    """As surveyed, or else calculated from the tracks' separation."""
    if (points := points_of(turnout, site)) and points.fouling_distance is not None:
        return Fouling(points.fouling_distance, "")
    separation = site.number(FOULING_SEPARATION)
    note = tr("The fouling point is calculated, for tracks {separation} m apart.", separation=figure(separation, 1))
    return Fouling(site.turnouts.fouling(turnout, separation)[leg], note)
