"""Works out how far along the track an object may be shifted on site, with every rule still passed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lineside.design.legal_window.course import STEP
from lineside.design.legal_window.finding_states import place_independent_key
from lineside.design.legal_window.search import WindowSearch
from lineside.design.legal_window.window import Legality, LegalWindow
from lineside.design.move_objects import Move
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.progress import checkpoint
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.engine.trial import Trial

REACH = 3.0  # metres each way: enough to miss a cable or a drain. More is a change of the design.


class SiteShift(NamedTuple):
    """How many metres some objects may shift as one, towards falling and rising mileage. Both are rounded down."""

    down: float = 0.0
    up: float = 0.0
    bar: Finding | None = None  # why nothing is promised: it was not checked, or any shift opens it
    needs_committee: bool = False  # the figures hold only once the sighting committee has approved the new place


def awaits_committee(report: Report, finding: Finding) -> bool:
    """Return whether a finding only asks for the sighting committee's word, wherever the board stands."""
    is_theirs = finding.status is Status.REVIEW and report.book.rules[finding.rule].by_committee
    return is_theirs and place_independent_key(finding) is not None


def site_shift(report: Report, leader: TrackObject, others: Sequence[TrackObject] = ()) -> SiteShift:
    """Return how far `leader` and `others` may shift while everything else stays as designed.

    As designed they must have no open finding, except one that `awaits_committee`. The shift keeps to the leader's
    track, and to the mounting tolerance of each of them.
    """
    move = Move(report.project, report.network, leader, others, with_followers=False)
    search = WindowSearch(report, leader, REACH + STEP, move=move)
    for _ in search.run():
        if search.has_band:
            break
    window = search.window()
    # A window overlooks what is open wherever the object stands. A promise must not.
    overlooked = [
        found for identity, rule in sorted(window.excused) for found in report.of(identity) if found.rule == rule
    ]
    bars = [found for found in window.everywhere if not awaits_committee(report, found)]
    if bars := bars + [found for found in overlooked if found.status is Status.NOT_CHECKED]:
        return SiteShift(bar=bars[0])
    tolerances = filter(None, map(report.book.tolerance_for, move.items.values()))
    most = min([REACH, *(tolerance.along for _, tolerance in tolerances)])
    at, length = leader.position.distance, report.project.tracks[leader.position.track].length
    down, up = min(_legal_run(window, -1), most, at), min(_legal_run(window, 1), most, length - at)
    if window.excused:
        down, up = _confirmed(report, move, window, -down), _confirmed(report, move, window, up)
    return SiteShift(_rounded_down(down), _rounded_down(up), needs_committee=bool(window.everywhere))


def _legal_run(window: LegalWindow, sign: int) -> float:
    """Return how far the window is legal without a break, from the object's own place one way."""
    for span in window.spans:
        near, far = sorted((sign * span.start, sign * span.end))
        # The places that were tried lie on round mileages, so the first may be up to a step away.
        if span.state is Legality.LEGAL and near < STEP - 1e-6 and far > 0:
            return far
    return 0.0


def _confirmed(report: Report, move: Move, window: LegalWindow, by: float) -> float:
    """Return the length of a shift, shortened until it opens none of the findings that a window leaves out.

    Those are the ones that renaming cures.
    """
    checker, metres = Checker.resuming(report), abs(by)
    while metres > 0:
        checkpoint()
        trial = Trial(checker, move.by(math.copysign(metres, by)))
        if not any(map(trial.caused_by, window.excused)):
            return metres
        metres = round(metres - STEP, 6)
    return 0.0


def _rounded_down(metres: float) -> float:
    return math.floor(metres * 100 + 1e-6) / 100
