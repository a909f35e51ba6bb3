"""The balises that carry a marker board's ICI packages, and the distances that ICI needs."""

from functools import cache, partial
from typing import NamedTuple

from lineside.model.ici_packages import PackageRole
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction, Position
from lineside.network.path import Ending, Path
from lineside.network.way_lengths import WayLengths
from lineside.rules.limits import column
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.train_routes import Route, routes_to
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

ICI = BOOK.figures["ici_balises"]
SEARCH = 1000.0  # beyond the furthest that an A2 may lie, so that a finding can say by how much
_BEYOND = 50.0  # the furthest balise, which takes in the place for its partner
_ROLES = tuple(PackageRole)


class BaliseApproach(NamedTuple):
    """A path back from a board, with the balises on it, nearest first."""

    path: Path
    held: dict[PackageRole, list[ObjectOnPath[Balise]]]  # those that carry each of the board's packages

    def first(self, role: PackageRole) -> ObjectOnPath[Balise] | None:
        return next(iter(self.held[role]), None)

    def pairs(self, first: PackageRole, second: PackageRole) -> list[tuple[ObjectOnPath[Balise], ObjectOnPath[Balise]]]:
        """Pair each `second` balise, nearest first, with the `first` that a train reads last before it."""
        pairs = []
        for met in self.held[second]:
            pairs += [(other, met) for other in self.held[first] if other.distance > met.distance][:1]
        return pairs

    @property
    def is_open(self) -> bool:
        """Whether the track data ends on the approach, so that what lies further back is unknown."""
        return self.path.ending is Ending.DATA_END


def dark_distance(speed: float) -> float:
    """The distance from the board that starts a route to the first A2 or R2 in it (2.5.3-3).

    It is rounded to the standard's decimetre.
    """
    return round(float(ICI["dark_time"] * speed / 3.6), 1)


def activation_distance(speed: float) -> float:
    """The braking distance, from A2 to its board (2.5.3-7)."""
    return float(ICI["activation"][column(speed, ICI["speeds"])])


def carrying(board: MarkerBoard, role: PackageRole, site: Site) -> list[Balise]:
    """The balises that carry one of a board's packages, wherever they lie."""
    return [balise for held, balise in site.once(_carriers, board) if held is role]


def approaches(board: MarkerBoard, site: Site) -> list[BaliseApproach]:
    """Every path towards a board, from beyond its balises and the place for its repeaters. Ask through `site.once`."""
    reach = _with_room(max(site.once(_reach, board), ICI["r1_at_most"]))
    return [
        BaliseApproach(path, _held(board, path, site)) for path in site.paths(board, board.direction.opposite, reach)
    ]


def route_approaches(board: MarkerBoard, site: Site) -> list[tuple[Route, BaliseApproach]]:
    """The routes that end at a board, or may, each with every approach through it. Ask through `site.once`.

    An approach goes back past the start of its route only if one of the board's balises may lie there.
    """
    reach, found = site.once(_reach, board), []
    held = cache(partial(_held, board, site=site))  # in a throat, many routes end alike
    for route in site.once(routes_to, board):
        # The activation pair of a route from the main line may lie before its start.
        length = max(reach, SEARCH) if isinstance(route.start, Border) else _with_room(reach)
        for path in site.extend(route.path, length) if length > route.length else [route.path]:
            found.append((route, BaliseApproach(path, held(path.cut(reach)))))
    return found


def _with_room(reach: float) -> float:
    return max(reach, min(reach + _BEYOND, SEARCH)) if reach else 0.0


def _carriers(board: MarkerBoard, site: Site) -> list[tuple[PackageRole, Balise]]:
    return site.carriers(board)


def _reach(board: MarkerBoard, site: Site) -> float:
    """Return how far back from a board its balises may be met. Paths that part beyond that hold the same."""
    carriers = site.once(_carriers, board)
    if any(site.apart(board, balise) > ICI["activation_at_most"] for _, balise in carriers):
        return 3 * SEARCH
    places = [balise.position for role, balise in carriers if role is not PackageRole.C]
    if not places:
        return 0.0
    ways = site.once_about(_ways_back, (board.position, board.direction))
    return min(max(map(ways.longest_to, places)) + 1.0, SEARCH)


def _ways_back(board: tuple[Position, Direction], site: Site) -> WayLengths:
    return WayLengths(site.network.walk(board[0], board[1].opposite, SEARCH))


def _held(board: MarkerBoard, path: Path, site: Site) -> dict[PackageRole, list[ObjectOnPath[Balise]]]:
    carriers = site.once(_carriers, board)
    balises = site.on(path, Balise, decisive=(balise for _, balise in carriers))
    held: dict[PackageRole, list[ObjectOnPath[Balise]]] = {role: [] for role in _ROLES}
    roles: dict[int, list[PackageRole]] = {}
    for role, balise in carriers:
        roles.setdefault(balise.id, []).append(role)
    for met in balises:
        for role in roles.get(met.item.id, ()):
            held[role].append(met)
    return held
