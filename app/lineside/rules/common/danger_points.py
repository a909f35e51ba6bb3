"""The places that endanger a train which runs past the end of its route."""

from typing import NamedTuple

from lineside.model.kinds.points import Derailer, Points
from lineside.network.path import Path
from lineside.rules.common.junctions import convergences, junction_name
from lineside.rules.points import name_of, turnout_of
from lineside.rules.site import Site


class DangerPoint(NamedTuple):
    """A turnout, diamond or derailer that is a danger to a train which overruns the end of its route."""

    name: str
    middle: float  # along the path, to the toe or the middle of the diamond
    distance: float | None  # to where it begins to be dangerous; None if its fouling point is unknown
    note: str = ""


def dangers_on(path: Path, site: Site) -> list[DangerPoint]:
    """The toes of facing points, the fouling points of trailing points and diamond crossings, and derailers.

    Points whose other leg is not drawn count by their toe.
    """
    toes = (passage for passage in site.turnouts.on(path) if passage.facing)
    found = [DangerPoint(name_of(passage.turnout, site), passage.distance, passage.distance) for passage in toes]
    for junction, at, (reach, note) in convergences(path, site):
        found.append(DangerPoint(junction_name(junction, site), at, None if reach is None else at - reach, note))
    derailers = (met for met in site.on(path, Derailer) if met.item.facing is met.direction)
    undrawn = (met for met in site.on(path, Points) if turnout_of(met.item, site) is None)
    return found + [DangerPoint(item.name, distance, distance) for item, distance, _ in (*derailers, *undrawn)]
