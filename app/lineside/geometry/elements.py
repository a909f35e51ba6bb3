"""Alignment elements. A straight and an arc are clothoids whose curvature does not change."""

import math
from dataclasses import dataclass

import numpy as np

from lineside.geometry.arrays import Floats

# Fresnel integrals lose their digits between two nearly equal radii. Quadrature does not, and
# over a piece that turns this little its error is below a nanometre.
_MAX_TURN = 0.25
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_QUADRATURE: list[tuple[float, float]] = list(zip(_NODES.tolist(), _WEIGHTS.tolist(), strict=True))


def advance(heading: Floats, curvature: Floats, rate: Floats, length: Floats) -> tuple[Floats, Floats]:
    """How far east and north short clothoids lead. `rate` is the change of curvature per metre."""
    if not rate.any():  # arcs and straights, whose chords have a closed form
        half = curvature * length / 2
        chord = length * np.divide(np.sin(half), half, out=np.ones_like(half), where=half != 0)
        return chord * np.cos(heading + half), chord * np.sin(heading + half)
    along = length[..., None] * (_NODES + 1) / 2
    angle = heading[..., None] + along * (curvature[..., None] + along * rate[..., None] / 2)
    return length / 2 * (np.cos(angle) @ _WEIGHTS), length / 2 * (np.sin(angle) @ _WEIGHTS)


def advance_one(heading: float, curvature: float, rate: float, length: float) -> tuple[float, float]:
    """Return `advance` for one clothoid, where arrays would cost many times the arithmetic."""
    if not rate:
        half = curvature * length / 2
        chord = length * (math.sin(half) / half) if half else length
        return chord * math.cos(heading + half), chord * math.sin(heading + half)
    east = north = 0.0
    for node, weight in _QUADRATURE:
        along = length * (node + 1) / 2
        angle = heading + along * (curvature + along * rate / 2)
        east, north = east + math.cos(angle) * weight, north + math.sin(angle) * weight
    return length / 2 * east, length / 2 * north


@dataclass(frozen=True)
class AlignmentElement:
    """A straight, an arc or a clothoid in plan, given by its start, its length and the curvature at both ends.

    Headings are radians anticlockwise from east. Curvature is positive in a curve to the left.
    """

    x: float
    y: float
    heading: float
    length: float
    start_curvature: float = 0.0
    end_curvature: float = 0.0

    def pieces(self) -> list["AlignmentElement"]:
        """The same curve, cut short enough for `advance`."""
        turn = max(abs(self.start_curvature), abs(self.end_curvature)) * self.length
        count = max(1, math.ceil(turn / _MAX_TURN))
        length = self.length / count
        curvatures = np.linspace(self.start_curvature, self.end_curvature, count + 1).tolist()
        pieces = []
        x, y, heading = self.x, self.y, self.heading
        for index in range(count):
            pieces.append(AlignmentElement(x, y, heading, length, curvatures[index], curvatures[index + 1]))
            x, y, heading = pieces[-1]._short_end()
        return pieces

    def end(self) -> tuple[float, float, float]:
        """The easting, northing and heading at the far end."""
        return self.pieces()[-1]._short_end()

    def _short_end(self) -> tuple[float, float, float]:
        rate = (self.end_curvature - self.start_curvature) / self.length if self.length else 0.0
        east, north = advance(*(np.array(v) for v in (self.heading, self.start_curvature, rate, self.length)))
        turn = (self.start_curvature + self.end_curvature) / 2 * self.length
        return self.x + float(east), self.y + float(north), self.heading + turn
