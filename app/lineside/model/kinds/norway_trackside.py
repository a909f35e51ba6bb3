"""Bane NOR's equipment at level crossings, at points and at the borders of level 2."""

from dataclasses import dataclass
from enum import StrEnum

from lineside.language import phrase
from lineside.model.fields import choice, flag, number, words
from lineside.model.kinds.base import (
    ANY_DIRECTION_FIELD,
    DIRECTION_FIELD,
    OFFSET_FIELD,
    SIDE_FIELD,
    Board,
    Extent,
    TrackObject,
    entry,
    kind,
)
from lineside.model.position import Direction, Side


@kind("crossing_board", phrase("Level crossing board E36"), phrase("Level crossing boards E36"), "W")
class CrossingBoard(Board):
    """Bane NOR's board E36, which stands at the axle counter on each side of a level crossing."""


@dataclass(frozen=True, kw_only=True)
class Roadside(TrackObject):
    """Equipment of a level crossing. Both distances are to its nearest part."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(number(phrase("Offset"), "m", 0, 50, 4.0))
    from_shoulder: float | None = entry(number(phrase("From the road's shoulder"), "m", 0, 100))
    # As road users see it on their way to the track. Where the road crosses squarely, it follows from the place.
    road_side: Side | None = entry(choice(phrase("Side of the road"), *Side))


@kind("road_signal", phrase("Road signal"), phrase("Road signals"), "RS_")
class RoadSignal(Roadside):
    """A signal for road traffic at a level crossing."""

    bell: str | None = entry(choice(phrase("Bell"), "yes", "no"))  # on its pole, or beside it
    cross_sign: str | None = entry(choice(phrase("St Andrew's cross"), "yes", "no"))


@kind("barrier_drive", phrase("Barrier drive"), phrase("Barrier drives"), "BAR_")
class BarrierDrive(Roadside):
    """The machine that moves a level crossing's barrier."""


@kind("crossing_hut", phrase("Crossing hut"), phrase("Crossing huts"), "HUT_")
class CrossingHut(Roadside):
    """The equipment hut of a level crossing."""


@kind("marker_pole", phrase("Marker pole"), phrase("Marker poles"), "MP_")
class MarkerPole(TrackObject):
    """A pole that marks where a balise or an axle counter lies."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("control_panel", phrase("Local control panel"), phrase("Local control panels"), "LCP_")
class ControlPanel(TrackObject):
    """A local control panel beside the track."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("key_lock", phrase("Key lock"), phrase("Key locks"), "KL_")
class KeyLock(TrackObject):
    """A key lock on points. It stands at the toe of the points that it locks."""

    points_key: str = entry(words(phrase("Type of key for the points")))
    derailer_key: str = entry(words(phrase("Type of key for the derailer")))


@kind("point_indicator", phrase("Point or derailer signal"), phrase("Point and derailer signals"), "PI_")
class PointIndicator(TrackObject):
    """A signal that shows how the points (signal 51), slip (52) or derailer (53) beside it lie."""

    signal: int | None = entry(choice(phrase("Signal"), 51, 52, 53))
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("crank_cabinet", phrase("Crank cabinet"), phrase("Crank cabinets"), "CC_")
class CrankCabinet(TrackObject):
    """A cabinet that holds the cranks for throwing points by hand."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("grouped_balise", phrase("Balise of a group"), phrase("Balises of groups"), "BG_")
class GroupedBalise(TrackObject):
    """A balise that belongs to a named ETCS balise group. Its direction is the group's nominal one."""

    group: str = entry(words(phrase("Balise group")))
    direction: Direction | None = entry(ANY_DIRECTION_FIELD)
    danger_for_shunting: bool = entry(flag(phrase("Danger for shunting")))


class TransitionGroup(StrEnum):
    """The purpose of a balise group at a level transition, by Bane NOR's abbreviation."""

    SE = "se"
    LTA = "lta"
    LTO = "lto"
    LTC = "ltc"
    ST = "st"
    NR = "nr"


@kind("level_transition_point", phrase("Level transition point"), phrase("Level transition points"), "LT_")
class LevelTransitionPoint(TrackObject):
    """A balise group that takes the trains of its direction into level 2, or out of it."""

    direction: Direction = entry(DIRECTION_FIELD)
    purpose: TransitionGroup | None = entry(choice(phrase("Balise group"), *TransitionGroup))
    leaving: bool = entry(flag(phrase("Out of level 2")))


@kind("level_transition_board", phrase("Level transition board"), phrase("Level transition boards"), "LTB_")
class LevelTransitionBoard(Board):
    """Bane NOR's board E37A, which stands where the trains of its direction change level."""


@kind("atc_balise", phrase("ATC balise"), phrase("ATC balises"), "ATC_")
class AtcBalise(TrackObject):
    """A balise of the older train control. It stops the trains of its direction that run without ETCS."""

    direction: Direction = entry(DIRECTION_FIELD)


class AreaBeyond(StrEnum):
    """The type of area that lies beyond a shunting area border."""

    TYPE_1 = "type_1"
    TYPE_2 = "type_2"
    TYPE_3 = "type_3"
    NON_INTERLOCKED = "non_interlocked"
    LEVEL_0 = "level_0"


@kind("shunting_area_border", phrase("Shunting area border"), phrase("Shunting area borders"), "PSA_")
class ShuntingAreaBorder(TrackObject):
    """The place where the interlocked area meets a shunting area. It faces the trains that leave the former."""

    direction: Direction = entry(DIRECTION_FIELD)
    beyond: AreaBeyond | None = entry(choice(phrase("Other area"), *AreaBeyond))
    release_speed: float | None = entry(number(phrase("Release speed"), "km/h", 0, 400))


@kind("undetected_gap", phrase("Undetected gap"), phrase("Undetected gaps"), "GAP_")
class UndetectedGap(Extent):
    """A stretch of track on which trains are not detected."""


@kind("detection_overlap", phrase("Detection overlap"), phrase("Detection overlaps"), "DO_")
class DetectionOverlap(Extent):
    """Track that two detection systems both cover."""
