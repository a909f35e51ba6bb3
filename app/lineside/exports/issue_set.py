"""The Export dialog's preset: every document that an issue of the design needs, from one check, in one ZIP file."""

import csv
import io
import tempfile
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.atomic_files import atomic_write
from lineside.errors import InputError
from lineside.exports.options import CHANGED, DATE, PART, ChosenOptions
from lineside.exports.registry import DELIVERABLES, Deliverable
from lineside.language import phrase, tr
from lineside.progress import checkpoint, scratch_files
from lineside.reports.revision_changes import base_revision

if TYPE_CHECKING:
    from lineside.rules.engine.report import Report

CONTENTS = "contents.csv"
_FLAGS = (
    "changes",
    "schematic",
    "route-book",
    "drivers-book",
    "vtd",
    "sighting",
    "hkt",
    "setting-out",
    "installation",
    "materials",
    "sign-table",
    "deviations",
)


def _documents(report: "Report", chosen: ChosenOptions) -> dict[str, Deliverable]:
    """Return the documents that suit the project, by the name of their file. A mistyped option is refused."""
    project = report.project
    chosen.stretch(project)
    chosen.since(project)
    has_changes = base_revision(project) or chosen.text(CHANGED)
    wanted = (DELIVERABLES[flag] for flag in _FLAGS if flag != "changes" or has_changes)
    return {tr(each.word) + each.endings[0]: each for each in wanted if each.suits(report.book)}


def outline(report: "Report", chosen: ChosenOptions) -> list[list[str]]:
    """Return the table of contents that is to be expected, without making any document."""
    rows = [[tr(each.title), name] for name, each in _documents(report, chosen).items()]
    note = tr("They are made when you save. {contents} says why any of them could not be.", contents=CONTENTS)
    return [[tr("Document"), tr("File")], *rows, [note]]


def write_issue_set(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    """Write the documents that suit the rule book, each in its usual format, and a table of contents.

    One that cannot be made of this project is left out, and the table says why.
    """
    chosen, contents = chosen.dated(), io.StringIO()
    table = csv.writer(contents)
    table.writerow([tr("Document"), tr("File")])
    with tempfile.TemporaryDirectory(prefix="lineside-") as folder:
        for name, part in _documents(report, chosen).items():
            checkpoint()
            told = name
            try:
                with scratch_files():
                    part.write(report, Path(folder, name), chosen)
            except InputError as error:
                if isinstance(error.__cause__, OSError):
                    raise
                told = tr("Left out: {reason}", reason=error)
            table.writerow([tr(part.title), told])
        with atomic_write(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(CONTENTS, contents.getvalue().encode("utf-8-sig"))
            for file in sorted(Path(folder).iterdir()):
                archive.write(file, file.name)


ISSUE_SET = Deliverable(
    "issue",
    phrase("All that an issue needs"),
    phrase("documents"),
    (".zip",),
    (DATE, *PART),
    write_issue_set,
    lambda _: True,
    outline,
)
