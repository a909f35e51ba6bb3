"""The objects of a project, as an immutable collection whose snapshots share nearly everything."""

from __future__ import annotations  # rpds types cannot be subscripted at run time

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from operator import attrgetter
from typing import TypeVar

from rpds import HashTrieMap

from lineside.model.fields import FieldType
from lineside.model.kinds import KINDS, Balise, Extent, TrackObject

T = TypeVar("T", bound=TrackObject)
Sorts = type[T] | tuple[type[T], ...]  # as `isinstance` takes them

# Each object is filed on a few shelves: (kind, track), ("named", its name), ("serving", a name it refers to).
Shelf = tuple[str, str]
NAMED, SERVING = "named", "serving"


def shelves_of(item: TrackObject) -> list[Shelf]:
    references = (item.value(entry.name) for entry in item.kind.fields if entry.type is FieldType.REFERENCE)
    served = {str(name) for name in references if name}
    if isinstance(item, Balise):
        served.update(package.board for package in item.held)
    return [(item.kind.name, item.position.track), (NAMED, item.name), *((SERVING, name) for name in served)]


def kinds_of(cls: Sorts[TrackObject]) -> tuple[str, ...]:
    """The names of the kinds that are `cls` or a sort of it."""
    return _kinds_of(cls, len(KINDS))  # type: ignore[arg-type]  # mypy cannot hash such a class


@cache
def _kinds_of(cls: Sorts[TrackObject], _declared: int) -> tuple[str, ...]:
    return tuple(kind.name for kind in KINDS.values() if issubclass(kind.type, cls))


_distance = attrgetter("position.distance")

# One kind on one track. For extents, also how far each or an earlier one reaches: that rises, though the ends need not.
_Row = tuple[tuple[TrackObject, ...], list[float] | None]


@dataclass(frozen=True, eq=False)
class Objects:
    _by_id: HashTrieMap[int, TrackObject] = field(default_factory=HashTrieMap)
    _shelves: HashTrieMap[Shelf, tuple[TrackObject, ...]] = field(default_factory=HashTrieMap)
    _tracks: HashTrieMap[str, HashTrieMap[str, tuple[TrackObject, ...]]] = field(default_factory=HashTrieMap)
    next_id: int = 1
    _looked_up: dict[object, list[_Row]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, items: Iterable[TrackObject]) -> Objects:
        return cls().changed(put=items)

    def __len__(self) -> int:
        return len(self._by_id)

    def __iter__(self) -> Iterator[TrackObject]:
        return iter(sorted(self._by_id.values(), key=lambda item: item.id))

    def __getitem__(self, identity: int) -> TrackObject:
        return self._by_id[identity]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Objects) and len(self) == len(other) and not self.changes_since(other)

    def __hash__(self) -> int:
        return len(self)

    def get(self, identity: int | None) -> TrackObject | None:
        return None if identity is None else self._by_id.get(identity)

    def named(self, name: str) -> tuple[TrackObject, ...]:
        return self._shelves.get((NAMED, name)) or ()

    def serving(self, name: str) -> tuple[TrackObject, ...]:
        return self._shelves.get((SERVING, name)) or ()

    def has_kind(self, name: str) -> bool:
        """Of that very kind, not of a sort of it."""
        return bool(self._tracks.get(name))

    def has(self, cls: type[TrackObject]) -> bool:
        return any(self._tracks.get(kind) for kind in kinds_of(cls))

    def every(self, cls: Sorts[T]) -> list[T]:
        """All objects of a kind, in the order in which they were made."""
        shelves = (shelf for kind in kinds_of(cls) for shelf in (self._tracks.get(kind) or HashTrieMap()).values())
        return sorted((item for shelf in shelves for item in shelf if isinstance(item, cls)), key=lambda item: item.id)

    def on(self, track: str, cls: Sorts[T], start: float = -float("inf"), end: float = float("inf")) -> list[T]:
        """The objects of a kind that touch a stretch of track, by rising distance."""
        found: list[T] = []
        rows = self._looked_up.get((track, cls))
        if rows is None:
            rows = self._looked_up[track, cls] = self._rows(track, cls)
        for shelf, furthest in rows:
            after = bisect_right(shelf, end, key=_distance)
            if furthest:
                near = shelf[bisect_left(furthest, start) : after]
                found += [item for item in near if item.span[1] >= start]  # type: ignore[misc]
            elif after and shelf[after - 1].position.distance >= start:
                found += shelf[bisect_left(shelf, start, 0, after, key=_distance) : after]  # type: ignore[arg-type]
        if len(rows) > 1:
            found.sort(key=_distance)
        return found

    def changed(self, put: Iterable[TrackObject] = (), remove: Iterable[int] = ()) -> Objects:
        """A copy with some objects added or replaced, by id, and others taken out."""
        new = {item.id: item for item in put}
        gone = {identity for identity in (*new, *remove) if identity in self._by_id}
        touched: dict[Shelf, list[TrackObject]] = defaultdict(list)
        by_id, shelves, tracks = self._by_id, self._shelves, self._tracks
        for identity in gone:
            touched.update({shelf: [] for shelf in shelves_of(by_id[identity])})
            by_id = by_id.remove(identity)
        for item in new.values():
            by_id = by_id.insert(item.id, item)
            for shelf in shelves_of(item):
                touched[shelf].append(item)
        for (heading, key), added in touched.items():
            old = self._on_track(heading, key) if heading in KINDS else shelves.get((heading, key)) or ()
            kept = [item for item in old if item.id not in gone]
            items = tuple(sorted(kept + added, key=lambda item: (item.position.distance, item.id)))
            if heading in KINDS:
                of_kind = tracks.get(heading) or HashTrieMap()
                tracks = tracks.insert(heading, of_kind.insert(key, items) if items else of_kind.discard(key))
            else:
                shelves = shelves.insert((heading, key), items) if items else shelves.discard((heading, key))
        return Objects(by_id, shelves, tracks, max(self.next_id, max(new, default=0) + 1))

    def changes_since(self, earlier: Objects) -> list[tuple[TrackObject | None, TrackObject | None]]:
        """Each object that differs, as it was and as it is. Shelves that the two share are skipped."""
        suspects: set[int] = set()
        for kind in KINDS:
            before, after = earlier._tracks.get(kind), self._tracks.get(kind)
            if before is after:
                continue
            for track in {*(before or ()), *(after or ())}:
                was, now = earlier._on_track(kind, track), self._on_track(kind, track)
                if was is not now:
                    shared = set(map(id, was)) & set(map(id, now))
                    suspects.update(item.id for item in was + now if id(item) not in shared)
        pairs = [(earlier.get(identity), self.get(identity)) for identity in sorted(suspects)]
        return [(was, now) for was, now in pairs if was != now]

    def _rows(self, track: str, cls: Sorts[TrackObject]) -> list[_Row]:
        shelves = filter(None, (self._on_track(kind, track) for kind in kinds_of(cls)))
        return [
            (shelf, list(accumulate((item.span[1] for item in shelf), max)) if isinstance(shelf[0], Extent) else None)
            for shelf in shelves
        ]

    def _on_track(self, kind: str, track: str) -> tuple[TrackObject, ...]:
        of_kind = self._tracks.get(kind)
        return () if of_kind is None else of_kind.get(track) or ()
