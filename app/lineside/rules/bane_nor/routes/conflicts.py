"""Which routes lock each other out, and which areas lock out a route (ENG-816, -1579, -1920, -1928 to -1930)."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from enum import Enum
from functools import cache
from itertools import permutations
from operator import attrgetter
from typing import NamedTuple

from lineside.language import phrase
from lineside.model.kinds import Board, Extent, MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.bane_nor.detection.fouling import Merge, merges_on
from lineside.rules.bane_nor.places import covering, tolerance
from lineside.rules.bane_nor.routes.derivation import Route
from lineside.rules.bane_nor.routes.route_index import RouteIndex
from lineside.rules.bane_nor.safety.overruns import (
    area_overruns,
    ends_routes,
    in_shunting_area,
    overruns,
    safety_behind,
)
from lineside.rules.bane_nor.safety.safety_length import SHUNTING, safety_of
from lineside.rules.bane_nor.safety.zone import entered, shunted_from, standard_zone, zone_of
from lineside.rules.common.junctions import Arm, Junction, arms, fouling_on, junction_name, to_next_turnout
from lineside.rules.common.routes.flank import flanks_in_use
from lineside.rules.limits import at_least, at_most
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site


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
    """A route, by its index, and the other routes or the area that are locked out with it for one reason."""

    route: int
    others: Set[int] | Extent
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


def _to_fouling(merge: Merge) -> float:
    """The distance to a fouling point. One that is unknown is taken to lie as far out as any does."""
    return merge.path.length - FOULING_SEARCH if merge.distance is None else merge.distance


class _Fouled(NamedTuple):
    """The track of an arm on which a vehicle is in the way of those that pass on the junction's other track."""

    path: Path
    is_known: bool  # or else the fouling point is taken at its worst
    in_crossover: bool  # an area may end there, since the points are then locked away from it

    def reason(self, if_known: Reason) -> Reason:
        return if_known if self.is_known else Reason.DOUBT

    def areas(self, site: Site) -> list[Extent]:
        return [] if self.in_crossover else [area for area, _ in _areas_on(self.path, site)]


def _fouled(arm: Arm, site: Site) -> _Fouled:
    plain, beyond = to_next_turnout(arm.start, site)
    reach = fouling_on(arm, site).distance
    length = FOULING_SEARCH if reach is None else reach
    in_crossover = beyond is not None and not beyond.facing and plain.length < 2 * length
    return _Fouled(plain.cut(length), reach is not None, in_crossover)


def _areas_on(path: Path, site: Site) -> Iterator[tuple[Extent, str]]:
    """The shunting areas and work areas that share track with a path, and that track."""
    for stretch in path.stretches():
        areas: list[Extent] = site.within(stretch, (TemporaryShuntingArea, WorkArea))
        for area in areas:
            if not at_most(min(area.span[1], stretch.end), max(area.span[0], stretch.start)):
                yield area, stretch.track


def conflicts_of(routes: Sequence[Route], site: Site) -> list[Conflict]:
    """Return the conflicts by route. Each pair of routes that lock each other out is in one, as is a route and area."""
    index, ends = RouteIndex(routes, site), _by_end(routes, site)
    shunting = _shunting_overruns(site)
    found = [*_parallel(ends, shunting, site), *_from_areas(routes, shunting, index, site)]
    found += _inside_fouling_points(routes, index, site)
    beyond: dict[int, tuple[Conflict, ...]] = {}
    for end in ends:
        beyond |= dict.fromkeys(end.numbers, (*_overrun(end, routes, index, site), *_areas_beyond(end, site)))
    at_junction = cache(lambda each: (index.passing(each), Reason.SAME_JUNCTION, junction_name(each, site)))
    for number, route in enumerate(routes):
        found += (Conflict(number, index.on(each), Reason.SAME_TRACK, each.track) for each in route.path.stretches())
        found += (Conflict(number, *at_junction(junction)) for junction in index.junctions[number])
        found += (Conflict(number, area, Reason.SAME_TRACK, track) for area, track in _areas_on(route.path, site))
        found += (Conflict(number, *each[1:]) for each in beyond.get(number, ()))
    return sorted(_first_of_each_pair(found, len(routes)), key=attrgetter("route"))


def _first_of_each_pair(found: list[Conflict], routes: int) -> Iterator[Conflict]:
    """Yield the conflicts without the pairs that have an earlier reason, or the same at a shorter distance."""
    order = {reason: rank for rank, reason in enumerate(Reason)}
    told = [{number} for number in range(routes)]
    told_areas: set[tuple[int, str, str]] = set()
    for each in sorted(found, key=lambda each: (order[each.reason], each.distance or 0.0)):
        if isinstance(each.others, Extent):
            if (key := (each.route, each.others.kind.name, each.others.name)) not in told_areas:
                told_areas.add(key)
                yield each
        elif new := each.others - told[each.route]:
            told[each.route] |= new
            for other in new:
                told[other].add(each.route)
            yield each._replace(others=new)


