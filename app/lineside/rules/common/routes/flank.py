"""The search for flank protection: what keeps other vehicles off the points and diamonds that a route passes."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, TypeVar

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.diamonds import Diamond
from lineside.network.path import Ending, Leg, Path
from lineside.network.turnouts import Turnout, TurnoutPassage
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import (
    Arm,
    Junction,
    arms,
    arms_of,
    fouling_on,
    leg_arm,
    paths_past_turnout,
    to_next_turnout,
)
from lineside.rules.common.routes.description import lie_of
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.points import is_trap, name_of, points_at, points_of, trap_legs
from lineside.rules.site import Site

H = TypeVar("H", bound=Hashable)

REACH = 1000.0  # a second level is looked for this far out, and track data this long shows that nothing protects
_MOST_STATIONS = 5  # groups of points, each over `REACH` after the last, that a search runs through with no guard
_DISTANCE = attrgetter("distance")


class Guard(NamedTuple):
    """Something that stops a vehicle on its way in along a flank."""

    name: str
    distance: float
    lie: str = ""  # in which points protect
    item: TrackObject | None = None
    movable: bool = True
    turnout: Turnout | None = None  # that turns the vehicle away


class FlankGuards(NamedTuple):
    """What a book accepts as flank protection, besides points that turn a vehicle away."""

    standing: Callable[[Path, float, Site], Iterable[Guard]]  # those on a path, given where its fouling point lies
    movable_within: float  # a movable element this close behind a board is preferred to it


class Protection(NamedTuple):
    """The protection of one way out along a flank."""

    path: Path  # as far as the first level, or as far as was searched
    first: Guard | None
    second: Guard | None


class _Step(NamedTuple):
    """One way from a turnout to the next, with the guards that stand on it. Distances are from its own start."""

    path: Path
    passage: TurnoutPassage | None  # over the next
    standing: list[Guard]


class _PlainTrack(NamedTuple):
    """The track from a turnout to the next."""

    length: float
    trailed: Turnout | None  # the next, if a vehicle comes to it by a leg
    crossed: set[Diamond]


def judged(arm: Arm, each: Protection, site: Site) -> Finding:
    """The finding on one way out along a flank."""
    path, guard = each.path, each.first
    words = {"track": path.end.track, "distance": figure(path.length, 1)}
    if guard:
        message = tr("{guard} protects the flank on track {track}.", guard=guard.name, **words)
        return finding(Status.PASS, message, cause=guard.item or guard.name, along=path)
    if path.ending is Ending.DATA_END and not at_least(path.length, REACH):
        message = tr("Track {track} leaves the track data after {distance} m, with no flank protection.", **words)
        return not_checked(Missing.TRACKS, message, tr("Load more track."), along=path)
    if path.ending is Ending.REACHED:
        message = tr(
            "Nothing protects the flank within {distance} m. Add a marker board, a derailer or trap points.", **words
        )
        return finding(Status.FAIL, message, along=path)
    message = tr("Nothing protects the flank on track {track}. Add a marker board, a derailer or trap points.", **words)
    return finding(Status.FAIL, message, along=path)


def flanks_in_use(users: Iterable[tuple[H, Path]], site: Site) -> dict[tuple[Junction, int], dict[H, None]]:
    """Map each leg, and each track of a diamond, to the names or numbers of the paths that pass by it."""
    flanks: dict[tuple[Junction, int], dict[H, None]] = {}
    for name, path in users:
        for passage in site.turnouts.on(path):
            for leg in range(len(passage.turnout.legs)):
                if passage.leg not in (None, leg):
                    flanks.setdefault((passage.turnout, leg), {})[name] = None
        for crossing in site.crossings(path):
            flanks.setdefault((crossing.diamond, 1 - crossing.side), {})[name] = None
    return flanks


def flank_name(arm: Arm, site: Site) -> str:
    """Return how a table names an arm: by its side of the points, or by its track and direction at a diamond."""
    if not isinstance(arm.junction, Diamond):
        return lie_of(arm.junction, arm.number or 0, site)
    leg = arm.start.legs[0]
    words = {"track": leg.track.name}
    return tr("track {track}, up", **words) if leg.direction is Direction.UP else tr("track {track}, down", **words)


def flanks_of(item: TrackObject, site: Site) -> list[Arm]:
    """The arms from which a vehicle could run into a train that passes. No train is routed into a trap."""
    if not is_controlled(item.position, site):
        return []
    used = [arm for arm in arms_of(item, site) if arm.number is not None and not is_trap_leg(arm, site)]
    return [arm for arm in used if any(each.junction == arm.junction and each.number != arm.number for each in used)]


def is_trap_leg(arm: Arm, site: Site) -> bool:
    """Whether an arm is the stub of trap points, or a dead end too short to hold a vehicle."""
    if not isinstance(arm.junction, Turnout) or arm.number is None:
        return False
    traps = trap_legs(arm.junction, site)
    if (stub := traps.get(arm.number)) is None:
        return False
    is_shortest = stub.length == min(each.length for each in traps.values())
    return stub.ending is Ending.STOPPED or (is_shortest and is_trap(points_at(arm.junction, site), site))


def protection(arm: Arm, accepted: FlankGuards, site: Site, levels: int = 2) -> list[Protection]:
    """The first and second level on each way out along a flank. A trap has no ways.

    With `levels` at 1 the search ends once the first is known, and a lacking second tells nothing.
    """
    if is_trap_leg(arm, site):
        return []
    return site.once_about(_protection, (arm.junction, arm.number, arm.start.end, accepted, levels))


def _protection(asked: tuple[Junction, int | None, object, FlankGuards, int], site: Site) -> list[Protection]:
    accepted, levels = asked[3:]
    arm = next(each for each in arms(asked[0], site) if (each.junction, each.number, each.start.end) == asked[:3])
    fouling = fouling_on(arm, site).distance or 0.0
    found: dict[object, Protection] = {}
    first = _step_from(arm.start, accepted, fouling, site)
    waiting: list[tuple[Path | None, _Step, list[Guard], tuple[float, ...]]] = [(None, first, [], (0.0,))]
    seen: set[object] = set()
    while waiting:
        before, step, guards, stations = waiting.pop()
        path, passage = before.followed_by(step.path) if before else step.path, step.passage
        start, known = before.length if before else 0.0, {each.item.id for each in guards if each.item}
        points = _diverting(passage, start, path, arm, site) if passage else None
        standing = (each for each in step.standing if not (each.item and each.item.id in known))
        met = [each._replace(distance=start + each.distance) for each in standing]
        guards = sorted([*guards, *filter(None, [points]), *met], key=_DISTANCE)
        settled = len(guards) >= levels and any(each.movable for each in guards)
        settled |= bool(guards) and not at_most(
            path.length, max(guards[0].distance + accepted.movable_within, REACH * (len(guards) < levels))
        )
        stations += (path.length,) * (path.length > stations[-1] + REACH)
        if passage and not guards and len(stations) > _MOST_STATIONS + 1:  # or each flank would search the whole line
            path, passage = replace(path, ending=Ending.REACHED), None
        again = passage and (passage.turnout, passage.facing, guards[0].name if guards else "")
        if passage and not settled and again not in seen:
            seen.add(again)
            track, direction, _, end, _ = path.legs[-1]
            onward = track.name, end, direction, accepted, max(fouling - path.length, 0.0)
            waiting += [(path, each, guards, stations) for each in site.once_about(_steps_past, onward)]
        elif guards or not passage:  # or else another way has gone on from there
            each = _levels(path, guards, accepted.movable_within)
            found.setdefault((each.path.stretches(), each.second and each.second.name), each)
    return list(found.values())


def _steps_past(asked: tuple[str, float, Direction, FlankGuards, float], site: Site) -> list[_Step]:
    """The ways on from the turnout at a place. All flanks that come there share them, as those of a ladder do."""
    track, distance, direction, accepted, fouling = asked
    here = Path((Leg(site.network.tracks[track], direction, distance, distance, 0.0),), Ending.STOPPED)
    return [_step_from(start, accepted, fouling, site) for start in paths_past_turnout(here, site)]


def _step_from(start: Path, accepted: FlankGuards, fouling: float, site: Site) -> _Step:
    path, passage = to_next_turnout(start, site)
    return _Step(path, passage, list(accepted.standing(path, fouling, site)))


def _levels(path: Path, guards: list[Guard], within: float) -> Protection:
    """A movable element comes first, unless it lies so far behind a board that a train could stand between them."""
    if not guards:
        return Protection(path, None, None)
    near = (each for each in guards if each.movable and at_most(each.distance - guards[0].distance, within))
    first = next(near, guards[0])
    return Protection(path.cut(first.distance), first, next((each for each in guards if each is not first), None))


def _diverting(passage: TurnoutPassage, start: float, path: Path, arm: Arm, site: Site) -> Guard | None:
    """The points at the end of a path, if they can turn a vehicle away. It must meet them toe first.

    The passage's distance counts from `start`.
    """
    turnout = passage.turnout
    if passage.facing or passage.leg is None or not is_controlled(turnout.toe, site):
        return None
    for leg in range(len(turnout.legs)):
        if leg != passage.leg and not _leads_back(turnout, leg, arm, path.length + REACH, site):
            lie = lie_of(turnout, leg, site) if not site.is_schematic(*turnout.places) else ""
            return Guard(
                name_of(turnout, site), start + passage.distance, lie, points_of(turnout, site), turnout=turnout
            )
    return None


def _plain_track(asked: tuple[Turnout, int | None], site: Site) -> _PlainTrack:
    """The track on one leg of a turnout, or with None on its toe side. All flanks past it share this."""
    turnout, leg = asked
    if leg is None:
        start = paths_past_turnout(site.network.walk(turnout.toe, turnout.facing.opposite, 0.0)[0], site)[0]
    else:
        start = leg_arm(turnout, leg, site).start
    path, passage = to_next_turnout(start, site)
    crossed = {crossing.diamond for crossing in site.network.diamonds.on(path)}
    return _PlainTrack(path.length, passage.turnout if passage and not passage.facing else None, crossed)


def _leads_back(turnout: Turnout, leg: int, flank: Arm, reach: float, site: Site) -> bool:
    """Whether a vehicle that is turned away onto a leg must still meet the route, within some distance.

    It may do so round a loop, or over a scissors' diamond.
    """
    length, trailed, crossed = site.once_about(_plain_track, (turnout, leg))
    if crossed and (
        flank.junction in crossed
        or not crossed.isdisjoint(site.once_about(_crossed_by_routes, (flank.junction, flank.number)))
    ):
        return True
    while trailed and length < reach:
        if trailed == flank.junction:
            return True
        further, trailed, _ = site.once_about(_plain_track, (trailed, None))
        length += further
    return False


def _crossed_by_routes(flank: tuple[Junction, int | None], site: Site) -> set[Diamond]:
    """The diamonds before the next turnout on a junction's other legs than a flank's."""
    routes = (each for each in arms(flank[0], site) if each.number not in (None, flank[1]))
    return {each.diamond for arm in routes for each in site.network.diamonds.on(to_next_turnout(arm.start, site)[0])}
