"""Rail level along a track."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lineside.errors import InputError
from lineside.geometry.arrays import Floats, frozen
from lineside.language import tr

# Design programs end a profile a few centimetres short of its alignment, and let curves overlap as little.
SLACK = 0.1
_FEW_SPANS = 4  # up to so many are worked out one by one


class ProfilePoint(NamedTuple):
    """A point where two gradients meet, with the vertical curve that rounds the break, if any."""

    distance: float
    altitude: float  # NaN: the level is unknown between the points on either side
    radius: float = 0.0  # of a circular curve
    before: float = 0.0  # the lengths of a parabola on each side of the point
    after: float = 0.0


class Grade(NamedTuple):
    """An even gradient between two points of a profile, in per mille."""

    start: float
    end: float
    gradient: float


@dataclass(frozen=True, eq=False)
class Profile:
    """A track's vertical alignment, as rows of `ProfilePoint`. Outside them the level is unknown, and is NaN."""

    rows: Floats
    absolute: bool = True  # false if only gradients were given, so that altitudes count from an arbitrary zero
    _curves: Floats = field(init=False, repr=False)  # for each point, where its curve starts and ends

    @classmethod
    def from_points(cls, points: Iterable[ProfilePoint], *, absolute: bool = True) -> "Profile":
        return cls(frozen(list(points)).reshape(-1, len(ProfilePoint._fields)), absolute)

    def __post_init__(self) -> None:
        if len(self.rows) < 2:
            raise InputError(tr("a profile needs at least two points. Add one."))
        if not (np.diff(self.knots) > 0).all():
            raise InputError(tr("two points of the profile are at one place or out of order. Correct them."))
        object.__setattr__(self, "_curves", self._curve_ends())
        overlap = self._curves[:-1, 1] - self._curves[1:, 0]
        if (overlap > SLACK).any():
            raise InputError(
                tr(
                    "the vertical curves do not fit between the profile's points {first:.1f} m and {second:.1f} m "
                    "along the track. Give a smaller radius.",
                    first=self.knots[overlap.argmax()],
                    second=self.knots[overlap.argmax() + 1],
                )
            )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Profile)
            and self.absolute == other.absolute
            and np.array_equal(self.rows, other.rows, equal_nan=True)
        )

    def __hash__(self) -> int:
        return hash(len(self.rows))

    @cached_property
    def knots(self) -> Floats:
        return frozen(self.rows[:, 0])

    @property
    def points(self) -> list[ProfilePoint]:
        return [ProfilePoint(*row) for row in self.rows.tolist()]

    @property
    def grades(self) -> list[Grade]:
        """The gradients between the points, without the vertical curves and the unknown stretches."""
        rows = np.column_stack([self.knots[:-1], self.knots[1:], 1000 * self._slopes])
        return [Grade(*row) for row in rows[np.isfinite(self._slopes)].tolist()]

    def altitude(self, distance: ArrayLike) -> Floats:
        if isinstance(distance, float) and (span := self._even_span(distance)) is not None:
            return np.array(self.rows.item(span, 1) + self._slopes.item(span) * (distance - self._knot_list[span]))
        return self._evaluate(distance)[0]

    def run(self, rising: Floats) -> Floats | None:
        """The altitudes at rising distances, quickly. None unless they lie on a few gradients, all of them known."""
        knots, low, high = self._knot_list, rising.item(0), rising.item(-1)
        first, last = self._span_at(low), self._span_at(high)
        if last - first >= _FEW_SPANS or not knots[0] <= low <= high <= knots[-1]:
            return None
        altitude = np.empty(len(rising))
        cuts = [0, *(int(rising.searchsorted(knot)) for knot in knots[first + 1 : last + 1]), len(rising)]
        for span, begin, stop in zip(range(first, last + 1), cuts, cuts[1:], strict=False):
            if math.isnan(slope := self._slopes.item(span)):
                return None
            wanted, found = rising[begin:stop], altitude[begin:stop]
            found[:] = self.rows.item(span, 1) + slope * (wanted - knots[span])
            for point in span, span + 1:
                start, end = self._curves[point].tolist()
                if start < end and start < high and end > low:
                    inside = slice(wanted.searchsorted(start, "right"), wanted.searchsorted(end))
                    found[inside] = self._over_curve(point, wanted[inside])
        return altitude

    def clipped(self, length: float) -> "Profile":
        """The profile from distance 0 to `length`. A vertical curve across an end keeps the points that shape it."""
        rows = self.rows.tolist()
        for end, cut in (length, slice(None)), (0.0, slice(None, None, -1)):
            rows, sign = rows[cut], cut.step or 1
            beyond = next((index for index, row in enumerate(rows) if sign * (row[0] - end) >= 0), 0)
            curved = (self._curves[:, 0] < end) & (self._curves[:, 1] > end)
            if beyond and curved.any():
                rows = rows[: beyond + 2]
            elif beyond:
                at_point = rows[beyond][0] == end
                rows[beyond:] = [list(ProfilePoint(end, rows[beyond][1] if at_point else float(self.altitude(end))))]
            rows = rows[cut]
        rows[0][2:] = rows[-1][2:] = 0.0, 0.0, 0.0
        return Profile(frozen(rows), self.absolute)

    def measured_from(self, origin: float, sign: int = 1) -> "Profile":
        """The same levels, with distances that count from `origin`: forwards, or with a sign of -1 backwards."""
        rows = self.rows[::sign][:, [0, 1, 2, 3, 4] if sign > 0 else [0, 1, 2, 4, 3]]
        rows[:, 0] = sign * (rows[:, 0] - origin)
        return Profile(frozen(rows), self.absolute)

    def curve_over(self, distance: float) -> ProfilePoint | None:
        """The point whose vertical curve a distance lies inside, if any."""
        inside = np.flatnonzero((self._curves[:, 0] < distance - 1e-3) & (self._curves[:, 1] > distance + 1e-3))
        return ProfilePoint(*self.rows[inside[0]].tolist()) if len(inside) else None

    def points_between(self, start: float, end: float) -> list[ProfilePoint]:
        """Points that give the same levels from `start` to `end`, and none outside. A curve across an end is cut."""
        found = [ProfilePoint(start, float(self.altitude(start)))]
        for point, (first, last) in zip(self.points, self._curves.tolist(), strict=True):
            if start - 1e-3 <= first and last <= end + 1e-3:
                found += [point] if start + 1e-6 < point.distance < end - 1e-6 else []
                continue
            for low, high in [(first, point.distance), (point.distance, last)] if point.before else [(first, last)]:
                low, high = max(low, start), min(high, end)
                if high - low > 1e-3:
                    level, slope = float(self.altitude(low)), float(self.gradient(low + 1e-9)) / 1000
                    run = (high - low) / 2
                    if not point.before:  # a circle's tangents are equally long on the slope, not in plan
                        entry, leaving = (math.cos(math.atan(self.gradient(at) / 1000)) for at in (low, high))
                        run = (high - low) * entry / (entry + leaving)
                    half = run if point.before else 0.0
                    found.append(ProfilePoint(low + run, level + slope * run, point.radius, half, half))
        return [*found, ProfilePoint(end, float(self.altitude(end)))]

    def breaks(self, start: float, end: float) -> list[float]:
        """The distances of the points from `start` up to, but not at, `end`."""
        return self._knot_list[bisect_left(self._knot_list, start) : bisect_left(self._knot_list, end)]

    def gradient(self, distance: ArrayLike) -> Floats:
        """Return the gradient in per mille, positive where the track climbs with rising distance."""
        if isinstance(distance, float) and (span := self._even_span(distance)) is not None:
            return np.array(1000 * self._slopes.item(span))
        return 1000 * self._evaluate(distance)[1]

    @cached_property
    def _slopes(self) -> Floats:
        return np.diff(self.rows[:, 1]) / np.diff(self.knots)

    @cached_property
    def _knot_list(self) -> list[float]:
        knots: list[float] = self.knots.tolist()
        return knots

    def _span_at(self, distance: float) -> int:
        return bisect_right(self._knot_list, distance, 1, len(self._knot_list) - 1) - 1

    def _even_span(self, distance: float) -> int | None:
        """The gradient that holds a distance, if it is known and no curve rounds it there."""
        span = self._span_at(distance)
        even = self._curves.item(span, 1) <= distance <= self._curves.item(span + 1, 0)
        return span if even and not math.isnan(self._slopes.item(span)) else None

    def _over_curve(self, point: int, wanted: Floats) -> Floats:
        """The altitudes of `_in_curve`, for one curve."""
        at, level, radius, before, after = self.rows[point].tolist()
        if before > 0 and after > 0:
            return self._in_curve(np.full(len(wanted), point), wanted)[0]
        entry, leaving, start = self._slopes.item(point - 1), self._slopes.item(point), self._curves.item(point, 0)
        entry_angle, run = np.arctan(entry), wanted - start
        angle = np.arcsin(np.sin(entry_angle) + math.copysign(1 / radius, leaving - entry) * run)
        circle: Floats = level + entry * (start - at) + run * np.tan((entry_angle + angle) / 2)
        return circle

    def _curve_ends(self) -> Floats:
        angle = np.arctan(self._slopes)
        turn = np.diff(angle)
        radius, before, after = self.rows[1:-1, 2:].T
        tangent = np.abs(radius * np.tan(turn / 2))
        parabola = (before > 0) & (after > 0) & (np.abs(turn) > 0)
        reach = np.zeros((len(self.rows), 2))
        reach[1:-1, 0] = -np.where(parabola, before, tangent * np.cos(angle[:-1]))
        reach[1:-1, 1] = np.where(parabola, after, tangent * np.cos(angle[1:]))
        return self.knots[:, None] + np.nan_to_num(reach)

    def _evaluate(self, distance: ArrayLike) -> tuple[Floats, Floats]:
        wanted = np.atleast_1d(np.asarray(distance, dtype=np.float64))
        span = self.knots[1:-1].searchsorted(wanted, "right")
        if wanted.size and (first := span.flat[0]) == span.min() == span.max():
            even = wanted.min() >= self._curves[first, 1] and wanted.max() <= self._curves[first + 1, 0]
            if even and not np.isnan(grade := self._slopes[first]):  # all on one gradient, as most approaches are
                level = self.rows[first, 1] + grade * (wanted - self.knots[first])
                return level.reshape(np.shape(distance)), np.full(np.shape(distance), grade)
        span -= (span > 0) & np.isnan(self._slopes[span]) & (wanted == self.knots[span])  # the edge of a gap
        slope = self._slopes[span]
        altitude = self.rows[span, 1] + slope * (wanted - self.knots[span])
        for point in span, span + 1:
            inside = (wanted > self._curves[point, 0]) & (wanted < self._curves[point, 1])
            if inside.any():
                altitude[inside], slope[inside] = self._in_curve(point[inside], wanted[inside])
        outside = (wanted < self.knots[0] - SLACK) | (wanted > self.knots[-1] + SLACK)
        altitude[outside] = slope[outside] = np.nan
        return altitude.reshape(np.shape(distance)), slope.reshape(np.shape(distance))

    def _in_curve(self, point: ArrayLike, wanted: Floats) -> tuple[Floats, Floats]:
        index = np.asarray(point, dtype=np.intp)
        at, level, radius, before, after = self.rows[index].T
        entry, leaving = self._slopes[index - 1], self._slopes[index]
        start, end = self._curves[index].T
        with np.errstate(divide="ignore", invalid="ignore"):  # each formula is also fed the other kind's rows
            bend = np.sign(leaving - entry) / np.abs(radius)
            entry_angle = np.arctan(entry)
            angle = np.arcsin(np.sin(entry_angle) + bend * (wanted - start))
            circle = level + entry * (start - at) + (wanted - start) * np.tan((entry_angle + angle) / 2)
            if not before.any():
                return circle, np.tan(angle)

            rise = (leaving - entry) * before * after / (2 * (before + after))
            first_half = wanted < at
            tangent, half = np.where(first_half, entry, leaving), np.where(first_half, before, after)
            run = wanted - np.where(first_half, start, end)
            parabola = level + tangent * (wanted - at) + rise * (run / half) ** 2
            parabola_slope = tangent + 2 * rise * run / half**2
        parabolic = (before > 0) & (after > 0)
        return np.where(parabolic, parabola, circle), np.where(parabolic, parabola_slope, np.tan(angle))
