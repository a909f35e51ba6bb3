"""Boards that a driver reads."""

from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, flag, number, reference, words
from lineside.model.kinds.base import SERVES_FIELD, Board, entry, kind


@kind("marker_board", phrase("Marker board"), phrase("Marker boards"), "MB_")
class MarkerBoard(Board):
    """A board at which a train's movement authority may end."""

    speed_marker: float | None = entry(number(phrase("Speed marker"), "km/h", 1, 400))
    yellow_only: bool = entry(flag(phrase("Yellow aspect only")))
    cbtc_overlap: bool = entry(flag(phrase("CBTC overlap")))
    combined: bool = entry(flag(phrase("Routes combined")))
    ici: bool = entry(flag(phrase("Supports ICI"), default=True))
    role: str = entry(words(phrase("Role")))
    release_speed: float | None = entry(number(phrase("Release speed"), "km/h", 0, 400))
    activation_marker: float | None = entry(number(phrase("Activation marker"), "m", 0, 1000))  # 0 for none
    arrow: str | None = entry(choice(phrase("Arrow"), "left", "right", "overhead"))
    name_plate_gap: float | None = entry(number(phrase("Gap to name plate"), "m", -5, 5))
    only_ends: bool = entry(flag(phrase("Only ends authorities")))
    safety_zone: float | None = entry(number(phrase("Safety zone"), "m", 0, 1000))  # on the level; 0 for none


@kind("count_down_board", phrase("Count-down board"), phrase("Count-down boards"), "CD_")
class CountDownBoard(Board):
    """A board with three or two bars that announces the marker board or signal which it serves."""

    bars: int = entry(choice(phrase("Bars"), 3, 2, required=True))
    serves: str | None = entry(reference(phrase("Serves"), "marker_board", "signal"))
    warning_plate: str | None = entry(choice(phrase("Warning plate"), "yes", "no"))


@kind("distance_sign", phrase("Distance sign"), phrase("Distance signs"), "DS_")
class DistanceSign(Board):
    """A sign that gives advance warning of the marker board which it serves."""

    serves: str | None = entry(SERVES_FIELD)


class StopAt(StrEnum):
    """The place where an HKT stop marker stops trains, which decides where the danger point behind it lies."""

    LINE = "line"
    EXIT_SIGNAL = "exit_signal"
    STATION = "station"
    PLATFORM_DIVIDE = "platform_divide"
    BUFFER_STOP = "buffer_stop"


@kind("hkt_stop_marker", phrase("HKT stop marker"), phrase("HKT stop markers"), "HKT_")
class HktStopMarker(Board):
    """A board at which HKT, the S-bane's older train control system, stops trains."""

    stop_at: StopAt | None = entry(choice(phrase("Stops trains at"), *StopAt))
    safety_distance: float | None = entry(number(phrase("Safety distance"), "m", 0, 2000))  # from the marker
    left_track: str | None = entry(choice(phrase("Y to the left track"), "platform_exit", "exit"))  # by its signal
    shortened_permission: str = entry(words(phrase("Permission to shorten braking")))
    sf_permission: str = entry(words(phrase("Permission for Sf")))
