"""The train routes and shunting routes of a project (chapters 17 and 18)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from lineside.model.kinds import Board, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.network.path import Ending, Leg, Path
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of, routes_to
from lineside.rules.bane_nor.safety.overruns import ROUTE_ENDS, ends_routes
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import derailing_legs
from lineside.rules.common.routes.description import MOST_LISTED, ends_text, numbered, worth_listing
from lineside.rules.limits import at_most
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_ENDS = *ROUTE_ENDS, ShuntingAreaBorder
_MOST_FOLLOWED = 64  # paths from one start that are followed on where they meet; each crossover doubles them


class Route(NamedTuple):
    """A train route or a shunting route. An end that is None was not found in the track data."""

    start: Board | None
    end: TrackObject | None
    path: Path  # in the direction of travel
    name: str = ""

    @property
    def is_shunting(self) -> bool:
        return isinstance(self.start, ShuntingSignal)


def all_routes(site: Site) -> list[Route]:
    """Return every route by its name, the train routes first. Each path between two ends is a route (ENG-1634)."""
    found: list[Route] = []
    for cls in MarkerBoard, ShuntingSignal:
        boards: list[Board] = site.every(cls)
        boards.sort(key=lambda each: (each.name, each.id))
        routes = [route for board in boards for route in (*_from_outside(board, site), *site.once(_from_board, board))]
        for _, own in groupby(worth_listing(routes), lambda route: route.start or route.end):
            found += [route._replace(name=name) for name, route in numbered(own)]
    return found


def _from_board(start: Board, site: Site) -> list[Route]:
    is_shunting = isinstance(start, ShuntingSignal)

    def ends(met: ObjectOnPath[TrackObject]) -> bool:
        if met.item.facing is not met.direction or at_most(met.distance, 0):
            return False
        if isinstance(met.item, ShuntingAreaBorder):
            return met.item.beyond is not AreaBeyond.TYPE_1  # that type is interlocked
        if isinstance(met.item, MarkerBoard):  # shunting passes inner boards, but never leaves the station
            return not is_shunting or role_of(met.item) not in (BoardRole.INNER, None)
        return is_shunting and ends_routes(met.item)

    ways = _followed_on(site.search(start, start.direction, _ENDS, wanted=ends), ends, site)
    routes = (Route(start, way.item or way.buffer, way.path) for way in ways if not at_most(way.distance, 0))
    return [route for route in routes if isinstance(route.end, Board) or not _is_trapped(route.path, site)]


def _followed_on(
    ways: list[SearchResult[TrackObject]], ends: Callable[[ObjectOnPath[TrackObject]], bool], site: Site
) -> list[SearchResult[TrackObject]]:
    """The paths of a search, with those continued that it gave up where they ran into another, far from its start."""
    found = {}
    waiting = ways[::-1]
    followed: set[object] = set()
    while waiting:
        way = waiting.pop()
        key = way.path.stretches()
        if way.path.ending is not Ending.MERGED or len(followed) >= _MOST_FOLLOWED:
            found[key] = way
        elif key not in followed and not _comes_round(way.path, site):
            followed.add(key)
            waiting += site.search_on(way.path, _ENDS, wanted=ends)
    return [way for way in found.values() if not _comes_round(way.path, site)]


def _comes_round(path: Path, site: Site) -> bool:
    """Whether a path runs over the same points twice, which no route can."""
    passed = [each.turnout for each in site.turnouts.on(path)]
    return len(set(passed)) < len(passed)


def _is_trapped(path: Path, site: Site) -> bool:
    """Whether a path ends in the stub of trap points."""
    return any(each.facing and each.leg in derailing_legs(each.turnout, site) for each in site.turnouts.on(path)[-1:])


def _from_outside(end: Board, site: Site) -> Iterator[Route]:
    """The train routes to a board from beyond the track data. They conflict with others like any route."""
    for way in site.once(routes_to, end) if isinstance(end, MarkerBoard) else ():
        if way.leaves_data and not at_most(way.distance, 0) and is_controlled(way.path.end, site):
            yield Route(None, end, _reversed(way.path))


def _reversed(path: Path) -> Path:
    legs = (
        Leg(leg.track, leg.direction.opposite, leg.end, leg.start, max(path.length - leg.before - leg.length, 0.0))
        for leg in reversed(path.legs)
    )
    return type(path)(tuple(legs), Ending.STOPPED)


class RouteNames:
    """Words sets of routes. Very many alternatives between two ends go by their numbers: `A–B (1–5, 7)`."""

    def __init__(self, routes: list[Route]) -> None:
        self._routes = routes
        self.leader: list[int] = []  # for each route, the index of the first that may be named together with it
        for _, alike in groupby(routes, lambda route: (route.start or route.end, ends_text(route))):
            first, count = len(self.leader), len(list(alike))
            self.leader += [first] * count if count > MOST_LISTED else range(first, first + count)

    def grouped(self, indexes: Iterable[int]) -> list[tuple[int, ...]]:
        """Return some routes in their order, in the groups that are named together."""
        return [tuple(group) for _, group in groupby(sorted(indexes), self.leader.__getitem__)]

    def of(self, group: Sequence[int]) -> str:
        """Return the name of one such group."""
        if len(group) == 1:
            return self._routes[group[0]].name
        numbers = [index - self.leader[index] + 1 for index in group]
        runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0]))
        spans = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
        return f"{ends_text(self._routes[group[0]])} ({', '.join(spans)})"

    def listed(self, indexes: Iterable[int]) -> list[str]:
        """Return the names of some routes, in their order."""
        return [self.of(group) for group in self.grouped(indexes)]
