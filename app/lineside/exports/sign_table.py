"""Writes the sign table: a rule book's derived table `signs` as a file of its own."""

import datetime
from pathlib import Path

from lineside.atomic_files import write_together
from lineside.errors import InputError
from lineside.exports.file_header import csv_bytes
from lineside.language import tr
from lineside.reports import front_matter
from lineside.reports.tables.selection import changed_rows, derived_on_stretch
from lineside.reports.tables.table import ReportTable
from lineside.reports.track_data.contents import Facts, TrackData, control_section, footer_text
from lineside.rules.engine.report import Report

SIGNS = "signs"


def write_sign_table(report: Report, path: Path, date: datetime.date) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".csv", ".pdf"):
        raise InputError(tr("{path}: end the name of a sign table in .xlsx, .csv or .pdf.", path=path))
    derived = report.book.tables.get(SIGNS)
    if derived is None:
        message = tr(
            "rule book {book} has no sign table. The track data tables list its boards.", book=report.book.name
        )
        raise InputError(message)
    table = changed_rows(derived_on_stretch(derived, report, report.snapshot), report)._replace(name=SIGNS)
    data, rows = _with_front(table, report, date), table.rows
    if suffix == ".csv":
        content = csv_bytes(report, date, [column.label.lower().replace(" ", "_") for column in derived.columns], rows)
    elif suffix == ".pdf":
        from lineside.reports.track_data.pdf import pdf_bytes

        content = pdf_bytes(data, report)
    else:
        from lineside.reports.track_data.workbook import workbook_bytes

        content = workbook_bytes(data)
    write_together({path: content})


def _with_front(table: ReportTable, report: Report, date: datetime.date) -> TrackData:
    name = " ".join(report.project.name.split())
    front: dict[str, Facts] = {
        tr("Sign table"): [
            (tr("Project"), name),
            (tr("Verdict"), front_matter.verdict(report)),
            *((tr("Warning"), text) for text in front_matter.warnings(report)),
            (tr("Use"), front_matter.notice()),
        ],
        tr("Document control"): control_section(report.project),
        tr("Basis"): list(front_matter.facts(report, date)),
    }
    title = tr("Sign table: {project}", project=name)
    return TrackData(title, date, footer_text(report, date), front, [table], report.project.document.logo)
