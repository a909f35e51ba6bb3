"""A centre line that knows the distance along itself."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.errors import InputError
from lineside.geometry.arrays import Floats, Ints, frozen, spread
from lineside.geometry.elements import Element, advance
from lineside.language import tr

OUTLINE_ERROR = 0.005  # how far the polyline that is drawn and indexed may stray from the true line
OUTLINE_STEP = 50.0
SAME_POINT = 1e-4
_ROUNDING = 2e-3


class Foot(NamedTuple):
    """Where the perpendicular from a point meets a line."""

    distance: float
    offset: float  # positive to the right
    gap: float  # from the point to the foot; more than the offset where the point lies beyond an end


@dataclass(frozen=True, eq=False)
class MeasuredLine:
    """A chain of short clothoids, one row each: x, y, heading, length, start and end curvature.

    A surveyed polyline is the case with no curvature. Distances outside the line are an error,
    never wrapped or clamped.
    """

    pieces: Floats

    @classmethod
    def from_elements(cls, elements: Iterable[Element]) -> "MeasuredLine":
        rows = [
            (piece.x, piece.y, piece.heading, piece.length, piece.start_curvature, piece.end_curvature)
            for element in elements
            if element.length > 0
            for piece in element.pieces()
        ]
        return cls(frozen(rows))

    @classmethod
    def from_points(cls, points: ArrayLike) -> "MeasuredLine":
        """A polyline through rows of x and y. Repeated points count once."""
        xy = np.asarray(points, dtype=np.float64)[:, :2]
        step = np.diff(xy, axis=0)
        length = np.hypot(step[:, 0], step[:, 1])
        straight = np.zeros_like(length)
        rows = np.column_stack([xy[:-1], np.arctan2(step[:, 1], step[:, 0]), length, straight, straight])
        return cls(frozen(rows[~(length < SAME_POINT)]))

    def __post_init__(self) -> None:
        if not len(self.pieces):
            raise InputError(tr("the centre line has no length. Give at least two different points."))
        if not np.isfinite(self.pieces).all():
            raise InputError(tr("the centre line has a coordinate that is not a number. Correct it."))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, MeasuredLine) and np.array_equal(self.pieces, other.pieces))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Parallel tracks and crossovers are often equally long, so the start counts too."""
        return hash((self.length, *self.pieces[0].tolist()))

    @cached_property
    def knots(self) -> Floats:
        """The distance at which each piece starts, and then the line's end."""
        return frozen(np.concatenate([[0.0], np.cumsum(self.pieces[:, 3])]))

    @cached_property
    def length(self) -> float:
        return float(self.knots[-1])

    @cached_property
    def has_curves(self) -> bool:
        """Whether it is a designed alignment with arcs or transitions, and not a polyline."""
        return bool(self.pieces[:, 4:].any())

    def frame(self, distance: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Easting, northing and heading at each distance."""
        index, along = self._pieces_at(distance)
        x, y, heading, length, start, end = self.pieces.take(index, axis=0).T
        if not self.has_curves or not (start.any() or end.any()):
            return x + along * np.cos(heading), y + along * np.sin(heading), heading
        rate = (end - start) / length
        east, north = advance(np.asarray(heading), np.asarray(start), np.asarray(rate), np.asarray(along))
        return x + east, y + north, heading + along * (start + along * rate / 2)

    def point(self, distance: float, offset: float = 0.0) -> tuple[float, float]:
        """The place `offset` to the right of the line."""
        x, y, heading = _frame_at(self, float(distance))
        return float(x + offset * math.sin(heading)), float(y - offset * math.cos(heading))

    def points(self, distance: ArrayLike, offset: Floats | float = 0.0) -> Floats:
        """Rows of x and y, `offset` to the right of the line."""
        x, y, heading = self.frame(distance)
        return np.column_stack([x + offset * np.sin(heading), y - offset * np.cos(heading)])

    def heading(self, distance: float) -> float:
        return _frame_at(self, float(distance))[2]

    def curvature(self, distance: ArrayLike) -> Floats:
        """The designed curvature. A polyline has none: see `radius.polyline_radius`."""
        index, along = self._pieces_at(distance)
        length, start, end = self.pieces[index, 3:].T
        curvature: Floats = start + (end - start) * along / length
        return curvature

    @cached_property
    def outline(self) -> Floats:
        """Rows of distance, x and y, close enough together to stand for the line."""
        length, sharpest = self.pieces[:, 3], np.abs(self.pieces[:, 4:]).max(axis=1)
        chords = np.maximum(length * np.sqrt(sharpest / (8 * OUTLINE_ERROR)), length / OUTLINE_STEP)
        count = np.ceil(chords).astype(np.intp)
        piece, step = spread(np.zeros_like(count), count)
        distance = np.append(self.knots[piece] + length[piece] * step / count[piece], self.length)
        return frozen(np.column_stack([distance, self.points(distance)]))

    def between(self, start: float, end: float) -> Floats:
        """The distances of the outline's vertices from `start` to `end`, both included, rising."""
        distance = self.outline[:, 0]
        inner = distance[np.searchsorted(distance, start, "right") : np.searchsorted(distance, end)]
        return np.concatenate([[start], inner, [end]])

    def project(self, x: float, y: float, start: float = 0.0, end: float = math.inf) -> Foot:
        """The nearest place on the line, between two distances."""
        start, end = max(start, 0.0), min(end, self.length)
        first = min(int(np.searchsorted(self.outline[:, 0], start, "right")), len(self.outline) - 1) - 1
        rows = self.outline[first : max(int(np.searchsorted(self.outline[:, 0], end)) + 1, first + 2)]
        step, towards = np.diff(rows, axis=0), (x, y) - rows[:-1, 1:]
        share = np.clip((towards * step[:, 1:]).sum(axis=1) / (step[:, 1:] ** 2).sum(axis=1).clip(1e-18), 0, 1)
        nearest = int(np.argmin(((towards - share[:, None] * step[:, 1:]) ** 2).sum(axis=1)))
        distance = min(max(float(rows[nearest, 0] + share[nearest] * step[nearest, 0]), start), end)
        if self.has_curves:
            distance = self._refined(x, y, distance, start, end)
        along, right = self._relative(x, y, distance)
        gap = math.hypot(along, right)
        # Outside a polyline's corner no perpendicular exists, and the whole gap is the offset.
        return Foot(distance, math.copysign(gap, right) if 0 < distance < self.length else right, gap)

    def _refined(self, x: float, y: float, distance: float, start: float, end: float) -> float:
        best, least = distance, math.hypot(*self._relative(x, y, distance))
        for _ in range(4):
            along, right = self._relative(x, y, distance)
            stretch = max(1 + right * float(self.curvature(distance)), 0.1)
            distance = min(max(distance + along / stretch, start), end)
            gap = math.hypot(*self._relative(x, y, distance))
            if gap <= least + 1e-5:  # elements as files state them do not quite meet
                best, least = distance, gap
        return best

    def _relative(self, x: float, y: float, distance: float) -> tuple[float, float]:
        east, north, heading = _frame_at(self, float(distance))
        cos, sin = math.cos(heading), math.sin(heading)
        return (x - east) * cos + (y - north) * sin, (x - east) * sin - (y - north) * cos

    def _pieces_at(self, distance: ArrayLike) -> tuple[Ints, Floats]:
        wanted = np.asarray(distance, dtype=np.float64)
        if wanted.size and not (wanted.min() >= -_ROUNDING and wanted.max() <= self.length + _ROUNDING):
            raise ValueError(f"distance outside a line of {self.length} m")
        index = self.knots[1:-1].searchsorted(wanted, "right")
        return index, wanted - self.knots[index]


@lru_cache(maxsize=4096)
def _frame_at(line: MeasuredLine, distance: float) -> tuple[float, float, float]:
    """The rules ask for the places of the same objects again and again, and each takes a quadrature."""
    x, y, heading = line.frame(distance)
    return float(x), float(y), float(heading)
