"""Asks for files and folders."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from lineside.language import tr
from lineside.ui.messages import message_box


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


def ask_target(parent: QWidget, title: str, stem: str, suffix: str) -> Path | None:
    """A file to write, which always ends in `suffix`."""
    name = "".join("_" if letter in '<>:"/\\|?*' or letter < " " else letter for letter in stem).strip() or "project"
    path = next(iter(_ask(parent, title, f"*{suffix}", QFileDialog.FileMode.AnyFile, name + suffix)), None)
    if path is None or path.suffix.lower() == suffix:
        return path
    path = path.with_name(path.name + suffix)  # "km 1.5" has a suffix already, so the dialog added none
    return path if not path.exists() or _may_replace(parent, path) else None


def _may_replace(parent: QWidget, path: Path) -> bool:
    box = message_box(parent, QMessageBox.Icon.Question, tr("{path} exists. Replace it?", path=path))
    replace = box.addButton(tr("Replace"), QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton(tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is replace
