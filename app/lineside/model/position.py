"""Places on the track, and the two ways to face there."""

from dataclasses import dataclass
from enum import StrEnum


class Direction(StrEnum):
    UP = "up"  # with rising mileage
    DOWN = "down"

    @property
    def sign(self) -> int:
        return 1 if self is Direction.UP else -1

    @property
    def opposite(self) -> "Direction":
        return Direction.DOWN if self is Direction.UP else Direction.UP


class Side(StrEnum):
    RIGHT = "right"
    LEFT = "left"

    @property
    def sign(self) -> int:
        return 1 if self is Side.RIGHT else -1

    @property
    def opposite(self) -> "Side":
        return Side.LEFT if self is Side.RIGHT else Side.RIGHT


@dataclass(frozen=True, slots=True)
class Position:
    """A track, and the distance along its centre line from its start."""

    track: str
    distance: float


@dataclass(frozen=True, slots=True)
class Stretch:
    """A part of one track, from the lower distance to the higher."""

    track: str
    start: float
    end: float

    def holds(self, position: Position) -> bool:
        return position.track == self.track and self.start <= position.distance <= self.end
