"""What the NMEA 0183 sentences that Lineside uses say, as plain values."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pynmeagps import date2utc, dmm2ddd, time2utc

from lineside.model.survey.gnss_fix import FixQuality

POSITION_KINDS = ("GGA", "GNS", "RMC", "GLL")  # the most telling first
USED_KINDS = (*POSITION_KINDS, "GST", "GSA", "ZDA")

_NUMBER = re.compile(r"[-+]?(?:\d{1,9}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?")
_METRES_IN_A_MINUTE = 1852.0
_GGA_QUALITIES = {
    1: FixQuality.STANDALONE,
    2: FixQuality.DIFFERENTIAL,
    3: FixQuality.STANDALONE,
    4: FixQuality.RTK_FIXED,
    5: FixQuality.RTK_FLOAT,
    6: FixQuality.DEAD_RECKONING,
    7: FixQuality.MANUAL,
    8: FixQuality.SIMULATED,
    9: FixQuality.DIFFERENTIAL,  # SBAS, on some makes
}
# The station ids by which Trimble names a satellite service. A base station's id is a number up to 4095.
_SERVICE_IDS = {2, 5, 6, *range(1000, 1022)}
_LAST_BASE_ID = 4095
_MODES = {letter: _GGA_QUALITIES[code] for code, letter in enumerate("ADPRFEMS", 1)}


class Sentence:
    """A sentence whose checksum is right. Fields count from 1, and one that the sentence lacks is empty."""

    def __init__(self, content: str) -> None:
        self.content = content
        self._fields = content.split(",")
        self.address = self._fields[0]
        self.kind = "" if self.address.startswith("P") else self.address[2:]  # P is for a maker's own

    def text(self, field: int) -> str:
        return self._fields[field].strip() if field < len(self._fields) else ""

    def number(self, field: int) -> float | None:
        return float(self.text(field)) if _NUMBER.fullmatch(self.text(field)) else None

    def positive(self, field: int) -> float | None:
        """Return a figure of which zero means that the receiver has none."""
        value = self.number(field)
        return value if value is not None and value > 0 else None

    @property
    def time(self) -> datetime.time | None:
        value = time2utc(self.text(5 if self.kind == "GLL" else 1)[:13])
        return value if isinstance(value, datetime.time) else None

    @property
    def moment(self) -> datetime.datetime | None:
        """The date and time of an RMC or ZDA sentence."""
        date = date2utc(self.text(9)) if self.kind == "RMC" and self.text(2) == "A" else None
        if self.kind == "ZDA" and len(self.text(4)) == 4:
            with suppress(ValueError, OverflowError):
                date = datetime.date(int(self.text(4)), int(self.text(3)), int(self.text(2)))
        if not isinstance(date, datetime.date) or self.time is None or not 1980 < date.year < 3000:
            return None
        return datetime.datetime.combine(date, self.time)


@dataclass(frozen=True)
class StatedPosition:
    """What one sentence says of the antenna's position."""

    latitude: float
    longitude: float
    rounding: float  # metres by which the written digits alone may be off
    quality: FixQuality
    altitude: float | None = None
    satellites: int | None = None
    hdop: float | None = None
    correction_age: float | None = None  # seconds


class StatedErrors(NamedTuple):
    """The receiver's own estimate of its errors, in metres at about 95 %."""

    horizontal: float | None
    vertical: float | None


