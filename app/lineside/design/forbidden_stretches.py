"""The stretches beside catenary sections where the rule book lets no train be stopped."""

from typing import NamedTuple

from lineside.model.kinds import CatenarySection
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named


class ForbiddenStretch(NamedTuple):
    """A stretch of track on which no board may stop the trains of one direction."""

    stretch: Stretch
    direction: Direction  # of the trains whose boards may not stand here


def forbidden_by(project: Project, network: Network, section: CatenarySection) -> list[ForbiddenStretch]:
    """Return the stretches that the project's book forbids on every path through a catenary section."""
    reach = book_named(project.rules).no_stopping_zone
    found: dict[ForbiddenStretch, None] = {}
    for direction in Direction:
        end = Position(section.position.track, section.span[direction is Direction.UP])
        before, after = (reach and reach(project, section, end)) or (0.0, 0.0)
        for way, length in (direction.opposite, before), (direction, after):
            for leg in (leg for path in network.walk(end, way, length) for leg in path.legs if leg.length):
                found[ForbiddenStretch(leg.stretch, leg.direction if way is direction else leg.direction.opposite)] = (
                    None
                )
    return list(found)
