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
from lineside.rules.bane_nor.places import covering, tolerance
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
from lineside.rules.common.junctions import Arm, Junction, arms, fouling_on, junction_name, to_next_turnout
from lineside.rules.common.routes.flank import flanks_in_use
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
    """Return one conflict for each pair of routes that lock each other out, and for each route and area that do."""
    index = _RouteIndex(routes, site)
    shunting = _shunting_overruns(site)
    found = [*_parallel(routes, shunting, site), *_from_areas(routes, shunting, index, site)]
    found += _inside_fouling_points(routes, index, site)
    overrun: dict[int, list[Conflict]] = defaultdict(list)
    for each in (each for end in _by_end(routes) for each in _overrun(end, routes, index, site)):
        overrun[each.route].append(each)
    for number, route in enumerate(routes):
        found += (Conflict(number, other, Reason.SAME_TRACK, at) for other, _, at in index.sharing(route.path.legs))
        for junction in _junctions(route.path, site):
            name = junction_name(junction, site)
            found += (Conflict(number, other, Reason.SAME_JUNCTION, name) for other in index.passing(junction))
        found += overrun.pop(number, ())
        found += _areas(number, route, site)
    order = list(Reason)
    pairs: dict[frozenset[int | str], Conflict] = {}
    for each in sorted(found, key=lambda each: (order.index(each.reason), each.distance or 0.0)):
        if each.other != each.route:
            other = each.other if isinstance(each.other, int) else f"{each.other.kind.name} {each.other.name}"
            pairs.setdefault(frozenset((each.route, other)), each)
    return sorted(pairs.values(), key=lambda each: (each.route, each.other if isinstance(each.other, int) else -1))


def _inside_fouling_points(routes: Sequence[Route], index: _RouteIndex, site: Site) -> Iterator[Conflict]:
    """The routes and areas that reach inside a fouling point, with each route that passes it on the other track."""
    paths = ((str(number), route.path) for number, route in enumerate(routes))
    for (junction, side), users in flanks_in_use(paths, site).items():
        name, passing = junction_name(junction, site), set(index.passing(junction))
        for fouled in (_fouled(arm, site) for arm in arms(junction, site) if arm.number == side):
            others = sorted({other for other, _, _ in index.sharing(fouled.path.legs)} - passing)
            inside: list[int | Extent] = [*others, *fouled.areas(site)]
            reason = fouled.reason(Reason.SAME_JUNCTION)
            yield from (Conflict(int(user), other, reason, name) for user in users for other in inside)


def _merges_within(path: Path, length: float, site: Site) -> list[Merge]:
    return [merge for merge in merges_on(path, site) if not at_least(_to_fouling(merge), length)]


def _reached(path: Path, length: float, index: _RouteIndex, site: Site) -> Iterator[tuple[int, Reason, str, float]]:
    """The routes that a movement runs into, or into the side of, within a length of a path."""
    for other, distance, track in index.sharing(path.cut(length).legs):
        yield other, Reason.OVERRUN, track, distance
    for merge in _merges_within(path, length, site):
        distance, reason = _to_fouling(merge), Reason.DOUBT if merge.distance is None else Reason.FLANK
        yield from ((other, reason, merge.name, distance) for other in index.passing(merge.junction))
        for fouled in (_fouled(arm, site) for arm in merge.other_arms(site)):
            for other, _, _ in index.sharing(fouled.path.legs):
                yield other, fouled.reason(reason), merge.name, distance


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


def _by_end(routes: Sequence[Route]) -> list[_RouteEnd]:
    ends: dict[tuple[int, bool], _RouteEnd] = {}
    for number, route in enumerate(routes):
        if ends_routes(route.end):
            ends.setdefault((route.end.id, route.is_shunting), _RouteEnd(route, [])).numbers.append(number)
    return list(ends.values())


def _overrun(end: _RouteEnd, routes: Sequence[Route], index: _RouteIndex, site: Site) -> Iterator[Conflict]:
    route = end.route
    length = overlap_length(route, site)
    reached: dict[tuple[int, Reason, str, float, float], None] = {}
    for path in overlap_paths(route, site):
        following = _following(route, path, site)
        for other, reason, place, distance in _reached(path, length, index, site):
            start = routes[other].start
            required = 0.0 if route.is_shunting and routes[other].is_shunting else length
            if not (start and start.id in following) and not at_least(distance, required):
                reached[other, reason, place, distance, required] = None
    return (Conflict(number, *each) for number in end.numbers for each in reached)


def _parallel(routes: Sequence[Route], shunting: list[tuple[Extent, Path]], site: Site) -> Iterator[Conflict]:
    """The routes and areas whose safety distances pass one fouling point, and reach round it to the other's end."""
    ways: list[tuple[Sequence[int | Extent], list[Path], float]] = [
        (end.numbers, overlap_paths(end.route, site), overlap_length(end.route, site)) for end in _by_end(routes)
    ]
    ways += (([area], [path], SHUNTING.longest) for area, path in shunting)
    arriving: dict[Junction, list[tuple[int | Extent, Merge, float, str]]] = defaultdict(list)
    for movers, paths, length in ways:
        found = (each for path in paths for each in _merges_within(path, length, site))
        merges = {(each.junction, each.distance, each.path.stretches()): each for each in found}
        for merge in merges.values():
            arriving[merge.junction] += [(mover, merge, length, _came_by(merge)) for mover in movers]
    for ends in arriving.values():
        ends.sort(key=lambda each: each[0] if isinstance(each[0], int) else len(routes))
        for place, (number, merge, length, track) in enumerate(ends):
            if not isinstance(number, int):  # the areas come last
                break
            for other, theirs, their_length, their_track in ends[place + 1 :]:
                apart, required = _to_fouling(merge) + _to_fouling(theirs), max(length, their_length)
                both_shunt = routes[number].is_shunting and (not isinstance(other, int) or routes[other].is_shunting)
                if track != their_track and not both_shunt and not at_least(apart, required):
                    reason = Reason.DOUBT if None in (merge.distance, theirs.distance) else Reason.PARALLEL
                    yield Conflict(number, other, reason, merge.name, apart, required)


def _came_by(merge: Merge) -> str:
    return merge.path.cut(max(merge.path.length - 0.01, 0.0)).end.track


def _areas(number: int, route: Route, site: Site) -> Iterator[Conflict]:
    """The areas that a route runs through, and those within its safety distance or its safety zone."""
    yield from (Conflict(number, area, Reason.SAME_TRACK, track) for area, track in _areas_on(route.path, site))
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
        for merge in _merges_within(path, length, site):
            for fouled in (_fouled(arm, site) for arm in merge.other_arms(site)):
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
    routes: Sequence[Route], shunting: list[tuple[Extent, Path]], index: _RouteIndex, site: Site
) -> Iterator[Conflict]:
    """The train routes that the shunting in an area reaches if it overruns."""
    for area, path in shunting:
        for number, found, place, distance in _reached(path, SHUNTING.longest, index, site):
            if not routes[number].is_shunting:
                reason = found if found is Reason.DOUBT else Reason.FROM_AREA
                yield Conflict(number, area, reason, place, distance, SHUNTING.longest)
