"""The routes of a project (2.4.1): from a facing board or a border to the next thing that ends one."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard, OtherArea
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Direction, Stretch
from lineside.network.path import Ending, Path, Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.limits import at_most, not_checked
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

STARTS = MarkerBoard, Signal, Border
ENDS = MarkerBoard, Signal, BufferStop, Border, EndOfSupervisedAreaBoard
_BOARDS = MarkerBoard, Signal, EndOfSupervisedAreaBoard


class Route(NamedTuple):
    """Either end is None where the search left the track data, or ran into another path, without finding one."""

    start: TrackObject | None
    end: TrackObject | None
    path: Path  # from `routes_from` in the direction of travel; from `routes_to` against it
    trains: Trains = Trains.ALONG

    @property
    def top_speed(self) -> float | None:
        """The highest line speed of the trains that take it, or None if a part has none."""
        return self.path.top_speed(self.trains)

    @property
    def length(self) -> float:
        return self.path.length

    @property
    def leaves_data(self) -> bool:
        return self.path.ending is Ending.DATA_END


def routes_from(start: TrackObject, site: Site) -> list[Route]:
    """Ask through `site.once`."""
    if start.facing is None or not _starts(start, start.facing) or _has_stand_in(start, start.facing, site):
        return []

    def ends(met: ObjectOnPath[TrackObject]) -> bool:
        if at_most(met.distance, 0) and _starts(met.item, met.direction):
            return False
        return _bounds(met.item, met.direction) and (
            bool(at_most(met.distance, 0)) or not _has_stand_in(met.item, met.direction, site)
        )

    ways = site.search(start, start.facing, ENDS, wanted=ends, trains=Trains.ALONG)
    return [
        Route(start, way.item or way.buffer, way.path) for way in ways if not at_most(way.distance, 0) or _open(way)
    ]


def ways_in(end: TrackObject, site: Site, within: float = math.inf) -> list[SearchResult[TrackObject]]:
    """The paths back from the end of a route. Ask through `site.once`.

    Each one's item starts the route. One that stops without an item comes from a buffer stop or from outside the
    supervised area.
    """
    if end.facing is None:
        return []
    back = end.facing if isinstance(end, Border) else end.facing.opposite
    ways = site.search(end, back, ENDS, within, partial(_bounds_way_in, site=site), trains=Trains.AGAINST)
    return [_settled(way, site) for way in ways]


def routes_along(end: MarkerBoard, back: Path, within: float, site: Site) -> list[Route]:
    """The routes to a board that start `within` a distance of it, and share a path back from it while both last."""
    ways = site.search_along(end, back, ENDS, within, partial(_bounds_way_in, site=site))
    settled = (_settled(way, site) for way in ways if way.item)
    return [Route(way.item, end, way.path, Trains.AGAINST) for way in settled if way.item]


def routes_to(end: TrackObject, site: Site) -> list[Route]:
    """The routes that end at an object, with those of its `ways_in` that may be routes. Ask through `site.once`."""
    if end.facing and _has_stand_in(end, end.facing.opposite, site):
        return []
    return [Route(way.item, end, way.path, Trains.AGAINST) for way in site.once(ways_in, end) if way.item or _open(way)]


def type_unknown(*ends: TrackObject | None) -> Finding | None:
    """The finding in place of a pass that rests on a route, if a signal at its start or end may be a distant one."""
    for end in ends:
        if isinstance(end, Signal) and end.signal_type is None:
            message = tr("That depends on whether {signal} bounds a route. Give that signal's type.", signal=end.name)
            return not_checked(Missing.FIELD, message)
    return None


def speed_marker_of(start: TrackObject | None) -> float | None:
    """The speed on the speed marker at a route's start, or None. Only a marker board carries one."""
    return start.speed_marker if isinstance(start, MarkerBoard) else None


def _open(way: SearchResult[TrackObject]) -> bool:
    return way.path.ending is not Ending.STOPPED


def _starts(item: TrackObject, travel: Direction) -> bool:
    if item.facing is not travel or is_distant(item):
        return False
    return item.area is OtherArea.MAIN_LINE if isinstance(item, Border) else isinstance(item, STARTS)


def _bounds(item: TrackObject, travel: Direction) -> bool:
    """Whether no route runs past it. The first board out of a depot may stand just before the depot's border."""
    if isinstance(item, Border):
        return item.facing is not travel or item.area is OtherArea.MAIN_LINE
    return item.facing is travel and not is_distant(item)


def _bounds_way_in(met: ObjectOnPath[TrackObject], site: Site) -> bool:
    """Whether an object ends a path back from the end of a route."""
    travel = met.direction.opposite
    if at_most(met.distance, 0):
        return isinstance(met.item, Border) and _starts(met.item, travel)
    return _bounds(met.item, travel) and not _has_stand_in(met.item, travel, site)


def _has_stand_in(item: TrackObject, travel: Direction, site: Site) -> bool:
    """A board on a border starts or ends the route in the border's place."""
    if not isinstance(item, Border):
        return False
    here = Stretch(item.position.track, item.position.distance, item.position.distance)
    return any(board.facing is travel for board in site.within(here, _BOARDS))


def _settled(way: SearchResult[TrackObject], site: Site) -> SearchResult[TrackObject]:
    if way.item and not at_most(way.distance, 0) and _starts(way.item, way.path.legs[-1].direction.opposite):
        return way
    for met in site.on(way.path, Border):
        if met.item.facing is met.direction.opposite:
            return SearchResult(replace(way.path.cut(met.distance), ending=Ending.STOPPED), None, None)
    if way.leaves_data and not is_controlled(way.path.end, site):  # no route starts in a depot
        return SearchResult(replace(way.path, ending=Ending.STOPPED), None, None)
    return way._replace(item=None)
