"""Keeps equipping from drawing only some of the areas of a kind.

While a project has no area of a kind, the rules on them are `not_checked`. The first one makes each lack a failure.
"""

from lineside.model import edits
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import KINDS
from lineside.model.project import Project
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.engine.trial import Trial


def half_drawn(before: Project, after: Report) -> dict[str, Finding]:
    """Return the kinds of area that equipping began but could not finish, each with a failure that this brings."""
    added = [item for was, item in after.project.objects.changes_since(before.objects) if item and not was]
    failing = [found for found in after.findings if found.status is Status.FAIL and found.topic is not Topic.NAMES]
    kinds = {item.kind.name for item in added if item.kind.has_length} if failing else set()
    found = {}
    for kind in sorted(kind for kind in kinds if not before.objects.remaining.every(KINDS[kind].type)):
        without = edits.delete(after.project, [item.id for item in added if item.kind.name == kind])
        trial = Trial(Checker.resuming(after), without)
        jobs = (job for job in sorted(trial.jobs) if without.objects.get(job[0]) or job[0] < 0)
        if any(each.missing is Missing.AREAS for job in jobs for each in trial.findings(job)):
            brought = (each for each in failing if _is_brought(each, trial))
            found.update({kind: first} if (first := next(brought, None)) else {})
    return found


def _is_brought(failure: Finding, without: Trial) -> bool:
    job = failure.object_id, failure.rule
    return job in without.jobs and all(each.status is not Status.FAIL for each in without.findings(job))
