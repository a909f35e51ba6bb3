"""Where a road crosses the line."""

from lineside.language import phrase
from lineside.model.kinds.base import Extent, kind


@kind("level_crossing", phrase("Level crossing"), phrase("Level crossings"), "LX_")
class LevelCrossing(Extent):
    """A road that crosses the track. It reaches from one edge of the road to the other."""
