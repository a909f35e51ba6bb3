"""Refers to files outside the project, by path and hash."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from lineside.errors import InputError
from lineside.formats.network_hosts import allow_host_of, host_of, is_allowed, plain_path, require_allowed
from lineside.formats.text import unreadable
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.survey.outside_file import OutsideFile
from lineside.progress import checkpoint


def refer_to(path: Path) -> OutsideFile:
    """Return a reference to a file that the user chose: its absolute path and its SHA-256."""
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            while block := file.read(2**22):
                digest.update(block)
                checkpoint(file.tell(), max(size, 1))
    except OSError as error:
        raise unreadable(path, error) from error
    allow_host_of(place := path.resolve())  # a drive letter that stands for a share gives the share
    return OutsideFile(plain_path(str(place)), digest.hexdigest())


def existing_path(file: OutsideFile) -> Path:
    """Return the path of an outside file. Raise InputError if the file is missing, or may not be reached."""
    require_allowed(file.path)
    path = Path(file.path)
    if not path.is_absolute() or not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises in a locked folder)
        raise InputError(tr("{path}: the file is missing. Put it back, or show where it is now.", path=path))
    return path


def is_unchanged(file: OutsideFile) -> bool:
    return refer_to(existing_path(file)).sha256 == file.sha256


def hosts_to_ask_about(project: Project) -> list[str]:
    """Return the computers that hold files of a project, and that the user has not chosen."""
    hosts = set()

    def note(path: str) -> str:
        hosts.add(host_of(path))
        return path

    _repathed(project, note)
    return sorted(host for host in hosts if host and not is_allowed(host))


def with_relative_paths(project: Project, project_file: Path) -> Project:
    """Return the project with its paths relative to the project file, so that the files can move together."""
    folder = plain_path(str(project_file.resolve().parent))

    def relative(path: str) -> str:
        if host_of(path) is not None and PureWindowsPath(path).anchor.lower() != PureWindowsPath(folder).anchor.lower():
            return path.replace("\\", "/")  # on another share than the project
        try:
            return Path(os.path.relpath(path, folder) if Path(path).is_absolute() else path).as_posix()
        except ValueError:  # on another drive
            return Path(path).as_posix()

    stored: Project = _repathed(project, relative)
    return stored


def with_absolute_paths(project: Project, project_file: Path) -> Project:
    """Return the project with the paths that it was stored with made absolute. No file is looked for."""
    folder = Path(plain_path(str(project_file.resolve().parent)))
    allow_host_of(folder)

    def absolute(path: str) -> str:
        path = plain_path(path)
        return os.path.normpath(folder / path) if host_of(path) is None else path.replace("/", os.sep)

    loaded: Project = _repathed(project, absolute)
    return loaded


def _repathed(value: Any, change: Callable[[str], str]) -> Any:
    """Return a value with `change` applied to the path of each `OutsideFile` in it, through tuples and dataclasses."""
    if isinstance(value, OutsideFile):
        return replace(value, path=change(value.path))
    if type(value) is tuple:
        items = tuple(_repathed(item, change) for item in value)
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if is_dataclass(value) and not isinstance(value, type):
        old = {item.name: getattr(value, item.name) for item in fields(value) if item.name not in _BULK and item.init}
        new = {name: changed for name, part in old.items() if (changed := _repathed(part, change)) is not part}
        return replace(value, **new) if new else value
    return value


_BULK = "tracks", "objects", "obstacles"  # large, and they refer to no files
