"""The radius of the track at a place."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.line import MeasuredLine
from lineside.geometry.radius import HALF_CHORD, polyline_radius
from lineside.model.position import Direction, Position
from lineside.network.network import Network
from lineside.network.path import Path

_SURROUNDINGS = 150.0
_KINK = 0.002  # radians between two elements that should share a tangent
_STRAIGHT = 1e5


class Radius(NamedTuple):
    metres: float  # infinite on a straight
    estimated: bool


def radius_at(network: Network, position: Position) -> Radius:
    """The designed radius where there is one; otherwise an estimate from the vertices around the place."""
    line, at = network.tracks[position.track].line, position.distance
    if line.has_curves and not _kinked(line, at):
        # Where two elements meet, the sharper one counts.
        curvature = float(np.abs(line.curvature(np.clip([at - 1e-6, at, at + 1e-6], 0, line.length))).max())
        return Radius(1 / curvature if curvature > 1 / _STRAIGHT else math.inf, False)
    radius = max(
        _estimate(behind, ahead)
        for behind, ahead in product(*(_through(network, position, way) for way in (Direction.DOWN, Direction.UP)))
    )
    return Radius(radius if radius < _STRAIGHT else math.inf, True)


def _kinked(line: MeasuredLine, at: float) -> bool:
    """Whether the elements near a place meet at an angle, as a polyline's do."""
    first = max(int(np.searchsorted(line.knots, at - HALF_CHORD, "right")) - 2, 0)
    _, _, heading, length, start, end = line.pieces[first : np.searchsorted(line.knots, at + HALF_CHORD) + 1].T
    kink = heading[1:] - (heading + length * (start + end) / 2)[:-1]
    return bool((np.abs(np.angle(np.exp(1j * kink))) > _KINK).any())


def _through(network: Network, position: Position, direction: Direction) -> list[Path]:
    """The paths that keep to the track for as long as it goes: a turnout's curve is not this track's."""
    paths = network.walk(position, direction, _SURROUNDINGS)
    longest = max(path.legs[0].length for path in paths)
    return [path for path in paths if path.legs[0].length == longest][:4]


def _estimate(behind: Path, ahead: Path) -> float:
    rows = np.concatenate([_vertices(behind)[::-1] * (-1, 1, 1), _vertices(ahead)])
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
