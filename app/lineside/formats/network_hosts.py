"""Keeps the computers whose network shares the user has chosen. Lineside reaches no other.

On Windows, merely looking for a file on a share calls its host and offers the user's login. So a path that comes from
within a file is tested here first, by its text alone. The rule is the same on every system.
"""

import re
from pathlib import PurePath

from lineside.errors import InputError
from lineside.language import tr

_chosen: set[str] = set()  # for as long as the program runs


def plain_path(path: str) -> str:
    r"""Return a path without Windows' prefix for long paths: `\\?\UNC\host\share` becomes `\\host\share`."""
    return re.sub(r"(?i)^([\\/]{2})\?[\\/](?:(UNC)[\\/]|(?=[a-z]:))", lambda found: found[1] * bool(found[2]), path)


def host_of(path: str | PurePath) -> str | None:
    """Return the computer that a path names, in lower case, or None for a local path.

    It is empty for a path to a device, which could lead to any computer.
    """
    text = str(path).replace("\\", "/")
    if text.startswith("/??/"):
        return ""
    if not text.startswith("//"):
        return None
    host = text.split("/")[2].lower()
    return host if host.strip(".? ") else ""


def allow_host(host: str) -> None:
    """Let Lineside reach a computer. Slashes, a share or a whole path may come with its name."""
    if name := host_of("//" + host.lstrip("\\/")):
        _chosen.add(name)


def allow_host_of(path: PurePath) -> None:
    """Let Lineside reach the computer, if any, that holds a file which the user chose."""
    allow_host(host_of(plain_path(str(path))) or "")


def is_allowed(host: str | None) -> bool:
    return host is None or host in _chosen


def require_allowed(path: str | PurePath) -> None:
    """Raise InputError if a path leads to a computer that the user has not chosen."""
    if is_allowed(host := host_of(path)):
        return
    if not host:
        raise InputError(tr("{path}: this is not a file. Choose one.", path=path))
    message = tr(
        "{path}: it is on the computer {host}, which Lineside does not contact without your consent. "
        "Copy it to this computer, agree when the window asks, or give --allow-host {host}.",
        path=path,
        host=host,
    )
    raise InputError(message)
