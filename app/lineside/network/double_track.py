"""Where a line has more than one track, and which of them lies on the right."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, grouped
from lineside.model.position import Direction, Position, Side
from lineside.model.track import Track, TrackPosition
from lineside.network.graph import TrackGraph
from lineside.network.runs import NEARLY_AS_LONG, SHORTEST_LINE, RunPiece, TrackRun, TrackRuns

_ABREAST = 60.0  # the other track of a double line lies within this, even between two tunnels
_CLOSE = 30.0  # and somewhere within this
_OWN_BED = 2.5  # but no nearer than this
_PARALLEL = np.cos(np.radians(20))
_STEP = 20.0
_PARTED = 1000.0  # two tracks may part for this long, around an island platform or into tunnels of their own
_RAGGED = 200.0  # the data of two tracks seldom ends quite abreast


class DerivedPosition(NamedTuple):
    """A place's position in its line (left, right or single track), seen in its own track's rising mileage."""

    position: TrackPosition
    sure: bool = True  # false for a guess, as among more than two tracks

    def outer_side(self, direction: Direction) -> Side | None:
        """The side away from the line's other track, as a driver who runs in `direction` sees it.

        None on a single track.
        """
        if self.position is TrackPosition.SINGLE:
            return None
        return Side.RIGHT if (self.position is TrackPosition.RIGHT) == (direction is Direction.UP) else Side.LEFT


class _Neighbour(NamedTuple):
    """Another line that lies abreast of a part of a run."""

    start: float  # along the run
    end: float
    on_right: bool  # seen along the run
    run: TrackRun
    firm: bool  # the two keep together, and are not two lines that happen to share some of the way


class DoubleTrack:
    """Tells left track from right, by the other lines that lie abreast of each run.

    A run's neighbours are found when first asked for. Only a line is a neighbour: a loop or a siding is not.
    """

    def __init__(self, graph: TrackGraph, runs: TrackRuns) -> None:
        self._graph, self._runs = graph, runs
        self._lines = [run for run in runs.every if run.is_line]
        self._neighbours: dict[TrackRun, list[_Neighbour]] = {}

    def position_at(self, place: Position) -> DerivedPosition:
        """Return a place's position in its line.

        It is the entered one, unless none is entered or the tracks beside it contradict it.
        """
        run, piece = self._runs.of(place.track)
        entered, is_line = piece.track.position, _is_line_track(run, piece)
        is_made_up = place.track in self._graph.made_up
        if not is_made_up and self._graph.made_up and is_line and not self._beside(place):
            is_made_up = self._graph.may_lie_by_made_up(place)  # the line's other track may lack a survey
        if entered and (not is_line or is_made_up):
            return DerivedPosition(entered)
        if is_made_up:
            shared = is_line and self._shares_mileage(run, piece.track, place.distance)
            return DerivedPosition(TrackPosition.RIGHT, False) if shared else DerivedPosition(TrackPosition.SINGLE)
        beside = self._beside(place) if is_line or run.is_loop else []
        right = sum(neighbour.on_right == (piece.direction.sign > 0) for neighbour in beside)
        left = len(beside) - right
        if not beside or (not is_line and (len(beside) < 2 or (left and right))):
            return DerivedPosition(entered or TrackPosition.SINGLE)
        if left and right:  # the lines may be paired by direction or by route
            guess = TrackPosition.RIGHT if left % 2 else TrackPosition.LEFT
            return (
                DerivedPosition(entered)
                if entered in (TrackPosition.LEFT, TrackPosition.RIGHT)
                else DerivedPosition(guess, False)
            )
        if entered and not any(neighbour.firm for neighbour in beside):
            return DerivedPosition(entered)
        return DerivedPosition(TrackPosition.RIGHT if left else TrackPosition.LEFT)

    def others(self, place: Position) -> list[Position]:
        """The places abreast on the line's other tracks, nearest first."""
        if self._graph.tracks[place.track].schematic:
            return []
        own, runs = self.position_at(place).position, {neighbour.run for neighbour in self._beside(place)}
        x, y = self._graph.tracks[place.track].line.point(place.distance)
        found = []
        for track, foot in self._graph.near(x, y, _ABREAST):
            other = Position(track.name, foot.distance)
            stated = track.position not in (None, TrackPosition.SINGLE, own) and _OWN_BED < foot.gap <= _CLOSE
            derived = self._runs.of(track.name)[0] in runs and foot.gap - abs(foot.offset) < 0.01
            if (stated or derived) and self.position_at(other).position is not TrackPosition.SINGLE:
                found.append(other)
        return found

    def is_second_track(self, run: TrackRun) -> bool:
        """Whether a run makes a double line with another for most of its length."""
        if not run.is_line or self._graph.schematic:
            return False
        return (
            sum(neighbour.end - neighbour.start for neighbour in self._of(run) if neighbour.firm)
            >= NEARLY_AS_LONG * run.length
        )

    def _beside(self, place: Position) -> list[_Neighbour]:
        run, piece = self._runs.of(place.track)
        along = piece.along(place.distance)
        return [neighbour for neighbour in self._of(run) if neighbour.start <= along <= neighbour.end]

    def _of(self, run: TrackRun) -> list[_Neighbour]:
        if run not in self._neighbours:
            self._neighbours[run] = self._search(run) if len(self._lines) > 1 else []
        return self._neighbours[run]

    @cached_property
    def _steps(self) -> tuple[shapely.STRtree, Floats, Floats]:
        """The line tracks cut into short straight steps: an index of them, their ends, and each one's line number."""
        ends, numbers = [np.empty((0, 2, 2))], [np.empty(0)]
        for number, run in enumerate(self._lines):
            for piece in run.pieces:
                if _is_line_track(run, piece) and not piece.track.schematic:
                    ends.append(_steps_of(piece)[1])
                    numbers.append(np.full(len(ends[-1]), number))
        steps = np.concatenate(ends)
        return shapely.STRtree(shapely.linestrings(steps)), steps, np.concatenate(numbers)

    def _search(self, run: TrackRun) -> list[_Neighbour]:
        """Find a run's neighbours, by looking square to it from the middle of each of its steps."""
        tree, steps, numbers = self._steps
        pieces = [piece for piece in run.pieces if not piece.track.schematic]
        if not pieces:
            return []
        along, own = (np.concatenate(parts) for parts in zip(*map(_steps_of, pieces), strict=True))
        start, end = (own @ (1, 1j)).T
        middle, heading = (start + end) / 2, np.exp(1j * np.angle(end - start))
        across = middle[:, None] + 1j * heading[:, None] * (-_ABREAST, _ABREAST)
        mine, theirs = tree.query(shapely.linestrings(np.stack([across.real, across.imag], axis=-1)), "intersects")
        first, last = ((steps[theirs] @ (1, 1j) - middle[mine, None]) / heading[mine, None]).T
        step = last - first
        keep = np.abs(step.real) > _PARALLEL * np.abs(step)
        mine, lines, first, step = mine[keep], numbers[theirs[keep]], first[keep], step[keep]
        to_left = first.imag - first.real * step.imag / step.real
        found: list[_Neighbour] = []
        for number, abreast in grouped(lines.astype(np.intp)):
            if (other := self._lines[number]) is not run:
                for on_right in False, True:
                    here = abreast[(-to_left[abreast] if on_right else to_left[abreast]) > _OWN_BED]
                    if (np.abs(to_left[here]) <= _CLOSE).any():
                        found += _neighbours(run, other, np.unique(along[mine[here]]), on_right)
        return found

    @cached_property
    def _mileages(self) -> Floats:
        """Rows of first label, last label and line number, one for each stretch of mileage on a line track."""
        rows = [
            (part.first, part.last, number)
            for number, run in enumerate(self._lines)
            for piece in run.pieces
            if _is_line_track(run, piece)
            for part in piece.track.scale.runs
        ]
        return np.array(rows).reshape(-1, 3)

    def _shares_mileage(self, run: TrackRun, track: Track, distance: float) -> bool:
        """Whether another line has the mileage of a place.

        A schematic does not show what lies abreast, but the tracks of one line have the same mileage.
        """
        label, (first, last, numbers) = track.scale.label(distance).metres, self._mileages.T
        return any(self._lines[int(number)] is not run for number in numbers[(first <= label) & (label <= last)])


