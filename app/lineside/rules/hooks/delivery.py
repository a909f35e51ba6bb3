"""What a rule book asks of the track data tables, beyond the tables that it derives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position

if TYPE_CHECKING:
    from lineside.rules.site import Site


class Tie(NamedTuple):
    """Where a place lies from its reference location."""

    reference: str
    distance: float  # along the centre line
    direction: Direction  # in which one arrives from the reference, on the place's own track


Ties = Callable[[Position], Tie | None]


class Grid(NamedTuple):
    """The coordinate system in which the book wants its coordinates."""

    name: str
    zone: Callable[[tuple[float, float], str], str | None]  # for a point and its CRS; None if no zone serves it


@dataclass(frozen=True)
class Delivery:
    kinds: tuple[type[TrackObject], ...] = ()  # each has a table even if the project has none
    grid: Grid | None = None  # None: the project's
    ties: Callable[["Site"], Ties] | None = None  # None: the book has no reference locations
    vital_margin: float | None = None  # km/h above the line speed
