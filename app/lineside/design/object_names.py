"""Gives a new object the name that the project's rule book would."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import Board, Extent, MarkerBoard, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named
from lineside.rules.engine.run_rule import run_rule
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.design_aids import LocalName
from lineside.rules.hooks.naming import is_stand_in, stand_in_names
from lineside.rules.site import Site

_NEIGHBOURS = 2000.0  # how far apart two objects of one station may lie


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
    A name that would fail gives way to a stand-in.
    """
    namer, items = book_named(project.rules).namer, [project.objects[identity] for identity in identities]
    samples = {type(item): item for item in items if not isinstance(item, Extent)}  # parts of one may share a name
    local = {
        cls
        for cls, item in samples.items()
        if namer and isinstance(next(iter(namer(item, project, network)), ""), LocalName)
    }
    new = [item.id for item in items]
    items = _in_naming_order(project, (item for item in items if type(item) in local))
    for item in items:
        project = edits.put(project, replace(project.objects[item.id], name=f"{item.kind.prefix}_{item.id}"))
    for item in items:
        project = edits.put(project, named_by_book(project, network, project.objects[item.id]))
    return without_failing_names(project, network, new)


def without_failing_names(project: Project, network: Network, identities: Iterable[int]) -> Project:
    """Return the project with stand-ins for those of some new names that fail, or that make a neighbour's name fail.

    A book's namer cannot foresee all that its rules will say, and among existing numbers none may be free.
    """
    named = dict.fromkeys(identities)
    while True:
        snapshot = Snapshot.without_sight(project, network)
        for identity in named:
            item = project.objects[identity]
            if not is_stand_in(item.name) and _is_in_the_way(snapshot.project.objects[identity], named, snapshot):
                project = _with_stand_in(project, item)
        if project is snapshot.project:
            return project


def with_safe_names(project: Project, network: Network, items: Sequence[TrackObject]) -> list[TrackObject]:
    """Return some objects that are about to be added, with stand-ins in place of the names that would fail."""
    added = without_failing_names(edits.put(project, *items), network, [item.id for item in items])
    return [added.objects[item.id] for item in items]


def with_proper_names(project: Project, earlier: Network | None = None) -> Project:
    """Return the project with the book's names in place of the new objects' stand-ins, as far as its data allows."""
    items = [item for item in project.objects if is_stand_in(item.name) and item.state is State.NEW and not item.pinned]
    if not items:
        return project
    network, renamed = Network.of(project, earlier), project
    for old in _in_naming_order(project, items):
        if is_stand_in((item := renamed.objects[old.id]).name):  # or else it is one more part of a renamed area
            name = named_by_book(renamed, network, item).name
            renamed = renamed if is_stand_in(name) else _renamed(renamed, item, name)
    return without_failing_names(renamed, network, [item.id for item in items])


def _in_naming_order(project: Project, items: Iterable[TrackObject]) -> list[TrackObject]:
    return sorted(
        items, key=lambda item: (not isinstance(item, MarkerBoard | Points), project.mileage(item.position).metres)
    )


def _is_in_the_way(item: TrackObject, new: Collection[int], snapshot: Snapshot) -> bool:
    """Return whether an object's name fails, or is why that of an older one near it does."""
    project = snapshot.project
    if not any(rule.topic is Topic.NAMES for rule in book_named(project.rules).rules_for(item)):
        return False
    if _name_fails(item, snapshot):
        return True
    track, at = item.position.track, item.position.distance
    near = project.objects.remaining.on(track, type(item), at - _NEIGHBOURS, at + _NEIGHBOURS)
    if failing := [each for each in near if each.id not in new and _name_fails(each, snapshot)]:
        without = Snapshot.without_sight(_with_stand_in(project, item), snapshot.network)
        return not all(_name_fails(each, without) for each in failing)
    return False


def _name_fails(item: TrackObject, snapshot: Snapshot) -> bool:
    rules = (rule for rule in book_named(snapshot.project.rules).rules_for(item) if rule.topic is Topic.NAMES)
    return any(found.status is Status.FAIL for rule in rules for found in run_rule(rule, item, Site(snapshot)))


def _with_stand_in(project: Project, item: TrackObject) -> Project:
    return _renamed(project, item, next(stand_in_names(item, project)))


def _renamed(project: Project, item: TrackObject, name: str) -> Project:
    """Return the project with an object renamed, and with it the other parts of an area."""
    is_area = isinstance(item, WorkArea | TemporaryShuntingArea)
    namesakes = [each for each in project.objects.named(item.name) if each.kind is item.kind] if is_area else [item]
    # Each station has its own area of a name such as AO 1 or AO XXX, but a numbered stand-in is given only once.
    here, reach = project.place(item), math.inf if is_stand_in(item.name) and item.name[-1].isdigit() else _NEIGHBOURS
    parts = [each for each in namesakes if math.dist(here, project.place(each)) < reach]
    return edits.put(project, *(replace(each, name=name) for each in parts))
