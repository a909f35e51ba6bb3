"""Copies of unsaved work in the user's data folder. A lock beside each shows that a running window holds it."""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from lineside.atomic_files import atomic_write, write_error
from lineside.formats.project_file.store import save_project
from lineside.model.project import Project
from lineside.ui.user_folders import data_folder
from lineside.ui.workers import Worker


class Origin(NamedTuple):
    """The name of unsaved work, and the files that it came from and would be saved to."""

    name: str
    source: Path | None = None
    path: Path | None = None
    fingerprint: str | None = None


def lock_at(path: Path) -> QLockFile:
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)  # it lapses when its process ends, and never by age
    return lock


def recovery_folder() -> Path:
    return data_folder() / "recovery"


class RecoveryCopy:
    """A folder with a copy of an unsaved project and a note of its `Origin`, locked while a window holds it."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or recovery_folder() / secrets.token_hex(8)
        self.file, self._note = self.folder / "work.gpkg", self.folder / "origin.json"
        self.lock = lock_at(self.folder.with_suffix(".lock"))
        self.project: Project | None = None  # the last that it was given
        self.error: Exception | None = None  # of the last write
        self._worker = Worker("autosave", daemon=False)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def origin(self) -> Origin:
        """Return the stored origin, or a bare one if the note is lost: the work is still worth having."""
        try:
            name, source, path, fingerprint = json.loads(self._note.read_bytes())
            return Origin(str(name), source and Path(source), path and Path(path), fingerprint)
        except (OSError, ValueError, TypeError):
            return Origin(self.file.name)

    def write(self, project: Project, origin: Origin) -> None:
        """Start writing the copy in the background. Do not call it while `is_busy`."""
        self.project = project
        self._worker.submit(partial(self._write, project, origin))

    def remove(self) -> None:
        """Delete the copy and release its lock, after cancelling any write."""
        if self.is_busy:  # the window does not wait for the write, but the end of the program does
            self._worker.submit(self._remove)
        else:
            self._remove()

    def _write(self, project: Project, origin: Origin) -> None:
        try:
            # The lock comes first, or a window that starts now would take the folder for abandoned.
            self.folder.parent.mkdir(parents=True, exist_ok=True)
            if not self.lock.isLocked():
                self.lock.tryLock(0)
            self.folder.mkdir(exist_ok=True)
            with atomic_write(self._note) as draft:
                draft.write_text(json.dumps(origin, default=str), "utf-8")
            save_project(project, self.file)
            self.error = None
        except OSError as error:
            self.error = write_error(self.folder, error)
        except Exception as error:
            self.error = error

    def _remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.lock.unlock()


def abandoned_copies() -> Iterator[RecoveryCopy]:
    """Yield the recovery copies that no running window holds, newest first. Each comes locked."""
    folders: list[Path] = []
    with suppress(OSError):
        folders = sorted(filter(Path.is_dir, recovery_folder().iterdir()), key=lambda folder: -folder.stat().st_mtime)
    for copy in map(RecoveryCopy, folders):
        if copy.lock.tryLock(0):
            if copy.file.exists():
                yield copy
            else:  # its program ended during the first write
                copy.remove()
        elif copy.lock.error() != QLockFile.LockError.LockFailedError and copy.file.exists():
            yield copy  # a full disk takes no lock, and is a likely reason for the crash
