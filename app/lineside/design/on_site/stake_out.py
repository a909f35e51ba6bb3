"""Tells an engineer how far to walk to an object: along the track, and in or out."""

import math
from typing import NamedTuple

from lineside.language import tr
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.network import Network
from lineside.network.path import Leg, Path

_BY_OWN_TRACK = 30.0  # so near to the object's own track, that is the one to walk by
_FURTHEST_WALK = 3000.0
_ABREAST = 0.01


class PathFoot(NamedTuple):
    """The place on a path that is nearest to a point."""

    leg: Leg
    along: float  # from the path's start; it goes on straight beyond the leg's ends
    right: float  # of the path, in its direction of travel
    gap: float


def foot_on(path: Path, x: float, y: float) -> PathFoot:
    """Return the place on a path that is nearest to a point."""
    leg, foot = min(
        ((leg, leg.track.line.project(x, y, leg.stretch.start, leg.stretch.end)) for leg in path.legs),
        key=lambda each: each[1].gap,
    )
    distance, right = foot.distance, foot.offset
    if not leg.stretch.start < distance < leg.stretch.end:
        (east, north), heading = leg.track.line.point(distance), leg.track.line.heading(distance)
        distance += (x - east) * math.cos(heading) + (y - north) * math.sin(heading)
        right = (x - east) * math.sin(heading) - (y - north) * math.cos(heading)
    return PathFoot(leg, leg.along(distance), right * leg.direction.sign, foot.gap)


class StakeOut(NamedTuple):
    """The way from where an engineer stands to an object, in metres."""

    along: float  # a length along `track`: on, with its rising mileage, if positive; else back
    out: float  # away from the centre line if positive; else in, towards it
    crosses: bool  # the object is on the other side, so `out` leads in and over the track
    track: str  # the object's own, or the one that leads to it
    straight: float  # as the crow flies

    def text(self, decimals: int = 2) -> str:
        """Return the way in words, such as "12.40 m on, 0.90 m in"."""
        length = figure(round(abs(self.along), decimals), decimals)
        along = tr("{length} m on", length=length) if self.along >= 0 else tr("{length} m back", length=length)
        length = figure(round(abs(self.out), decimals), decimals)
        if self.crosses:
            across = tr("{length} m in, across the track", length=length)
        else:
            across = tr("{length} m out", length=length) if self.out > 0 else tr("{length} m in", length=length)
        return f"{along}, {across}"


def stake_out(network: Network, item: TrackObject, x: float, y: float) -> StakeOut:
    """Return the way from a point to an object, measured along its track, or along the path that leads to it."""
    own, at = network.tracks[item.position.track], item.position.distance
    straight = math.dist((x, y), own.line.point(at, item.lateral))
    foot = own.line.project(x, y)
    if foot.gap <= _BY_OWN_TRACK and foot.gap - abs(foot.offset) < _ABREAST:
        track, along, right, wanted = own.name, at - foot.distance, foot.offset, item.lateral
    else:
        reach = min(2 * straight + _BY_OWN_TRACK, _FURTHEST_WALK)
        feet = [(way, foot_on(path, x, y)) for way in Direction for path in network.walk(item.position, way, reach)]
        way, near = min(feet, key=lambda each: (round(each[1].gap, 3), each[1].along))
        if straight > _FURTHEST_WALK / 2 and foot.gap < near.gap:
            track, along, right, wanted = own.name, at - foot.distance, foot.offset, item.lateral
        else:
            track, along = near.leg.track.name, -near.along * near.leg.direction.sign
            right, wanted = near.right, item.lateral * way.sign
    crosses = right * wanted < 0
    return StakeOut(along, -abs(right - wanted) if crosses else abs(wanted) - abs(right), crosses, track, straight)
