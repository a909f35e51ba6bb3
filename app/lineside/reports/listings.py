"""Findings and rules as the command line prints them: JSON for scripts, and lines for people."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from lineside.language import Term, tr
from lineside.model.findings import Status
from lineside.reports import caveats, front_matter
from lineside.rules.book import Book
from lineside.rules.engine.dispensations import DispensationRuling, dispensation_rulings, subject_name
from lineside.rules.engine.report import Report
from lineside.rules.register import checklist, register

Row = Mapping[str, object]


def findings_data(report: Report) -> dict[str, object]:
    project = report.project
    findings = []
    for finding in report.findings:
        position = finding.place
        findings.append(
            {
                "rule": finding.rule,
                "level": finding.level,
                "object": finding.object,
                "track": position.track,
                "mileage": str(project.mileage(position)),
                "status": finding.status.value,
                "measured": _number(finding.measured),
                "required": _number(finding.required),
                "cause": _fixed(finding.cause),
                "message": finding.message,
                **({"sight": asdict(finding.sight_figures, dict_factory=_members)} if finding.sight_figures else {}),
                **({"dispensation": finding.dispensation.reference} if finding.dispensation else {}),
            }
        )
    return {
        "rules": report.book.name,
        "verdict": report.verdict.value,
        "findings": findings,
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


def findings_lines(report: Report, *, passes: bool = False) -> list[str]:
    lines = []
    for finding in report.findings:
        if passes or finding.status is not Status.PASS:
            position = finding.place
            place = tr("track {track}, {mileage}", track=position.track, mileage=report.project.mileage(position))
            lines.append(f"{finding.status.value:<11} {finding.rule} ({finding.level})  {finding.object}  {place}")
            lines.append(f"{'':<11} {finding.message}")
    for title, facts in (
        (tr("Dispensations"), list(caveats.dispensations(report))),
        (tr("Overridden settings"), list(front_matter.overridden_settings(report))),
    ):
        lines += [title, *(f"  {label}: {text}" for label, text in facts)] if facts else []
    basis = f"{report.book.name}, {report.book.edition}. {front_matter.checklist_line(report)}"
    return [*lines, basis, verdict_line(report)]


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
    return {name: _fixed(value) for name, value in pairs}


def _number(value: float | None) -> float | None:
    return None if value is None else round(float(value), 3)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{round(value, 3) + 0.0:.3f}" if isinstance(value, float) else str(value)
