"""Transition curves other than the clothoid, each as a chain of short clothoids. Places are complex numbers."""

import math
from cmath import rect
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lineside.geometry.arrays import Floats
from lineside.geometry.elements import AlignmentElement

_STEP = 2.0  # metres in a link of the chain
_FEWEST, _MOST = 16, 200
_SUBSTEPS = 16
_ROUNDS = 12

Ramp = Callable[[Floats], Floats]  # the share of the change that is made at each share of the length
CurvatureLaw = Callable[[AlignmentElement, Floats], Floats]  # the curvature at even shares of a transition's length

RAMPS: dict[str, Ramp] = {
    "linear": lambda t: t,
    "bloss": lambda t: t**2 * (3 - 2 * t),
    "cosine": lambda t: (1 - np.cos(np.pi * t)) / 2,
    "sine": lambda t: t - np.sin(math.tau * t) / math.tau,
    "helmert": lambda t: np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2),
    "viennese": lambda t: t**4 * (35 - 84 * t + 70 * t**2 - 20 * t**3),
}


def _between(span: AlignmentElement, share: Floats) -> Floats:
    return span.start_curvature + (span.end_curvature - span.start_curvature) * share


def _summed(values: Floats, length: float) -> Floats:
    sums: Floats = np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1])])
    return sums * length / (2 * (len(values) - 1))


def _by_length(ramp: str) -> CurvatureLaw:
    return lambda span, t: _between(span, RAMPS[ramp](t))


def viennese(lean: float) -> CurvatureLaw:
    """Return the curvature law of a Viennese bend.

    `lean` is how far the change of cant moves the centre of gravity to the left, in metres.
    """
    return lambda span, t: (
        _between(span, RAMPS["viennese"](t)) - lean * 420 * t**2 * (1 - t) ** 2 * (1 - 2 * t) / span.length**2
    )


def _on_tangent(form: str, ramp: str = "linear") -> CurvatureLaw:
    """A curve that is defined by x and y from the tangent at its flatter end, and so is found by iteration."""

    def law(span: AlignmentElement, t: Floats) -> Floats:
        if abs(span.start_curvature) > abs(span.end_curvature):
            return law(replace(span, start_curvature=span.end_curvature, end_curvature=span.start_curvature), t)[::-1]
        curvature = _between(span, t)
        for _ in range(_ROUNDS):
            angle = np.clip(_summed(curvature, span.length), -1.0, 1.0)  # none of them is used for a sharper turn
            cosine = np.cos(angle)
            x, y = _summed(cosine, span.length), _summed(np.sin(angle), span.length)
            by_x = _between(span, RAMPS[ramp](x / x[-1]))
            curvature = {
                "y by length": _between(span, t) / cosine,  # y = s³/6RL
                "y by x": by_x * cosine**3,  # y = x³/6RX
                "y by x and length": _between(span, x / span.length) * cosine**3,  # y = x³/6RL
                "true radius": by_x * (cosine / cosine[-1]) ** 3,
                "curvature by x": by_x,
                "curvature by chord": _between(span, np.hypot(x, y) / math.hypot(x[-1], y[-1])),
            }[form]
        return curvature

    return law


_PARABOLAS = tuple(map(_on_tangent, ("y by x", "y by x and length", "true radius")))
# Programs mean different curves by some names. The transition's stated end tells which.
LAWS: dict[str, tuple[CurvatureLaw, ...]] = {
    **{name: (_by_length(name),) for name in ("bloss", "cosine", "sine", "helmert")},
    "cubic": (_by_length("linear"), _on_tangent("y by length"), *_PARABOLAS),
    "cubic parabola": _PARABOLAS,
    "half sine": (_on_tangent("y by x", "cosine"), _by_length("cosine")),
    "radioid": (_on_tangent("curvature by x"), _on_tangent("curvature by chord")),
}


def as_clothoids(span: AlignmentElement, law: CurvatureLaw) -> list[AlignmentElement]:
    """The transition with the start, length and end curvatures of `span`. Each link starts on the true curve."""
    count = 2 * math.ceil(min(max(span.length / _STEP, _FEWEST), _MOST) / 2)  # even: Helmert's changes in the middle
    curvature = law(span, np.linspace(0.0, 1.0, count * _SUBSTEPS + 1))
    heading = span.heading + _summed(curvature, span.length)
    x, y = span.x + _summed(np.cos(heading), span.length), span.y + _summed(np.sin(heading), span.length)
    rows = np.column_stack([x, y, heading, curvature])[::_SUBSTEPS].tolist()
    return [AlignmentElement(a[0], a[1], a[2], span.length / count, a[3], b[3]) for a, b in pairwise(rows)]


def end_of(parts: Sequence[AlignmentElement]) -> complex:
    return complex(*parts[-1].end()[:2])


def ending_nearest(chains: Sequence[list[AlignmentElement]], end: complex) -> list[AlignmentElement]:
    return min(chains, key=lambda parts: abs(end_of(parts) - end))


def viennese_to(span: AlignmentElement, end: complex) -> list[AlignmentElement]:
    """A Viennese bend whose lean is not stated. The lean moves its end sideways by as much, and so shows there."""
    aside = ((end_of(as_clothoids(span, viennese(0.0))) - end) * rect(1, -span.heading)).imag
    return as_clothoids(span, viennese(min(max(aside, -0.3), 0.3)))  # 200 mm of cant under a centre of gravity 2.2 m up
