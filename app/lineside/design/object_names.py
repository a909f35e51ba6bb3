"""Gives a new object the name that the project's rule book would."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from lineside.model import edits
from lineside.model.kinds import Board, Extent, MarkerBoard, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named
from lineside.rules.hooks.design_aids import LocalName


def named_by_book(project: Project, network: Network, item: TrackObject, taken: Collection[str] = ()) -> TrackObject:
    """Return an object with the book's first free name for it, or with a plain number where the book has none.

    A book may have only a few names for a board, which each station uses again. When all are in use, the first repeats.
    """
    namer, first = book_named(project.rules).namer, None
    for name in namer(item, project, network) if namer else ():
        if name not in taken and is_free(name, project):
            return replace(item, name=str(name))
        first = first or str(name)
    repeated = first if isinstance(item, Board) else None
    return replace(item, name=repeated or edits.free_name(project, item.kind.prefix, taken))


def is_free(name: str, project: Project) -> bool:
    """Return whether a new object may take one of the book's names. It must not inherit a deleted one's equipment."""
    if isinstance(name, LocalName) and project.objects.named(name):
        return True
    return not edits.in_use(project, name)


def renumbered(project: Project, network: Network, identities: Iterable[int]) -> Project:
    """Return the project with some new objects named afresh, where the book numbers them by their places.

    Each got its name before the later ones were there. Boards and points go first, as others are named after them.
    """
    namer, items = book_named(project.rules).namer, [project.objects[identity] for identity in identities]
    samples = {type(item): item for item in items if not isinstance(item, Extent)}  # parts of one may share a name
    local = {
        cls
        for cls, item in samples.items()
        if namer and isinstance(next(iter(namer(item, project, network)), ""), LocalName)
    }
    items = [item for item in items if type(item) in local]
    items.sort(key=lambda item: (not isinstance(item, MarkerBoard | Points), project.mileage(item.position).metres))
    for item in items:
        project = edits.put(project, replace(project.objects[item.id], name=f"{item.kind.prefix}_{item.id}"))
    for item in items:
        project = edits.put(project, named_by_book(project, network, project.objects[item.id]))
    return project
