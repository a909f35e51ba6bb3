"""The types of `BOOK.showing`: what a rule book has the route book show, in words and shapes that name no book."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Stretch
from lineside.network.fouling import Throw

if TYPE_CHECKING:
    from lineside.rules.site import Site


class Plate(NamedTuple):
    """One plate on a board, as the route book draws it."""

    text: str  # what stands on it
    meaning: str  # the same in words; empty for a plain name plate
    yellow: bool = False
    disc: bool = False
    above: bool = False  # it sits over the face, and not under it


class BoardFace(NamedTuple):
    """The face of a board as a driver sees it: its plates and its arrow."""

    plates: tuple[Plate, ...] = ()  # from the top down
    arrow: str | None = None  # left, right or down, as the driver sees it
    doubt: str = ""  # a sentence, if the plates may not be all


class Clearance(NamedTuple):
    """What a book's gauge rule tests an object with, for the cross-section of its installation sheet."""

    outline: str  # of the gauge
    plates: tuple[float, float, float, float] | None = None  # left, bottom, right and top, about the pole at rail level
    throw: Throw | None = None  # widens the gauge in curves


class RouteBookNote(NamedTuple):
    """Sentences in an object's row. A note for drivers brings its object into their edition."""

    item: TrackObject
    text: str
    for_drivers: bool = True


class ControlLevel(NamedTuple):
    """A stretch of track with the name of the train control that is in force on it."""

    stretch: Stretch
    name: str


@dataclass
class RouteBookContent:
    """The functions that give the route book a rule book's plates, train control levels and notes.

    A book gives those that it has. Without `face` a board has no plates, and without `levels` no level is printed.
    Without `clearance` the gauge is that of the setting `clearance_gauge`, as it stands.
    """

    face: "Callable[[Board, Site], BoardFace] | None" = None
    levels: "Callable[[Site], Iterable[ControlLevel]] | None" = None  # each track from end to end, in order
    notes: "list[Callable[[Site], Iterable[RouteBookNote]]]" = field(default_factory=list)
    clearance: "Callable[[TrackObject, Site], Clearance] | None" = None
