"""Writes the track data tables as a workbook, a PDF or a set of CSV files."""

import datetime
import os
from pathlib import Path

from lineside.atomic_files import write_together
from lineside.errors import InputError
from lineside.garbage_collector import collector_paused
from lineside.language import tr
from lineside.model.kinds import KINDS
from lineside.progress import subtask
from lineside.reports.track_data.contents import track_data
from lineside.reports.track_data.csv_set import beside, csv_files
from lineside.rules.engine.report import Report

SUFFIXES = ".xlsx", ".pdf", ".csv"


@collector_paused()
def write_track_data(report: Report, path: Path, *, date: datetime.date | None = None) -> None:
    """Write the track data in the format that the path's ending names. The same report and date give the same bytes."""
    path = Path(path)
    if (suffix := path.suffix.lower()) not in SUFFIXES:
        raise InputError(
            tr("{path}: track data cannot be written in this form. End the name in .xlsx, .pdf or .csv.", path=path)
        )
    # A file from an earlier export must not go on listing objects of a kind that the project no longer has.
    stale = [name for name in KINDS if suffix == ".csv" and os.path.lexists(beside(path, name))]
    data = track_data(report, date or datetime.date.today(), stale)
    with subtask(0.5, 1.0):
        if suffix == ".csv":
            files = csv_files(data, path)
        elif suffix == ".pdf":
            from lineside.reports.track_data.pdf import pdf_bytes

            files = {path: pdf_bytes(data, report)}
        else:
            from lineside.reports.track_data.workbook import workbook_bytes

            files = {path: workbook_bytes(data)}
    write_together(files)
