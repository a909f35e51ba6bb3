"""What rules ask about points: the object that stands for a turnout, its fouling point, and whether it is a trap.

A `Turnout` is derived from the tracks. A `Points` object is the row that a user may enter for it.
"""

from collections.abc import Callable
from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds.points import Points
from lineside.model.position import Position, Stretch
from lineside.model.quantities import figure
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.fouling import Clearing, Separation
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout, straightest
from lineside.rules.book import book_named
from lineside.rules.limits import at_most
from lineside.rules.site import Site

AT_THE_TOE = 1.0  # a points object this close to a toe names it
_VEHICLES_TOUCH = 3.0  # on tracks closer than this
_NO_VEHICLE = 12.0  # none is shorter than this
_STUB = 100.0  # a leg that runs further from its toe is a track, and no trap


class Fouling(NamedTuple):
    """The fouling point on one leg of a turnout."""

    distance: float | None  # from the toe; None if the track data ends before the legs part
    note: str  # for findings that rest on a calculated one


def turnout_of(points: Points, site: Site) -> Turnout | None:
    """Return the turnout at whose toe a points object stands, or None."""
    return site.turnouts.at(points.position, AT_THE_TOE)


def points_of(turnout: Turnout, site: Site) -> Points | None:
    """Return the points object that is entered for a turnout, or None.

    Turnouts with one toe, as those of a slip drawn as one node, share the object unless each has its own.
    """
    return site.once_about(_points_of, turnout)


def _points_of(turnout: Turnout, site: Site) -> Points | None:
    sharing = site.turnouts.sharing(turnout)
    places = dict.fromkeys(place for shared in sharing for place in (shared.toe, *(leg.start for leg in shared.legs)))
    near = [Stretch(place.track, place.distance - AT_THE_TOE, place.distance + AT_THE_TOE) for place in places]
    found = [
        points for stretch in near for points in site.within(stretch, Points) if turnout_of(points, site) in sharing
    ]
    return min(found, key=lambda points: (turnout_of(points, site) != turnout, points.id), default=None)


def points_at(turnout: Turnout, site: Site) -> Points:
    """Return the subject that stands for a turnout: its row, or else the points that the network derives."""
    return points_of(turnout, site) or site.network.parts.points[turnout]


def turnouts_of(points: Points, site: Site) -> list[Turnout]:
    """Return all the turnouts that a points object stands for."""
    turnout = turnout_of(points, site)
    others = site.turnouts.sharing(turnout) if turnout else []
    if not points.is_entered:
        return [other for other in others if site.network.parts.points[other].id == points.id]
    return [other for other in others if other == turnout or points_of(other, site) == points]


def name_of(turnout: Turnout, site: Site) -> str:
    """Return a turnout's name for messages: that of its points object, or else its mileage and track."""
    return site.once_about(_name_of, turnout)


def _name_of(turnout: Turnout, site: Site) -> str:
    if points := points_of(turnout, site):
        return points.name
    return tr(
        "the points at {mileage} in track {track}", mileage=site.mileage(turnout.toe).text(0), track=turnout.toe.track
    )


def to_fouling(turnout: Turnout, site: Site) -> tuple[Stretch, ...]:
    """Return the track from the toe to the fouling point, on each leg where that is known."""
    return site.once_about(_to_fouling, turnout)


def _to_fouling(turnout: Turnout, site: Site) -> tuple[Stretch, ...]:
    reaches = [(leg, fouling_of(turnout, leg, site).distance) for leg in range(len(turnout.legs))]
    paths = [straightest(site.turnouts.leg_paths(turnout, leg, reach)) for leg, reach in reaches if reach]
    return tuple(stretch for path in paths for stretch in path.stretches())


def out_along(turnout: Turnout, leg: int | None, length: float, site: Site) -> list[Path]:
    """Return every path from the toe along a leg, or with None away from the legs. A buffer stop ends a path."""
    return site.once_about(_out_along, (turnout, leg, length))


def _out_along(asked: tuple[Turnout, int | None, float], site: Site) -> list[Path]:
    turnout, leg, length = asked
    return site.extend(start_along(turnout, leg, site), length)


def start_along(turnout: Turnout, leg: int | None, site: Site) -> Path:
    """Return the short path with which all those of `out_along` begin."""
    if leg is None:
        return site.network.walk(turnout.toe, turnout.facing.opposite, 0.0)[0]
    return site.turnouts.leg_paths(turnout, leg, 0.02)[0]


