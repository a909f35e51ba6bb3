"""The status that the deliverables print beside each object."""

from collections import defaultdict
from collections.abc import Iterable

from lineside.language import tr
from lineside.model.findings import Finding, Status, worst_status
from lineside.model.kinds import Extent, TrackObject
from lineside.model.project import Project
from lineside.rules.engine.report import Report


def findings_by_cause(project: Project, findings: Iterable[Finding]) -> dict[int, list[Finding]]:
    """The open findings by the other object that causes them."""
    caused: dict[int, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.status in (Status.FAIL, Status.REVIEW) and finding.cause_id != finding.object_id:
            cause = project.objects.get(finding.cause_id)
            # Platforms and catenary sections are given, not placed, so they take no blame.
            if cause and not isinstance(cause, Extent):
                caused[cause.id].append(finding)
    return dict(caused)


class ObjectStatuses:
    """Gives each object's status for print, counting the open findings that it causes as well as its own.

    A misplaced count-down board fails a rule of its marker board, and must not be printed as passed itself.
    """

    def __init__(self, report: Report) -> None:
        self._report = report
        self._caused = findings_by_cause(report.project, report.every_finding)

    def status(self, item: TrackObject) -> Status | None:
        """The worst of its own findings and of the open ones that it causes."""
        return worst_status([*self._report.of(item.id), *self._caused.get(item.id, ())])

    def reasons(self, item: TrackObject, *, worst_only: bool = False) -> list[str]:
        """The rules that it has not passed, with the other object where the finding is that one's."""
        wanted = ({self.status(item)} if worst_only else set(Status)) - {Status.PASS}
        own = dict.fromkeys(finding.rule for finding in self._report.of(item.id) if finding.status in wanted)
        caused = (each for each in self._caused.get(item.id, ()) if each.rule not in own and each.status in wanted)
        return [*own, *dict.fromkeys(tr("{rule} of {name}", rule=found.rule, name=found.object) for found in caused)]
