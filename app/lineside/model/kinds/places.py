"""Stretches and places that the line is given."""

import re
from dataclasses import replace

from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import choice, flag, number, reference, words
from lineside.model.kinds.base import OFFSET_FIELD, SIDE_FIELD, Extent, TrackObject, entry, kind
from lineside.model.position import Side

PLATFORM_EDGE, PLATFORM_HEIGHT, PLATFORM_WIDTH = 1.7, 0.92, 3.0


def _vet_station_number(text: str) -> None:
    if not re.fullmatch(r"[0-9]{0,3}", text):
        raise InputError(tr("the station number cannot be '{text}'. Give up to three digits.", text=text))


@kind("station", phrase("Station"), phrase("Stations"), "ST_")
class Station(Extent):
    """The extent of a station along a track."""

    short_name: str = entry(words(phrase("Short name")))
    number: str = entry(replace(words(phrase("Station number")), vet=_vet_station_number))


@kind("platform", phrase("Platform"), phrase("Platforms"), "PL_")
class Platform(Extent):
    """A platform beside a track. It can hide a board."""

    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(number(phrase("Offset"), "m", 0, 50, PLATFORM_EDGE))  # to its edge
    height: float | None = entry(number(phrase("Height above rail"), "m", 0, 3, PLATFORM_HEIGHT))
    width: float | None = entry(number(phrase("Width"), "m", 0.1, 30, PLATFORM_WIDTH))


@kind("tunnel", phrase("Tunnel"), phrase("Tunnels"), "TU_")
class Tunnel(Extent):
    """A stretch of tunnel with one cross-section. Its height is that of the crown."""

    width: float | None = entry(number(phrase("Width"), "m", 2, 50))
    height: float | None = entry(number(phrase("Height above rail"), "m", 2, 30))
    axis_offset: float | None = entry(number(phrase("Axis offset"), "m", -25, 25, 0.0))  # right, in rising mileage
    shape: str | None = entry(choice(phrase("Shape"), "box", "arch", "round"))

    @property
    def is_sized(self) -> bool:
        return self.width is not None and self.height is not None


@kind("catenary_section", phrase("Catenary section"), phrase("Catenary sections"), "CS_")
class CatenarySection(Extent):
    """A stretch where the catenary passes from one electrical section to the next."""

    bridging: bool = entry(flag(phrase("Bridging"), default=True))


@kind("staff_crossing", phrase("Staff crossing"), phrase("Staff crossings"), "SC_")
class StaffCrossing(TrackObject):
    """A place where staff cross the track on foot."""

    signalled: bool = entry(flag(phrase("Signalled")))


@kind("staff_crossing_signal", phrase("Staff crossing signal"), phrase("Staff crossing signals"), "SCS_")
class StaffCrossingSignal(TrackObject):
    """A warning signal at the staff crossing which it serves."""

    serves: str | None = entry(reference(phrase("Serves"), "staff_crossing"))
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
