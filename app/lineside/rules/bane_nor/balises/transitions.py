"""The balise groups that lead into and out of level 2."""

import math
from collections.abc import Iterator
from typing import Any

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway_trackside import (
    LevelTransitionPoint,
    TransitionGroup,
)
from lineside.model.kinds.signals import Signal, SignalType
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.rules.bane_nor import BOOK, SHOULD, rule
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_SECONDS = BOOK.figures["transition_seconds"]
_LOOK = 10_000.0
_STEPS = {  # by group and whether it leads out: the clause, and the group that follows
    (TransitionGroup.SE, False): ("ENG-231", TransitionGroup.LTA),
    (TransitionGroup.LTA, False): ("ENG-232", TransitionGroup.LTO),
    (TransitionGroup.LTO, False): ("ENG-233", None),
    (TransitionGroup.LTA, True): ("ENG-235", TransitionGroup.LTO),
    (TransitionGroup.LTO, True): ("ENG-236", None),
}
_CANCELLED_BY = {TransitionGroup.SE: TransitionGroup.ST, TransitionGroup.LTA: TransitionGroup.LTC}
_ROOM = 500.0  # how much further out than it must a new group may be put, and an LTO group may lie
_AFTER_POINTS = 60.0  # from the toe to a new group that cancels


def _lacking(way: SearchResult[Any], text: str, status: Status = Status.FAIL) -> Finding:
    if way.leaves_data:
        return not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."), along=way.path)
    return finding(status, text, along=way.path)


def ends_authority(item: TrackObject) -> bool:
    """Return whether an object is a marker board, or a signal at which a train's authority can end."""
    return isinstance(item, MarkerBoard) or (
        isinstance(item, Signal) and item.signal_type not in (SignalType.DISTANT, SignalType.SHUNT)
    )


def stops_after(order: LevelTransitionPoint, site: Site) -> list[SearchResult[TrackObject]]:
    """Return the ways from an LTO group to the first marker board. Out of level 2, a main signal counts too."""
    kinds = (MarkerBoard, Signal) if order.leaving else (MarkerBoard,)
    return site.search(
        order, order.direction, kinds, _LOOK, lambda met: met.item.facing is met.direction and ends_authority(met.item)
    )


def group_needed(path: Path, purpose: TransitionGroup, leaving: bool) -> Need | None:
    """Return the need for a group on a path that leads back from what follows it. None if the speed is unknown."""
    seconds, least = _SECONDS[_STEPS[purpose, leaving][0]], 1.0
    while speed := path.cut(least).top_speed(Trains.AGAINST):
        if (needed := math.ceil(seconds * speed / 3.6)) <= least:
            limits = least, least + _ROOM
            return need_on(
                LevelTransitionPoint,
                Stage.APPROACH,
                path,
                limits,
                least,
                against=True,
                purpose=purpose,
                leaving=leaving,
            )
        least = needed
    return None


def _spaced(point: LevelTransitionPoint, identity: str, to: TransitionGroup | None, site: Site) -> list[Finding]:
    """Judge the distance to the next group of the same transition, or with None to the next end of authority."""
    cancels = _CANCELLED_BY.get(point.purpose) if point.purpose else None

    def wanted(met: ObjectOnPath[TrackObject]) -> bool:
        same = met.item.value("purpose") in (to, cancels) and met.item.value("leaving") == point.leaving
        return same and met.item.facing is met.direction

    found = []
    lacks = (
        tr("No {group} follows it. Add one.", group=to.upper()) if to else tr("No marker board follows it. Add one.")
    )
    ways: list[SearchResult[TrackObject]] = (
        site.search(point, point.direction, LevelTransitionPoint, _LOOK, wanted)
        if to
        else site.once(stops_after, point)
    )
    onwards = [way for way in ways if way.item and (to is None or way.item.value("purpose") == to)]
    for way in ways:
        speed = way.path.top_speed(Trains.ALONG)
        if way.item is None or way not in onwards:
            if way.path.ending is Ending.MERGED:
                continue
            if onwards and cancels:
                found += [] if way.item else _not_cancelled(point, cancels, way, onwards, site)
            elif not way.buffer:
                found.append(_no_group(way, lacks, _SECONDS[identity], Trains.ALONG))
        elif speed is None:
            found.append(not_checked(Missing.SPEEDS, tr("The line speed is unknown here. Add it."), along=way.path))
        else:
            met = at_least(way.distance, _SECONDS[identity] * speed / 3.6)
            text = tr(
                "{name} lies {measured} m on; {seconds} s at {speed} km/h take {required} m.",
                name=way.item.name,
                seconds=figure(_SECONDS[identity]),
                speed=figure(speed),
                **met.words,
            )
            if to is None and not at_most(way.distance, math.ceil(_SECONDS[identity] * speed / 3.6) + _ROOM):
                cure = tr("Trains change level long before the border. Move it closer.")
                found.append(finding(Status.REVIEW, text, cure, cause=way.item, along=way.path))
                continue
            cure = "" if met else tr("Move it {by} m further out.", **met.words)
            found.append(met.finding(text, cure, otherwise=Status.REVIEW, cause=way.item, along=way.path))
    return most_relevant(found)


