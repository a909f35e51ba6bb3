"""The borders between the cable loops of HKT."""

from lineside.language import phrase
from lineside.model.fields import flag, number
from lineside.model.kinds.base import DIRECTION_FIELD, TrackObject, entry, kind
from lineside.model.position import Direction


@kind("hkt_interval_border", phrase("HKT interval border"), phrase("HKT interval borders"), "IB_")
class HktIntervalBorder(TrackObject):
    """The start of an HKT interval for the trains that it faces. It gives that interval its name."""

    direction: Direction = entry(DIRECTION_FIELD)
    measured_length: float | None = entry(number(phrase("Measured length"), "m", 1, 10_000))
    installation_boundary: bool = entry(flag(phrase("Installation boundary")))
    switch_off: bool = entry(flag(phrase("Y where HKT is switched off")))  # the interval that it starts sends that
