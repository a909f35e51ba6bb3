"""The points, trap points and derailers that keep vehicles off main tracks (2.1.9)."""

from collections.abc import Iterator, Sequence

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.model.track import Track
from lineside.network.path import Ending, Path, Trains
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import Arm, arms_of, as_cause, convergences, fouling_on, junction_name
from lineside.rules.common.routes.flank import is_trap_leg
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import may_be_trap, name_of, out_along, points_at, stub_legs, turnout_of, turnouts_of
from lineside.rules.s_bane import BN1, rule
from lineside.rules.s_bane.detection.movable_elements import (
    FIGURES,
    if_it_derails,
    is_locked,
    no_speed,
    unknown_fouling,
)
from lineside.rules.site import Site

REACH: float = FIGURES["protection_within"]
_TO_MAIN = 1000.0
_ROOM_FOR_COUNTER = 20.0  # from a fouling point to a derailer, so that a counter can part their sections
_AT_JOIN = 1.0  # the speed and the role this far from a join are those that count


@rule(
    "2.1.9-1",
    BN1,
    phrase("Protection of a fast main track"),
    subject=(Points, DiamondCrossing, WholeTrack),
    topic=Topic.EQUIPMENT,
)
def fast_main_tracks_are_protected(item: TrackObject, site: Site) -> list[Finding]:
    """Where another track joins or crosses a fast main track, points, trap points or a derailer stop a vehicle that
    rolls out.
    """
    if isinstance(item, WholeTrack):
        return most_relevant(each for way in Direction for each in _end_to_end(item, way, site))
    arms = arms_of(item, site) if is_controlled(item.position, site) else []
    return most_relevant(each for arm in arms for each in _from_arm(arm, arms, site))


def _from_arm(arm: Arm, arms: Sequence[Arm], site: Site) -> Iterator[Finding]:
    if not site.roles(_track(arm.start)).may_be_side or is_trap_leg(arm, site):
        return
    others = [each for each in arms if each.junction == arm.junction and each != arm]
    junction = arm.junction
    toe_first = arm.number is None  # then these very points may turn a vehicle away
    if toe_first and isinstance(junction, Turnout) and _can_divert(junction, None, site):
        return
    mains = [each.start for each in others if _track(each.start) is not _track(arm.start)]
    yield from _judged(arm.start, fouling_on(arm, site).distance or 0.0, mains, site)


def _end_to_end(track: WholeTrack, way: Direction, site: Site) -> Iterator[Finding]:
    """A side track may continue a main track, with no points between them."""
    own, end = site.track(track), Position(track.name, track.end if way is Direction.UP else 0.0)
    if not site.roles(own).may_be_side or site.turnouts.at(end, _AT_JOIN) or not is_controlled(end, site):
        return
    onward = [path for path in site.network.walk(end, way, _AT_JOIN) if _track(path) is not own]
    mains = [path for path in onward if own.role or _track(path).role or site.roles(_track(path)).sure]
    yield from _judged(site.network.walk(end, way.opposite, 0.02)[0], 0.0, mains, site)


def _judged(side: Path, fouling: float, others: Sequence[Path], site: Site) -> Iterator[Finding]:
    """The findings on the way out along a side track, if any of the other ways from there is a fast main track."""
    mains = [site.network.extend(path, _AT_JOIN)[0] for path in others if site.roles(_track(path)).may_be_main]
    speeds = [(path.top_speed(Trains.BOTH_WAYS), _track(path)) for path in mains]
    fast = [
        (speed, track) for speed, track in speeds if speed is None or not at_most(speed, FIGURES["protected_above"])
    ]
    if not fast:
        return
    speed, main = min(fast, key=lambda each: (each[0] is None, not site.is_main(each[1])))
    found = (_protected(path, fouling, speed, site) for path in site.extend(side, fouling + REACH))
    if not site.roles(_track(side)).side:
        yield from if_role_applies(found, _track(side))
    else:
        yield from found if site.is_main(main) else if_role_applies(found, main)


def _protected(path: Path, fouling: float, main_speed: float | None, site: Site) -> Finding:
    side = path.cut(_AT_JOIN).end.track
    if guard := _guard(path, site, inwards=False, fouling=fouling):
        return finding(Status.PASS, tr("{guard} protects the main track.", guard=guard), cause=guard, along=path)
    if main_speed is None:
        return no_speed()
    further = [
        _guard(longer, site, inwards=False, fouling=fouling) for longer in site.extend(path, fouling + 2 * REACH)
    ]
    if all(further):
        message = tr(
            "{guard} lies over {reach} m from the fouling point. Judge whether vehicles can be left in between.",
            guard=further[0],
            reach=figure(REACH),
        )
        return finding(Status.REVIEW, message, cause=further[0], along=path)
    if not site.roles(_track(path)).may_be_side:
        message = tr("Track {track} links two main tracks. Judge whether it needs protection.", track=side)
        return finding(Status.REVIEW, message, along=path)
    limits = fouling + FIGURES["from_fouling_point"], path.length
    return _unprotected(path, side, _derailer(path, limits, fouling + _ROOM_FOR_COUNTER, against=True))


