"""Pairs the objects of two designs, by name and then by place, and tells what became of each."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineside.geometry.crs import converted
from lineside.model.fields import FieldType
from lineside.model.kinds import TrackObject
from lineside.model.kinds.base import RECORDS
from lineside.model.position import Direction, Position, Side
from lineside.model.quantities import figure
from lineside.model.records.revisions import DesignSnapshot
from lineside.network.network import Network
from lineside.network.path import Ending, Leg
from lineside.progress import checkpoint

STILL = 0.0015  # two labels, each rounded to the millimetre, may differ by one
SAME_OBJECT_WITHIN = 0.5  # under another name, it is the same object within this
SAME_TRACK = 2.0  # how far a centre line may have shifted sideways


class OldObject(NamedTuple):
    """An object of the old design, set out on the new one's tracks."""

    item: TrackObject
    centre: tuple[float, float]  # on its centre line, in the new CRS
    point: tuple[float, float]  # where it stood
    position: Position | None  # None if no track runs there now
    turned: bool  # the track's mileage now runs the other way


@dataclass(frozen=True)
class ObjectChange:
    """An object as it is in two designs, and how it differs.

    An added object has no `old`, and a removed one no `new`.
    """

    old: OldObject | None
    new: TrackObject | None
    moved: bool = False
    along: float | None = None  # metres of track; None if no path joins the two places
    straight: float = 0.0
    fields: tuple[tuple[str, str, str], ...] = ()  # name, old text, new text

    @property
    def renamed(self) -> bool:
        return self.old is not None and self.new is not None and self.old.item.name != self.new.name

    @property
    def what(self) -> tuple[str, ...]:
        """The words for what became of the object, such as "moved". There are none if it is as it was."""
        if self.old is None or self.new is None:
            return ("added",) if self.old is None else ("removed",)
        facts = {"moved": self.moved, "renamed": self.renamed, "changed": bool(self.fields)}
        return tuple(word for word, holds in facts.items() if holds)


def pair_objects(old: DesignSnapshot, new: DesignSnapshot, network: Network) -> list[ObjectChange]:
    """Every object of both designs once, the unchanged too. `network` is the new design's."""
    formers = {former.item.id: former for former in _old_objects(old, new, network)}
    items = {item.id: item for item in new.objects}
    centres = {item.id: _centre(new, item) for item in new.objects}
    changes: list[ObjectChange] = []

    def pair(key: Callable[[TrackObject], Hashable], *, by_place: bool) -> None:
        groups: dict[Hashable, list[TrackObject]] = defaultdict(list)
        for item in items.values():
            groups[key(item)].append(item)
        places = {name: np.array([centres[item.id] for item in group]) for name, group in groups.items()}
        options = []
        for was in formers.values():
            checkpoint()
            if group := groups.get(key(was.item)):
                gaps = np.hypot(*(places[key(was.item)] - was.centre).T)
                for index in np.flatnonzero(gaps <= (SAME_OBJECT_WITHIN if by_place else math.inf)).tolist():
                    fields = _fields(was, group[index])
                    if not (by_place and any(name == "direction" for name, *_ in fields)):
                        options.append((round(gaps[index], 3), len(fields), was.item.id, group[index].id))
        for _, _, before, after in sorted(options):
            if before in formers and after in items:
                changes.append(_change(formers.pop(before), items.pop(after), centres[after], network))

    # Where a name repeats, those that have not moved are settled first, which keeps the rest few.
    pair(lambda item: (item.kind.name, item.name), by_place=True)
    pair(lambda item: (item.kind.name, item.name), by_place=False)
    pair(lambda item: item.kind.name, by_place=True)
    names = {
        (change.old.item.name, change.new.name) for change in changes if change.old and change.new and change.renamed
    }
    changes = [_without_renamed_references(change, names) for change in changes] if names else changes
    changes += [ObjectChange(None, item) for item in items.values()]
    return changes + [ObjectChange(was, None) for was in formers.values()]


def _centre(design: DesignSnapshot, item: TrackObject) -> tuple[float, float]:
    return design.track_named[item.position.track].line.point(item.position.distance)


def _old_objects(old: DesignSnapshot, new: DesignSnapshot, network: Network) -> Iterator[OldObject]:
    same_grid = old.crs == new.crs or not (old.crs and new.crs)
    kept = {
        t.name for t in old.tracks if same_grid and t.name in network.tracks and network.tracks[t.name].line == t.line
    }
    for item in old.objects:
        checkpoint()
        line, at = old.track_named[item.position.track].line, item.position.distance
        centre, point = line.point(at), line.point(at, item.lateral)
        if item.position.track in kept:
            yield OldObject(item, centre, point, item.position, False)
            continue
        if not same_grid:
            centre, point = ((x, y) for x, y in converted(np.array([centre, point]), old.crs, new.crs).tolist())
        near = sorted(network.near(*centre, SAME_TRACK), key=lambda each: each[0].name != item.position.track)
        if not near:
            yield OldObject(item, centre, point, None, False)
            continue
        track, foot = near[0]
        turned = math.cos(track.line.heading(foot.distance) - line.heading(at)) < 0
        start = max(foot.distance - (item.span[1] - at), 0.0) if turned else foot.distance
        centre = track.line.point(start) if start != foot.distance else centre
        yield OldObject(item, centre, point, Position(track.name, start), turned)


def _change(was: OldObject, item: TrackObject, centre: tuple[float, float], network: Network) -> ObjectChange:
    straight = math.dist(was.centre, centre)
    along = None
    if straight <= STILL:
        along = 0.0
    elif was.position and (way := _way(network, was.position, item.position, straight)):
        along, was = way[0], was._replace(turned=was.turned != way[1])
    return ObjectChange(was, item, straight > STILL, along, straight, _fields(was, item))


def _way(network: Network, start: Position, end: Position, straight: float) -> tuple[float, bool] | None:
    """The length of the shortest path, and whether the mileage turns about on it."""
    if start.track == end.track:
        return abs(end.distance - start.distance), False

    def until(leg: Leg) -> float | None:
        return leg.along(end.distance) if leg.stretch.holds(end) else None

    ways = (
        (path.length, path.legs[-1].direction is not direction)
        for direction in Direction
        for path in network.walk(start, direction, 3 * straight + 1000, until)
        if path.ending is Ending.STOPPED
    )
    return min(ways, default=None)


def _fields(was: OldObject, item: TrackObject) -> tuple[tuple[str, str, str], ...]:
    found = []
    for field in item.kind.fields:
        before, after = was.item.value(field.name), item.value(field.name)
        if was.turned and (isinstance(before, Direction) or (isinstance(before, Side) and not was.item.facing)):
            before = before.opposite
        if before != after and field.name != "pinned":
            found.append((field.name, field.shown(before), field.shown(after)))
    lengths = [each.span[1] - each.span[0] for each in (was.item, item)]
    if abs(lengths[0] - lengths[1]) > STILL:
        found.append(("length", figure(lengths[0], 3), figure(lengths[1], 3)))
    for name in RECORDS:
        records = getattr(was.item, name, ()), getattr(item, name, ())
        if records[0] != records[1]:
            found.append((name, str(len(records[0])), str(len(records[1]))))
    return tuple(found)


def _without_renamed_references(change: ObjectChange, names: set[tuple[str, str]]) -> ObjectChange:
    """Return a change without the fields that only follow a renaming: what still serves a renamed object has not
    changed.
    """
    fields = change.new.kind.fields if change.new else ()
    references = {field.name for field in fields if field.type is FieldType.REFERENCE}
    return replace(change, fields=tuple(f for f in change.fields if not (f[0] in references and f[1:] in names)))
