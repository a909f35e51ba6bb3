"""Takes projects, folders and files that are dropped on the window."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent

from lineside.formats.project_file.store import is_project
from lineside.formats.registry import format_of
from lineside.formats.survey.datasets.kinds import DATASET_KINDS
from lineside.formats.survey.folders import without_parts
from lineside.ui.commands.file_menu.files import LAYERS, FileCommands
from lineside.ui.shell import Shell


class DropHandler(QObject):
    """Opens, imports or adds what is dropped on the window, according to what the files are."""

    def __init__(self, shell: Shell, files: FileCommands) -> None:
        super().__init__(shell)
        self._shell, self._files = shell, files
        shell.setAcceptDrops(True)
        for view in shell.plan, shell.diagram:  # or they would keep the drop from the window
            view.setAcceptDrops(False)
            view.viewport().setAcceptDrops(False)

    def consider(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            event.ignore()
            return
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete the survey
        event.accept()
        if event.type() is QEvent.Type.Drop:  # later, since the file manager hangs until this returns
            QTimer.singleShot(0, self, lambda: self._shell.commands.run(partial(self._take, paths)))

    def _take(self, dropped: Sequence[Path]) -> None:
        shell, files = self._shell, self._files
        paths = without_parts(dropped)
        if any(map(_stands_alone, paths)) or not shell.session.is_open:
            if len(paths) == 1 and _stands_alone(paths[0]):
                files.open(paths[0])
            else:
                files.import_files(paths, add=False)  # a whole survey is a project of its own
            return
        layers, corrected = [], {choice.name for choice in shell.session.project.file_choices}
        for path in paths:
            known = format_of(path)
            stem = known.holds if known and known.holds != "tracks" else path.stem.lower()
            if (stem not in DATASET_KINDS and stem not in LAYERS) or path.name in corrected:
                files.import_files(paths)
                return
            layers.append((path, stem))
        files.load_layers(layers)


def _stands_alone(path: Path) -> bool:
    suffix = path.suffix.lower()
    return path.is_dir() or suffix == ".toml" or (suffix == ".gpkg" and path.is_file() and is_project(path))
