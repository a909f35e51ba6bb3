"""Decides which findings count against a place in a legal window, and what legality each gives it."""

from collections.abc import Collection, Sequence

from lineside.design.legal_window.window import Legality
from lineside.model.findings import Finding, Status, Topic

_STATES = {Status.FAIL: Legality.FORBIDDEN, Status.REVIEW: Legality.REVIEW, Status.NOT_CHECKED: Legality.UNCHECKED}


def state_of(finding: Finding) -> Legality:
    """Return the legality that a finding gives a place."""
    state = _STATES.get(finding.status, Legality.LEGAL)
    return Legality.LACKING if finding.needs and state is not Legality.LEGAL else state


def counts_against_move(finding: Finding, moved: Collection[int], before: Sequence[Finding]) -> bool:
    """Whether a finding is the move's concern. `before` is what its rule said of its object without the move."""
    if state_of(finding) is Legality.LEGAL or finding.topic is Topic.NAMES:
        return False
    if finding.object_id in moved or finding.cause_id in moved:
        return True
    return not any(_no_worse(finding, earlier) for earlier in before)


def _no_worse(now: Finding, earlier: Finding) -> bool:
    if state_of(now) < state_of(earlier) or (now.cause_id, now.missing) != (earlier.cause_id, earlier.missing):
        return False
    if now.status is not earlier.status or now.margin is None or earlier.margin is None:
        return True
    return now.margin >= earlier.margin


def place_independent_key(finding: Finding) -> tuple[object, ...] | None:
    """Return a key that is equal at every place if the finding does not depend on the place, or None if it always does.

    A failure always forbids, and sight is always shown, even if nothing is surveyed anywhere.
    """
    state = state_of(finding)
    if state is Legality.LACKING:
        return (state,)
    if state is Legality.FORBIDDEN or finding.sight or finding.sight_figures:
        return None
    if finding.missing:  # the same data is lacking, though the distance to where it ends may differ
        return state, finding.missing, finding.cause
    return None if finding.along else (state, finding.message)
