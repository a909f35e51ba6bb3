"""Dead ends and trap points as the tracks show them, whether or not a buffer stop or a trap is entered."""

from dataclasses import replace

from lineside.language import tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Status
from lineside.model.kinds import BufferStop, Platform, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction
from lineside.network.path import Path
from lineside.network.turnouts import Turnout, TurnoutPassage
from lineside.rules.common.junctions import arms, convergences, to_next_turnout
from lineside.rules.points import stub_legs, turnout_of
from lineside.rules.site import Site

THROAT = 200.0  # no train stands between points that are nearer each other than this
_AT_PLATFORM = 100.0  # a track that ends this soon after a platform may be a terminal track
_TRAP_TO_POINTS = 1000.0


def derailing_legs(turnout: Turnout, site: Site) -> list[int]:
    """The stubs that make trap points of a turnout, as its other leg runs straight into a junction."""
    stubs = list(stub_legs(turnout, site))
    for arm in arms(turnout, site) if stubs else ():
        if arm.number is not None and arm.number not in stubs:
            path = to_next_turnout(arm.start, site)[0].cut(THROAT)
            if any(convergence.junction != turnout for convergence in convergences(path, site)):
                return stubs
    return []


def is_undrawn_trap(points: Points, site: Site) -> bool:
    """Whether points are entered as trap points, at a place where the track data has no second leg."""
    return points.trap and turnout_of(points, site) is None


def trapped_direction(points: Points, site: Site) -> Direction | None:
    """The direction of the vehicles that undrawn trap points derail: towards the nearest junction, if there is one."""
    distances = [
        (convergence.distance, direction)
        for direction in Direction
        for path in site.paths(points, direction, _TRAP_TO_POINTS)
        for convergence in convergences(path, site)
    ]
    return min(distances)[1] if distances else None


def _back_from(end: TrackObject, site: Site) -> tuple[Path, TurnoutPassage | None]:
    return to_next_turnout(site.network.walk(end.position, (end.facing or Direction.UP).opposite, 0.02)[0], site)


def ends_a_trap(end: TrackObject, site: Site) -> bool:
    """Whether a buffer stop or track end ends the stub of trap points, into which no route leads."""
    path, points = _back_from(end, site)
    return bool(points and points.leg in derailing_legs(points.turnout, site) and not site.on(path, Platform))


def has_platform(end: TrackObject, site: Site) -> bool:
    """Whether a platform lies between a buffer stop or track end and the nearest points."""
    return bool(site.on(_back_from(end, site)[0], Platform))


def may_be_dead_end(end: TrackEnd, site: Site) -> bool:
    """Whether an end with no buffer stop looks like the end of the track itself, and not of the survey of a line."""
    path, _ = _back_from(end, site)
    if any(met.item.facing is not met.direction for met in site.on(path, BufferStop)) or ends_a_trap(end, site):
        return False
    run, _ = site.network.runs.of(end.position.track)
    return not run.is_line or site.roles(site.track(end)).side or bool(site.on(path.cut(_AT_PLATFORM), Platform))


def if_dead_end(found: Finding) -> Finding:
    """A finding that holds at a buffer stop, for a track end that has none: a problem is left to a person."""
    if found.status is Status.PASS:
        return found
    doubt = tr("The track seems to end here. Enter its buffer stop, or load more track.")
    status = Status.REVIEW if found.status is Status.FAIL else found.status
    return replace(found, status=status, message=f"{doubt} {found.message}", needs=())
