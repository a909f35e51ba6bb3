"""Follows one rule on one object between two places that are tried, until nothing can hide between them."""

import math

from lineside.design.windows.judging import matter, state_of
from lineside.design.windows.samples import STEP, Sample, Samples
from lineside.design.windows.window import State
from lineside.model.findings import Finding, Status
from lineside.rules.engine import Job

_CHANGE = 30  # steps within which a change of cause that leaves the state as it was is found
_HIDDEN = 100  # steps between the places that are tried where a board is hidden
_GRAZING = 0.05  # metres that a sight line is taken to swing sideways at most, for each that the board moves


def follow(samples: Samples, job: Job, low: int, high: int) -> None:
    waiting = [(low, high)]
    while waiting:
        low, high = waiting.pop()
        first, second = samples.at(job, low), samples.at(job, high)
        if high - low <= 1:
            continue
        step = _next(first, second, low, high)
        if step is None and first is second and high - low > _CHANGE and samples.is_passed(job, low, high):
            step = (low + high) // 2
        if step is not None:
            step = min(max(step, low + 1), high - 1)
            waiting += [(low, step), (step, high)]


def _next(first: Sample, second: Sample, low: int, high: int) -> int | None:
    """Where to try next, if anywhere."""
    width, middle = high - low, (low + high) // 2
    if first.states != second.states:
        return _predicted(first, second, low, high) or middle
    if first.found is second.found or not (first.found or second.found):
        return None
    # A rule with a problem tells no margin of what passes, and a worse one may lie where the first gives way.
    if first.against and _may_open(first, second, width):
        return middle
    if State.FORBIDDEN in first.states:
        return None
    if first.against and _differ_beneath(first, second):
        return middle
    one, other = _slack(first), _slack(second)
    if _limits(first) != _limits(second) or _causes(first) != _causes(second):
        # Each limit may hold for nearly all the way, and be broken just before it stops applying.
        told = one + other < math.inf or _causes(first) != _causes(second)
        if min(one, other) < width * STEP or (told and width > _CHANGE):
            return middle
    if width > _CHANGE and _grazes(first, second, width * STEP):
        return middle
    # A distance changes no faster than the object moves. One that changes just so fast has not turned on the way.
    if one != other and one + other < width * STEP - STEP and width > _CHANGE:
        return middle
    return None


def _differ_beneath(first: Sample, second: Sample) -> bool:
    """Whether their states differ without what they share. That may be open everywhere, and is then not painted."""
    shared = set(map(matter, first.against)).intersection(map(matter, second.against)) - {None}
    one, other = ({state_of(each) for each in at.against if matter(each) not in shared} for at in (first, second))
    return one != other


def _predicted(first: Sample, second: Sample, low: int, high: int) -> int | None:
    """Where the margin runs out, if it changes metre for metre. The step beside it is tried next, which confirms it."""
    for sample, other, start, sign in (first, second, low, 1), (second, first, high, -1):
        if len(sample.against) > len(other.against) or not other.against:
            for each in sample.against:
                if (margin := _margin(each)) is not None and margin < 0:
                    steps = math.ceil(round(-margin / STEP, 6))
                    # A margin that stays small would creep a step at a time.
                    if 1 < steps <= high - low:
                        return start + sign * steps
    return None


def _margin(finding: Finding) -> float | None:
    """Only of a distance along the track: a sight distance may leap."""
    return finding.margin if finding.unit == "m" and finding.sight_figures is None else None


def _slack(sample: Sample) -> float:
    margins = (_margin(each) for each in sample.found if each.status is Status.PASS)
    return min((margin for margin in margins if margin is not None), default=math.inf)


def _may_open(first: Sample, second: Sample, width: int) -> bool:
    """Whether a stretch without their problem may lie between two places."""
    is_wide, same_limits = width > _CHANGE, _limits(first) == _limits(second)
    if is_wide and not (same_limits and _causes(first) == _causes(second)):
        return True
    # On a curve, one mast may hide a board from near, then from nowhere, and then from afar.
    if width > _HIDDEN and _seen(first) != _seen(second):
        return True
    one, other = (max(-(_margin(each) or -math.inf) for each in sample.against) for sample in (first, second))
    # A tolerance is followed however narrow: one place is short of its least, and the other past its most.
    return one + other <= width * STEP and (not same_limits or (is_wide and one != other))


def _seen(sample: Sample) -> set[float | None]:
    return {each.measured for each in sample.against if each.sight_figures}


def _limits(sample: Sample) -> set[float | None]:
    return {each.required for each in sample.found}


def _causes(sample: Sample) -> set[tuple[object, ...]]:
    """What ends a view beyond the distance that is required is left out, since `_grazes` watches over that."""
    return {
        (each.status, None if each.sight_figures and each.status is not Status.FAIL else each.cause, each.missing)
        for each in sample.found
    }


def _grazes(first: Sample, second: Sample, length: float) -> bool:
    def room(sample: Sample) -> float:
        figures = (each.sight_figures for each in sample.found)
        return min((each.clearance for each in figures if each and each.clearance is not None), default=math.inf)

    return room(first) + room(second) < _GRAZING * length
