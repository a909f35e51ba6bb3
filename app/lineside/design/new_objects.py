"""Makes a new object at a place, filled in as an engineer would most likely want it."""

from collections.abc import Collection
from typing import Any

from lineside.design.object_names import named_by_book
from lineside.model import edits
from lineside.model.kinds import KINDS, AxleCounter, BufferStop, CountDownBoard, Kind, RfidTag, TrackObject
from lineside.model.kinds.places import StaffCrossingSignal
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.track import TrackPosition
from lineside.network.graph import ALL_PATHS_WITHIN
from lineside.network.network import Network

_TAG_REACH = 50.0
_TOE_REACH = 50.0
_USUAL_LENGTH = 50.0


def usual_direction(network: Network, position: Position) -> Direction:
    """Return the direction in which trains usually run at a place. They keep right."""
    return Direction.DOWN if network.outer_side(position, Direction.UP) is Side.LEFT else Direction.UP


def new_object_at(
    project: Project,
    network: Network,
    kind: Kind,
    position: Position,
    beside: Side | None = None,
    direction: Direction | None = None,
) -> TrackObject:
    """Return a new object with likely values and a free name.

    `beside` is the side that was pointed at, seen in rising mileage.
    """
    if kind.type is Points and (turnout := network.turnouts.at(position, _TOE_REACH)):
        position = turnout.toe
    track = project.tracks[position.track]
    stated = direction
    if direction is None and kind.type is BufferStop:
        direction = Direction.UP if position.distance > track.length / 2 else Direction.DOWN
    elif direction is None and beside and network.track_position(position) is TrackPosition.SINGLE:
        direction = Direction.UP if beside is Side.RIGHT else Direction.DOWN
    direction = direction or usual_direction(network, position)
    values: dict[str, Any] = {field.name: field.choices[0] for field in kind.fields if field.required}
    served = nearest_to_serve(project, network, kind, position, direction)
    if served:
        values["serves"] = served[0].name
        if kind.type is RfidTag and stated is None:
            direction = served[1]
        if kind.type is CountDownBoard:
            taken = {other.value("bars") for other in project.objects.remaining.serving(served[0].name)}
            values["bars"] = 2 if 3 in taken and 2 not in taken else 3
    if kind.field("direction"):
        values["direction"] = direction
    if kind.field("side"):
        against = kind.field("direction") and direction is Direction.DOWN
        values["side"] = Side.RIGHT if beside is None else beside.opposite if against else beside
    if kind.has_length:
        values["end"] = min(position.distance + _USUAL_LENGTH, track.length)
    return named_by_book(project, network, edits.new_object(project, kind, position, **values))


def nearest_to_serve(
    project: Project, network: Network, kind: Kind, position: Position, direction: Direction
) -> tuple[TrackObject, Direction] | None:
    """The nearest object that a new one could serve, and the direction of its trains on the new one's track."""
    field = kind.field("serves")
    if field is None:
        return None
    tag = kind.type in (RfidTag, StaffCrossingSignal)  # they stand by what they serve, on either side of it
    counter = kind.type is AxleCounter  # it lies just after its board
    options = []
    for way in Direction if tag or counter else [direction]:
        for path in network.walk(position, way, _TAG_REACH if tag or counter else ALL_PATHS_WITHIN):
            for leg in path.legs:
                for name in field.choices:
                    stretch = leg.stretch
                    for item in project.objects.remaining.on(
                        stretch.track, KINDS[str(name)].type, stretch.start, stretch.end
                    ):
                        along = item.facing is leg.direction
                        if tag or along != counter:
                            trains = way if along else way.opposite
                            options.append((leg.along(item.position.distance), trains is not direction, item, trains))
    return min(options, key=lambda option: option[:2])[2:] if options else None


def snapped(
    project: Project, position: Position, step: float, reach: float = 0.0, ignoring: Collection[int] = ()
) -> Position:
    """Return a position moved to another object within `reach` on its track, or else to the nearest mileage that is a
    multiple of `step`.
    """
    track, at = project.tracks[position.track], position.distance
    near = project.objects.remaining.on(track.name, TrackObject, at - reach, at + reach)
    places = [end for item in near if item.id not in ignoring for end in item.span if abs(end - at) <= reach]
    places = places or [distance for distance, _ in track.scale.ticks(step, at - step, at + step)]
    if at in (0.0, track.length):
        return position
    return Position(track.name, min(places, key=lambda place: abs(place - at), default=at))
