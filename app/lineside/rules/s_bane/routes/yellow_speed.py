"""The speed that a yellow aspect at a marker board may allow (2.3.10-2)."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Missing, Status
from lineside.model.kinds import MarkerBoard
from lineside.model.position import SAME_PLACE
from lineside.network.path import Path, Trains
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.boards.origins import origins, origins_on
from lineside.rules.s_bane.routes.ici_speed import TOP_SPEED
from lineside.rules.s_bane.routes.lengths import set_routes
from lineside.rules.s_bane.routes.overlaps import TABLE, overlaps
from lineside.rules.s_bane.routes.train_routes import routes_from
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

SIGHT = BOOK.figures["marker_sight"]


class SpeedBound(NamedTuple):
    """A limit on the speed past a yellow aspect, and its source.

    The limit lies from `proven` to `speed`, which differ where data is missing.
    """

    speed: float
    proven: float
    source: str
    missing: Missing = Missing.TRACKS
    is_line_speed: bool = False


def bounds(board: MarkerBoard, site: Site) -> list[SpeedBound]:
    """The limits on the speed over all routes from a board. Ask through `site.once`."""
    found = []
    ends: set[int] = set()
    for route in site.once(routes_from, board):
        found.append(_line_speed(route.path))
        if isinstance(route.end, MarkerBoard):
            if route.end.id not in ends:
                ends.add(route.end.id)
                found += [*_sight(board, route.end, site), *site.once(_overlap, route.end)]
        elif route.leaves_data:
            found.append(SpeedBound(TOP_SPEED, 0, tr("the end of the route")))
    return list(dict.fromkeys(found))


def _line_speed(path: Path) -> SpeedBound:
    speeds = [
        each.lowest
        for leg in path.legs
        for each in leg.track.speeds_near(leg.stretch.start, leg.stretch.end, leg.direction)
        if min(each.end, leg.stretch.end) - max(each.start, leg.stretch.start) > SAME_PLACE
    ]
    speed = min([TOP_SPEED, *speeds])
    return SpeedBound(
        speed, 0 if path.top_speed(Trains.ALONG) is None else speed, tr("the line speed"), Missing.SPEEDS, True
    )


def _sight(start: MarkerBoard, end: MarkerBoard, site: Site) -> Iterator[SpeedBound]:
    # The table's last column holds for every higher speed too.
    columns = list(zip([*SIGHT["speeds"][:-1], TOP_SPEED], SIGHT["distances"], strict=True))
    source = tr("the sight of {board}", board=end.name)
    if not any(way.item == start for way in site.once(origins, end)):
        yield SpeedBound(TOP_SPEED, 0, source)
        return
    for path in site.approaches(end):
        length = max((way.distance for way in origins_on(end, path, site) if way.item == start), default=None)
        if length is None:
            continue
        bound = SpeedBound(0, 0, source)
        for speed, distance in reversed(columns):
            seen = seen_for(end, site, path, min(distance, length), brief=True)
            if seen.status is not Status.FAIL and not bound.speed:
                bound = SpeedBound(speed, 0, source, seen.missing or Missing.OBSTACLES)
            if seen.status is Status.PASS:
                bound = bound._replace(proven=speed)
                break
        yield bound


def _overlap(end: MarkerBoard, site: Site) -> list[SpeedBound]:
    found = []
    for route in [] if end.combined else site.once(set_routes, end):
        way = SearchResult(route.path, route.end, None)
        if not (way.item or way.leaves_data):
            continue
        possible, proven = 0 if way.item else TOP_SPEED, 0
        for speed in reversed(TABLE["speeds"]):
            needed = list(overlaps(way.path, speed, site))
            if all(each.length <= way.distance + 1 and at_least(way.distance, each.length) for each in needed):
                possible = max(possible, speed)
                if all(each.certain for each in needed):
                    proven = speed
                    break
        source = tr("the overlap behind {board}", board=end.name)
        found.append(SpeedBound(possible, proven, source, Missing.GRADIENTS if way.item else Missing.TRACKS))
    return found
