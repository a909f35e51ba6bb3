"""Limits a report to a stretch or to what has changed, and decides which findings that part answers for."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from lineside.design.revisions.comparison import DesignComparison
from lineside.design.revisions.object_changes import STILL, ObjectChange
from lineside.language import tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.position import SAME_PLACE, Stretch
from lineside.model.records.revisions import Revision
from lineside.reports.diagram.corridors import corridors
from lineside.reports.front_matter import stretch_text
from lineside.reports.revision_changes import comparison_since
from lineside.rules.engine.part import Part
from lineside.rules.engine.report import Report


def limited(report: Report, stretch: Stretch | None, since: Revision | None, *, beside: bool = False) -> Report:
    """Return a report with its `part`, or as it is if there is no limit. `beside` adds the stretch's neighbours."""
    if stretch is None and since is None:
        return report
    part = Part("", None, frozenset(item.id for item in report.project.objects), report.findings, report.outside)
    if stretch:
        part = _on_stretch(part, report, stretch, beside)
    if since:
        part = _changed(part, report, since)
    return report.limited_to(part)


def with_tracks_beside(report: Report, stretch: Stretch) -> dict[str, Stretch]:
    """Return a stretch and the track that the line diagram shows beside it, by track."""
    lanes = next(corridor.lanes for corridor in corridors(report.network) if stretch.track in corridor.lanes)
    low, high = sorted(lanes[stretch.track].x([stretch.start, stretch.end]).tolist())
    near = {name: lane for name, lane in lanes.items() if lane.start <= high and low <= lane.end}
    found = {name: Stretch(name, *sorted(lane.distance([low, high]).tolist())) for name, lane in near.items()}
    return found | {stretch.track: stretch}


def _on_stretch(part: Part, report: Report, stretch: Stretch, beside: bool) -> Part:
    within = with_tracks_beside(report, stretch) if beside else {stretch.track: stretch}
    padded = (Stretch(own.track, own.start - SAME_PLACE, own.end + SAME_PLACE) for own in within.values())
    on = report.network.spans.on
    objects = frozenset(item.id for own in padded for item in on(report.project.objects, own, TrackObject))
    text = stretch_text(report.project, stretch)
    text = tr("{stretch}, and the tracks beside it", stretch=text) if len(within) > 1 else text
    part = replace(part, description=text, within=within, objects=objects)

    def concerns(finding: Finding) -> bool:
        subject, at = report.subject(finding.object_id), finding.place
        if subject.id in objects or part.meets([Stretch(at.track, at.distance, at.distance)]):
            return True
        if finding.status is Status.PASS:
            return False
        # A view that passes over the stretch is its board's affair. A gap or a route that does so is the stretch's too.
        if finding.cause_id in objects or (finding.topic is not Topic.VISIBILITY and part.meets(finding.along)):
            return True
        is_elsewhere = isinstance(subject, WholeTrack) and finding.along
        return not is_elsewhere and part.meets(report.stretches_of(subject))

    return _keeping(part, concerns)


def _changed(part: Part, report: Report, since: Revision) -> Part:
    comparison = comparison_since(report, since)
    objects = {change.new.id for change in comparison.pairs if change.new and _differs(change, comparison)}
    worse = {id(finding) for finding in comparison.worsened}
    other = {(change.subject.new.id, change.rule) for change in comparison.findings if change.subject.new}
    then = defaultdict(list)
    for past in since.design.findings:
        then[past.object_id, past.rule].append(past)
    former = {pair.new.id: pair.old.item.id for pair in comparison.pairs if pair.old and pair.new}

    def concerns(finding: Finding) -> bool:
        subject = finding.object_id
        if subject in objects or finding.cause_id in objects or id(finding) in worse:
            return True
        earlier = then.get((former.get(subject, subject), finding.rule), ())
        return (subject, finding.rule) in other or not any(past.equals(finding) for past in earlier)

    text = tr("what has changed since revision {name}", name=since.name)
    text = f"{part.description}; {text}" if part.description else text
    return _keeping(replace(part, description=text, objects=part.objects & objects, since=since), concerns)


def _differs(change: ObjectChange, comparison: DesignComparison) -> bool:
    """Return whether an object is delivered otherwise than it was: changed, or with another label or altitude."""
    if change.what or not (change.old and change.new):
        return True
    then, now = change.old.item.position, change.new.position
    old, new = comparison.old.track_named[then.track], comparison.new.track_named[now.track]
    if old is new:
        return False
    labels = old.scale.label(then.distance).metres, new.scale.label(now.distance).metres
    levels = old.altitude(then.distance), new.altitude(now.distance)
    return old.name != new.name or any(
        was != figure if was is None or figure is None else abs(was - figure) > STILL
        for was, figure in (labels, levels)
    )


def _keeping(part: Part, concerns: Callable[[Finding], bool]) -> Part:
    return replace(part, findings=tuple(filter(concerns, part.findings)), outside=tuple(filter(concerns, part.outside)))
