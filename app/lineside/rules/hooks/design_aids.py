"""What a rule book's hooks give the design tools: suggested cures for a finding, names, and as-built tolerances."""

from dataclasses import dataclass
from typing import NamedTuple

from lineside.model.kinds import TrackObject


@dataclass(frozen=True)
class Suggestion:
    """A change that may cure a finding, from `@BOOK.suggests`. It is tried on the rules before it is offered."""

    text: str
    size: float  # how great a change it is, as the metres of a move that would trouble the designer as much
    put: tuple[TrackObject, ...] = ()
    remove: tuple[TrackObject, ...] = ()
    series: str = ""  # of those in one series, only the first that works is offered
    first: bool = False  # the book prefers it to any other cure


class LocalName(str):
    """A name from `@BOOK.names` that follows from an object's place, and may be in use at another station.

    The book has seen that it is free where it must be.
    """

    __slots__ = ()


class Tolerance(NamedTuple):
    """How far from its designed place an object may be built, in metres either way, from `@BOOK.tolerance`."""

    along: float
    across: float | None = None  # None if the rule sets none
