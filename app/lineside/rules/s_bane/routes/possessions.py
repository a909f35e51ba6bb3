"""Possession areas (2.7.2): each route without its overlap, and the platform tracks that no route matches."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Platform, RfidTag, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Path, Trains
from lineside.network.turnouts import Turnout
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.routes.description import MOST_LISTED, unlisted_remark, worth_listing
from lineside.rules.common.sections import Section, sections_beside
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.points import fouling_of, name_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.boards.border_signs import landmark_of
from lineside.rules.s_bane.routes.train_routes import STARTS, routes_from, routes_to, type_unknown
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

DELIMITERS = MarkerBoard, Signal, BufferStop
_PLATFORM_TRACK = 1000.0  # no two ends of one are further apart
_FOULING_SEARCH = 400.0
_ON_OWN_TRACK = 1000.0  # how far from a section a start is first looked for
_MOST_ROUTES = 2500.0  # are shorter than this


class PossessionPath(NamedTuple):
    """A possession area as a path between two ends: a route, or an area that serves possessions only."""

    start: TrackObject
    end: TrackObject | None  # None where the track data ends first
    path: Path  # from the start
    is_route: bool


def platform_areas(end: TrackObject, site: Site) -> list[PossessionPath]:
    """The possession areas from an exit board or a buffer stop back along a platform, to the opposing one.

    Ask through `site.once`.
    """
    if end.facing is None or not isinstance(end, DELIMITERS) or is_distant(end) or not site.has(Platform):
        return []

    def delimits(met: ObjectOnPath[TrackObject]) -> bool:
        return not is_distant(met.item) and not at_most(met.distance, 0)

    areas = []
    for way in site.search(end, end.facing.opposite, DELIMITERS, _PLATFORM_TRACK, delimits):
        here = [met for met in site.on(way.path, DELIMITERS) if at_least(met.distance, way.distance) and delimits(met)]
        other = next((met.item for met in here if met.item.facing is met.direction), None)
        if other is None or (isinstance(end, BufferStop) and isinstance(other, BufferStop)):
            continue
        if _overlaps(way.path.stretches(), [_extent(met.item) for met in site.on(way.path, Platform)]):
            areas.append(PossessionPath(end, other, way.path, is_route=False))
    return areas


def landmark(end: TrackObject | None, site: Site) -> TrackObject | None:
    """Return what track workers can see at one end of an area. A border has only its sign, if any (2.7.2-3)."""
    return site.once(landmark_of, end) if isinstance(end, Border) else end


def bounds_a_route(border: Border, site: Site) -> bool:
    return bool(site.once(routes_from, border) or site.once(routes_to, border))


def _has_landmarks(area: PossessionPath, site: Site) -> bool:
    return all(landmark(end, site) for end in (area.start, area.end) if end)


@rule("2.7.2-3", BN1, phrase("Landmarks at possession limits"), subject=Border, topic=Topic.EQUIPMENT)
def limit_can_be_seen(border: Border, site: Site) -> Iterator[Finding]:
    """Only a route between landmarks may be a possession area. Boards, signals and buffer stops are landmarks, but a
    border is one only by its sign.
    """
    if not bounds_a_route(border, site):
        return
    if sign := landmark(border, site):
        yield finding(Status.PASS, tr("{sign} marks where possession areas end here.", sign=sign.name), cause=sign)
    else:
        message = tr(
            "Nothing marks the border for track workers, so its routes are left out of the possession areas. Add its "
            "sign, or judge how this track is to be taken."
        )
        yield finding(Status.REVIEW, message)


def areas_from(start: TrackObject, site: Site) -> list[PossessionPath]:
    """Return the areas that start at an object, with those that only a landmark keeps from being one."""
    routes = site.once(routes_from, start) if isinstance(start, STARTS) else []
    return [
        *(PossessionPath(start, route.end, route.path, True) for route in routes),
        *site.once(platform_areas, start),
    ]


def protected_points(area: PossessionPath, site: Site) -> tuple[list[str], list[str]]:
    """The points outside an area that one of its boards stands foul of, and remarks on them."""
    inside = {passage.turnout for passage in site.turnouts.on(area.path)}
    fouled = []
    for board in area.start, area.end:
        if isinstance(board, MarkerBoard | Signal) and board.facing is not None:
            outwards = board.facing.opposite if area.is_route and board is area.start else board.facing
            fouled += [each for each in site.once_about(_fouled_by, (board, outwards)) if each[0] not in inside]
    names = dict.fromkeys(name_of(turnout, site) for turnout, _ in fouled)
    return list(names), list(dict.fromkeys(remark for _, remark in fouled if remark))


def _fouled_by(asked: tuple[TrackObject, Direction], site: Site) -> list[tuple[Turnout, str]]:
    """The trailing points in one direction that a board stands foul of, or may do, each with a remark."""
    paths = site.paths(*asked, _FOULING_SEARCH)
    found = []
    for turnout, distance, facing, leg in dict.fromkeys(each for path in paths for each in site.turnouts.on(path)):
        if not facing and leg is not None:
            fouling = fouling_of(turnout, leg, site)
            if fouling.distance is None:
                found.append((turnout, tr("The fouling point of {points} is unknown.", points=name_of(turnout, site))))
            elif not at_least(distance, fouling.distance):
                found.append((turnout, fouling.note))
    return found


@BOOK.table(
    "possessions",
    phrase("Possession areas"),
    ("2.7.2-1", "2.7.2-2", "2.7.2-4", "2.7.2-10"),
    DerivedColumn(phrase("From")),
    DerivedColumn(phrase("To")),
    DerivedColumn(phrase("Basis")),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("Points")),
    DerivedColumn(phrase("Points protected with it")),
    DerivedColumn(phrase("RFID tags")),
    DerivedColumn(phrase("Remarks")),
)
def possession_rows(site: Site) -> Iterator[DerivedRow]:
    starts: list[TrackObject] = sorted(site.every((*STARTS, BufferStop)), key=lambda item: (item.name, item.id))
    areas = [area for start in starts for area in areas_from(start, site) if _has_landmarks(area, site)]
    # Each route of the route table is an area. Any other area is listed from one of its ends.
    listed = worth_listing([area for area in areas if area.is_route], MOST_LISTED)
    listed += [area for area in areas if not (area.is_route or (area.end and _order(area.end) < _order(area.start)))]
    for area in sorted(listed, key=lambda area: (area.start.name, area.start.id)):
        ends = [mark for item in (area.start, area.end) if (mark := landmark(item, site))]
        protected, remarks = protected_points(area, site)
        if area.end is None:
            remarks.insert(0, tr("No end was found for it in the track data."))
        if unlisted := unlisted_remark(area.path):
            remarks.append(unlisted)
        cells = (
            area.start.name,
            area.end.name if area.end else None,
            tr("Route") if area.is_route else tr("Possession only"),
            area.path.length if area.end else None,
            ", ".join(name_of(passage.turnout, site) for passage in site.turnouts.on(area.path)),
            ", ".join(protected),
            ", ".join(tag.name for item in ends for tag in site.serving(item, RfidTag)),
            " ".join(remarks),
        )
        yield DerivedRow(cells, area.path.stretches(), objects=tuple(item.id for item in ends))


@rule("2.7.2-5", BN1, phrase("A possession area for every section"), subject=AxleCounter, topic=Topic.EQUIPMENT)
def sections_can_be_possessed(counter: AxleCounter, site: Site) -> Iterator[Finding]:
    """Track workers must be able to take every track section. So each section that the axle counter bounds lies in a
    route, or in a platform track between its exit boards.
    """
    for section in site.once(sections_beside, counter):
        if _is_foreign(section, site):
            continue
        areas = _areas_over(section, _starts_near(section, site), site)
        if not any(area.end and _has_landmarks(area, site) for area in areas):
            # On track that is signalled one way, this search runs to the end of the line.
            far = (start for each in section.counters for start in site.once(_starts_beside, each)[0])
            areas += _areas_over(section, far, site)
        whole = [area for area in areas if area.end and _has_landmarks(area, site)]
        doubts = [type_unknown(area.start, area.end) for area in whole]
        if area := next((area for area, doubt in zip(whole, doubts, strict=True) if not doubt), None):
            message = tr(
                "Section {section} lies in the possession area from {start} to {end}.",
                section=section.name,
                start=area.start.name,
                end=area.end.name if area.end else "",
            )
            yield finding(Status.PASS, message, along=area.path)
        elif doubts and doubts[0]:
            yield doubts[0]
        elif any(area.end for area in areas):
            message = tr(
                "Section {section} lies only in routes that lack a landmark (2.7.2-3). Add the border's sign.",
                section=section.name,
            )
            yield not_checked(Missing.FIELD, message)
        elif areas or section.leaves_data or any(site.once(_starts_beside, each)[1] for each in section.counters):
            message = tr(
                "The track data ends before a possession area around section {section} does. Load more track.",
                section=section.name,
            )
            yield not_checked(Missing.TRACKS, message)
        else:
            message = tr(
                "Section {section} lies in no possession area. Add a board that starts a route over it.",
                section=section.name,
            )
            yield finding(Status.FAIL, message, cause=section.name)


def _is_foreign(section: Section, site: Site) -> bool:
    """Return whether a section is another area's track. The last counter may lie a little inside the border."""
    if not site.has(Border):
        return False
    if section.leaves_data and any(site.within(stretch, Border) for stretch in section.stretches):
        return True
    return not all(is_controlled(Position(each.track, (each.start + each.end) / 2), site) for each in section.stretches)


