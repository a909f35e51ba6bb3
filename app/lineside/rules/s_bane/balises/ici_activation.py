"""Where ICI is activated on each route to a marker board."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Status, Topic
from lineside.model.ici_packages import PackageRole
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.kinds.borders import Border
from lineside.model.quantities import figure
from lineside.network.curves import radius_at
from lineside.network.path import Ending, Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.limits import at_least, at_most, column, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.points import fouling_of, name_of
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.balises.ici_pairs import (
    ACTIVATION,
    REPEATER,
    facing_points,
    lacking,
    pair_need,
    without_repeaters,
)
from lineside.rules.s_bane.balises.packages import (
    ICI,
    BaliseApproach,
    activation_distance,
    approaches,
    dark_distance,
    route_approaches,
)
from lineside.rules.s_bane.routes.ici_speed import TOP_SPEED, ici_speed, route_speed
from lineside.rules.s_bane.routes.train_routes import Route, routes_along
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_SPARE = 0.6  # inside the room for A2, since a balise may be built this far from its place (2.5.1-1)
_TIGHT: float = BOOK.figures["balise"]["radius"]


class Room(NamedTuple):
    """How far before its board an A2 can lie, and what sets that limit."""

    distance: float
    reason: str = ""
    points: TurnoutPassage | None = None


@rule("2.5.3-3", BN1, phrase("Dark distance"), subject=MarkerBoard, topic=Topic.SPACING)
def dark_long_enough(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The cab display stays dark for 2.5 seconds after the board that starts a route, so that the driver can tell
    one aspect from the next.
    """
    for route, approach in site.once(route_approaches, board):
        seconds = approach.held[PackageRole.A2] + approach.held[PackageRole.R2]
        if not seconds or isinstance(route.start, Border):  # no marker board starts that route
            continue
        met, speed = max(seconds, key=lambda each: each.distance), route_speed(route)
        dark = at_least(route.length - met.distance, dark_distance(speed.binding))
        if route.start is None:
            if dark:
                message = tr("No board stands in the {required} m before {balise}.", balise=met.item.name, **dark.words)
                yield finding(Status.PASS, message)
            else:
                message = tr(
                    "A board may stand just before {balise}, beyond the track data. Load more track.",
                    balise=met.item.name,
                )
                yield not_checked(Missing.TRACKS, message, required=dark.required, along=route.path)
            continue
        message = tr(
            "{balise} lies {measured} m after {start}; the dark distance at {speed} km/h is {required} m.",
            balise=met.item.name,
            start=route.start.name,
            speed=figure(speed.binding),
            **dark.words,
        )
        cure = "" if dark else tr("Move the balise {by} m closer.", **dark.words)
        marked = not dark and at_least(dark.measured, dark_distance(speed.marked))
        notes = speed.marker_note if marked else "", speed.note
        status = Status.REVIEW if marked else Status.FAIL
        yield dark.finding(message, cure, *notes, otherwise=status, cause=met.item, along=route.path)


