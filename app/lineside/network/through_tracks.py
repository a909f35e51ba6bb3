"""Through tracks: the tracks that continue each other end to end, as the diagram and the layout of boards follow them.

`runs.py` also strings tracks together, but from geometry alone, because the roles that are used here derive from it.
"""

import cmath
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from lineside.model.position import Direction, Position, Side
from lineside.model.track import Track
from lineside.network.graph import TrackGraph
from lineside.network.joins import Link
from lineside.network.runs import CHORD, DirectedTrack, pair_ends


class TrackPassage(NamedTuple):
    """A whole track, run in one direction."""

    track: Track
    direction: Direction

    def reversed(self) -> "TrackPassage":
        return TrackPassage(self.track, self.direction.opposite)


class ThroughTracks:
    """The track that continues each track end. At a fork, main tracks go together, and then the straightest.

    Two tracks count as meeting end to end if they overlap by no more than `overlap` metres.
    """

    def __init__(self, graph: TrackGraph, is_main: Callable[[Track], bool], overlap: float = 0.0) -> None:
        self._tracks, self._is_main, self._overlap = graph.tracks, is_main, overlap
        self._next = pair_ends(sorted(filter(self._is_end_to_end, graph.links), key=self._cost))

    def onward(self, passage: TrackPassage, among: Collection[str]) -> Iterator[TrackPassage]:
        """Yield the tracks that follow a passage, until the through track ends, leaves `among` or comes round again."""
        seen, end = {passage.track.name}, (passage.track.name, passage.direction)
        while following := self._next.get(end):
            name, direction = end = following
            if name in seen or name not in among:
                return
            seen.add(name)
            yield TrackPassage(self._tracks[name], direction)

    def runs(self, among: Collection[str]) -> list[list[TrackPassage]]:
        """Group the named tracks into through tracks. Each is given once, in one direction."""
        free, runs = set(among), []
        for name in among:
            if name in free:
                first = TrackPassage(self._tracks[name], Direction.UP)
                ahead = [first, *self.onward(first, free)]
                free -= {passage.track.name for passage in ahead}
                behind = [passage.reversed() for passage in self.onward(first.reversed(), free)]
                free -= {passage.track.name for passage in behind}
                runs.append(behind[::-1] + ahead)
        return runs

    def in_both_directions(self) -> Iterator[list[TrackPassage]]:
        """Yield every through track twice, once in each direction. Rings come last."""
        entered = set(self._next.values())
        starts = [(name, direction) for name in self._tracks for direction in Direction]
        seen: set[DirectedTrack] = set()
        for name, direction in sorted(starts, key=entered.__contains__):
            if (name, direction) not in seen:
                first = TrackPassage(self._tracks[name], direction)
                run = [first, *self.onward(first, self._tracks)]
                seen.update((passage.track.name, passage.direction) for passage in run)
                yield run

    def _is_end_to_end(self, link: Link) -> bool:
        return all(
            at_end(self._tracks[way.source.track], way.source, way.leaving, self._overlap)
            for way in (link, link.reversed())
        )

    def _cost(self, link: Link) -> tuple[bool, float]:
        """Rank a link: first by whether it leads between a main track and another, and then by its turn in radians."""
        source, target = self._tracks[link.source.track], self._tracks[link.target.track]
        ahead, behind = _chord(target, link.target, link.entering), _chord(source, link.source, link.leaving.opposite)
        turn = cmath.phase(ahead * -behind.conjugate())
        return self._is_main(source) != self._is_main(target), round(abs(turn), 6)


def at_end(track: Track, position: Position, direction: Direction, within: float = 0.0) -> bool:
    """Whether a track goes on no further than `within` metres from a position, in that direction."""
    return abs(position.distance - (track.length if direction is Direction.UP else 0.0)) <= within


def branch_side(graph: TrackGraph, link: Link) -> Side:
    """The side on which the link's other track leads off, as the driver who takes it sees it."""
    source, target = graph.tracks[link.source.track], graph.tracks[link.target.track]
    onward = min(max(link.target.distance + CHORD * link.entering.sign, 0.0), target.length)
    around = link.source.distance - 2 * CHORD, link.source.distance + 2 * CHORD
    offset = source.line.project(*target.line.point(onward), *around).offset
    return Side.RIGHT if offset * link.leaving.sign > 0 else Side.LEFT


def _chord(track: Track, start: Position, direction: Direction) -> complex:
    end = start.distance + direction.sign * min(CHORD, track.length / 2)
    return complex(*track.line.point(end)) - complex(*track.line.point(start.distance))