def _not_cancelled(
    point: LevelTransitionPoint,
    cancels: TransitionGroup,
    way: SearchResult[TrackObject],
    onwards: list[SearchResult[TrackObject]],
    site: Site,
) -> list[Finding]:
    """Return the finding on a way that turns away from the border, unless it ends before the border's distance."""
    if not at_least(way.distance, min(each.distance for each in onwards)) and (way.buffer or way.leaves_data):
        return [] if way.buffer else [_lacking(way, "")]
    shared = {passage.turnout for each in onwards for passage in site.turnouts.on(each.path)}
    toe = max(
        (each.distance for each in site.turnouts.on(way.path) if each.facing and each.turnout in shared), default=0.0
    )
    limits = toe + 1, toe + _ROOM
    need = need_on(
        LevelTransitionPoint,
        Stage.APPROACH,
        way.path,
        limits,
        toe + _AFTER_POINTS,
        against=False,
        purpose=cancels,
        leaving=point.leaving,
    )
    text = tr("Trains can turn away from the border after it, and meet no {group}. Add one.", group=cancels.upper())
    return [needing(finding(Status.REVIEW, text, along=way.path.cut(toe + _AFTER_POINTS)), [need])]


def _transition(point: LevelTransitionPoint, site: Site) -> list[Finding]:
    if point.purpose is None:
        return [not_checked(Missing.FIELD, tr("State which balise group it is."))]
    step = _STEPS.get((point.purpose, point.leaving))
    found = _spaced(point, *step, site) if step else []
    return [*found, *_announced(point, site)] if point.purpose is TransitionGroup.LTO else found


def _announced(point: LevelTransitionPoint, site: Site) -> Iterator[Finding]:
    """Check that each approach holds all the groups that come before this one. Their own findings judge distances."""
    for (earlier, leaves), (identity, following) in _STEPS.items():
        if following is None or (following, leaves) != (point.purpose, point.leaving):
            continue

        def wanted(met: ObjectOnPath[LevelTransitionPoint], purpose: TransitionGroup = earlier) -> bool:
            same = met.item.purpose in (purpose, None) and met.item.leaving == point.leaving
            return same and met.item.facing is not met.direction

        for way in site.search(point, point.direction.opposite, LevelTransitionPoint, _LOOK, wanted):
            if way.item:
                yield from _announced(way.item, site)
            elif not way.buffer and way.path.ending is not Ending.MERGED:
                lack = tr("No {group} comes before {name}. Add one.", group=earlier.upper(), name=point.name)
                found = _no_group(way, lack, _SECONDS[identity], Trains.AGAINST)
                yield needing(found, [group_needed(way.path, earlier, leaves)])


def _no_group(way: SearchResult[Any], text: str, seconds: float, trains: Trains) -> Finding:
    """The finding for a missing group: `review`, unless the data ends before the nearest place where it may lie."""
    speed = way.path.top_speed(trains)
    if speed is not None and at_least(way.distance, seconds * speed / 3.6):
        return finding(Status.REVIEW, text, along=way.path)
    return _lacking(way, text, Status.REVIEW)


@rule(
    "ENG-231",
    SHOULD,
    phrase("Into level 2"),
    subject=LevelTransitionPoint,
    topic=Topic.SPACING,
    also=("ENG-232", "ENG-233"),
)
def entering(point: LevelTransitionPoint, site: Site) -> list[Finding]:
    """At line speed, it should take 55 s from SE to LTA, 10 s from LTA to LTO, and 1.5 s from LTO to the first
    board."""
    return [] if point.leaving else _transition(point, site)


@rule("ENG-235", SHOULD, phrase("Out of level 2"), subject=LevelTransitionPoint, topic=Topic.SPACING, also=("ENG-236",))
def leaving(point: LevelTransitionPoint, site: Site) -> list[Finding]:
    """At line speed, it should take 11.5 s from LTA to LTO, and 6.5 s from LTO to the last end of authority."""
    return _transition(point, site) if point.leaving else []
