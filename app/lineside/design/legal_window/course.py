"""The track along which a legal window is worked out. Offsets are metres from the object, in its rising mileage."""

from collections.abc import Iterator
from dataclasses import dataclass

from lineside.design.move_objects import Arrival, clamped_distance
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import MILLIMETRE
from lineside.network.network import Network
from lineside.network.path import Leg, Path

STEP = 0.1  # metres between the places that may be tried


@dataclass(frozen=True)
class WindowCourse:
    """The two paths from an object, back and on, that its legal window covers.

    Each keeps to the object's track to its end, as a drag does, and then takes the way with the fewest joins.
    """

    back: Path
    on: Path

    @classmethod
    def of(cls, network: Network, start: Position, reach: float) -> "WindowCourse":
        return cls(*(_way(network, start, direction, reach) for direction in (Direction.DOWN, Direction.UP)))

    def on_own_track(self) -> "WindowCourse":
        """Return the course cut off at the ends of the object's track."""
        return WindowCourse(*(path.cut(path.legs[0].length) for path in (self.back, self.on)))

    def arrival(self, by: float) -> Arrival:
        """Return the place at an offset."""
        leg = (self.on if by >= 0 else self.back).cut(abs(by)).legs[-1]
        place = Position(leg.track.name, clamped_distance(leg.end, leg.track.length))
        return Arrival(place, leg.direction.sign * (1 if by >= 0 else -1))

    def offset(self, position: Position) -> float | None:
        """Return the offset of a place, or None if it is not on the course."""
        found = (sign * leg.along(position.distance) for sign, leg in self._legs() if leg.stretch.holds(position))
        return min(found, key=abs, default=None)

    def stretches(self, start: float, end: float) -> list[Stretch]:
        """The track between two offsets."""
        found = []
        for sign, leg in self._legs():
            low, high = sorted((sign * start, sign * end))
            if low <= leg.before + leg.length and high >= leg.before:
                found.append(Stretch(leg.track.name, *sorted((leg.cut(low).end, leg.cut(high).end))))
        return found

    def _legs(self) -> Iterator[tuple[int, Leg]]:
        return ((sign, leg) for sign, path in ((-1, self.back), (1, self.on)) for leg in path.legs)


def _way(network: Network, start: Position, direction: Direction, reach: float) -> Path:
    def rank(path: Path) -> tuple[float, float, int]:
        return -round(path.legs[0].length, 3), -min(path.length, reach - MILLIMETRE), len(path.legs)

    return min(network.walk(start, direction, reach), key=rank)
