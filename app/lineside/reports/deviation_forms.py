"""Applications for deviation: a form for each dispensation, as a rule book's `deviation_form` asks for it."""

import datetime
from pathlib import Path

from lineside.errors import InputError
from lineside.language import language, tr
from lineside.model.kinds import Station
from lineside.model.position import Stretch
from lineside.reports import caveats
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import ALARM, GREY, LEFT, RIGHT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import BODY, SMALL, Block, fact_block, paginate, section, text_block
from lineside.rules.engine.dispensations import (
    DispensationRuling,
    DispensationState,
    dispensation_rulings,
    subject_name,
)
from lineside.rules.engine.report import Report


def write_deviation_forms(report: Report, path: Path, date: datetime.date) -> None:
    """Write a PDF with a form for each dispensation that still has a failure to waive. Each starts a page."""
    book = report.book
    if "deviation_form" not in book.figures:
        raise InputError(tr("rule book {book} has no form for deviations.", book=book.name))
    if language() not in book.figures["deviation_form"]["languages"]:
        raise InputError(tr("an application for deviation must be in English or Norwegian. Change the language."))
    rulings = [each for each in dispensation_rulings(report) if each.state is not DispensationState.NOT_NEEDED]
    if not rulings:
        raise InputError(tr("no dispensation is needed or recorded. Record one on the finding that fails."))
    rulings = [each for each in rulings if caveats.is_delivered(each, report)]
    if report.part and not rulings:
        raise InputError(tr("no dispensation belongs to this part: {part}.", part=report.part.description))
    forms = [paginate(_form(report, ruling, date)) for ruling in rulings]
    title = tr("Applications for deviation: {project}", project=report.project.name)
    document = PdfDocument(title, report, date, sum(map(len, forms)))
    for ruling, pages in zip(rulings, forms, strict=True):
        document.bookmark(f"{ruling.dispensation.reference}: {subject_name(report, ruling.dispensation)}", 0)
        document.text_pages(pages)
    document.save(path)


def _form(report: Report, ruling: DispensationRuling, date: datetime.date) -> list[Block]:
    project, book, granted, found = report.project, report.book, ruling.dispensation, ruling.finding
    form, rule, subject = book.figures["deviation_form"], book.rules[granted.rule], report.subject(granted.object_id)
    at = found.place if found else subject.position
    stations = report.network.spans.on(project.objects.remaining, Stretch(at.track, at.distance, at.distance), Station)
    place = stations[0].name if stations else project.name
    parts = {
        tr("Application"): [
            (tr("Case number"), form["case_number"]),
            (tr("Send to"), form["recipient"]),
            (tr("Subject of the email"), f"{form['subject']} - {place} - {rule.id}"),
            (tr("Reference"), granted.reference),
            (tr("Date"), date.isoformat()),
        ],
        tr("Place"): [
            (tr("Project"), project.name),
            (tr("Station or line section"), place),
            (tr("Object"), f"{subject.name} ({tr(subject.kind.label)})"),
            (tr("Track"), at.track),
            (tr("Kilometre"), project.mileage(at).text(0)),
        ],
        tr("Requirement"): [
            (tr("Rule book"), f"{tr(book.title)}, {book.edition}"),
            (tr("Rule"), f"{rule.id}: {tr(rule.title)}"),
            *([(tr("Checked with it"), ", ".join(rule.also))] if rule.also else []),
            (tr("Explanation"), tr(rule.explanation)),
        ],
        tr("Deviation"): [
            *([(tr("Finding"), found.message)] if found else []),
            *([(tr("Terms"), terms)] if (terms := caveats.terms(project, granted)) else []),
            (tr("Reason"), granted.reason),
            (tr("Approver"), f"{granted.approver}, {granted.date}"),
        ],
    }
    blocks = [text_block(tr("Application for deviation"), TextStyle(18, bold=True))]
    if ruling.state is DispensationState.LAPSED:
        lapsed = tr("The dispensation has lapsed, and must be applied for again.")
        blocks.append(text_block(f"{lapsed} {ruling.why}", TextStyle(10, True, ALARM)))
    for title, facts in parts.items():
        blocks += section(title, [block for label, text in facts for block in _field(label, text)])
    note = tr("Lineside does not have the owner's own form. Attach this sheet to it, one for each deviation.")
    return [*blocks, *section(tr("Applicant"), [_to_fill_in()]), text_block(note, SMALL)]


def _field(label: str, text: str) -> list[Block]:
    """Return the blocks of a field. A long text is divided, so that it flows over pages and none of it is cut."""
    lines = BODY.wrap(text, RIGHT - LEFT - 130, most=len(text) + 1)
    return [
        fact_block("" if first else label, " ".join(lines[first : first + 20])) for first in range(0, len(lines), 20)
    ]


def _to_fill_in() -> Block:
    labels = tr("Does Teknisk regelverk state the requirement too?"), tr("Name, date and signature")

    def draw(pen: Pen, top: float) -> None:
        for row, label in enumerate(labels, 1):
            pen.line([(LEFT, top - 38 * row + 10), (RIGHT, top - 38 * row + 10)])
            pen.text(LEFT, top - 38 * row + 3, label, TextStyle(7, colour=GREY))

    return Block(38 * len(labels) + 16, draw)
