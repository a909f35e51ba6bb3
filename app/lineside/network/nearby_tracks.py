"""A cached lookup of the other tracks that pass close to a place on a track."""

import math

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, runs
from lineside.model.position import Position, Stretch
from lineside.network.graph import TrackGraph

_STEP = 8.0
_STEPS = 128  # that are worked out together


class NearbyTracks:
    """Cache of the other tracks that lie within one radius of each step along a track.

    A search of the spatial index for each place would be slow, and its answer so coarse that an edit 100 m away would
    make the asking rule run again.
    """

    def __init__(self, graph: TrackGraph, radius: float) -> None:
        self._graph, self._radius = graph, radius
        self._known: dict[tuple[str, int], list[tuple[str, Floats]]] = {}

    def at(self, position: Position) -> list[Stretch]:
        """Stretches that hold all of the other tracks within the radius, and a little more."""
        part, step = divmod(round(position.distance / _STEP), _STEPS)
        if (position.track, part) not in self._known:
            self._known[position.track, part] = self._along(position.track, part)
        spans = ((track, ends[step].tolist()) for track, ends in self._known[position.track, part])
        return [Stretch(track, start, end) for track, (start, end) in spans if start <= end]

    def _along(self, name: str, part: int) -> list[tuple[str, Floats]]:
        """Return each pass of another track by one part of a track, with where it starts and ends beside each step."""
        track = self._graph.tracks[name]
        own = track.line.points(((np.arange(_STEPS) + part * _STEPS) * _STEP).clip(0, track.length))
        # The place lies within half a step of one of these points, and so does each place on the other track.
        reach, found = self._radius + _STEP + 0.1, []
        for stretch in self._graph.around(shapely.linestrings(own), reach):
            if stretch.track == name:
                continue
            count = math.ceil((stretch.end - stretch.start) / _STEP) + 1
            at = np.linspace(stretch.start, stretch.end, count)
            other = self._graph.tracks[stretch.track].line.points(at)
            near = np.abs((own @ (1, 1j))[:, None] - other @ (1, 1j)) <= reach
            for first, last in runs(np.logical_or.reduce(near)):
                some, places = near[:, first : last + 1], at[first : last + 1]
                starts = np.where(some, places, np.inf).min(axis=1) - _STEP / 2
                ends = np.where(some, places, -np.inf).max(axis=1) + _STEP / 2
                found.append((stretch.track, np.column_stack([starts, ends])))
        return found
