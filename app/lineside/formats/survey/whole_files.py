"""The readers that take a whole file, which may bring tracks, speeds and objects at once.

Each is a module with `add(project, path, reading) -> Project`, and is imported on first use.
"""

import importlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lineside.formats.survey.reading import Reading
from lineside.model.project import Project

Add = Callable[[Project, Path, Reading], Project]


class Reader(NamedTuple):
    module: str  # in this package
    endings: tuple[str, ...]
    roots: tuple[str, ...] = ()  # the root elements, in lower case, by which it is known in a .xml file


READERS = (
    Reader("landxml", (".landxml", ".xml"), ("landxml",)),  # it also says what is wrong with XML that nobody knows
    Reader("ifc", (".ifc",)),
    Reader("railml", (".railml",), ("railml", "infrastructure")),
)
_HEAD = 65536  # bytes
_ROOT = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)


def reader_for(path: Path) -> Add | None:
    """None for a file that is a table or a layer."""
    suffix = path.suffix.lower()
    known = _by_root(path) if suffix == ".xml" else None
    reader = known or next((each for each in READERS if suffix in each.endings), None)
    if reader is None:
        return None
    add: Add = importlib.import_module(f"lineside.formats.alignment.{reader.module}").add
    return add


def is_whole(path: Path) -> bool:
    """Whether it surely is such a file, whatever its stem."""
    suffix = path.suffix.lower()
    return _by_root(path) is not None if suffix == ".xml" else any(suffix in each.endings for each in READERS)


def _by_root(path: Path) -> Reader | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(_HEAD).replace(b"\0", b"").decode("latin-1")  # which serves for UTF-16 too
    except OSError:
        return None
    root = next((match[1].lower() for match in _ROOT.finditer(head) if match[1]), "")
    return next((each for each in READERS if root in each.roots), None)
