"""Notices that a project file is open in another window, or has been changed by another program."""

import hashlib
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QLockFile
from PySide6.QtWidgets import QWidget

from lineside.formats.project_file.store import fingerprint
from lineside.language import tr
from lineside.ui.messages import choose, show_problem
from lineside.ui.recovery_copies import lock_at
from lineside.ui.session import Session
from lineside.ui.user_folders import data_folder
from lineside.ui.workers import run_with_progress


class FileClaim:
    """A window's lock on its project file, and the question to ask before overwriting changes made elsewhere."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        self._parent, self._session = parent, session
        self._path: Path | None = None
        self._lock: QLockFile | None = None

    def take_over(self, other: "FileClaim") -> None:
        self._path, self._lock, other._lock = other._path, other._lock, None

    def release(self) -> None:
        if self._lock:
            self._lock.unlock()
        self._path = self._lock = None

    def claim(self) -> None:
        """Mark the project's file as open. The lock only warns, and lies in the data folder, not beside the file."""
        path = self._session.path
        if is_new := path != self._path:
            self.release()
        if path is None or (self._lock and self._lock.isLocked()):
            return
        folder = data_folder() / "open"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        lock = lock_at(folder / f"{hashlib.sha256(os.fsencode(os.path.normcase(path))).hexdigest()[:32]}.lock")
        self._path, self._lock = path, lock
        if not lock.tryLock(0) and is_new and lock.error() == QLockFile.LockError.LockFailedError:
            text = tr(
                "{name} is also open in another Lineside window. Changes are not shared between the two, "
                "and each asks before it overwrites what the other has saved.",
                name=path.name,
            )
            show_problem(self._parent, text)

    def how_to_save(self, path: Path) -> Literal["here", "elsewhere"] | None:
        """Return where to save, after asking if saving here would overwrite someone else's changes.

        None gives the save up.
        """
        known = self._session.fingerprint
        if known is None or path.resolve() != self._session.path:
            return "here"
        found = run_with_progress(self._parent, tr("Saving {name}", name=path.name), partial(fingerprint, path))
        if found is None:
            return None
        if found in ("", known):
            return "here"
        text = tr(
            "{name} has been changed elsewhere since you opened or saved it. "
            "Overwriting it loses those changes. Save under another name to keep both.",
            name=path.name,
        )
        answer = choose(self._parent, text, tr("Save &as…"), tr("&Overwrite"), tr("Cancel"))
        if answer == "lose":
            return "here"
        return "elsewhere" if answer == "keep" else None
