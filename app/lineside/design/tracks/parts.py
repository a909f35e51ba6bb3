"""Parts of old tracks, and where each place on them comes to lie when they are put together as new tracks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lineside.model.position import Direction, Position, Stretch, merge_stretches
from lineside.model.track import Track

_ROUNDING = 1e-6


class Part(NamedTuple):
    """A stretch of an old track as it lies in a new one. It is turned if `end` is the lower distance."""

    track: str
    start: float
    end: float
    gap: float = 0.0  # metres of track that are lacking after it, where the user has joined two ends

    @property
    def sign(self) -> int:
        return 1 if self.end >= self.start else -1

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.track, min(self.start, self.end), max(self.start, self.end))


def backwards(parts: Sequence[Part]) -> list[Part]:
    """Return the same parts as they lie from the other end."""
    gaps = [0.0, *(part.gap for part in parts[:-1])]
    return [Part(part.track, part.end, part.start, gap) for part, gap in zip(parts, gaps, strict=True)][::-1]


class PlacedPart(NamedTuple):
    """A part with its place in a new track."""

    part: Part
    track: str
    before: float  # the length of the new track up to it
    total: float  # the length of the new track

    def along(self, distance: float) -> float:
        """The distance on the new track of one on the old. Ends stay ends, whatever the rounding."""
        at = self.before + self.part.sign * (distance - self.part.start)
        return 0.0 if at < _ROUNDING else self.total if at > self.total - _ROUNDING else at

    def overlap(self, start: float, end: float) -> Stretch | None:
        """The new place of as much of an old stretch as lies on this part, with the gap that follows the part."""
        low, high = max(start, self.part.stretch.start), min(end, self.part.stretch.end)
        if high - low < _ROUNDING:
            return None
        first, last = sorted((self.along(low), self.along(high)))
        at_gap = last > self.before + self.part.length - 0.01
        return Stretch(self.track, first, last + self.part.gap * at_gap)

    def way(self, direction: Direction) -> Direction:
        return direction if self.part.sign > 0 else direction.opposite


def placed(name: str, parts: Sequence[Part], total: float) -> Iterator[PlacedPart]:
    before = 0.0
    for part in parts:
        yield PlacedPart(part, name, before, total)
        before += part.length + part.gap


class Relocation:
    """The map from places on the old tracks to the same places on the new. Other tracks map to themselves."""

    def __init__(self, parts: Sequence[PlacedPart], replaced: set[str], tracks: Mapping[str, Track]) -> None:
        """`tracks` are all the old tracks, and `replaced` names those that are gone."""
        self.replaced = replaced
        self._of: dict[str, list[PlacedPart]] = defaultdict(list)
        for each in sorted(parts, key=lambda each: each.part.stretch.start):
            self._of[each.part.track].append(each)
        for name in tracks.keys() - replaced:
            self._of[name] = [PlacedPart(Part(name, 0.0, tracks[name].length), name, 0.0, tracks[name].length)]

    def part_at(self, place: Position, towards: Direction = Direction.UP) -> PlacedPart | None:
        """The part that holds a place, or None if it is deleted. At a cut, it is the one on the side `towards`."""
        for each in self._of[place.track][:: -towards.sign]:
            if each.part.stretch.start - _ROUNDING <= place.distance <= each.part.stretch.end + _ROUNDING:
                return each
        return None

    def passage(self, place: Position, way: Direction, *, arriving: bool) -> tuple[Position, Direction] | None:
        """The new place and direction of a train that arrives at a place, or leaves it. None if it is deleted."""
        each = self.part_at(place, way.opposite if arriving else way)
        return (Position(each.track, each.along(place.distance)), each.way(way)) if each else None

    def pieces(self, stretch: Stretch) -> list[tuple[Stretch, PlacedPart]]:
        """The new places of a stretch, each with its part, in the order of the old track."""
        found = [(new, each) for each in self._of[stretch.track] if (new := each.overlap(stretch.start, stretch.end))]
        if not found and (each := self.part_at(Position(stretch.track, stretch.start))):
            return [(Stretch(each.track, each.along(stretch.start), each.along(stretch.start)), each)]
        return found

    def stretches(self, *stretches: Stretch) -> tuple[Stretch, ...]:
        """The new places of some stretches, with those that touch made one."""
        return merge_stretches(new for stretch in stretches for new, _ in self.pieces(stretch))

    def tracks_of(self, old: str) -> list[str]:
        """The new tracks that hold a part of an old one."""
        return list(dict.fromkeys(each.track for each in self._of[old]))

    @property
    def cuts(self) -> list[Position]:
        """The places at which old tracks are cut."""
        return [
            Position(name, each.part.stretch.start) for name in sorted(self.replaced) for each in self._of[name][1:]
        ]

    @property
    def keeps_all(self) -> bool:
        """Whether no track is deleted."""
        return all(self._of[name] for name in self.replaced)
