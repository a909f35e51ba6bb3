"""The tracks strung end to end into runs, and which of the runs are lines. It rests on the geometry alone."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from lineside.model.position import Direction, Position
from lineside.model.track import Track
from lineside.network.graph import TrackGraph
from lineside.network.joins import Link

SHORTEST_LINE = 1500.0  # a run this long is longer than a siding
_LONGEST_LOOP = 2500.0
_TAIL = 1000.0  # this much at each end of a line may be a siding, a stabling track or a reversal track
NEARLY_AS_LONG = 0.8  # a length that is this share of another is about as long
CHORD = 40.0  # both legs leave a toe at one heading, so the straight one shows only further on

DirectedTrack = tuple[str, Direction]  # a track, and the direction that leads out of it


class RunPiece(NamedTuple):
    """A whole track as a part of a run."""

    track: Track
    direction: Direction
    before: float  # the length of the run up to it

    def along(self, distance: float) -> float:
        """How far along the run a distance on the track lies."""
        return self.before + (distance if self.direction is Direction.UP else self.track.length - distance)


@dataclass(eq=False)
class TrackRun:
    """Tracks that continue each other. A line that was surveyed in many pieces is one run."""

    pieces: list[RunPiece]
    length: float
    onto: tuple[str | None, str | None]  # the track that it branches from at its start, and at its end
    is_loop: bool = False  # both its ends lead onto one other run
    is_trunk: bool = False  # it is a line that branches from no other
    is_line: bool = False

    @property
    def ends(self) -> tuple[DirectedTrack, DirectedTrack]:
        first, last = self.pieces[0], self.pieces[-1]
        return (first.track.name, first.direction.opposite), (last.track.name, last.direction)

    def tails(self, piece: RunPiece) -> list[int]:
        """The ends, 0 and 1, that a piece lies so near that it need not be a part of the line."""
        furthest = piece.before + piece.track.length, self.length - piece.before
        return [end for end in (0, 1) if not self.is_line or self.length < SHORTEST_LINE or furthest[end] < _TAIL]


class TrackRuns:
    """All the runs of a network. At points a run keeps to a way that leads far, and then to the straightest."""

    def __init__(self, graph: TrackGraph) -> None:
        self._graph, self._tracks = graph, graph.tracks
        self._of: dict[str, tuple[TrackRun, RunPiece]] = {}
        self._next = self._continuations()
        self.every = [self._run_through(name) for name in self._tracks if name not in self._of]
        free = [run for run in self.every if run.onto == (None, None)] or self.every
        longest = max((run.length for run in free), default=0.0)
        for run in free:
            run.is_trunk = run.length >= min(SHORTEST_LINE, NEARLY_AS_LONG * longest)
        for run in self.every:
            first, last = (name and self._of[name][0] for name in run.onto)
            run.is_loop = bool(first) and first is last
            run.is_line = run.is_trunk or run.length >= (_LONGEST_LOOP if run.is_loop else SHORTEST_LINE)

    def of(self, track: str) -> tuple[TrackRun, RunPiece]:
        """The run that holds a track, and the track's piece of it."""
        return self._of[track]

    def _continuations(self) -> dict[DirectedTrack, DirectedTrack]:
        """Map each track end to the track that continues its run."""
        links = [link for link in self._graph.links if self._leaves_end(link) and self._leaves_end(link.reversed())]
        uses: dict[DirectedTrack, int] = defaultdict(int)
        for link in links:
            uses[link.source.track, link.leaving] += 1
        reach = self._reaches() if any(count > 1 for count in uses.values()) else {}

        def cost(link: Link) -> tuple[float, float, float]:
            back, on = (link.source.track, link.leaving.opposite), (link.target.track, link.entering)
            if uses[link.source.track, link.leaving] == uses[link.target.track, link.entering.opposite] == 1:
                return 0.0, 0.0, 0.0
            turn = self._chord(link.target, link.entering) * -self._chord(link.source, back[1]).conjugate()
            return (
                -(reach[back] >= SHORTEST_LINE) - (reach[on] >= SHORTEST_LINE),
                round(abs(cmath.phase(turn)), 6),
                -reach[on],
            )

        return pair_ends(sorted(links, key=cost))

    def _reaches(self) -> dict[DirectedTrack, float]:
        """How far a train can run from where it enters each track. It is infinite where a ring can be reached."""
        reach = {(name, way): track.length for name, track in self._tracks.items() for way in Direction}
        waiting = {end: len(self._graph.exits(*end)) for end in reach}
        arrivals: dict[DirectedTrack, list[Link]] = defaultdict(list)
        for link in self._graph.links:
            arrivals[link.target.track, link.entering].append(link)
        settled = [end for end, count in waiting.items() if not count]
        for end in settled:  # it grows meanwhile
            for link in arrivals[end]:
                source = link.source.track, link.leaving
                gained = self._run_in(link.source, link.leaving) - self._run_in(link.target, link.entering)
                reach[source] = max(reach[source], reach[end] + gained)
                waiting[source] -= 1
                if not waiting[source]:
                    settled.append(source)
        return {end: math.inf if waiting[end] else length for end, length in reach.items()}

    def _run_in(self, place: Position, direction: Direction) -> float:
        """How much of its track lies behind a place."""
        return place.distance if direction is Direction.UP else self._tracks[place.track].length - place.distance

    def _leaves_end(self, link: Link) -> bool:
        return self._run_in(link.source, link.leaving.opposite) < 1e-6

    def _chord(self, start: Position, direction: Direction) -> complex:
        line = self._tracks[start.track].line
        end = start.distance + direction.sign * min(CHORD, line.length)
        return complex(*line.point(end)) - complex(*line.point(start.distance))

    def _run_through(self, name: str) -> TrackRun:
        seen = {name}

        def onward(end: DirectedTrack) -> list[DirectedTrack]:
            found = []
            while (following := self._next.get(end)) and following[0] not in seen:
                seen.add(following[0])
                found.append(end := following)
            return found

        behind = [(other, way.opposite) for other, way in reversed(onward((name, Direction.DOWN)))]
        pieces, length = [], 0.0
        for other, way in *behind, (name, Direction.UP), *onward((name, Direction.UP)):
            pieces.append(RunPiece(self._tracks[other], way, length))
            length += self._tracks[other].length
        run = TrackRun(pieces, length, (None, None))
        run.onto = self._onto(run.ends[0], seen), self._onto(run.ends[1], seen)
        self._of.update((piece.track.name, (run, piece)) for piece in pieces)
        return run

    def _onto(self, end: DirectedTrack, own: set[str]) -> str | None:
        links = (link for link in reversed(self._graph.exits(*end)) if self._leaves_end(link))
        return next((link.target.track for link in links if link.target.track not in own), None)


def pair_ends(links: Iterable[Link]) -> dict[DirectedTrack, DirectedTrack]:
    """Map each track end to the track that follows it, and the direction in which that is run.

    The links come best first. One is taken, both ways, if neither of its ends has been paired already.
    """
    following: dict[DirectedTrack, DirectedTrack] = {}
    for link in links:
        out, back = (link.source.track, link.leaving), (link.target.track, link.entering.opposite)
        if out not in following and back not in following:
            following[out] = link.target.track, link.entering
            following[back] = link.source.track, link.leaving.opposite
    return following
