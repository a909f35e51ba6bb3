"""How much track the axle counters supervise round points and derailers (2.1.7)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.quantities import figure, millimetres
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import Junction, diamond_fouling, junction_name
from lineside.rules.common.sections import section_at
from lineside.rules.limits import at_least
from lineside.rules.points import Fouling, fouling_of, is_trap, points_of, turnout_of
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.detection.movable_elements import derails, is_locked, unknown_fouling
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

FIGURES = BOOK.figures["detector_locking"]
_LOOK = FOULING_SEARCH + FIGURES["second_running"]


class MovableElement(NamedTuple):
    """A movable element or a diamond that a counter may have to keep its distance from."""

    item: Points | Derailer | None
    way: Path  # from the counter over it
    distance: float  # to its toe
    junction: Junction | None = None  # None for a derailer or trap points
    facing: bool = False
    leg: int = 0
    fouling: Fouling | None = None  # if the distance that counts is that to the fouling point

    @property
    def room(self) -> int:
        """The millimetres from the counter to its toe, or to its fouling point if it has one."""
        return millimetres(self.distance - (self.fouling.distance or 0.0) if self.fouling else self.distance)


def _ways_out(counter: AxleCounter, site: Site) -> list[list[Path]]:
    """The paths through the section on each side of a counter."""
    return [[way.path for way in site.search(counter, direction, AxleCounter, _LOOK)] for direction in Direction]


def _turnouts_near(counter: AxleCounter, site: Site) -> list[MovableElement]:
    """The turnouts in the sections on both sides of a counter. Trap points among them have no `junction`."""
    found = []
    for paths in site.once(_ways_out, counter):
        passed = set()  # the paths into a yard share most of their turnouts
        for path in paths:
            for turnout, distance, facing, leg in site.turnouts.on(path):
                if (key := (turnout.toe, turnout.facing, distance, None if facing else leg)) in passed:
                    continue
                points = points_of(turnout, site)
                if not is_controlled(turnout.toe, site):
                    continue
                if not (points and is_trap(points, site)):
                    passed.add(key)
                    found.append(MovableElement(points, path, distance, turnout, facing, leg or 0))
                elif points not in (met.item for met in site.on(path, Points)):
                    found.append(MovableElement(points, path, distance))
    return found


def _elements_near(counter: AxleCounter, site: Site) -> list[MovableElement]:
    """The turnouts, derailers and trap points in the sections on both sides of a counter."""
    found = list(site.once(_turnouts_near, counter))
    may_derail = cache(lambda item: _may_derail(item, site) and is_locked(item, site))
    for path in chain(*site.once(_ways_out, counter, tell_apart=False)):
        passed: list[ObjectOnPath[Points | Derailer]] = site.on(path, (Points, Derailer), decisive=())
        found += [MovableElement(item, path, distance) for item, distance, _ in passed if may_derail(item)]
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


def _kept_from(
    counter: AxleCounter, elements: Iterable[MovableElement], limit: float, site: Site, *, alone: bool = False
) -> list[Finding]:
    """Return the findings on the elements that lie too close to a counter, and on the nearest of the others."""
    found = []
    for element in sorted(elements, key=attrgetter("room")):
        found.append(_judged(counter, element, limit, site, alone=alone))
        if at_least(element.room / 1000, limit):
            break
    return found


def _judged(counter: AxleCounter, element: MovableElement, limit: float, site: Site, *, alone: bool) -> Finding:
    """The finding on one element. Unless `alone`, the neighbouring sections that lock it count too."""
    path, (fouling, note) = element.way.cut(element.distance), element.fouling or (None, "")
    name = element.item.name if element.item else junction_name(element.junction, site) if element.junction else ""
    own = path.length - (fouling or 0.0)
    clear, helped = at_least(own, limit), ""
    if not clear and not alone and element.item:
        names = element.item.locking.replace(",", " ").split()
        if more := _made_up(counter, path.legs[0].direction.opposite, names, site):
            clear, helped = (
                at_least(own + more, limit),
                tr("That includes the neighbouring sections that lock it (2.1.7-9)."),
            )
    if fouling is None:
        message = tr("{measured} m from {element}; {required} m required.", element=name, **clear.words)
    elif not at_least(clear.measured, 0):
        message = tr(
            "It lies {inside} m inside the fouling point of {points}; {required} m beyond it is required.",
            inside=figure(-clear.measured, 1),
            points=name,
            **clear.words,
        )
    else:
        message = tr(
            "{measured} m clear of the fouling point of {points}; {required} m required.",
            points=name,
            **clear.words,
        )
    remedy = "" if clear else tr("Move it {by} m further away.", **clear.words)
    if not clear and not alone and not helped:  # in a crossover there is nowhere to move it to
        helped_by = tr("Or have the next section lock {element} too (2.1.7-9).", element=name)
        remedy = f"{remedy} {helped_by}"
    along = path.cut(own) if own > 0 else path
    return clear.finding(message, helped, remedy, note, cause=element.item or name, along=along)


def _is_second(element: MovableElement) -> bool:
    return bool(element.item and element.item.second_running)


def too_close_on(path: Path, site: Site) -> Iterator[tuple[float, float]]:
    """Yield distances along a path between which a lone axle counter is sure to break 2.1.7-2 or 2.1.7-3."""
    for turnout, distance, facing, leg in site.turnouts.on(path):
        points = points_of(turnout, site)
        if is_controlled(turnout.toe, site) and not (points and (points.locking or is_trap(points, site))):
            fouling = None if leg is None else fouling_of(turnout, leg, site).distance
            toe_side, leg_side = (
                FIGURES["from_toe"],
                0.0 if fouling is None else fouling + FIGURES["from_fouling_point"],
            )
            before, after = (toe_side, leg_side) if facing else (leg_side, toe_side)
            yield distance - before, distance + after


@rule("2.1.7-2", BN2, phrase("Axle counter before a toe"), subject=AxleCounter, topic=Topic.SPACING)
def toes_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """A vehicle is detected early enough for moving blades to come to rest. A neighbouring section makes up the length
    only if the points name it among those that lock them.
    """
    elements = (each for each in site.once(_turnouts_near, counter) if each.facing and not _is_second(each))
    return _kept_from(counter, elements, FIGURES["from_toe"], site)


@rule("2.1.7-3", BN1, phrase("Axle counter beyond a fouling point"), subject=AxleCounter, topic=Topic.SPACING)
def fouling_points_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """A vehicle's end overhangs its last axle, so the counter on each leg lies some way beyond the fouling point.
    At a diamond crossing, which the standard does not name here, a shorter distance is for review.
    """
    found, elements = [], []
    for each in site.once(_turnouts_near, counter):
        if isinstance(each.junction, Turnout) and not each.facing:
            fouling = fouling_of(each.junction, each.leg, site)
            if fouling.distance is None:
                found.append(unknown_fouling(each.junction, site))
            else:
                elements.append(each._replace(fouling=fouling))
    found += _kept_from(counter, elements, FIGURES["from_fouling_point"], site)
    return [*found, *_at_diamonds(counter, site)]


def _at_diamonds(counter: AxleCounter, site: Site) -> Iterator[Finding]:
    judged: set[object] = set()  # paths that part further on meet the same
    elements = []
    for path in chain(*site.once(_ways_out, counter)) if site.network.diamonds.every else ():
        for diamond, distance, side, direction in site.crossings(path):
            if (key := (diamond, distance, side, direction)) in judged:
                continue
            judged.add(key)
            fouling = diamond_fouling(diamond, side, direction.opposite, site)
            if not is_controlled(diamond.places[0], site):
                continue
            if fouling.distance is None:
                yield unknown_fouling(diamond, site)
            else:
                elements.append(MovableElement(None, path, distance, diamond, fouling=fouling))
    for found in _kept_from(counter, elements, FIGURES["from_fouling_point"], site, alone=True):
        yield replace(found, status=Status.REVIEW) if found.status is Status.FAIL else found


@rule("2.1.7-4", BN2, phrase("Axle counters round a derailer"), subject=AxleCounter, topic=Topic.SPACING)
def derailers_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """The track is supervised on both sides of a derailer or trap points, so that neither moves under a vehicle."""
    elements = (each for each in site.once(_elements_near, counter) if not each.junction and not _is_second(each))
    return _kept_from(counter, elements, FIGURES["from_derailer"], site)


@rule("2.1.7-5", BN1, phrase("Axle counter at the second of a pair"), subject=AxleCounter, topic=Topic.SPACING)
def second_runners_are_supervised(counter: AxleCounter, site: Site) -> list[Finding]:
    """The second of two elements that run in sequence comes to rest later, and so needs more supervised track."""
    elements = (each for each in site.once(_elements_near, counter) if not each.junction or each.facing)
    return _kept_from(counter, filter(_is_second, elements), FIGURES["second_running"], site)


@rule("2.1.7-6", BN1, phrase("Least distance from counter to toe"), subject=AxleCounter, topic=Topic.SPACING)
def counters_keep_off_the_blades(counter: AxleCounter, site: Site) -> list[Finding]:
    """No axle counter lies right at a toe or a derailer, whichever sections lock it."""
    return _kept_from(counter, site.once(_elements_near, counter), FIGURES["least"], site, alone=True)
