"""Chooses where to run one rule between two places, by halving until no change of legality can hide between them."""

import math

from lineside.design.legal_window.course import STEP
from lineside.design.legal_window.finding_states import place_independent_key, state_of
from lineside.design.legal_window.sample import RuleSample, margin_of
from lineside.design.legal_window.sampler import Sampler
from lineside.design.legal_window.window import Legality
from lineside.rules.engine.dependency_index import Job

_CHANGE = 30  # steps within which a change of cause that leaves the state as it was is found
_HIDDEN = 100  # steps between the places that are tried where a board is hidden
_GRAZING = 0.05  # metres that a sight line is taken to swing sideways at most, for each that the board moves


def bisect_job(sampler: Sampler, job: Job, low: int, high: int) -> None:
    """Run a job at as many steps from `low` to `high` as it takes to find its edges. The sampler keeps the results."""
    waiting = [(low, high, False)]
    while waiting:
        low, high, by_edge = waiting.pop()
        first, second = sampler.at(job, low), sampler.at(job, high)
        width, step = high - low, None
        if width <= 1:
            continue
        if first is second:
            is_open = width > _CHANGE and sampler.is_passed(job, low, high)
        elif is_open := first.states != second.states:
            step, by_edge = _predicted_edge(first, second, low, high), True
        else:
            # Just past one limit of a tolerance lies its other, of which a rule that has another problem says nothing.
            is_blind = by_edge and width > _CHANGE and _hides_margins(first) and not sampler.uses_sight(job)
            is_open = is_blind or _may_differ(first, second, width)
        if is_open:
            step = min(max((low + high) // 2 if step is None else step, low + 1), high - 1)
            waiting += [(low, step, by_edge), (step, high, by_edge)]


def _hides_margins(sample: RuleSample) -> bool:
    """Return whether a sample has a problem that does not forbid, and tells no margin of a pass."""
    return bool(sample.against) and Legality.FORBIDDEN not in sample.states and sample.slack == math.inf


def _may_differ(first: RuleSample, second: RuleSample, width: int) -> bool:
    """Whether another state may lie between two places that have the same."""
    if first.against:
        # A rule with a problem tells no margin of what passes, and a worse one may lie where the first gives way.
        if _may_open(first, second, width):
            return True
        if Legality.FORBIDDEN in first.states:
            return False
        if _differ_beneath(first, second):
            return True
    one, other, length = first.slack, second.slack, width * STEP
    same_causes = _same(first.causes, second.causes)
    if not (same_causes and _same(first.limits, second.limits)):
        # Each limit may hold for nearly all the way, and be broken just before it stops applying.
        told = one + other < math.inf or not same_causes
        if min(one, other) < length or (told and width > _CHANGE):
            return True
    if width <= _CHANGE:
        return False
    # A distance changes no faster than the object moves. One that changes just so fast has not turned on the way.
    return first.room + second.room < _GRAZING * length or (one != other and one + other < length - STEP)


def _same(one: tuple[object, ...], other: tuple[object, ...]) -> bool:
    return one == other or set(one) == set(other)


def _differ_beneath(first: RuleSample, second: RuleSample) -> bool:
    """Return whether two samples differ in legality once the findings that they share are left out.

    A shared finding may be open everywhere, and is then not painted.
    """
    shared = set(map(place_independent_key, first.against)).intersection(map(place_independent_key, second.against)) - {
        None
    }
    one, other = (
        {state_of(finding) for finding in at.against if place_independent_key(finding) not in shared}
        for at in (first, second)
    )
    return one != other


def _predicted_edge(first: RuleSample, second: RuleSample, low: int, high: int) -> int | None:
    """Return the step where a margin runs out, if it changes metre for metre.

    The step beside it is tried next, which confirms it.
    """
    for sample, other, start, sign in (first, second, low, 1), (second, first, high, -1):
        if len(sample.against) > len(other.against) or not other.against:
            for finding in sample.against:
                if (margin := margin_of(finding)) is not None and margin < 0:
                    steps = math.ceil(round(-margin / STEP, 6))
                    # A margin that stays small would creep a step at a time.
                    if 1 < steps <= high - low:
                        return start + sign * steps
    return None


def _may_open(first: RuleSample, second: RuleSample, width: int) -> bool:
    """Whether a stretch without their problem may lie between two places."""
    is_wide, same_limits = width > _CHANGE, _same(first.limits, second.limits)
    if is_wide and not (same_limits and _same(first.causes, second.causes)):
        return True
    # On a curve, one mast may hide a board from near, then from nowhere, and then from afar.
    if width > _HIDDEN and _sight_distances(first) != _sight_distances(second):
        return True
    one, other = (max(-(margin_of(finding) or -math.inf) for finding in sample.against) for sample in (first, second))
    # A tolerance is found however narrow: one place is short of its least, and the other past its most.
    return one + other <= width * STEP and (not same_limits or (is_wide and one != other))


def _sight_distances(sample: RuleSample) -> set[float | None]:
    return {finding.measured for finding in sample.against if finding.sight_figures}
