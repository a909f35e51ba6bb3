"""What a file for the site or for another program says first, and the plain table that carries it."""

import csv
import datetime
import io
from collections.abc import Sequence

from lineside import __version__
from lineside.formats.tables import as_text
from lineside.geometry.crs import crs_title
from lineside.language import tr
from lineside.reports import front_matter
from lineside.rules.report import Report

Cell = str | float | None


def one_line(text: str) -> str:
    """Without line breaks and control characters, which would end a record or spoil XML."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def heading_lines(report: Report, date: datetime.date, crs: str | None = None) -> list[str]:
    """The verdict first. `crs` is that of the file, if it is not the project's."""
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
    return [front_matter.verdict_line(report), *front_matter.warnings(report), *stated]


def csv_bytes(report: Report, date: datetime.date, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    """CSV has no comments, and a line above the header would mislead its readers. So the heading is a column."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*columns, "project_verdict", "notice"])
    notice = " | ".join(heading_lines(report, date))
    for number, row in enumerate(rows or [[None] * len(columns)]):
        writer.writerow(map(_cell, [*row, report.verdict.value, None if number else notice]))
    return text.getvalue().encode("utf-8-sig")  # without the byte order mark, Excel garbles æ, ø and å


def _cell(value: Cell) -> str:
    if isinstance(value, float):
        return f"{round(value, 3) + 0.0:.3f}"
    return "" if value is None else as_text(str(value))
