"""Where ICI is activated on each route to a marker board."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Status, Topic
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.packages import Role
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.rules.limits import at_least, at_most, column, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.points import name_of
from lineside.rules.s_bane import BN1, rule
from lineside.rules.s_bane.ici_pairs import ACTIVATION, REPEATER, facing_points, lacking, pair_need, without_repeaters
from lineside.rules.s_bane.packages import (
    ICI,
    Approach,
    activation_distance,
    approaches,
    dark_distance,
    route_approaches,
)
from lineside.rules.s_bane.routes import Route, routes_to
from lineside.rules.s_bane.speed import ici_speed, route_speed
from lineside.rules.site import Met, Site

_SPARE = 0.6  # inside the room for A2, since a balise may be built this far from its place (2.5.1-1)


@rule("2.5.3-3", BN1, phrase("Dark distance"), subject=MarkerBoard, topic=Topic.SPACING)
def dark_long_enough(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The cab display stays dark for 2.5 seconds after the board that starts a route, so that the driver can tell
    one aspect from the next.
    """
    for route, approach in site.once(route_approaches, board):
        seconds = approach.held[Role.A2] + approach.held[Role.R2]
        if not seconds:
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
    for approach in site.once(approaches, board):
        if approach.pairs(*REPEATER):
            yield finding(Status.PASS, tr("Every path towards it has its ICI balises."))
        else:
            yield without_repeaters(board, approach, site)
    for route, approach in site.once(route_approaches, board):
        if not approach.pairs(*ACTIVATION):
            yield _without_activation(board, route, approach, site)


@rule("2.5.3-7", BN1, phrase("Activation balises"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def activation_balises(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board that ends a route has A1 and A2 a braking distance before it, ahead of its repeaters. They may lie
    closer where facing points or the dark distance leave no room, and 2.3.9-1 then applies.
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


def _without_activation(board: MarkerBoard, route: Route, approach: Approach, site: Site) -> Finding:
    if not route.leaves_data or route.start:
        return needing(lacking(ACTIVATION, route.path), [_activation_need(board, route, approach, site)])
    message = tr(
        "It needs A1 and A2 if a route ends at it. The track data ends {distance} m before it. Load more track.",
        distance=figure(route.length, 1),
    )
    return not_checked(Missing.TRACKS, message, along=route.path)


def _activation_need(board: MarkerBoard, route: Route, approach: Approach, site: Site) -> Need | None:
    speed = site.once(ici_speed, board).binding
    braking = activation_distance(speed)
    room, _ = _room(board, route, braking, site)
    if at_least(room, braking):
        tolerated = ICI["activation_least"][column(speed, ICI["speeds"])], braking
        closer = pair_need(board, ACTIVATION, approach, tolerated, braking)
        need = pair_need(board, ACTIVATION, approach, (braking, ICI["activation_at_most"]), braking)
        return replace(need, otherwise=closer) if need else closer
    repeaters = (met.distance for role in REPEATER for met in approach.held[role])
    room = max(room, 0.0)  # with none, a place is still named, so that the rules can say what is in the way
    limits = min(max(repeaters, default=0.0), room), room
    return pair_need(board, ACTIVATION, approach, limits, math.floor(room - _SPARE))


def _before_repeaters(second: Met[Balise], approach: Approach) -> Iterator[Finding]:
    for met in approach.held[Role.R1] + approach.held[Role.R2]:
        if at_most(second.distance, met.distance):
            message = tr(
                "Its A2, {balise}, must lie before the repeater {repeater}. Move it back.",
                balise=second.item.name,
                repeater=met.item.name,
            )
            yield finding(Status.FAIL, message, cause=met.item, along=approach.path.cut(met.distance))


def _activation(board: MarkerBoard, route: Route, met: Met[Balise], path: Path, site: Site) -> Iterator[Finding]:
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
    elif reason := _forced(board, route, far.required, site):
        allowed = finding(
            Status.PASS, message, reason, tr("That is allowed; see 2.3.9-1."), speed.note, cause=met.item, along=along
        )
        yield replace(allowed, measured=far.measured, margin=0.0)
    elif route.leaves_data and not at_least(route.length, far.required + dark_distance(speed.binding)):
        unknown = tr("What lies beyond the track data may force it closer. Load more track.")
        yield not_checked(Missing.TRACKS, message, unknown, required=far.required, along=route.path)
    else:
        tolerated = at_least(met.distance, ICI["activation_least"][column(speed.binding, ICI["speeds"])])
        marked = at_least(met.distance, activation_distance(speed.marked))
        notes = tr("Move the balise {by} m back.", **far.words), speed.marker_note if marked else "", speed.note
        status = Status.REVIEW if tolerated or marked else Status.FAIL
        yield far.finding(message, *notes, otherwise=status, cause=met.item, along=along)


def _forced(board: MarkerBoard, route: Route, braking: float, site: Site) -> str:
    """Why A2 cannot lie the braking distance before the board, if it cannot."""
    room, reason = _room(board, route, braking, site)
    if at_least(room, braking):
        return ""
    return " ".join([reason, tr("There is room up to {distance} m.", distance=figure(max(room, 0.0), 1))])


def _room(board: MarkerBoard, route: Route, braking: float, site: Site) -> tuple[float, str]:
    """How far before the board A2 can lie, and what sets that limit."""
    path = route.path.cut(braking)
    limits = [
        (each.distance, tr("It must lie after {points}.", points=name_of(each.turnout, site)))
        for each in facing_points(path, site)
    ]
    for other in site.once(routes_to, board):  # a route that shares this track up to there binds it too
        if other.start and other.path.cut(braking).stretches() == path.stretches():
            room = other.length - dark_distance(route_speed(other).binding)
            limits.append((room, tr("It must leave the dark distance after {start}.", start=other.start.name)))
    return min(limits, default=(braking, ""))
