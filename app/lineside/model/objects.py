"""The objects of a project, as an immutable collection whose snapshots share nearly everything."""

from __future__ import annotations  # rpds types cannot be subscripted at run time

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from rpds import HashTrieMap

from lineside.model.kinds import KINDS, Balise, TrackObject
from lineside.model.object_rows import ObjectRow, by_distance_and_id

T = TypeVar("T", bound=TrackObject)
ClassOrClasses = type[T] | tuple[type[T], ...]  # as `isinstance` takes them

# Each object is filed in the row of its kind and track, and on the shelves of its name and of each that it refers to.
IndexKey = tuple[str, str]
NAMED, SERVING = "named", "serving"


def index_keys(item: TrackObject) -> set[IndexKey]:
    keys = {(NAMED, item.name)}
    for reference in item.kind.references:
        if name := getattr(item, reference):
            keys.add((SERVING, str(name)))
    if isinstance(item, Balise):
        for package in item.held:
            keys.add((SERVING, package.board))
    return keys


def kinds_of(cls: ClassOrClasses[TrackObject]) -> tuple[str, ...]:
    """The names of the kinds that are `cls` or a sort of it."""
    return _kinds_of(cls, len(KINDS))  # type: ignore[arg-type]  # mypy cannot hash such a class


@cache
def _kinds_of(cls: ClassOrClasses[TrackObject], _declared: int) -> tuple[str, ...]:
    return tuple(kind.name for kind in KINDS.values() if issubclass(kind.type, cls))


_distance = attrgetter("position.distance")

_NO_ROW = ObjectRow()
_FEW = 256  # objects in an edit that is remembered
_REMEMBERED = 8  # edits


class _Edit(NamedTuple):
    of: object  # the token of the objects that were edited
    identities: tuple[int, ...]


def touching(rows: Sequence[ObjectRow], start: float, end: float) -> Sequence[Any]:
    """The objects of some rows that touch a stretch, by rising distance."""
    if len(rows) == 1:
        return rows[0].touching(start, end)
    found: list[TrackObject] = []
    for row in rows:
        found += row.touching(start, end)
    if len(found) > 1:
        found.sort(key=_distance)
    return found


@dataclass(eq=False)
class ObjectIndexes:
    """The maps in which `Objects` looks things up. They are never changed once built."""

    by_id: HashTrieMap[int, TrackObject] = field(default_factory=HashTrieMap)
    by_name: HashTrieMap[IndexKey, tuple[TrackObject, ...]] = field(default_factory=HashTrieMap)
    by_track: HashTrieMap[str, HashTrieMap[str, ObjectRow]] = field(default_factory=HashTrieMap)  # by kind and track


class DeferredIndexes:
    """The indexes of `base.changed(put)`, which are built only if one of them is read."""

    def __init__(self, base: Objects, put: Sequence[TrackObject]) -> None:
        self._base, self._put = base, put

    @cached_property
    def _built(self) -> ObjectIndexes | DeferredIndexes:
        return self._base.changed(self._put)._indexes

    @property
    def by_id(self) -> HashTrieMap[int, TrackObject]:
        return self._built.by_id

    @property
    def by_name(self) -> HashTrieMap[IndexKey, tuple[TrackObject, ...]]:
        return self._built.by_name

    @property
    def by_track(self) -> HashTrieMap[str, HashTrieMap[str, ObjectRow]]:
        return self._built.by_track


