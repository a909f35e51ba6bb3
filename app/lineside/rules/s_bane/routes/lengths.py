"""How long a route must be (2.4.2), and how fast it may lead out of the controlled area."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard, OtherArea
from lineside.model.kinds.signals import Signal
from lineside.model.quantities import figure
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.balises.packages import activation_distance, dark_distance
from lineside.rules.s_bane.detection.counter_needs import own_counters
from lineside.rules.s_bane.routes.ends import counters_on, into_trap, logical_ends
from lineside.rules.s_bane.routes.ici_speed import route_speed
from lineside.rules.s_bane.routes.overlaps import room_for_overlap
from lineside.rules.s_bane.routes.train_routes import STARTS, Route, routes_from, routes_to, speed_marker_of
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_TO_NON_CONTROLLED: float = BOOK.figures["safety_distance"]["speed_to_non_controlled"]

_COUNTED = MarkerBoard, Signal, BufferStop


def set_routes(start: TrackObject, site: Site) -> list[Route]:
    """The routes from a start, without the ways into a trap. Ask through `site.once`."""
    routes = site.once(routes_from, start)
    return [route for route in routes if not (isinstance(route.end, BufferStop) and into_trap(route.path, site))]


@rule("2.4.2-1", BN1, phrase("A route holds a track section"), subject=STARTS, topic=Topic.SPACING)
def holds_a_section(start: TrackObject, site: Site) -> Iterator[Finding]:
    """A route is at least one whole track section long, counted to its logical end."""
    return iter(site.once(section_findings, start))


def section_findings(start: TrackObject, site: Site) -> list[Finding]:
    """Return the findings of 2.4.2-1 on the routes from a start. Ask through `site.once`."""
    return list(_whole_sections(start, site))


def _whole_sections(start: TrackObject, site: Site) -> Iterator[Finding]:
    for route in site.once(set_routes, start):
        counters = {met.item.id for met in islice(counters_on(route.path, site), 2)}
        if isinstance(start, Border):
            counters |= {way.item.id for way in _at(start, site) if way.item}
        ends: list[tuple[TrackObject | None, bool]] = [(None, route.leaves_data)]
        if isinstance(route.end, BufferStop):
            ends = [(route.end, False)]
        elif isinstance(route.end, Border):
            ends = [(way.item, False) for way in _at(route.end, site)[:1]] or ends
        elif route.end:
            ends = [(way.item or way.buffer, way.leaves_data) for way in site.once(logical_ends, route.end)]
        outcomes = ((len(counters | ({last.id} if last else set())) > 1, is_open) for last, is_open in ends)
        for is_whole, is_open in dict.fromkeys(outcomes):
            if is_whole:
                yield finding(Status.PASS, tr("Its route holds a whole track section."), along=route.path)
            elif is_open:
                message = tr("The track data ends before its route holds a whole track section. Load more track.")
                yield not_checked(Missing.TRACKS, message, along=route.path)
            elif route.end:
                message = tr("The route to {end} holds no whole track section. Add axle counters.", end=route.end.name)
                # A board or a signal has its own counter, and a buffer stop takes the place of one.
                bare = [at for end, at in ((start, 0.0), (route.end, route.length)) if not isinstance(end, _COUNTED)]
                needs = [need_on(AxleCounter, Stage.SECTIONS, route.path, (0.0, route.length), at) for at in bare]
                needs += [*own_counters(start, site), *own_counters(route.end, site)]
                yield needing(finding(Status.FAIL, message, cause=route.end, along=route.path), needs)


@rule("2.4.2-2", BN1, phrase("Route length for ICI"), subject=STARTS, topic=Topic.SPACING)
def holds_the_activation_distance(start: TrackObject, site: Site) -> Iterator[Finding]:
    """A route to a board with ICI holds the dark distance (2.5.3-3) and the activation distance (2.5.3-7) for its
    speed. Facing points in it may justify less. A route from the main line may have its activation outside.
    """
    if isinstance(start, Border) or (isinstance(start, MarkerBoard) and not start.ici):
        return
    for route in site.once(set_routes, start):
        speed = route_speed(route)
        gap = at_least(route.length, _for_ici(speed.binding))
        if route.leaves_data and not gap:
            message = tr("The track data ends {measured} m into its route. Load more track.", **gap.words)
            yield not_checked(Missing.TRACKS, message, required=gap.required, along=route.path)
        if not (isinstance(route.end, MarkerBoard) and route.end.ici):
            continue
        message = tr(
            "The route to {end} is {measured} m long; the dark and activation distances at {speed} km/h take "
            "{required} m.",
            end=route.end.name,
            speed=figure(speed.binding),
            **gap.words,
        )
        status, cure = Status.FAIL, "" if gap else tr("Lengthen it by {by} m, or lower its speed.", **gap.words)
        if not gap and at_least(route.length, _for_ici(speed.marked)):
            status, cure = Status.REVIEW, speed.marker_note
        elif not gap and any(passage.facing for passage in site.turnouts.on(route.path)):
            status, cure = Status.REVIEW, tr("It has facing points, so judge whether a shorter activation will do.")
        yield gap.finding(message, cure, speed.note, otherwise=status, cause=route.end, along=route.path)


@rule(
    "2.4.2-3",
    BN1,
    phrase("A route holds the overlap before"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("2.4.2-4",),
)
def holds_the_overlap(start: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A route is at least as long as the ICI overlap of the route before it, unless the two are combined (2.4.2-4).
    One that ends too soon at a marker board is reported under 2.3.4-1.
    """
    before = site.once(routes_to, start)
    if not before or not start.ici:
        return
    if start.combined:
        yield finding(Status.PASS, tr("The routes on both sides of it are combined, so they need no overlap."))
        return
    judged = [
        (route, found)
        for route in site.once(set_routes, start)
        for found in room_for_overlap(start, SearchResult(route.path, route.end, None), site)
    ]
    problems = [(route, found) for route, found in judged if found.status is not Status.PASS]
    for route, found in problems or judged:
        if problems and isinstance(route.end, MarkerBoard) and found.status is not Status.NOT_CHECKED:
            continue  # 2.3.4-1 reports it
        if found.status in (Status.FAIL, Status.REVIEW) and not any(each.start for each in before):
            message = tr("Its route is too short if another ends at it from beyond the track data. Load more track.")
            yield replace(found, status=Status.NOT_CHECKED, missing=Missing.TRACKS, message=message, margin=None)
        else:
            yield found


