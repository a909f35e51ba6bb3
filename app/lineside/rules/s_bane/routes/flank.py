"""Flank protection (2.4.3): what keeps other vehicles off the points and diamond crossings that are locked."""

import math
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout, TurnoutPassage, straightest
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import (
    Arm,
    Junction,
    arms,
    arms_of,
    fouling_on,
    paths_past_turnout,
    to_next_turnout,
)
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.points import is_trap, name_of, points_at, points_of, trap_legs, turnout_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.detection.movable_elements import is_locked
from lineside.rules.s_bane.routes.ici_speed import ici_speed
from lineside.rules.s_bane.routes.overlaps import overlaps
from lineside.rules.site import Site

REACH = 1000.0  # a second level is looked for this far out, and track data this long shows that nothing protects
_BEHIND_A_BOARD: float = BOOK.figures["movable_elements"]["protection_within"]
_message = attrgetter("message")  # of passes alike, the same is shown however the legs are ordered
_PARTED = 30.0  # from the toe, where the legs' sides are told apart
_LOOP = 2500.0  # legs that meet again within this are those of a loop or a crossover, and not two lines


class Guard(NamedTuple):
    """Something that stops a vehicle on its way in along a flank."""

    name: str
    distance: float
    lie: str = ""  # in which points protect
    item: TrackObject | None = None
    movable: bool = True


class Protection(NamedTuple):
    """The protection of one way out along a flank."""

    path: Path  # as far as the first level, or as far as was searched
    first: Guard | None
    second: Guard | None


@rule("2.4.3-1", BN1, phrase("Flank protection"), subject=(Points, DiamondCrossing), topic=Topic.EQUIPMENT)
def flanks_are_protected(item: TrackObject, site: Site) -> list[Finding]:
    """On each leg of points and each arm of a diamond crossing, other points, a derailer or else a marker board stop
    a vehicle before it can run into the side of a train.
    """
    found = (judged(arm, each, site) for arm in _flanks(item, site) for each in protection(arm, site))
    return most_relevant(sorted(found, key=_message))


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
    message = tr("Nothing protects the flank on track {track}. Add a marker board, a derailer or trap points.", **words)
    return finding(Status.FAIL, message, along=path)


@rule("2.1.9-4", BN1, phrase("Protection where lines converge"), subject=Points, topic=Topic.EQUIPMENT)
def movable_elements_are_used(points: Points, site: Site) -> list[Finding]:
    """Points or a derailer that can protect a flank are its first level. Where two lines converge and only a marker
    board protects, its overlap must end before the fouling point, or else a movable element may be needed.
    """
    found = []
    for arm in _flanks(points, site):
        for path, guard, _ in protection(arm, site):
            if guard and guard.movable:
                message = tr("{guard} is included in the flank protection.", guard=guard.name)
                found.append(finding(Status.PASS, message, cause=guard.item or guard.name, along=path))
            elif guard and isinstance(guard.item, MarkerBoard) and _is_where_lines_meet(arm, site):
                found += _overlap_ends_clear(guard.item, arm, guard.distance, site)
    return most_relevant(sorted(found, key=_message))


def _is_where_lines_meet(arm: Arm, site: Site) -> bool:
    runs = (
        site.network.runs.of(each.start.end.track)[0] for each in arms(arm.junction, site) if each.number is not None
    )
    return all(run.is_line for run in runs)


def _overlap_ends_clear(board: MarkerBoard, arm: Arm, distance: float, site: Site) -> Iterator[Finding]:
    fouling = fouling_on(arm, site)
    start = site.network.walk(board.position, board.direction, 0.0)[0]
    needed = list(overlaps(start, site.once(ici_speed, board).binding, site))
    room = at_least(distance - (fouling.distance or 0.0), min(max(each.length for each in needed), _LOOP))
    if room and fouling.distance is None:
        yield not_checked(Missing.TRACKS, tr("The legs do not come clear within the track data."))
    elif room and not all(each.certain for each in needed):
        yield not_checked(Missing.GRADIENTS, tr("A fall where no gradient is given would lengthen the overlap."))
    else:
        message = tr(
            "{board} stands {measured} m before the fouling point; its ICI overlap is {required} m.",
            board=board.name,
            **room.words,
        )
        remedy = "" if room else tr("Judge whether an overlap across the other line is feasible, or add trap points.")
        yield room.finding(message, remedy, fouling.note, otherwise=Status.REVIEW, cause=board)


def _flanks(item: TrackObject, site: Site) -> list[Arm]:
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


def protection(arm: Arm, site: Site) -> list[Protection]:
    """The first and second level on each way out along a flank. A trap has no ways."""
    return [] if is_trap_leg(arm, site) else site.once_about(_protection, (arm.junction, arm.number, arm.start.end))


