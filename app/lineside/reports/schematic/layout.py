"""Lays out the schematic plan."""

from collections.abc import Sequence

import numpy as np

from lineside.network.network import Network
from lineside.reports.diagram.corridors import corridors
from lineside.reports.schematic.result import Box, Room, Schematic, Spacing, Spot, Strip, TrackLine


def layout(network: Network, rooms: Sequence[Room] = (), spacing: Spacing = Spacing()) -> Schematic:  # noqa: B008
    """Lay out the tracks not to scale, with a spot for each room."""
    strips, spots = [], {}
    pitch = max([spacing.lane, *(2 * max(room.left, room.right) + spacing.gap for room in rooms)])
    for number, corridor in enumerate(corridors(network)):
        lanes = corridor.lanes
        own = [(index, room) for index, room in enumerate(rooms) if room.position.track in lanes]
        true, drawn = [corridor.start], [0.0]
        for x, index, room in sorted((float(lanes[r.position.track].x(r.position.distance)), i, r) for i, r in own):
            lane, half = lanes[room.position.track], max(room.back, room.ahead)
            true.append(x)
            drawn.append(drawn[-1] + half + spacing.gap)
            at, y = drawn[-1], pitch * float(lane.y_at(x))
            (left, right), (down, up) = (room.back, room.ahead)[:: lane.sense], (room.right, room.left)[:: lane.sense]
            spots[index] = Spot(number, at, y, lane.sense, Box(at - left, y - down, at + right, y + up))
        true.append(corridor.end)
        drawn.append(drawn[-1] + spacing.longest)
        lines = {}
        for name, lane in lanes.items():
            xs = np.unique([*lane.outline[:, 0], *(x for x in true if lane.start < x < lane.end)])
            along = np.interp(xs, true, drawn)
            outline, marks = (
                np.column_stack([along, pitch * lane.y_at(xs)]),
                np.column_stack([along, lane.distance(xs)]),
            )
            lines[name] = TrackLine(lane.track, lane.sense, outline, marks)
        ys = np.concatenate([line.outline[:, 1] for line in lines.values()])
        box = Box(0.0, ys.min() - pitch / 2, drawn[-1], ys.max() + pitch / 2)
        strips.append(Strip(corridor.name, box, lines, corridor.reference))
    return Schematic(tuple(strips), tuple(spots[index] for index in range(len(rooms))))
