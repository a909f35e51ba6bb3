"""The places that a derailment indicator must guard: a long tunnel's portals, or the first points in it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.model.findings import Finding
from lineside.model.kinds import Extent, Tunnel
from lineside.model.position import Direction, Position, Stretch
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor.places import PLACING, data_ends, is_double, no_fouling_point, to_points
from lineside.rules.limits import at_least, at_most
from lineside.rules.site import Site

_LONGEST = 30_000.0
_SEAM = 0.01
_SAME_PORTAL = 100.0  # a tunnel this near on the other track is the same one


class GuardedPlace(NamedTuple):
    """A place before which a derailment indicator belongs."""

    place: Extent  # the tunnel, shrunk to the place
    direction: Direction  # of the trains that come to it
    distance: float  # back to the indicator


def _shrunk(item: Extent, to: Position) -> Extent:
    return replace(item, position=to, end=to.distance)


def runs_through(item: Extent, direction: Direction, site: Site) -> Iterator[tuple[Path, float]]:
    """Yield each path from the start of a tunnel or bridge, with how far that goes on, over rows that meet.

    Nothing is yielded if it begins in an earlier row.
    """
    start = _shrunk(item, Position(item.position.track, item.span[direction is Direction.DOWN]))
    if any(way.item for way in site.search(start, direction.opposite, type(item), _SEAM)):
        return
    for path in site.paths(start, direction, _LONGEST):
        length = 0.0
        for met in site.on(path, type(item)):
            if at_most(met.distance, length + _SEAM):
                length = max(length, met.distance + met.item.end - met.item.position.distance)
        yield path, length


def guarded_places(tunnel: Tunnel, direction: Direction, site: Site) -> Iterator[GuardedPlace | Finding]:
    """Yield the places to guard for one direction of a tunnel, or the finding that says why they are not known."""
    nominal = PLACING["derailment_indicator"]
    for path, length in runs_through(tunnel, direction, site):
        if at_most(length, PLACING["long_tunnel"]):
            if path.ending is Ending.DATA_END and at_least(length, path.length):
                yield data_ends(path, PLACING["long_tunnel"])
        elif is_double(tunnel, site):
            portal = Position(tunnel.position.track, tunnel.span[direction is Direction.DOWN])
            for place, way in (portal, direction), *_other_tracks(portal, direction, site):
                yield GuardedPlace(_shrunk(tunnel, place), way, nominal)
        elif passages := site.turnouts.on(path.cut(length)):
            if (distance := to_points(passages[0], site)) is None:
                yield no_fouling_point()
                continue
            danger = path.cut(max(distance, 0.0))
            yield GuardedPlace(_shrunk(tunnel, danger.end), danger.legs[-1].direction, nominal - min(distance, 0.0))


def _other_tracks(portal: Position, direction: Direction, site: Site) -> Iterator[tuple[Position, Direction]]:
    """Yield the portal on each other track of the line on which the tunnel is not entered, with the same way in."""
    tracks = site.network.tracks
    for other in [] if site.is_schematic(portal) else site.network.double_track.others(portal):
        if not site.within(Stretch(other.track, other.distance - _SAME_PORTAL, other.distance + _SAME_PORTAL), Tunnel):
            turn = tracks[other.track].line.heading(other.distance) - tracks[portal.track].line.heading(portal.distance)
            yield other, direction if math.cos(turn) > 0 else direction.opposite
