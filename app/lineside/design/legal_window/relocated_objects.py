"""A project's objects with a few at other places, for trying a move at hundreds of places."""

from collections import defaultdict
from collections.abc import Sequence

from lineside.model.kinds import TrackObject
from lineside.model.object_rows import ObjectRow, by_distance_and_id
from lineside.model.objects import ClassOrClasses, DeferredIndexes, Objects, T, kinds_of


class RelocatedObjects(Objects):
    """A collection equal to `base.changed(moved)`, which works out only the rows that are asked for.

    Each of `moved` must be among `base`, and differ from it in no name, reference or package. The lookups that rules
    make often are overridden here. Any other builds the whole indexes first.
    """

    def __init__(self, base: Objects, moved: Sequence[TrackObject]) -> None:
        super().__init__(DeferredIndexes(base, moved), base.next_id)
        # By kind and track: the objects that come to each row, and those that leave it.
        altered: dict[tuple[str, str], tuple[list[TrackObject], list[TrackObject]]] = defaultdict(lambda: ([], []))
        for item in moved:
            was = base[item.id]
            altered[item.kind.name, item.position.track][0].append(item)
            altered[item.kind.name, was.position.track][1].append(was)
        self._base, self._moved, self._altered = base, {item.id: item for item in moved}, altered
        self._rows: dict[tuple[str, str], ObjectRow] = {}

    @property
    def remaining(self) -> Objects:
        if self._base.remaining is self._base:
            return self
        return RelocatedObjects(self._base.remaining, [item for item in self._moved.values() if item.remains])

    def __getitem__(self, identity: int) -> TrackObject:
        return self._moved.get(identity) or self._base[identity]

    def named(self, name: str) -> tuple[TrackObject, ...]:
        return self._current(self._base.named(name))

    def serving(self, name: str) -> tuple[TrackObject, ...]:
        return self._current(self._base.serving(name))

    def has(self, cls: type[TrackObject]) -> bool:
        return self._base.has(cls)

    def version_of(self, kind: str) -> object:
        return self._token if any(moved == kind for moved, _ in self._altered) else self._base.version_of(kind)

    def every(self, cls: ClassOrClasses[T]) -> list[T]:
        return [self._moved.get(item.id, item) for item in self._base.every(cls)]  # type: ignore[misc]

    def rows(self, track: str, cls: ClassOrClasses[TrackObject]) -> list[ObjectRow]:
        return [row for kind in kinds_of(cls) if (row := self.row(kind, track))]

    def row(self, kind: str, track: str) -> ObjectRow:
        row = self._rows.get((kind, track))
        if row is None:
            row = self._base.row(kind, track)
            if altered := self._altered.get((kind, track)):
                row = row.changed(*altered)
            self._rows[kind, track] = row
        return row

    def _current(self, items: tuple[TrackObject, ...]) -> tuple[TrackObject, ...]:
        moved = self._moved
        return tuple(sorted([moved.get(item.id, item) for item in items], key=by_distance_and_id))
