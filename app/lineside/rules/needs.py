"""How a rule says which object is lacking, and where along a path it belongs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lineside.model.fields import Value
from lineside.model.findings import Finding, Need, Stage, Status
from lineside.model.kinds import Balise, TrackObject
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.network.path import Path

_CURVE_STEP = 10.0
_NEARLY_TIGHT = 1.2


def needing(found: Finding, needs: Iterable[Need | None]) -> Finding:
    """Return the finding with the objects that it lacks. A pass lacks nothing, and `needs` is then not looked at."""
    return found if found.status is Status.PASS else replace(found, needs=tuple(filter(None, needs)))


def need_at(
    cls: type[TrackObject], stage: Stage, position: Position, faces: Direction | None = None, **values: Value
) -> Need:
    """Return the need for an object at exactly one position, with `values` for its fields."""
    return Need(cls.kind.name, position, (), faces, tuple(values.items()), stage)


def need_on(
    cls: type[TrackObject],
    stage: Stage,
    path: Path,
    limits: Sequence[float],
    nominal: float,
    *,
    against: bool | None = None,
    shared_within: float | None = None,
    **values: Value,
) -> Need | None:
    """Return the need for an object between two distances along a path, or None if the path has no such place.

    The object faces the trains that run `against` the path, or those that run with it, or with None no way at all.
    """
    low, high = max(limits[0], 0.0), min(limits[1], path.length)
    if low > high + SAME_PLACE:
        return None
    low = min(low, high)
    legs = [leg for leg in path.legs if leg.before <= high and low <= leg.before + leg.length]
    allowed = tuple(Stretch(leg.track.name, *sorted((leg.cut(low).end, leg.cut(high).end))) for leg in legs)
    there = path.cut(min(max(nominal, low), high))
    run = there.legs[-1].direction
    faces = None if against is None else run.opposite if against else run
    runs = tuple(leg.direction for leg in legs)
    return Need(cls.kind.name, there.end, allowed, faces, tuple(values.items()), stage, runs, shared_within)


def next_balise(path: Path, spacing: float, radius: float, start: float = 0.0) -> Need | None:
    """Return the need for the first of the fewest balises that keep a spacing from `start` to the end of a path.

    They are spread evenly. But where a curve under `radius` may be in the way, only the longest steps are fewest. It is
    None if no balise is needed.
    """
    gap = path.length - start
    parts = math.ceil(round(gap / spacing, 6))
    if parts < 2:
        return None
    step = spacing if parts > 2 and _has_curve(path, radius * _NEARLY_TIGHT) else gap / parts
    least = gap - (parts - 1) * spacing
    fewest = need_on(Balise, Stage.FILLING, path, (start + least, start + spacing), start + step)
    more = need_on(Balise, Stage.FILLING, path, (start, start + least), start + least)
    return replace(fewest, otherwise=more) if fewest else None


def _has_curve(path: Path, radius: float) -> bool:
    last = np.empty(0)
    for leg, _, distances in path.split(np.arange(0.0, path.length, _CURVE_STEP)):  # in a throat, one comes early
        headings = np.append(last, leg.track.line.frame(distances)[2] + (leg.direction is Direction.DOWN) * np.pi)
        if (np.cos(np.diff(headings)) < math.cos(_CURVE_STEP / radius)).any():
            return True
        last = headings[-1:]
    return False
