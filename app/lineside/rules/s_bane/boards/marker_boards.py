"""Seeing a marker board, and the axle counter that belongs to it."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard
from lineside.model.quantities import figure
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least, at_most, between, column, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.boards.origins import departure, from_depot, only_starts_routes
from lineside.rules.s_bane.detection.counter_needs import counter_after
from lineside.rules.s_bane.routes.train_routes import speed_marker_of, ways_in
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

SIGHT = BOOK.figures["marker_sight"]
COUNTER = BOOK.figures["axle_counter"]
_COUNTER_SEARCH = 250.0  # a counter further away than this is no misplaced one, but another board's


@rule("2.3.2-5", BN1, phrase("Sight of a marker board"), subject=MarkerBoard, topic=Topic.VISIBILITY, also=("2.3.2-6",))
def marker_board_is_seen(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A driver on sight must see the board early enough to stop. Less will do if every route to it starts at a board
    with a low speed marker, and from a board close before it only the stretch between the two counts (2.3.2-6).
    """
    ways = site.once(ways_in, board)
    starts = [way.item for way in ways if way.item]
    speed = max((speed_marker_of(start) or math.inf for start in starts), default=math.inf)
    if any(way.leaves_data for way in ways):
        speed = math.inf  # a route may come from a board beyond the data
    required = SIGHT["distances"][column(speed, SIGHT["speeds"])]
    why = ""
    if required != SIGHT["distances"][-1]:
        why = tr("Every route to it has a speed marker of {speed} km/h or less.", speed=figure(speed))

    for path in site.approaches(board):
        if from_depot(board, path, site) or departure(board, path, site):
            continue
        before = (met for met in site.on(path, MarkerBoard) if met.item.facing is met.direction.opposite)
        last = next((met for met in before if met.item.id != board.id and at_least(met.distance, 0.001)), None)
        if last and not at_least(last.distance, required):
            note = tr("It need only be seen from {board} (2.3.2-6).", board=last.item.name)
            yield seen_for(board, site, path, last.distance, note)
        else:
            yield seen_for(board, site, path, required, why)


@rule("2.3.2-7", BN1, phrase("Sight from the departure point"), subject=MarkerBoard, topic=Topic.VISIBILITY)
def seen_from_departure(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board that only starts routes, out of a terminal track, is seen from where trains depart instead."""
    if not only_starts_routes(board, site):
        return
    for approach in site.approaches(board):
        if stop := departure(board, approach, site):
            why = tr("Trains depart from {marker}.", marker=stop.item.name)
            for path in site.extend(approach, stop.distance) if stop.distance > approach.length else [approach]:
                yield seen_for(board, site, path, stop.distance, why)
        else:
            message = tr("The departure point is not given, so 2.3.2-5 is applied. Add a stopping marker there.")
            yield not_checked(Missing.FIELD, message)


@rule("2.3.2-8", BN1, phrase("Sight from a non-controlled area"), subject=MarkerBoard, topic=Topic.VISIBILITY)
def seen_from_depot(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The first board out of a non-controlled area is seen for a shorter distance, instead of 2.3.2-5."""
    for path in site.approaches(board):
        if from_depot(board, path, site):
            yield seen_for(board, site, path, BOOK.figures["board_place"]["depot_sight"])


@rule("2.3.2-12", BN1, phrase("Axle counter after a marker board"), subject=MarkerBoard, topic=Topic.SPACING)
def axle_counter_follows(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The nearest axle counter lies just after the board: clear of its balise, and too close for a vehicle to hide
    between the two. With ICI it should leave room for the train to read the balise before it is counted.
    """
    ahead = site.ahead(board, AxleCounter, _COUNTER_SEARCH)
    limits = COUNTER["after_board"]
    lacking = {
        index: counter_after(board, way.path)
        for index, way in enumerate(ahead)
        if not (at_most(way.distance, limits[1]) and (way.item or way.leaves_data))
    }
    for index, way in enumerate(ahead):
        yield needing(_counter_after(board, way), [lacking.get(index)])
    nearest = min((way.distance for way in ahead if way.item), default=COUNTER["after_board"][1])
    for way in site.behind(board, AxleCounter, nearest):
        if at_least(way.distance, nearest):
            continue
        if way.item:
            message = tr(
                "The nearest axle counter, {counter}, lies {distance} m before the board instead of after it. "
                "Move one of them.",
                counter=way.item.name,
                distance=figure(way.distance, 1),
            )
            found = between(-way.distance, limits).finding(message, cause=way.item, along=way.path)
            yield needing(found, lacking.values() if at_least(way.distance, limits[0]) else ())
        elif way.leaves_data:
            message = tr(
                "The track data ends {distance} m before the board, so a nearer axle counter may lie there. "
                "Load more track.",
                distance=figure(way.distance, 1),
            )
            yield not_checked(Missing.TRACKS, message, along=way.path)


def _counter_after(board: MarkerBoard, way: SearchResult[AxleCounter]) -> Finding:
    limits = COUNTER["after_board"]
    if way.item is None:
        if way.leaves_data and not at_least(way.distance, limits[1]):
            message = tr(
                "The track data ends {distance} m after the board, before any axle counter. Load more track.",
                distance=figure(way.distance, 1),
            )
            return not_checked(Missing.TRACKS, message, along=way.path)
        message = tr(
            "No axle counter lies {low} to {high} m after it. Add one {nominal} m after it.",
            low=figure(limits[0]),
            high=figure(limits[1]),
            nominal=figure(COUNTER["nominal"]),
        )
        return finding(Status.FAIL, message, along=way.path.cut(limits[1]))
    advice = bool(between(way.distance, limits)) and board.ici
    if advice:
        limits = COUNTER["advised_with_ici"]
    gap = between(way.distance, limits)
    words = {"counter": way.item.name, "low": figure(limits[0]), "high": figure(limits[1]), **gap.words}
    if advice:
        message = tr("Axle counter {counter} lies {measured} m after it; {low} to {high} m advised with ICI.", **words)
    else:
        message = tr("Axle counter {counter} lies {measured} m after it; {low} to {high} m required.", **words)
    cure = "" if gap else tr("Place the counter {nominal} m after the board.", nominal=figure(COUNTER["nominal"]))
    return gap.finding(
        message, cure, otherwise=Status.REVIEW if advice else Status.FAIL, cause=way.item, along=way.path
    )
