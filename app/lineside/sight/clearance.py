"""Measures clearance: how near the tightest unblocked sight line passes to an obstacle."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineside.geometry.arrays import Complexes, Floats, Ints, as_complex
from lineside.sight.obstacles.prisms import SAME_POLE, Eyes, Prisms, SightFan, Target

AMPLE_CLEARANCE = 0.5  # more room than this is not measured
_FIRST_FEW = 48
_MANY_EDGES = 12  # with fewer, sifting them first saves nothing
_TRIES = np.linspace(0, 1, 13)[:, None]
_BEFORE, _AFTER = ((np.arange(len(_TRIES)) + by).clip(0, len(_TRIES) - 1) for by in (-1, 1))
_ENDLESS = 1e4  # stands for an endless top or base, from the face's ground


@dataclass(frozen=True)
class Clearance:
    """The distance between the tightest sight line and what it passes, with what and where that is."""

    room: float  # metres; AMPLE_CLEARANCE means at least that, and then nothing is named
    name: str = ""  # of what the line passes
    eye: float | None = None  # how far before the board the driver is then
    along: float | None = None  # how far before the board the line passes it, if that is known


class LazyClearance:
    """A `Clearance` that is measured when first read, since most questions are settled by the gaps alone."""

    __slots__ = ("_state",)

    def __init__(self, measure: Callable[[], Clearance]) -> None:
        self._state: Callable[[], Clearance] | Clearance = measure

    def get(self) -> Clearance:
        state = self._state  # read once, since another thread may replace it
        if not isinstance(state, Clearance):
            state = self._state = state()
        return state

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, LazyClearance) and self.get() == other.get())

    def __hash__(self) -> int:
        return hash(self.get())


class _Close(NamedTuple):
    """Pairs of a sight line and a prism's edge that may come within `AMPLE_CLEARANCE` in plan.

    Each pair is turned so that its line runs along the real axis from 0.
    """

    upright: Ints
    eye: Ints
    edge: Ints
    first: Complexes  # the edge's ends
    second: Complexes
    aside: Floats  # the edge is at least this far from the line
    length: Floats  # of the line
    low: Floats  # the stretch of the axis that may be near the edge
    high: Floats


class NearestPrism(NamedTuple):
    """The prism that comes nearest to a sight line, with the room in metres and the index of the line's eye."""

    room: float
    prism: int
    eye: int
    point: Floats  # x and y, on the line


def nearest_prism(
    prisms: Prisms, fan: SightFan, target: Target, eyes: Eyes, *, rough: bool = False
) -> NearestPrism | None:
    """The prism that comes nearest to any line, if within AMPLE_CLEARANCE. No line may be blocked.

    If `rough`, the room may be understated.
    """
    if not len(prisms.top):
        return None
    close = _close_in_plan(prisms, target, eyes)
    # A line that is near no edge crosses none, so it meets a prism only if it starts inside.
    if close is None and not fan.holds_target:
        return None
    found = _over_or_under(fan, target, eyes), _beside(prisms, fan, target, eyes, close, rough) if close else None
    return min(
        (nearest for nearest in found if nearest and nearest.room < AMPLE_CLEARANCE),
        key=lambda nearest: nearest.room,
        default=None,
    )


def _close_in_plan(prisms: Prisms, target: Target, eyes: Eyes) -> _Close | None:
    uprights = as_complex(target.uprights)
    origin = uprights[1]
    uprights, points = uprights - origin, as_complex(eyes.points) - origin
    ends, radius = np.ascontiguousarray(prisms.ends).view(np.complex128) - origin, prisms.radius
    sifted = _sifted(ends, radius, np.concatenate([uprights, points])) if len(ends) > _MANY_EDGES else None
    if sifted is not None:
        ends, radius = ends[sifted], radius[sifted]
    lines = points - uprights[:, None]
    length = np.maximum(np.abs(lines), 1e-9)
    turn = (lines.conj() / length)[:, None]
    # By upright, edge and eye: the longest axis is the last, where NumPy is quick.
    first, second = ((ends[:, end, None] - uprights[:, None, None]) * turn for end in (0, 1))
    aside = np.maximum(np.minimum(first.imag, second.imag), -np.maximum(first.imag, second.imag)) - radius[:, None]
    (place,) = (aside.ravel() < AMPLE_CLEARANCE).nonzero()
    if not len(place):
        return None
    row, eye = np.divmod(place, len(points))
    upright, edge = np.divmod(row, len(ends))
    first, second, length, reach = (
        first.take(place),
        second.take(place),
        length[upright, eye],
        AMPLE_CLEARANCE + radius[edge],
    )
    low, high = np.minimum(first.real, second.real) - reach, np.maximum(first.real, second.real) + reach
    (pair,) = ((low < length) & (high > 0)).nonzero()
    if not len(pair):
        return None
    pair = pair[(upright[pair] * len(points) + eye[pair]).argsort(kind="stable")]
    edge = edge[pair] if sifted is None else sifted[edge[pair]]
    figures = first[pair], second[pair], aside.take(place[pair]), length[pair], low[pair], high[pair]
    return _Close(upright[pair], eye[pair], edge, *figures)


