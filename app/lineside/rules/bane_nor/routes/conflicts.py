"""Which routes lock each other out, and which areas lock out a route (ENG-816, -1579, -1920, -1928 to -1930)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from lineside.language import phrase
from lineside.model.kinds import Board, Extent, MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Stretch
from lineside.network.diamonds import Diamond
from lineside.network.path import Leg, Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.bane_nor.detection.fouling import Merge, merges_on
from lineside.rules.bane_nor.places import covering
from lineside.rules.bane_nor.routes.derivation import Route
from lineside.rules.bane_nor.safety.overruns import (
    area_overruns,
    ends_routes,
    in_shunting_area,
    overruns,
    safety_behind,
)
from lineside.rules.bane_nor.safety.safety_length import SHUNTING, safety_of
from lineside.rules.bane_nor.safety.zone import entered, shunted_from, standard_zone, zone_of
from lineside.rules.common.junctions import Junction, junction_name
from lineside.rules.limits import at_least, at_most
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_CELL = 500.0  # the routes are indexed by lengths of track of this size


class Reason(Enum):
    """Why two movements may not be allowed at once. Of several reasons the first is given."""

    SAME_TRACK = phrase("Same track")
    SAME_JUNCTION = phrase("Same points or diamond")
    OVERRUN = phrase("Safety distance reaches it")
    FLANK = phrase("Safety distance reaches its flank")
    PARALLEL = phrase("Parallel ends too near")
    ZONE = phrase("Safety zone reaches it")
    FROM_AREA = phrase("Within the area's safety distance")
    DOUBT = phrase("Fouling point unknown, so taken at its worst")


class Conflict(NamedTuple):
    """A route, by its index, and another route or an area that is locked out with it."""

    route: int
    other: int | Extent
    reason: Reason
    place: str = ""
    distance: float | None = None  # from the end of the movement that may overrun
    required: float | None = None


def overlap_length(route: Route, site: Site) -> float:
    """Return the safety distance after a route, at its longest if gradients are lacking."""
    if route.is_shunting:
        return SHUNTING.longest if ends_routes(route.end) and not in_shunting_area(route.end, site) else 0.0
    if not isinstance(route.end, MarkerBoard) or in_shunting_area(route.end, site):
        return 0.0
    return safety_behind(route.end, site).longest


def overlap_paths(route: Route, site: Site) -> list[Path]:
    """Return the paths that an overrun of a route's end can take, further than any safety distance."""
    return site.once(overruns, route.end) if ends_routes(route.end) else []


class _RouteIndex:
    """The routes by the track and the junctions that they use, so that no route is compared with a distant one."""

    def __init__(self, routes: Sequence[Route], site: Site) -> None:
        self._site = site
        self._cells: dict[tuple[str, int], list[tuple[int, Stretch]]] = defaultdict(list)
        self._junctions: dict[Junction, set[int]] = defaultdict(set)
        for number, route in enumerate(routes):
            for stretch in route.path.stretches():
                for cell in _cells(stretch):
                    self._cells[cell].append((number, stretch))
            for junction in _junctions(route.path, site):
                self._junctions[junction].add(number)

    def sharing(self, legs: Iterable[Leg]) -> Iterator[tuple[int, float, str]]:
        """Yield each route that shares track with some legs, how far along them that begins, and the track."""
        for leg in legs:
            own = leg.stretch
            for number, theirs in dict.fromkeys(each for cell in _cells(own) for each in self._cells.get(cell, ())):
                low, high = max(own.start, theirs.start), min(own.end, theirs.end)
                if not at_most(high, low):
                    yield number, min(leg.along(low), leg.along(high)), own.track

    def passing(self, junction: Junction) -> list[int]:
        """Return the routes over a junction, or over the other points of its slip."""
        parts = [junction] if isinstance(junction, Diamond) else self._site.turnouts.sharing(junction)
        return sorted({number for part in parts for number in self._junctions.get(part, ())})