def _inside_fouling_points(routes: Sequence[Route], index: RouteIndex, site: Site) -> Iterator[Conflict]:
    """The routes and areas that reach inside a fouling point, with each route that passes it on the other track."""
    for (junction, side), users in flanks_in_use(enumerate(route.path for route in routes), site).items():
        name, passing = junction_name(junction, site), index.passing(junction)
        for fouled in (site.once_about(_fouled, arm) for arm in arms(junction, site) if arm.number == side):
            inside: list[Set[int] | Extent] = [index.along(fouled.path) - passing, *fouled.areas(site)]
            reason = fouled.reason(Reason.SAME_JUNCTION)
            yield from (Conflict(user, others, reason, name) for others in inside if others for user in users)


def _merges_within(path: Path, length: float, site: Site) -> list[Merge]:
    return [merge for merge in merges_on(path, site) if not at_least(_to_fouling(merge), length)]


def _fouled_beside(merge: Merge, site: Site) -> list[_Fouled]:
    return [site.once_about(_fouled, arm) for arm in merge.other_arms(site)]


def _reached(
    path: Path, length: float, merges: list[Merge], index: RouteIndex, site: Site
) -> Iterator[tuple[set[int], Reason, str, float]]:
    """The routes that a movement runs into within a length of a path, or into the side of at its `merges`."""
    for leg in path.cut(length).legs:
        for others, low, high in index.sharing(leg.stretch):
            yield others, Reason.OVERRUN, leg.track.name, min(leg.along(low), leg.along(high))
    for merge in merges:
        distance, reason = _to_fouling(merge), Reason.DOUBT if merge.distance is None else Reason.FLANK
        yield index.passing(merge.junction), reason, merge.name, distance
        for fouled in _fouled_beside(merge, site):
            yield index.along(fouled.path), fouled.reason(reason), merge.name, distance


def _following(route: Route, path: Path, site: Site) -> set[int]:
    """The ids of the boards and signals whose routes follow on from a route (ENG-1920).

    They stand at its end, or start its own kind of route further on. Any other route is another movement's.
    """
    starts: list[ObjectOnPath[Board]] = site.on(path, (MarkerBoard, ShuntingSignal))
    return {
        item.id
        for item, distance, direction in starts
        if item.direction is direction
        and (isinstance(item, ShuntingSignal) == route.is_shunting or at_most(distance, tolerance(item, site)))
    }


class _RouteEnd(NamedTuple):
    """Routes of one kind with one end, whose overruns are therefore the same."""

    route: Route  # any one of them
    numbers: list[int]
    length: float  # of the overlap
    overruns: list[tuple[Path, list[Merge]]]  # each with the fouling points within that length


def _by_end(routes: Sequence[Route], site: Site) -> list[_RouteEnd]:
    ends: dict[tuple[int, bool], _RouteEnd] = {}
    for number, route in enumerate(routes):
        if ends_routes(route.end):
            if (key := (route.end.id, route.is_shunting)) not in ends:
                length = overlap_length(route, site)
                ways = [(path, _merges_within(path, length, site)) for path in overlap_paths(route, site)]
                ends[key] = _RouteEnd(route, [], length, ways)
            ends[key].numbers.append(number)
    return list(ends.values())


def _overrun(end: _RouteEnd, routes: Sequence[Route], index: RouteIndex, site: Site) -> Iterator[Conflict]:
    """The conflicts of the first route to an end with the routes that its overlap reaches."""
    reached: dict[tuple[Reason, str, float], set[int]] = defaultdict(set)
    for path, merges in end.overruns:
        following = index.starting_at(_following(end.route, path, site))
        for others, reason, place, distance in _reached(path, end.length, merges, index, site):
            reached[reason, place, distance] |= others - following
    for (reason, place, distance), others in reached.items():
        shunting = {other for other in others if routes[other].is_shunting} if end.route.is_shunting else set()
        for alike, required in (others - shunting, end.length), (shunting, 0.0):
            if alike and not at_least(distance, required):
                yield Conflict(end.numbers[0], alike, reason, place, distance, required)


class _Arrival(NamedTuple):
    """The overrun of some routes or of an area, at a fouling point that it passes."""

    movers: list[int] | Extent
    is_shunting: bool
    length: float  # of its safety distance
    merge: Merge
    track: str  # by which it comes


