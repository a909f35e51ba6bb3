"""Decides which failure a dispensation waives, and when it has lapsed.

A dispensation has no expiry date. It lapses when its object is moved, or the failure is no longer the one that it was
granted for, or is worse.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import Board, TrackObject
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.approvals import Dispensation
from lineside.model.records.site_records import SAME, DecisionOutcome
from lineside.rules.book import rule_order
from lineside.rules.engine.report import Report
from lineside.rules.limits import at_least, at_most

NEARBY = 50.0  # with no cause to tie it to a place, a like failure farther off than this is another failure
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?!\w)")


class DispensationState(StrEnum):
    """Whether a dispensation still waives a failure, has lapsed, or has no failure left to waive."""

    LAPSED = "lapsed"
    HOLDS = "holds"
    NOT_NEEDED = "not_needed"

    @property
    def label(self) -> str:
        return tr(_WORDS[self])


_WORDS = {
    DispensationState.LAPSED: phrase("Lapsed"),
    DispensationState.HOLDS: phrase("Holds"),
    DispensationState.NOT_NEEDED: phrase("No longer needed"),
}


class DispensationRuling(NamedTuple):
    """The state of one dispensation, with the reason and the failure that it concerns."""

    dispensation: Dispensation
    state: DispensationState
    why: str = ""  # that it has lapsed
    finding: Finding | None = None  # the failure that it waives, or no longer does


def new_dispensation(
    project: Project,
    item: TrackObject,
    finding: Finding,
    siblings: Sequence[Finding],
    *,
    reference: str,
    reason: str,
    approver: str,
    date: str,
) -> Dispensation:
    """Return a dispensation from a failing finding as it is now. `siblings` are all the findings of `item`."""
    finding = _without_ruling(finding)
    alike = [
        sibling
        for sibling in map(_without_ruling, siblings)
        if sibling.status is Status.FAIL and _key(sibling) == _key(finding)
    ]
    return Dispensation(
        book=project.rules,
        rule=finding.rule,
        object_id=item.id,
        reference=reference,
        reason=reason,
        approver=approver,
        date=date,
        position=item.position,
        mounting=item.mounting_text,
        cause=finding.cause,
        cause_id=finding.cause_id,
        measured=finding.measured,
        required=finding.required,
        unit=finding.unit,
        figures=_numbers_in_message(finding),
        wording=_message_without_names(finding) if len(alike) > 1 else "",
        rejection=_committee_rejection_date(item, finding),
    )


def apply_dispensations(
    dispensations: Sequence[Dispensation], item: TrackObject, found: list[Finding]
) -> list[Finding]:
    """Return one rule's findings on an object, with its failures waived, or noted where a dispensation has lapsed."""
    rulings = sorted(
        _rulings(dispensations, item, found), key=lambda ruling: ruling.state is not DispensationState.HOLDS
    )
    return [
        next((_with_ruling(finding, ruling) for ruling in rulings if ruling.finding is finding), finding)
        for finding in found
    ]


def dispensation_rulings(report: Report) -> list[DispensationRuling]:
    """Return every dispensation of the project with its state, the lapsed first."""
    project, found = report.project, []
    for (identity, rule), some in project.dispensations_by_subject_and_rule().items():
        own = [_without_ruling(finding) for finding in report.of(identity) if finding.rule == rule]
        subject = report.snapshot.subject(identity)  # a part of the network is gone if the tracks have changed
        found += (
            _rulings(some, subject, own)
            if subject
            else [DispensationRuling(dispensation, DispensationState.NOT_NEEDED) for dispensation in some]
        )
    found += [
        DispensationRuling(dispensation, DispensationState.NOT_NEEDED)
        for dispensation in project.dispensations
        if dispensation.book != project.rules and report.snapshot.subject(dispensation.object_id)
    ]
    return sorted(
        found, key=lambda ruling: (list(DispensationState).index(ruling.state), rule_order(ruling.dispensation.rule))
    )


def waived_failure(dispensation: Dispensation, item: TrackObject, found: Sequence[Finding]) -> Finding | None:
    """Return the failure that a dispensation waives among its rule's own findings, or None if it does not hold."""
    (ruling,) = _rulings([dispensation], item, found)
    return ruling.finding if ruling.state is DispensationState.HOLDS else None


def subject_name(report: Report, dispensation: Dispensation) -> str:
    """Return the name of what a dispensation is for, or of its track if that part of the network is gone."""
    subject = report.snapshot.subject(dispensation.object_id)
    return subject.name if subject else dispensation.position.track


def _rulings(
    dispensations: Sequence[Dispensation], item: TrackObject, found: Sequence[Finding]
) -> list[DispensationRuling]:
    failing = [finding for finding in found if finding.status is Status.FAIL]
    own = [_matching_failure(dispensation, failing) for dispensation in dispensations]
    unclaimed = [failure for failure in failing if failure not in own]
    result = []
    for dispensation, finding in zip(dispensations, own, strict=True):
        if finding:
            why = _lapse_reason(dispensation, item, finding)
            result.append(
                DispensationRuling(
                    dispensation, DispensationState.LAPSED if why else DispensationState.HOLDS, why, finding
                )
            )
        elif unclaimed:
            why = tr("It was granted for another cause or another failure of this rule.")
            result.append(DispensationRuling(dispensation, DispensationState.LAPSED, why, unclaimed[0]))
        elif any(other.status in (Status.REVIEW, Status.NOT_CHECKED) for other in found):
            why = tr("The rule now needs a review or more data, and no dispensation waives that.")
            result.append(DispensationRuling(dispensation, DispensationState.LAPSED, why))
        else:
            result.append(DispensationRuling(dispensation, DispensationState.NOT_NEEDED))
    return result


