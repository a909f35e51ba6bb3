"""Where the controlled area ends, and the boards there."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice
from lineside.model.kinds.base import (
    DIRECTION_FIELD,
    Board,
    TrackObject,
    entry,
    kind,
)
from lineside.model.position import Direction


class OtherArea(StrEnum):
    """The kind of area that lies beyond a border."""

    NON_CONTROLLED = "non_controlled"
    MAIN_LINE = "main_line"
    LOCAL_RAILWAY = "local_railway"


@kind("border", phrase("Border"), phrase("Borders"), "BD_")
class Border(TrackObject):
    """The place where the controlled area meets another. It faces the trains that come in from the other area."""

    direction: Direction = entry(DIRECTION_FIELD)
    area: OtherArea = entry(choice(phrase("Other area"), *OtherArea, required=True))


@kind(
    "end_of_supervised_area_board",
    phrase("End-of-supervised-area board"),
    phrase("End-of-supervised-area boards"),
    "ESA_",
)
class EndOfSupervisedAreaBoard(Board):
    """A board that marks where the supervised area ends."""


@kind("start_of_ors_sign", phrase("Start-of-ORS sign"), phrase("Start-of-ORS signs"), "ORS_")
class StartOfOrsSign(Board):
    """A sign that tells a driver who comes from the local railway that the S-bane's rules (ORS) now apply."""