@rule("2.1.9-2", BN1, phrase("Protection from non-controlled track"), subject=Border, topic=Topic.EQUIPMENT)
def non_controlled_track_is_shut_off(border: Border, site: Site) -> list[Finding]:
    """Points, trap points or a derailer stop a vehicle from a non-controlled area before it reaches a main track."""
    if border.area is not OtherArea.NON_CONTROLLED:
        return []
    behind = [_guard(path, site, inwards=False) for path in site.paths(border, border.direction.opposite, REACH)]
    found = []
    for path in site.paths(border, border.direction, _TO_MAIN):
        main = next((leg.before for leg in path.legs if site.roles(leg.track).may_be_main), None)
        crossed = [each.distance for each in site.crossings(path) if _may_be_main(each.other.track, site)]
        main = min(crossed if main is None else [main, *crossed], default=None)
        if main is None and path.ending is Ending.STOPPED:
            continue
        way = path if main is None else path.cut(main)
        if guard := _guard(way, site, inwards=True) or (all(behind) and behind[0]):
            message = tr("{guard} protects the main track.", guard=guard)
            found.append(finding(Status.PASS, message, cause=guard, along=way))
        elif main is not None or path.ending is Ending.DATA_END:
            need = _derailer(way, (0.0, way.length), 0.0, against=False)
            found.append(_unprotected(way, border.position.track, need))
        else:
            message = tr(
                "No main track lies within {reach} m. Judge the protection further on.", reach=figure(_TO_MAIN)
            )
            found.append(finding(Status.REVIEW, message))
    return most_relevant(found)


def _may_be_main(track: str, site: Site) -> bool:
    return site.roles(site.network.tracks[track]).may_be_main


def _derailer(path: Path, limits: tuple[float, float], nominal: float, *, against: bool) -> Need | None:
    """Faster track needs trap points, which are a change to the track."""
    leg = path.cut(nominal).legs[-1]
    speed = leg.track.top_speed(leg.end, leg.end, None)
    if speed is not None and not at_most(speed, FIGURES["derailer_speed"]):
        return None
    return need_on(Derailer, Stage.LAYOUT, path, limits, nominal, against=against)


def _unprotected(path: Path, track: str, need: Need | None) -> Finding:
    if path.ending is Ending.DATA_END:
        message = tr("Track {track} leaves the track data with no protection found. Load more track.", track=track)
        return not_checked(Missing.TRACKS, message, along=path)
    message = tr("Nothing stops a vehicle from track {track}. Add a derailer or trap points.", track=track)
    return needing(finding(Status.FAIL, message, along=path), [need])


def _track(path: Path) -> Track:
    return path.legs[-1].track


def _guard(path: Path, site: Site, *, inwards: bool, fouling: float = 0.0) -> str | None:
    """The name of what on a path can stop a vehicle that rolls towards the main track, or None.

    The path runs that way if `inwards`. Ordinary points inside the `fouling` point protect nothing. A derailer or trap
    points there are judged by 2.1.9-6.
    """
    for met in site.on(path, Derailer):
        if (met.item.direction is met.direction) == inwards and is_locked(met.item, site):
            return met.item.name
    for trap in site.on(path, Points):
        if trap.item.trap and not turnout_of(trap.item, site) and is_locked(trap.item, site):
            return trap.item.name
    for turnout, distance, facing, taken in site.turnouts.on(path):
        points = points_at(turnout, site)
        is_clear = inwards or distance > (_AT_JOIN if may_be_trap(points, site) else max(fouling, _AT_JOIN))
        if facing == inwards and is_clear and is_locked(points, site) and _can_divert(turnout, taken, site):
            return name_of(turnout, site)
    return None


def _can_divert(turnout: Turnout, taken: int | None, site: Site) -> bool:
    """Whether a turnout has a leg, other than the one taken, that keeps a vehicle off the main tracks."""
    return any(
        leg in stub_legs(turnout, site)
        or not any(site.is_main(part.track) for way in out_along(turnout, leg, REACH, site) for part in way.legs)
        for leg in range(len(turnout.legs))
        if leg != taken
    )


@rule("2.1.9-6", BN1, phrase("Derailer clear of the fouling point"), subject=(Points, Derailer), topic=Topic.SPACING)
def derailed_vehicles_stay_clear(item: TrackObject, site: Site) -> list[Finding]:
    """A derailer or trap points stand far enough from the fouling points of points and diamond crossings that a
    derailed vehicle stays clear of the other track.
    """
    return if_it_derails(item, site, lambda: most_relevant(_clearances(item, site)))


def _clearances(item: TrackObject, site: Site) -> Iterator[Finding]:
    """The clearance to the junction that it protects, and to any other whose fouling point is too near."""
    own = turnouts_of(item, site) if isinstance(item, Points) else []
    for direction in Direction:
        for path in site.paths(item, direction, FOULING_SEARCH):
            met = [each for each in convergences(path, site) if each.junction not in own]
            for number, (junction, distance, fouling) in enumerate(met):
                protects = number == 0 and item.facing is not direction.opposite
                if fouling.distance is None:
                    yield from [unknown_fouling(junction, site)] if protects else []
                    continue
                clear = at_least(distance - fouling.distance, FIGURES["from_fouling_point"])
                message = tr(
                    "{measured} m clear of the fouling point of {points}; {required} m required.",
                    points=junction_name(junction, site),
                    **clear.words,
                )
                remedy = "" if clear else tr("Move it {by} m further away.", **clear.words)
                if protects or not clear:
                    along = path.cut(abs(clear.measured))
                    yield clear.finding(message, remedy, fouling.note, cause=as_cause(junction, site), along=along)
