"""How much room the tightest sight line has."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Floats, Ints
from lineside.sight.prisms import SAME_POLE, Eyes, Fan, Prisms, Target

ROOMY = 0.5  # more room than this is not measured
_XY = np.array([1, 1j])
_FIRST_FEW = 48
_ENDLESS = 1e4  # stands for an endless top or base, from the face's ground


@dataclass(frozen=True)
class Clearance:
    room: float  # metres; ROOMY means at least that, and then nothing is named
    name: str = ""  # of what the line passes
    eye: float | None = None  # how far before the board the driver is then
    along: float | None = None  # how far before the board the line passes it, if that is known


class Nearest(NamedTuple):
    room: float
    prism: int
    eye: int
    point: Floats  # x and y, on the line


def nearest_prism(prisms: Prisms, fan: Fan, target: Target, eyes: Eyes) -> Nearest | None:
    """The prism that comes nearest to any line, if within ROOMY. No line may be blocked."""
    if not len(prisms.top):
        return None
    found = [each for each in (_over_or_under(fan, target, eyes), _beside(prisms, fan, target, eyes)) if each]
    return min((each for each in found if each.room < ROOMY), key=lambda each: each.room, default=None)


def _over_or_under(fan: Fan, target: Target, eyes: Eyes) -> Nearest | None:
    """Roofs and soffits, whose edges may be far away."""
    eye, upright, prism, share, base, top = fan.passages(eyes)
    if not len(eye):
        return None
    aim = target.levels[upright].T
    level = aim + share * (eyes.level[eye] - aim)
    room = np.maximum(level - top, base - level).min(axis=0).clip(0)
    best = int(room.argmin())
    start = target.uprights[upright[best]]
    point = start + share[best] * (eyes.points[eye[best]] - start)
    return Nearest(float(room[best]), int(prism[best]), int(eye[best]), point)


def _beside(prisms: Prisms, fan: Fan, target: Target, eyes: Eyes) -> Nearest | None:
    """Walls and posts. Cheap bounds pick the few pairs of a line and an edge that are worth measuring."""
    origin = complex(*target.uprights[1])
    uprights, points = target.uprights @ _XY - origin, eyes.points @ _XY - origin
    ends = prisms.ends.reshape(-1, 2, 2) @ _XY - origin
    forward = 1j * uprights[2] / abs(uprights[2])
    forward *= np.sign((points[0] * forward.conjugate()).real)
    # What stands behind the face, or on its pole, cannot come in the way.
    edge = np.flatnonzero((ends * forward.conjugate()).real.max(axis=1) + prisms.radius > SAME_POLE)
    lines = points - uprights[:, None]
    length = np.abs(lines).clip(1e-9)
    turn = (lines.conj() / length)[:, :, None]
    first, second = ((ends[edge, end] - uprights[:, None, None]) * turn for end in (0, 1))
    aside = np.maximum(np.minimum(first.imag, second.imag), -np.maximum(first.imag, second.imag)) - prisms.radius[edge]
    upright, eye, column = np.nonzero(aside < ROOMY)
    first, second, aside = (each[upright, eye, column] for each in (first, second, aside))
    edge, length = edge[column], length[upright, eye]
    reach = ROOMY + prisms.radius[edge]
    low, high = np.minimum(first.real, second.real) - reach, np.maximum(first.real, second.real) + reach
    pair = np.flatnonzero((low < length) & (high > 0))
    if not len(pair):
        return None
    pair, corner = np.tile(pair, 2), np.repeat([0, 1], len(pair))
    edge, eye, length = edge[pair], eye[pair], length[pair]
    aim = target.levels[upright[pair], corner]
    slope = (eyes.level[eye] - aim) / length
    spans = [fan.bounds(prisms.owner[edge], prisms.ground[edge, end], eyes.absolute[eye])[:2] for end in (0, 1)]
    # Above the point aimed at: (end of the edge, base or top, pair).
    span = (np.array(spans) - aim).clip(-_ENDLESS, _ENDLESS)
    rise = slope * np.array([low[pair].clip(0), np.minimum(high[pair], length)])
    apart = np.maximum(rise.min(axis=0) - span[:, 1].max(axis=0), span[:, 0].min(axis=0) - rise.max(axis=0))
    least = np.hypot(aside[pair].clip(0), apart.clip(0))

    def measure(chosen: Ints) -> Nearest:
        plan = np.array([first[pair[chosen]], second[pair[chosen]]])
        room, along = _to_wall(plan, span[:, :, chosen], length[chosen], slope[chosen], prisms.radius[edge[chosen]])
        place = int(room.argmin())
        best = chosen[place]
        start = target.uprights[upright[pair[best]]]
        point = start + along[place] / length[best] * (eyes.points[eye[best]] - start)
        return Nearest(float(room[place]), int(prisms.owner[edge[best]]), int(eye[best]), point)

    order = np.argsort(least, kind="stable")
    if least[order[0]] >= ROOMY:
        return None
    found, rest = measure(order[:_FIRST_FEW]), order[_FIRST_FEW:]
    rest = rest[least[rest] < min(found.room, ROOMY) - 1e-4]
    return min(found, measure(rest), key=lambda each: each.room) if len(rest) else found


def _to_wall(
    plan: NDArray[np.complex128], span: Floats, length: Floats, slope: Floats, radius: Floats
) -> tuple[Floats, Floats]:
    """The distance from lines along the real axis to walls or posts, and how far along each line it is least."""
    start, step = plan[0], plan[1] - plan[0]
    inverse = step.conj() / np.maximum(np.abs(step) ** 2, 1e-18)
    low, high = np.zeros(len(length)), length
    each, tries = np.arange(len(length)), np.linspace(0, 1, 13)[:, None]
    # The distance to a convex body has one minimum along a line, so the search can close in on it.
    for _ in range(6):
        along = low + tries * (high - low)
        share = ((along - start) * inverse).real.clip(0, 1)
        base, top = span[0, :, None] + share * (span[1] - span[0])[:, None]
        aside = np.abs(along - start - share * step) - radius
        room = np.hypot(aside.clip(0), np.maximum(slope * along - top, base - slope * along).clip(0))
        best = room.argmin(axis=0)
        low, high = along[np.maximum(best - 1, 0), each], along[np.minimum(best + 1, len(tries) - 1), each]
    return room[best, each], along[best, each]