def _sifted(ends: Complexes, radius: Floats, corners: Complexes) -> Ints:
    """Return the edges that may be close to a line between two of `corners`.

    An edge is close if its box, square to the line and widened by `AMPLE_CLEARANCE` and its radius, touches the line.
    No point of that box is further from the edge's middle than `reach`, and every line lies in the box round the
    corners.
    """
    turn = np.exp(-1j * np.angle(corners[-1]))
    corners, middle = corners * turn, (ends[:, 0] + ends[:, 1]) / 2 * turn
    reach = np.abs(ends[:, 1] - ends[:, 0]) / 2 + 1.5 * (AMPLE_CLEARANCE + radius)
    along = np.maximum(corners.real.min() - middle.real, middle.real - corners.real.max())
    aside = np.maximum(corners.imag.min() - middle.imag, middle.imag - corners.imag.max())
    return np.flatnonzero(np.maximum(along, aside) <= reach)


def _over_or_under(fan: SightFan, target: Target, eyes: Eyes) -> NearestPrism | None:
    """Return the nearest pass over a roof or under a soffit, whose edges may be far away."""
    eye, upright, prism, share, base, top = fan.crossings_in_plan(eyes)
    if not len(eye):
        return None
    aim = target.levels[upright].T
    level = aim + share * (eyes.level[eye] - aim)
    room = np.maximum(level - top, base - level).min(axis=0).clip(0)
    best = int(room.argmin())
    start = target.uprights[upright[best]]
    point = start + share[best] * (eyes.points[eye[best]] - start)
    return NearestPrism(float(room[best]), int(prism[best]), int(eye[best]), point)


def _beside(
    prisms: Prisms, fan: SightFan, target: Target, eyes: Eyes, close: _Close, rough: bool
) -> NearestPrism | None:
    """Return the nearest pass beside a wall or a post. Cheap bounds pick the few pairs that are worth measuring."""
    _, origin, right = as_complex(target.uprights).tolist()
    forward = 1j * (right - origin) / abs(right - origin)
    forward *= np.sign(((complex(*eyes.points[0]) - origin) * forward.conjugate()).real)
    # What stands behind the face, or on its pole, cannot come in the way.
    ahead = ((np.ascontiguousarray(prisms.ends).view(np.complex128) - origin) * forward.conjugate()).real
    upright, eye, edge, first, second, aside, length, low, high = close
    (pair,) = (np.maximum(ahead[:, 0], ahead[:, 1]) + prisms.radius > SAME_POLE)[edge].nonzero()
    if not len(pair):
        return None
    pair, corner = np.concatenate([pair, pair]), np.arange(2).repeat(len(pair))
    edge, eye, length = edge[pair], eye[pair], length[pair]
    aim = target.levels[upright[pair], corner]
    slope = (eyes.level[eye] - aim) / length
    spans = [fan.bounds(prisms.owner[edge], prisms.ground[edge, end], eyes.absolute[eye])[:2] for end in (0, 1)]
    # Above the point aimed at: (end of the edge, base or top, pair).
    span = (np.array(spans) - aim).clip(-_ENDLESS, _ENDLESS)
    rise = slope * np.array([low[pair].clip(0), np.minimum(high[pair], length)])
    apart = np.maximum(rise.min(axis=0) - span[:, 1].max(axis=0), span[:, 0].min(axis=0) - rise.max(axis=0))
    least = np.hypot(aside[pair].clip(0), apart.clip(0))

    def measure(chosen: Ints) -> NearestPrism:
        plan = np.array([first[pair[chosen]], second[pair[chosen]]])
        if rough:
            room, along = least[chosen], plan[0].real.clip(0, length[chosen])
        else:
            figures = span[:, :, chosen], length[chosen], slope[chosen], prisms.radius[edge[chosen]]
            room, along = _to_wall(plan, *figures)
        place = int(room.argmin())
        best = chosen[place]
        start = target.uprights[upright[pair[best]]]
        point = start + along[place] / length[best] * (eyes.points[eye[best]] - start)
        return NearestPrism(float(room[place]), int(prisms.owner[edge[best]]), int(eye[best]), point)

    order = np.argsort(least, kind="stable")
    if least[order[0]] >= AMPLE_CLEARANCE:
        return None
    found, rest = measure(order[:_FIRST_FEW]), order[_FIRST_FEW:]
    rest = rest[least[rest] < min(found.room, AMPLE_CLEARANCE) - 1e-4]
    return min(found, measure(rest), key=lambda nearest: nearest.room) if len(rest) else found


def _to_wall(plan: Complexes, span: Floats, length: Floats, slope: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """The distance from lines along the real axis to walls or posts, and how far along each line it is least."""
    start, step = plan[0], plan[1] - plan[0]
    inverse = step.conj() / np.maximum(np.abs(step) ** 2, 1e-18)
    low, high = np.zeros(len(length)), length
    each, change = np.arange(len(length)), (span[1] - span[0])[:, None]
    # The distance to a convex body has one minimum along a line, so the search can close in on it.
    for _ in range(6):
        along = low + _TRIES * (high - low)
        offset, level = along - start, slope * along
        share = np.minimum(np.maximum((offset * inverse).real, 0.0), 1.0)
        base, top = span[0, :, None] + share * change
        aside = np.abs(offset - share * step) - radius
        room = np.hypot(np.maximum(aside, 0.0), np.maximum(np.maximum(level - top, base - level), 0.0))
        best = room.argmin(axis=0)
        low, high = along[_BEFORE[best], each], along[_AFTER[best], each]
    return room[best, each], along[best, each]