def stated_position(sentence: Sentence) -> StatedPosition | None:
    """Return the position in a GGA, GNS, RMC or GLL sentence, or None if the receiver has no fix."""
    first = {"RMC": 3, "GLL": 1}.get(sentence.kind, 2)
    latitude, longitude = _degrees(sentence, first, ("N", "S"), 90), _degrees(sentence, first + 2, ("E", "W"), 180)
    quality = _quality(sentence)
    if latitude is None or longitude is None or quality is None or latitude == longitude == 0:
        return None
    decimals = max(len(sentence.text(field).partition(".")[2]) for field in (first, first + 2))
    rounding = _METRES_IN_A_MINUTE * 10.0**-decimals / 2 * math.hypot(1, math.cos(math.radians(latitude)))
    if sentence.kind in ("RMC", "GLL"):
        return StatedPosition(latitude, longitude, rounding, quality)
    is_gga = sentence.kind == "GGA"
    if _is_from_satellite_service(quality, sentence.text(14 if is_gga else 12)):
        quality = FixQuality.DIFFERENTIAL
    # A receiver with no geoid leaves the separation empty or zero, and its "altitude" is above the ellipsoid.
    has_geoid = bool(sentence.number(11 if is_gga else 10))
    in_metres = not is_gga or sentence.text(10).upper() in ("M", "")
    satellites = sentence.positive(7)
    return StatedPosition(
        latitude,
        longitude,
        rounding,
        quality,
        sentence.number(9) if has_geoid and in_metres else None,
        int(satellites) if satellites else None,
        sentence.positive(8),
        sentence.number(13 if is_gga else 11),
    )


def stated_errors(sentence: Sentence) -> StatedErrors:
    """Return the errors in a GST sentence: twice the standard deviations, of both axes together in plan."""
    north, east, major = sentence.positive(6), sentence.positive(7), sentence.positive(3)
    # An axis that is left out is taken to be as poor as the other, and where the two pairs disagree the worse counts.
    pairs = (north or east, east or north), (major, sentence.positive(4) or major)
    horizontal = max((2 * math.hypot(one, other) for one, other in pairs if one and other), default=None)
    vertical = sentence.positive(8)
    return StatedErrors(horizontal, 2 * vertical if vertical else None)


def states_other_datum(sentence: Sentence) -> bool | None:
    """Return whether a sentence says that positions are shifted from WGS 84. None if it says nothing of the datum."""
    if sentence.kind == "DTM":
        return sentence.text(1) not in ("W84", "") and (sentence.number(3), sentence.number(5)) != (0, 0)
    if sentence.address == "PGRMM":  # Garmin's
        return sentence.text(1).replace(" ", "").upper() not in ("WGS84", "")
    return None


def _is_from_satellite_service(quality: FixQuality, station: str) -> bool:
    """Return whether a fix that is called RTK has no base station, and so is in a global frame and not in ETRS89."""
    if quality not in (FixQuality.RTK_FIXED, FixQuality.RTK_FLOAT) or not station:
        return False
    if not station.isdecimal() or int(station) > _LAST_BASE_ID:
        return True
    return quality is FixQuality.RTK_FLOAT and int(station) in _SERVICE_IDS


def _degrees(sentence: Sentence, field: int, letters: tuple[str, str], limit: float) -> float | None:
    match = re.fullmatch(r"(\d{0,3}[0-5]\d)(?:\.(\d{0,20}))?", sentence.text(field))
    if not match or sentence.text(field + 1) not in letters:
        return None
    degrees = float(dmm2ddd(f"{match[1]:0>4}.{match[2] or 0}"))
    if degrees > limit:
        return None
    return -degrees if sentence.text(field + 1) == letters[1] else degrees


def _quality(sentence: Sentence) -> FixQuality | None:
    if sentence.kind == "GGA":
        code = sentence.positive(6)
        return _GGA_QUALITIES.get(int(code), FixQuality.UNKNOWN) if code else None
    if sentence.kind == "GNS":
        modes = sentence.text(6)  # a letter for each system of satellites
    else:
        status, mode = (2, 12) if sentence.kind == "RMC" else (6, 7)
        if sentence.text(status) == "V":
            return None
        modes = sentence.text(mode) or "A"  # old receivers state none
    qualities = [_MODES.get(letter, FixQuality.UNKNOWN) for letter in modes if letter != "N"]
    return min(qualities, key=lambda quality: quality.rank, default=None)
