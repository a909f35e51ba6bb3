"""The balises that carry a marker board's ICI packages, and the distances that ICI needs."""

from typing import NamedTuple

from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.packages import Role
from lineside.network.path import Ending, Path
from lineside.rules.limits import column
from lineside.rules.s_bane import BOOK
from lineside.rules.site import Met, Site

ICI = BOOK.figures["ici_balises"]
SEARCH = 1000.0  # beyond the furthest that an A2 may lie, so that a finding can say by how much


class Approach(NamedTuple):
    """One path back from a board, with the balises on it, nearest first."""

    path: Path
    balises: list[Met[Balise]]
    held: dict[Role, list[Met[Balise]]]  # those that carry each of the board's packages

    def first(self, role: Role) -> Met[Balise] | None:
        return next(iter(self.held[role]), None)

    @property
    def is_open(self) -> bool:
        """What lies further back is unknown."""
        return self.path.ending is Ending.DATA_END


def dark_distance(speed: float) -> float:
    """From the board that starts a route to the first A2 or R2 in it (2.5.3-3)."""
    return float(ICI["dark_time"] * speed / 3.6)


def activation_distance(speed: float) -> float:
    """The braking distance, from A2 to its board (2.5.3-7)."""
    return float(ICI["activation"][column(speed, ICI["speeds"])])


def carrying(board: MarkerBoard, role: Role, site: Site) -> list[Balise]:
    """The balises that carry one of a board's packages, wherever they lie."""
    return site.carrying(board, role)


def approaches(board: MarkerBoard, site: Site) -> list[Approach]:
    """Every path towards a board. Ask through `site.once`."""
    carriers = {role: {balise.id for balise in carrying(board, role, site)} for role in Role}
    found = []
    for path in site.paths(board, board.direction.opposite, SEARCH):
        balises = site.on(path, Balise)
        held = {role: [met for met in balises if met.item.id in carriers[role]] for role in Role}
        found.append(Approach(path, balises, held))
    return found
