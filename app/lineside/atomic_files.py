"""Writes files atomically: after any failure, a file is the old one or the new one, whole."""

import errno
import os
import secrets
import shutil
import stat
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import commit_point

T = TypeVar("T")
_WAITS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)  # seconds between tries at a file that another program holds


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a path beside `path` to write to; on success sync it and swap it in."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.stem[:80]}.{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.is_file() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        # Libraries word a missing or read-only folder in many ways, so find that out first.
        draft.touch(exist_ok=False)
        _retried(draft.unlink)
        yield draft
        with _retried(lambda: draft.open("rb+")) as file:
            os.fsync(file.fileno())
        commit_point()
        if target.is_file():
            shutil.copymode(target, draft)
        _retried(lambda: draft.replace(target))
        _sync_folder(target.parent)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        _discard(draft)


def _retried(action: Callable[[], T]) -> T:
    """Do something to a file, trying again for two seconds while it is refused.

    On Windows a virus scanner or an indexer holds each new file for a moment, and it cannot be moved meanwhile.
    """
    for wait in _WAITS:
        with suppress(PermissionError):
            return action()
        time.sleep(wait)
    return action()


def _discard(path: Path) -> None:
    """Delete a temporary file if it is there. Windows deletes none that is read-only."""
    with suppress(OSError):
        if not path.stat().st_mode & stat.S_IWRITE:
            path.chmod(stat.S_IREAD | stat.S_IWRITE)
        _retried(path.unlink)


def is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one file, through links or by another spelling."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def overwrite_error(path: Path) -> InputError:
    """Return the error for an output path that is one of the inputs."""
    return InputError(tr("{path}: this would overwrite the input. Choose another name.", path=path))


def write_error(path: Path, error: OSError) -> InputError:
    """Return the error, with its remedy, for a file that the system refused to write."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        remedy = tr("The disk is full. Free some space, or choose another place.")
    elif error.errno == errno.EROFS:
        remedy = tr("The folder is read-only. Choose another place.")
    elif error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO, errno.EIO, errno.ESTALE):
        remedy = tr("The folder or its drive is out of reach. Connect it, or choose another place.")
    else:  # Windows gives the same error for a file that is in use as for one that is protected
        remedy = tr("It may be read-only, or open in another program. Close it there, or choose another place.")
    cause = error.strerror or error
    return InputError(tr("{path}: cannot be written ({cause}).", path=path, cause=cause) + " " + remedy)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_together(files: Mapping[Path, bytes]) -> None:
    """Write a set of files: all of them, or else none."""
    swapped: list[tuple[Path, Path | None]] = []  # each with a copy of what it replaces
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))
            with atomic_write(path) as draft:
                draft.write_bytes(content)
                kept = draft.with_name(f"{draft.name}.old") if target.is_file() else None
                swapped.append((target, kept))
                if kept:
                    shutil.copy2(target, kept)
    except BaseException:
        # The file that failed is as it was, and its copy may be incomplete.
        for done, old in swapped[: list(files).index(path)]:
            with suppress(OSError):
                if old:
                    _retried(partial(old.replace, done))
                else:
                    _retried(done.unlink)
        raise
    finally:
        for _, old in swapped:
            if old:
                _discard(old)
