"""What a rule book makes names from, and the stand-in names that new objects get while that is lacking."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lineside.model import edits
from lineside.model.kinds import TrackObject
from lineside.model.project import Project

STAND_IN = "XXX"  # in place of a station's short name

# Zeros stand in for a station's number in a balise's name, and for the line's number in a name on the line.
_STAND_IN = re.compile(rf"(?<![^\W_]){STAND_IN}(?![^\W_])|^FB_000[0-9]{{3}}$|^0000[0-9]{{2,3}}[ab]?$")


class NamingData(NamedTuple):
    """The data that a book's names are made from, as `BOOK.naming`. Equipping and the Set-up panel ask for it."""

    short_name: str = ""  # the pattern of a station's short name; empty if no name holds one
    hint: str = ""  # that pattern in words, untranslated
    station_number: bool = False
    settings: tuple[str, ...] = ()

    def accepts(self, short_name: str) -> bool:
        """Return whether names can be made from a station's short name."""
        return short_name not in ("", STAND_IN) and bool(re.fullmatch(self.short_name or ".+", short_name))


def is_stand_in(name: str) -> bool:
    """Return whether a name only holds the place of a proper one. No rule on names fails its form or number."""
    return bool(_STAND_IN.search(name))


def stand_in_names(item: TrackObject, project: Project) -> Iterator[str]:
    """Yield the stand-in names that are free for an object, without end."""
    return edits.free_names(project, f"{item.kind.prefix}{STAND_IN}_")