def _is_line_track(run: TrackRun, piece: RunPiece) -> bool:
    role = piece.track.role
    return run.is_line and (role is None or role.is_main or not run.tails(piece))


def _steps_of(piece: RunPiece) -> tuple[Floats, Floats]:
    """A piece as straight steps in the run's direction: how far along the run each one's middle lies, and its ends."""
    cuts = np.linspace(0.0, piece.track.length, int(piece.track.length / _STEP) + 2)
    points = piece.track.line.points(cuts)[:: piece.direction.sign]
    return piece.before + (cuts[:-1] + cuts[1:]) / 2, np.stack([points[:-1], points[1:]], axis=1)


def _neighbours(run: TrackRun, other: TrackRun, along: Floats, on_right: bool) -> list[_Neighbour]:
    """The stretches of a run that make a double line with `other`, given the places where that lies abreast."""
    least = min(SHORTEST_LINE, NEARLY_AS_LONG * max(run.length, other.length)) if run.is_line else 0.0
    called_side = any(
        all(piece.track.role and not piece.track.role.is_main for piece in line.pieces) and not line.is_trunk
        for line in (run, other)
    )
    found = []
    for places in np.split(along, np.flatnonzero(np.diff(along) > _PARTED) + 1) if len(along) else ():
        start, end = float(places[0]) - _STEP / 2, float(places[-1]) + _STEP / 2
        start, end = 0.0 if start < _RAGGED else start, run.length if end > run.length - _RAGGED else end
        if end - start >= least and len(places) * _STEP >= least / 2:
            firm = end - start >= NEARLY_AS_LONG * min(run.length, other.length) and not called_side
            found.append(_Neighbour(start, end, on_right, other, firm))
    return found
