"""Writes files atomically: after any failure, a file is the old one or the new one, whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import commit_point


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a path beside `path` to write to; on success sync it and swap it in."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.stem[:80]}.{secrets.token_hex(4)}{target.suffix}")
    try:
        # Libraries word a missing or read-only folder in many ways, so find that out first.
        draft.touch(exist_ok=False)
        draft.unlink()
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        commit_point()
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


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
                    old.replace(done)
                else:
                    done.unlink()
        raise
    finally:
        for _, old in swapped:
            if old:
                with suppress(OSError):
                    old.unlink()
