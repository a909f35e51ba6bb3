"""Points and derailers, and the names of track sections."""

from lineside.language import phrase
from lineside.model.fields import flag, number
from lineside.model.kinds.base import DIRECTION_FIELD, TrackObject, entry, kind
from lineside.model.position import Direction


@kind("points", phrase("Points"), phrase("Points"), "P_")
class Points(TrackObject):
    """It stands at the toe, and names a turnout that the tracks' geometry makes."""

    fouling_distance: float | None = entry(number(phrase("Toe to fouling point"), "m", 1, 400))  # as surveyed
    trap: bool = entry(flag(phrase("Trap points")))


@kind("derailer", phrase("Derailer"), phrase("Derailers"), "DR_")
class Derailer(TrackObject):
    """It derails the vehicles that run in its direction."""

    direction: Direction = entry(DIRECTION_FIELD)


@kind("track_section", phrase("Track section"), phrase("Track sections"), "TVS_")
class TrackSection(TrackObject):
    """It names the section that it stands in. The axle counters make the sections."""
