"""Flank protection (2.4.3): what keeps other vehicles off the points and diamond crossings that are locked."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lineside.language import tr
from lineside.model.kinds import BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.signals import Signal
from lineside.network.path import Ending, Path
from lineside.network.turnouts import Turnout, straightest
from lineside.rules.limits import at_least
from lineside.rules.points import name_of, points_of
from lineside.rules.site import Site

REACH = 1000.0  # protection is looked for this far out
_PARTED = 30.0  # from the toe, where the legs' sides are told apart


class Guard(NamedTuple):
    """Something that stops a vehicle on its way in along a flank."""

    name: str
    distance: float
    lie: str = ""  # in which points protect
    item: TrackObject | None = None
    movable: bool = True


class Protection(NamedTuple):
    """Of one path out along a flank."""

    path: Path  # as far as the first level
    first: Guard | None
    second: Guard | None
    remark: str


def lie_of(turnout: Turnout, leg: int, site: Site) -> str:
    """Left or right, as seen from the toe."""
    paths = [straightest(site.turnouts.leg_paths(turnout, each, _PARTED)) for each in range(len(turnout.legs))]
    out = min(path.length for path in paths)
    site.uses_geometry()
    frames = [path.frame(np.array([0.0, out])) for path in paths]
    (x, y), heading = frames[0][0][0], frames[0][1][0]
    left = [(points[1, 1] - y) * math.cos(heading) - (points[1, 0] - x) * math.sin(heading) for points, _ in frames]
    if left[leg] == max(left):
        return tr("left")
    return tr("right") if left[leg] == min(left) else tr("middle")


def protection(paths: list[Path], asking: TrackObject | None, site: Site) -> list[Protection]:
    """The first thing met on each path out from a locked element, and the next as its substitute."""
    found: dict[object, Protection] = {}
    for path in paths:
        first, second, *_ = [
            *sorted(_guards(path, site), key=lambda each: (each.distance, not each.movable)),
            None,
            None,
        ]
        remark = ""
        if first is None and path.ending is Ending.DATA_END:
            remark = tr("The track data ends before any protection.")
        elif first is None:
            remark = tr(
                "Nothing protects it within {distance} m. Add a derailer or a marker board.", distance=int(REACH)
            )
        elif isinstance(first.item, BufferStop):
            second, remark = None, tr("The track ends at a buffer stop.")
        elif _coupled(first.item, asking):
            second, remark = None, tr("They are coupled, so no second level is needed.")
        elif second is None or isinstance(second.item, BufferStop):
            second, remark = None, tr("No second level is found.")
        cut = path.cut(first.distance) if first else path
        found.setdefault((cut.stretches(), second and second.name), Protection(cut, first, second, remark))
    return list(found.values())


def _guards(path: Path, site: Site) -> Iterator[Guard]:
    for met in site.on(path, (Derailer, MarkerBoard, Signal, BufferStop)):
        if (met.item.facing is met.direction) == isinstance(met.item, BufferStop):
            yield Guard(met.item.name, met.distance, item=met.item, movable=isinstance(met.item, Derailer))
    for turnout, distance, facing, leg in site.turnouts.on(path):
        # Only points that a vehicle meets toe first can turn it away. Going outwards, those are trailed.
        if not facing and leg is not None and at_least(distance, 0.001):
            away = next(other for other in range(len(turnout.legs)) if other != leg)
            yield Guard(name_of(turnout, site), distance, lie_of(turnout, away, site), points_of(turnout, site))


def _coupled(first: TrackObject | None, second: TrackObject | None) -> bool:
    """Their names differ only in a last `a` and `b` (2.1.1)."""
    if first is None or second is None:
        return False
    return first.name[:-1] == second.name[:-1] and {first.name[-1], second.name[-1]} == {"a", "b"}
