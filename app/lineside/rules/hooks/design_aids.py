"""Changes that a book thinks may cure a finding. Whoever offers one tries it on the rules first."""

from dataclasses import dataclass
from typing import NamedTuple

from lineside.model.kinds import TrackObject


@dataclass(frozen=True)
class Suggestion:
    text: str
    size: float  # how great a change it is, as the metres of a move that would trouble the designer as much
    put: tuple[TrackObject, ...] = ()
    remove: tuple[TrackObject, ...] = ()
    series: str = ""  # of those in one series, only the first that works is offered
    first: bool = False  # the book prefers it to any other cure


class Tolerance(NamedTuple):
    """Metres either way."""

    along: float
    across: float | None = None  # None if the rule sets none
