"""The route table, and that of the overlaps."""

import math
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from lineside.language import phrase, tr
from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Stretch
from lineside.model.quantities import figure
from lineside.rules.common.routes.description import (
    MOST_LISTED,
    lies_along,
    numbered,
    section_names,
    unlisted_remark,
    worth_listing,
)
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import column
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.ends import logical_ends
from lineside.rules.s_bane.routes.ici_speed import ici_speed, route_speed
from lineside.rules.s_bane.routes.lengths import set_routes
from lineside.rules.s_bane.routes.locked_overlaps import (
    LockedOverlap,
    cbtc_overlaps,
    ici_overlaps,
    release_time,
    release_timer,
)
from lineside.rules.s_bane.routes.train_routes import STARTS, Route, routes_to
from lineside.rules.s_bane.routes.variants import cbtc_variants, ici_variants, timer_approach
from lineside.rules.site import Site

CANCELLING = BOOK.figures["route_cancelling"]


def named_routes(site: Site) -> Iterator[tuple[str, TrackObject, Route]]:
    """Yield each route with its name and start. Those between the same two ends are numbered, shortest first.

    The standard asks for no alternative routes, so of very many only some are listed.
    """
    starts: list[TrackObject] = site.every(STARTS)
    starts.sort(key=lambda each: (each.name, each.id))
    routes = worth_listing([route for start in starts for route in site.once(set_routes, start)], MOST_LISTED)
    for start, own in groupby(routes, attrgetter("start")):
        yield from ((name, start, route) for name, route in numbered(own))


@BOOK.table(
    "routes",
    phrase("Routes"),
    ["2.4.1-1", "2.4.1-2", "2.4.4-1", "2.4.4-2", "2.4.7-7", "2.4.7-9"],
    DerivedColumn(phrase("Route")),
    DerivedColumn(phrase("Start")),
    DerivedColumn(phrase("End")),
    DerivedColumn(phrase("Logical end")),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("ICI speed"), "km/h"),
    DerivedColumn(phrase("Points")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("ICI overlap"), "m"),
    DerivedColumn(phrase("CBTC overlap"), "m"),
    DerivedColumn(phrase("Approach section"), "m"),
    DerivedColumn(phrase("Cancel delay"), "s"),
    DerivedColumn(phrase("Least release time"), "s"),
    DerivedColumn(phrase("Release timer"), "s"),
    DerivedColumn(phrase("Remarks")),
)
def route_rows(site: Site) -> Iterator[DerivedRow]:
    for name, start, route in named_routes(site):
        end, speed = route.end, route_speed(route)
        remarks = [speed.note, unlisted_remark(route.path)]
        ici, cbtc = [], []
        if isinstance(end, MarkerBoard):
            ici, cbtc = ici_overlaps(end, speed.binding, site), site.once(cbtc_overlaps, end)
            if end.combined:
                remarks.append(tr("It is combined with the next route."))
        remarks += [each.remark for each in ici + cbtc]
        logical = end.name if end else None
        if end is None:
            remarks.append(tr("Its end is not found in the track data."))
        elif not isinstance(end, BufferStop | Border):
            counters = [way.item for way in site.once(logical_ends, end)]
            logical = ", ".join(sorted({counter.name for counter in counters if counter})) or None
            if None in counters:
                remarks.append(tr("No axle counter follows its end."))
        least, timer, why = _release(route, site) if ici or cbtc else (None, None, "")
        cancel = column(site.once(ici_speed, start).binding, CANCELLING["speeds"]) if start.value("ici") else -1
        cells = (
            *(name, start.name, end.name if end else None, logical, round(route.length, 3) if end else None),
            *(speed.binding, lies_along(route.path, site), section_names(route.path, site)),
            max(_lengths(ici), default=None),
            min(_lengths(cbtc), default=None),
            *(CANCELLING["approach_sections"][cancel], CANCELLING["delays"][cancel], least, timer),
            " ".join(dict.fromkeys(filter(None, [*remarks, why]))),
        )
        yield DerivedRow(
            cells, route.path.stretches(), _covered(ici + cbtc), tuple(each.id for each in (start, end) if each)
        )


