"""Words the comparison of two designs, and gives it as JSON."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lineside.design.revisions.comparison import DesignComparison, FindingChange
from lineside.design.revisions.issue import PARTS
from lineside.design.revisions.object_changes import ObjectChange
from lineside.language import phrase, tr
from lineside.model.findings import Status, Verdict
from lineside.model.kinds import TrackObject
from lineside.model.position import Position, Stretch
from lineside.model.quantities import figure
from lineside.model.records.revisions import DesignSnapshot, PastFinding
from lineside.reports.diagram.bands import trains_text
from lineside.reports.revision_changes import change_line
from lineside.rules.engine.profile_changes import relevelling_text

_FIELDS = {"length": phrase("Length"), "measurements": phrase("Site measurements"), "decisions": phrase("Decisions")}


class WasAndNow(NamedTuple):
    """A line of the table of changes."""

    subject: str
    what: str = ""
    was: str = ""
    now: str = ""
    remark: str = ""


class ComparisonRow(NamedTuple):
    """A difference between two designs in words and as lines of a table, with the place to which it leads."""

    text: str
    lines: tuple[WasAndNow, ...]
    position: Position | None = None  # on the new tracks
    object_id: int | None = None  # in the new project
    point: tuple[float, float] | None = None  # where a removed object stood


def sections(comparison: DesignComparison) -> list[tuple[str, list[ComparisonRow]]]:
    """Headings with their rows. Empty ones are left out."""
    new, limit = comparison.new, comparison.profile_rule
    profiles = []
    for profile in comparison.profiles:
        text = relevelling_text(profile, new.track_named[profile.position.track], limit)
        profiles.append(_track_row(profile.position.track, text, profile.position))
    speeds = []
    for stretch, before, after, direction in comparison.speeds:
        old_speed, new_speed = (
            tr("Not given") if speed is None else f"{figure(speed)} km/h" for speed in (before, after)
        )
        ends = _stretch(new, stretch)
        text = tr(
            "Track {track}, {start} to {end}: {old} → {new}",
            track=stretch.track,
            start=ends["from"],
            end=ends["to"],
            old=old_speed,
            new=new_speed,
        )
        text += f" ({trains_text(direction).lower()})" if direction else ""
        where = f"{ends['from']} – {ends['to']}"
        line = WasAndNow(
            tr("Track {name}", name=stretch.track),
            where,
            old_speed,
            new_speed,
            trains_text(direction) if direction else "",
        )
        speeds.append(ComparisonRow(text, (line,), Position(stretch.track, stretch.start)))
    found = [
        (tr("Profile, for review under {rule}", rule=limit.rule) if limit else tr("Profile"), profiles),
        (
            tr("Objects"),
            [
                _row(" ".join(_sentences(comparison, change)), tuple(_object_lines(comparison, change)), change)
                for change in comparison.objects
            ],
        ),
        (tr("Findings"), [_finding_row(comparison, change) for change in comparison.findings]),
        (tr("Speeds"), speeds),
        (tr("Tracks"), [_track_row(change.track, change.message, change.position) for change in comparison.tracks]),
        (
            tr("Other changes"),
            [ComparisonRow(tr(PARTS[part]), (WasAndNow(tr(PARTS[part])),)) for part in comparison.parts],
        ),
    ]
    return [(f"{title} ({len(rows)})", rows) for title, rows in found if rows]


def verdicts_line(comparison: DesignComparison) -> str:
    return tr("Verdict: {old} → {new}", old=verdict_of(comparison.old).label, new=verdict_of(comparison.new).label)


def comparison_lines(comparison: DesignComparison) -> list[str]:
    lines = [line for title, rows in sections(comparison) for line in (title, *(f"  {row.text}" for row in rows))]
    lines = [*lines, change_line(comparison.worsened)] if lines else [tr("Nothing differs.")]
    return [*lines, verdicts_line(comparison)]


def comparison_json(comparison: DesignComparison) -> dict[str, Any]:
    old, new, limit = comparison.old, comparison.new, comparison.profile_rule
    objects: dict[str, list[Any]] = {what: [] for what in ("added", "removed", "moved", "renamed", "changed")}
    for change in comparison.objects:
        item = _item(change)
        entry: dict[str, Any] = {
            "name": item.name,
            "kind": item.kind.name,
            **_place(new if change.new else old, item.position),
        }
        if change.old and change.new:
            entry["old"] = {"name": change.old.item.name, **_place(old, change.old.item.position)}
            entry["distance"] = None if change.along is None else round(change.along, 3)
            entry["straight"] = round(change.straight, 3)
            entry["fields"] = {name: {"old": before, "new": after} for name, before, after in change.fields}
        for what in change.what:
            objects[what].append(entry)
    return {
        "verdict": {"old": verdict_of(old), "new": verdict_of(new)},
        **objects,
        "findings": [
            {
                "rule": change.rule,
                "object": _item(change.subject).name,
                "old": _past(change.old),
                "new": _past(change.new),
            }
            for change in comparison.findings
        ],
        "profile": [
            {
                **_stretch(new, profile.stretch),
                "rule": limit.rule if limit else None,
                "status": Status.REVIEW,
                "measured": profile.largest,
                "required": limit.allowed if limit else None,
                "message": relevelling_text(profile, new.track_named[profile.position.track], limit),
            }
            for profile in comparison.profiles
        ],
        "speeds": [
            {**_stretch(new, change.stretch), "old": change.old, "new": change.new}
            | ({"direction": change.direction} if change.direction else {})
            for change in comparison.speeds
        ],
        "tracks": [
            {"track": change.track, "change": change.what, "message": change.message} for change in comparison.tracks
        ],
        "other": comparison.parts,
    }


def verdict_of(design: DesignSnapshot) -> Verdict:
    return design.verdict or Verdict.of(finding.status for finding in design.findings)


def _item(change: ObjectChange) -> TrackObject:
    item = change.new or (change.old.item if change.old else None)
    assert item
    return item


def _place(design: DesignSnapshot, position: Position) -> dict[str, str]:
    return {"track": position.track, "mileage": str(design.track_named[position.track].scale.label(position.distance))}


def _stretch(design: DesignSnapshot, stretch: Stretch) -> dict[str, str]:
    scale = design.track_named[stretch.track].scale
    return {
        "track": stretch.track,
        "from": str(scale.label(stretch.start)),
        "to": str(scale.label(stretch.end, back=True)),
    }


def _past(finding: PastFinding | None) -> dict[str, Any] | None:
    keys = "status", "measured", "required", "cause", "message"
    return {key: getattr(finding, key) for key in keys} if finding else None


def _track_row(track: str, text: str, position: Position | None) -> ComparisonRow:
    return ComparisonRow(text, (WasAndNow(tr("Track {name}", name=track), remark=text),), position)


def _row(text: str, lines: tuple[WasAndNow, ...], change: ObjectChange) -> ComparisonRow:
    if change.new:
        return ComparisonRow(text, lines, change.new.position, change.new.id)
    assert change.old
    return ComparisonRow(text, lines, change.old.position, point=change.old.point)


def _sentences(comparison: DesignComparison, change: ObjectChange) -> Iterator[str]:
    item = _item(change)
    yield f"{item.name} ({tr(item.kind.label)}):"
    now = _place(comparison.new if change.new else comparison.old, item.position)
    if not change.old:
        yield tr("Added on track {track} at {mileage}.", **now)
        return
    if not change.new:
        yield tr("Removed from track {track} at {mileage}.", **now)
        return
    if change.renamed:
        yield tr("It was named {name}.", name=change.old.item.name)
    if change.moved:
        yield _move_text(change)
        yield tr("It stood on track {track} at {mileage}.", **_place(comparison.old, change.old.item.position))
    for name, before, after in change.fields:
        yield f"{_field_label(item, name)}: {before or '–'} → {after or '–'}."


def _object_lines(comparison: DesignComparison, change: ObjectChange) -> Iterator[WasAndNow]:
    def place(design: DesignSnapshot, item: TrackObject | None) -> str:
        if item is None:
            return "–"
        track = design.track_named[item.position.track]
        label = track.scale.label(item.position.distance)
        is_slight = change.moved and change.straight < 0.1  # as kilometres, was and now might read the same
        return f"{tr('Track {name}', name=track.name)}, {label if is_slight else label.text(3)}"

    item, old = _item(change), change.old.item if change.old else None
    was, now = place(comparison.old, old), place(comparison.new, change.new)
    if not (old and change.new):
        yield WasAndNow(item.name, tr("Removed") if old else tr("Added"), was, now, tr(item.kind.label))
        return
    if change.renamed:
        yield WasAndNow(item.name, tr("Name"), old.name, item.name)
    if change.moved:
        yield WasAndNow(item.name, tr("Mileage"), was, now, _move_text(change))
    for name, before, after in change.fields:
        yield WasAndNow(item.name, _field_label(item, name), before or "–", after or "–")


def _move_text(change: ObjectChange) -> str:
    if change.along is None or change.along < change.straight - 0.01:
        return tr("Moved {distance} m in a straight line.", distance=figure(change.straight, 1))
    return tr("Moved {distance} m along the track.", distance=figure(change.along, 1))


def _field_label(item: TrackObject, name: str) -> str:
    field = item.kind.field(name)
    return tr(field.label if field else _FIELDS[name])


def _finding_row(comparison: DesignComparison, change: FindingChange) -> ComparisonRow:
    def state(finding: PastFinding | None) -> str:
        if finding is None:
            return tr("No finding")
        measured = "" if finding.measured is None else f" ({f'{figure(finding.measured, 1)} {finding.unit}'.strip()})"
        return finding.status.label + measured

    message = change.new.message if change.new else ""
    name, was, now = _item(change.subject).name, state(change.old), state(change.new)
    gone = tr("It read: {message}", message=change.old.message) if change.old and change.old.message else ""
    rule = comparison.rules.get(change.rule)
    line = WasAndNow(name, rule.label if rule else change.rule, was, now, message or gone)
    return _row(f"{name}, {change.rule}: {was} → {now}. {message}".strip(), (line,), change.subject)
