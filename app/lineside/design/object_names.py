"""Gives a new object the name that the project's rule book would."""

from collections.abc import Collection
from dataclasses import replace

from lineside.model import edits
from lineside.model.kinds import Board, TrackObject
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named


def named_by_book(project: Project, network: Network, item: TrackObject, taken: Collection[str] = ()) -> TrackObject:
    """Return an object with the book's first free name for it, or with a plain number where the book has none.

    A book may have only a few names for a board, which each station uses again. When all are in use, the first repeats.
    """
    namer, first = book_named(project.rules).namer, None
    for name in namer(item, project, network) if namer else ():
        if name not in taken and not edits.in_use(project, name):
            return replace(item, name=name)
        first = first or name
    repeated = first if isinstance(item, Board) else None
    return replace(item, name=repeated or edits.free_name(project, item.kind.prefix, taken))
