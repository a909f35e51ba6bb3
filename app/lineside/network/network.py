"""A project's track network: the joined tracks, and everything that is derived from them alone."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from lineside.model.joins import JoinCorrection, StatedJoin
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.project import Project
from lineside.model.settings import JOIN_ANGLE, JOIN_TOLERANCE
from lineside.model.track import Track, TrackPosition
from lineside.network.diamonds import Diamonds
from lineside.network.double_track import DoubleTrack
from lineside.network.graph import TrackGraph
from lineside.network.joins import Join
from lineside.network.nearby_tracks import NearbyTracks
from lineside.network.parts import NetworkParts
from lineside.network.path import Path
from lineside.network.roles import TrackRoles
from lineside.network.runs import TrackRuns
from lineside.network.spans import Spans
from lineside.network.turnouts import Turnouts

_CACHE_SIZE = 10_000  # figures of paths; a drag asks for new ones at each step

R = TypeVar("R")


class Network(TrackGraph):
    """The joined tracks, with their turnouts, diamonds, runs, roles and double track, each derived on first use.

    It holds no entered objects, so it stays valid until the tracks or the settings for joins change.
    """

    def __init__(
        self,
        tracks: Mapping[str, Track],
        tolerance: float,
        max_angle: float,
        corrections: tuple[JoinCorrection, ...] = (),
        stated: tuple[StatedJoin, ...] = (),
        schematic: bool = False,
    ) -> None:
        super().__init__(tracks, tolerance, max_angle, corrections, stated, schematic)
        self._settings = tolerance, max_angle, corrections, stated, schematic
        self._path_cache: dict[Hashable, Any] = {}
        self._beside: dict[float, NearbyTracks] = {}

    @classmethod
    def of(cls, project: Project, earlier: "Network | None" = None) -> "Network":
        """The project's network. `earlier` is used again if nothing that it rests on has changed."""
        limits = project.number(JOIN_TOLERANCE), project.number(JOIN_ANGLE)
        settings = *limits, project.join_corrections, project.stated_joins, project.schematic
        if earlier and earlier.tracks is project.tracks and earlier._settings == settings:
            return earlier
        return cls(project.tracks, *settings)

    @cached_property
    def turnouts(self) -> Turnouts:
        return Turnouts(self)

    @cached_property
    def diamonds(self) -> Diamonds:
        return Diamonds(self)

    @cached_property
    def parts(self) -> NetworkParts:
        return NetworkParts(self, self.turnouts, self.diamonds)

    @cached_property
    def drawn(self) -> list[Stretch]:
        """The track that was drawn in Lineside, and not surveyed."""
        return [Stretch(name, *part) for name, track in self.tracks.items() for part in track.drawn]

    @cached_property
    def undecided(self) -> list[Join]:
        """The near misses that the user has neither accepted nor refused as joins."""
        return [join for join in self.joins if join.joined is None]

    @cached_property
    def if_joined(self) -> "Network":
        """The network as it would be if every undecided join were accepted."""
        tolerance, max_angle, corrections, stated, schematic = self._settings
        accepted = tuple(JoinCorrection(join.link.source, join.link.target.track, True) for join in self.undecided)
        return (
            Network(self.tracks, tolerance, max_angle, corrections + accepted, stated, schematic) if accepted else self
        )

    @cached_property
    def subjects(self) -> dict[int, TrackObject]:
        """The parts that rules judge, by id, with those that the undecided joins would make."""
        return self.if_joined.parts.by_id | self.parts.by_id

    @cached_property
    def runs(self) -> TrackRuns:
        return TrackRuns(self)

    @cached_property
    def roles(self) -> TrackRoles:
        return TrackRoles(self, self.runs, self.double_track)

    @cached_property
    def double_track(self) -> DoubleTrack:
        return DoubleTrack(self, self.runs)

    @cached_property
    def spans(self) -> Spans:
        return Spans(self, self.runs, self.double_track)

    def track_position(self, place: Position) -> TrackPosition:
        """Return whether a place is on a line's left, right or only track, seen in rising mileage."""
        return self.double_track.position_at(place).position

    def outer_side(self, place: Position, direction: Direction) -> Side | None:
        """The side away from the line's other track, as a driver who runs in `direction` sees it.

        None on a single track.
        """
        return self.double_track.position_at(place).outer_side(direction)

    def cached_for_path(self, question: Callable[..., R], path: Path, *figures: float) -> R:
        """Return `question(path, *figures)`, memoised.

        The function must depend on tracks only: object edits do not clear this cache.
        """
        key = question, tuple([(leg.track.name, *leg[1:]) for leg in path.legs]), path.ending, figures
        return self._cached(key, question, path, *figures)

    def cached_for_place(self, question: Callable[["Network", Position], R], place: Position) -> R:
        """Return `question(network, place)`, memoised as `cached_for_path` does it."""
        return self._cached((question, place), question, self, place)

    def _cached(self, key: Hashable, question: Callable[..., R], *arguments: object) -> R:
        answer: R | None = self._path_cache.get(key)
        if answer is None:
            if len(self._path_cache) >= _CACHE_SIZE:
                self._path_cache = {}
            answer = self._path_cache[key] = question(*arguments)
        return answer

    def beside(self, position: Position, radius: float) -> list[Stretch]:
        """Stretches that hold all of the other tracks within `radius` of a place. Ask for few different radii."""
        if radius not in self._beside:
            self._beside[radius] = NearbyTracks(self, radius)
        return self._beside[radius].at(position)
