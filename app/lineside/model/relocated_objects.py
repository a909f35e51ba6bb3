"""A project's objects with a few at other places, for trying a move at hundreds of places."""

from __future__ import annotations  # rpds types cannot be subscripted at run time

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from rpds import HashTrieMap

from lineside.model.kinds import TrackObject
from lineside.model.object_rows import Row, in_order
from lineside.model.objects import Objects, Shelf, Sorts, kinds_of


class Relocated(Objects):
    """Equal to `base.changed(moved)`, but only the rows that are asked for are worked out.

    Each of `moved` must be among `base`, and differ from it in no name, reference or package.
    """

    _base: Objects
    _moved: dict[int, TrackObject]
    _rows: dict[tuple[str, str], Row]  # by kind and track
    _altered: dict[tuple[str, str], tuple[list[TrackObject], list[TrackObject]]]  # what comes to each, and goes

    def __init__(self, base: Objects, moved: Sequence[TrackObject]) -> None:
        altered: dict[tuple[str, str], tuple[list[TrackObject], list[TrackObject]]] = defaultdict(lambda: ([], []))
        for item in moved:
            was = base[item.id]
            altered[item.kind.name, item.position.track][0].append(item)
            altered[item.kind.name, was.position.track][1].append(was)
        by_id = {item.id: item for item in moved}
        vars(self).update(_base=base, _moved=by_id, _rows={}, _altered=altered, next_id=base.next_id, _token=object())

    def __getitem__(self, identity: int) -> TrackObject:
        return self._moved.get(identity) or self._base[identity]

    def named(self, name: str) -> tuple[TrackObject, ...]:
        return self._current(self._base.named(name))

    def serving(self, name: str) -> tuple[TrackObject, ...]:
        return self._current(self._base.serving(name))

    def has(self, cls: type[TrackObject]) -> bool:
        return self._base.has(cls)

    def rows(self, track: str, cls: Sorts[TrackObject]) -> list[Row]:
        return [row for kind in kinds_of(cls) if (row := self._row(kind, track))]

    def _row(self, kind: str, track: str) -> Row:
        row = self._rows.get((kind, track))
        if row is None:
            row = self._base._row(kind, track)
            if altered := self._altered.get((kind, track)):
                row = row.changed(*altered)
            self._rows[kind, track] = row
        return row

    def _current(self, shelf: tuple[TrackObject, ...]) -> tuple[TrackObject, ...]:
        moved = self._moved
        return tuple(sorted([moved.get(item.id, item) for item in shelf], key=in_order))

    # All else is answered as by any objects.

    @cached_property
    def _whole(self) -> Objects:
        return self._base.changed(self._moved.values())

    @property
    def _by_id(self) -> HashTrieMap[int, TrackObject]:
        return self._whole._by_id

    @property
    def _shelves(self) -> HashTrieMap[Shelf, tuple[TrackObject, ...]]:
        return self._whole._shelves

    @property
    def _tracks(self) -> HashTrieMap[str, HashTrieMap[str, Row]]:
        return self._whole._tracks
