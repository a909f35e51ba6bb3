"""Finds the track near one file of terrain or points, so that a long line is not gone through for each."""

from collections.abc import Iterator
from functools import lru_cache

import shapely

from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.geometry.line_index import LineIndex
from lineside.model.project import Project
from lineside.model.track import Track


def track_index(project: Project) -> LineIndex:
    """Return the index of a project's centre lines. The last is cached, keyed by the lines, for the next file."""
    return _index(tuple(track.line for track in project.tracks.values()))


def track_near(project: Project, bounds: Floats, reach: float) -> Iterator[tuple[Track, float, float]]:
    """Yield tracks with distances that hold all of them within `reach` of a box of west, south, east and north."""
    tracks = list(project.tracks.values())
    for number, start, end in track_index(project).passes(shapely.box(*bounds), reach):
        yield tracks[number], start, end


@lru_cache(maxsize=1)
def _index(lines: tuple[MeasuredLine, ...]) -> LineIndex:
    return LineIndex(lines)
