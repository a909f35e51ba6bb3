"""Axle counters round points, diamonds and crossovers."""

import math
from collections.abc import Iterator

import numpy as np

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.network.path import Ending, Path
from lineside.network.turnouts import FOULING_SEARCH, Turnout, straightest
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of
from lineside.rules.bane_nor.detection.fouling import Merge, cant_decides, merges_near, merges_on, toes
from lineside.rules.bane_nor.detection.key_locks import has_key_lock
from lineside.rules.bane_nor.places import near
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import THROAT, derailing_legs
from lineside.rules.common.junctions import Arm, arms, arms_of, cant_doubt, fouling_on, junction_name, to_next_turnout
from lineside.rules.limits import at_least, at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import AT_THE_TOE, name_of, turnout_of
from lineside.rules.site import Site

_DETECTION = BOOK.figures["detection"]
_FROM_FOULING, _FROM_TOE, _RESET = (_DETECTION[name] for name in ("from_fouling_point", "from_toe", "reset"))
_LOOK = 50.0
_SPARE = 2.0  # beyond a least distance, so that setting out has some room
_PARTED = 25.0  # this far from the toe, the legs' headings show which is the straight one
_ENTRY_ROUTE = 1500.0  # from an entry board to the first points


def _room_on(path: Path, site: Site, beyond: float = 0.0) -> float:
    """How far along a path a counter may lie, before the junctions that are more than `beyond` along it."""
    limits = [each.distance - _FROM_TOE for each in site.turnouts.on(path) if each.distance > beyond]
    fouling = (each.distance for each in merges_on(path, site) if each.path.length > beyond)
    return min([*limits, *(at - _FROM_FOULING for at in fouling if at is not None)], default=math.inf)


def _crossover(arm: Arm, site: Site) -> Path | None:
    """The track from toe to toe, if a leg is a single crossover that is too short to hold a counter clear of both."""
    if not isinstance(arm.junction, Turnout) or arm.number is None:
        return None
    path, other = to_next_turnout(arm.start, site)
    if other is None or other.facing or other.turnout == arm.junction or (reach := fouling_on(arm, site)[0]) is None:
        return None
    if at_least(_room_on(path, site, AT_THE_TOE), reach + _FROM_FOULING):
        return None
    legs = (each.start for each in arms(arm.junction, site) if each.number is not None)
    beside = (straightest(site.extend(start, path.length)) for start in legs)
    return None if any(map(site.crossings, beside)) else path  # a diamond makes it a slip or a scissors


def _in_crossover(counter: AxleCounter, merge: Merge, site: Site) -> Finding | None:
    """The finding for a counter in a single crossover. It parts the two tracks' sections, and protects no flank."""
    for path in filter(None, (_crossover(arm, site) for arm in arms(merge.junction, site))):
        for met in site.on(path, AxleCounter):
            if met.item.id != counter.id:
                continue
            if between(met.distance, (path.length / 3, 2 * path.length / 3)):
                return finding(Status.PASS, tr("It parts the sections in the middle of a crossover."), along=path)
            return finding(Status.REVIEW, tr("Move it to the middle of the crossover."), along=path)
    return None


def _has_room(counter: AxleCounter, site: Site) -> bool:
    """Whether a counter could lie clear of the junctions on both sides of it."""
    starts = (site.network.walk(counter.position, direction, 0.02)[0] for direction in Direction)
    paths = (to_next_turnout(start, site)[0] for start in starts)
    return bool(at_least(sum(_room_on(path.cut(FOULING_SEARCH), site) for path in paths), 0))


