"""Braking distances, as the user has loaded them."""

from dataclasses import dataclass
from enum import StrEnum


class Brake(StrEnum):
    """The kind of braking that a distance is given for."""

    EMERGENCY = "emergency"
    SERVICE = "service"


@dataclass(frozen=True)
class BrakingDistance:
    """One entry of a braking table: the distance needed to slow from one speed to another.

    It holds for gradients from `steepest` to `gentlest`, in per mille and negative for a fall.
    """

    brake: Brake
    steepest: float
    gentlest: float
    from_speed: float
    to_speed: float
    distance: float
    table: str  # the name of its source
    made_up: bool = False
