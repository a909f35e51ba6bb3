"""Gives a new object the name that the project's rule book would."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from lineside.model import edits
from lineside.model.findings import Status, Topic
from lineside.model.kinds import Board, Extent, MarkerBoard, State, TrackObject
from lineside.model.kinds.points import Points
from lineside.model.project import Project
from lineside.network.network import Network
from lineside.rules.book import book_named
from lineside.rules.engine.checker import Checker
from lineside.rules.engine.report import Report
from lineside.rules.hooks.design_aids import LocalName
from lineside.rules.hooks.naming import is_stand_in, stand_in_names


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


def without_failing_names(report: Report, identities: Iterable[int]) -> Report:
    """Return the report on a project in which those of some newly named objects whose names fail have stand-ins.

    A book's namer cannot foresee all that its rules will say once the neighbours have their names too.
    """
    named = list(identities)
    while True:
        project = report.project
        for identity in named:
            item = project.objects[identity]
            fails = any(each.status is Status.FAIL and each.topic is Topic.NAMES for each in report.of(identity))
            if fails and not is_stand_in(item.name):
                project = _renamed(project, item, next(stand_in_names(item, project)))
        if project is report.project:
            return report
        report = Checker.resuming(report).check(project)


def with_proper_names(project: Project, known: Report | None = None) -> Project:
    """Return the project with the book's names in place of stand-ins, as far as its data now allows.

    `known`, a report on an earlier state of the project, saves a full check.
    """
    items = [item for item in project.objects if is_stand_in(item.name) and item.state is State.NEW]
    if not items:
        return project
    network = Network.of(project, known.network if known else None)
    items.sort(key=lambda item: (not isinstance(item, MarkerBoard | Points), project.mileage(item.position).metres))
    for old in items:
        if is_stand_in((item := project.objects[old.id]).name):  # or else it is one more part of a renamed area
            name = named_by_book(project, network, item).name
            if not is_stand_in(name):
                project = _renamed(project, item, name)
    checker = Checker.resuming(known) if known else Checker()
    return without_failing_names(checker.check(project), [item.id for item in items]).project


def _renamed(project: Project, item: TrackObject, name: str) -> Project:
    """Return the project with an object renamed. The parts of an area, which share a stand-in, keep one name."""
    shared = isinstance(item, Extent) and (is_stand_in(item.name) or is_stand_in(name))
    parts = [each for each in project.objects.named(item.name) if each.kind is item.kind] if shared else [item]
    return edits.put(project, *(replace(each, name=name) for each in parts))
