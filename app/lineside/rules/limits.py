"""The only place where a measured value is compared with a limit: to the millimetre, and including the limit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import TrackObject
from lineside.model.quantities import figure, millimetres
from lineside.model.values import value
from lineside.network.path import Path


@value
class Comparison:
    """A measured value compared with a limit.

    It is true if the limit is met, which is when `margin` is not negative.
    """

    measured: float
    required: float
    margin: float
    unit: str = "m"

    def __bool__(self) -> bool:
        return self.margin >= 0

    @property
    def words(self) -> dict[str, str]:
        """The figures as messages give them: `measured`, `required`, and `by` how much it is met or missed."""
        return {
            "measured": figure(self.measured, 1),
            "required": figure(self.required),
            "by": figure(abs(self.margin), 1),
        }

    def finding(
        self,
        *sentences: str,
        otherwise: Status = Status.FAIL,
        cause: TrackObject | str | None = None,
        along: Path | None = None,
    ) -> Finding:
        """Return a finding with these figures: a pass if the limit is met, and else of the status `otherwise`."""
        endless = math.isinf(self.measured)
        name, identity = (cause, None) if cause is None or isinstance(cause, str) else (cause.name, cause.id)
        return Finding(
            Status.PASS if self.margin >= 0 else otherwise,
            " ".join(filter(None, sentences)),
            None if endless else self.measured,
            self.required,
            None if endless else self.margin,
            self.unit,
            name,
            identity,
            None,
            along.stretches() if along else (),
        )


def at_least(measured: float, required: float, unit: str = "m") -> Comparison:
    """Compare a value with a lower limit."""
    if math.isinf(measured):
        return Comparison(measured, required, measured, unit)
    found, limit = millimetres(measured), millimetres(required)
    return Comparison(found / 1000, limit / 1000, (found - limit) / 1000, unit)


def at_most(measured: float, required: float, unit: str = "m") -> Comparison:
    """Compare a value with an upper limit."""
    if math.isinf(measured):
        return Comparison(measured, required, -measured, unit)
    found, limit = millimetres(measured), millimetres(required)
    return Comparison(found / 1000, limit / 1000, (limit - found) / 1000, unit)


def between(measured: float, limits: Sequence[float], unit: str = "m") -> Comparison:
    """Compare a value with a range, and return the comparison with the end that leaves the least margin."""
    low, high = at_least(measured, limits[0], unit), at_most(measured, limits[1], unit)
    return high if high.margin < low.margin else low


def column(speed: float, speeds: Sequence[float]) -> int:
    """Return the index of a table's column for a speed: the first whose speed is not lower, or else the last."""
    return _column(speed, tuple(speeds))


@lru_cache(maxsize=256)
def _column(speed: float, speeds: tuple[float, ...]) -> int:
    return next((index for index, limit in enumerate(speeds) if at_most(speed, limit)), len(speeds) - 1)


def finding(
    status: Status, *sentences: str, cause: TrackObject | str | None = None, along: Path | None = None
) -> Finding:
    """Return a finding that rests on no comparison. Empty sentences are left out."""
    name, identity = (cause, None) if cause is None or isinstance(cause, str) else (cause.name, cause.id)
    message = " ".join(filter(None, sentences))
    return Finding(status, message, cause=name, cause_id=identity, along=along.stretches() if along else ())


def not_checked(
    missing: Missing, *sentences: str, required: float | None = None, along: Path | None = None, name: str = ""
) -> Finding:
    """Return the finding that a rule could not be checked, because the data `missing` is lacking.

    `name` says which setting, field or kind of object that is.
    """
    message, stretches = " ".join(filter(None, sentences)), along.stretches() if along else ()
    return Finding(Status.NOT_CHECKED, message, required=required, missing=missing, along=stretches, missing_name=name)


def most_relevant(findings: Iterable[Finding]) -> list[Finding]:
    """Reduce a rule's findings over many paths to each distinct problem, or else the tightest pass."""
    ordered = list(findings)
    if len(ordered) < 2:
        return ordered
    ordered.sort(key=_tightness)
    if ordered[0].status is Status.PASS:
        return ordered[:1]
    problems: dict[tuple[object, ...], Finding] = {}
    for item in ordered:
        if item.status is not Status.PASS:
            about: tuple[object, ...]
            about = (item.cause_id, item.cause, item.missing) if item.cause or item.missing else (item.message,)
            if len(about) == 1 and _is_elsewhere(item, problems.get((item.status, *about), item)):
                about = item.message, item.position
            first = problems.setdefault((item.status, *about), item)
            if more := tuple(need for need in item.needs if need not in first.needs):  # those of another path
                problems[item.status, *about] = replace(first, needs=first.needs + more)
    return list(problems.values())


def _is_elsewhere(found: Finding, other: Finding) -> bool:
    """Return whether two findings in the same words have places of their own, and concern different track."""
    return found.position != other.position and bool(found.along) and set(found.along).isdisjoint(other.along)


def _tightness(found: Finding) -> tuple[int, float, float]:
    room = found.sight_figures.clearance if found.sight_figures else None
    return found.status.rank, math.inf if found.margin is None else found.margin, math.inf if room is None else room
