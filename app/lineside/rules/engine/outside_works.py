"""Sets apart the findings outside the limit of works that the works have no part in."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status
from lineside.model.kinds import BufferStop, Extent, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.project import Project
from lineside.model.records.works import Works
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.snapshot import Snapshot

FindingsBySubject = Mapping[int, tuple[Finding, ...]]
# Takes another state of the project, and returns a function that gives a job's findings in it.
Recheck = Callable[[Project], Callable[[Job], tuple[Finding, ...]]]


def set_apart(snapshot: Snapshot, by_subject: FindingsBySubject, recheck: Recheck) -> FindingsBySubject:
    """Return the findings that the project does not answer for.

    Doubt counts as caused. So a problem outside is set apart only if it points at nothing inside, and stands word for
    word in each of the `_projects_without_works`.
    """
    works = Works(snapshot.project)
    apart: dict[int, list[Finding]] = {}
    problems: list[Finding] = []
    for identity, found in by_subject.items():
        subject = snapshot[identity]
        if not (works.includes(subject) or any(map(works.overlaps, snapshot.network.spans.stretches(subject)))):
            apart[identity] = [finding for finding in found if finding.status is Status.PASS]
        elif isinstance(subject, WholeTrack):
            # A track's finding is about the stretches that it names. One with a cause may stand for several places.
            found = tuple(finding for finding in found if finding.along and not (finding.cause or finding.missing))
        else:
            continue
        problems += [each for each in found if each.status is not Status.PASS and not _points_in(each, works, snapshot)]
    for project in _projects_without_works(snapshot.project, works) if problems else ():
        findings_for = recheck(project)
        problems = [
            finding
            for finding in problems
            if _wording(finding) in map(_wording, findings_for((finding.object_id, finding.rule)))
        ]
    for finding in problems:
        apart.setdefault(finding.object_id, []).append(finding)
    return {identity: tuple(found) for identity, found in apart.items()}


def _points_in(finding: Finding, works: Works, snapshot: Snapshot) -> bool:
    """Return whether a finding's place, its cause, the track that it measured or what it lacks is in the works."""
    cause = None if finding.cause_id in (None, finding.object_id) else snapshot.subject(finding.cause_id or 0)
    is_sight = finding.sight is not None  # what blocks a view is its cause, wherever the approach runs
    return (
        works.holds(finding.place)
        or (cause is not None and works.includes(cause))
        or (not is_sight and any(map(works.overlaps, finding.along)))
        or any(works.holds(need.nominal) for need in finding.needs)
    )


def _projects_without_works(project: Project, works: Works) -> list[Project]:
    """Return the project as it was before the works, and then with no equipment in them at all.

    The second allows for existing equipment that was altered, of which there is no record.
    """
    own = [item for item in project.objects if works.includes(item)]
    restored = [replace(item, state=State.EXISTING) for item in own if item.state is State.REMOVE]
    new = [item.id for item in own if item.state is State.NEW]
    equipment = [item.id for item in own if item.remains and _is_equipment(item)]
    changes: list[tuple[list[TrackObject], list[int]]] = [(restored, new), ([], equipment)]
    return [replace(project, objects=project.objects.changed(put, gone)) for put, gone in changes if put or gone]


def _is_equipment(item: TrackObject) -> bool:
    return not isinstance(item, Extent | Points | BufferStop)


def _wording(finding: Finding) -> tuple[object, ...]:
    return finding.status, finding.message, finding.measured, finding.required