@rule(
    "2.4.6-3",
    BN1,
    phrase("Speed towards a non-controlled area"),
    subject=(*STARTS, EndOfSupervisedAreaBoard),
    topic=Topic.EQUIPMENT,
)
def leaves_slowly(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A route that ends at a non-controlled area has no safety distance, so its speed is 40 km/h or less."""
    # One that starts beyond the track data has only its end to carry the finding.
    from_outside = [route for route in site.once(routes_to, item) if route.leaves_data] if _leads_out(item) else []
    for route in *site.once(set_routes, item), *from_outside:
        start, end = route.start, route.end
        if end is None or not _leads_out(end):
            continue
        speed, marker = route.top_speed, speed_marker_of(start)
        marked = marker is not None and bool(at_most(marker, _TO_NON_CONTROLLED))
        if marker and isinstance(start, MarkerBoard) and start.yellow_only and (speed or marked):
            speed = min(speed or marker, marker)
        if speed is None:
            message = tr("The speed on the route to {end} is not given. Load the speeds.", end=end.name)
            yield not_checked(Missing.SPEEDS, message, along=route.path)
            continue
        slow = at_most(speed, _TO_NON_CONTROLLED, "km/h")
        message = tr(
            "The route to {end} allows {speed} km/h; {required} km/h at most is allowed.",
            end=end.name,
            speed=figure(speed),
            **slow.words,
        )
        cure = "" if slow else route_speed(route).marker_note if marked else tr("Lower the line speed.")
        yield slow.finding(
            message, cure, otherwise=Status.REVIEW if marked else Status.FAIL, cause=end, along=route.path
        )


def _leads_out(end: TrackObject) -> bool:
    return isinstance(end, EndOfSupervisedAreaBoard) or (
        isinstance(end, Border) and end.area is OtherArea.NON_CONTROLLED
    )


def _for_ici(speed: float) -> float:
    return dark_distance(speed) + activation_distance(speed)


def _at(border: Border, site: Site) -> list[SearchResult[AxleCounter]]:
    """The counter that marks a border may lie just outside it."""
    reach = BOOK.figures["axle_counter"]["after_board"][1]
    return [way for way in site.behind(border, AxleCounter, reach) if way.item]