@dataclass(frozen=True, eq=False)
class Objects:
    """An immutable collection of track objects, indexed by id, by name, and by kind and track."""

    _indexes: ObjectIndexes | DeferredIndexes = field(default_factory=ObjectIndexes)
    next_id: int = 1
    _edits: tuple[_Edit, ...] = field(default=(), repr=False)  # the last that led to it, if small; the newest first
    _remaining: Objects | None = field(default=None, repr=False)  # None while nothing is to be removed
    _first_free: dict[tuple[str, int], int] = field(default_factory=dict, repr=False)  # see `first_free`
    _token: object = field(default_factory=object, init=False, repr=False)

    @classmethod
    def of(cls, items: Iterable[TrackObject]) -> Objects:
        return cls().changed(put=items)

    def __len__(self) -> int:
        return len(self._indexes.by_id)

    def __iter__(self) -> Iterator[TrackObject]:
        return iter(sorted(self._indexes.by_id.values(), key=lambda item: item.id))

    def __getitem__(self, identity: int) -> TrackObject:
        return self._indexes.by_id[identity]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Objects) and len(self) == len(other) and not self.changes_since(other)

    def __hash__(self) -> int:
        return len(self)

    @property
    def remaining(self) -> Objects:
        """The objects without those that are to be removed: all that rules and sight are shown."""
        return self if self._remaining is None else self._remaining

    def get(self, identity: int | None) -> TrackObject | None:
        return None if identity is None else self._indexes.by_id.get(identity)

    def named(self, name: str) -> tuple[TrackObject, ...]:
        return self._indexes.by_name.get((NAMED, name)) or ()

    def serving(self, name: str) -> tuple[TrackObject, ...]:
        return self._indexes.by_name.get((SERVING, name)) or ()

    def first_free(self, prefix: str, digits: int) -> int:
        """Return the lowest number that, after a prefix, makes a name which no object has or refers to.

        The next search goes on from there, also after edits, until one frees a name with that prefix.
        """
        number = self._first_free.get((prefix, digits), 1)
        while self.named(name := f"{prefix}{number:0{digits}d}") or self.serving(name):
            number += 1
        self._first_free[prefix, digits] = number
        return number

    def has_kind(self, name: str) -> bool:
        """Whether there is an object of exactly the kind with a name. Its subclasses do not count."""
        return bool(self._indexes.by_track.get(name))

    def version_of(self, kind: str) -> object:
        """Return a token that is the very same object until one of a kind is edited. It is false if there are none."""
        return self._indexes.by_track.get(kind)

    def has(self, cls: type[TrackObject]) -> bool:
        return any(self._indexes.by_track.get(kind) for kind in kinds_of(cls))

    def every(self, cls: ClassOrClasses[T]) -> list[T]:
        """Return all objects of a class, in the order in which they were made."""
        rows = (row for kind in kinds_of(cls) for row in (self._indexes.by_track.get(kind) or HashTrieMap()).values())
        return sorted((item for row in rows for item in row if isinstance(item, cls)), key=lambda item: item.id)

    def on(
        self, track: str, cls: ClassOrClasses[T], start: float = -float("inf"), end: float = float("inf")
    ) -> list[T]:
        """The objects of a kind that touch a stretch of track, by rising distance."""
        return list(touching(self.rows(track, cls), start, end))

    def rows(self, track: str, cls: ClassOrClasses[TrackObject]) -> list[ObjectRow]:
        """Return the rows of a class on one track, for callers that ask `touching` many times."""
        rows = []
        for kind in kinds_of(cls):
            if (of_kind := self._indexes.by_track.get(kind)) is not None and (row := of_kind.get(track)) is not None:
                rows.append(row)
        return rows

    def changed(self, put: Iterable[TrackObject] = (), remove: Iterable[int] = ()) -> Objects:
        """A copy with some objects added or replaced, by id, and others taken out."""
        new, remove = {item.id: item for item in put}, tuple(remove)
        by_id, by_name, tracks = self._indexes.by_id, self._indexes.by_name, self._indexes.by_track
        gone = {identity: item for identity in (*new, *remove) if (item := by_id.get(identity))}
        filed: dict[IndexKey, list[TrackObject]] = defaultdict(list)
        rows: dict[tuple[str, str], tuple[list[TrackObject], list[TrackObject]]] = defaultdict(lambda: ([], []))
        for item in gone.values():
            filed.update({key: [] for key in index_keys(item)})
            rows[item.kind.name, item.position.track][1].append(item)
            if item.id not in new:
                by_id = by_id.remove(item.id)
        for item in new.values():
            rows[item.kind.name, item.position.track][0].append(item)
            for key in index_keys(item):
                filed[key].append(item)
        for key, items in filed.items():
            items += [item for item in by_name.get(key) or () if item.id not in gone]
            items.sort(key=by_distance_and_id)
            by_name = by_name.insert(key, tuple(items)) if items else by_name.discard(key)
        for (kind, track), (added, removed) in rows.items():
            of_kind, row = tracks.get(kind) or HashTrieMap(), self.row(kind, track).changed(added, removed)
            tracks = tracks.insert(kind, of_kind.insert(track, row) if row else of_kind.discard(track))
        small = len(new) + len(gone) <= _FEW
        edits = (_Edit(self._token, tuple({*new, *gone})), *self._edits[: _REMEMBERED - 1]) if small else ()
        indexes = ObjectIndexes(by_id.update(new), by_name, tracks)
        first_free = self._first_free.copy()
        for freed in (name for (_, name), items in filed.items() if first_free and not items):
            first_free = {series: number for series, number in first_free.items() if not freed.startswith(series[0])}
        after = Objects(indexes, max(self.next_id, max(new, default=0) + 1), edits, _first_free=first_free)
        leaving = [item.id for item in new.values() if not item.remains]
        if not leaving and self.remaining is self:
            return after
        remaining = self.remaining.changed((item for item in new.values() if item.remains), (*remove, *leaving))
        return after if len(remaining) == len(after) else replace(after, _remaining=remaining)

    def changes_since(self, earlier: Objects) -> list[tuple[TrackObject | None, TrackObject | None]]:
        """Return each object that differs, as a pair of what it was and what it is. None stands for absent."""
        edited = self._edited_since(earlier)
        return self._pairs(earlier, self._suspects(earlier) if edited is None else edited)

    def recent_changes(self, earlier: Objects) -> list[tuple[TrackObject | None, TrackObject | None]] | None:
        """Return the same as `changes_since` if only a few small edits lie between the two, else None."""
        edited = self._edited_since(earlier)
        return None if edited is None else self._pairs(earlier, edited)

    def _pairs(self, earlier: Objects, suspects: set[int]) -> list[tuple[TrackObject | None, TrackObject | None]]:
        then, now = earlier._indexes.by_id.get, self._indexes.by_id.get
        pairs = [(then(identity), now(identity)) for identity in sorted(suspects)]
        return [(was, now) for was, now in pairs if was is not now and was != now]

    def _edited_since(self, other: Objects) -> set[int] | None:
        """Return the ids edited on the way to both collections from their common ancestor; None if it is forgotten.

        The steps of a drag all stem from one such ancestor.
        """
        theirs = [other._token, *(edit.of for edit in other._edits)]
        for own, token in enumerate([self._token, *(edit.of for edit in self._edits)]):
            if token in theirs:
                edits = self._edits[:own] + other._edits[: theirs.index(token)]
                return {identity for edit in edits for identity in edit.identities}
        return None

    def _suspects(self, other: Objects) -> set[int]:
        """Return the ids of the objects that may differ. Rows and chunks that the two share are skipped."""
        suspects: set[int] = set()
        for kind in KINDS:
            before, after = other._indexes.by_track.get(kind), self._indexes.by_track.get(kind)
            if before is not after:
                then, now = (dict(by_track.items()) if by_track else {} for by_track in (before, after))
                for track in then.keys() | now.keys():
                    was, row = then.get(track, _NO_ROW), now.get(track, _NO_ROW)
                    if was is not row:
                        suspects.update(item.id for item in (*was.unshared(row), *row.unshared(was)))
        return suspects

    def row(self, kind: str, track: str) -> ObjectRow:
        """Return the objects of exactly one kind on one track."""
        of_kind = self._indexes.by_track.get(kind)
        return _NO_ROW if of_kind is None else of_kind.get(track) or _NO_ROW
