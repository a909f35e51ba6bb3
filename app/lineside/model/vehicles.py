"""The vehicles whose drivers must see a board, as a setting lists them."""

from functools import lru_cache
from typing import NamedTuple

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.quantities import parse_number

EYE_HEIGHTS = 0.5, 5.0
EYE_OFFSETS = -2.0, 2.0


class Vehicle(NamedTuple):
    """A driver's eye: its height above the rails and its offset to the driver's right, in metres."""

    name: str  # empty for the project's one eye
    eye_height: float
    eye_offset: float


@lru_cache(maxsize=16)
def parse_vehicles(text: str) -> tuple[Vehicle, ...]:
    """Return the vehicles in a text such as `Unit: 2.6 0.5; Shunter: 3.1`."""
    return tuple(_vehicle(entry.strip()) for entry in text.split(";") if entry.strip())


def _vehicle(entry: str) -> Vehicle:
    name, _, rest = entry.rpartition(":")
    try:
        figures = [parse_number(word.rstrip(",")) for word in rest.split()]
    except InputError:
        figures = []
    if name.strip() and len(figures) in (1, 2):
        height, offset = [*figures, 0.0][:2]
        if EYE_HEIGHTS[0] <= height <= EYE_HEIGHTS[1] and EYE_OFFSETS[0] <= offset <= EYE_OFFSETS[1]:
            return Vehicle(name.strip(), height, offset)
    raise InputError(
        tr(
            "the vehicle '{text}' cannot be read. Give its name, an eye height from 0.5 to 5 m and an eye offset "
            "from -2 to 2 m, as in 'Unit: 2.6 0.5'.",
            text=entry,
        )
    )
