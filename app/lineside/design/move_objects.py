"""Moves objects along the track, over joins, with what serves them."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from lineside.errors import InputError, located
from lineside.language import tr
from lineside.model import edits
from lineside.model.kinds import Extent, TrackObject
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.network.graph import ALL_PATHS_WITHIN
from lineside.network.network import Network
from lineside.network.path import Leg, Path


class Arrival(NamedTuple):
    """The place where a move ends, and which way the mileage runs there."""

    position: Position
    sense: int = 1  # -1 if the mileage here runs against that at the start


def clamped_distance(distance: float, length: float) -> float:
    """Return a distance rounded to the nanometre and kept on its track.

    Moves that add up to one place must arrive at the very same number, since a rule may tell two apart.
    """
    return min(max(round(distance, 9), 0.0), length)


def shifted(network: Network, start: Position, by: float) -> Arrival:
    """The place `by` metres on in rising mileage: on the same track if it reaches, else by the fewest joins."""
    length = network.tracks[start.track].length
    if -MILLIMETRE / 2 <= start.distance + by <= length + MILLIMETRE / 2:
        return Arrival(Position(start.track, clamped_distance(start.distance + by, length)))
    direction = Direction.UP if by > 0 else Direction.DOWN
    end = Position(start.track, length if by > 0 else 0.0)
    rest = abs(by) - abs(end.distance - start.distance)
    paths = [path for path in network.walk(end, direction, rest) if path.length >= rest - MILLIMETRE]
    if not paths:
        raise InputError(tr("it would lie beyond the end of track {track}.", track=start.track))
    path = min(paths, key=lambda path: len(path.legs))
    leg = path.legs[-1]
    return Arrival(
        Position(leg.track.name, clamped_distance(leg.end, leg.track.length)), leg.direction.sign * direction.sign
    )


def way_between(network: Network, start: Position, end: Position, within: float = math.inf) -> Path | None:
    """The shortest path that a train can run from one place to another."""

    def until(leg: Leg) -> float | None:
        return leg.along(end.distance) if leg.stretch.holds(end) else None

    found = [
        path
        for direction in Direction
        for path in network.walk(start, direction, within, until)
        if path.end.track == end.track and abs(path.end.distance - end.distance) < MILLIMETRE
    ]
    return min(found, key=lambda path: path.length, default=None)


def sense_between(network: Network, first: Position, second: Position) -> int:
    """Return 1 if the mileage runs the same way at two places, else -1."""
    if first.track == second.track:
        return 1
    if path := way_between(network, first, second, ALL_PATHS_WITHIN):
        return path.legs[0].direction.sign * path.legs[-1].direction.sign
    headings = [network.tracks[place.track].line.heading(place.distance) for place in (first, second)]
    return 1 if math.cos(headings[0] - headings[1]) >= 0 else -1


def placed_at(item: TrackObject, arrival: Arrival) -> TrackObject:
    """The object at another place, still facing the same trains from the same side."""
    if arrival.sense > 0:
        return edits.moved(item, arrival.position)
    values: dict[str, Any] = {}
    if item.facing:
        values["direction"] = item.facing.opposite
    elif isinstance(side := item.value("side"), Side):
        values["side"] = side.opposite
    lower = arrival.position.distance - (item.span[1] - item.span[0])
    return replace(edits.moved(item, Position(arrival.position.track, lower)), **values)


def followers(project: Project, item: TrackObject) -> list[TrackObject]:
    """Return the objects that serve an object, and the balises that go with it."""
    return [other for other in project.objects.serving(item.name) if edits.moves_with(project, other) == item]


class Move:
    """Objects that move as one with a leader: others that are chosen, and whatever serves them and is not pinned."""

    loose: frozenset[int] = frozenset()  # the items that may stay behind, which in this rigid move none does

    def __init__(
        self,
        project: Project,
        network: Network,
        leader: TrackObject,
        others: Iterable[TrackObject] = (),
        *,
        with_followers: bool = True,
    ) -> None:
        self._project, self._network, self.leader = project, network, leader
        self._chosen = chosen = {item.id: item for item in (leader, *others)}
        serving = [other for item in chosen.values() for other in followers(project, item) if with_followers]
        self.items = chosen | {item.id: item for item in serving if not item.value("pinned")}
        self._senses = {
            identity: sense_between(network, leader.position, item.position) for identity, item in self.items.items()
        }

    def sense_of(self, item: TrackObject) -> int:
        """Return 1 if the mileage at one of the items runs as the leader's does, else -1."""
        return self._senses[item.id]

    def by(self, distance: float, arrival: Arrival | None = None) -> Project:
        """The project with the leader `distance` on in its rising mileage. `arrival` picks its way at points."""
        return edits.put(self._project, *self.placed(distance, arrival))

    def placed(self, distance: float, arrival: Arrival | None = None) -> list[TrackObject]:
        """Return the moved objects alone, as `by` would put them in the project."""
        return self.placed_with(self.loose, distance, arrival)

    def placed_with(self, carried: Collection[int], distance: float, arrival: Arrival | None) -> list[TrackObject]:
        """Return the moved objects, if of the loose ones only the `carried` come along."""
        moving = (identity for identity in self.items if identity not in self.loose or identity in carried)
        return [self.placed_one(identity, distance, arrival) for identity in moving]

    def placed_one(self, identity: int, distance: float, arrival: Arrival | None) -> TrackObject:
        """Return one of the items as it would be moved. Raises InputError if it would leave the track."""
        item = self.items[identity]
        try:
            if arrival and identity == self.leader.id:
                return placed_at(item, arrival)
            return placed_at(item, shifted(self._network, item.position, distance * self._senses[identity]))
        except InputError:
            with located(item.name):  # only now: entering it costs more than the move
                raise

    def came_along(self, moved: Project) -> list[TrackObject]:
        """Return the followers that stand elsewhere in a project that this move gave."""
        following = (item for item in self.items.values() if item.id not in self._chosen)
        return [item for item in following if moved.objects[item.id].position != item.position]

    def to(self, position: Position) -> Project:
        """The project with the leader at a place. If no train can run there, the rest go to the track beside them."""
        start = self.leader.position
        if position.track == start.track:
            return self.by(position.distance - start.distance, Arrival(position))
        if path := way_between(self._network, start, position, ALL_PATHS_WITHIN):
            first, last = path.legs[0].direction.sign, path.legs[-1].direction.sign
            return self.by(path.length * first, Arrival(position, first * last))
        arrival = Arrival(position, sense_between(self._network, start, position))
        return edits.put(self._project, *laid_out_from(self._network, self.leader, self.items.values(), arrival))


