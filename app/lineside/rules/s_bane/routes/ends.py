"""What lies at the end of a route: the stop, and the logical end."""

from collections.abc import Iterator
from typing import NamedTuple

from lineside.model.kinds import AxleCounter, Platform, StoppingMarker, TrackObject
from lineside.network.path import Ending, Path
from lineside.rules.limits import at_least, at_most
from lineside.rules.points import is_trap, points_of
from lineside.rules.s_bane.routes.train_routes import ways_in
from lineside.rules.s_bane.stations.berths import nominal_beyond
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

NEAR = 250.0  # a marker, counter or set of points further than this from a route's end is nothing to it
_FIRST_LOOK = 300.0


class Stop(NamedTuple):
    """The last place where trains stop on one way in to the end of a route."""

    path: Path  # back to the marker, or as far as one was looked for
    marker: StoppingMarker | None
    distance: float  # from the marker, or from its nominal position if that is further on

    @property
    def leaves_data(self) -> bool:
        return self.path.ending is Ending.DATA_END


def stops_before(end: TrackObject, site: Site) -> list[Stop]:
    """Return the last stop on each way in, whichever marker it is. Ask through `site.once`."""
    found = []
    for path, markers in _markers_before(end, site):
        stops = [
            Stop(path.cut(distance), marker, distance - max(nominal_beyond(marker, site), 0.0))
            for marker, distance, _ in markers
        ]
        found.append(min(stops, key=lambda stop: stop.distance, default=Stop(path, None, path.length)))
    return list({stop.path.stretches(): stop for stop in found}.values())


def markers_s_before(end: TrackObject, site: Site) -> list[SearchResult[StoppingMarker]]:
    """Return the way to the last marker S on each way in."""
    found = []
    for path, markers in _markers_before(end, site):
        met = next((met for met in markers if met.item.is_s), None)
        found.append(SearchResult(path.cut(met.distance), met.item, None) if met else SearchResult(path, None, None))
    return list({way.path.stretches(): way for way in found}.values())


def _markers_before(end: TrackObject, site: Site) -> Iterator[tuple[Path, list[ObjectOnPath[StoppingMarker]]]]:
    for way in site.once(ways_in, end):
        path = way.path.cut(NEAR)
        yield path, [met for met in site.on(path, StoppingMarker) if met.item.facing is met.direction.opposite]


def logical_ends(board: TrackObject, site: Site) -> list[SearchResult[AxleCounter]]:
    """The axle counter after a board, on each path. Ask through `site.once`."""
    return site.ahead(board, AxleCounter, NEAR)


def counters_on(path: Path, site: Site) -> Iterator[ObjectOnPath[AxleCounter]]:
    """Yield the counters on a path, looking no further than is asked: a wrong-line route may run to the line's end."""
    reach, seen = _FIRST_LOOK, 0
    while True:
        found = site.on(path.cut(reach), AxleCounter, decisive=())
        yield from found[seen:]
        if reach >= path.length:
            return
        reach, seen = 4 * reach, len(found)


def into_trap(path: Path, site: Site, *, backwards: bool = False) -> bool:
    """Whether the last points on the way to a buffer stop are trap points. Track where trains stop is no trap."""
    passages = site.turnouts.on(path)
    last = passages[0 if backwards else -1] if passages else None
    if last is None or last.facing == backwards:
        return False
    points = points_of(last.turnout, site)
    stub = last.distance if backwards else path.length - last.distance
    if not (points and is_trap(points, site) and at_most(stub, NEAR)):
        return False
    places = [met.distance for met in site.on(path, (Platform, StoppingMarker))]
    return all(at_least(at, last.distance) if backwards else at_most(at, last.distance) for at in places)
