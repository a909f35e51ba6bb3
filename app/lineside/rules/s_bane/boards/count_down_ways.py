"""Which marker boards a count-down board announces, and the ways to a marker board on which that is judged."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from lineside.model.kinds import CountDownBoard, MarkerBoard, TrackObject
from lineside.model.position import Direction, Stretch, merge_stretches
from lineside.network.path import Ending, Trains
from lineside.network.representative_paths import RepresentativePath
from lineside.rules.limits import at_most, between
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.boards.origins import from_entry_to_exit
from lineside.rules.s_bane.routes.train_routes import type_unknown, ways_in
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

STRETCHES = {2: BOOK.figures["count_down"]["two_bars"], 3: BOOK.figures["count_down"]["three_bars"]}
FURTHEST: float = max(limits[1] for limits in STRETCHES.values())
_REACH = FURTHEST + 50.0  # takes in a board that is only a little too far back
_STEP = 10  # metres between the distances that are compared

Way = SearchResult[TrackObject]
Met = ObjectOnPath[CountDownBoard]


def routes_on(board: CountDownBoard, site: Site, within: float = math.inf) -> list[SearchResult[MarkerBoard]]:
    """The way to each marker board that a driver meets next. One on the same spot starts the route."""

    def ends_the_route(met: ObjectOnPath[MarkerBoard]) -> bool:
        return not at_most(met.distance, 0)

    return site.search(board, board.direction, MarkerBoard, within, ends_the_route, trains=Trains.ALONG)


def routes_near(board: CountDownBoard, site: Site) -> list[SearchResult[MarkerBoard]]:
    """Those of its `routes_on` that are not too long for its bars. Ask through `site.once`."""
    return [way for way in routes_on(board, site, STRETCHES[board.bars][1] + 1) if way.item]


def served_boards(board: CountDownBoard, site: Site) -> list[MarkerBoard]:
    """The marker board that it serves; if it names none, each that comes next."""
    if board.serves:
        served = site.served_by(board)
        return [served] if isinstance(served, MarkerBoard) else []
    return [way.item for way in site.once(routes_on, board, tell_apart=False) if way.item]


def announced(board: CountDownBoard, site: Site) -> list[MarkerBoard]:
    """Its `served_boards`, and each other beyond facing points for which it stands at the right distance.

    The driver cannot tell which of them it is named after.
    """
    served = served_boards(board, site)
    ways = site.once(routes_near, board, tell_apart=False) if served and board.serves else []
    others = (way.item for way in ways if way.item and between(way.distance, STRETCHES[board.bars]))
    return list({item.id: item for item in (*served, *others)}.values())


def count_downs_on(ways: list[Way], board: MarkerBoard, site: Site) -> list[list[Met]]:
    """Return the count-down boards that count for a marker board on each way: its own, and others that fill a gap."""
    is_own = cache(lambda item: board in served_boards(item, site))
    is_announced = cache(lambda item: board in announced(item, site))
    passed = [_facing(way, site) if may_be_a_route(way) else [] for way in ways]
    # In a throat, the shortest and the longest way past the same boards stand for those between. That holds only if
    # one board has the right distance on both: if two take turns, a way between may suit neither.
    groups = [
        frozenset(met.item.id for met in facing) if isinstance(way.path, RepresentativePath) else number
        for number, (way, facing) in enumerate(zip(ways, passed, strict=True))
    ]
    misplaced = {
        (group, met.item.id)
        for group, facing in zip(groups, passed, strict=True)
        for met in facing
        if not is_own(met.item) and not between(met.distance, STRETCHES[met.item.bars])
    }
    found = []
    for group, facing in zip(groups, passed, strict=True):
        own = [met for met in facing if is_own(met.item)]
        lacking = STRETCHES.keys() - {met.item.bars for met in own}
        spare = [met for met in facing if met.item.bars in lacking and (group, met.item.id) not in misplaced]
        found.append(own + _on_one_side([met for met in spare if is_announced(met.item)], own))
    return found


def _facing(way: Way, site: Site) -> list[Met]:
    return [met for met in site.on(way.path, CountDownBoard) if met.item.facing is met.direction.opposite]


def _on_one_side(spare: list[Met], own: list[Met]) -> list[Met]:
    """Return a `spare` board for each number of bars, from the side of the `own` ones, or else the side that has most.

    A board whose side is not given may stand on either, and is the last choice.
    """
    sides = [met.item.side for met in [each for each in own if each.item.side] or spare]
    spare = sorted(spare, key=lambda met: met.item.side is None)
    choices = ({met.item.bars: met for met in reversed(spare) if met.item.side in (side, None)} for side in sides)
    best = max(choices, key=lambda each: (len(each), sum(bool(met.item.side) for met in each.values())), default={})
    return sorted(best.values(), key=lambda met: met.distance)


def may_be_a_route(way_in: Way) -> bool:
    return way_in.item is not None or way_in.path.ending is not Ending.STOPPED


def ways_to_judge(board: MarkerBoard, site: Site) -> list[Way]:
    """A marker board's `ways_in`, cut off beyond its count-down boards if all that lies there bears on them alike.

    In a throat each combination of count-down boards needs a way, so short ways save much. Ask through `site.once`.
    """
    far = site.once(_far_track, board, tell_apart=False)
    if far and not any(
        item.facing is travel and board in served_boards(item, site)
        for stretch, travel in far
        for item in site.within(stretch, CountDownBoard)
    ):
        return ways_in(board, site, _REACH)
    return site.once(ways_in, board)


def _far_track(board: MarkerBoard, site: Site) -> list[tuple[Stretch, Direction]]:
    """Return the track of the ways to a board that lies beyond reach, with the direction of travel on it.

    It is empty outside a throat, and if one of those ways is no route or may do without count-down boards.
    """
    long = [way for way in site.once(ways_in, board) if way.distance > _REACH]
    if not any(isinstance(way.path, RepresentativePath) for way in long):
        return []
    if any(not may_be_a_route(way) or type_unknown(way.item) or from_entry_to_exit(board, way, site) for way in long):
        return []
    far = defaultdict(list)
    for leg in (leg for way in long for leg in way.path.legs if leg.before + leg.length > _REACH):
        far[leg.direction.opposite].append(leg._replace(start=leg.cut(_REACH).end).stretch)
    return [(stretch, travel) for travel, stretches in far.items() for stretch in merge_stretches(stretches)]


def part_and_meet(ways: list[Way]) -> bool:
    """Return whether two ways to a board part and meet again, so that they may share only one count-down board."""
    near = {way.path.cut(FURTHEST).stretches() for way in ways}
    return len({stretches[-1].track for stretches in near}) < len(near)


def best_distance(ways: list[Way], limits: Sequence[float]) -> float:
    """Return the distance within limits at which the fewest count-down boards do for all ways: the middle, if it does.

    In a throat, that is between two sets of crossovers.
    """
    middle, paths = sum(limits) / 2, [way.path for way in ways if may_be_a_route(way)]

    def tracks_at(distance: float) -> int:
        return len({path.leg_at(distance).track.name for path in paths if path.length >= limits[0]})

    steps = range(int(limits[0] + _STEP), int(limits[1]), _STEP) if len(paths) > 1 else ()
    return min((middle, *steps), key=lambda distance: (tracks_at(distance), abs(distance - middle)))
