"""One position from a GNSS receiver."""

import datetime
from dataclasses import dataclass
from enum import StrEnum

from lineside.language import phrase, tr


class FixQuality(StrEnum):
    """How a receiver came by a position. The best comes first."""

    RTK_FIXED = "rtk_fixed"
    RTK_FLOAT = "rtk_float"
    DIFFERENTIAL = "differential"
    STANDALONE = "standalone"
    DEAD_RECKONING = "dead_reckoning"
    MANUAL = "manual"
    SIMULATED = "simulated"
    UNKNOWN = "unknown"

    @property
    def label(self) -> str:
        return tr(_LABELS[self])

    @property
    def rank(self) -> int:
        """The place in the order above: 0 is the best."""
        return list(FixQuality).index(self)


_LABELS = {
    FixQuality.RTK_FIXED: phrase("RTK fixed"),
    FixQuality.RTK_FLOAT: phrase("RTK float"),
    FixQuality.DIFFERENTIAL: phrase("Differential"),
    FixQuality.STANDALONE: phrase("Uncorrected"),
    FixQuality.DEAD_RECKONING: phrase("Dead reckoning"),
    FixQuality.MANUAL: phrase("Entered by hand"),
    FixQuality.SIMULATED: phrase("Simulated"),
    FixQuality.UNKNOWN: phrase("Unknown kind of fix"),
}


@dataclass(frozen=True)
class GnssFix:
    """The position of a receiver's antenna at one instant. Accuracies are in metres, at about 95 %; None is unknown."""

    latitude: float
    longitude: float
    quality: FixQuality
    accuracy: float | None = None  # horizontal, in the receiver's own datum; `Whereabouts` has it in the project's
    altitude: float | None = None  # above sea level, never above the ellipsoid
    vertical_accuracy: float | None = None  # of the altitude, with the doubt about the receiver's geoid
    satellites: int | None = None
    time: datetime.time | None = None  # UTC
    date: datetime.date | None = None

    @property
    def moment(self) -> datetime.datetime | None:
        """The date and time in UTC, if both are known."""
        if self.date is None or self.time is None:
            return None
        return datetime.datetime.combine(self.date, self.time, datetime.UTC)
