"""Where two tracks that part come clear of each other, with the room that curves and cant take."""

from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.network.curves import curvature_at
from lineside.network.graph import TrackGraph
from lineside.network.path import Path

_STEP = 1.0
_BATCH = 32
_ROUNDS = 12  # two or three are the rule
UNCANTED = 20_000.0  # a curve of this radius has no cant


class Throw(NamedTuple):
    """How far a vehicle swings out in a curve, in metres times the radius."""

    inside: float = 0.0
    outside: float = 0.0

    def towards(self, curvature: float) -> float:
        """Return the swing in metres to one side. `curvature` is positive if the track bends to that side."""
        return curvature * (self.inside if curvature > 0 else -self.outside)


class Separation(NamedTuple):
    """How far apart two centre lines lie at a fouling point. With `least` alone it is the same everywhere."""

    least: float
    base: float = 0.0  # to which curves and cant add
    throw: Throw = Throw()
    lean: float = 0.0  # times the cant by which the tracks lean towards each other
    unknown_cant: float = 0.0  # metres, taken for a curve that bends towards the other track and gives no cant


class Clearing(NamedTuple):
    """The place along a path where it comes clear of other tracks."""

    distance: float | None  # None if the data ends sooner
    separation: float  # that is needed there


def clearing(graph: TrackGraph, path: Path, others: list[Path], separation: Separation) -> Clearing:
    """Return where a path first lies as far from all the `others` as the curves and the cant there demand."""
    lines = [_centre_line(other) for other in others]
    together, needed = shapely.multilinestrings(lines), max(separation.least, separation.base)
    at = _distance_to_clear(path, together, needed)
    for _ in range(_ROUNDS if separation.base else 0):
        if at is None:
            break
        place = shapely.Point(path.frame(np.array([at]))[0][0])
        line, other = min(zip(lines, others, strict=True), key=lambda pair: pair[0].distance(place))
        here = _needed(graph, [(path, at), (other, line.project(place))], separation)
        if here <= needed + 5e-4:
            break
        at, needed = _distance_to_clear(path, together, here), here
    return Clearing(at, needed)


def _needed(graph: TrackGraph, abreast: list[tuple[Path, float]], separation: Separation) -> float:
    """The separation that two places need, which lie abreast on two paths."""
    places = [path.cut(at).end for path, at in abreast]
    points = [graph.tracks[place.track].line.point(place.distance) for place in places]
    throw = lean = 0.0
    for place, (x, y), (to_x, to_y) in zip(places, points, reversed(points), strict=True):
        track = graph.tracks[place.track]
        heading = track.line.heading(place.distance)
        side = 1 if (to_x - x) * np.sin(heading) > (to_y - y) * np.cos(heading) else -1  # 1: the other lies right
        bend = side * curvature_at(graph, place)
        throw += separation.throw.towards(bend)
        if track.cant:
            lean += side * float(track.cant_at(place.distance)) / 1000
        elif bend > 1 / UNCANTED:
            lean += separation.unknown_cant
    return separation.base + throw + separation.lean * max(lean, 0.0)


def _centre_line(path: Path) -> shapely.LineString:
    """A path's centre line, with a vertex every metre."""
    return shapely.LineString(path.frame(_steps(path))[0])


def _steps(path: Path) -> Floats:
    return np.append(np.arange(0.0, max(path.length, _STEP / 2), _STEP), path.length)


def _distance_to_clear(path: Path, others: shapely.Geometry, separation: float) -> float | None:
    """How far along a path it first lies `separation` from the lines `others`. None if the data ends sooner."""

    def gaps(along: Floats) -> Floats:
        return np.asarray(shapely.distance(shapely.points(path.frame(along)[0]), others), np.float64)

    along = _steps(path)
    places = path.frame(along)[0]
    for start in range(0, len(along), _BATCH):  # most legs part long before the search ends
        clear = shapely.distance(shapely.points(places[start : start + _BATCH]), others) >= separation
        if clear.any():
            break
    else:
        return None
    first = start + int(clear.argmax())
    fine = np.linspace(along[max(first - 1, 0)], along[first], 11)
    at = float(np.interp(separation, gaps(fine), fine))
    # Where the other leg's data ends, the distance to it grows although the tracks may not part.
    nearest = shapely.get_point(shapely.shortest_line(shapely.Point(path.frame(np.array([at]))[0][0]), others), 1)
    return None if shapely.dwithin(nearest, shapely.boundary(others), 1e-6) else round(at, 3)
