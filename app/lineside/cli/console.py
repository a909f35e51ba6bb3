"""Helpers that the commands share: opening the input, guarding the output, printing, and exit statuses."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from lineside.atomic_files import is_same_file, overwrite_error
from lineside.errors import InputError, located
from lineside.language import tr

if TYPE_CHECKING:
    from lineside.formats.survey.loader import LoadedProject
    from lineside.model.findings import Remark
    from lineside.model.project import Project

DONE, FOUND_FAULTS, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
PATH_HELP = "a project file (.gpkg), a survey folder, or one alignment file"


class AddCommand(Protocol):
    """The function that adds a command to the parser.

    `shared` names the common arguments that it takes: path, rules, format, force, edits.
    """

    def __call__(
        self, name: str, run: Callable[[argparse.Namespace], int], summary: str, *shared: str
    ) -> argparse.ArgumentParser: ...


def accept_project(loaded: "LoadedProject", source: Path) -> "Project":
    """Return a loaded project once its rule book accepts it, and print its remarks.

    If another book was chosen, the settings of the source's own book are left out.
    """
    from lineside.model.findings import Remark
    from lineside.rules.book import book_of, without_settings_of

    with located(str(source)):
        project, left_out = without_settings_of(loaded.project, loaded.own_rules)
        book_of(project)
    print_remarks(loaded.remarks)
    if left_out:
        names = ", ".join(left_out)
        print_remarks(
            [Remark(tr("these settings of {book} are left out: {names}.", book=loaded.own_rules, names=names))]
        )
    return project


def open_project(options: argparse.Namespace) -> "Project":
    """Return the project that a command's PATH names, and switch to its rule book's house style."""
    from lineside.formats.project_file.gis_places import UnclearEditsError
    from lineside.formats.survey.loader import open_path
    from lineside.model.house_style import set_house_style
    from lineside.rules.book import book_named

    try:
        loaded = open_path(options.path, rules=options.rules, discard_gis_edits=options.discard_gis_edits)
    except UnclearEditsError as error:
        remedy = tr("Correct them in the GIS, or give --discard-gis-edits to go on without them.")
        raise InputError(f"{error}\n{remedy}") from error
    project = accept_project(loaded, options.path)
    set_house_style(book_named(project.rules).style)
    return project


def print_remarks(remarks: Iterable["Remark"]) -> None:
    """Print warnings and notes to standard error."""
    for remark in remarks:
        text = remark.message
        print(tr("warning: {text}", text=text) if remark.warning else tr("note: {text}", text=text), file=sys.stderr)


def print_result(options: argparse.Namespace, data: object, lines: Callable[[], list[str]]) -> None:
    """Print `data` as JSON or `lines` as text, as `--format` says."""
    print(json.dumps(data, indent=1, allow_nan=False) if options.format == "json" else "\n".join(lines()))


def check_target(path: Path, suffix: str, sources: Sequence[Path], *, force: bool) -> None:
    """Refuse a file to be written that has the wrong ending, is an input, or holds a project."""
    from lineside.formats.survey.datasets.kinds import DATASET_KINDS
    from lineside.formats.survey.overwrite_guard import refuse_overwriting_survey

    if path.suffix.lower() != suffix:
        raise InputError(tr("{path}: the name must end in {suffix}. Rename it.", path=path, suffix=suffix))
    inputs = {os.path.realpath(source) for source in sources}
    in_survey = os.path.realpath(path.parent) in inputs and path.stem.lower() in DATASET_KINDS and os.path.lexists(path)
    if in_survey:
        raise overwrite_error(path)
    refuse_overwriting_survey(path, sources)
    refuse_overwriting_project(path, sources, force=force)


def refuse_overwriting_project(path: Path, sources: Sequence[Path], *, force: bool) -> None:
    """Refuse to replace an input, and without `force` any Lineside project."""
    from lineside.formats.project_file.store import is_project

    if any(is_same_file(path, source) for source in sources):
        raise overwrite_error(path)
    if not force and is_project(path):
        message = tr(
            "{path}: this is a Lineside project, and its design, revisions and photos would be lost. "
            "Choose another name, or give --force to replace it.",
            path=path,
        )
        raise InputError(message)
