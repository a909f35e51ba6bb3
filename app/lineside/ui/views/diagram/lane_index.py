"""A corridor's lanes and connections as arrays, so that the diagram finds those in view without visiting all."""

from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.reports.diagram.corridors import Corridor, Lane


class LaneIndex(NamedTuple):
    """An index of a corridor's lanes and connections. `layout` is the session's layout that it was built from."""

    layout: object
    corridor: Corridor
    lowest: float
    highest: float
    lanes: list[Lane]
    spans: Floats  # a row for each lane: its first and last x
    connections: Floats
    broken: list[Lane]  # those with a mileage break
    reference_spans: Floats  # a row for each of the corridor's `spans`: its first and last x

    @classmethod
    def of(cls, layout: object, corridor: Corridor) -> "LaneIndex":
        lanes = list(corridor.lanes.values())
        rows, spans = np.concatenate([lane.outline[:, 1] for lane in lanes]), [(lane.start, lane.end) for lane in lanes]
        connections = np.array(corridor.connections).reshape(-1, 2, 2)
        broken = [lane for lane in lanes if lane.track.scale.breaks]
        references = np.array([(span.start, span.end) for span in corridor.spans]).reshape(-1, 2)
        lowest, highest = float(rows.min()), float(rows.max())
        return cls(layout, corridor, lowest, highest, lanes, np.array(spans), connections, broken, references)

    def touching(self, low: float, high: float) -> list[Lane]:
        touches = (self.spans[:, 0] <= high) & (self.spans[:, 1] >= low)
        return [self.lanes[index] for index in np.flatnonzero(touches).tolist()]

    def in_order(self, low: float, high: float, least: float, focus: Lane) -> list[Lane]:
        """Return the lanes that touch a range of x and are `least` long: the focus first, then from the left."""
        lanes = (lane for lane in self.touching(low, high) if lane.end - lane.start >= least)
        return sorted(lanes, key=lambda lane: (lane is not focus, lane.start))