def _clear_of_fouling(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Where no place is clear, a counter can only split the section of a group of points, as ENG-58 allows."""
    for merge in merges_near(item, _LOOK, site):
        found = merge.clear_by(_FROM_FOULING)
        if (
            found.status is Status.PASS
            or not isinstance(item, AxleCounter)
            or merge.distance is None
            or not at_least(merge.path.length, _FROM_TOE)
        ):
            yield found
        elif crossover := _in_crossover(item, merge, site):
            yield crossover
        elif _has_room(item, site):
            yield found
        else:
            text = tr("No place between these junctions is clear of both. Confirm that it only splits their section.")
            yield finding(Status.REVIEW, text)


def _straight_leg(legs: list[Arm], site: Site) -> Arm:
    """The leg with no derailer, or else the one that turns least from the track before the toe."""

    def turn(arm: Arm) -> tuple[bool, float]:
        assert isinstance(arm.junction, Turnout)
        path, toe = to_next_turnout(arm.start, site)[0].cut(THROAT), arm.junction.toe
        before = site.network.walk(toe, arm.junction.facing.opposite, 1.0)[0]
        ahead, behind = (each.frame(np.array([min(_PARTED, each.length)]))[1][0] for each in (path, before))
        return bool(site.on(path, Derailer)), abs(math.remainder(ahead - behind - math.pi, math.tau))

    return min(legs, key=turn)


def _reset(item: Points | DiamondCrossing, site: Site) -> Iterator[Finding]:
    """A reset may run over any leg, so the counter of each must lie near the fouling point."""
    legs = [arm for arm in arms_of(item, site) if arm.number is not None]
    if isinstance(item, Points) and has_key_lock(item, site):
        legs.remove(_straight_leg(legs, site))
    for arm in legs:
        if isinstance(arm.junction, Turnout) and arm.number in derailing_legs(arm.junction, site):
            continue
        reach, note = fouling_on(arm, site)
        if reach is None:
            name = junction_name(arm.junction, site)
            text = tr("The fouling point of {name} is unknown. State it, or extend the survey.", name=name)
            yield not_checked(Missing.TRACKS, text)
        elif path := _crossover(arm, site):
            yield _parted(path, site)
        else:
            yield from _counter_on(arm, reach, note, site)


def _parted(crossover: Path, site: Site) -> Finding:
    inside = (_FROM_TOE, crossover.length - _FROM_TOE)
    if counters := [met.item for met in site.on(crossover, AxleCounter) if between(met.distance, inside)]:
        text = tr("{name} parts the sections of the crossover.", name=counters[0].name)
        return finding(Status.PASS, text, cause=counters[0])
    text = tr("One section spans the crossover, so trains cannot pass here. Place an axle counter in its middle.")
    middle = crossover.length / 2
    need = need_on(AxleCounter, Stage.SECTIONS, crossover, (middle - _SPARE, middle + _SPARE), middle)
    return needing(finding(Status.REVIEW, text, along=crossover), [need])


def _counter_on(arm: Arm, reach: float, note: str, site: Site) -> Iterator[Finding]:
    cure = tr(
        "For a reset, place an axle counter {low} to {high} m beyond the fouling point.", low=_FROM_FOULING, high=_RESET
    )
    path, points = to_next_turnout(arm.start, site)
    doubt, nearest = cant_doubt(arm.junction, site) if note else 0.0, reach + _FROM_FOULING
    room = _room_on(path.cut(reach + FOULING_SEARCH), site, AT_THE_TOE)
    furthest = min(max(reach + _RESET - doubt, nearest), room)
    need = need_on(AxleCounter, Stage.SECTIONS, path, (nearest, furthest), nearest + _SPARE)
    first = next((met for met in site.on(path, AxleCounter) if not at_most(met.distance, 0)), None)
    ends = [path.length] * bool(points) + [
        each.distance for each in site.crossings(path) if each.diamond != arm.junction
    ]
    if any(at_most(end, min(first.distance if first else math.inf, reach + _LOOK)) for end in ends):
        if isinstance(arm.junction, Turnout):  # a diamond may share the section of the points beside it (ENG-63)
            text = tr("Its section holds more points. Check the counters against the route of the reset.")
            yield needing(finding(Status.REVIEW, text, along=path.cut(min(ends))), [need])
    elif first and not at_least(first.distance, reach):
        return  # it lies inside the fouling point, and its own finding says so
    elif first:
        met, along = at_most(first.distance - reach, _RESET), path.cut(first.distance)
        text = tr("{name} lies {measured} m beyond the fouling point.", name=first.item.name, **met.words)
        if met and not at_most(first.distance - reach + doubt, _RESET):
            yield cant_decides(junction_name(arm.junction, site), along)
        else:
            yield needing(met.finding(text, note, "" if met else cure, cause=first.item, along=along), [need])
    elif not at_most(path.length - reach, _RESET):
        yield needing(finding(Status.FAIL, cure, note, along=path.cut(reach + _LOOK)), [need])
    elif path.ending is Ending.DATA_END:
        yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))


@rule(
    "ENG-58",
    SHALL,
    phrase("Counters and shunting signals at points"),
    subject=(AxleCounter, ShuntingSignal, Points, DiamondCrossing),
    topic=Topic.SPACING,
    also=(
        *("ENG-59", "ENG-764", "ENG-849", "ENG-1550", "ENG-63", "ENG-65"),
        *("ENG-716", "ENG-717", "ENG-720", "ENG-721", "ENG-739", "ENG-740"),
    ),
)
def at_points(item: TrackObject, site: Site) -> list[Finding]:
    """Axle counters and shunting signals stand 5 m or more from the fouling point, and 3 m or more from the toe.
    Each leg of points and each arm of a diamond has a counter within 10 m of the fouling point. A key lock frees the
    straight leg of that. A single crossover has one counter, in its middle."""
    if isinstance(item, Points) and not turnout_of(item, site):  # trap points with no drawn leg, marked or not
        found = [each.clear_by(0.0) for each in merges_near(item, _LOOK, site)]
        return most_relevant(each for each in found if each.status is not Status.PASS)
    if isinstance(item, Points | DiamondCrossing):
        return most_relevant(_reset(item, site)) if is_controlled(item.position, site) else []
    found = list(_clear_of_fouling(item, site))
    for name, distance in toes(item, _LOOK, site):
        met = at_least(distance, _FROM_TOE)
        text = tr("It stands {measured} m before the toe of {name}, and needs {required} m.", name=name, **met.words)
        found.append(met.finding(text, "" if met else tr("Move it {by} m further out.", **met.words), cause=name))
    return most_relevant([each for each in found if each.status is Status.FAIL] or found)


def _has_purpose(counter: AxleCounter, site: Site) -> bool:
    """Whether a counter belongs to a board, a signal or a level crossing."""
    slack = site.number(BOOK.settings["counter_tolerance"], counter.position)
    reaches = (MarkerBoard, slack), (ShuntingSignal, slack), (LevelCrossing, BOOK.figures["crossing"]["counter"][1])
    return any(near(counter, cls, reach, site) for cls, reach in reaches)


@rule("ENG-57", SHOULD, phrase("Section before points"), subject=Points, topic=Topic.SPACING, also=("ENG-1549",))
def section_before_points(points: Points, site: Site) -> Iterator[Finding]:
    """Points that lie over 200 m apart should not share a section. The first points after an entry board should lie in
    the section that begins at it."""
    if not site.has(AxleCounter) or not is_controlled(points.position, site):
        return
    for arm in (each for each in arms_of(points, site) if each.number is None):
        path, other = to_next_turnout(arm.start, site)
        counters = site.on(path, AxleCounter)
        boards = (met for met in site.on(path.cut(_ENTRY_ROUTE), MarkerBoard) if met.item.facing is not met.direction)
        entry = next((met for met in boards if role_of(met.item) is BoardRole.ENTRY), None)
        if other and not counters and not at_most(path.length, THROAT):
            name = name_of(other.turnout, site)
            text = tr("They share a section with {name}. Place an axle counter between them.", name=name)
            need = need_on(AxleCounter, Stage.FILLING, path, (_FROM_TOE, path.length / 2), _FROM_TOE + _SPARE)
            yield needing(finding(Status.REVIEW, text, along=path), [need])
        for counter, distance, _ in counters:
            if entry and distance < entry.distance and not _has_purpose(counter, site):
                text = tr(
                    "{counter} parts them from the section that begins at {board}. Remove it, or state the reason.",
                    counter=counter.name,
                    board=entry.item.name,
                )
                yield finding(Status.REVIEW, text, cause=counter)
