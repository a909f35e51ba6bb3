"""The objects of one kind on one track, in order, kept so that an edit copies only a few of them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction

_CHUNK = 24  # objects in a new chunk; one is split when it has grown to twice that
_distance = attrgetter("position.distance")
by_distance_and_id = attrgetter("position.distance", "id")


class _Chunk(NamedTuple):
    distances: list[float]
    items: tuple[TrackObject, ...]


class ObjectRow:
    """The objects of one kind on one track, by rising distance. It is immutable.

    They are held in chunks, which an edited row shares with the old. Objects at one distance lie in one chunk, in the
    order of their ids.
    """

    __slots__ = "_chunks", "_cuts", "_for_trains", "_longest"

    def __init__(self, chunks: Sequence[_Chunk] = (), cuts: Sequence[float] = (), longest: float = 0.0) -> None:
        self._chunks = chunks
        self._cuts = cuts  # where each chunk but the first starts
        self._longest = longest  # no object is longer
        self._for_trains: dict[Direction, ObjectRow] = {}

    def __bool__(self) -> bool:
        return bool(self._chunks)

    def __iter__(self) -> Iterator[TrackObject]:
        return chain.from_iterable(chunk.items for chunk in self._chunks)

    def touching(self, start: float, end: float) -> tuple[TrackObject, ...]:
        """Return the objects that touch a stretch, by rising distance. The row must not be empty."""
        low, cuts = start - self._longest, self._cuts
        first = bisect_right(cuts, low) if cuts else 0
        distances, items = self._chunks[first]
        found = items[bisect_left(distances, low) : bisect_right(distances, end)]
        if first < len(cuts) and cuts[first] <= end:
            last = bisect_right(cuts, end)
            distances, items = self._chunks[last]
            between = (chunk.items for chunk in self._chunks[first + 1 : last])
            found = tuple(chain(found, *between, items[: bisect_right(distances, end)]))
        if self._longest and found:
            return tuple([item for item in found if item.span[1] >= start])
        return found

    def for_trains(self, direction: Direction) -> "ObjectRow":
        """Return the row without the boards and signals that face the trains of the other direction."""
        if direction not in self._for_trains:
            kept = [item for item in self if not faces_away(item, direction)]
            self._for_trains[direction] = ObjectRow().changed(kept, ())
        return self._for_trains[direction]

    def changed(self, put: Sequence[TrackObject], remove: Sequence[TrackObject]) -> "ObjectRow":
        """Return a row with some objects added and others removed."""
        added: dict[int, list[TrackObject]] = defaultdict(list)
        for item in put:
            added[bisect_right(self._cuts, item.position.distance)].append(item)
        thinned = {bisect_right(self._cuts, item.position.distance) for item in remove}
        gone, chunks = {item.id for item in remove}, list(self._chunks)
        starts = [*(chunk.distances[0] for chunk in chunks[:1]), *self._cuts]
        for number in sorted(thinned | added.keys(), reverse=True):
            kept = [item for chunk in chunks[number : number + 1] for item in chunk.items if item.id not in gone]
            chunks[number : number + 1] = new = _chunked(kept + added[number])
            starts[number : number + 1] = [chunk.distances[0] for chunk in new]
        # A millimetre more, so that rounding cannot lose an object that just touches.
        lengths = (item.span[1] - item.span[0] + 1e-3 for item in put if item.kind.has_length)
        return ObjectRow(chunks, starts[1:], max(self._longest, max(lengths, default=0.0)))

    def unshared(self, other: "ObjectRow") -> Iterable[TrackObject]:
        """Return the objects of this row that are not the very same instances in another."""
        mine, theirs = set(map(id, self._chunks)), set(map(id, other._chunks))
        same = {id(item) for chunk in other._chunks if id(chunk) not in mine for item in chunk.items}
        own = (item for chunk in self._chunks if id(chunk) not in theirs for item in chunk.items)
        return (item for item in own if id(item) not in same)


def faces_away(item: TrackObject, travel: Direction) -> bool:
    """Return whether an object is a board or a signal for the trains that run the other way."""
    return isinstance(item, Board) and item.direction is not travel


def _chunked(items: list[TrackObject]) -> list[_Chunk]:
    items.sort(key=by_distance_and_id)
    distances = list(map(_distance, items))
    chunks, start = [], 0
    while start < len(items):
        end = bisect_right(distances, distances[start + _CHUNK]) if len(items) - start > 2 * _CHUNK else len(items)
        chunks.append(_Chunk(distances[start:end], tuple(items[start:end])))
        start = end
    return chunks
