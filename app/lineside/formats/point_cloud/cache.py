"""Keeps a cloud's points beside the project file. The cache only saves time: any fault in it is passed over."""

import hashlib
import os
import zipfile
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from lineside.atomic_files import atomic_write
from lineside.errors import InputError
from lineside.model.project import Project
from lineside.model.survey.cloud import CloudPoints
from lineside.model.survey.outside_file import OutsideFile
from lineside.progress import TaskProgress, reporting_to

_LAYOUT = 1  # rises whenever the same file would give other arrays
_ARRAYS = [item.name for item in fields(CloudPoints)]


class CloudFileCache:
    """Cache of clouds' points, in a folder beside the project file.

    An entry's key is the cloud file's hash, the project's CRS and its centre lines. Writing an entry deletes those that
    the project no longer needs.
    """

    def __init__(self, project: Project, project_file: Path) -> None:
        self._folder = project_file.with_name(f"{project_file.name}.cache")
        self._survey = hashlib.sha256(f"{_LAYOUT} {project.crs}".encode())
        for name in sorted(project.tracks):
            self._survey.update(np.rint(project.tracks[name].line.outline * 1000).astype("<i8").tobytes())
        self._wanted = {self._path(cloud.file) for cloud in project.clouds}

    def holds(self, file: OutsideFile) -> bool:
        return os.path.lexists(self._path(file))

    def read(self, file: OutsideFile) -> CloudPoints | None:
        """Return a cloud's cached points. None if there are none, or they are damaged."""
        # The archive has a checksum for each array, and damage shows as errors of many kinds.
        with suppress(Exception), zipfile.ZipFile(path := self._path(file)) as archive:
            if archive.comment == path.name.encode():
                return CloudPoints(*(_array(archive, name) for name in _ARRAYS))
        return None

    def write(self, file: OutsideFile, points: CloudPoints) -> None:
        path = self._path(file)
        # A watch of its own, since a written cache is no reason why the opening cannot be cancelled.
        with suppress(OSError, InputError), reporting_to(TaskProgress()):
            self._folder.mkdir(exist_ok=True)
            if self._folder.is_symlink() or path.is_symlink():
                return
            with atomic_write(path) as draft, zipfile.ZipFile(draft, "w") as archive:
                archive.comment = path.name.encode()
                for name in _ARRAYS:
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.save(member, getattr(points, name), allow_pickle=False)
            for stale in set(self._folder.glob("cloud-*.npz")) - self._wanted:
                stale.unlink()

    def _path(self, file: OutsideFile) -> Path:
        key = self._survey.copy()
        key.update(file.sha256.encode())
        return self._folder / f"cloud-{key.hexdigest()[:32]}.npz"


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # the checksum is compared only at the end
    return array