def _parallel(ends: list[_RouteEnd], shunting: list[tuple[Extent, Path]], site: Site) -> Iterator[Conflict]:
    """The routes and areas whose safety distances pass one fouling point, and reach round it to the other's end."""
    every = [
        _Arrival(end.numbers, end.route.is_shunting, end.length, merge, _came_by(merge))
        for end in ends
        for _, merges in end.overruns
        for merge in merges
    ]
    for area, path in shunting:
        merges = _merges_within(path, SHUNTING.longest, site)
        every += (_Arrival(area, True, SHUNTING.longest, merge, _came_by(merge)) for merge in merges)
    nearest: dict[Junction, dict[object, _Arrival]] = defaultdict(dict)
    for each in every:
        known, key = nearest[each.merge.junction], (id(each.movers), each.track, each.merge.distance is None)
        if key not in known or _to_fouling(each.merge) < _to_fouling(known[key].merge):
            known[key] = each
    for one, other in (pair for known in nearest.values() for pair in permutations(known.values(), 2)):
        if isinstance(one.movers, Extent) or one.track == other.track or (one.is_shunting and other.is_shunting):
            continue
        apart, required = _to_fouling(one.merge) + _to_fouling(other.merge), max(one.length, other.length)
        if not at_least(apart, required):
            reason = Reason.DOUBT if None in (one.merge.distance, other.merge.distance) else Reason.PARALLEL
            for number in one.movers:  # of two routes, the earlier comes first
                others = (
                    other.movers
                    if isinstance(other.movers, Extent)
                    else {*other.movers[bisect(other.movers, number) :]}
                )
                yield Conflict(number, others, reason, one.merge.name, apart, required)


def _came_by(merge: Merge) -> str:
    return merge.path.cut(max(merge.path.length - 0.01, 0.0)).end.track


def _areas_beyond(routes: _RouteEnd, site: Site) -> Iterator[Conflict]:
    """The conflicts of the first route to an end with the areas within its safety distance or its safety zone."""
    end, number, length = routes.route.end, routes.numbers[0], routes.length
    if routes.route.is_shunting or not isinstance(end, MarkerBoard) or not length:
        return
    stated = zone_of(end, site)
    zone = 0.0 if stated == 0 else max(stated or 0.0, standard_zone(end)) + length - site.once(safety_of, end).base
    for path, merges in routes.overruns:
        for area, distance, _ in entered(end, path, TemporaryShuntingArea, site):
            if not at_least(reached := shunted_from(area, distance, path, site), length):
                yield Conflict(number, area, Reason.OVERRUN, area.position.track, reached, length)
        for area, distance, _ in entered(end, path, WorkArea, site):
            if not at_least(distance, zone):
                yield Conflict(number, area, Reason.ZONE, area.position.track, distance, zone)
        for merge in merges if site.has(TemporaryShuntingArea) or site.has(WorkArea) else ():
            for fouled in _fouled_beside(merge, site):
                for area in fouled.areas(site):
                    reason, required = (Reason.ZONE, zone) if isinstance(area, WorkArea) else (Reason.FLANK, length)
                    if not at_least(distance := _to_fouling(merge), required):
                        yield Conflict(number, area, fouled.reason(reason), merge.name, distance, required)


def _shunting_overruns(site: Site) -> list[tuple[Extent, Path]]:
    """The paths that the shunting in each area takes if it overruns a board 106 or a signal, or the area's end."""
    ways: list[tuple[Extent, Path]] = [
        (area, path) for area in site.every(TemporaryShuntingArea) for path in area_overruns(area, site)
    ]
    limits: list[Board] = site.every((StopForShuntingBoard, ShuntingSignal))
    for limit in filter(ends_routes, limits):
        areas = covering(limit, TemporaryShuntingArea, site)
        ways += [(area, path) for area in areas for path in site.once(overruns, limit)]
    return ways


def _from_areas(
    routes: Sequence[Route], shunting: list[tuple[Extent, Path]], index: RouteIndex, site: Site
) -> Iterator[Conflict]:
    """The train routes that the shunting in an area reaches if it overruns."""
    for area, path in shunting:
        merges = _merges_within(path, SHUNTING.longest, site)
        for numbers, found, place, distance in _reached(path, SHUNTING.longest, merges, index, site):
            reason = found if found is Reason.DOUBT else Reason.FROM_AREA
            trains = (number for number in numbers if not routes[number].is_shunting)
            yield from (Conflict(number, area, reason, place, distance, SHUNTING.longest) for number in trains)
