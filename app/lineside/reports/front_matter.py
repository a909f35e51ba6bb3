"""What every deliverable says first: the verdict, and what it rests on."""

import datetime
from collections.abc import Iterator

from lineside import __version__
from lineside.language import phrase, tr
from lineside.model.fields import Field, Value
from lineside.model.findings import Status
from lineside.model.quantities import figure
from lineside.model.settings import EYE_HEIGHT, EYE_OFFSET, GENERAL
from lineside.rules.report import Report

Fact = tuple[str, str]  # a label and its text


def verdict_line(report: Report) -> str:
    return tr("Verdict: {verdict}", verdict=report.verdict.label)


def warnings(report: Report) -> list[str]:
    """Why the design cannot be built from as it stands."""
    texts = {
        Status.FAIL: phrase("Open failures: {count}. Binding rules are broken. Do not build from this document."),
        Status.NOT_CHECKED: phrase("Checks not made for lack of data: {count}. They have not passed."),
        Status.REVIEW: phrase("Findings that a person must review: {count}."),
    }
    if not report.findings:
        return [tr("No rule applies to any object of this project, so nothing has been checked.")]
    return [tr(text, count=report.counts[status]) for status, text in texts.items() if report.counts[status]]


def notice() -> str:
    return tr(
        "This document is a design aid. It claims no national layout, and does not replace the approval of the "
        "infrastructure manager or the sighting committee. The verdict covers only the rules that Lineside checks."
    )


def facts(report: Report, date: datetime.date) -> list[Fact]:
    project = report.project
    eye = tr(
        "{height} m above rail, {offset} m right of the centre line. An assumption: none of the standards gives one.",
        height=figure(project.number(EYE_HEIGHT), 2),
        offset=figure(project.number(EYE_OFFSET), 2),
    )
    return [
        (tr("Date"), date.isoformat()),
        (tr("Rule book"), f"{tr(report.book.title)} ({report.book.name})"),
        (tr("Edition"), report.book.edition),
        (tr("Driver’s eye"), eye),
        (tr("Made with"), f"Lineside {__version__}"),
    ]


def overridden_settings(report: Report) -> Iterator[Fact]:
    project, known = report.project, {**GENERAL, **report.book.settings}
    for name, value in sorted(project.settings.items()):
        if name not in known or value != known[name].default:
            yield _override(name, known.get(name), value)
    for local in project.local_settings:
        label, text = _override(local.name, known.get(local.name), local.value)
        scale = project.tracks[local.stretch.track].scale
        place = tr(
            "{setting} on track {track} from {start} to {end}",
            setting=text,
            track=local.stretch.track,
            start=scale.label(local.stretch.start),
            end=scale.label(local.stretch.end, back=True),
        )
        yield label, place


def _override(name: str, field: Field | None, value: Value) -> Fact:
    if field is None:
        return name, tr("{value} (not used by this rule book)", value=value)
    stated, default = (
        tr("not set") if item is None else f"{field.text(item)} {field.unit}".strip() for item in (value, field.default)
    )
    return tr(field.label), tr("{value} (default: {default})", value=stated, default=default)
