"""Changes to a project. Each returns a new project and leaves the old one as it was.

An object "serves" the one that it names and belongs to, as a count-down board serves its marker board. A balise serves
marker boards through its ICI packages, each of which names a board and a role. These references follow a rename.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from lineside.errors import InputError, located
from lineside.language import tr
from lineside.model.ici_packages import Package, PackageRole, packages_text
from lineside.model.kinds import Balise, Extent, Kind, MarkerBoard, State, TrackObject
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.records.revisions import FormerPlace


def require_on_track(project: Project, items: Iterable[TrackObject]) -> None:
    """Raise an InputError if an object's track does not exist, or the object reaches beyond its ends."""
    for item in items:
        (start, end), track = item.span, project.tracks.get(item.position.track)
        if track is None or not 0 <= start <= end <= track.length:
            with located(item.name):
                track = project.track(item.position.track)
                raise InputError(tr("it would lie beyond the end of track {track}.", track=track.name))


def put(project: Project, *items: TrackObject) -> Project:
    """Add objects, or replace those with the same ids. What serves a renamed object follows the new name."""
    require_on_track(project, items)
    followers = [follower for item in items for follower in _renamed_references(project, item)]
    objects = project.objects.changed(put=[*followers, *items, *_balises_after_rename(project, items)])
    return replace(project, objects=objects, former_places=_former_places(project, items))


def _former_places(project: Project, items: Sequence[TrackObject]) -> tuple[FormerPlace, ...]:
    """Return the project's former places, with those of the existing objects that `items` move or put back."""
    moves = [
        (old, item)
        for item in items
        if item.state is State.EXISTING and (old := project.objects.get(item.id)) and old.state is State.EXISTING
        if old.position != item.position and old.position.track in project.tracks
    ]
    if not moves:
        return project.former_places
    places = {place.object_id: place for place in project.former_places}
    for pair in moves:
        was, now = (project.tracks[each.position.track].line.point(each.position.distance) for each in pair)
        first = places.setdefault(pair[0].id, FormerPlace(pair[0].id, float(was[0]), float(was[1])))
        if math.dist((first.x, first.y), now) < 2 * MILLIMETRE:
            del places[first.object_id]
    return tuple(places.values())


def with_state(project: Project, items: Sequence[TrackObject], state: State) -> Project:
    """Give several objects one state. Those that are said to exist are taken to exist where they now stand."""
    project = _without_former_places(project, {item.id for item in items})
    return put(project, *(replace(item, state=state) for item in items))


def _without_former_places(project: Project, identities: set[int]) -> Project:
    kept = tuple(place for place in project.former_places if place.object_id not in identities)
    return project if len(kept) == len(project.former_places) else replace(project, former_places=kept)


def delete(project: Project, identities: Iterable[int]) -> Project:
    """Take objects out, with their photos, as-built points and dispensations."""
    gone = set(identities)
    project = _without_former_places(project, gone)
    if any(photo.object_id in gone for photo in project.photos):
        project = replace(project, photos=tuple(photo for photo in project.photos if photo.object_id not in gone))
    if any(point.object_id in gone for point in project.as_built_points):
        points = tuple(point for point in project.as_built_points if point.object_id not in gone)
        project = replace(project, as_built_points=points)
    if any(granted.object_id in gone for granted in project.dispensations):
        kept = tuple(granted for granted in project.dispensations if granted.object_id not in gone)
        project = replace(project, dispensations=kept)
    return replace(project, objects=project.objects.changed(remove=gone))


def new_object(project: Project, kind: Kind, position: Position, **values: Any) -> TrackObject:
    """An object with a free id and, unless one is given, a free name. `put` adds it."""
    if "name" not in values:
        values["name"] = free_name(project, kind.prefix)
    return kind.type(id=project.objects.next_id, position=position, **values)


def free_name(project: Project, prefix: str, taken: Iterable[str] = ()) -> str:
    reserved = set(taken)
    return next(name for name in free_names(project, prefix) if name not in reserved)


def free_names(project: Project, prefix: str) -> Iterator[str]:
    """Yield the names of a prefix and two digits or more that are not in use, without end."""
    names = (f"{prefix}{number:02d}" for number in count(project.objects.first_free(prefix, 2)))
    return (name for name in names if not in_use(project, name))


def moved(item: TrackObject, position: Position) -> TrackObject:
    """The object at another position. One with a length keeps it."""
    if isinstance(item, Extent):
        return replace(item, position=position, end=position.distance + (item.end - item.position.distance))
    there = object.__new__(type(item))  # `replace` would vet every field again, at each step of a drag
    vars(there).update(vars(item), position=position)
    return there


def in_use(project: Project, name: str) -> bool:
    """Return whether any object has this name, or still refers to it."""
    # A name that something still serves is not free: the new object would inherit a deleted one's equipment.
    return bool(project.objects.named(name) or project.objects.serving(name))


def _renamed_references(project: Project, item: TrackObject) -> list[TrackObject]:
    old = project.objects.get(item.id)
    if old is None or old.name == item.name:
        return []
    followers = []
    for other in project.objects.serving(old.name):
        if object_served(project, other) == old:
            references = other.kind.references
            values: dict[str, Any] = {name: item.name for name in references if other.value(name) == old.name}
            followers.append(replace(other, **values))
    return followers


def _balises_after_rename(project: Project, items: Sequence[TrackObject]) -> list[Balise]:
    """Return the balises of renamed boards, with the new names in their packages.

    A balise may serve two of those boards, or be among `items` itself.
    """
    given = {item.id: item for item in items}
    renamed = [old for item in items if (old := project.objects.get(item.id)) and old.name != item.name]
    holders = {other.id: other for old in renamed for other in project.objects.serving(old.name)}

    def followed(balise: Balise, package: Package) -> Package:
        board = board_of(project, balise, package)
        return package._replace(board=given[board.id].name) if board and board.id in given else package

    balises = []
    for was in holders.values():
        now = given.get(was.id, was)
        if isinstance(was, Balise) and isinstance(now, Balise) and now.packages == was.packages:
            balises.append(replace(now, packages=packages_text(followed(was, package) for package in was.held)))
    return balises


def board_of(project: Project, balise: Balise, package: Package) -> TrackObject | None:
    """Return the marker board that a package names. If several have the name, it is the one nearest to the balise."""
    options = [other for other in project.objects.named(package.board) if isinstance(other, MarkerBoard)]
    return _nearest(project, balise, options)


def moves_with(project: Project, item: TrackObject) -> TrackObject | None:
    """Return the object that `item` follows when that is moved, or None.

    A balise that several boards share follows the one whose clearing package (role C) it holds, since that package must
    lie at its board.
    """
    if not isinstance(item, Balise):
        return object_served(project, item)
    packages = [package for package in item.held if package.role is PackageRole.C] or item.held
    return board_of(project, item, packages[0]) if len({package.board for package in packages}) == 1 else None


def object_served(project: Project, item: TrackObject) -> TrackObject | None:
    """Return the object that `item` serves. If several have the name, it is the one nearest to `item`."""
    serves = item.kind.field("serves")
    if serves is None:
        return None
    options = [other for other in project.objects.named(str(item.value("serves"))) if other.kind.name in serves.choices]
    return _nearest(project, item, options)


def _nearest(project: Project, item: TrackObject, options: Sequence[TrackObject]) -> TrackObject | None:
    if len(options) < 2:
        return options[0] if options else None
    x, y = project.place(item)
    return min(options, key=lambda other: abs(complex(*project.place(other)) - complex(x, y)))
