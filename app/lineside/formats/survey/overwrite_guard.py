"""Tells whether a file that is about to be written would destroy survey data."""

import os
from collections.abc import Iterable
from pathlib import Path

from lineside.atomic_files import is_same_file, overwrite_error
from lineside.errors import InputError
from lineside.formats.project_file.outside_files import refer_to
from lineside.formats.survey.folders import is_deliverable
from lineside.formats.survey.inventory import is_project
from lineside.formats.survey.loader import inventory_of
from lineside.formats.survey.survey_toml import FILE_NAME
from lineside.model.project import Project
from lineside.model.survey.import_account import FileChoice

_PAPERS = ".pdf", ".png"


def refuse_overwriting_survey(target: Path, sources: Iterable[Path | None], project: Project | None = None) -> None:
    """Refuse a target that is read or unread in a survey folder among `sources`, or that `project` was made from."""
    folders = [source.parent if source.name.lower() == FILE_NAME else source for source in sources if source]
    for path in _replaced_by(target):
        if any(_is_in_survey(path, folder) for folder in folders) or (project and _is_source(path, project)):
            raise overwrite_error(path)


def _replaced_by(target: Path) -> list[Path]:
    """The files at stake. A CSV file may be the first of a set, whose other files are named after it."""
    paths = [target]
    if target.suffix.lower() == ".csv":
        paths += [path for path in target.parent.glob("*-*.csv") if path.name.startswith(f"{target.stem}-")]
    files = filter(os.path.isfile, paths)
    return [path for path in files if path.suffix.lower() not in _PAPERS and not is_project(path)]


def _is_in_survey(path: Path, folder: Path) -> bool:
    if not os.path.isdir(folder):  # noqa: PTH112 (it never raises)
        return False
    try:
        inventory = inventory_of(folder, {}, ())
        inventory.add(folder, FileChoice())
        files = [dataset.path for dataset in inventory.datasets()]
    except InputError:
        return False  # opening the survey tells of it, and nothing is written
    for unread in inventory.context.unread:
        name = unread.source.partition(":")[0]
        if not name.endswith("/*"):
            files.append(folder / name)
        elif path.resolve().is_relative_to((folder / name).parent.resolve()) and not is_deliverable(path):
            return True
    return any(is_same_file(path, file) for file in files)


def _is_source(path: Path, project: Project) -> bool:
    if any(path.name == unread.source.rpartition("/")[2] for unread in project.unread):
        return not is_deliverable(path)
    digests = {source.sha256 for source in project.sources if source.name == path.name}
    return bool(digests) and refer_to(path).sha256 in digests
