"""Finds the track in a part of the plan from boxes alone. It may give a little more than is there, but far sooner."""

from collections.abc import Iterable, Mapping

import numpy as np

from lineside.formats.raster.orthophoto import Bounds
from lineside.model.position import Stretch
from lineside.model.track import Track

_LENGTH = 100.0  # metres of track to a box


class TrackBoxes:
    """A bounding box for each 100 m of track. The plan keeps it until the project has other tracks."""

    def __init__(self, tracks: Mapping[str, Track]) -> None:
        self.tracks, self._names = tracks, list(tracks)
        outlines = [track.line.outline for track in tracks.values()]
        rows, numbers = np.concatenate(outlines), np.repeat(np.arange(len(outlines)), list(map(len, outlines)))
        chords = np.flatnonzero(numbers[1:] == numbers[:-1])
        first, second, numbers = rows[chords], rows[chords + 1], numbers[chords]
        cuts = np.flatnonzero(np.diff(numbers, prepend=-1) | (np.diff(first[:, 0] // _LENGTH, prepend=-1) != 0))
        self._numbers = numbers[cuts]
        self._starts, self._west, self._south = np.minimum.reduceat(np.minimum(first, second), cuts).T.copy()
        self._ends, self._east, self._north = np.maximum.reduceat(np.maximum(first, second), cuts).T.copy()

    def within(self, areas: Iterable[Bounds], radius: float) -> list[Stretch]:
        """Return the stretches whose boxes come within `radius` metres of any of the areas."""
        is_seen = np.zeros(len(self._numbers), dtype=bool)
        for west, south, east, north in areas:
            across = (self._east >= west - radius) & (self._west <= east + radius)
            is_seen |= across & (self._north >= south - radius) & (self._south <= north + radius)
        seen = np.flatnonzero(is_seen)
        if not len(seen):
            return []
        breaks = (np.diff(seen) > 1) | (np.diff(self._numbers[seen]) != 0)
        first, last = seen[np.append(True, breaks)], seen[np.append(breaks, True)]
        found = zip(self._numbers[first].tolist(), self._starts[first].tolist(), self._ends[last].tolist(), strict=True)
        return [Stretch(self._names[number], start, end) for number, start, end in found]
