"""Flank protection (2.4.3): what keeps other vehicles off the points and diamond crossings that are locked."""

from collections.abc import Iterator
from operator import attrgetter

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from lineside.model.kinds.signals import Signal, is_distant
from lineside.network.path import Path
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import (
    Arm,
    arms,
    fouling_on,
)
from lineside.rules.common.routes.flank import FlankGuards, Guard, flanks_of, judged, protection
from lineside.rules.limits import at_least, finding, most_relevant, not_checked
from lineside.rules.points import turnout_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.detection.movable_elements import is_locked
from lineside.rules.s_bane.routes.ici_speed import ici_speed
from lineside.rules.s_bane.routes.overlaps import overlaps
from lineside.rules.site import Site

_BEHIND_A_BOARD: float = BOOK.figures["movable_elements"]["protection_within"]
_message = attrgetter("message")  # of passes alike, the same is shown however the legs are ordered
_LOOP = 2500.0  # legs that meet again within this are those of a loop or a crossover, and not two lines


@rule("2.4.3-1", BN1, phrase("Flank protection"), subject=(Points, DiamondCrossing), topic=Topic.EQUIPMENT)
def flanks_are_protected(item: TrackObject, site: Site) -> list[Finding]:
    """On each leg of points and each arm of a diamond crossing, other points, a derailer or else a marker board stop
    a vehicle before it can run into the side of a train.
    """
    found = (
        judged(arm, each, site) for arm in flanks_of(item, site) for each in protection(arm, GUARDS, site, levels=1)
    )
    return most_relevant(sorted(found, key=_message))


@rule("2.1.9-4", BN1, phrase("Protection where lines converge"), subject=Points, topic=Topic.EQUIPMENT)
def movable_elements_are_used(points: Points, site: Site) -> list[Finding]:
    """Points or a derailer that can protect a flank are its first level. Where two lines converge and only a marker
    board protects, its overlap must end before the fouling point, or else a movable element may be needed.
    """
    found = []
    for arm in flanks_of(points, site):
        for path, guard, _ in protection(arm, GUARDS, site, levels=1):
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


GUARDS = FlankGuards(_standing, _BEHIND_A_BOARD)


def _other_railway_stops(border: Border, site: Site) -> bool:
    """Whether another railway's interlocking holds its trains at a border."""
    beyond = site.network.walk(border.position, border.direction.opposite, 0.1)[0]
    return border.area is not OtherArea.NON_CONTROLLED and (beyond.length < 0.1 or not is_controlled(beyond.end, site))


def are_coupled(first: TrackObject | None, second: TrackObject | None) -> bool:
    """Whether two names differ only in a last `a` and `b` (2.1.1)."""
    if first is None or second is None:
        return False
    return first.name[:-1] == second.name[:-1] and {first.name[-1], second.name[-1]} == {"a", "b"}
