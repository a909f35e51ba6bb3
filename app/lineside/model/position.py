"""Places on the track, and the two ways to face there."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from lineside.model.quantities import MILLIMETRE
from lineside.model.values import value

SAME_PLACE = 5e-4  # metres; two distances along a track that differ by less are one place


class Direction(StrEnum):
    """A direction of travel, relative to the track's mileage."""

    UP = "up"  # with rising mileage
    DOWN = "down"

    sign: int
    opposite: "Direction"


# Attributes and not properties, since every step of a walk reads them.
Direction.UP.sign, Direction.UP.opposite = 1, Direction.DOWN
Direction.DOWN.sign, Direction.DOWN.opposite = -1, Direction.UP


class Side(StrEnum):
    """A side of the track."""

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


@value
class Stretch:
    """A part of one track, from the lower distance to the higher."""

    track: str
    start: float
    end: float

    def holds(self, position: Position) -> bool:
        return position.track == self.track and self.start <= position.distance <= self.end


def merge_stretches(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    """The same track as some stretches cover, in order, with those that touch made one."""
    found: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda stretch: (stretch.track, stretch.start)):
        if found and found[-1].track == stretch.track and stretch.start <= found[-1].end + 2 * MILLIMETRE:
            found[-1] = Stretch(stretch.track, found[-1].start, max(found[-1].end, stretch.end))
        else:
            found.append(stretch)
    return tuple(found)
