"""Equipment in and beside the track."""

from lineside.language import phrase
from lineside.model.fields import flag, reference, words
from lineside.model.kinds.base import (
    ANY_DIRECTION_FIELD,
    DIRECTION_FIELD,
    OFFSET_FIELD,
    SIDE_FIELD,
    TrackObject,
    entry,
    kind,
)
from lineside.model.position import Direction, Side


@kind("balise", phrase("Balise"), phrase("Balises"), "FB_")
class Balise(TrackObject):
    packages: str = entry(words(phrase("ICI packages")))
    precise: bool = entry(flag(phrase("Precise")))


@kind("rfid_tag", phrase("RFID tag"), phrase("RFID tags"), "TAG_")
class RfidTag(TrackObject):
    serves: str | None = entry(reference(phrase("Serves"), "marker_board", "buffer_stop"))
    direction: Direction | None = entry(ANY_DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("axle_counter", phrase("Axle counter"), phrase("Axle counters"), "AC_")
class AxleCounter(TrackObject):
    pass


@kind("stopping_marker", phrase("Stopping marker"), phrase("Stopping markers"), "SM_")
class StoppingMarker(TrackObject):
    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("buffer_stop", phrase("Buffer stop"), phrase("Buffer stops"), "BS_")
class BufferStop(TrackObject):
    """It stops the trains that run in its direction."""

    direction: Direction = entry(DIRECTION_FIELD)


@kind("platform_monitor", phrase("Platform monitor"), phrase("Platform monitors"), "MON_")
class PlatformMonitor(TrackObject):
    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)


@kind("access_point", phrase("Access point"), phrase("Access points"), "AP_")
class AccessPoint(TrackObject):
    """A radio mast of the train control."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
