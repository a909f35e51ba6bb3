"""Equipment in and beside the track."""

from dataclasses import replace
from enum import StrEnum

from lineside.language import phrase, tr
from lineside.model.fields import choice, flag, number, reference, words
from lineside.model.ici_packages import Package, parse_packages
from lineside.model.kinds.base import (
    ANY_DIRECTION_FIELD,
    DIRECTION_FIELD,
    OFFSET_FIELD,
    SERVES_FIELD,
    SIDE_FIELD,
    TrackObject,
    entry,
    kind,
)
from lineside.model.position import Direction, Side

LIGHT_HEIGHT = 1.0


@kind("balise", phrase("Balise"), phrase("Balises"), "FB_")
class Balise(TrackObject):
    """A transponder in the track that trains read. It may hold ICI packages."""

    packages: str = entry(replace(words(phrase("ICI packages")), vet=parse_packages))
    precise: bool = entry(flag(phrase("Precise")))

    @property
    def held(self) -> tuple[Package, ...]:
        """The ICI packages that the balise holds, parsed from `packages`."""
        return parse_packages(self.packages)


class TagMount(StrEnum):
    """The thing on which an RFID tag is mounted."""

    BOARD_POLE = "board_pole"
    ASSISTING_POLE = "assisting_pole"
    PLATFORM_BUILDING = "platform_building"
    ELSEWHERE = "elsewhere"


class TagAccess(StrEnum):
    """The way by which staff reach an RFID tag."""

    FROM_PLATFORM = "from_platform"
    FROM_LINESIDE = "from_lineside"
    PROTECTED = "protected"  # only under the signaller's protection


@kind("rfid_tag", phrase("RFID tag"), phrase("RFID tags"), "TAG_")
class RfidTag(TrackObject):
    """A tag that staff scan at the board, signal or buffer stop which it serves."""

    serves: str | None = entry(
        reference(
            phrase("Serves"),
            "marker_board",
            "buffer_stop",
            "signal",
            "end_of_supervised_area_board",
            "start_of_ors_sign",
        )
    )
    direction: Direction | None = entry(ANY_DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
    mounted_on: TagMount | None = entry(choice(phrase("Mounted on"), *TagMount))
    access: TagAccess | None = entry(choice(phrase("Access"), *TagAccess))
    safety_agreement: str = entry(words(phrase("Safety agreement")))  # its reference


@kind("axle_counter", phrase("Axle counter"), phrase("Axle counters"), "AC_")
class AxleCounter(TrackObject):
    """A wheel sensor that bounds a train detection section."""

    serves: str | None = entry(SERVES_FIELD)  # only so that it moves with its board: the rules go by where it lies


@kind("stopping_marker", phrase("Stopping marker"), phrase("Stopping markers"), "SM_")
class StoppingMarker(TrackObject):
    """A marker that shows where trains of one length stop at a platform."""

    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
    marker: str | None = entry(choice(phrase("Marker"), "2", "4", "6", "S"))
    nominal: float | None = entry(number(phrase("Nominal, before platform end"), "m", -50, 500))

    @property
    def is_s(self) -> bool:
        """Whether this is marker S, which stops the longest trains. One that does not say which it is counts as S."""
        return self.marker in (None, "S")

    @property
    def assumption(self) -> str:
        """A sentence for findings which says that the marker is taken to be S; empty if it states which it is."""
        return "" if self.marker else tr("{marker} is taken to be marker S.", marker=self.name)


@kind("buffer_stop", phrase("Buffer stop"), phrase("Buffer stops"), "BS_")
class BufferStop(TrackObject):
    """A buffer stop. It stops the trains that run in its direction."""

    direction: Direction = entry(DIRECTION_FIELD)
    rated_speed: float | None = entry(number(phrase("Rated speed"), "km/h", 1, 40))
    red_lights: int | None = entry(choice(phrase("Red lights"), 2, 1, 0))
    height: float | None = entry(number(phrase("Lower edge of the lights"), "m", 0, 15, LIGHT_HEIGHT))


@kind("platform_monitor", phrase("Platform monitor"), phrase("Platform monitors"), "MON_")
class PlatformMonitor(TrackObject):
    """A screen on which a driver watches the platform."""

    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("access_point", phrase("Access point"), phrase("Access points"), "AP_")
class AccessPoint(TrackObject):
    """A radio mast of the train control. Its offset is that of its foundation's near edge."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(number(phrase("Offset"), "m", 0, 50, 3.0))
    foundation_width: float | None = entry(number(phrase("Foundation width"), "m", 0, 10))
