"""The heading that an exported file starts with (verdict, project, date), and the CSV layout that carries it."""

import datetime
from collections.abc import Sequence

from lineside import __version__
from lineside.geometry.crs import crs_title
from lineside.language import tr
from lineside.reports import front_matter
from lineside.reports.revision_changes import RevisionChanges, revision_text
from lineside.reports.tables.table import ReportColumn, ReportTable
from lineside.reports.track_data import csv_set
from lineside.rules.engine.report import Report

Cell = str | float | None
_MOST_NAMES = 12


def one_line(text: str) -> str:
    """Return text without line breaks and control characters, which would end a record or spoil XML."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def heading_lines(report: Report, date: datetime.date, crs: str | None = None) -> list[str]:
    """Return the lines of a file's heading, the verdict first.

    `crs` is that of the file, if it is not the project's.
    """
    project = report.project
    system = crs or (crs_title(project.crs) if project.crs else tr("Not stated in the survey"))
    facts = (
        (tr("Project"), project.name),
        (tr("Date"), date.isoformat()),
        (tr("Rule book"), report.book.name),
        (tr("Coordinate system"), system),
        (tr("Made with"), f"Lineside {__version__}"),
    )
    stated = [one_line(f"{label}: {text}") for label, text in facts]
    stated += [one_line(f"{label}: {text}") for label, text in front_matter.document_facts(project)]
    if project.revisions:
        stated.append(one_line(revision_text(project)))
        if removed := [item.name for item in RevisionChanges(project, report.network, report.part).removed]:
            names = ", ".join(removed[:_MOST_NAMES]) + (f" (+{more})" if (more := len(removed[_MOST_NAMES:])) else "")
            stated.append(one_line(f"{tr('Removed since last revision')}: {names}"))
    return [front_matter.verdict_line(report), *front_matter.warnings(report), *stated]


def csv_bytes(
    report: Report, date: datetime.date, columns: Sequence[str], rows: Sequence[Sequence[Cell]], last: int = 0
) -> bytes:
    """Return a table as CSV, with the verdict and the heading as two more columns.

    CSV has no comments, and a line above the header would mislead its readers. The `last` columns of the table stand
    after those two, since scripts may count on where they are. A part's verdict comes last of all.
    """
    notice = " | ".join(heading_lines(report, date))
    at = len(columns) - last
    filled = [[*row[:at], report.verdict.value, None, *row[at:]] for row in rows or [[None] * len(columns)]]
    filled[0][at + 1] = notice
    lengths = {number for row in filled for number, cell in enumerate(row) if isinstance(cell, float)}
    titles = [*columns[:at], "project_verdict", "notice", *columns[at:]]
    if report.part:
        titles, filled = [*titles, "part_verdict"], [[*row, report.part.verdict.value] for row in filled]
    declared = [ReportColumn(title, 3 if number in lengths else None) for number, title in enumerate(titles)]
    return csv_set.csv_bytes(ReportTable("", declared, filled))
