"""Where a road crosses the line."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, number
from lineside.model.kinds.base import Extent, entry, kind


class Protection(StrEnum):
    """The type of a level crossing: the system that warns road users of a train."""

    FULL_BARRIER = "full_barrier"
    HALF_BARRIER = "half_barrier"
    ROAD_SIGNALS = "road_signals"
    SIMPLE_ROAD_SIGNALS = "simple_road_signals"
    WARNING_LAMP = "warning_lamp"
    UNPROTECTED = "unprotected"


class CrossingUse(StrEnum):
    """Who uses a level crossing."""

    ROAD = "road"
    PLATFORM_ENTRY = "platform_entry"
    MAINTENANCE = "maintenance"


@kind("level_crossing", phrase("Level crossing"), phrase("Level crossings"), "LX_")
class LevelCrossing(Extent):
    """A road that crosses the track. It reaches from one edge of the road to the other."""

    protection: Protection | None = entry(choice(phrase("Protection"), *Protection))
    used_as: CrossingUse | None = entry(choice(phrase("Used as"), *CrossingUse))  # a road, unless stated
    risk_category: str | None = entry(choice(phrase("Platform entry's category"), "red", "yellow", "green"))
    road_width: float | None = entry(number(phrase("Road width"), "m", 0.5, 100))  # square to the road
    tracks_crossed: float | None = entry(number(phrase("Tracks crossed"), "", 1, 50))
