"""Asks for files and folders."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from lineside.atomic_files import is_same_file, overwrite_error
from lineside.errors import InputError
from lineside.formats.project_file.store import is_project
from lineside.formats.survey.overwrite_guard import refuse_overwriting_survey
from lineside.language import tr
from lineside.model.project import Project
from lineside.ui.messages import confirm, show_problem


def _ask(parent: QWidget, title: str, patterns: str, mode: QFileDialog.FileMode, name: str = "") -> list[Path]:
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", str(Path.home()))), patterns)
    dialog.setFileMode(mode)
    if name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix.lstrip("."))
        dialog.selectFile(name)
    paths = [Path(path) for path in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        QSettings().setValue("folder", str(paths[0].parent))
    return paths


def ask_files(parent: QWidget, title: str, patterns: str = "") -> list[Path]:
    return _ask(parent, title, patterns, QFileDialog.FileMode.ExistingFiles)


def ask_file(parent: QWidget, title: str, patterns: str = "") -> Path | None:
    return next(iter(_ask(parent, title, patterns, QFileDialog.FileMode.ExistingFile)), None)


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return next(iter(_ask(parent, title, "", QFileDialog.FileMode.Directory)), None)


def ask_save_path(
    parent: QWidget,
    title: str,
    stem: str,
    suffix: str,
    *,
    inputs: Sequence[Path | None] = (),
    own: Path | None = None,
    project: Project | None = None,
) -> Path | None:
    """A file to write, which always ends in `suffix` and is none of `inputs`, nor a survey in them or of `project`.

    It is a Lineside project only if that is `own`, the one being saved, or if the user agrees to lose it.
    """
    name = "".join("_" if letter in '<>:"/\\|?*' or letter < " " else letter for letter in stem).strip() or "project"
    chosen = next(iter(_ask(parent, title, f"*{suffix}", QFileDialog.FileMode.AnyFile, name + suffix)), None)
    if chosen is None:
        return None
    # "km 1.5" has a suffix already, so the dialog added none.
    path = chosen if chosen.suffix.lower() == suffix else chosen.with_name(chosen.name + suffix)
    try:
        if any(each and is_same_file(path, each) for each in inputs):
            raise overwrite_error(path)
        refuse_overwriting_survey(path, inputs, project)
    except InputError as error:
        show_problem(parent, str(error))
        return None
    if is_project(path) and not (own and is_same_file(path, own)):
        question = tr(
            "{path} is another Lineside project. Replacing it loses its design, revisions and photos.", path=path
        )
    elif path != chosen and path.exists():
        question = tr("{path} exists. Replace it?", path=path)
    else:
        return path
    return path if confirm(parent, question, tr("Replace")) else None