def laid_out_from(
    network: Network, leader: TrackObject, items: Iterable[TrackObject], arrival: Arrival
) -> list[TrackObject]:
    """The objects laid out from `arrival` as they lie around the leader now."""
    placed = []
    for item in items:
        with located(item.name):
            along, sense = _relative(network, leader.position, item.position)
            there = shifted(network, arrival.position, along * arrival.sense)
            placed.append(placed_at(item, Arrival(there.position, there.sense * arrival.sense * sense)))
    return placed


def _relative(network: Network, origin: Position, place: Position) -> tuple[float, int]:
    """How far on from `origin` a place lies in rising mileage, and the sense of its own mileage."""
    if place.track == origin.track:
        return place.distance - origin.distance, 1
    if path := way_between(network, origin, place, 3 * ALL_PATHS_WITHIN):
        first = path.legs[0].direction.sign
        return path.length * first, first * path.legs[-1].direction.sign
    foot = network.tracks[origin.track].line.project(*network.tracks[place.track].line.point(place.distance))
    return foot.distance - origin.distance, sense_between(network, Position(origin.track, foot.distance), place)


class EndMove:
    """A move of one end of an object along its track, while the other stays at `fixed`. Nothing goes with it."""

    loose: frozenset[int] = frozenset()

    def __init__(self, leader: Extent, fixed: float) -> None:
        self._fixed, self.leader = fixed, leader
        self.items: dict[int, TrackObject] = {leader.id: leader}

    def sense_of(self, _item: TrackObject) -> int:
        return 1

    def placed(self, _distance: float, arrival: Arrival) -> list[TrackObject]:
        return [resized(self.leader, self._fixed, arrival.position.distance)]


def moving_end(item: TrackObject, fixed: float | None) -> Position:
    """Return the position of an object, or of its other end if one is `fixed`."""
    lower, upper = item.span
    return Position(item.position.track, upper) if fixed == lower else item.position


def resized(item: Extent, fixed: float, distance: float) -> Extent:
    """The object from one distance to another, whichever is the lower."""
    return replace(item, position=Position(item.position.track, min(fixed, distance)), end=max(fixed, distance))
