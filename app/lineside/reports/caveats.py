"""What a verdict leaves to people, as every deliverable lists it: dispensations, and what was not checked."""

from collections import Counter
from collections.abc import Iterator

from lineside.design.revisions.issue import digest
from lineside.language import tr
from lineside.model.findings import Status
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.approvals import Dispensation, RuleConfirmation
from lineside.reports.front_matter import Fact
from lineside.rules.book import rule_order
from lineside.rules.engine.dispensations import DispensationRuling, dispensation_rulings, subject_name
from lineside.rules.engine.report import Report
from lineside.rules.register import checklist


def sections(report: Report) -> dict[str, list[Fact]]:
    return {
        tr("Dispensations"): list(dispensations(report)),
        tr("Not checked for lack of data"): list(_lacking(report)),
        **checklist_sections(report),
    }


def checklist_sections(report: Report) -> dict[str, list[Fact]]:
    return {
        tr("Not checked by Lineside, and not confirmed by hand"): list(_by_hand(report, ticked=False)),
        tr("Confirmed by hand"): list(_by_hand(report, ticked=True)),
    }


def dispensations(report: Report) -> Iterator[Fact]:
    for dispensation, state, why, _ in dispensation_rulings(report):
        subject = tr("{name}, rule {rule}.", name=subject_name(report, dispensation), rule=dispensation.rule)
        grant = tr(
            "Approved by {approver} on {date}: {reason}",
            approver=dispensation.approver,
            date=dispensation.date,
            reason=dispensation.reason,
        )
        yield (
            f"{dispensation.reference} ({state.label})",
            " ".join(filter(None, [subject, why, terms(report.project, dispensation), grant])),
        )


def is_delivered(ruling: DispensationRuling, report: Report) -> bool:
    """Return whether a dispensation belongs to the report's part: by its finding, or else by its object."""
    if (part := report.part) is None:
        return True
    granted = ruling.dispensation
    if part.since and dict(part.since.design.digests).get("dispensations") != digest(report.project.dispensations):
        subject = report.snapshot.subject(granted.object_id)  # a revision does not keep which of them has changed
        return subject is None or part.meets(report.stretches_of(subject))
    found = ((finding.object_id, finding.rule) for finding in (*part.findings, *part.outside))
    return granted.object_id in part.objects or (granted.object_id, granted.rule) in found


def cause_name(project: Project, dispensation: Dispensation) -> str | None:
    cause = project.objects.get(dispensation.cause_id)
    return cause.name if cause else dispensation.cause


def terms(project: Project, dispensation: Dispensation) -> str:
    """Return in words what a dispensation was granted for: its cause, and the figure against the limit."""
    cause, measured, required = cause_name(project, dispensation), dispensation.measured, dispensation.required
    sentences = [tr("Cause: {cause}.", cause=cause)] if cause else []
    if measured is not None and required is not None:
        value, limit = (f"{figure(number)} {dispensation.unit}".strip() for number in (measured, required))
        sentences.append(tr("Granted for {measured} against a limit of {required}.", measured=value, required=limit))
    return " ".join(sentences)


def unchecked_counts(report: Report) -> dict[str, int]:
    counts = Counter(finding.rule for finding in report.findings if finding.status is Status.NOT_CHECKED)
    return {rule: counts[rule] for rule in sorted(counts, key=rule_order)}


def tick_text(tick: RuleConfirmation) -> str:
    return f"{tick.by}, {tick.date}" + (f": {tick.remark}" if tick.remark else "")


def _lacking(report: Report) -> Iterator[Fact]:
    for identity, count in unchecked_counts(report).items():
        rule = report.book.rules[identity]
        yield f"{identity} ({rule.level})", tr("{title}. Findings: {count}.", title=tr(rule.title), count=count)


def _by_hand(report: Report, *, ticked: bool) -> Iterator[Fact]:
    # Rules that are listed as one share a row, though their numbers may lie far apart.
    rows: dict[tuple[str, str], list[str]] = {}
    for entry, tick in checklist(report.book, report.project).items():
        if (tick is not None) == ticked:
            text = f"{entry.to_confirm.removesuffix('.')}. {tick_text(tick)}" if tick else entry.to_confirm
            rows.setdefault((entry.level, text), []).append(entry.id)
    for (level, text), (first, *others) in rows.items():
        yield (
            (f"{first} … ({level})", f"{text} ({', '.join([first, *others])})")
            if others
            else (f"{first} ({level})", text)
        )
