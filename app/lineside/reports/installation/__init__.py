"""Installation sheets: the verdict, then a page for each thing that is to be put up.

`assemblies` decides what shares a sheet. `cross_section` and `taping` work out the figures, and the other
modules put them on paper.
"""

import datetime
from collections.abc import Collection
from pathlib import Path

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import subtask
from lineside.reports import caveats, front_matter
from lineside.reports.installation.assemblies import OpenFindings, assemblies
from lineside.reports.installation.sheet import InstallationSheet
from lineside.reports.pdf.document import PdfDocument
from lineside.reports.pdf.pen import TextStyle
from lineside.reports.pdf.text_blocks import BODY, Page, fact_block, paginate, section, text_block, verdict_block
from lineside.reports.revision_changes import revision_text
from lineside.rules.engine.report import Report


def write_installation_sheets(
    report: Report, path: Path, date: datetime.date, only: Collection[int] | None = None
) -> None:
    """Write a PDF with a sheet for each new or moved object, or for those among `only`."""
    chosen = [each for each in assemblies(report) if only is None or each.leader.id in only]
    if only is not None and not chosen:
        raise InputError(tr("No selected board is new or to be moved, so there is nothing to put up."))
    open_findings, sheets = OpenFindings(report), []
    for done, assembly in enumerate(chosen):
        with subtask(0.5 + 0.4 * done / len(chosen), 0.5 + 0.4 * (done + 1) / len(chosen)):  # the check was half
            sheets.append(InstallationSheet(report, assembly, open_findings).pages())
    first = _first_pages(report, date, len(sheets))
    title = tr("Installation sheets: {project}", project=report.project.name)
    document = PdfDocument(title, report, date, len(first) + sum(map(len, sheets)))
    if report.part is None:
        document.footer = tr("Verdict on the whole project: {verdict}", verdict=front_matter.verdict(report))
    document.progress_from = 0.9
    document.text_pages(first)
    for assembly, pages in zip(chosen, sheets, strict=True):
        document.bookmark(assembly.leader.name, 0)
        document.text_pages(pages)
    document.save(path)


def _first_pages(report: Report, date: datetime.date, count: int) -> list[Page]:
    facts = [
        (tr("Installation sheets"), str(count) if count else tr("Nothing is new or to be moved.")),
        (tr("Revision"), revision_text(report.project)),
        *front_matter.document_facts(report.project),
        *front_matter.facts(report, date),
    ]
    return paginate(
        [
            text_block(report.project.name, TextStyle(22, bold=True), most=3),
            verdict_block(report),
            text_block(front_matter.notice(), BODY),
            *(fact_block(*fact) for fact in facts),
            *section(tr("Assumptions"), [fact_block(*fact) for fact in front_matter.assumptions(report)]),
            *section(
                tr("Overridden settings"), [fact_block(*fact) for fact in front_matter.overridden_settings(report)]
            ),
            *section(tr("Dispensations"), [fact_block(*fact) for fact in caveats.dispensations(report)]),
        ]
    )
