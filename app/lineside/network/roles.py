"""What each track is used for: the role that was entered, held against what the network shows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lineside.model.kinds import BufferStop, Platform, TrackObject
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.track import Track, TrackRole
from lineside.network.double_track import DoubleTrack
from lineside.network.graph import TrackGraph
from lineside.network.runs import NEARLY_AS_LONG, SHORTEST_LINE, TrackRun, TrackRuns

_SIDING_SPEED = 60.0  # km/h; none is faster
_CROSSOVER = 200.0  # a longer track between two lines has room for a train to stand

Within = Callable[[Stretch, type[TrackObject]], Sequence[TrackObject]]  # the objects of a kind on a stretch


class Roles(NamedTuple):
    """The use that a track is taken to have: main track, side track, or in doubt.

    Where that is not `sure`, a rule takes its worst case or asks for the role.

    A loop or a branch without a role is `main`, and not sure. A dead end without a role is neither `main` nor `side`. A
    long branch that is entered as a siding is both.
    """

    main: bool  # the rules for main tracks apply
    side: bool  # the rules for other tracks apply: sidings, stabling tracks and reversal tracks
    sure: bool
    entered: TrackRole | None  # it may bring a rule, even where the network contradicts it
    dead_end: bool = False  # it ends at a buffer stop, and is too short to be a line

    @property
    def may_be_main(self) -> bool:
        return self.main or not self.sure

    @property
    def may_be_side(self) -> bool:
        return self.side or not self.sure

    @property
    def trusted(self) -> TrackRole | None:
        """The entered role, if the network bears it out. Only this may waive a rule."""
        return self.entered if self.entered and self.sure and self.entered.is_main == self.main else None

    @property
    def text(self) -> str:
        """The role as files spell it. Empty if it is neither trusted nor sure."""
        return self.trusted or (TrackRole.MAIN if self.sure else "")

    @property
    def stabling(self) -> bool:
        return self.entered is TrackRole.STABLING

    @property
    def reversal(self) -> bool:
        return self.entered in (TrackRole.REVERSAL, TrackRole.MAIN_AND_REVERSAL)


class TrackRoles:
    """The roles of a network's tracks. Buffer stops and platforms are looked up at each call, and never cached."""

    def __init__(self, graph: TrackGraph, runs: TrackRuns, double_track: DoubleTrack) -> None:
        self._graph, self._runs, self._double_track = graph, runs, double_track
        self._longest = max((run.length for run in runs.every), default=0.0)
        self._by_tracks: dict[str, Roles] = {}

    def of(self, track: Track, within: Within) -> Roles:
        """Return a track's roles. `within` looks up the buffer stops and platforms that bear on them."""
        roles = self.by_tracks_alone(track)
        run, piece = self._runs.of(track.name)
        if not any(self._is_closed(run, end, within) for end in run.tails(piece)):
            return roles
        if track.role is None:  # a line's last track may well be a main track, at a terminus
            return Roles(run.is_line, False, False, None, dead_end=True)
        if track.role.is_main and not run.is_line and not _has_platform(run, within):
            return Roles(True, False, False, track.role, dead_end=True)
        return roles._replace(dead_end=True)

    def in_project(self, track: Track, project: Project) -> Roles:
        """Return a track's roles for a caller that is not a rule, reading objects straight from the project."""
        if not project.objects.remaining.has(BufferStop):
            return self.by_tracks_alone(track)
        return self.of(track, lambda part, cls: project.objects.remaining.on(part.track, cls, part.start, part.end))

    def by_tracks_alone(self, track: Track) -> Roles:
        """Return the roles that a track would have if there were no buffer stops."""
        if track.name not in self._by_tracks:
            self._by_tracks[track.name] = self._derived(track)
        return self._by_tracks[track.name]

    def _derived(self, track: Track) -> Roles:
        role = track.role
        if role and role.is_main:
            return Roles(True, False, True, role)
        run, piece = self._runs.of(track.name)
        if role and run.tails(piece) and not self._is_crossover(run):
            return Roles(False, True, True, role)
        is_through = run.is_trunk or self._double_track.is_second_track(run)
        if self._is_crossover(run) or (is_through and not self._may_be_long_siding(run, entered=role is not None)):
            return Roles(True, False, True, role)
        return Roles(True, role is not None, False, role)

    def _may_be_long_siding(self, run: TrackRun, *, entered: bool) -> bool:
        """Whether a run is much shorter than the longest, and is slow or, with no speeds, entered as a side track."""
        if run.length >= NEARLY_AS_LONG * self._longest:
            return False
        speeds = [limit.speed for piece in run.pieces for limit in piece.track.speeds]
        return max(speeds) <= _SIDING_SPEED if speeds else entered

    def _is_crossover(self, run: TrackRun) -> bool:
        """Whether a run is a short link between two lines that are surely main tracks."""
        if run.length > _CROSSOVER or run.is_loop or run.is_line:
            return False
        return all(
            name and self._runs.of(name)[0].is_line and not self.by_tracks_alone(self._graph.tracks[name]).may_be_side
            for name in run.onto
        )

    def _is_closed(self, run: TrackRun, end: int, within: Within) -> bool:
        """Whether one end of a run, 0 or 1, leads onto no track and has a buffer stop."""
        if run.onto[end]:
            return False
        name, outwards = run.ends[end]
        length = self._graph.tracks[name].length
        last = (
            (max(length - SHORTEST_LINE, 0.0), length)
            if outwards is Direction.UP
            else (0.0, min(SHORTEST_LINE, length))
        )
        return any(stop.facing is outwards for stop in within(Stretch(name, *last), BufferStop))


def _has_platform(run: TrackRun, within: Within) -> bool:
    return any(within(Stretch(piece.track.name, 0.0, piece.track.length), Platform) for piece in run.pieces)