def _protection(asked: tuple[Junction, int | None, object], site: Site) -> list[Protection]:
    arm = next(each for each in arms(asked[0], site) if (each.junction, each.number, each.start.end) == asked)
    fouling = fouling_on(arm, site).distance or 0.0
    found: dict[object, Protection] = {}
    waiting: list[tuple[Path, tuple[Guard, ...]]] = [(arm.start, ())]
    seen: set[object] = set()
    while waiting:
        start, diverting = waiting.pop()
        path, passage = to_next_turnout(start, site)
        if passage and (points := _diverting(passage, path, arm, site)):
            diverting = (*diverting, points)
        guards = sorted([*diverting, *_standing(path, fouling, site)], key=lambda each: each.distance)
        settled = len(guards) > 1 and any(each.movable for each in guards)
        settled |= bool(guards) and path.length > max(guards[0].distance + _BEHIND_A_BOARD, REACH * (len(guards) < 2))
        again = passage and (passage.turnout, passage.facing, guards[0].name if guards else "")
        if passage and not settled and again not in seen:
            seen.add(again)
            waiting += [(onward, diverting) for onward in paths_past_turnout(path, site)]
        elif guards or not passage:  # or else another way has gone on from there
            each = _levels(path, guards)
            found.setdefault((each.path.stretches(), each.second and each.second.name), each)
    return list(found.values())


def _levels(path: Path, guards: list[Guard]) -> Protection:
    """A movable element comes first, unless it lies so far behind a board that a train could stand between them."""
    if not guards:
        return Protection(path, None, None)
    near = (each for each in guards if each.movable and at_most(each.distance - guards[0].distance, _BEHIND_A_BOARD))
    first = next(near, guards[0])
    return Protection(path.cut(first.distance), first, next((each for each in guards if each is not first), None))


def _standing(path: Path, fouling: float, site: Site) -> Iterator[Guard]:
    """The guards that stand on a path. A train that waits at a board inside the fouling point is in the way."""
    met: TrackObject
    for met, distance, outwards in site.on(path, (Derailer, Points, MarkerBoard, Signal, Border)):
        if isinstance(met, Points):
            if met.trap and not turnout_of(met, site) and is_locked(met, site):
                yield Guard(met.name, distance, item=met)
        elif met.facing is outwards or is_distant(met):
            continue
        elif isinstance(met, Derailer):
            yield from [Guard(met.name, distance, item=met)] if is_locked(met, site) else []
        elif at_least(distance, fouling) and (not isinstance(met, Border) or _other_railway_stops(met, site)):
            yield Guard(met.name, distance, item=met, movable=False)


def _other_railway_stops(border: Border, site: Site) -> bool:
    """Whether another railway's interlocking holds its trains at a border."""
    beyond = site.network.walk(border.position, border.direction.opposite, 0.1)[0]
    return border.area is not OtherArea.NON_CONTROLLED and (beyond.length < 0.1 or not is_controlled(beyond.end, site))


def _diverting(passage: TurnoutPassage, path: Path, arm: Arm, site: Site) -> Guard | None:
    """The points at the end of a path, if they can turn a vehicle away. It must meet them toe first."""
    turnout = passage.turnout
    if passage.facing or passage.leg is None or not is_controlled(turnout.toe, site):
        return None
    for away in arms(turnout, site):
        if away.number not in (None, passage.leg) and not _leads_back(away, arm, path.length, site):
            assert away.number is not None
            lie = lie_of(turnout, away.number, site) if not site.schematic else ""
            return Guard(name_of(turnout, site), passage.distance, lie, points_of(turnout, site))
    return None


def _leads_back(away: Arm, flank: Arm, distance: float, site: Site) -> bool:
    """Whether a vehicle that is turned away must still meet the route: round a loop, or over a scissors' diamond."""
    path, passage = to_next_turnout(away.start, site)
    crossed = {crossing.diamond for crossing in site.network.diamonds.on(path)}
    if crossed:
        routes = (each for each in arms(flank.junction, site) if each.number not in (None, flank.number))
        ways = (to_next_turnout(each.start, site)[0] for each in routes)
        if flank.junction in crossed or any(
            each.diamond in crossed for way in ways for each in site.network.diamonds.on(way)
        ):
            return True
    while passage and not passage.facing and path.length < distance + REACH:
        if passage.turnout == flank.junction:
            return True
        path, passage = to_next_turnout(paths_past_turnout(path, site)[0], site)
    return False


def lie_of(turnout: Turnout, leg: int, site: Site) -> str:
    """Left or right, as seen from the toe."""
    paths = [straightest(site.turnouts.leg_paths(turnout, each, _PARTED)) for each in range(len(turnout.legs))]
    out = min(path.length for path in paths)
    site.uses_geometry()
    frames = [path.frame(np.array([0.0, out])) for path in paths]
    (x, y), heading = frames[0][0][0], frames[0][1][0]
    left = [(points[1, 1] - y) * math.cos(heading) - (points[1, 0] - x) * math.sin(heading) for points, _ in frames]
    if left[leg] == max(left):
        return tr("left")
    return tr("right") if left[leg] == min(left) else tr("middle")


def are_coupled(first: TrackObject | None, second: TrackObject | None) -> bool:
    """Whether two names differ only in a last `a` and `b` (2.1.1)."""
    if first is None or second is None:
        return False
    return first.name[:-1] == second.name[:-1] and {first.name[-1], second.name[-1]} == {"a", "b"}
