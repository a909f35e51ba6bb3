"""The tables that a rule book delivers: those that it derives, and what it asks of the track data tables.

A derived table (`@BOOK.table`) is worked out from a project: routes, sections, plates and the like. The window and the
track data tables show whichever a book declares, and know none by name.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.fields import Value
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position, Stretch

if TYPE_CHECKING:
    from lineside.rules.site import Site


class DerivedColumn(NamedTuple):
    """The heading of one column of a derived table."""

    label: str  # untranslated
    unit: str = ""


class DerivedRow(NamedTuple):
    """One row of a derived table, with the track and the objects that it is about."""

    cells: tuple[Value, ...]  # None where it cannot be worked out; a column of remarks then says why
    stretches: tuple[Stretch, ...] = ()  # the track that it covers
    beyond: tuple[Stretch, ...] = ()  # track that belongs to it in a lesser way, such as a route's overlap
    objects: tuple[int, ...] = ()  # the ids of those that it is about
    place: Position | None = None  # the track data adds its reference location, coordinates and altitude


@dataclass(frozen=True, eq=False)
class DerivedTable:
    """A table that a rule book works out from a project, as `@BOOK.table` registers it."""

    name: str
    title: str  # untranslated
    rules: tuple[str, ...]  # the ids of those that it follows
    columns: tuple[DerivedColumn, ...]
    rows: Callable[["Site"], Iterable[DerivedRow]]


class ReferenceTie(NamedTuple):
    """The distance and direction of a place from its reference location."""

    reference: str
    distance: float  # along the centre line
    direction: Direction  # in which one arrives from the reference, on the place's own track


TieFinder = Callable[[Position], ReferenceTie | None]


class DeliveryGrid(NamedTuple):
    """The coordinate system in which the book wants its coordinates."""

    name: str
    zone: Callable[[tuple[float, float], str], str | None]  # for a point and its CRS; None if no zone serves it


@dataclass(frozen=True)
class DeliveryRequirements:
    """A rule book's demands on the track data tables, beyond those that it derives: `BOOK.delivery`."""

    kinds: tuple[type[TrackObject], ...] = ()  # each has a table even if the project has none
    grid: DeliveryGrid | None = None  # None: the project's
    ties: Callable[["Site"], TieFinder] | None = None  # None: the book has no reference locations
    vital_margin: float | None = None  # km/h above the line speed