@rule("2.5.3-4", BN1, phrase("ICI balises on every path"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def pairs_on_every_path(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Where tracks converge before a board, each has its repeater pair, and each route its activation pair."""
    if not board.ici:
        return
    every, routes = site.once(approaches, board), site.once(route_approaches, board)
    no_repeaters = [approach for approach in every if not approach.pairs(*REPEATER)]
    no_activation = [(route, approach) for route, approach in routes if not approach.pairs(*ACTIVATION)]
    if not no_repeaters and not no_activation:
        yield finding(Status.PASS, tr("Every path towards it has its ICI balises."))
    # A pair that no path has is reported under 2.5.3-6 or -7.
    if len(no_repeaters) < len(every):
        yield from (without_repeaters(board, approach, site) for approach in no_repeaters)
    if len(no_activation) < len(routes):
        yield from (_without_activation(board, route, approach, site) for route, approach in no_activation)


@rule("2.5.3-7", BN1, phrase("Activation balises"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def activation_balises(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board that ends a route has A1 and A2 a braking distance before it, ahead of its repeaters. Where facing
    points or the dark distance leave no room for that, A2 lies as far back as they allow, and 2.3.9-1 applies.
    """
    if not board.ici:
        return
    every = site.once(route_approaches, board)
    if not any(approach.pairs(*ACTIVATION) for _, approach in every):
        yield from (_without_activation(board, route, approach, site) for route, approach in every)
    for route, approach in every:
        if pairs := approach.pairs(*ACTIVATION):
            yield from _before_repeaters(pairs[0][1], approach)
            yield from _activation(board, route, pairs[-1][1], approach.path, site)
        elif route.start is None:  # 2.5.3-4 reports a route that surely lacks its pair
            yield _without_activation(board, route, approach, site)


def _without_activation(board: MarkerBoard, route: Route, approach: BaliseApproach, site: Site) -> Finding:
    path = approach.path if isinstance(route.start, Border) else route.path
    if not _may_lie_outside(board, route, path, site):
        return needing(lacking(ACTIVATION, route.path), [_activation_need(board, route, approach, site)])
    message = tr(
        "It needs A1 and A2 if a route ends at it. The track data ends {distance} m before it. Load more track.",
        distance=figure(path.length, 1),
    )
    return not_checked(Missing.TRACKS, message, along=path)


def _may_lie_outside(board: MarkerBoard, route: Route, path: Path, site: Site) -> bool:
    """Return whether the activation pair of a route, or the route's very start, may lie beyond the track data."""
    if path.ending is not Ending.DATA_END:
        return False
    braking = activation_distance(site.once(ici_speed, board).binding)
    return route.start is None or not (at_least(path.length, braking) or any(facing_points(path, site)))


def _activation_need(board: MarkerBoard, route: Route, approach: BaliseApproach, site: Site) -> Need | None:
    speed = site.once(ici_speed, board).binding
    braking = activation_distance(speed)
    room = _room(board, approach.path, braking, site).distance
    if at_least(room, braking):
        tolerated = ICI["activation_least"][column(speed, ICI["speeds"])], braking
        closer = pair_need(board, ACTIVATION, approach, tolerated, braking)
        need = pair_need(board, ACTIVATION, approach, (braking, ICI["activation_at_most"]), braking)
        return replace(need, otherwise=closer) if need else closer
    repeaters = (met.distance for role in REPEATER for met in approach.held[role])
    room = max(room, 0.0)  # with none, a place is still named, so that the rules can say what is in the way
    limits = min(max([room - ICI["forced_within"], *repeaters]), room), room
    return pair_need(board, ACTIVATION, approach, limits, math.floor(room - _SPARE))


def _before_repeaters(second: ObjectOnPath[Balise], approach: BaliseApproach) -> Iterator[Finding]:
    for met in approach.held[PackageRole.R1] + approach.held[PackageRole.R2]:
        if at_most(second.distance, met.distance):
            message = tr(
                "Its A2, {balise}, must lie before the repeater {repeater}. Move it back.",
                balise=second.item.name,
                repeater=met.item.name,
            )
            yield finding(Status.FAIL, message, cause=met.item, along=approach.path.cut(met.distance))


def _activation(
    board: MarkerBoard, route: Route, met: ObjectOnPath[Balise], path: Path, site: Site
) -> Iterator[Finding]:
    speed, along = site.once(ici_speed, board), path.cut(met.distance)
    near = at_most(met.distance, ICI["activation_at_most"])
    message = tr(
        "Its A2, {balise}, lies {measured} m before it; {required} m at most.", balise=met.item.name, **near.words
    )
    cure = "" if near else tr("Move the balise {by} m closer.", **near.words)
    within = near.finding(message, cure, cause=met.item, along=along)
    yield within
    far = at_least(met.distance, activation_distance(speed.binding))
    message = tr(
        "Its A2, {balise}, lies {measured} m before it; the braking distance at {speed} km/h is {required} m.",
        balise=met.item.name,
        speed=figure(speed.binding),
        **far.words,
    )
    if far:
        yield far.finding(message, speed.note, cause=met.item, along=along)
    elif not at_least((room := _room(board, path, far.required, site)).distance, far.required):
        yield _forced(met, room, path, message, speed.note, site=site)
    elif route.leaves_data and not at_least(route.length, far.required + dark_distance(speed.binding)):
        unknown = tr("What lies beyond the track data may force it closer. Load more track.")
        yield not_checked(Missing.TRACKS, message, unknown, required=far.required, along=route.path)
    else:
        tolerated = at_least(met.distance, ICI["activation_least"][column(speed.binding, ICI["speeds"])])
        marked = at_least(met.distance, activation_distance(speed.marked))
        notes = tr("Move the balise {by} m back.", **far.words), speed.marker_note if marked else "", speed.note
        curved = "" if tolerated or marked else _tight_curve(path, met.distance, ICI["activation_at_most"], site)
        status = Status.REVIEW if tolerated or marked or curved else Status.FAIL
        yield far.finding(message, *notes, curved, otherwise=status, cause=met.item, along=along)


def _forced(met: ObjectOnPath[Balise], room: Room, path: Path, *sentences: str, site: Site) -> Finding:
    """Judge an A2 that cannot lie the braking distance before its board: it must use the room that there is."""
    least = room.distance - ICI["forced_within"]
    if not at_least(met.distance, least) and room.points and room.points.leg is not None:
        # No balise need be mounted inside points.
        least -= fouling_of(room.points.turnout, room.points.leg, site).distance or 0.0
    far, along = at_least(met.distance, least), path.cut(met.distance)
    said = *sentences, room.reason, tr("There is room up to {distance} m.", distance=figure(max(room.distance, 0.0), 1))
    if far:
        return far.finding(*said, tr("That is allowed; see 2.3.9-1."), cause=met.item, along=along)
    curved = _tight_curve(path, met.distance, room.distance, site)
    cure = tr("Move the balise {by} m back.", **far.words)
    return far.finding(
        *said, cure, curved, otherwise=Status.REVIEW if curved else Status.FAIL, cause=met.item, along=along
    )


def _tight_curve(path: Path, start: float, end: float, site: Site) -> str:
    """Return a note if a curve that may hold no balise (2.5.1-5) fills a path from about `start` to `end`."""
    step = int(ICI["forced_within"])
    places = [path.cut(at).end for at in range(math.ceil(start) + 2 * step, math.floor(end) + 1, step)]
    if (
        site.is_schematic(*places)
        or not places
        or any(at_least(radius_at(site.network, at).metres, _TIGHT) for at in places)
    ):
        return ""
    return tr("The track further back is too tightly curved for a balise. Judge whether that forces it closer.")


def _room(board: MarkerBoard, back: Path, braking: float, site: Site) -> Room:
    path, limits = back.cut(braking), []
    if points := next(facing_points(path, site), None):
        reason = tr("It must lie after {points}.", points=name_of(points.turnout, site))
        limits.append(Room(points.distance, reason, points))
    # Any route that shares this track up to there binds it too. One that starts further back leaves room enough.
    within = (points.distance if points else braking) + dark_distance(TOP_SPEED)
    for other in routes_along(board, path.cut(within), within, site):
        if other.start and not isinstance(other.start, Border):
            room = other.length - dark_distance(route_speed(other).binding)
            limits.append(Room(room, tr("It must leave the dark distance after {start}.", start=other.start.name)))
    return min(limits, key=lambda each: each.distance, default=Room(braking))
