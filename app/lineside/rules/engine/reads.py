"""Records of what a rule read and of what an edit changed, and the test of whether the two overlap.

A read is a look for some kinds of object on a stretch of track, or a look-up by a key, such as a name, in the project's
index of objects. A national network's rules make millions, so each is 32 bytes and not an object. Tracks and keys are
stored as their hashes, and kinds as bits. If two share a hash or a bit, a rule is merely run once too often.
"""

import struct
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from lineside.model.kinds import KINDS, TrackObject
from lineside.model.objects import SERVING, IndexKey, Objects, index_keys
from lineside.model.position import Stretch
from lineside.network.network import Network
from lineside.network.spans import SPANNING

ANY = "any"  # the key (ANY, kind) is read by asking whether the project has that kind at all
EVERY = "every"  # and (EVERY, kind) by asking for all objects of it
VIEWED = "viewed"  # and (VIEWED, id) by asking for the view of a board. No edit changes it.
USES_SIGHT = VIEWED, ""  # is read by asking for any view, so that a caller can tell which rules rest on sight
USES_GEOMETRY = "geometry", ""  # is read by a rule that rests on where all the tracks that it looks along lie
USES_SAMPLE = "sample", ""  # is read by a walk whose paths may not stand for all
USES_REPRESENTATIVES = "representatives", ""  # is read by a walk that had too many paths to list them all

Reads = bytes  # packed reads, one after the other
Span = tuple[float, float]

READ_DTYPE = np.dtype([("key", "<i8"), ("kinds", "<i8"), ("low", "<f8"), ("high", "<f8")])
_READ = struct.Struct("<qqdd")
_KEY_AND_KINDS = struct.Struct("<qq16x")  # a read without its distances
stretch_read = _READ.pack  # takes a track's hash, the kinds' bits, and two distances


@lru_cache(maxsize=1 << 16)
def key_of(name: str | IndexKey) -> int:
    """Return the hash of a track's name or an index key. Unlike Python's own, it is the same in every process."""
    text = name if isinstance(name, str) else "\0".join(name)
    return int.from_bytes(blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest(), signed=True)


def key_read(key: IndexKey) -> Reads:
    """Return the read of an index key."""
    return stretch_read(key_of(key), 0, 0.0, 0.0)


def serving_key(kind: str, name: str) -> IndexKey:
    """Return the key that is read by asking which objects of a kind serve a name."""
    return f"{SERVING} {kind}", name


def keys_of(item: TrackObject) -> list[IndexKey]:
    """Return the keys by which a rule may come upon an object, apart from its place."""
    kind = item.kind.name
    return [(EVERY, kind), *(serving_key(kind, key[1]) if key[0] == SERVING else key for key in index_keys(item))]


@cache
def kind_bit(kind: str) -> int:
    """Return the bit that stands for a kind of object in a read."""
    number = list(KINDS).index(kind)
    # There are more kinds than bits. The last share with Fjernbane's, since few projects hold both.
    return 1 << (number if number < 63 else (number + list(KINDS).index("etcs_transition")) % 63)


class ReadSummary(dict[int, int]):
    """The reads of several runs of a rule, without distances: the bits of the kinds, by the hash of a track or key."""

    def __init__(self) -> None:
        self.kinds = 0  # on any track
        self._seen: set[tuple[int, int]] = set()

    def add(self, reads: Reads) -> None:
        known = len(self._seen)
        self._seen.update(_KEY_AND_KINDS.iter_unpack(reads))
        if len(self._seen) > known:  # seldom, after the first run
            for key, kinds in self._seen:
                self[key] = self.get(key, 0) | kinds
                self.kinds |= kinds

    def has_read_kind(self, kind: str, track: str | None = None) -> bool:
        """Return whether objects of a kind were looked for on a track, or with None on any track."""
        return bool((self.kinds if track is None else self.get(key_of(track), 0)) & kind_bit(kind))

    def has_read_key(self, key: IndexKey) -> bool:
        return key_of(key) in self


class ChangeFootprint(NamedTuple):
    """The index keys and the stretches of track where objects were added, removed or altered."""

    keys: set[int]
    tracks: dict[int, dict[int, list[Span]]]  # by the hash of a track, then by the bit of a kind

    @classmethod
    def of(
        cls, altered: Iterable[tuple[TrackObject | None, ...]], earlier: Objects, later: Objects, network: Network
    ) -> "ChangeFootprint":
        """Return the footprint of an edit. `altered` is `later.changes_since(earlier)`."""
        changes = cls(set(), {})
        for pair in altered:
            for item in filter(None, pair):
                changes.add(item, network)
                if len({type(each) if each and each.remains else None for each in pair}) > 1:
                    changes.add_kind_presence(item, earlier, later)
        return changes

    def add_kind_presence(self, item: TrackObject, earlier: Objects, later: Objects) -> None:
        """Add the key that `Site.has` reads, if an object is the first of its kind to come or the last to go."""
        if earlier.remaining.has(type(item)) != later.remaining.has(type(item)):
            self.keys.add(key_of((ANY, item.kind.name)))

    def add(self, item: TrackObject, network: Network, over: Stretch | None = None) -> None:
        """Add an object's keys and place. With `over`, it may stand anywhere on that stretch."""
        self.keys.update(map(key_of, keys_of(item)))
        bit = kind_bit(item.kind.name)
        track, span = (over.track, (over.start, over.end)) if over else (item.position.track, item.span)
        self.tracks.setdefault(key_of(track), {}).setdefault(bit, []).append(span)
        if isinstance(item, SPANNING):
            for each in {*network.spans.influence(item, over), *network.if_joined.spans.influence(item, over)}:
                self.tracks.setdefault(key_of(each.track), {}).setdefault(bit, []).append((each.start, each.end))

    def affects(self, reads: Reads) -> bool:
        """Return whether any of the reads touches a change."""
        keys, tracks = self
        for key, kinds, low, high in _READ.iter_unpack(reads):
            if not kinds:
                if key in keys:
                    return True
            elif key in tracks:
                for kind, spans in tracks[key].items():
                    if kind & kinds:
                        for start, end in spans:
                            if low <= end and start <= high:
                                return True
        return False


class ReadSorter:
    """Tells which of several footprints some reads touch, in one pass over the reads."""

    def __init__(self, footprints: Sequence[ChangeFootprint]) -> None:
        self._keys: dict[int, int] = {}
        self._tracks: dict[int, list[tuple[int, float, float, int]]] = {}
        self._kinds = 0
        for number, (keys, tracks) in enumerate(footprints):
            for key in keys:
                self._keys[key] = self._keys.get(key, 0) | 1 << number
            for track, kinds in tracks.items():
                for kind, spans in kinds.items():
                    self._kinds |= kind
                    self._tracks.setdefault(track, []).extend([(kind, *span, 1 << number) for span in spans])

    def touched_by(self, reads: Reads) -> int:
        """Return a bit for each footprint that the reads touch. The first footprint has the lowest."""
        keys, tracks, any_kind, touched = self._keys, self._tracks, self._kinds, 0
        for key, kinds, low, high in _READ.iter_unpack(reads):
            if not kinds:
                touched |= keys.get(key, 0)
            elif kinds & any_kind and key in tracks:
                for kind, start, end, bit in tracks[key]:
                    if kind & kinds and low <= end and start <= high:
                        touched |= bit
        return touched