def _matching_failure(dispensation: Dispensation, failing: Sequence[Finding]) -> Finding | None:
    """Return the one failure that a dispensation is about, or None if there is none or it is in doubt."""
    options = [failure for failure in failing if _same_cause(dispensation, failure)]
    if dispensation.wording:
        options = [failure for failure in options if _message_without_names(failure) == dispensation.wording]
    if len(options) > 1:
        options = [failure for failure in options if failure.required == dispensation.required]
    if len(options) > 1:
        options = [failure for failure in options if _numbers_in_message(failure) == dispensation.figures] or [
            failure for failure in options if failure.measured is not None and failure.measured == dispensation.measured
        ]
    return options[0] if len(options) == 1 else None


def _same_cause(dispensation: Dispensation, finding: Finding) -> bool:
    if dispensation.cause_id is not None and finding.cause_id is not None:
        return dispensation.cause_id == finding.cause_id
    return dispensation.cause == finding.cause


def _lapse_reason(granted: Dispensation, item: TrackObject, failure: Finding) -> str:
    """Return why a dispensation no longer covers its finding; empty if it does."""
    shift = abs(item.position.distance - granted.position.distance)
    moved = tr("The object has been moved or remounted.")
    if item.position.track != granted.position.track or item.mounting_text.split()[:1] != granted.mounting.split()[:1]:
        return moved
    if _committee_rejection_date(item, failure) not in ("", granted.rejection):
        return tr("The sighting committee has rejected the board.")
    if granted.measured is None and failure.measured is not None:
        return tr("It states no measured value, but the finding has one.")
    if (
        granted.measured is not None
        and granted.required is not None
        and failure.measured is not None
        and failure.required is not None
        and (failure.margin or 0.0) < 0
    ):
        worse = _worsening(granted.measured, granted.required, failure.measured, failure.required, failure.unit)
        return worse or (moved if granted.cause is None and not at_most(shift, NEARBY) else "")
    # Nothing says whether a change is for the worse, so any change counts.
    if shift >= SAME or item.mounting_text != granted.mounting:
        return moved
    same = granted.measured == failure.measured and granted.required in (None, failure.required)
    return "" if same and granted.figures in (None, _numbers_in_message(failure)) else tr("The finding has changed.")


def _worsening(measured: float, required: float, measured_now: float, required_now: float, unit: str) -> str:
    too_low = measured < required
    no_less, no_more = (at_least, at_most) if too_low else (at_most, at_least)
    if too_low != (measured_now < required_now) or not no_more(required_now, required):
        text, old, new = phrase("The limit was {old} and is now {new}."), required, required_now
    elif not no_less(measured_now, measured):
        text, old, new = phrase("It was granted for {old}, and {new} is worse."), measured, measured_now
    else:
        return ""
    return tr(text, old=f"{figure(old)} {unit}".strip(), new=f"{figure(new)} {unit}".strip())


def _with_ruling(finding: Finding, ruling: DispensationRuling) -> Finding:
    dispensation, holds = ruling.dispensation, ruling.state is DispensationState.HOLDS
    if holds:
        text = phrase("Waived by dispensation {reference} ({approver}, {date}).")
        note = tr(text, reference=dispensation.reference, approver=dispensation.approver, date=dispensation.date)
    else:
        note = tr("Dispensation {reference} has lapsed.", reference=dispensation.reference) + " " + ruling.why
    status = Status.WAIVED if holds else Status.FAIL
    return replace(
        finding, status=status, message=f"{finding.message} {note}", dispensation=dispensation, dispensation_note=note
    )


def _without_ruling(finding: Finding) -> Finding:
    """Return a finding as the rule gave it, before any dispensation was applied."""
    if finding.dispensation is None:
        return finding
    message = finding.message.removesuffix(f" {finding.dispensation_note}")
    return replace(finding, status=Status.FAIL, message=message, dispensation=None, dispensation_note="")


def _key(finding: Finding) -> tuple[object, ...]:
    """Return what tells a failure from the others of its rule, in any language and however its value changes."""
    figures = _numbers_in_message(finding) if finding.measured is None else None
    return finding.rule, finding.cause_id, finding.cause, finding.required, figures


def _message_without_names(finding: Finding) -> str:
    """Return a finding's message without the names of objects, so that it compares equal after a rename."""
    names = "|".join(re.escape(name) for name in (finding.object, finding.cause) if name)
    return re.sub(rf"(?<![\w.])(?:{names})(?!\w|\.\d)", "_", finding.message)


def _numbers_in_message(finding: Finding) -> str:
    """Return the numbers in a finding's message, sorted, by which a change in the failure is noticed."""
    return " ".join(sorted(_NUMBER.findall(_message_without_names(finding))))


def _committee_rejection_date(item: TrackObject, finding: Finding) -> str:
    """Return the date on which the sighting committee rejected the board, for a finding on sight; else empty."""
    decision = item.decision if isinstance(item, Board) and finding.topic is Topic.VISIBILITY else None
    return decision.date if decision and decision.outcome is DecisionOutcome.REJECTED else ""
