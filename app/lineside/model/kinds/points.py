"""Points and derailers, and the names of track sections."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, flag, number, words
from lineside.model.kinds.base import DIRECTION_FIELD, TrackObject, entry, kind
from lineside.model.position import Direction, Side

_SECOND_RUNNING = flag(phrase("Second of a sequential pair"))
_LOCKING = words(phrase("Also locked by sections"))  # the names of the neighbours that the route table includes
_LOCAL = flag(phrase("Locally operated"))  # thrown by hand, and not by routes


class Reset(StrEnum):
    """The method by which an axle counter section is reset."""

    TWO_HEADS = "two_heads"
    ALL_HEADS = "all_heads"


@kind("points", phrase("Points"), phrase("Points"), "P_")
class Points(TrackObject):
    """A set of points. It stands at the toe, and names a turnout that the tracks' geometry makes."""

    fouling_distance: float | None = entry(number(phrase("Toe to fouling point"), "m", 1, 400))  # as surveyed
    trap: bool = entry(flag(phrase("Trap points")))
    second_running: bool = entry(_SECOND_RUNNING)
    locking: str = entry(_LOCKING)
    locally_operated: bool = entry(_LOCAL)


@kind("derailer", phrase("Derailer"), phrase("Derailers"), "DR_")
class Derailer(TrackObject):
    """A device that derails the vehicles which run in its direction."""

    direction: Direction = entry(DIRECTION_FIELD)
    second_running: bool = entry(_SECOND_RUNNING)
    locking: str = entry(_LOCKING)
    locally_operated: bool = entry(_LOCAL)
    rail: Side | None = entry(choice(phrase("On the rail"), *Side))  # seen from a vehicle that it derails


@kind("track_section", phrase("Track section"), phrase("Track sections"), "TVS_")
class TrackSection(TrackObject):
    """A label that names the detection section in which it stands. The axle counters make the sections."""

    reset: Reset | None = entry(choice(phrase("Reset method"), *Reset))
