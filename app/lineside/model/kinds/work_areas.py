"""Stretches that the signaller hands over. One that lies on several tracks is a part on each, under one name."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice
from lineside.model.kinds.base import Extent, TrackObject, entry, kind


@kind("work_area", phrase("Work area"), phrase("Work areas"), "AO ")
class WorkArea(Extent):
    """A stretch that the signaller can hand over for work on the track."""


@kind("work_area_sign", phrase("Work area border sign"), phrase("Work area border signs"), "AOS_")
class WorkAreaSign(TrackObject):
    """A sign that shows track workers the end of a work area, where no board or signal does."""


@kind("temporary_shunting_area", phrase("Temporary shunting area"), phrase("Temporary shunting areas"), "Lok. ")
class TemporaryShuntingArea(Extent):
    """A stretch that the signaller can hand over for shunting."""


class TerminalUse(StrEnum):
    """What a track of a freight terminal is used for."""

    ARRIVAL = "arrival"
    LOADING = "loading"
    ARRIVAL_AND_LOADING = "arrival_and_loading"


@kind("terminal_track", phrase("Freight terminal track"), phrase("Freight terminal tracks"), "FT_")
class TerminalTrack(Extent):
    """A track of a freight terminal, where trains arrive or wagons are loaded."""

    use: TerminalUse | None = entry(choice(phrase("Used for"), *TerminalUse))
