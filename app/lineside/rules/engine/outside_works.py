"""Sets apart the findings outside the limit of works that the works have no part in."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import shapely

from lineside.model import edits
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import Extent, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position, Stretch
from lineside.model.project import Project
from lineside.model.records.revisions import PastFinding
from lineside.model.records.works import Works, is_equipment
from lineside.rules.engine.dependency_index import Job
from lineside.rules.engine.drawn_track import footprint_of
from lineside.rules.engine.report import FindingsBySubject, Report
from lineside.rules.engine.run_rule import run_job
from lineside.rules.engine.snapshot import Snapshot

_AT_TOE = 5.0  # metres within which entered points stand for a turnout
# Takes another state of the project, and returns a function that gives a job's findings in it.
Recheck = Callable[[Project], Callable[[Job], tuple[Finding, ...]]]


def set_apart(report: Report, recheck: Recheck) -> FindingsBySubject:
    """Return the findings that the project does not answer for.

    Doubt counts as caused. So a problem outside is set apart only if it points at nothing inside, is no worse than
    when the works began, and stands word for word in each of the `_projects_without_works`.
    """
    snapshot, book, works = report.snapshot, report.book, Works(report.project)
    apart: dict[int, list[Finding]] = {}
    problems: list[Finding] = []
    for identity, found in report.by_object.items():
        subject = snapshot[identity]
        if not _is_in(subject, works, snapshot):
            apart[identity] = [finding for finding in found if finding.status is Status.PASS]
        elif isinstance(subject, WholeTrack):
            # A track's finding is about the stretches that it names. One with a cause may stand for several places.
            found = tuple(finding for finding in found if finding.along and not (finding.cause or finding.missing))
        else:
            continue
        problems += [each for each in found if each.status is not Status.PASS and not _points_in(each, works, snapshot)]
    zone = footprint_of(works.stretches)
    problems = [  # one that does not say where its trouble lies may lack something wherever its rule looked
        each
        for each in problems
        if _says_where(each)
        or not zone.affects(run_job(book.rules[each.rule], snapshot[each.object_id], snapshot, None)[1])
    ]
    problems = _no_worse(problems, works, snapshot.project)
    for project in _projects_without_works(snapshot, works) if problems else ():
        findings_for = recheck(project)
        problems = [
            finding
            for finding in problems
            if _wording(finding) in map(_wording, findings_for((finding.object_id, finding.rule)))
        ]
    for finding in problems:
        apart.setdefault(finding.object_id, []).append(finding)
    return {identity: tuple(found) for identity, found in apart.items()}


def _is_in(subject: TrackObject, works: Works, snapshot: Snapshot) -> bool:
    """Return whether the project answers for a subject, on whichever of its tracks it is entered."""
    if works.includes(subject):
        return True
    if isinstance(subject, DiamondCrossing):
        return works.holds(subject.other)
    if isinstance(subject, Points):
        toe = Stretch(subject.position.track, subject.position.distance - _AT_TOE, subject.position.distance + _AT_TOE)
        return any(works.holds(link.target) for way in Direction for link in snapshot.network.exits_on(toe, way))
    rows = snapshot.project.objects.named(subject.name) if isinstance(subject, Extent) and subject.is_entered else ()
    return any(row.kind is subject.kind and works.touches(row) for row in rows) or any(
        map(works.overlaps, snapshot.network.spans.stretches(subject))
    )


def _says_where(finding: Finding) -> bool:
    """Return whether a problem points at a place or a cause, or lies in a name or in missing data."""
    is_own = finding.topic is Topic.NAMES or finding.missing is not None
    return bool(is_own or finding.cause or finding.along or finding.needs or finding.sight)


def _no_worse(problems: list[Finding], works: Works, project: Project) -> list[Finding]:
    """Return the problems but for those that their subjects have got, or that have grown, since the works began.

    That finds what leaves no trace in the project: a deleted object, a raised speed. What was then not checked may have
    been there.
    """
    design = works.baseline
    if not (problems and design and design.findings and design.rules == project.rules):
        return problems
    known = {item.id for item in design.objects} | {past.object_id for past in design.findings}
    then: dict[Job, list[PastFinding]] = defaultdict(list)
    for past in design.findings:
        if past.status is not Status.PASS:
            then[past.object_id, past.rule].append(past)

    def stood(past: PastFinding, finding: Finding) -> bool:
        if past.status is not finding.status:
            return past.status is Status.NOT_CHECKED or past.status is Status.FAIL or finding.status is Status.WAIVED
        is_same_cause = max(past.cause_id or 0, 0) == max(finding.cause_id or 0, 0)  # a part's id follows its name
        return is_same_cause and past.missed_as_far(finding) is not False

    return [
        finding
        for finding in problems
        if finding.object_id not in known or any(stood(past, finding) for past in then[finding.object_id, finding.rule])
    ]


def _points_in(finding: Finding, works: Works, snapshot: Snapshot) -> bool:
    """Return whether a finding's place, its cause, the track that it measured or what it lacks is in the works."""
    cause = None if finding.cause_id in (None, finding.object_id) else snapshot.subject(finding.cause_id or 0)
    is_sight = finding.sight is not None  # what blocks a view is its cause, wherever the approach runs
    return (
        works.holds(finding.place)
        or (cause is not None and _is_in(cause, works, snapshot))
        or any(map(works.holds, _obstacle_places(finding, snapshot.project)))
        or (not is_sight and any(map(works.overlaps, finding.along)))
        or any(works.holds(need.nominal) for need in finding.needs)
    )


def _obstacle_places(finding: Finding, project: Project) -> Iterator[Position]:
    """Yield the place on the approach beside which an obstacle ends the view, if one does."""
    if (sight := finding.sight) and sight.obstacle is not None:
        view = shapely.LineString([sight.eye, sight.target])
        x, y = shapely.shortest_line(project.obstacles[sight.obstacle].geometry, view).coords[0]
        for track in {finding.place.track, *(stretch.track for stretch in finding.along)}:
            line = project.tracks[track].line
            if 0 < (at := line.project(x, y).distance) < line.length:
                yield Position(track, at)


def _moved_back(snapshot: Snapshot) -> Iterator[TrackObject]:
    """Yield each existing object that has been moved, at its former place."""
    for former in snapshot.project.former_places:
        item = snapshot.project.objects.get(former.object_id)
        if item and item.state is not State.NEW:
            track, foot = snapshot.network.nearest(former.x, former.y)
            yield replace(edits.moved(item, Position(track.name, foot.distance)), state=State.EXISTING)


def _projects_without_works(snapshot: Snapshot, works: Works) -> list[Project]:
    """Return the project as it was before the works, and then with no equipment in them at all.

    The second allows for existing equipment that was altered, of which there is no record.
    """
    project = snapshot.project
    own = [item for item in project.objects if _is_in(item, works, snapshot)]
    restored = {item.id: replace(item, state=State.EXISTING) for item in own if item.state is State.REMOVE}
    restored |= {item.id: item for item in _moved_back(snapshot)}
    new = [item.id for item in own if item.state is State.NEW]
    equipment = [item.id for item in own if item.remains and is_equipment(item)]
    changes: list[tuple[list[TrackObject], list[int]]] = [(list(restored.values()), new), ([], equipment)]
    return [replace(project, objects=project.objects.changed(put, gone)) for put, gone in changes if put or gone]


def _wording(finding: Finding) -> tuple[object, ...]:
    return finding.status, finding.message, finding.measured, finding.required