def _cells(stretch: Stretch) -> list[tuple[str, int]]:
    return [(stretch.track, cell) for cell in range(int(stretch.start // _CELL), int(stretch.end // _CELL) + 1)]


def _junctions(path: Path, site: Site) -> list[Junction]:
    return [*(each.turnout for each in site.turnouts.on(path)), *(each.diamond for each in site.crossings(path))]


def _to_fouling(merge: Merge) -> float:
    """The distance to a fouling point. One that is unknown is taken to lie as far out as any does."""
    return merge.path.length - FOULING_SEARCH if merge.distance is None else merge.distance


def conflicts_of(routes: Sequence[Route], site: Site) -> list[Conflict]:
    """Return one conflict for each pair of routes that lock each other out, and for each route and area that do."""
    index = _RouteIndex(routes, site)
    found = [*_parallel(routes, site), *_from_areas(routes, index, site)]
    for number, route in enumerate(routes):
        found += (Conflict(number, other, Reason.SAME_TRACK, at) for other, _, at in index.sharing(route.path.legs))
        for junction in _junctions(route.path, site):
            name = junction_name(junction, site)
            found += (Conflict(number, other, Reason.SAME_JUNCTION, name) for other in index.passing(junction))
        found += _overrun(number, routes, index, site)
        found += _areas(number, route, site)
    order = list(Reason)
    pairs: dict[frozenset[int | str], Conflict] = {}
    for each in sorted(found, key=lambda each: (order.index(each.reason), each.distance or 0.0)):
        if each.other != each.route:
            other = each.other if isinstance(each.other, int) else f"{each.other.kind.name} {each.other.name}"
            pairs.setdefault(frozenset((each.route, other)), each)
    return sorted(pairs.values(), key=lambda each: (each.route, each.other if isinstance(each.other, int) else -1))


def _reached(path: Path, length: float, index: _RouteIndex, site: Site) -> Iterator[tuple[int, Reason, str, float]]:
    """The routes that a movement runs into, or into the side of, within a length of a path."""
    for other, distance, track in index.sharing(path.cut(length).legs):
        yield other, Reason.OVERRUN, track, distance
    for merge in merges_on(path, site):
        if not at_least(distance := _to_fouling(merge), length):
            reason = Reason.DOUBT if merge.distance is None else Reason.FLANK
            yield from ((other, reason, merge.name, distance) for other in index.passing(merge.junction))


def _overrun(number: int, routes: Sequence[Route], index: _RouteIndex, site: Site) -> Iterator[Conflict]:
    route = routes[number]
    length = overlap_length(route, site)
    for path in overlap_paths(route, site):
        starts: list[ObjectOnPath[Board]] = site.on(path, (MarkerBoard, ShuntingSignal))
        following = {met.item.id for met in starts if met.item.direction is met.direction}  # ENG-1920
        for other, reason, place, distance in _reached(path, length, index, site):
            start = routes[other].start
            required = 0.0 if route.is_shunting and routes[other].is_shunting else length
            if not (start and start.id in following) and not at_least(distance, required):
                yield Conflict(number, other, reason, place, distance, required)


def _parallel(routes: Sequence[Route], site: Site) -> Iterator[Conflict]:
    """The routes whose safety distances both pass one fouling point, and reach round it to the other's end."""
    arriving: dict[Junction, list[tuple[int, Merge, float]]] = defaultdict(list)
    for number, route in enumerate(routes):
        length = overlap_length(route, site)
        for merge in (each for path in overlap_paths(route, site) for each in merges_on(path, site)):
            if not at_least(_to_fouling(merge), length):
                arriving[merge.junction].append((number, merge, length))
    for ends in arriving.values():
        for place, (number, merge, length) in enumerate(ends):
            for other, theirs, their_length in ends[place + 1 :]:
                apart, required = _to_fouling(merge) + _to_fouling(theirs), max(length, their_length)
                both_shunt = routes[number].is_shunting and routes[other].is_shunting
                if _came_by(merge) != _came_by(theirs) and not both_shunt and not at_least(apart, required):
                    reason = Reason.DOUBT if None in (merge.distance, theirs.distance) else Reason.PARALLEL
                    yield Conflict(number, other, reason, merge.name, apart, required)


def _came_by(merge: Merge) -> str:
    return merge.path.cut(max(merge.path.length - 0.01, 0.0)).end.track


def _areas(number: int, route: Route, site: Site) -> Iterator[Conflict]:
    """The areas that a route runs through, and those within its safety distance or its safety zone."""
    for stretch in route.path.stretches():
        areas: list[Extent] = site.within(stretch, (TemporaryShuntingArea, WorkArea))
        for area in areas:
            if not at_most(min(area.span[1], stretch.end), max(area.span[0], stretch.start)):
                yield Conflict(number, area, Reason.SAME_TRACK, stretch.track)
    end, length = route.end, overlap_length(route, site)
    if route.is_shunting or not isinstance(end, MarkerBoard) or not length:
        return
    stated = zone_of(end, site)
    zone = 0.0 if stated == 0 else max(stated or 0.0, standard_zone(end)) + length - site.once(safety_of, end).base
    for path in overlap_paths(route, site):
        for area, distance, _ in entered(end, path, TemporaryShuntingArea, site):
            if not at_least(reached := shunted_from(area, distance, path, site), length):
                yield Conflict(number, area, Reason.OVERRUN, area.position.track, reached, length)
        for area, distance, _ in entered(end, path, WorkArea, site):
            if not at_least(distance, zone):
                yield Conflict(number, area, Reason.ZONE, area.position.track, distance, zone)


def _from_areas(routes: Sequence[Route], index: _RouteIndex, site: Site) -> Iterator[Conflict]:
    """The train routes that shunting reaches if it overruns a board 106 in an area, or the area's end."""
    ways = [(area, path) for area in site.every(TemporaryShuntingArea) for path in area_overruns(area, site)]
    limits: list[Board] = site.every((StopForShuntingBoard, ShuntingSignal))
    for limit in filter(ends_routes, limits):
        areas = covering(limit, TemporaryShuntingArea, site)
        ways += [(area, path) for area in areas for path in site.once(overruns, limit)]
    for area, path in ways:
        for number, found, place, distance in _reached(path, SHUNTING.longest, index, site):
            if not routes[number].is_shunting:
                reason = found if found is Reason.DOUBT else Reason.FROM_AREA
                yield Conflict(number, area, reason, place, distance, SHUNTING.longest)
