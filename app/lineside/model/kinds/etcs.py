"""Where ETCS begins and ends, position indicators, possessions and user-worked crossings."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, number, reference
from lineside.model.kinds.base import DIRECTION_FIELD, OFFSET_FIELD, SIDE_FIELD, Board, Extent, TrackObject, entry, kind
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.position import Direction, Side

INDICATOR_HEIGHT = 0.5


class OtherLevel(StrEnum):
    """The train control that applies on the other side of a transition to ETCS level 2."""

    LEVEL_0 = "level_0"
    ATC = "atc"
    ATC_TOGSTOP = "atc_togstop"


@kind("etcs_transition", phrase("ETCS transition"), phrase("ETCS transitions"), "TR_")
class EtcsTransition(TrackObject):
    """The place where ETCS level 2 begins. It faces the trains that enter level 2."""

    direction: Direction = entry(DIRECTION_FIELD)
    other_level: OtherLevel = entry(choice(phrase("Other level"), *OtherLevel, required=True))


@kind("start_of_etcs_marker", phrase("Start-of-ETCS marker"), phrase("Start-of-ETCS markers"), "SE_")
class StartOfEtcsMarker(Board):
    """A board that marks where ETCS begins."""


@kind("end_of_etcs_marker", phrase("End-of-ETCS marker"), phrase("End-of-ETCS markers"), "EE_")
class EndOfEtcsMarker(Board):
    """A board that marks where ETCS ends."""


@kind("start_of_atc_marker", phrase("Start-of-ATC marker"), phrase("Start-of-ATC markers"), "SA_")
class StartOfAtcMarker(Board):
    """A board that marks where ATC begins."""


@kind(
    "start_of_atc_togstop_marker", phrase("Start-of-ATC-togstop marker"), phrase("Start-of-ATC-togstop markers"), "SAT_"
)
class StartOfAtcTogstopMarker(StartOfAtcMarker):
    """A board that marks where ATC-togstop, the simpler form of ATC, begins."""


@kind("position_indicator", phrase("Position indicator"), phrase("Position indicators"), "PI_")
class PositionIndicator(TrackObject):
    """An indicator that shows the position of the points or derailer which it serves."""

    serves: str | None = entry(reference(phrase("Serves"), "points", "derailer"))
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
    height: float | None = entry(number(phrase("Lower edge"), "m", 0, 15, INDICATOR_HEIGHT))


@kind("user_worked_crossing", phrase("User-worked crossing"), phrase("User-worked crossings"), "UWC_")
class UserWorkedCrossing(LevelCrossing):
    """A level crossing whose users work the gates, with the signaller's leave. Its name is its identity."""


@kind("unelectrified_track", phrase("Unelectrified track"), phrase("Unelectrified tracks"), "UE_")
class UnelectrifiedTrack(Extent):
    """A stretch of track without catenary."""


@kind("possession", phrase("Possession"), phrase("Possessions"), "PO_")
class Possession(Extent):
    """A stretch of track to be worked on. The area that must be closed for it is derived."""
