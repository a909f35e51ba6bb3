"""The two ways by which road users come to a level crossing, and the equipment that stands on each."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lineside.model.fields import Value
from lineside.model.findings import Need, Stage
from lineside.model.kinds import TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import Roadside
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.rules.bane_nor.crossings.types import CROSSING
from lineside.rules.bane_nor.places import near
from lineside.rules.common.roads import road_of
from lineside.rules.limits import at_least, at_most, between
from lineside.rules.needs import need_at
from lineside.rules.site import Site

_REACH = 20.0  # along the track from the road's edge: equipment further off is not this crossing's
_SEAM = 0.01
_SQUARE = 0.5  # a road that is this much narrower than it is long on the track crosses at an angle


class Approach(NamedTuple):
    """The road on one side of the line."""

    part: LevelCrossing  # on the outermost track
    side: Side  # of that track, seen in rising mileage
    length: float  # of the road along the track
    is_skew: bool
    equipment: list[tuple[Roadside, Side | None]]  # each with its side of the road, as road users see it, if known

    def on(self, cls: type[Roadside], road_side: Side | None) -> list[Roadside]:
        """Return the equipment of a class on one side of the road, or with None that whose side is not known."""
        return [item for item, side in self.equipment if isinstance(item, cls) and side is road_side]

    def need(self, cls: type[Roadside], road_side: Side, site: Site, **values: Value) -> Need | None:
        """Return the need for equipment beside the road. None where the road's edge cannot be told from the data."""
        clear = CROSSING["beside_road"]
        at = self.part.end + clear if road_side is self.side else self.part.position.distance - clear
        if self.is_skew or not 0 <= at <= site.track(self.part).length:
            return None
        place, offset = Position(self.part.position.track, at), CROSSING["offset"][cls.kind.name]
        return need_at(cls, Stage.LAYOUT, place, None, side=self.side, offset=offset, from_shoulder=clear, **values)


def _seen_from(part: LevelCrossing, item: TrackObject, site: Site) -> tuple[float, float]:
    """Return how far an object's middle lies from that of a part: in rising mileage, and to the right."""
    line, middle = site.track(part).line, sum(part.span) / 2
    (x, y), heading = line.point(middle), line.heading(middle)
    east, north = site.track(item).line.point(sum(item.span) / 2, item.lateral)
    cos, sin = math.cos(heading), math.sin(heading)
    return (east - x) * cos + (north - y) * sin, (east - x) * sin - (north - y) * cos


def _edges(part: LevelCrossing, site: Site) -> tuple[float, float]:
    """Return the road's edges from a part's middle. A road over a join has a row on each of the two tracks."""
    half = (part.end - part.position.distance) / 2
    low, high = -half, half
    for other, _, _ in near(part, LevelCrossing, 2 * half + _SEAM, site):
        along, reach = _seen_from(part, other, site)[0], (other.end - other.position.distance) / 2
        if at_most(abs(along) - reach, half + _SEAM) and at_least(abs(along), half):
            low, high = min(low, along - reach), max(high, along + reach)
    return low, high


def from_edges(item: Roadside, site: Site) -> Iterator[tuple[LevelCrossing, float]]:
    """Yield each road that crosses squarely near some equipment, with how far along the track that is from its edge."""
    at = item.position.distance
    for road in site.within(Stretch(item.position.track, at - _REACH, at + _REACH), LevelCrossing):
        start, end = road.span
        if road.road_width is None or road.road_width >= end - start - _SQUARE:
            yield road, max(start - at, at - end, 0.0)


def approaches(crossing: LevelCrossing, site: Site) -> list[Approach]:
    """Return the road on each side of all the tracks that it crosses. Ask through `site.once`."""
    parts = sorted(site.once(road_of, crossing).parts, key=lambda part: _seen_from(crossing, part, site)[1])
    items = {
        met.item.id: met.item
        for part in parts
        for met in near(part, Roadside, part.end - part.position.distance + _REACH, site)
    }
    found = []
    for part, outer in (parts[0], Side.LEFT), (parts[-1], Side.RIGHT):
        headings = [site.track(each).line.heading(sum(each.span) / 2) for each in (part, crossing)]
        side = outer if math.cos(headings[0] - headings[1]) > 0 else outer.opposite
        sign = (Direction.UP if side is Side.RIGHT else Direction.DOWN).sign
        low, high = _edges(part, site)
        is_skew = crossing.road_width is not None and crossing.road_width < high - low - _SQUARE
        equipment: list[tuple[Roadside, Side | None]] = []
        for item in items.values():
            along, right = _seen_from(part, item, site)
            if not between(along, (low - _REACH, high + _REACH)):
                continue
            if item.side is None:
                equipment.append((item, None))
            elif right * sign > 0:
                beside = None if is_skew or low < along < high else side if along >= high else side.opposite
                equipment.append((item, item.road_side or beside))
        found.append(Approach(part, side, high - low, is_skew, equipment))
    return found
