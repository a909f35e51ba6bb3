"""Findings and rules as the command line prints them: JSON for scripts, and lines for people."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from lineside.language import Term, tr
from lineside.model.findings import Finding, Status
from lineside.model.project import Project
from lineside.model.records.revisions import Revision
from lineside.reports import caveats, front_matter
from lineside.reports.revision_changes import adds_failure, change_line
from lineside.rules.book import Book
from lineside.rules.engine.dispensations import DispensationRuling, dispensation_rulings, subject_name
from lineside.rules.engine.report import Report
from lineside.rules.register import checklist, register

Row = Mapping[str, object]
Since = tuple[Revision, Sequence[Finding]]  # a revision, and the problems that are new or worse since


def _finding_data(project: Project, finding: Finding) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "level": finding.level,
        "object": finding.object,
        "track": finding.place.track,
        "mileage": str(project.mileage(finding.place)),
        "status": finding.status.value,
        "measured": _number(finding.measured),
        "required": _number(finding.required),
        "cause": _fixed(finding.cause),
        "message": finding.message,
        **({"sight": asdict(finding.sight_figures, dict_factory=_members)} if finding.sight_figures else {}),
        **({"dispensation": finding.dispensation.reference} if finding.dispensation else {}),
    }


def findings_data(report: Report, since: Since | None = None) -> dict[str, object]:
    project = report.project
    more: dict[str, object] = {}
    if since:
        more["since"] = {"revision": since[0].name, "adds_failure": adds_failure(since[1])}
    if project.works:
        more["works"] = [asdict(stretch) for stretch in project.works]
        more["outside"] = [_finding_data(project, finding) for finding in report.outside]
    return {
        "rules": report.book.name,
        "verdict": report.verdict.value,
        "findings": [_finding_data(project, finding) for finding in (since[1] if since else report.findings)],
        **more,
        "edition": report.book.edition,
        "settings": dict(project.settings),
        "local_settings": [asdict(local) for local in project.local_settings],
        "dispensations": [_dispensation_data(report, ruling) for ruling in dispensation_rulings(report)],
        "not_checked": caveats.unchecked_counts(report),
        "unconfirmed": [entry.id for entry, tick in checklist(report.book, project).items() if tick is None],
    }


def _dispensation_data(report: Report, ruling: DispensationRuling) -> dict[str, object]:
    each = ruling.dispensation
    return {
        "object": subject_name(report, each),
        "rule": each.rule,
        "cause": caveats.cause_name(report.project, each),
        **{key: getattr(each, key) for key in ("measured", "required", "reference", "reason", "approver", "date")},
        "state": ruling.state.value,
        "why": ruling.why or None,
    }


def _finding_lines(project: Project, finding: Finding) -> tuple[str, str]:
    place = tr("track {track}, {mileage}", track=finding.place.track, mileage=project.mileage(finding.place))
    heading = f"{finding.status.value:<11} {finding.rule} ({finding.level})  {finding.object}  {place}"
    return heading, f"{'':<11} {finding.message}"


def findings_lines(report: Report, since: Since | None = None, *, passes: bool = False) -> list[str]:
    shown = since[1] if since else [each for each in report.findings if passes or each.status is not Status.PASS]
    lines = [line for finding in shown for line in _finding_lines(report.project, finding)]
    if report.outside and not since:
        lines.append(tr("Outside the limit of works"))
        lines += [f"  {line}" for finding in report.outside for line in _finding_lines(report.project, finding)]
    for title, facts in (
        (tr("Dispensations"), list(caveats.dispensations(report))),
        (tr("Overridden settings"), list(front_matter.overridden_settings(report))),
    ):
        lines += [title, *(f"  {label}: {text}" for label, text in facts)] if facts else []
    basis = f"{report.book.name}, {report.book.edition}. {front_matter.checklist_line(report)}"
    change = [change_line(since[1], since[0])] if since else []
    return [*lines, basis, *front_matter.works_lines(report), *change, verdict_line(report)]


def verdict_line(report: Report) -> str:
    counts = ", ".join(f"{report.counts[status]} {status.value}" for status in Status if report.counts[status])
    return tr(
        "Verdict: {verdict} ({counts})", verdict=report.verdict.value, counts=counts or tr("nothing could be checked")
    )


def register_data(book: Book) -> list[dict[str, object]]:
    return [
        {
            "id": entry.id,
            "level": entry.level,
            "title": tr(entry.title),
            "coverage": entry.coverage.value,
            "left": tr(entry.left) if entry.left else None,
        }
        for entry in register(book)
    ]


def table_lines(rows: Sequence[Row]) -> list[str]:
    """Rows with the same keys, in aligned columns under a header."""
    if not rows:
        return []
    cells = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells]


def _fixed(value: object) -> object:
    """The same in every language."""
    return value.key if isinstance(value, Term) else value


def _members(pairs: Sequence[tuple[str, object]]) -> dict[str, object]:
    return {name: _fixed(value) for name, value in pairs if name != "obstacle"}  # an index means nothing outside


def _number(value: float | None) -> float | None:
    return None if value is None else round(float(value), 3)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{round(value, 3) + 0.0:.3f}" if isinstance(value, float) else str(value)
