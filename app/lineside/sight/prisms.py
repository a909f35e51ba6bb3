"""Upright prisms as arrays, and which of them block a fan of sight lines.

Everything is float64: in single precision, map coordinates are only good to half a metre.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Floats, Ints, spread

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
        joined = {
            field.name: np.concatenate([getattr(self, field.name), getattr(other, field.name)])
            for field in fields(self)
        }
        joined["owner"] = np.concatenate([self.owner, other.owner + len(self.top)])
        return Prisms(**joined)


_NONE = np.zeros(0)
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
    points: Floats  # rows of x and y
    level: Floats
    ground: Floats
    absolute: Flags  # the levels of this eye and of the target are true altitudes


class Hits(NamedTuple):
    """Each blocked line, once or more for each prism that blocks it."""

    eye: Ints
    upright: Ints
    prism: Ints
    share: Floats  # how far from the target to the eye, from 0 to 1
    unsure: Flags  # the prism has altitudes and the track has none, so it may well be clear


class Fan:
    """Prisms as seen from a target."""

    def __init__(self, prisms: Prisms, target: Target) -> None:
        self._prisms, self._target = prisms, target
        if not len(prisms.top):
            return
        # Complex numbers relative to each upright, shape (3, edges).
        self._origin = _complex(target.uprights)[:, None]
        start, end = _complex(prisms.ends[:, :2]) - self._origin, _complex(prisms.ends[:, 2:]) - self._origin
        # From one viewpoint, a round post blocks exactly what the chord between its tangent points does.
        sine = np.minimum(prisms.radius / np.maximum(np.abs(start), 1e-9), 1 - 1e-9)
        cosine = np.sqrt(1 - sine**2)
        self._start, self._end = start * cosine * (cosine - 1j * sine), end * cosine * (cosine + 1j * sine)

    def grazing(self, along: Floats, points: Floats) -> Floats:
        """How far along a row of eyes the lines pass the outline of a prism, where a thin one could slip between."""
        if not len(self._prisms.owner):
            return np.zeros(0)
        turn = (self._start.conj() * self._end).imag > 0
        smooth = (self._end[:, :-1] == self._start[:, 1:]) & (turn[:, :-1] == turn[:, 1:])
        corner = np.ones((3, 1), bool)
        outline = np.hstack([corner, ~smooth, ~smooth, corner]) if turn.size else np.zeros((3, 0), bool)
        upright, column = np.nonzero(outline)
        vertex = np.hstack([self._start, self._end])[upright, column]
        relative = (_complex(points) - self._origin)[upright] * vertex.conj()[:, None]
        left = relative.imag > 0
        row, step = np.nonzero(left[:, :-1] != left[:, 1:])
        before, after = relative[row, step], relative[row, step + 1]
        share = before.imag / (before.imag - after.imag)
        beyond = (before + share * (after - before)).real >= np.abs(vertex[row]) ** 2 * 0.98
        grazes: Floats = (along[step] + share * (along[step + 1] - along[step]))[beyond]
        return grazes

    def hits(self, eyes: Eyes) -> Hits:
        """The prisms that block any of the five lines from each eye."""
        prisms = self._prisms
        eye, upright, prism, share, ground, group = self._met(eyes)
        if not len(eye):
            return Hits(eye, upright, prism, share, np.zeros(0, bool))
        base, top, unsure = self.bounds(prism, ground, eyes.absolute[eye])
        blocked = np.zeros(len(group), bool)
        for aim in self._target.levels.T:
            level = aim[upright] + share * (eyes.level[eye] - aim[upright])
            above = level > top
            # With an odd number of crossings above the top, the line goes through the roof or the floor.
            pierced = np.bincount(group, above) % 2 == 1
            blocked |= (~above & (level >= base)) | (pierced[group] & prisms.closed[prism])
        return Hits(eye[blocked], upright[blocked], prism[blocked], share[blocked], unsure[blocked])

    def passages(self, eyes: Eyes) -> tuple[Ints, Ints, Ints, Floats, Floats, Floats]:
        """Wherever a line meets a prism in plan: the eye, upright, prism and share, and the base and top there."""
        eye, upright, prism, share, ground, _ = self._met(eyes)
        if not len(eye):
            return eye, upright, prism, share, share, share
        base, top, _ = self.bounds(prism, ground, eyes.absolute[eye])
        return eye, upright, prism, share, base, top

    def _met(self, eyes: Eyes) -> tuple[Ints, Ints, Ints, Floats, Floats, Ints]:
        """The eye, upright, prism, share and ground of each meeting, and a number for its pair of line and prism."""
        prisms, count = self._prisms, len(eyes.level)
        none = np.zeros(0, np.intp)
        nothing = none, none, none, np.zeros(0), np.zeros(0), none
        if not len(prisms.top):
            return nothing
        ray, prism, share, ground = self._crossings(eyes)
        if not len(ray) and not prisms.holds.any():
            return nothing

        # Where a line starts or ends inside a footprint, that end counts as a crossing too.
        inside, upright = np.nonzero(prisms.holds)
        which, started = spread(upright * count, np.full(len(upright), count))
        ray, prism = np.append(ray, started), np.append(prism, inside[which])
        share, ground = (
            np.append(share, np.zeros(len(which))),
            np.append(ground, np.full(len(which), self._target.ground)),
        )
        pairs, group, crossings = np.unique(ray * len(prisms.top) + prism, return_inverse=True, return_counts=True)
        pair_ray, pair_prism = np.divmod(pairs, max(len(prisms.top), 1))
        ended = np.flatnonzero((crossings % 2 == 1) & prisms.closed[pair_prism])
        group, share = np.append(group, ended), np.append(share, np.ones(len(ended)))
        ground = np.append(ground, eyes.ground[pair_ray[ended] % count])

        prism = pair_prism[group]
        upright, eye = np.divmod(pair_ray[group], count)
        return eye, upright, prism, share, ground, group

    def _crossings(self, eyes: Eyes) -> tuple[Ints, Ints, Floats, Floats]:
        """Where lines cross edges in plan. Sorting by bearing pairs each edge with only the lines that point at it."""
        prisms = self._prisms
        lines = (_complex(eyes.points) - self._origin).ravel()
        band = 16.0 * np.arange(3)[:, None]  # keeps the three uprights apart in one sorted array
        bearing = np.angle(lines).reshape(3, -1)
        keys = np.concatenate([(bearing + band).ravel(), (bearing + 2 * np.pi + band).ravel()])
        order = np.argsort(keys, kind="stable")
        first, second = np.angle(self._start), np.angle(self._end)
        low, high = np.minimum(first, second), np.maximum(first, second)
        wraps = high - low > np.pi
        limits = np.where(wraps, high, low) + band, np.where(wraps, low + 2 * np.pi, high) + band
        keys = keys[order]
        begin, stop = (keys.searchsorted(limit.ravel()) for limit in limits)
        seen_edge, slot = spread(begin, stop - begin)
        if not len(slot):
            return slot, slot, np.zeros(0), np.zeros(0)
        ray = order[slot] % len(lines)

        start = self._start.ravel()[seen_edge]
        step, line = self._end.ravel()[seen_edge] - start, lines[ray]
        with np.errstate(divide="ignore", invalid="ignore"):
            across = (line.conj() * step).imag
            share, on_edge = (start.conj() * step).imag / across, (start.conj() * line).imag / across
        edge = seen_edge % max(len(prisms.owner), 1)
        nearest = np.where(np.isnan(prisms.lift[prisms.owner[edge]]), -1e-9, SAME_POLE)
        crosses = (share <= 1) & (share * np.abs(line) >= nearest)
        edge, on_edge = edge[crosses], on_edge[crosses].clip(0, 1)
        ground = prisms.ground[edge, 0] + on_edge * (prisms.ground[edge, 1] - prisms.ground[edge, 0])
        return ray[crosses], prisms.owner[edge], share[crosses], ground

    def bounds(self, prism: Ints, ground: Floats, absolute: Flags) -> tuple[Floats, Floats, Flags]:
        """The levels of prisms' bases and tops over a ground, and whether they are in doubt."""
        prisms = self._prisms
        top, base, height = prisms.top[prism], prisms.base[prism], prisms.height[prism]
        unsure = ~absolute & (~np.isnan(base) | (~np.isnan(top) & np.isnan(height)))
        top, base = np.where(absolute, top, np.nan), np.where(absolute, base, np.nan)
        top = np.where(np.isnan(top), np.fmax(ground, base) + height, top)
        base = np.where(np.isnan(base), ground + prisms.lift[prism], base)
        return np.where(np.isnan(base), -np.inf, base), np.where(np.isnan(top) | unsure, np.inf, top), unsure


def _complex(points: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(points).view(np.complex128)[:, 0]
