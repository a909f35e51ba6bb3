"""The lengths that appendix D2 of TSI OPE asks for: a board's way to its danger point, and a platform's usable part."""

import math
from itertools import pairwise

from lineside.language import tr
from lineside.model.kinds import BufferStop, MarkerBoard, Platform, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Direction, Stretch
from lineside.network.path import Ending
from lineside.rules.common.danger_points import dangers_on
from lineside.rules.site import Site

_REACH = 500.0  # metres beyond a board in which its danger point is looked for
_LONGEST_FOULING = 200.0  # metres from a toe to its fouling point


def ends_routes(item: TrackObject) -> bool:
    """Return whether an object is a marker board or a signal at which trains stop."""
    return isinstance(item, MarkerBoard | Signal) and not is_distant(item)


def danger_text(board: TrackObject, site: Site) -> str:
    """Return the distance from a board to the nearest danger point on any path, rounded down, or that it is unknown.

    That is a toe of facing points, a fouling point, a derailer, a level crossing or a buffer stop.
    """
    nearest = unknown_from = math.inf
    for path in site.paths(board, board.facing or Direction.UP, _REACH + _LONGEST_FOULING):
        for danger in dangers_on(path, site):
            if danger.distance is None:
                unknown_from = min(unknown_from, danger.middle - _LONGEST_FOULING)
            else:
                nearest = min(nearest, danger.distance)
        nearest = min([nearest, *(met.distance for met in site.on(path, (LevelCrossing, BufferStop)))])
        if path.ending is Ending.DATA_END:
            unknown_from = min(unknown_from, path.length)
    if nearest < 0:
        return tr("stands beyond its danger point")
    if unknown_from < min(nearest, _REACH):
        return tr("danger point not known")
    if nearest > _REACH:
        return tr("danger point over {distance} m", distance=round(_REACH))
    return tr("danger point {distance} m", distance=math.floor(nearest + 1e-6))


def usable_length(platform: Platform, direction: Direction, site: Site) -> int:
    """Return the whole metres of a platform's longest part in which no board or buffer stop stops a train."""
    start, end = platform.span
    stops = [
        item.position.distance
        for item in site.within(Stretch(platform.position.track, start, end), TrackObject)
        if isinstance(item, BufferStop) or (ends_routes(item) and item.facing is direction)
    ]
    return math.floor(max(after - before for before, after in pairwise(sorted([start, end, *stops]))) + 1e-6)
