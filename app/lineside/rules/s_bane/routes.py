"""The routes of a project (2.4.1): from a facing board or a border to the next thing that ends one."""

from typing import NamedTuple

from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Area, Border, EndOfSupervisedAreaBoard
from lineside.model.kinds.signals import Signal
from lineside.network.path import Ending, Path
from lineside.rules.site import Met, Site

STARTS = MarkerBoard, Signal, Border
ENDS = MarkerBoard, Signal, BufferStop, Border, EndOfSupervisedAreaBoard


class Route(NamedTuple):
    """Either end is None where the search left the track data, or ran into another path, without finding one."""

    start: TrackObject | None
    end: TrackObject | None
    path: Path  # from `routes_from` in the direction of travel; from `routes_to` against it

    @property
    def length(self) -> float:
        return self.path.length

    @property
    def leaves_data(self) -> bool:
        return self.path.ending is Ending.DATA_END


def routes_from(start: TrackObject, site: Site) -> list[Route]:
    """Ask through `site.once`."""
    if start.facing is None or (isinstance(start, Border) and start.area is not Area.MAIN_LINE):
        return []

    def ends(met: Met[TrackObject]) -> bool:
        return (met.item.facing is met.direction) != isinstance(met.item, Border) and met.distance > 0

    ways = site.search(start, start.facing, ENDS, wanted=ends)
    return [Route(start, way.item or way.buffer, way.path) for way in ways]


def routes_to(end: TrackObject, site: Site) -> list[Route]:
    """Ask through `site.once`. A path back to a buffer stop or out of the supervised area is no route."""
    if end.facing is None:
        return []

    def starts(met: Met[TrackObject]) -> bool:
        return met.item.facing is met.direction.opposite and met.distance > 0

    back = end.facing if isinstance(end, Border) else end.facing.opposite
    ways = site.search(end, back, STARTS, wanted=starts)
    ways = [way for way in ways if not (isinstance(way.item, Border) and way.item.area is not Area.MAIN_LINE)]
    return [Route(way.item, end, way.path) for way in ways if way.item or not way.buffer]
