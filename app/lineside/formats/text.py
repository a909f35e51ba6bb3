"""Turns a file's bytes into text."""

from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.limits import check_size
from lineside.language import tr


def read_text(path: Path) -> str:
    """The content of a file in UTF-8, UTF-16 or Windows-1252."""
    from charset_normalizer import from_bytes

    try:
        with located(str(path)):
            check_size(path)
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    matches = from_bytes(data, cp_isolation=["utf_8", "utf_16", "cp1252"], threshold=1.0)
    # `best()` goes by language, and takes a short table in UTF-8 with a minus sign in it for Windows-1252.
    match = min(matches, key=lambda each: "utf_8" not in each.could_be_from_charset, default=None)
    if match is None or "\0" in str(match):
        raise InputError(tr("{path}: this is not a text file. Save it as text in UTF-8.", path=path))
    return str(match)


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error for a file that the system cannot read."""
    cause = error.strerror or error
    return InputError(tr("{path}: cannot be read ({cause}). Check its name and your access.", path=path, cause=cause))
