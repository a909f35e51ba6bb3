"""The changed part of the schematic plan: where it lies, and the plan with its changes framed."""

from dataclasses import replace

from lineside.model.kinds import Extent, State, TrackObject
from lineside.model.position import Stretch, merge_stretches
from lineside.reports.changes.contents import comparison_in_part, whole_tracks
from lineside.reports.revision_changes import places_of
from lineside.reports.schematic_plan.plan import SchematicPlan
from lineside.rules.engine.report import Report

_CONTEXT = 150.0  # metres of track that are shown on each side of a change


def shown_stretches(report: Report) -> list[Stretch] | None:
    """Return the track that a schematic of the report's part shows, or None for all."""
    part, tracks = report.part, report.project.tracks
    if part is None or part.since is None:
        return list(part.within.values()) if part and part.within else None
    comparison = comparison_in_part(report)
    places = [place for change in comparison.objects for place in places_of(change)]
    places += [change.stretch for change in comparison.speeds] + [change.stretch for change in comparison.profiles]
    shown = []
    for place in (*places, *whole_tracks(comparison)):
        limit = part.within.get(place.track) if part.within else Stretch(place.track, 0.0, tracks[place.track].length)
        if limit and part.meets([place]):
            start, end = max(place.start - _CONTEXT, limit.start), min(place.end + _CONTEXT, limit.end)
            shown.append(Stretch(place.track, start, end))
    return list(merge_stretches(shown))


def plan_of(report: Report) -> SchematicPlan:
    """Return the plan. If only changes are wanted they are framed, and deleted objects are drawn as removed."""
    if not (report.part and report.part.since):
        return SchematicPlan(report)
    changes, project = comparison_in_part(report).objects, report.project
    gone: list[TrackObject] = []
    for change in changes:
        if change.old and change.old.position and not change.new:
            (place,) = places_of(change)
            item = change.old.item
            if isinstance(item, Extent):
                end = min(place.end, project.tracks[place.track].length)
                item = replace(item, position=change.old.position, end=end)
            identity = project.objects.next_id + len(gone)
            gone.append(replace(item, id=identity, position=change.old.position, state=State.REMOVE))
    ringed = {change.new.id for change in changes if change.new} | {item.id for item in gone}
    return SchematicPlan(report, also=gone, ringed=ringed)