@BOOK.table(
    "route_variants",
    phrase("Route variants"),
    ["2.4.7-3", "2.4.7-10"],
    DerivedColumn(phrase("Route")),
    DerivedColumn(phrase("Kind")),
    DerivedColumn(phrase("Points in the overlap")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("Remarks")),
)
def variant_rows(site: Site) -> Iterator[DerivedRow]:
    """Yield a row for each overlap that needs a route of its own."""
    worded: dict[tuple[Stretch, ...], tuple[str, str]] = {}  # all routes to a board have the same few overlaps
    for name, start, route in named_routes(site):
        if isinstance(end := route.end, MarkerBoard):
            for kind, variants in ("CBTC", cbtc_variants(end, site)), ("ICI", ici_variants(route, end, site)):
                for each in variants:
                    if (beyond := each.path.stretches()) not in worded:
                        worded[beyond] = lies_along(each.path, site), section_names(each.path, site)
                    cells = name, kind, *worded[beyond], each.remark
                    yield DerivedRow(cells, route.path.stretches(), beyond, (start.id, end.id))


@BOOK.table(
    "overlaps",
    phrase("Overlaps"),
    ["2.4.7-4", "2.4.7-5", "2.4.7-6"],
    DerivedColumn(phrase("Marker board")),
    DerivedColumn(phrase("Kind")),
    DerivedColumn(phrase("ICI speed"), "km/h"),
    DerivedColumn(phrase("Length"), "m"),
    DerivedColumn(phrase("Stored length"), "m"),
    DerivedColumn(phrase("Points")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("Remarks")),
)
def overlap_rows(site: Site) -> Iterator[DerivedRow]:
    for board in sorted(site.every(MarkerBoard), key=lambda each: (each.name, each.id)):
        stored = min(_lengths(site.once(cbtc_overlaps, board)), default=None)
        locked = list(locked_behind(board, site))
        longest = max((each.path.length for _, each in locked), default=0.0)
        unlisted = unlisted_remark(site.paths(board, board.direction, longest)[0])
        for speed, each in locked:
            length = None if each.usable is None else round(each.usable, 3)
            sort = ("CBTC", None, length, stored) if speed is None else ("ICI", speed, length, None)
            remarks = f"{each.remark} {unlisted}".strip()
            cells = board.name, *sort, lies_along(each.path, site), section_names(each.path, site), remarks
            yield DerivedRow(cells, each.path.stretches(), objects=(board.id,))


def locked_behind(board: MarkerBoard, site: Site) -> Iterator[tuple[float | None, LockedOverlap]]:
    """A board's ICI overlaps, each with its speed, and then its CBTC overlaps."""
    if routes := site.once(routes_to, board):
        for speed in sorted({route_speed(route).binding for route in routes}, reverse=True):
            yield from ((speed, each) for each in ici_overlaps(board, speed, site))
        yield from ((None, each) for each in site.once(cbtc_overlaps, board))


def _release(route: Route, site: Site) -> tuple[float | None, int | None, str]:
    """The route's last section starts the timer."""
    if (approach := timer_approach(route, site)) is None:
        return None, None, tr("No axle counter in the route can start the release timer.")
    timer = release_timer(approach)
    why = (
        ""
        if timer
        else tr(
            "Its last section starts {distance} m before the board, too far for a timer.", distance=figure(approach, 1)
        )
    )
    return math.ceil(release_time(approach) * 10) / 10, timer, why


def _lengths(found: list[LockedOverlap]) -> list[float]:
    """The usable lengths of some overlaps. The list is empty if any is unknown."""
    known = [round(each.usable, 3) for each in found if each.usable is not None]
    return known if len(known) == len(found) else []


def _covered(found: list[LockedOverlap]) -> tuple[Stretch, ...]:
    return tuple(dict.fromkeys(stretch for each in found for stretch in each.path.stretches()))