def _areas_over(section: Section, starts: Iterable[TrackObject], site: Site) -> list[PossessionPath]:
    """The possession areas that cover a section.

    The list stops at the first that is sure to be one, so that edits of the others do not run the rule again.
    """
    areas = []
    for area, held in (each for start in starts for each in site.once(_holdings, start)):
        if _overlaps(section.stretches, held):
            areas.append(area)
            if area.end and _has_landmarks(area, site) and not type_unknown(area.start, area.end):
                break
    return areas


def _starts_near(section: Section, site: Site) -> Iterator[TrackObject]:
    """Yield the objects nearby that may start an area over a section. One may come twice.

    Those on its own tracks come first, as they take no search.
    """
    for stretch in section.stretches:
        yield from site.within(stretch, STARTS)
    for stretch in section.stretches:
        track, start, end = stretch.track, stretch.start, stretch.end
        after = site.within(Stretch(track, end, end + _ON_OWN_TRACK), (*STARTS, BufferStop))
        before = site.within(Stretch(track, start - _ON_OWN_TRACK, start), (*STARTS, BufferStop))
        for outwards, facing in (after, Direction.DOWN), (before[::-1], Direction.UP):
            in_reach = takewhile(lambda each: not isinstance(each, BufferStop), outwards)
            yield from islice((each for each in in_reach if each.facing is facing), 1)
    for counter in section.counters:
        yield from site.once(_starts_close_by, counter)[0]


