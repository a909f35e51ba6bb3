"""The formats that Lineside reads. File filters, messages and the manual's table all come from here.

Each module of this package declares some, as `FORMATS`. docs/developers/architecture.md says how to add one.
"""

import importlib
import pkgutil
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.model.project import Project

HEAD = 65536  # bytes at the start of a file, by which it is known


@dataclass(frozen=True)
class Format:
    """A kind of file, read by `rows` or `add`. With both, `add` reads what it `holds` and `rows` the rest."""

    name: str
    endings: tuple[str, ...]  # in lower case, the usual one first
    notes: str = ""  # for the manual, in Markdown
    # The table of a file, for a kind of data such as obstacles. `context.choice.layer` names the layer or sheet.
    rows: Callable[[Path, str, ImportContext], FileLayer] | None = None
    layers: Callable[[Path], list[str]] | None = None  # the names of its layers or sheets
    is_drawing: bool = False  # its layers are read together, and not as a table each
    add: Callable[[Project, Path, ImportContext], Project] | None = None  # for a file that is no table
    holds: str = "tracks"  # what `add` brings
    beside_tracks: Callable[[Path], list[str]] | None = None  # other dataset kinds that are read from a file of tracks
    start: bytes = b""  # a pattern for a file's first bytes, which outranks its ending
    refusal: Callable[[Path], str] | None = None  # what to do instead, if survey data comes in it but it is not read


def imported_on_use(module: str, function: str) -> Callable[..., Any]:
    """A function of a module under `lineside.formats`, whose libraries are loaded only when a file needs them."""
    return lambda *arguments: getattr(importlib.import_module(f"lineside.formats.{module}"), function)(*arguments)


@cache
def known_formats() -> tuple[Format, ...]:
    modules = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    return tuple(
        file_format for name in modules for file_format in importlib.import_module(f"{__name__}.{name}").FORMATS
    )


def formats_for(dataset_kind: str = "") -> list[Format]:
    """Return the formats from which a kind of dataset is read, or with no kind, all that are read."""
    whole = [
        file_format for file_format in known_formats() if file_format.add and dataset_kind in ("", file_format.holds)
    ]
    is_table = dataset_kind in ("", "tracks") or not whole
    return [file_format for file_format in known_formats() if file_format in whole or (file_format.rows and is_table)]


def format_of(path: Path) -> Format | None:
    """Return a file's format, by its content where that tells, and else by its ending. None if it is unknown."""
    head, suffix = head_of(path), path.suffix.lower()
    by_content = (
        file_format
        for file_format in known_formats()
        if file_format.start and re.match(file_format.start, head, re.DOTALL)
    )
    return next(by_content, None) or next(
        (file_format for file_format in known_formats() if suffix in file_format.endings), None
    )


def head_of(path: Path) -> bytes:
    """Return a file's first bytes. Empty if the file cannot be read, which its reader will say."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(HEAD)
    except OSError:
        return b""


def endings_of(formats: Iterable[Format]) -> list[str]:
    return list(dict.fromkeys(ending for file_format in formats for ending in file_format.endings))


def patterns_of(formats: Iterable[Format]) -> str:
    """Return the formats' endings as a file dialog takes them: `*.csv *.tsv`."""
    return " ".join(f"*{ending}" for ending in endings_of(formats))


def names_of(formats: Iterable[Format]) -> str:
    return ", ".join(file_format.name for file_format in formats)


def with_manual_table(page: str) -> str:
    """A page of the manual, with its table of formats up to date."""
    rows = (
        f"| {file_format.name} | `{'`, `'.join(file_format.endings)}` | {file_format.notes} |\n"
        for file_format in formats_for()
    )
    heading = "| format | ending | notes |\n| --- | --- | --- |\n"
    return re.sub(rf"{re.escape(heading)}(\|.*\n)*", lambda _: heading + "".join(rows), page)
