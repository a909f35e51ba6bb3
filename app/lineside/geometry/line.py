"""A centre line that knows the distance along itself."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.errors import InputError
from lineside.geometry.arrays import Floats, Ints, expand_ranges, frozen
from lineside.geometry.elements import AlignmentElement, advance, advance_one
from lineside.language import tr

OUTLINE_ERROR = 0.005  # how far the polyline that is drawn and indexed may stray from the true line
OUTLINE_STEP = 50.0
SAME_POINT = 1e-4
_STRIDE = 128  # vertices
_ROUNDING = 2e-3
_FEW_PIECES = 3  # up to so many are worked out one by one


class Foot(NamedTuple):
    """The foot of the perpendicular from a point to a line."""

    distance: float
    offset: float  # positive to the right
    gap: float  # from the point to the foot; more than the offset where the point lies beyond an end

    @property
    def overshoot(self) -> float:
        """How far the point lies beyond the end of the line."""
        return math.sqrt(max(self.gap**2 - self.offset**2, 0.0))


@dataclass(frozen=True, eq=False)
class MeasuredLine:
    """A chain of short clothoids, one row each: x, y, heading, length, start and end curvature.

    A surveyed polyline is the case with no curvature. Distances outside the line are an error,
    never wrapped or clamped.
    """

    pieces: Floats

    @classmethod
    def from_elements(cls, elements: Iterable[AlignmentElement]) -> "MeasuredLine":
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

    def run(self, rising: Floats) -> tuple[Floats, Floats]:
        """Rows of x and y, and headings, at rising distances. It is `frame`, but quicker over a few pieces."""
        points, headings = np.empty((len(rising), 2)), np.empty(len(rising))
        if not len(rising):
            return points, headings
        first, last = self._piece_at(rising.item(0)), self._piece_at(rising.item(-1))
        rows = self.pieces[first : last + 1].tolist() if last - first < _FEW_PIECES else []
        if not rows or [row for row in rows if row[4] != row[5]]:  # many pieces, or a transition
            points[:, 0], points[:, 1], headings = self.frame(rising)
            return points, headings
        cuts = [0, *(rising.searchsorted(self.knots[first + 1 : last + 1]).tolist() if last > first else ()), None]
        for number, (x, y, heading, _, curvature, _) in enumerate(rows):
            part = slice(cuts[number], cuts[number + 1])
            along = rising[part] - self.knots.item(first + number)
            if curvature:
                turn = curvature * along
                half = turn / 2
                half[half == 0] = 1e-300  # the chord is as long as the arc there
                chord, angle = along * (np.sin(half) / half), heading + half
                points[part, 0], points[part, 1] = x + chord * np.cos(angle), y + chord * np.sin(angle)
                headings[part] = heading + turn
            else:
                points[part, 0], points[part, 1] = x + along * math.cos(heading), y + along * math.sin(heading)
                headings[part] = heading
        return points, headings

    def is_straight(self, start: float, end: float) -> bool:
        """Whether both distances lie on one straight piece."""
        piece = self._piece_at(start)
        return piece == self._piece_at(end) and not (self.pieces.item(piece, 4) or self.pieces.item(piece, 5))

    def place(self, distance: float) -> tuple[float, float, float]:
        """Easting, northing and heading at one distance."""
        piece = self._piece_at(distance)
        x, y, heading, length, start, end = self.pieces[piece].tolist()
        along, rate = float(distance) - self.knots.item(piece), (end - start) / length
        east, north = advance_one(heading, start, rate, along)
        return x + east, y + north, heading + along * (start + along * rate / 2)

    def point(self, distance: float, offset: float = 0.0) -> tuple[float, float]:
        """The place `offset` to the right of the line."""
        x, y, heading = self.place(distance)
        return float(x + offset * math.sin(heading)), float(y - offset * math.cos(heading))

    def points(self, distance: ArrayLike, offset: Floats | float = 0.0) -> Floats:
        """Rows of x and y, `offset` to the right of the line."""
        x, y, heading = self.frame(distance)
        return np.column_stack([x + offset * np.sin(heading), y - offset * np.cos(heading)])

    def heading(self, distance: float) -> float:
        return self.place(distance)[2]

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
        piece, step = expand_ranges(np.zeros_like(count), count)
        distance = np.append(self.knots[piece] + length[piece] * step / count[piece], self.length)
        return frozen(np.column_stack([distance, self.points(distance)]))

    def between(self, start: float, end: float) -> Floats:
        """The distances of the outline's vertices from `start` to `end`, both included, rising."""
        distance = self.outline[:, 0]
        inner = distance[np.searchsorted(distance, start, "right") : np.searchsorted(distance, end)]
        return np.concatenate([[start], inner, [end]])

    def part(self, start: float, end: float) -> "MeasuredLine":
        """The same curve between two distances. It runs backwards if `end` is the lower."""
        low, high = sorted((start, end))
        first, last = self._piece_at(min(low + 1e-7, high)), self._piece_at(max(high - 1e-7, low))
        marks = np.concatenate([[low], self.knots[first + 1 : last + 1], [high]])
        rows = self.pieces[first : last + 1].copy()
        if high < self.length:
            rows[-1] = _shortened(rows[-1], 0.0, high - self.knots[last])
        if low > 0:
            rows[0] = _shortened(rows[0], low - self.knots[first], marks[1] - self.knots[first])
        if end < start:
            x, y, heading, length, entry, leaving = rows[::-1].T
            east, north = advance(heading, entry, (leaving - entry) / length, length)
            back = (heading + length * (entry + leaving) / 2) % math.tau - math.pi
            rows = np.column_stack([x + east, y + north, back, length, 0.0 - leaving, 0.0 - entry])
        return MeasuredLine(frozen(rows))

    def project(self, x: float, y: float, start: float = 0.0, end: float = math.inf) -> Foot:
        """The nearest place on the line, between two distances."""
        start, end = max(start, 0.0), min(end, self.length)
        marks = self._outline_distances
        if len(marks) > 4 * _STRIDE and end - start == self.length:
            start, end = self._likely_span(x, y)
        first = min(bisect_right(marks, start), len(marks) - 1) - 1
        _, east, north = self.outline[first : max(bisect_left(marks, end) + 1, first + 2)].T
        step_x, step_y, to_x, to_y = east[1:] - east[:-1], north[1:] - north[:-1], x - east[:-1], y - north[:-1]
        share = (to_x * step_x + to_y * step_y) / np.maximum(step_x * step_x + step_y * step_y, 1e-18)
        share = np.minimum(np.maximum(share, 0.0), 1.0)  # `clip` and `sum` are slow on a few numbers
        nearest = int((np.square(to_x - share * step_x) + np.square(to_y - share * step_y)).argmin())
        low, high = marks[first + nearest], marks[first + nearest + 1]
        distance = min(max(low + share.item(nearest) * (high - low), start), end)
        if self.has_curves:
            distance = self._refined(x, y, distance, start, end)
        along, right = self._relative(x, y, distance)
        gap = math.hypot(along, right)
        # Outside a polyline's corner no perpendicular exists, and the whole gap is the offset.
        return Foot(distance, math.copysign(gap, right) if 0 < distance < self.length else right, gap)

    def _likely_span(self, x: float, y: float) -> tuple[float, float]:
        """Distances between which the nearest place lies. A few of its vertices rule out most of a long line."""
        distances, east, north = self.outline[::_STRIDE].T
        gaps, ends = np.hypot(east - x, north - y), np.append(distances[1:], self.length)
        near = np.flatnonzero(gaps - (ends - distances) <= gaps.min() + 1.0)
        return (float(distances[near[0]]), float(ends[near[-1]])) if len(near) else (0.0, self.length)

    def _refined(self, x: float, y: float, distance: float, start: float, end: float) -> float:
        best, least = distance, math.hypot(*self._relative(x, y, distance))
        for _ in range(4):
            along, right = self._relative(x, y, distance)
            piece = self._piece_at(distance)
            length, first, last = self.pieces[piece, 3:].tolist()
            curvature = first + (last - first) * (distance - self.knots.item(piece)) / length
            distance = min(max(distance + along / max(1 + right * curvature, 0.1), start), end)
            gap = math.hypot(*self._relative(x, y, distance))
            if gap <= least + 1e-5:  # elements as files state them do not quite meet
                best, least = distance, gap
        return best

    def _relative(self, x: float, y: float, distance: float) -> tuple[float, float]:
        east, north, heading = self.place(distance)
        cos, sin = math.cos(heading), math.sin(heading)
        return (x - east) * cos + (y - north) * sin, (x - east) * sin - (y - north) * cos

    def _pieces_at(self, distance: ArrayLike) -> tuple[Ints, Floats]:
        wanted = np.asarray(distance, dtype=np.float64)
        if wanted.size and not (wanted.min() >= -_ROUNDING and wanted.max() <= self.length + _ROUNDING):
            raise ValueError(f"distance outside a line of {self.length} m")
        index = self.knots[1:-1].searchsorted(wanted, "right")
        return index, wanted - self.knots[index]

    def _piece_at(self, distance: float) -> int:
        if not -_ROUNDING <= distance <= self.length + _ROUNDING:
            raise ValueError(f"distance outside a line of {self.length} m")
        return bisect_right(self._joints, distance)

    @cached_property
    def _joints(self) -> Sequence[float]:
        """The distances at which pieces meet, in a form that `bisect` reads quickly."""
        return array("d", self.knots[1:-1].tobytes())

    @cached_property
    def _outline_distances(self) -> Sequence[float]:
        """The distances of the outline's vertices, in a form that `bisect` reads quickly."""
        return array("d", self.outline[:, 0].tobytes())


def _shortened(piece: Floats, start: float, end: float) -> list[float]:
    """Return the row of a piece between two distances along it."""
    x, y, heading, length, entry, leaving = piece.tolist()
    rate = (leaving - entry) / length
    east, north = advance_one(heading, entry, rate, start)
    turned = heading + start * (entry + start * rate / 2)
    return [x + east, y + north, turned, end - start, entry + rate * start, entry + rate * end]
