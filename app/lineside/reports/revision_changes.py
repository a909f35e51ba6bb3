"""Which revision a deliverable shows, and what it marks as changed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from lineside.design.revisions.comparison import DesignComparison, compare
from lineside.design.revisions.issue import design_of
from lineside.design.revisions.object_changes import ObjectChange, pair_objects
from lineside.design.revisions.worsened import worsened
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.model.objects import Objects
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.records.revisions import Revision
from lineside.network.network import Network
from lineside.rules.engine.part import Part
from lineside.rules.engine.report import Report

_WORDS = {"new": phrase("new"), "moved": phrase("moved"), "changed": phrase("changed")}
_asked: list[tuple[Project, bool]] = []  # the last answer, since every page asks
_compared: list[tuple[tuple[Finding, ...], DesignComparison]] = []
_worsened: WeakKeyDictionary[Report, list[Finding]] = WeakKeyDictionary()


def is_as_issued(project: Project) -> bool:
    """Return whether the project equals its last revision. Pins, photos and underlays do not count.

    The last answer is cached, by the identity of the project.
    """
    if not project.revisions:
        return False
    for earlier, answer in tuple(_asked):
        if earlier is project:
            return answer
    then, now = project.revisions[-1].design, design_of(project)
    answer = (
        (then.crs, then.tracks, len(then.objects)) == (now.crs, now.tracks, len(now.objects))
        and dict(then.digests).items() <= dict(now.digests).items()
        and all(a == b or replace(a, pinned=b.pinned) == b for a, b in zip(then.objects, now.objects, strict=True))
    )
    _asked[:] = [(project, answer)]
    return answer


def revision_text(project: Project) -> str:
    if not project.revisions:
        return tr("Not issued")
    last = project.revisions[-1]
    if is_as_issued(project):
        return tr("Revision {name}, {date}", name=last.name, date=last.date)
    return tr("Revision {name} with later changes", name=last.name)


def base_revision(project: Project) -> Revision | None:
    """Return the revision that changes are counted from: the last, or the one before if the project equals the last."""
    earlier = project.revisions[:-1] if is_as_issued(project) else project.revisions
    return earlier[-1] if earlier else None


def worsened_since_base(report: Report) -> tuple[Revision, list[Finding]] | None:
    """Return the `base_revision` and the problems that are new or worse since. Cached while the report lives."""
    if report.part and report.part.since:
        return report.part.since, comparison_since(report, report.part.since).worsened
    if (revision := base_revision(report.project)) is None:
        return None
    if report not in _worsened:
        _worsened[report] = worsened(revision.design, report)
    return revision, _worsened[report]


def comparison_since(report: Report, revision: Revision) -> DesignComparison:
    """Return all that differs between a revision and the whole project. The last answer is cached, by the check."""
    for findings, comparison in tuple(_compared):
        if findings is report.every_finding and comparison.old is revision.design and findings:
            return comparison
    comparison = compare(revision.design, report)
    _compared[:] = [(report.every_finding, comparison)]
    return comparison


def counts_text(findings: Iterable[Finding]) -> str:
    """Return how many findings have each status, such as "Fail: 2, Review: 1"."""
    counts = Counter(finding.status for finding in findings)
    return ", ".join(f"{status.label}: {counts[status]}" for status in Status if counts[status])


def adds_failure(worse: Iterable[Finding]) -> bool:
    return any(finding.status is Status.FAIL for finding in worse)


def change_line(worse: Sequence[Finding], since: Revision | None = None) -> str:
    """Return whether a change adds a failure, from the problems that are new or worse, and how many those are."""
    text = tr("This change adds failures.") if adds_failure(worse) else tr("This change adds no failure.")
    if worse:
        text += " " + tr("New or worse ({counts}).", counts=counts_text(worse))
    return f"{tr('Compared with revision {name}.', name=since.name)} {text}" if since else text


def places_of(change: ObjectChange) -> list[Stretch]:
    """Return the track that an object stood on and stands on, in today's design. A track that is gone is left out."""
    places = [Stretch(change.new.position.track, *change.new.span)] if change.new else []
    if change.old and (at := change.old.position):
        start, end = change.old.item.span
        places.append(Stretch(at.track, at.distance, at.distance + end - start))
    return places


def lies_in(change: ObjectChange, part: Part | None) -> bool:
    """Return whether an object stands or stood on a part's track."""
    return part is None or part.meets(places_of(change)) or (change.new is not None and change.new.id in part.objects)


class RevisionChanges:
    """The objects that have changed since the last revision. A project that equals it is compared with the one before.

    `since` is that revision, or None if there is none, and nothing is then marked. `removed` holds objects as they
    were. Their tracks may be gone, so take their mileages from `former`, the project as it was.
    """

    def __init__(self, project: Project, network: Network | None = None, part: Part | None = None) -> None:
        """A `part` may name another revision, and keeps `removed` to its stretch."""
        self.since = (part and part.since) or base_revision(project)
        self.removed: tuple[TrackObject, ...] = ()
        self.former = project
        self._what: dict[int, tuple[str, ...]] = {}
        if self.since:
            old = self.since.design
            changes = pair_objects(old, design_of(project), Network.of(project, network))
            self._what = {change.new.id: change.what for change in changes if change.new}
            self.removed = tuple(
                change.old.item for change in changes if change.old and not change.new and lies_in(change, part)
            )
            self.former = Project(project.name, old.crs, old.track_named, old.rules, objects=Objects.of(old.objects))

    def mark(self, item: TrackObject) -> str:
        """Return "new", "moved", "changed" or "" for an object, untranslated, as files for other programs have it."""
        what = self._what.get(item.id)
        return "" if not what else "new" if "added" in what else "moved" if "moved" in what else "changed"

    def word(self, item: TrackObject) -> str:
        """The mark in the user's language."""
        return tr(_WORDS[mark]) if (mark := self.mark(item)) else ""
