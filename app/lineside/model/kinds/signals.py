"""Light signals, and the other equipment of a station that is shared with the local railway."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, flag, number, reference
from lineside.model.kinds.base import DIRECTION_FIELD, SIDE_FIELD, Board, TrackObject, entry, kind
from lineside.model.position import Direction, Side


class SignalType(StrEnum):
    """The function of a light signal. The values are its Danish abbreviations."""

    ENTRY = "i"
    EXIT = "u"
    PLATFORM_EXIT = "pu"
    SHUNT = "dv"
    DISTANT = "f"


@kind("signal", phrase("Signal"), phrase("Signals"), "S_")
class Signal(Board):
    """A light signal."""

    signal_type: SignalType | None = entry(choice(phrase("Signal type"), *SignalType))
    serves: str | None = entry(reference(phrase("Serves"), "signal"))  # a distant signal's entry signal
    safety_distance: float | None = entry(number(phrase("Safety distance"), "m", 0, 2000))
    route_exclusion: bool = entry(flag(phrase("Ends no route while it protects a flank")))


def is_distant(item: TrackObject) -> bool:
    """Whether an object is a distant signal. No train stops at one, so it bounds no route."""
    return isinstance(item, Signal) and item.signal_type is SignalType.DISTANT


@kind("shunt_limit_board", phrase("Shunt limit board"), phrase("Shunt limit boards"), "SL_")
class ShuntLimitBoard(Board):
    """A board that marks how far shunting movements may go."""


@kind("sr_sign", phrase("SR sign"), phrase("SR signs"), "SR_")
class SrSign(Board):
    """A sign that says that the local railway's rules (SR) now apply. It faces the trains that leave for it."""


@kind("lokaltog_balise", phrase("Lokaltog balise"), phrase("Lokaltog balises"), "LB_")
class LokaltogBalise(TrackObject):
    """A balise of the train control of Lokaltog, the local railway."""

    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
