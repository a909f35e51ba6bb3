"""Files that are too large to keep in a project, which it refers to instead."""

from dataclasses import dataclass

from lineside.errors import InputError
from lineside.language import tr

LOADED = "loaded"  # in a field's metadata: it holds what was read from outside files, and is never stored


@dataclass(frozen=True)
class OutsideFile:
    """A reference to a file outside the project, with its checksum.

    The path is absolute here, and relative to the project file where it is stored.
    """

    path: str
    sha256: str


@dataclass(frozen=True)
class Underlay:
    """An orthophoto or a GIS file under the plan. No rule reads it."""

    file: OutsideFile
    opacity: float = 1.0
    shown: bool = True

    def __post_init__(self) -> None:
        if not 0 <= self.opacity <= 1:
            raise InputError(tr("an underlay's opacity must be from 0 to 1."))
