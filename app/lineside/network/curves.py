"""The radius of the track at a place."""

import math
from bisect import bisect_left, bisect_right
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.geometry.radius import HALF_CHORD, polyline_radius
from lineside.model.position import Direction, Position
from lineside.network.graph import TrackGraph
from lineside.network.path import Path

_SURROUNDINGS = 150.0
_KINK = 0.002  # radians between two elements that should share a tangent
_STRAIGHT = 1e5
_LONG_CHORD = 30.0  # a polyline is straight where its vertices lie further apart than this


class Radius(NamedTuple):
    """The radius of a curve, and whether it is estimated from vertices and not designed."""

    metres: float  # infinite on a straight
    estimated: bool


def radius_at(network: TrackGraph, position: Position) -> Radius:
    """The designed radius where there is one; otherwise an estimate from the vertices around the place."""
    line, at = network.tracks[position.track].line, position.distance
    if line.has_curves and (curvature := _designed(line).curvature(at)) is not None:
        return Radius(1 / curvature if curvature > 1 / _STRAIGHT else math.inf, False)
    behind, ahead = (
        [_vertices(path) for path in _through(network, position, way)] for way in (Direction.DOWN, Direction.UP)
    )
    radius = max(_estimate(*sides) for sides in product(behind, ahead))
    return Radius(radius if radius < _STRAIGHT else math.inf, True)


def curvature_at(network: TrackGraph, position: Position) -> float:
    """Return one over the radius at a place: positive where the track bends right, seen in rising mileage."""
    line, at = network.tracks[position.track].line, position.distance
    piece = int(np.searchsorted(line.knots[1:-1], at, "right"))
    if not line.has_curves and line.knots[piece + 1] - line.knots[piece] > _LONG_CHORD:
        return 0.0
    for reach in (0.5, HALF_CHORD) if line.has_curves else (HALF_CHORD, _LONG_CHORD):
        before, after = (line.heading(min(max(at + step, 0.0), line.length)) for step in (-reach, reach))
        if abs(turn := math.remainder(before - after, math.tau)) > reach / _STRAIGHT:
            return math.copysign(1 / radius_at(network, position).metres, turn)
    return 0.0


class _Designed:
    """A line's elements as plain lists, since every balise asks about one place."""

    def __init__(self, line: MeasuredLine) -> None:
        _, _, heading, length, start, end = line.pieces.T
        kink = heading[1:] - (heading + length * (start + end) / 2)[:-1]
        self._kinks: list[int] = [0, *np.cumsum(np.abs(np.angle(np.exp(1j * kink))) > _KINK).tolist()]  # so far
        self._knots: list[float] = line.knots.tolist()
        self._pieces: list[list[float]] = line.pieces[:, 3:].tolist()

    def curvature(self, at: float) -> float | None:
        """Return the unsigned curvature at a distance. Where two elements meet, the sharper counts.

        None if the elements near it meet at an angle, as a polyline's do.
        """
        knots = self._knots
        first = max(bisect_right(knots, at - HALF_CHORD) - 2, 0)
        if self._kinks[min(bisect_left(knots, at + HALF_CHORD), len(knots) - 2)] > self._kinks[first]:
            return None
        sharpest = 0.0
        for place in max(at - 1e-6, 0.0), at, min(at + 1e-6, knots[-1]):
            piece = bisect_right(knots, place, 1, len(knots) - 1) - 1
            length, start, end = self._pieces[piece]
            sharpest = max(sharpest, abs(start + (end - start) * (place - knots[piece]) / length))
        return sharpest


_designed = lru_cache(maxsize=64)(_Designed)


def _through(network: TrackGraph, position: Position, direction: Direction) -> list[Path]:
    """The paths that keep to the track for as long as it goes: a turnout's curve is not this track's."""
    paths = [network.surveyed_part(path) for path in network.walk(position, direction, _SURROUNDINGS)]
    longest = max(path.legs[0].length for path in paths)
    return [path for path in paths if path.legs[0].length == longest][:4]


def _estimate(behind: Floats, ahead: Floats) -> float:
    rows = np.concatenate([behind[::-1] * (-1, 1, 1), ahead])
    rows = rows[np.diff(rows[:, 0], prepend=-np.inf) > 0.01]
    return polyline_radius(rows[:, 0], rows[:, 1:], 0.0) if len(rows) > 2 else math.inf


def _vertices(path: Path) -> Floats:
    """Rows of distance along the path, x and y for its true vertices, and for its far end."""
    rows = []
    for leg in path.legs:
        line, stretch = leg.track.line, leg.stretch
        knots = line.outline[:, 0] if line.has_curves else line.knots
        inside = knots[np.searchsorted(knots, stretch.start) : np.searchsorted(knots, stretch.end, "right")]
        distance = np.append(inside[:: leg.direction.sign], leg.end)
        rows.append(np.column_stack([leg.before + (distance - leg.start) * leg.direction.sign, line.points(distance)]))
    return np.concatenate(rows)
