"""Strings tracks that continue each other into through runs."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lineside.model.position import Direction, Position, Side
from lineside.model.track import Track
from lineside.network.joins import Link
from lineside.network.network import Network

_CHORD = 40.0  # both legs leave a toe at one heading, so the straight one shows only further on


class Passage(NamedTuple):
    """A whole track, run in one direction."""

    track: Track
    direction: Direction

    def reversed(self) -> "Passage":
        return Passage(self.track, self.direction.opposite)


class ThroughRuns:
    """Pairs track ends. Where several meet, main tracks go together, and then the straightest."""

    def __init__(self, network: Network) -> None:
        self._tracks, self._roles = network.tracks, network.roles
        self._next: dict[tuple[str, Direction], Passage] = {}
        for link in sorted(filter(self._end_to_end, network.links), key=self._cost):
            ends = (link.source.track, link.leaving), (link.target.track, link.entering.opposite)
            if not any(end in self._next for end in ends):
                self._next[ends[0]] = Passage(self._tracks[link.target.track], link.entering)
                self._next[ends[1]] = Passage(self._tracks[link.source.track], link.leaving.opposite)

    def onward(self, passage: Passage, among: Collection[str]) -> Iterator[Passage]:
        """The tracks that follow, until the run ends, leaves `among` or comes round again."""
        seen = {passage.track.name}
        while following := self._next.get((passage.track.name, passage.direction)):
            if following.track.name in seen or following.track.name not in among:
                return
            seen.add(following.track.name)
            yield (passage := following)

    def runs(self, among: Collection[str]) -> list[list[Passage]]:
        """The named tracks, each in one run."""
        free, runs = set(among), []
        for name in among:
            if name in free:
                first = Passage(self._tracks[name], Direction.UP)
                ahead = [first, *self.onward(first, free)]
                free -= {passage.track.name for passage in ahead}
                behind = [passage.reversed() for passage in self.onward(first.reversed(), free)]
                free -= {passage.track.name for passage in behind}
                runs.append(behind[::-1] + ahead)
        return runs

    def _end_to_end(self, link: Link) -> bool:
        return at_end(self._tracks[link.source.track], link.source, link.leaving) and at_end(
            self._tracks[link.target.track], link.target, link.entering.opposite
        )

    def _cost(self, link: Link) -> tuple[bool, float]:
        source, target = self._tracks[link.source.track], self._tracks[link.target.track]
        turn = _chord(target, link.target, link.entering) / -_chord(source, link.source, link.leaving.opposite)
        differ = self._roles.by_tracks_alone(source).main != self._roles.by_tracks_alone(target).main
        return differ, round(abs(math.atan2(turn.imag, turn.real)), 6)


def at_end(track: Track, position: Position, direction: Direction) -> bool:
    """Whether the track goes no further in that direction."""
    return position.distance == (track.length if direction is Direction.UP else 0.0)


def branch_side(network: Network, link: Link) -> Side:
    """The side on which the link's other track leads off, as the driver who takes it sees it."""
    source, target = network.tracks[link.source.track], network.tracks[link.target.track]
    onward = min(max(link.target.distance + _CHORD * link.entering.sign, 0.0), target.length)
    around = link.source.distance - 2 * _CHORD, link.source.distance + 2 * _CHORD
    offset = source.line.project(*target.line.point(onward), *around).offset
    return Side.RIGHT if offset * link.leaving.sign > 0 else Side.LEFT


def _chord(track: Track, start: Position, direction: Direction) -> complex:
    end = start.distance + direction.sign * min(_CHORD, track.length / 2)
    return complex(*track.line.point(end)) - complex(*track.line.point(start.distance))
