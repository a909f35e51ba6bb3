"""The stretches beside catenary sections where the rule book lets no train be stopped."""

from typing import NamedTuple

from lineside.model.kinds import CatenarySection
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named


class Forbidden(NamedTuple):
    stretch: Stretch
    direction: Direction  # of the trains whose boards may not stand here


def forbidden_by(project: Project, network: Network, section: CatenarySection) -> list[Forbidden]:
    """For a board without a CBTC overlap, on every path that leaves the section."""
    setting = book_named(project.rules).settings.get("catenary_distance")
    if setting is None or not section.bridging:
        return []
    found: dict[Forbidden, None] = {}
    for direction in Direction:
        end = Position(section.position.track, section.span[direction is Direction.UP])
        for path in network.walk(end, direction, project.number(setting, end)):
            found.update((Forbidden(leg.stretch, leg.direction), None) for leg in path.legs if leg.length)
    return list(found)
