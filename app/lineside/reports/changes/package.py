"""Writes the change package as a PDF or a workbook."""

import datetime
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from lineside.atomic_files import write_together
from lineside.errors import InputError
from lineside.garbage_collector import collector_paused
from lineside.language import tr
from lineside.reports import front_matter
from lineside.reports.changes.contents import ChangePackage, change_package, column_titles
from lineside.reports.changes.drawing import plan_of, shown_stretches
from lineside.reports.changes.printed_tables import NAME, stacked, table_pages
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import LEFT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import (
    BODY,
    SMALL,
    TEXT_WIDTH,
    Block,
    Page,
    fact_block,
    paginate,
    section,
    text_block,
    verdict_block,
)
from lineside.reports.schematic_plan.figure import MM, Figure, paint
from lineside.reports.schematic_plan.key import key_figure
from lineside.reports.schematic_plan.rows import cut, cut_name, joined_rows, spans_of
from lineside.reports.schematic_plan.sheets import caption
from lineside.reports.tables.table import ReportTable, plain_columns
from lineside.reports.track_data.contents import Facts, TrackData, control_section, footer_text
from lineside.rules.engine.report import Report

_TALLEST_FIGURE = 640.0


@collector_paused()
def write_change_package(report: Report, path: Path, date: datetime.date, paper: str = "A4") -> None:
    """Write the package for a report that is limited to changes. `paper` is that of the issued route books."""
    if path.suffix.lower() not in (".pdf", ".xlsx"):
        raise InputError(tr("{path}: end the name of a change package in .pdf or .xlsx.", path=path))
    package = change_package(report, paper)
    if path.suffix.lower() == ".xlsx":
        write_together({path: _workbook(package, report, date)})
        return
    pages = _pages(package, report)
    document = PdfDocument(package.title, report, date, len(pages))
    document.text_pages(pages)
    document.save(path)


def _workbook(package: ChangePackage, report: Report, date: datetime.date) -> bytes:
    from lineside.reports.track_data.workbook import workbook_bytes

    front: dict[str, Facts] = {
        tr("Change package"): [
            (tr("Project"), report.project.name),
            (tr("Verdict"), front_matter.verdict(report)),
            *((tr("Warning"), text) for text in front_matter.warnings(report)),
            *package.summary,
            (tr("Use"), front_matter.notice()),
        ],
        tr("What to replace"): list(package.to_replace),
        tr("Document control"): control_section(report.project),
        tr("Basis"): list(front_matter.facts(report, date)),
    }
    columns = plain_columns(*column_titles())
    tables = [ReportTable(table.title, columns, [list(line) for line in table.lines]) for table in package.tables]
    logo = report.project.document.logo
    return workbook_bytes(TrackData(package.title, date, footer_text(report, date), front, tables, logo))


def _pages(package: ChangePackage, report: Report) -> list[Page]:
    pages = paginate(
        [
            text_block(package.title, TextStyle(18, bold=True), most=3),
            verdict_block(report),
            text_block(front_matter.notice(), SMALL),
            *(fact_block(*fact) for fact in package.summary),
            *section(tr("What to replace"), [block for fact in package.to_replace for block in _long_fact(*fact)]),
        ]
    )
    for table in package.tables:
        pages[-1:] = table_pages(table, pages[-1])
    if figures := list(_schematic(report)):
        pages[-1:] = paginate(section(tr("Schematic plan"), figures), None, pages[-1])
    return pages


def _long_fact(label: str, text: str) -> Iterator[Block]:
    """Yield a fact in pieces, so that a long list of pages flows on and none of it is cut."""
    lines = BODY.wrap(text, TEXT_WIDTH - 130, most=len(text) + 1)
    return (fact_block("" if at else label, " ".join(lines[at : at + 20])) for at in range(0, len(lines), 20))


def _schematic(report: Report) -> Iterator[Block]:
    """Yield the rows of the plan that hold a change, each under its caption, and then the key."""
    if not (stretches := shown_stretches(report)):
        return
    plan = plan_of(report)
    spans = list(cut(plan, spans_of(plan, stretches), TEXT_WIDTH / MM))
    for span, figure in zip(spans, joined_rows(plan, spans, cut_name), strict=True):
        yield stacked(text_block(caption(plan, span), NAME), _figure(figure))
    yield _figure(key_figure(plan, TEXT_WIDTH / MM))


def _figure(figure: Figure) -> Block:
    box = figure.box
    width, height = max(box.right - box.left, 1.0) * MM, max(box.top - box.bottom, 1.0) * MM
    scale = min(1.0, TEXT_WIDTH / width, _TALLEST_FIGURE / height)
    return Block(scale * height + 10, partial(_paint, figure, scale))


def _paint(figure: Figure, scale: float, pen: Pen, top: float) -> None:
    paint(pen, figure, LEFT, top, scale)
