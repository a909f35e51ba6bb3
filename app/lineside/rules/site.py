"""`Site`, through which a rule reads the project."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

from lineside.model import edits
from lineside.model.fields import Field, Value
from lineside.model.ici_packages import PackageRole
from lineside.model.joins import CROSSED
from lineside.model.kinds import BLOCKING_KINDS, Balise, Blocking, Board, BufferStop, TrackObject
from lineside.model.mileage import Mileage
from lineside.model.objects import NAMED, ClassOrClasses, kinds_of, touching
from lineside.model.position import SAME_PLACE, Direction, Position, Side, Stretch
from lineside.model.quantities import millimetres
from lineside.model.survey.braking import BrakingDistance
from lineside.model.track import Track, TrackPosition
from lineside.network.curves import Radius, radius_at
from lineside.network.diamonds import DiamondPassage
from lineside.network.graph import ALL_WAYS_WITHIN, StopCondition
from lineside.network.network import Network
from lineside.network.path import Ending, Leg, Path, Trains
from lineside.network.roles import Roles
from lineside.network.turnouts import Turnouts
from lineside.rules.engine.profile_changes import Relevelling, relevellings
from lineside.rules.engine.read_tracker import ReadTracker
from lineside.rules.engine.reads import EVERY, USES_GEOMETRY, USES_SIGHT, VIEWED, serving_key, stretch_read
from lineside.rules.engine.same_survey import revision_before_relaying
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.sight.sighting import Sighting
from lineside.sight.view import SEARCH_DISTANCE, View

T = TypeVar("T", bound=TrackObject)

_FIRST_REACH = 250.0


class Site(ReadTracker):
    """A rule's only access to the project: the survey, the settings, objects, paths and sight.

    Each lookup of objects is recorded, so that an edit reruns only the rules that it can affect. Paths end at a buffer
    stop that faces them. Distances are metres along the centre line.
    """

    __slots__ = ()

    # The survey and the settings

    @property
    def network(self) -> Network:
        """The track network. It holds no objects, so what is read from it need not be recorded."""
        return self._network

    @property
    def turnouts(self) -> Turnouts:
        return self._network.turnouts

    @property
    def crs(self) -> str:
        return self._project.crs

    @property
    def book_name(self) -> str:
        return self._project.rules

    def track(self, item: TrackObject) -> Track:
        return self._project.tracks[item.position.track]

    def mileage(self, position: Position) -> Mileage:
        return self._project.mileage(position)

    def number(self, setting: Field, at: Position | None = None) -> float:
        """Return a numeric setting: its local value `at` a position, or else the project's."""
        return self._project.number(setting, at)

    def numbers(self, setting: Field, path: Path) -> set[float]:
        """Return every value that a numeric setting takes along a path."""
        local = [part.stretch for part in self._project.local_settings if part.name == setting.name]
        if not local:
            return {self.number(setting)}
        values: set[float] = set()
        for stretch in path.stretches():
            edges = (edge for part in local if part.track == stretch.track for edge in (part.start, part.end))
            cuts = sorted({stretch.start, stretch.end, *(at for at in edges if stretch.start < at < stretch.end)})
            places = [*cuts, *((low + high) / 2 for low, high in pairwise(cuts))]
            values.update(self.number(setting, Position(stretch.track, at)) for at in places)
        return values

    def uses_geometry(self, *places: Position, beside: bool = False) -> None:
        """Say that the answer rests on where the tracks lie. If they are made up, the rule is then not checked.

        That is the tracks of the `places`, and with `beside` those next to them. With no places it is the subject's
        track and every track that the rule looks along.
        """
        made_up = self._network.made_up
        if not made_up:
            return
        if self._project.schematic or any(
            self._network.may_lie_by_made_up(place) if beside else place.track in made_up for place in places
        ):
            self.used_schematic_geometry = True
        elif not places:
            self._read_key(USES_GEOMETRY)

    def is_schematic(self, *places: Position) -> bool:
        """Return whether any of the places is on a track whose centre line is made up."""
        return any(place.track in self._network.made_up for place in places)

    def radius(self, item: TrackObject) -> Radius:
        """Return the track's radius at an object."""
        self.uses_geometry(item.position)
        return self._network.cached_for_place(radius_at, item.position)

    def line_speed(self, item: TrackObject, direction: Direction | None) -> float | None:
        """Return the highest speed over an object of trains that run in `direction`, or in both if that is None."""
        return self.track(item).top_speed(*item.span, direction)

    def roles(self, track: Track) -> Roles:
        """Return what a track is used for. Never read `track.role`, which may be empty or wrong."""
        return self._network.roles.of(track, self.within)

    def is_main(self, track: Track) -> bool:
        """Return whether the rules for main tracks apply to a track. `roles` tells whether that is sure."""
        return self.roles(track).main

    def track_position(self, place: Position) -> TrackPosition:
        """Return which track of the line a place is on. Never read `track.position`, which may be empty or wrong."""
        position, sure = self._network.double_track.position_at(place)
        if not sure:
            self.uses_geometry(place, beside=True)
        return position

    def outer_side(self, place: Position, direction: Direction) -> Side | None:
        """The side away from the line's other track, as the driver sees it. A single track has none."""
        derived = self._network.double_track.position_at(place)
        if not derived.sure:
            self.uses_geometry(place, beside=True)
        return derived.outer_side(direction)

    def apart(self, first: TrackObject, second: TrackObject) -> float:
        """Return the straight distance in plan between two objects."""
        if first.position.track != second.position.track:
            self.uses_geometry(first.position, second.position)
        return math.dist(self._project.place(first), self._project.place(second))

    @property
    def braking(self) -> tuple[BrakingDistance, ...]:
        return self._project.braking

    def setting(self, setting: Field, at: Position | None = None) -> Value:
        return self._project.setting(setting, at)

    def relevellings(self, within: float) -> dict[str, Relevelling]:
        """Return the changes to the profile since the last revision, by track name."""
        known = self._snapshot.relevellings
        if within not in known:
            old = revision_before_relaying(self._project)
            found = relevellings(old, self.crs, self._network, within) if old else []
            known[within] = {change.position.track: change for change in found}
        return known[within]

    # Objects by name

    def has(self, cls: type[TrackObject]) -> bool:
        """Return whether the project has any object of a class."""
        return bool(self._present([cls]))

    def every(self, cls: ClassOrClasses[T]) -> list[T]:
        """Return all objects of a class, as derived tables need.

        A rule that asks this is run again after every edit of such an object.
        """
        for kind in kinds_of(cls):
            self._read_key((EVERY, kind))
        return self._project.objects.every(cls)

    def to_be_removed(self, cls: ClassOrClasses[T]) -> list[T]:
        """Return the objects of a class that are to be removed, for a table to list. No other lookup finds them."""
        for kind in kinds_of(cls):
            self._read_key((EVERY, kind))
        return [item for item in self._snapshot.project.objects.every(cls) if not item.remains]

    def named(self, name: str) -> tuple[TrackObject, ...]:
        """Return the objects that have a name."""
        self._read_key((NAMED, name))
        return self._project.objects.named(name)

    def served_by(self, item: TrackObject) -> TrackObject | None:
        """Return the object that `item` serves, or None."""
        self._read_key((NAMED, str(item.value("serves"))))
        return edits.object_served(self._project, item)

    def serving(self, item: TrackObject, cls: ClassOrClasses[T]) -> list[T]:
        """Return the objects of a class that serve `item`."""
        for kind in kinds_of(cls):
            self._read_key(serving_key(kind, item.name))
        candidates = self._project.objects.serving(item.name)
        return [other for other in candidates if isinstance(other, cls) and self.served_by(other) == item]

    def carriers(self, board: TrackObject) -> list[tuple[PackageRole, Balise]]:
        """Return the balises that hold a board's ICI packages, each with the package's role."""
        for kind in kinds_of(Balise):
            self._read_key(serving_key(kind, board.name))
        self._read_key((NAMED, board.name))
        return [
            (package.role, other)
            for other in self._project.objects.serving(board.name)
            if isinstance(other, Balise)
            for package in dict.fromkeys(other.held)
            if package.board == board.name and edits.board_of(self._project, other, package) == board
        ]

    def carrying(self, board: TrackObject, role: PackageRole) -> list[Balise]:
        """Return the balises that hold a board's ICI package of one role."""
        return [balise for held, balise in self.carriers(board) if held is role]

    # Objects along the track

    def within(self, stretch: Stretch, cls: ClassOrClasses[T]) -> list[T]:
        """Return the objects of a class that touch a stretch, by rising distance."""
        rows, track, kinds = self._lookup(stretch.track, cls)
        start, end = stretch.start - SAME_PLACE, stretch.end + SAME_PLACE
        self._reads.add(stretch_read(track, kinds, start - SAME_PLACE, end + SAME_PLACE))
        return list(touching(rows, start, end)) if rows else []

    def whole(self, item: T) -> list[T]:
        """Return an entered object, followed by its parts on the other tracks that it spans.

        Only a station or a level crossing has such parts. Lookups along the track find them too, with the object's id.
        """
        stretches = self._network.spans.stretches(item)
        return [item, *(part for each in stretches for part in self.within(each, type(item)) if part.id == item.id)]

    def has_on(self, stretch: Stretch, cls: ClassOrClasses[TrackObject], near: float) -> bool:
        """Return whether a stretch holds any `cls`.

        It looks outwards from `near`, so that edits far away do not rerun the rule.
        """
        reach = _FIRST_REACH
        while not self.within(
            Stretch(stretch.track, max(near - reach, stretch.start), min(near + reach, stretch.end)), cls
        ):
            if near - reach <= stretch.start and near + reach >= stretch.end:
                return False
            reach *= 4
        return True

    def ahead(
        self, item: TrackObject, cls: ClassOrClasses[T], within: float = math.inf, *, facing: bool = False
    ) -> list[SearchResult[T]]:
        """Find the first `cls` on every path after an object; if `facing`, the first that faces the same way."""
        direction = item.facing or Direction.UP
        wanted, trains = (_faces_along, Trains.ALONG) if facing else (None, Trains.BOTH_WAYS)
        return self.search(item, direction, cls, within, wanted, trains)

    def behind(
        self, item: TrackObject, cls: ClassOrClasses[T], within: float = math.inf, *, facing: bool = False
    ) -> list[SearchResult[T]]:
        """Find the first `cls` on every path before an object; if `facing`, the first that faces the same way."""
        direction = (item.facing or Direction.UP).opposite
        wanted, trains = (_faces_against, Trains.AGAINST) if facing else (None, Trains.BOTH_WAYS)
        return self.search(item, direction, cls, within, wanted, trains)

    def either_way(self, item: TrackObject, cls: ClassOrClasses[T], within: float = math.inf) -> list[SearchResult[T]]:
        """Find the first `cls` on every path after an object, and on every path before it."""
        return self.ahead(item, cls, within) + self.behind(item, cls, within)

    def search(
        self,
        item: TrackObject,
        direction: Direction,
        cls: ClassOrClasses[T],
        within: float = math.inf,
        wanted: Callable[[ObjectOnPath[T]], bool] | None = None,
        trains: Trains = Trains.BOTH_WAYS,
    ) -> list[SearchResult[T]]:
        """Find the first other `cls` that is `wanted` on every path from an object.

        Boards and signals that do not face the `trains` are passed over, far quicker than `wanted` could refuse them.
        """
        walk = partial(self._network.walk, item.position, direction, within, features=self._features)
        return self._search(walk, cls, item.id, wanted, trains)

    def search_on(
        self,
        start: Path,
        cls: ClassOrClasses[T],
        within: float = math.inf,
        wanted: Callable[[ObjectOnPath[T]], bool] | None = None,
    ) -> list[SearchResult[T]]:
        """Find the first `cls` that is `wanted` on every continuation of a path, from the start of its last leg."""
        return self._search(partial(self._network.extend, start, within, features=self._features), cls, None, wanted)

    def search_along(
        self,
        item: TrackObject,
        start: Path,
        cls: ClassOrClasses[T],
        within: float = math.inf,
        wanted: Callable[[ObjectOnPath[T]], bool] | None = None,
        trains: Trains = Trains.BOTH_WAYS,
    ) -> list[SearchResult[T]]:
        """Search from an object as `search` does, but only on the paths that begin as `start` does."""

        def walk(until: StopCondition) -> list[Path]:
            for number, leg in enumerate(start.legs):
                if (stop := until(leg)) is not None:
                    return [Path((*start.legs[:number], leg.cut(stop)), Ending.STOPPED)]
            return self._network.extend(start, within, until, features=self._features)

        return self._search(walk, cls, item.id, wanted, trains)

    def _search(
        self,
        walk: Callable[[StopCondition], list[Path]],
        cls: ClassOrClasses[T],
        own: int | None,
        wanted: Callable[[ObjectOnPath[T]], bool] | None,
        trains: Trains = Trains.BOTH_WAYS,
    ) -> list[SearchResult[T]]:
        ends: dict[tuple[object, ...], tuple[T | None, BufferStop | None]] = {}

        def until(leg: Leg) -> float | None:
            met, buffer = self._first(leg, cls, own, wanted, trains), self._buffer(leg)
            if met and buffer:
                apart = met.distance - buffer.distance
                stop = min(met.distance, buffer.distance)
                met, buffer = met if apart <= SAME_PLACE else None, buffer if -apart <= SAME_PLACE else None
            elif nearer := met or buffer:
                stop = nearer.distance
            else:
                return None
            ends[leg.track.name, leg.direction, leg.start, leg.before] = met and met.item, buffer and buffer.item
            return stop

        ways = []
        for path in self._read_paths(walk(until), (cls, BufferStop)):  # type: ignore[arg-type]  # tuples may nest
            if path.ending is Ending.STOPPED:
                track, way, start, _, before = path.legs[-1]
                ways.append(SearchResult(path, *ends[track.name, way, start, before]))
            else:
                ways.append(SearchResult(path, None, None))
        return ways

    def paths(self, item: TrackObject, direction: Direction, length: float) -> list[Path]:
        """Return every path of a length from an object. One that a buffer stop cuts short ends as STOPPED."""
        found = self._network.walk(item.position, direction, length, self._to_buffer, features=self._features)
        return self._read_paths(found, BufferStop)

    def straight_on(self, item: TrackObject, direction: Direction, length: float) -> Path:
        """Return the one of those `paths` that leaves no track before that track's end."""
        found = self._network.straight_on(item.position, direction, length, self._to_buffer)
        return self._read_paths([found], BufferStop)[0]

    def extend(self, path: Path, length: float) -> list[Path]:
        """Return every continuation of a path to a length. One that a buffer stop cuts short ends as STOPPED."""
        return self._read_paths(
            self._network.extend(path, length, self._to_buffer, features=self._features), BufferStop
        )

    def on(self, path: Path, cls: ClassOrClasses[T], *, decisive: Iterable[T] | None = None) -> list[ObjectOnPath[T]]:
        """Return the objects of a class on a path, nearest first.

        In a throat, each combination of them needs a path. If the verdict rests on only some, name those as `decisive`.
        Name none if it rests only on how many a path has, or on each by itself.
        """
        if path.length > ALL_WAYS_WITHIN:
            self._sought.add((cls, decisive is None))
            self._sought.update((cls, (item.id,)) for item in decisive or ())
        return list(self._on_leg(path.legs[0], cls) if len(path.legs) == 1 else self._on_path(path, cls))

    def first_on(self, path: Path, cls: ClassOrClasses[T], after: float = 0.0) -> ObjectOnPath[T] | None:
        """Return the first object of a class that lies at least `after` along a path. Only it is decisive: see `on`."""
        first = next((met for met in self._on_path(path, cls) if millimetres(met.distance) >= millimetres(after)), None)
        if (first.distance if first else path.length) > ALL_WAYS_WITHIN:
            self._sought.add((cls, (first.item.id,) if first else False))
        return first

    def _on_path(self, path: Path, cls: ClassOrClasses[T]) -> Iterator[ObjectOnPath[T]]:
        """Yield the objects on a path, each once. It reads no more legs than are asked for."""
        seen: set[int] = set()
        for leg in path.legs:
            for met in self._on_leg(leg, cls):
                if met.item.id not in seen:
                    seen.add(met.item.id)
                    yield met

    # Sight

    def approaches(self, board: Board, at_least: float = 0.0) -> list[Path]:
        """Return every path from which a driver may look for a board. Each leads back from the board."""
        back, length = board.direction.opposite, max(SEARCH_DISTANCE, at_least)
        found = self._network.walk(board.position, back, length, self._to_buffer, all_within=length)
        return self._read_paths(found, BufferStop)

    def view(self, board: Board, path: Path, marks: Sequence[float] = ()) -> View:
        """Return the view of a board on a path, from the vehicle that sees worst within the furthest mark."""
        views = self.views(board, path, marks)
        return views[0] if len(views) == 1 else min(views, key=lambda view: view.rank(max(marks, default=None)))

    def views(self, board: Board, path: Path, marks: Sequence[float] = ()) -> list[View]:
        """Return the view of a board on a path from each vehicle. `marks` are distances to try exactly."""
        self.uses_geometry(board.position)
        path = self._network.surveyed_part(path)
        view_cache, vehicles = self._snapshot.view_cache, self._project.vehicles

        def seen(board: Board, site: Site) -> list[View]:
            site._read_key(USES_SIGHT)
            site._read_key((VIEWED, str(board.id)))
            return [view_cache.view(board, path, vehicle, site._blocking_near, marks) for vehicle in vehicles]

        return list(self._cached((board.id, path.stretches(), path.ending, *marks), seen, board, share=False))

    def sighting(self, board: Board, view: View) -> Sighting:
        """Return the scene that gave a view."""
        self.uses_geometry(board.position)
        return self._snapshot.view_cache.sighting(board, view.path, view.eye, self._blocking_near)

    def survey_mark(self, board: Board, path: Path) -> str:
        """Return a fingerprint: a short text that changes with an approach's geometry and all that is surveyed round
        it.
        """
        return self._snapshot.scene.fingerprints.of(path, board.lateral)

    def _blocking_near(self, stretches: Sequence[Stretch]) -> list[Blocking]:
        found: dict[int, Blocking] = {}
        for stretch in stretches:
            if self._project.tracks[stretch.track].schematic:
                continue
            rows, track, kinds = self._lookup(stretch.track, BLOCKING_KINDS)
            self._reads.add(stretch_read(track, kinds, stretch.start - 2 * SAME_PLACE, stretch.end + 2 * SAME_PLACE))
            for row in rows:
                for item in row.touching(stretch.start, stretch.end):
                    found[item.id] = item  # type: ignore[assignment]
        return list(found.values())

    def crossings(self, path: Path) -> list[DiamondPassage]:
        """Return the diamonds on a path. A schematic knows only which tracks have one."""
        for leg in path.legs:
            if CROSSED in leg.track.attributes:
                self.uses_geometry(Position(leg.track.name, leg.start))
        return self._network.diamonds.on(path)


def _faces_along(met: ObjectOnPath[T]) -> bool:
    return met.item.facing is met.direction


def _faces_against(met: ObjectOnPath[T]) -> bool:
    return met.item.facing is met.direction.opposite
