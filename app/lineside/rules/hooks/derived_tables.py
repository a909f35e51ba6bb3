"""Tables that a rule book works out from a project: routes, sections, plates and the like.

The window and the track data tables show whichever a book declares, and know none by name.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from lineside.model.fields import Value
from lineside.model.position import Stretch

if TYPE_CHECKING:
    from lineside.rules.site import Site


class Column(NamedTuple):
    label: str  # untranslated
    unit: str = ""


class Row(NamedTuple):
    cells: tuple[Value, ...]  # None where it cannot be worked out; a column of remarks then says why
    stretches: tuple[Stretch, ...] = ()  # the track that it covers
    beyond: tuple[Stretch, ...] = ()  # track that belongs to it in a lesser way, such as a route's overlap
    objects: tuple[int, ...] = ()  # the ids of those that it is about


@dataclass(frozen=True, eq=False)
class DerivedTable:
    name: str
    title: str  # untranslated
    rules: tuple[str, ...]  # the ids of those that it follows
    columns: tuple[Column, ...]
    rows: Callable[["Site"], Iterable[Row]]
