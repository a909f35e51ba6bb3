"""Issues a revision, and tells whether a project still equals one."""

import dataclasses
import hashlib
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace

import shapely

from lineside.errors import InputError
from lineside.language import language, phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.records.revisions import DesignSnapshot, PastFinding, Revision
from lineside.rules.engine.report import Report

# The parts that bear on the findings, and of which a revision keeps only a digest.
PARTS = {
    "obstacles": phrase("The obstacles have changed."),
    "surveyed": phrase("The surveyed stretches have changed."),
    "works": phrase("The limit of works has changed."),
    "settings": phrase("The settings have changed."),
    "local_settings": phrase("The settings for stretches have changed."),
    "join_corrections": phrase("The corrections of joins have changed."),
    "terrain": phrase("The terrain has changed."),
    "clouds": phrase("The point clouds have changed."),
    "unread": phrase("The survey data that is not read has changed."),
    "braking": phrase("The braking tables have changed."),
    "dispensations": phrase("The dispensations have changed."),
    "ticks": phrase("The checklist has changed."),
    "rules": phrase("The rule book has changed."),
}


def design_of(project: Project, report: Report | None = None) -> DesignSnapshot:
    """Return the design that a revision keeps of a project. Without a report it has no findings."""
    findings = tuple(_past(finding, report) for finding in report.every_finding) if report else ()
    digests = tuple((part, digest(getattr(project, part))) for part in PARTS)
    tracks, verdict = tuple(project.tracks.values()), report.verdict if report else None
    objects, has_works = tuple(project.objects), bool(project.works)
    return DesignSnapshot(
        project.crs, project.rules, tracks, objects, findings, digests, language(), verdict, has_works
    )


def validate_revision(project: Project, name: str, date: str) -> None:
    """Refuse a name or date before the work of checking is done."""
    Revision(name, date, DesignSnapshot("", "", (), ()))
    if any(revision.name.casefold() == name.strip().casefold() for revision in project.revisions):
        raise InputError(tr("revision {name} is issued already. Give another name.", name=name.strip()))
    if project.revisions and date < (last := project.revisions[-1]).date:
        message = tr("revision {name} is dated {date}. Give that date or a later one.", name=last.name, date=last.date)
        raise InputError(message)


def with_revision(report: Report, name: str, date: str, note: str = "") -> Project:
    """The report's project with one more revision. `reports/changes/issuing.py` adds what it keeps of the documents."""
    project = report.project
    validate_revision(project, name, date)
    revision = Revision(name.strip(), date, design_of(project, report), note.strip())
    return replace(project, revisions=(*project.revisions, revision))


def revision_named(project: Project, name: str) -> Revision:
    for revision in project.revisions:
        if revision.name.casefold() == name.strip().casefold():
            return revision
    if not project.revisions:
        raise InputError(tr("no revision is issued. Issue one first, or compare two files."))
    known = ", ".join(revision.name for revision in project.revisions)
    raise InputError(tr("there is no revision '{name}'. Give one of: {known}.", name=name, known=known))


def next_name(project: Project) -> str:
    """Return the name to suggest for the next revision: A after none, C after B, 03 after 02.

    It is empty where there is no plain successor.
    """
    last = project.revisions[-1].name if project.revisions else ""
    if match := re.fullmatch(r"(.*?)([0-9]+)", last):
        return match[1] + str(int(match[2]) + 1).zfill(len(match[2]))
    return chr(ord(last) + 1) if re.fullmatch("[A-Ya-y]", last) else "" if last else "A"


def problem_area(finding: Finding, report: Report) -> tuple[float, float, float] | None:
    """Return where on a whole track a problem lies, as `PastFinding.area`. For other subjects the name tells that."""
    if finding.status is Status.PASS or not isinstance(report.subject(finding.object_id), WholeTrack):
        return None
    place, reach = finding.place, 0.0
    if finding.along:
        longest = max(finding.along, key=lambda stretch: stretch.end - stretch.start)
        place = Position(longest.track, (longest.start + longest.end) / 2)
        reach = sum(stretch.end - stretch.start for stretch in finding.along) - (longest.end - longest.start) / 2
    x, y = report.project.tracks[place.track].line.point(place.distance)
    return float(x), float(y), float(reach)


def _past(finding: Finding, report: Report) -> PastFinding:
    measured, required = (
        float(value) if value is not None and math.isfinite(value) else None
        for value in (finding.measured, finding.required)
    )
    message = "" if finding.status is Status.PASS else finding.message
    figures, area = (measured, required, finding.unit), problem_area(finding, report)
    return PastFinding(
        finding.object_id, finding.rule, finding.status, *figures, finding.cause, finding.cause_id, message, area
    )


def digest(part: object) -> str:
    """Return a short text that changes whenever a part of a project does."""
    return hashlib.sha256(json.dumps(_canonical(part), sort_keys=True).encode()).hexdigest()[:16]


def _canonical(value: object) -> object:
    """Return a value as JSON data that is the same before and after saving, and wherever the outside files lie."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, shapely.Geometry):
        return shapely.to_wkb(value, hex=True, byte_order=1)
    if isinstance(value, Mapping):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_canonical(item) for item in value]
    if file := getattr(value, "file", None):
        return file.sha256
    if dataclasses.is_dataclass(value):
        # Defaults are left out, so that a field which a later version adds changes no digest.
        counted = (field for field in dataclasses.fields(value) if field.compare and "aside" not in field.metadata)
        stated = ((field, getattr(value, field.name)) for field in counted)
        return {field.name: _canonical(item) for field, item in stated if item != field.default}
    return float(value)  # type: ignore[arg-type]
