"""The result of one rule at one place in a legal window's search."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from lineside.design.legal_window.window import Legality
from lineside.model.findings import Finding, Status

Limits = tuple[float | None, ...]
Causes = tuple[tuple[object, ...], ...]


class RuleSample(NamedTuple):
    """The findings of one job with the object at one place.

    Of its passes, only the figures that steer the search are kept.
    """

    limits: Limits = ()  # one for each finding
    causes: Causes = ()
    slack: float = math.inf  # the least margin of a pass
    room: float = math.inf  # the least clearance of a sight line
    problems: tuple[Finding, ...] = ()  # all that do not pass
    against: tuple[Finding, ...] = ()  # those that count against the place
    states: frozenset[Legality] = frozenset()


NOTHING = RuleSample()


def sample_of(found: Sequence[Finding]) -> RuleSample:
    """Return the sample for a job's findings, with none of them counted against the place yet."""
    if not found:
        return NOTHING
    limits, causes, problems = [], [], []
    slack = room = math.inf
    for finding in found:
        limits.append(finding.required)
        causes.append(_cause(finding))
        if finding.status is not Status.PASS:
            problems.append(finding)
        elif (margin := margin_of(finding)) is not None and margin < slack:
            slack = margin
        if finding.sight_figures and finding.sight_figures.clearance is not None:
            room = min(room, finding.sight_figures.clearance)
    return RuleSample(*_shared(tuple(limits), tuple(causes)), slack, room, tuple(problems))


def margin_of(finding: Finding) -> float | None:
    """Return a finding's margin in metres along the track, or None. A sight distance gives None, since it may leap."""
    return finding.margin if finding.unit == "m" and finding.sight_figures is None else None


@lru_cache(maxsize=1024)
def _shared(limits: Limits, causes: Causes) -> tuple[Limits, Causes]:
    """Return one shared copy of the limits and causes that many places have, to save memory."""
    return limits, causes


def _cause(finding: Finding) -> tuple[object, ...]:
    """Return a key for why a finding is as it is.

    What ends a view beyond the required distance is left out, since `room` watches over that.
    """
    is_beyond = finding.sight_figures and finding.status is not Status.FAIL
    return finding.status, None if is_beyond else finding.cause, finding.missing
