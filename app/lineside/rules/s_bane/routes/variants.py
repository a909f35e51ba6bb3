"""Routes that are provided once for each way that their overlap can take (2.4.7-3, -10)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.network.path import Trains
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.points import name_of
from lineside.rules.s_bane import BN1, BN2, rule
from lineside.rules.s_bane.routes.ici_speed import route_speed
from lineside.rules.s_bane.routes.lengths import set_routes
from lineside.rules.s_bane.routes.locked_overlaps import LockedOverlap, cbtc_overlaps, ici_overlaps, release_timer
from lineside.rules.s_bane.routes.train_routes import Route, routes_to
from lineside.rules.site import Site


def timer_approach(route: Route, site: Site) -> float | None:
    """Return the length from the start of a route's last section to its end board, or None if it has no counter."""
    if route.trains is Trains.AGAINST:
        last = site.first_on(route.path, AxleCounter, 0.001)
        return last.distance if last else None
    before = (route.length - met.distance for met in site.on(route.path, AxleCounter))
    return min((at for at in before if at_least(at, 0.001)), default=None)


def cbtc_variants(board: MarkerBoard, site: Site) -> list[LockedOverlap]:
    """Return the CBTC overlaps that each need a route of their own to the board. One that cannot diverge needs none."""
    return _if_diverging(site.once(cbtc_overlaps, board), site)


def ici_variants(route: Route, board: MarkerBoard, site: Site) -> list[LockedOverlap]:
    """Return the ICI overlaps that each need a variant of a route. With a release timer, one overlap will do."""
    if len(site.once(set_routes, board, tell_apart=False)) < 2:
        return []
    approach = timer_approach(route, site)
    if approach is not None and release_timer(approach):
        return []
    speed = route_speed(route).binding

    def diverging(board: MarkerBoard, site: Site) -> list[LockedOverlap]:
        return _if_diverging(ici_overlaps(board, speed, site), site)

    return site.once_for((ici_variants, speed), diverging, board, share=True, tell_apart=False)


def _if_diverging(overlaps: list[LockedOverlap], site: Site) -> list[LockedOverlap]:
    passages = (passage for each in overlaps for passage in site.turnouts.on(each.path))
    return overlaps if len(overlaps) > 1 and any(passage.facing for passage in passages) else []


def _facing_points(overlaps: list[LockedOverlap], site: Site) -> list[str]:
    passages = (passage for each in overlaps for passage in site.turnouts.on(each.path) if passage.facing)
    return list(dict.fromkeys(name_of(passage.turnout, site) for passage in passages))


@rule("2.4.7-3", BN2, phrase("Alternative CBTC overlaps"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def each_cbtc_overlap_has_a_route(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Where facing points lie in a CBTC overlap, each route to the board is provided once for every way through them.
    The table Route variants lists them.
    """
    if site.once(routes_to, board):
        yield from _provided(cbtc_variants(board, site), site)


@rule("2.4.7-10", BN1, phrase("Alternative ICI overlaps"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def each_ici_overlap_has_a_route(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Where no timer may release an ICI overlap and facing points lie in it, the route is provided once for every way
    through them. The table Route variants lists them.
    """
    told: list[list[LockedOverlap]] = []  # most routes have the same variants
    for route in site.once(routes_to, board):
        variants = ici_variants(route, board, site)
        if variants and not route.start:
            message = tr("A route that starts beyond the track data may need variants. Load more track.")
            yield not_checked(Missing.TRACKS, message, along=route.path)
        elif variants not in told:
            told.append(variants)
            yield from _provided(variants, site)


def _provided(variants: list[LockedOverlap], site: Site) -> Iterator[Finding]:
    if not variants:
        return
    points = ", ".join(_facing_points(variants, site))
    for each in variants:
        if each.usable is None:
            message = tr("One of the overlaps through {points} cannot be worked out.", points=points)
            yield not_checked(each.missing or Missing.TRACKS, message, each.remark, along=each.path)
    message = tr(
        "Its overlap can take {count} ways through {points}. The table Route variants gives a route for each.",
        count=len(variants),
        points=points,
    )
    yield finding(Status.PASS, message)
