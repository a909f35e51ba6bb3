"""What a rule book has the route book show, in words and shapes that name no book."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Stretch

if TYPE_CHECKING:
    from lineside.rules.site import Site


class Plate(NamedTuple):
    text: str  # what stands on it
    meaning: str  # the same in words; empty for a plain name plate
    yellow: bool = False
    disc: bool = False


class BoardFace(NamedTuple):
    plates: tuple[Plate, ...] = ()  # from the top down
    arrow: str | None = None  # left, right or down, as the driver sees it
    doubt: str = ""  # a sentence, if the plates may not be all


class RouteBookNote(NamedTuple):
    """Sentences in an object's row. A note for drivers brings its object into their edition."""

    item: TrackObject
    text: str
    for_drivers: bool = True


class ControlLevel(NamedTuple):
    stretch: Stretch
    name: str


@dataclass
class RouteBookContent:
    """A book fills in what it has. Without `face` a board has no plates, and without `levels` no level is printed."""

    face: "Callable[[Board, Site], BoardFace] | None" = None
    levels: "Callable[[Site], Iterable[ControlLevel]] | None" = None  # each track from end to end, in order
    notes: "list[Callable[[Site], Iterable[RouteBookNote]]]" = field(default_factory=list)
