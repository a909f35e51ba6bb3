"""The Export dialog's preset: every document that an issue of the design needs, from one check, in one ZIP file."""

import csv
import io
import tempfile
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

from lineside.atomic_files import atomic_write
from lineside.errors import InputError
from lineside.exports.options import DATE, ChosenOptions
from lineside.exports.registry import DELIVERABLES, Deliverable
from lineside.language import phrase, tr
from lineside.progress import checkpoint, scratch_files

if TYPE_CHECKING:
    from lineside.rules.engine.report import Report

CONTENTS = "contents.csv"
_FLAGS = (
    "schematic",
    "route-book",
    "drivers-book",
    "vtd",
    "sighting",
    "hkt",
    "setting-out",
    "materials",
    "sign-table",
    "deviations",
)


def write_issue_set(report: "Report", path: Path, chosen: ChosenOptions) -> None:
    """Write the documents that suit the rule book, each in its usual format, and a table of contents.

    One that cannot be made of this project is left out, and the table says why.
    """
    chosen, contents = chosen.dated(), io.StringIO()
    table = csv.writer(contents)
    table.writerow([tr("Document"), tr("File")])
    with tempfile.TemporaryDirectory(prefix="lineside-") as folder:
        for part in (DELIVERABLES[flag] for flag in _FLAGS if DELIVERABLES[flag].suits(report.book)):
            checkpoint()
            name = tr(part.word) + part.endings[0]
            try:
                with scratch_files():
                    part.write(report, Path(folder, name), chosen)
            except InputError as error:
                if isinstance(error.__cause__, OSError):
                    raise
                name = tr("Left out: {reason}", reason=error)
            table.writerow([tr(part.title), name])
        with atomic_write(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(CONTENTS, contents.getvalue().encode("utf-8-sig"))
            for file in sorted(Path(folder).iterdir()):
                archive.write(file, file.name)


ISSUE_SET = Deliverable(
    "issue", phrase("All that an issue needs"), phrase("documents"), (".zip",), (DATE,), write_issue_set, lambda _: True
)
