"""Records one decision of the sighting committee for several boards, or one dispensation for several findings."""

from collections.abc import Iterable
from dataclasses import replace

from lineside.model import edits
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.records.site_records import Decision
from lineside.rules.common.sight.record_validity import with_fingerprints
from lineside.rules.engine.dispensations import new_dispensation
from lineside.rules.engine.report import Report
from lineside.rules.site import Site


def with_decision(project: Project, site: Site, boards: Iterable[Board], decision: Decision) -> Project:
    """Return the project with a decision recorded on each board as it stands, so that each lapses by itself."""
    decided = []
    for board in boards:
        own = with_fingerprints(board, replace(decision, mounting=board.mounting), site)
        decided.append(replace(board, decisions=tuple(dict.fromkeys([*board.decisions, own]))))
    return edits.put(project, *decided)


def with_dispensation(report: Report, findings: Iterable[Finding], **terms: str) -> Project:
    """Return the project with a dispensation from each of the findings that fails, in place of any that has lapsed.

    `terms` are the reference, reason, approver and date, which they share. Each lapses by itself.
    """
    project, failing = report.project, [finding for finding in findings if finding.status is Status.FAIL]
    lapsed = {finding.dispensation for finding in failing}
    granted = [
        new_dispensation(project, report.subject(found.object_id), found, report.of(found.object_id), **terms)
        for found in failing
    ]
    kept = [dispensation for dispensation in project.dispensations if dispensation not in lapsed]
    return replace(project, dispensations=tuple(dict.fromkeys([*kept, *granted])))
