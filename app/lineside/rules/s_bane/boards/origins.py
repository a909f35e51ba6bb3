"""Where the trains that reach a marker board come from, and what that makes of the board."""

from functools import partial

from lineside.model.kinds import BufferStop, MarkerBoard, Platform, Station, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction, Stretch
from lineside.network.path import Ending, Leg, Path, Trains
from lineside.network.turnouts import Turnout
from lineside.rules.limits import at_least, at_most
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.train_routes import STARTS
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

REACH = BOOK.figures["board_reach"]


def origins(board: MarkerBoard, site: Site, approach: Path | None = None) -> list[SearchResult[TrackObject]]:
    """The paths back from a board to the last board or border that faces the same way. Ask through `site.once`."""

    def starts(met: ObjectOnPath[TrackObject]) -> bool:
        if met.item.facing is not met.direction.opposite:
            return False
        if is_depot_border(met.item):  # its own board may stand just before it
            own = site.behind(met.item, MarkerBoard, REACH["border"], facing=True)
            return bool(at_most(met.distance, 0)) or not all(way.item for way in own)
        return bool(at_least(met.distance, 0.001))

    ahead: list[SearchResult[TrackObject]] = site.ahead(board, STARTS, REACH["border"], facing=True)
    ways: list[SearchResult[TrackObject]] = (
        site.search_along(board, approach, STARTS, wanted=starts, trains=Trains.AGAINST)
        if approach
        else site.search(board, board.direction.opposite, STARTS, wanted=starts, trains=Trains.AGAINST)
    )
    if all(is_depot_border(way.item) for way in ahead):
        return [way._replace(item=ahead[0].item) for way in ways]
    return ways


def origins_on(board: MarkerBoard, approach: Path, site: Site) -> list[SearchResult[TrackObject]]:
    """The `origins` of the trains that come by one approach."""
    if len(every := site.once(origins, board)) == 1:
        return every
    key = origins, approach.stretches(), approach.ending
    return site.once_for(key, partial(origins, approach=approach), board, share=True)


def is_depot_border(item: TrackObject | None) -> bool:
    return isinstance(item, Border) and item.area is OtherArea.NON_CONTROLLED


def from_depot(board: MarkerBoard, approach: Path, site: Site) -> bool:
    """Whether it is the first board out of a non-controlled area for every train on an approach (2.3.2-8)."""
    every = site.once(origins, board) if site.has(Border) else []
    if not any(is_depot_border(way.item) for way in every):
        return False
    ways = origins_on(board, approach, site)
    if any(way.path.ending is Ending.MERGED for way in ways):
        ways = [way for way in every if way.path.ending is not Ending.MERGED]
    return bool(ways) and all(is_depot_border(way.item) for way in ways)


def only_starts_routes(board: MarkerBoard, site: Site) -> bool:
    """Whether every path back from it ends at a buffer stop (2.3.2-7)."""
    every = site.once(origins, board) if site.has(BufferStop) else []
    ways = [way for way in every if way.path.ending is not Ending.MERGED]
    return bool(ways) and all(way.buffer and not way.item for way in ways)


def departure(board: MarkerBoard, approach: Path, site: Site) -> ObjectOnPath[StoppingMarker] | None:
    """The furthest of the last group of stopping markers before a board that only starts routes."""
    if not only_starts_routes(board, site):
        return None
    found = []
    for way in origins_on(board, approach, site):
        markers = [met for met in site.on(way.path, StoppingMarker) if met.item.facing is met.direction.opposite]
        if not markers:
            return None
        found += [met for met in markers if at_most(met.distance - markers[0].distance, REACH["train"])]
    return max(found, key=lambda met: met.distance, default=None)


def stations_of(turnout: Turnout, site: Site) -> set[str]:
    places = turnout.toe, *(leg.start for leg in turnout.legs)
    return {each.name for at in places for each in site.within(Stretch(at.track, at.distance, at.distance), Station)}


def from_entry_to_exit(board: MarkerBoard, way: SearchResult[TrackObject], site: Site) -> bool:
    """Whether the route, given backwards, runs from a station's entry board to its platform exit board (2.3.11-3)."""
    start, last = way.item, way.path.cut(REACH["platform"])
    if not isinstance(start, MarkerBoard) or not site.on(last, Platform):
        return False
    names = {met.item.name for met in site.on(last, Station)}
    if start.role.casefold() == "entry" and not names:
        return board.role.casefold() == "exit" and bool(site.turnouts.on(way.path))

    def has_points(path: Path) -> bool:
        return any(names & stations_of(passage.turnout, site) for passage in site.turnouts.on(path))

    # A halt, which has no movable element, has no entry board, whatever the board before it is called.
    is_entry = has_points(way.path) or (
        start.role.casefold() == "entry" and any(_has_movable_element(name, site) for name in sorted(names))
    )
    return is_entry and not any(map(has_points, site.paths(start, start.direction.opposite, REACH["station"])))


def _has_movable_element(station: str, site: Site) -> bool:
    for part in (part for row in site.named(station) if isinstance(row, Station) for part in site.whole(row)):
        path = Path((Leg(site.track(part), Direction.UP, *part.span, 0.0),), Ending.REACHED)
        if site.turnouts.on(path) or site.on(path, (Points, Derailer)):
            return True
    return False
