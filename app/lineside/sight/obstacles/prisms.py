"""Upright prisms as arrays, and which of them block a fan of sight lines.

Everything is float64: in single precision, map coordinates are only good to half a metre.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Flags, Floats, Ints, as_complex, expand_ranges

SAME_POLE = 0.01  # a face this close to the target is back to back with it, and hides nothing


@dataclass(frozen=True)
class Prisms:
    """Upright solids and sheets. NaN stands for what the survey does not give."""

    # One row for each prism.
    top: Floats  # altitude
    base: Floats  # altitude
    height: Floats  # of the top above the ground
    lift: Floats  # of the base above the ground
    closed: Flags  # its edges enclose a footprint
    holds: Flags  # for each of the three uprights of the target face: it stands inside the footprint
    # One row for each edge.
    owner: Ints
    ends: Floats  # x0, y0, x1, y1; for a round post, its centre twice
    radius: Floats  # of a round post, else 0
    ground: Floats  # at each end

    def __add__(self, other: "Prisms") -> "Prisms":
        if other is NO_PRISMS or self is NO_PRISMS:
            return self if other is NO_PRISMS else other
        joined = {name: np.concatenate([own, getattr(other, name)]) for name, own in vars(self).items()}
        joined["owner"][len(self.owner) :] += len(self.top)
        return Prisms(**joined)


_NONE, _NO_ROWS = np.zeros(0), np.zeros(0, np.intp)
_BANDS = 16.0 * np.arange(3)[:, None]  # keep the bearings from the three uprights apart in one sorted array
NO_PRISMS = Prisms(
    top=_NONE,
    base=_NONE,
    height=_NONE,
    lift=_NONE,
    closed=np.zeros(0, bool),
    holds=np.zeros((0, 3), bool),
    owner=np.zeros(0, np.intp),
    ends=np.zeros((0, 4)),
    radius=_NONE,
    ground=np.zeros((0, 2)),
)


class Target(NamedTuple):
    """A face, as three uprights: its left edge, its middle and its right edge."""

    uprights: Floats  # 3 rows of x and y
    levels: Floats  # 3 rows of the lowest and highest point to be seen on each
    ground: float


class Eyes(NamedTuple):
    """Positions of the driver's eye, as columns with one row for each eye."""

    points: Floats  # rows of x and y
    level: Floats
    ground: Floats
    absolute: Flags  # the levels of this eye and of the target are true altitudes


class PrismHits(NamedTuple):
    """The sight lines that prisms block. A line is listed once or more for each prism that blocks it."""

    eye: Ints
    upright: Ints
    prism: Ints
    share: Floats  # how far from the target to the eye, from 0 to 1
    unsure: Flags  # the prism has altitudes and the track has none, so it may well be clear


NO_PRISM_HITS = PrismHits(_NO_ROWS, _NO_ROWS, _NO_ROWS, _NONE, np.zeros(0, bool))


