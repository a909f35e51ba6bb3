"""How much track the axle counters supervise round points and derailers (2.1.7)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH, TurnoutPassage
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import convergences, junction_name
from lineside.rules.common.sections import section_at
from lineside.rules.limits import at_least, most_relevant
from lineside.rules.points import fouling_of, is_trap, name_of, points_of, turnout_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.detection.movable_elements import derails, is_locked, unknown_fouling
from lineside.rules.site import Site

FIGURES = BOOK.figures["detector_locking"]
_LOOK = FOULING_SEARCH + FIGURES["second_running"]


class MovableElement(NamedTuple):
    """A movable element that a counter may have to keep its distance from."""

    item: Points | Derailer | None
    name: str
    path: Path  # from the counter to its toe
    passage: TurnoutPassage | None  # None for a derailer or trap points


def elements_near(counter: AxleCounter, site: Site) -> list[MovableElement]:
    """The movable elements in the sections on both sides of a counter."""
    found = []
    may_derail = cache(lambda item: _may_derail(item, site) and is_locked(item, site))
    for direction in Direction:
        passed = set()  # the paths into a yard share most of their turnouts
        for way in site.search(counter, direction, AxleCounter, _LOOK):
            for passage in site.turnouts.on(way.path):
                if (key := passage[:3] if passage.facing else passage) in passed:
                    continue
                points = points_of(passage.turnout, site)
                if not is_controlled(passage.turnout.toe, site):
                    continue
                if not (points and is_trap(points, site)):
                    passed.add(key)
                    found.append(
                        MovableElement(points, name_of(passage.turnout, site), way.path.cut(passage.distance), passage)
                    )
                elif points not in (met.item for met in site.on(way.path, Points)):
                    found.append(MovableElement(points, points.name, way.path.cut(passage.distance), None))
            for cls in Points, Derailer:
                for met in site.on(way.path, cls):
                    if isinstance(met.item, Points | Derailer) and may_derail(met.item):
                        found.append(MovableElement(met.item, met.item.name, way.path.cut(met.distance), None))
    return found


def _may_derail(item: Points | Derailer, site: Site) -> bool:
    """Points where no tracks part can only be trap points, whether or not they are marked so."""
    return derails(item, site) or (isinstance(item, Points) and not turnout_of(item, site))


def _made_up(counter: AxleCounter, away: Direction, names: list[str], site: Site) -> float:
    """How far beyond a counter the named sections reach, on the shortest path."""
    labels = section_at(counter.position, site, away).labels if names else ()
    if not (name := next((label.name for label in labels if label.name in names), None)):
        return 0.0
    rest = [other for other in names if other != name]
    return min(
        way.distance + (_made_up(way.item, way.path.legs[-1].direction, rest, site) if way.item else 0.0)
        for way in site.search(counter, away, AxleCounter, _LOOK)
    )


def _judged(
    counter: AxleCounter,
    element: MovableElement,
    limit: float,
    site: Site,
    *,
    fouling: float | None = None,
    note: str = "",
    alone: bool = False,
) -> Finding:
    own = element.path.length - (fouling or 0.0)
    clear, helped = at_least(own, limit), ""
    if not clear and not alone and element.item:
        names = element.item.locking.replace(",", " ").split()
        if more := _made_up(counter, element.path.legs[0].direction.opposite, names, site):
            clear, helped = (
                at_least(own + more, limit),
                tr("That includes the neighbouring sections that lock it (2.1.7-9)."),
            )
    if fouling is None:
        message = tr("{measured} m from {element}; {required} m required.", element=element.name, **clear.words)
    elif not at_least(clear.measured, 0):
        message = tr(
            "It lies {inside} m inside the fouling point of {points}; {required} m beyond it is required.",
            inside=figure(-clear.measured, 1),
            points=element.name,
            **clear.words,
        )
    else:
        message = tr(
            "{measured} m clear of the fouling point of {points}; {required} m required.",
            points=element.name,
            **clear.words,
        )
    remedy = "" if clear else tr("Move it {by} m further away.", **clear.words)
    if not clear and not alone and not helped:  # in a crossover there is nowhere to move it to
        helped_by = tr("Or have the next section lock {element} too (2.1.7-9).", element=element.name)
        remedy = f"{remedy} {helped_by}"
    along = element.path.cut(own) if own > 0 else element.path
    return clear.finding(message, helped, remedy, note, cause=element.item or element.name, along=along)


def _is_second(element: MovableElement) -> bool:
    return bool(element.item and element.item.second_running)


@rule("2.1.7-2", BN2, phrase("Axle counter before a toe"), subject=AxleCounter, topic=Topic.SPACING)
def toes_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """A vehicle is detected early enough for moving blades to come to rest. A neighbouring section makes up the length
    only if the points name it among those that lock them.
    """
    elements = [each for each in site.once(elements_near, counter) if each.passage and each.passage.facing]
    return most_relevant(_judged(counter, each, FIGURES["from_toe"], site) for each in elements if not _is_second(each))


@rule("2.1.7-3", BN1, phrase("Axle counter beyond a fouling point"), subject=AxleCounter, topic=Topic.SPACING)
def fouling_points_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """A vehicle's end overhangs its last axle, so the counter on each leg lies some way beyond the fouling point.
    At a diamond crossing, which the standard does not name here, a shorter distance is for review.
    """

    def each_leg() -> Iterator[Finding]:
        for element in site.once(elements_near, counter):
            if (passage := element.passage) and not passage.facing:
                distance, note = fouling_of(passage.turnout, passage.leg or 0, site)
                if distance is None:
                    yield unknown_fouling(passage.turnout, site)
                else:
                    yield _judged(counter, element, FIGURES["from_fouling_point"], site, fouling=distance, note=note)

    return most_relevant([*each_leg(), *_at_diamonds(counter, site)])


def _at_diamonds(counter: AxleCounter, site: Site) -> Iterator[Finding]:
    judged: set[object] = set()  # paths that part further on meet the same
    for way in site.either_way(counter, AxleCounter, _LOOK) if site.network.diamonds.every else ():
        crossed = convergences(way.path, site) if site.crossings(way.path) else []
        for diamond, distance, (fouling, note) in crossed:
            if not isinstance(diamond, Diamond) or (key := (diamond, distance, fouling, note)) in judged:
                continue
            judged.add(key)
            if not is_controlled(diamond.places[0], site):
                continue
            if fouling is None:
                yield unknown_fouling(diamond, site)
                continue
            element = MovableElement(None, junction_name(diamond, site), way.path.cut(distance), None)
            found = _judged(
                counter, element, FIGURES["from_fouling_point"], site, fouling=fouling, note=note, alone=True
            )
            yield replace(found, status=Status.REVIEW) if found.status is Status.FAIL else found


@rule("2.1.7-4", BN2, phrase("Axle counters round a derailer"), subject=AxleCounter, topic=Topic.SPACING)
def derailers_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """The track is supervised on both sides of a derailer or trap points, so that neither moves under a vehicle."""
    elements = [each for each in site.once(elements_near, counter) if not each.passage]
    return most_relevant(
        _judged(counter, each, FIGURES["from_derailer"], site) for each in elements if not _is_second(each)
    )


@rule("2.1.7-5", BN1, phrase("Axle counter at the second of a pair"), subject=AxleCounter, topic=Topic.SPACING)
def second_runners_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """The second of two elements that run in sequence comes to rest later, and so needs more supervised track."""
    elements = [each for each in site.once(elements_near, counter) if not each.passage or each.passage.facing]
    return most_relevant(
        _judged(counter, each, FIGURES["second_running"], site) for each in elements if _is_second(each)
    )


@rule("2.1.7-6", BN1, phrase("Least distance from counter to toe"), subject=AxleCounter, topic=Topic.SPACING)
def counters_keep_off_the_blades(counter: AxleCounter, site: Site) -> list[Finding]:
    """No axle counter lies right at a toe or a derailer, whichever sections lock it."""
    elements = site.once(elements_near, counter)
    return most_relevant(_judged(counter, each, FIGURES["least"], site, alone=True) for each in elements)