def _starts_close_by(counter: AxleCounter, site: Site) -> tuple[list[TrackObject], bool]:
    return _starts_beside(counter, site, _MOST_ROUTES)


def _starts_beside(counter: AxleCounter, site: Site, within: float = math.inf) -> tuple[list[TrackObject], bool]:
    """The starts as far as the first that faces a counter, and whether more may stand beyond the track data."""

    def faces_the_counter(met: ObjectOnPath[TrackObject]) -> bool:
        return met.item.facing is met.direction.opposite and not is_distant(met.item)

    ways = [
        way
        for side in Direction
        for way in site.search(counter, side, STARTS, within, faces_the_counter, Trains.AGAINST)
    ]
    starts: list[ObjectOnPath[TrackObject]] = [met for way in ways for met in site.on(way.path, STARTS, decisive=())]
    return list({met.item.id: met.item for met in starts}.values()), any(way.leaves_data for way in ways)


def _holdings(start: TrackObject, site: Site) -> list[tuple[PossessionPath, list[Stretch]]]:
    """The areas from a start, each with the track that it holds.

    The section in which a route's first board stands belongs to the route before.
    """
    holdings = []
    for area in areas_from(start, site):
        counter = site.first_on(area.path, AxleCounter) if area.is_route and not isinstance(start, Border) else None
        skipped = counter.distance if counter else 0.0
        legs = [leg for leg in area.path.legs if leg.before + leg.length > skipped]
        legs[:1] = [leg._replace(start=leg.cut(skipped).end) for leg in legs[:1]]
        holdings.append((area, [leg.stretch for leg in legs]))
    return holdings


def _overlaps(first: tuple[Stretch, ...], second: Sequence[Stretch]) -> bool:
    for one in first:
        for other in second:
            if one.start < other.end and other.start < one.end and one.track == other.track:
                shared = min(one.end, other.end) - max(one.start, other.start)
                if not at_most(shared, 0):
                    return True
    return False


def _extent(item: TrackObject) -> Stretch:
    return Stretch(item.position.track, *item.span)


def _order(item: TrackObject) -> tuple[bool, str, int]:
    return not isinstance(item, BufferStop), item.name, item.id