class SightFan:
    """Tests the fan of sight lines from a target to many eyes against a set of prisms.

    Each eye has five lines: to the four corners of the face and to its middle.
    """

    def __init__(self, prisms: Prisms, target: Target) -> None:
        self._prisms, self._target = prisms, target
        if not len(prisms.top):
            return
        # Complex numbers relative to each upright, shape (3, edges).
        self._origin = as_complex(target.uprights)[:, None]
        ends = np.ascontiguousarray(prisms.ends).view(np.complex128)
        self._start, self._end = ends[:, 0] - self._origin, ends[:, 1] - self._origin
        if np.count_nonzero(prisms.radius):
            # From one viewpoint, a round post blocks exactly what the chord between its tangent points does.
            sine = np.minimum(prisms.radius / np.maximum(np.abs(self._start), 1e-9), 1 - 1e-9)
            cosine = np.sqrt(1 - sine**2)
            turn = cosine + 1j * sine
            self._start, self._end = self._start * cosine * turn.conj(), self._end * cosine * turn
        self.holds_target = bool(np.count_nonzero(prisms.holds))
        # Posts and sheets have no inside, so each crossing can be judged by itself.
        self._has_insides = self.holds_target or bool(np.count_nonzero(prisms.closed))

    def grazing_distances(self, along: Floats, points: Floats) -> Floats:
        """How far along a row of eyes the lines pass the outline of a prism, where a thin one could slip between."""
        if not len(self._prisms.owner):
            return _NONE
        vertex, lines = np.concatenate([self._start, self._end], axis=1), as_complex(points) - self._origin
        joined = self._end[:, :-1] == self._start[:, 1:]
        if np.count_nonzero(joined):
            turn = (self._start.conj() * self._end).imag > 0
            sharp, corner = ~joined | (turn[:, :-1] != turn[:, 1:]), np.ones((3, 1), bool)
            upright, column = np.concatenate([corner, sharp, sharp, corner], axis=1).nonzero()
            vertex = vertex[upright, column]
            relative = (lines[upright] * vertex.conj()[:, None]).ravel()
        else:
            relative, vertex = (lines[:, None] * vertex.conj()[:, :, None]).ravel(), vertex.ravel()
        left = relative.imag > 0
        changes = left[:-1] != left[1:]
        changes[len(along) - 1 :: len(along)] = False  # from one vertex's last eye to the next one's first
        (place,) = changes.nonzero()
        if not len(place):
            return _NONE
        row, step = np.divmod(place, len(along))
        before, after = relative[place], relative[place + 1]
        share = before.imag / (before.imag - after.imag)
        beyond = (before + share * (after - before)).real >= np.abs(vertex[row]) ** 2 * 0.98
        start = along[step]
        grazes: Floats = (start + share * (along[step + 1] - start))[beyond]
        return grazes

    def hits(self, eyes: Eyes) -> PrismHits:
        """The prisms that block any of the five lines from each eye."""
        eye, upright, prism, share, ground, group = self._meetings(eyes)
        if not len(eye):
            return NO_PRISM_HITS
        base, top, unsure = self.bounds(prism, ground, eyes.absolute[eye])
        aim = self._target.levels.T.take(upright, axis=1)
        level = aim + share * (eyes.level[eye] - aim)
        above = level > top
        within = ~above & (level >= base)
        blocked = within[0] | within[1]
        if self._has_insides:
            # With an odd number of crossings above the top, the line goes through the roof or the floor.
            pierced = (np.bincount(group, above[0]) % 2 == 1) | (np.bincount(group, above[1]) % 2 == 1)
            blocked |= pierced[group] & self._prisms.closed[prism]
        return PrismHits(eye[blocked], upright[blocked], prism[blocked], share[blocked], unsure[blocked])

    def crossings_in_plan(self, eyes: Eyes) -> tuple[Ints, Ints, Ints, Floats, Floats, Floats]:
        """Return the eye, upright, prism, share, base and top wherever a line meets a prism in plan."""
        eye, upright, prism, share, ground, _ = self._meetings(eyes)
        if not len(eye):
            return eye, upright, prism, share, share, share
        base, top, _ = self.bounds(prism, ground, eyes.absolute[eye])
        return eye, upright, prism, share, base, top

    def _meetings(self, eyes: Eyes) -> tuple[Ints, Ints, Ints, Floats, Floats, Ints]:
        """The eye, upright, prism, share and ground of each meeting, and a number for its pair of line and prism."""
        prisms, count = self._prisms, len(eyes.level)
        nothing = _NO_ROWS, _NO_ROWS, _NO_ROWS, _NONE, _NONE, _NO_ROWS
        if not len(prisms.top):
            return nothing
        ray, prism, share, ground = self._crossings(eyes)
        if not len(ray) and not self.holds_target:
            return nothing
        if not self._has_insides:
            upright, eye = np.divmod(ray, count)
            return eye, upright, prism, share, ground, _NO_ROWS

        # Where a line starts or ends inside a footprint, that end counts as a crossing too.
        if self.holds_target:
            inside, upright = prisms.holds.nonzero()
            which, started = expand_ranges(upright * count, np.full(len(upright), count))
            ray, prism = np.append(ray, started), np.append(prism, inside[which])
            share = np.append(share, np.zeros(len(which)))
            ground = np.append(ground, np.full(len(which), self._target.ground))
        pairs, group, crossings = np.unique(ray * len(prisms.top) + prism, return_inverse=True, return_counts=True)
        pair_ray, pair_prism = np.divmod(pairs, max(len(prisms.top), 1))
        if len(ended := ((crossings % 2 == 1) & prisms.closed[pair_prism]).nonzero()[0]):
            group, share = np.append(group, ended), np.append(share, np.ones(len(ended)))
            ground = np.append(ground, eyes.ground[pair_ray[ended] % count])

        prism = pair_prism[group]
        upright, eye = np.divmod(pair_ray[group], count)
        return eye, upright, prism, share, ground, group

    def _crossings(self, eyes: Eyes) -> tuple[Ints, Ints, Floats, Floats]:
        """Return the line, prism, share and ground wherever a line crosses an edge in plan.

        Sorting by bearing pairs each edge with only the lines that point at it.
        """
        prisms = self._prisms
        lines = (as_complex(eyes.points) - self._origin).ravel()
        bearing, (limits, wraps) = np.arctan2(lines.imag, lines.real).reshape(3, -1), self._bearings
        keys = (bearing + _BANDS).ravel()
        if wraps:
            keys = np.concatenate([keys, (bearing + 2 * np.pi + _BANDS).ravel()])
        order = keys.argsort(kind="stable")
        begin, stop = keys[order].searchsorted(limits)
        if not np.count_nonzero(count := stop - begin):
            return _NO_ROWS, _NO_ROWS, _NONE, _NONE
        seen_edge, slot = expand_ranges(begin, count)
        ray = order[slot] % len(lines)

        start = self._start.take(seen_edge)
        step, line, back = self._end.take(seen_edge) - start, lines[ray], start.conj()
        across = (line.conj() * step).imag
        across[across == 0] = np.nan  # a line along an edge does not cross it
        share, edge = (back * step).imag / across, seen_edge % len(prisms.owner)
        (crosses,) = ((share <= 1) & (share * np.abs(line) >= self._nearest[edge])).nonzero()
        edge, on_edge = edge[crosses], np.minimum(np.maximum(((back * line).imag / across)[crosses], 0.0), 1.0)
        first, second = prisms.ground.T.take(edge, axis=1)
        return ray[crosses], prisms.owner[edge], share[crosses], first + on_edge * (second - first)

    @cached_property
    def _bearings(self) -> tuple[Floats, bool]:
        """The bearings between which each edge is seen from each upright; and whether any pass half a turn."""
        first, second = (np.arctan2(ends.imag, ends.real) for ends in (self._start, self._end))
        low, high = np.minimum(first, second), np.maximum(first, second)
        wraps = high - low > np.pi
        if any_wraps := bool(np.count_nonzero(wraps)):
            low, high = np.where(wraps, high, low), np.where(wraps, low + 2 * np.pi, high)
        return (np.array([low, high]) + _BANDS).reshape(2, -1), any_wraps

    @cached_property
    def _nearest(self) -> Floats:
        """The least distance from the target at which a crossing counts, for each edge."""
        return np.where(np.isnan(self._prisms.lift), -1e-9, SAME_POLE)[self._prisms.owner]

    def bounds(self, prism: Ints, ground: Floats, absolute: Flags) -> tuple[Floats, Floats, Flags]:
        """The levels of prisms' bases and tops over a ground, and whether they are in doubt."""
        prisms = self._prisms
        top, base, height = prisms.top[prism], prisms.base[prism], prisms.height[prism]
        unsure = ~absolute
        if np.count_nonzero(unsure):
            unsure &= ~np.isnan(base) | (~np.isnan(top) & np.isnan(height))
            top, base = np.where(absolute, top, np.nan), np.where(absolute, base, np.nan)
        top = np.where(np.isnan(top), np.fmax(ground, base) + height, top)
        base = np.where(np.isnan(base), ground + prisms.lift[prism], base)
        top[unsure] = np.inf
        return np.fmax(base, -np.inf), np.fmin(top, np.inf), unsure  # what is still NaN is endless
