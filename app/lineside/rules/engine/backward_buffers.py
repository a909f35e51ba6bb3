"""Finds buffer stops that stand at the end of a track and face away from it, so that they would stop no train."""

from dataclasses import replace

from lineside.model.kinds import BufferStop
from lineside.model.position import Direction
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.network.path import Ending

_AT_THE_END = 25.0  # no vehicle has room between it and the end


def turned_buffers(project: Project, network: Network) -> dict[int, BufferStop]:
    """Return each backward buffer stop by its id, turned to face the trains that can reach it."""
    return {
        stop.id: replace(stop, direction=stop.direction.opposite)
        for stop in project.objects.remaining.every(BufferStop)
        if _is_backward(stop, network)
    }


def _is_backward(stop: BufferStop, network: Network) -> bool:
    at, length = stop.position.distance, network.tracks[stop.position.track].length
    if (at if stop.direction is Direction.UP else length - at) > _AT_THE_END:
        return False
    return _room(stop, stop.direction.opposite, network) < _room(stop, stop.direction, network)


def _room(stop: BufferStop, way: Direction, network: Network) -> float:
    """Return how far the track goes on from a buffer stop, up to the room for a vehicle."""
    paths = network.walk(stop.position, way, _AT_THE_END)
    return max(path.length if path.ending is Ending.DATA_END else _AT_THE_END for path in paths)
