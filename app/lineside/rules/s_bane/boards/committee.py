"""The sighting committee's approval of a marker board, and what it may override."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.records.site_records import DecisionOutcome
from lineside.rules.common.sight.site_records import record_lapse, record_text
from lineside.rules.limits import finding
from lineside.rules.s_bane import BN1, rule
from lineside.rules.site import Site


def overridden(board: MarkerBoard, site: Site, found: Finding) -> Finding:
    """A finding on a matter that the committee may decide otherwise, given its decision."""
    decision = board.decision
    if found.status is Status.PASS or decision is None or decision.outcome is DecisionOutcome.REJECTED:
        return found
    if lapsed := record_lapse(board, decision, site):
        return replace(found, status=Status.REVIEW, message=f"{found.message} {record_text(decision)} {lapsed}")
    message = tr("The committee has approved it as it stands, which overrides this: “{finding}”", finding=found.message)
    return replace(found, status=Status.PASS, margin=None, message=f"{message} {record_text(decision)}")


@rule(
    "2.3.2-4",
    BN1,
    phrase("Approval by the sighting committee"),
    subject=MarkerBoard,
    topic=Topic.EQUIPMENT,
    also=("2.3.1-8",),
    by_committee=True,
)
def approved(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The sighting committee approves the place, height and size of each board (2.3.1-8)."""
    decision = board.decision
    if decision and (lapsed := record_lapse(board, decision, site)):
        yield finding(Status.REVIEW, record_text(decision), lapsed)
    elif decision:
        yield finding(
            Status.FAIL if decision.outcome is DecisionOutcome.REJECTED else Status.PASS, record_text(decision)
        )
    elif board.decisions:
        yield finding(
            Status.REVIEW, tr("The committee’s decision is out of date: the board has been moved or remounted.")
        )
    else:
        yield finding(Status.REVIEW, tr("The sighting committee has not approved it yet. Record its decision."))
