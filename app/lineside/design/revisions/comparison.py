"""All that differs between an old design and a checked project."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lineside.design.revisions.issue import PARTS, design_of
from lineside.design.revisions.object_changes import ObjectChange, pair_objects
from lineside.design.revisions.track_changes import SpeedChange, TrackChange, track_changes
from lineside.design.revisions.worsened import worsened
from lineside.model.findings import Finding, Status
from lineside.model.records.revisions import DesignSnapshot, PastFinding
from lineside.rules.book import Rule, rule_order
from lineside.rules.engine.profile_changes import WITHIN, ProfileRule, Relevelling, relevellings
from lineside.rules.engine.report import Report


class FindingChange(NamedTuple):
    """A finding that came, went or changed between two designs."""

    subject: ObjectChange
    rule: str
    old: PastFinding | None
    new: PastFinding | None


@dataclass(frozen=True)
class DesignComparison:
    """Everything that differs between an old design and a new one."""

    old: DesignSnapshot
    new: DesignSnapshot
    pairs: list[ObjectChange]  # every object of both, the unchanged too
    objects: list[ObjectChange]
    findings: list[FindingChange]
    tracks: list[TrackChange]
    speeds: list[SpeedChange]
    profiles: list[Relevelling]
    profile_rule: ProfileRule | None
    parts: list[str]  # the names of the other parts that differ
    worsened: list[Finding]  # the problems that are new or worse
    rules: Mapping[str, Rule]  # of the new design's book


def compare(old: DesignSnapshot, report: Report) -> DesignComparison:
    """Return what differs between an old design and the report's project."""
    new, limit = design_of(report.project, report), report.book.profile_rule
    order = {track.name: number for number, track in enumerate(new.tracks)}

    def place(change: ObjectChange) -> tuple[int, float]:
        position = change.new.position if change.new else change.old.position if change.old else None
        return (order[position.track], position.distance) if position else (len(order), 0.0)

    pairs = sorted(pair_objects(old, new, report.network), key=place)
    # The profile is compared between these two designs, and not as each was checked against its own last revision.
    parts_now = [ObjectChange(None, part) for part in report.network.subjects.values()]
    findings = [
        change for change in _findings(old, new, pairs + parts_now) if not (limit and change.rule == limit.rule)
    ]
    profiles = relevellings(old, new.crs, report.network, limit.within if limit else WITHIN)
    digests = dict(old.digests)
    parts = [part for part, digest in new.digests if part in PARTS and digests.get(part, digest) != digest]
    objects = [change for change in pairs if change.what]
    return DesignComparison(
        old,
        new,
        pairs,
        objects,
        findings,
        *track_changes(old, new),
        profiles,
        limit,
        parts,
        worsened(old, report),
        report.book.rules,
    )


def _findings(old: DesignSnapshot, new: DesignSnapshot, pairs: list[ObjectChange]) -> Iterator[FindingChange]:
    """Yield the findings that differ.

    A pass that stays one, comes or goes is no change. A problem whose figures change is.
    """
    then, now = _by_object(old), _by_object(new)
    for pair in pairs:
        before, after = then[pair.old.item.id] if pair.old else {}, now[pair.new.id] if pair.new else {}
        if pair.new and not pair.new.is_entered:  # a part of the network has the same id in both
            before = then[pair.new.id]
        for rule in sorted({*before, *after}, key=rule_order):
            was, are = list(before.get(rule, ())), list(after.get(rule, ()))
            for finding in tuple(was):
                if same := next((other for other in are if finding.equals(other)), None):
                    was.remove(finding)
                    are.remove(same)
            for finding in was:
                follower = min(are, key=lambda other: other.cause != finding.cause, default=None)
                if follower:
                    are.remove(follower)
                if finding.status is not Status.PASS or (follower and follower.status is not Status.PASS):
                    yield FindingChange(pair, rule, finding, follower)
            yield from (
                FindingChange(pair, rule, None, finding) for finding in are if finding.status is not Status.PASS
            )


def _by_object(design: DesignSnapshot) -> dict[int, dict[str, list[PastFinding]]]:
    found: dict[int, dict[str, list[PastFinding]]] = defaultdict(dict)
    for finding in design.findings:
        found[finding.object_id].setdefault(finding.rule, []).append(finding)
    return found