def fouling_of(turnout: Turnout, leg: int, site: Site) -> Fouling:
    """Return a leg's fouling point: as surveyed, unless vehicles would touch there, or else calculated."""
    return site.once_about(_fouling_of, (turnout, leg))


def _fouling_of(asked: tuple[Turnout, int], site: Site) -> Fouling:
    turnout, leg = asked
    if surveyed := _surveyed_fouling(turnout, leg, site):
        return Fouling(surveyed, "")
    distance, note = calculated_fouling(lambda each: site.turnouts.fouling(turnout, each)[leg], turnout.toe, site)
    if (points := points_of(turnout, site)) and points.fouling_distance is not None:
        note = (
            tr("The tracks have not parted where {points} says that they are clear.", points=points.name) + " " + note
        )
    site.uses_geometry(*turnout.places)
    return Fouling(distance, note)


def _surveyed_fouling(turnout: Turnout, leg: int, site: Site) -> float | None:
    """Return the entered distance from the toe to the fouling point.

    None without one, or if the tracks lie too close there: by the book's formula if it has one, or else so close that
    vehicles would touch.
    """
    if (points := points_of(turnout, site)) and points.fouling_distance is not None:
        closest = Separation(min(site.number(FOULING_SEPARATION), _VEHICLES_TOUCH))
        if book_named(site.book_name).fouling_formula and not site.is_schematic(*turnout.places):
            closest = separation_at(turnout.toe, site)._replace(unknown_cant=0.0)
        touching = site.turnouts.fouling(turnout, closest)[leg].distance
        if touching is None or points.fouling_distance >= touching:
            return points.fouling_distance
    return None


def separation_at(place: Position, site: Site) -> Separation:
    """Return the rule book's formula for the fouling points of the junction at a place."""
    formula = book_named(site.book_name).fouling_formula
    return formula(place, site) if formula else Separation(site.number(FOULING_SEPARATION))


def calculated_fouling(clear_at: Callable[[Separation], Clearing], place: Position, site: Site) -> Fouling:
    """Return a fouling point by the book's formula, with a note that says so. Missing cant is taken at its worst."""
    separation = separation_at(place, site)
    worst = clear_at(separation)
    apart = figure(round(worst.separation, 2), 1)
    note = tr("The fouling point is calculated, for tracks {separation} m apart.", separation=apart)
    if separation.unknown_cant and worst != clear_at(separation._replace(unknown_cant=0.0)):
        note += " " + tr("The cant is not given, and is taken at its worst.")
    return Fouling(worst.distance, note)


def is_trap(points: Points, site: Site) -> bool:
    """Return whether points are entered as a trap, and the tracks agree: a leg is undrawn or holds no vehicle."""
    turnouts = turnouts_of(points, site) if points.trap else []
    return points.trap and all(trap_legs(turnout, site) for turnout in turnouts)


def may_be_trap(points: Points, site: Site) -> bool:
    """Return whether points are called a trap or look like one: a stub holds no vehicle, or has no buffer stop."""
    return points.trap or any(
        trap_legs(turnout, site) or any(path.ending is Ending.DATA_END for path in stub_legs(turnout, site).values())
        for turnout in turnouts_of(points, site)
    )


def trap_legs(turnout: Turnout, site: Site) -> dict[int, Path]:
    """Return the `stub_legs` on which no vehicle can stand clear of the fouling point."""
    reaches = {leg: (path, fouling_of(turnout, leg, site).distance) for leg, path in stub_legs(turnout, site).items()}
    return {leg: path for leg, (path, at) in reaches.items() if at is None or at_most(path.length - at, _NO_VEHICLE)}


def stub_legs(turnout: Turnout, site: Site) -> dict[int, Path]:
    """Return the path along each leg that ends soon after the toe with no other points, by the leg's number."""
    return site.once_about(_stub_legs, turnout)


def _stub_legs(turnout: Turnout, site: Site) -> dict[int, Path]:
    legs = {leg: out_along(turnout, leg, _STUB, site) for leg in range(len(turnout.legs))}
    return {
        leg: paths[0]
        for leg, paths in legs.items()
        if len(paths) == 1
        and paths[0].ending is not Ending.REACHED
        and all(passage.turnout == turnout for passage in site.turnouts.on(paths[0]))
    }
