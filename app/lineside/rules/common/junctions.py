"""Lets rules treat turnouts and diamonds alike: the arms that lead out of them, and their fouling points.

A turnout is derived from the tracks' geometry. `Points` is the object that names one, which the user may have typed in.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.derived_parts import DiamondCrossing
from lineside.model.kinds import BufferStop, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction
from lineside.network.diamonds import Diamond
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout, TurnoutPassage
from lineside.rules.points import (
    Fouling,
    calculated_fouling,
    fouling_of,
    name_of,
    points_of,
    separation_at,
    turnouts_of,
)
from lineside.rules.site import Site

Junction = Turnout | Diamond

_OFF_THE_TOE = 0.02  # a path this long has chosen its leg
_SAME_NODE = 0.15  # toes this close together are those of one slip


class Arm(NamedTuple):
    """A way out of a junction: a leg or the toe side of a turnout, or one of the four arms of a diamond."""

    junction: Junction
    number: int | None  # of the leg, or of the diamond's track; None on the toe side
    start: Path  # the first centimetres, outwards


class Convergence(NamedTuple):
    """A junction where another track closes in on a path: trailing points, or a diamond."""

    junction: Junction
    distance: float  # along the path, to the toe or the middle
    fouling: Fouling  # measured back from there


def arms_of(item: TrackObject, site: Site) -> list[Arm]:
    """Return the arms of the turnouts that a `Points` object names, or of a diamond. Any other object has none."""
    if isinstance(item, DiamondCrossing):
        return arms(Diamond((item.position, item.other)), site)
    turnouts = turnouts_of(item, site) if isinstance(item, Points) else []
    return [arm for turnout in turnouts for arm in arms(turnout, site)]


def arms(junction: Junction, site: Site) -> list[Arm]:
    """The arms of a junction. A turnout's toe side comes first."""
    walk = site.network.walk
    if isinstance(junction, Diamond):
        places = enumerate(junction.places)
        return [Arm(junction, side, walk(at, way, _OFF_THE_TOE)[0]) for side, at in places for way in Direction]
    toe_side = Arm(junction, None, walk(junction.toe, junction.facing.opposite, _OFF_THE_TOE)[0])
    return [toe_side, *(leg_arm(junction, leg, site) for leg in range(len(junction.legs)))]


def leg_arm(turnout: Turnout, leg: int, site: Site) -> Arm:
    """The arm along one leg of a turnout."""
    return Arm(turnout, leg, site.turnouts.leg_paths(turnout, leg, _OFF_THE_TOE)[0])


def fouling_on(arm: Arm, site: Site) -> Fouling:
    """How far out along an arm a vehicle stands clear of the other track. On the toe side that is at the toe."""
    if arm.number is None:
        return Fouling(0.0, "")
    if isinstance(arm.junction, Diamond):
        return diamond_fouling(arm.junction, arm.number, arm.start.legs[0].direction, site)
    return fouling_of(arm.junction, arm.number, site)


def convergences(path: Path, site: Site) -> list[Convergence]:
    """The trailing points and diamonds on a path, nearest first."""
    found = [
        Convergence(turnout, distance, fouling_of(turnout, leg or 0, site))
        for turnout, distance, facing, leg in site.turnouts.on(path)
        if not facing
    ]
    found += [
        Convergence(diamond, distance, diamond_fouling(diamond, side, direction.opposite, site))
        for diamond, distance, side, direction in site.crossings(path)
    ]
    return sorted(found, key=lambda convergence: convergence.distance)


def diamond_fouling(diamond: Diamond, side: int, outwards: Direction, site: Site) -> Fouling:
    """Return the fouling point on one arm of a diamond, measured from its middle."""
    clear_at = partial(site.network.diamonds.fouling, diamond, side, outwards)
    return calculated_fouling(clear_at, diamond.places[side], site)


def cant_doubt(junction: Junction, site: Site) -> float:
    """Return how much nearer a junction its fouling points may lie, since missing cant is taken at its worst."""
    return site.once_about(_cant_doubt, junction)


def _cant_doubt(junction: Junction, site: Site) -> float:
    doubts = [0.0]
    for arm in arms(junction, site):
        worst, is_calculated = fouling_on(arm, site)
        if arm.number is None or worst is None or not is_calculated:
            continue
        place = junction.places[arm.number] if isinstance(junction, Diamond) else junction.toe
        level = separation_at(place, site)._replace(unknown_cant=0.0)
        if isinstance(junction, Diamond):
            nearest = site.network.diamonds.fouling(junction, arm.number, arm.start.legs[0].direction, level)
        else:
            nearest = site.turnouts.fouling(junction, level)[arm.number]
        doubts.append(worst - (nearest.distance or worst))
    return max(doubts)


def junction_name(junction: Junction, site: Site) -> str:
    """A junction's name, as it is written in a sentence."""
    if not isinstance(junction, Diamond):
        return name_of(junction, site)
    first, second = junction.places
    return tr(
        "the diamond crossing of tracks {first} and {second} at {mileage}",
        first=first.track,
        second=second.track,
        mileage=site.mileage(first).text(0),
    )


def as_cause(junction: Junction, site: Site) -> TrackObject | str:
    """Return what a finding names as its cause: the entered points, or else the junction's name."""
    return (None if isinstance(junction, Diamond) else points_of(junction, site)) or junction_name(junction, site)


def to_next_turnout(start: Path, site: Site) -> tuple[Path, TurnoutPassage | None]:
    """A path continued along plain track, and the turnout that ends it. None if a buffer stop or the data does."""
    beyond = start.length + _SAME_NODE
    plain = site.network.extend(start, math.inf, partial(site.turnouts.first_on, beyond=beyond))[0]
    for met in site.on(plain, BufferStop):
        if met.item.direction is met.direction:
            return replace(plain.cut(met.distance), ending=Ending.STOPPED), None
    if plain.ending is not Ending.STOPPED:
        return plain, None
    passages = site.turnouts.on(plain, beyond - _OFF_THE_TOE)
    if not passages:  # it only runs by the place where another track's leg starts
        return to_next_turnout(plain, site)
    return plain, max(passages, key=lambda passage: passage.facing)  # at a slip it both trails one and faces another


def paths_past_turnout(path: Path, site: Site) -> list[Path]:
    """The paths that continue a path just over the turnout at its end."""
    return site.network.extend(path, path.length + 2 * _SAME_NODE)
