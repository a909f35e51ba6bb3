"""A rule's window on the project. It notes all that the rule looks at, so that an edit knows whom it reaches."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import TypeVar

from lineside.model import edits
from lineside.model.braking import BrakingDistance
from lineside.model.fields import Field, Value
from lineside.model.joins import CROSSED
from lineside.model.kinds import Balise, Board, BufferStop, Platform, TrackObject, Tunnel
from lineside.model.mileage import Mileage
from lineside.model.objects import NAMED, SERVING, Sorts, kinds_of
from lineside.model.packages import Package, Role
from lineside.model.position import Direction, Position, Stretch
from lineside.model.track import Track
from lineside.network.curves import Radius, radius_at
from lineside.network.diamonds import Crossing
from lineside.network.network import Network
from lineside.network.path import Ending, Leg, Path
from lineside.network.turnouts import Turnouts
from lineside.rules.reads import ANY, Reads, relaid_since
from lineside.rules.relevelling import Relevelling, relevellings
from lineside.rules.snapshot import Snapshot
from lineside.rules.ways import Met, Way
from lineside.sight.lookout import Blocking
from lineside.sight.sighting import Sighting
from lineside.sight.view import SEARCH, View

__all__ = ["MADE_UP", "Met", "Site", "Snapshot", "Way"]

MADE_UP = "made-up geometry", ""  # noted like a shelf, so that an answer that rules share carries it along

T = TypeVar("T", bound=TrackObject)
R = TypeVar("R")

_SAME_PLACE = 5e-4
_FIRST_LOOK = 200.0
_DISTANCE = attrgetter("distance")


class Site:
    """Paths end at a buffer stop that faces them. Distances run along the centre line."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._project, self._network = snapshot.project, snapshot.network
        self.reads: Reads = {}
        self.demanded: list[tuple[int, Path, float]] = []  # a board's id, an approach, and the sight asked for on it

    def once(self, question: Callable[[T, "Site"], R], item: T) -> R:
        """An answer that several rules need, worked out again only after an edit of something that it read."""
        return self._answer((question, item.id), question, item, share=True)

    def once_for(self, key: Hashable, question: Callable[[T, "Site"], R], item: T) -> R:
        """As `once`, for a question that also rests on what `key` holds. It is kept for this snapshot alone."""
        return self._answer((key, item.id), question, item, share=False)

    def _answer(self, key: Hashable, question: Callable[[T, "Site"], R], item: T, *, share: bool) -> R:
        answers = self._snapshot.answers
        answer = answers.get(key, item)
        if answer is None:
            inner = Site(self._snapshot)
            answer = answers.keep(key, item, question(item, inner), inner.reads, share=share)
        reads = self.reads
        for shelf, span in answer.reads.items():
            known = reads.get(shelf)
            if known is None:
                reads[shelf] = span
            elif span[0] < known[0] or span[1] > known[1]:
                reads[shelf] = min(span[0], known[0]), max(span[1], known[1])
        return answer.value  # type: ignore[return-value]

    # The survey and the settings

    @property
    def network(self) -> Network:
        """It holds no objects, so what is read from it needs no noting."""
        return self._network

    @property
    def turnouts(self) -> Turnouts:
        return self._network.turnouts

    @property
    def crs(self) -> str:
        return self._project.crs

    def track(self, item: TrackObject) -> Track:
        return self._project.tracks[item.position.track]

    def mileage(self, position: Position) -> Mileage:
        return self._project.mileage(position)

    def number(self, setting: Field, at: Position | None = None) -> float:
        return self._project.number(setting, at)

    def numbers(self, setting: Field, path: Path) -> set[float]:
        """Every value that a setting takes along a path."""
        local = [each.stretch for each in self._project.local_settings if each.name == setting.name]
        values: set[float] = set()
        for stretch in path.stretches():
            edges = (edge for each in local if each.track == stretch.track for edge in (each.start, each.end))
            cuts = sorted({stretch.start, stretch.end, *(at for at in edges if stretch.start < at < stretch.end)})
            places = [*cuts, *((low + high) / 2 for low, high in pairwise(cuts))]
            values.update(self.number(setting, Position(stretch.track, at)) for at in places)
        return values

    def uses_geometry(self) -> None:
        """Say that the answer rests on where the tracks lie. On a schematic, the rule is then not checked."""
        if self._project.schematic:
            self._read(MADE_UP)

    @property
    def schematic(self) -> bool:
        return self._project.schematic

    def radius(self, item: TrackObject) -> Radius:
        self.uses_geometry()
        return radius_at(self._network, item.position)

    def line_speed(self, item: TrackObject) -> float | None:
        return self.track(item).top_speed(*item.span)

    def apart(self, first: TrackObject, second: TrackObject) -> float:
        """The straight distance in plan between two objects."""
        if first.position.track != second.position.track:
            self.uses_geometry()
        return math.dist(self._project.place(first), self._project.place(second))

    @property
    def braking(self) -> tuple[BrakingDistance, ...]:
        return self._project.braking

    @property
    def has_terrain(self) -> bool:
        return bool(self._project.terrain)

    @property
    def has_cloud(self) -> bool:
        return bool(self._project.clouds)

    def setting(self, setting: Field, at: Position | None = None) -> Value:
        return self._project.setting(setting, at)

    @property
    def coverage_is_inferred(self) -> bool:
        return self._project.surveyed is None

    def relevellings(self, within: float) -> dict[str, Relevelling]:
        """By track, the changes to the profile since the last revision."""
        known = self._snapshot.relevelled
        if within not in known:
            old = relaid_since(self._project)
            found = relevellings(old, self.crs, self._network, within) if old else []
            known[within] = {each.position.track: each for each in found}
        return known[within]

    # Objects by name

    def has(self, cls: type[TrackObject]) -> bool:
        for kind in kinds_of(cls):
            self._read((ANY, kind))
        return self._project.objects.has(cls)

    def every(self, cls: Sorts[T]) -> list[T]:
        """For derived tables. A rule that asks this is run again after every edit of such an object."""
        for kind in kinds_of(cls):
            for track in self._project.tracks:
                self._read((kind, track))
            self._read((ANY, kind))
        return self._project.objects.every(cls)

    def named(self, name: str) -> tuple[TrackObject, ...]:
        self._read((NAMED, name))
        return self._project.objects.named(name)

    def served_by(self, item: TrackObject) -> TrackObject | None:
        self._read((NAMED, str(item.value("serves"))))
        return edits.served_by(self._project, item)

    def serving(self, item: TrackObject, cls: Sorts[T]) -> list[T]:
        self._read((SERVING, item.name))
        candidates = self._project.objects.serving(item.name)
        return [other for other in candidates if isinstance(other, cls) and self.served_by(other) == item]

    def carrying(self, board: TrackObject, role: Role) -> list[Balise]:
        """The balises that hold one of a board's ICI packages."""
        self._read((SERVING, board.name))
        self._read((NAMED, board.name))
        package, others = Package(role, board.name), self._project.objects.serving(board.name)
        holders = [other for other in others if isinstance(other, Balise) and package in other.held]
        return [balise for balise in holders if edits.board_of(self._project, balise, package) == board]

    # Objects along the track

    def within(self, stretch: Stretch, cls: Sorts[T]) -> list[T]:
        """The objects that touch a stretch, by rising distance."""
        self._read_stretch(stretch, cls)
        return self._project.objects.on(stretch.track, cls, stretch.start - _SAME_PLACE, stretch.end + _SAME_PLACE)

    def ahead(
        self, item: TrackObject, cls: Sorts[T], within: float = math.inf, *, facing: bool = False
    ) -> list[Way[T]]:
        """The first `cls` on every path after an object; if `facing`, the first that faces the same way."""
        direction = item.facing or Direction.UP
        return self.search(item, direction, cls, within, _faces_along if facing else None)

    def behind(
        self, item: TrackObject, cls: Sorts[T], within: float = math.inf, *, facing: bool = False
    ) -> list[Way[T]]:
        """The first `cls` on every path before an object; if `facing`, the first that faces the same way."""
        direction = (item.facing or Direction.UP).opposite
        return self.search(item, direction, cls, within, _faces_against if facing else None)

    def either_way(self, item: TrackObject, cls: Sorts[T], within: float = math.inf) -> list[Way[T]]:
        return self.ahead(item, cls, within) + self.behind(item, cls, within)

    def search(
        self,
        item: TrackObject,
        direction: Direction,
        cls: Sorts[T],
        within: float = math.inf,
        wanted: Callable[[Met[T]], bool] | None = None,
    ) -> list[Way[T]]:
        """On every path from an object, the first other `cls` that is `wanted`."""

        def first(leg: Leg) -> Met[T] | None:
            # The leg may run to the end of a long line, and what is wanted is mostly near.
            reach, refused = _FIRST_LOOK, 0
            while True:
                found = self._on_leg(leg, cls, reach)
                for met in found[refused:]:
                    if met.item.id != item.id and (not wanted or wanted(met)):
                        return met
                if reach >= leg.length:
                    return None
                reach, refused = 4 * reach, len(found)

        def until(leg: Leg) -> float | None:
            met, buffer = first(leg), self._to_buffer(leg)
            return buffer if met is None or (buffer is not None and buffer < met.distance) else met.distance

        ways = []
        for path in self._network.walk(item.position, direction, within, until):
            self._read_path(path, cls, BufferStop)
            stopped = path.ending is Ending.STOPPED
            met, buffer = (first(path.legs[-1]), self._buffer(path.legs[-1])) if stopped else (None, None)
            ways.append(Way(path, met.item if met else None, buffer.item if buffer else None))
        return ways

    def paths(self, item: TrackObject, direction: Direction, length: float) -> list[Path]:
        """Every path from an object. One that a buffer stop cuts short ends as STOPPED."""
        return self._noted(self._network.walk(item.position, direction, length, self._to_buffer))

    def extend(self, path: Path, length: float) -> list[Path]:
        return self._noted(self._network.extend(path, length, self._to_buffer))

    def on(self, path: Path, cls: Sorts[T]) -> list[Met[T]]:
        """The objects on a path, nearest first."""
        self._read_path(path, cls)
        found: dict[int, Met[T]] = {}
        for leg in path.legs:
            for met in self._on_leg(leg, cls):
                found.setdefault(met.item.id, met)
        return list(found.values())

    # Sight

    def approaches(self, board: Board, at_least: float = 0.0) -> list[Path]:
        """Every path from which a driver may look for a board."""
        return self.paths(board, board.direction.opposite, max(SEARCH, at_least))

    def view(self, board: Board, path: Path, marks: Sequence[float] = ()) -> View:
        """From the vehicle that sees worst within the furthest mark."""
        return min(self.views(board, path, marks), key=lambda view: view.rank(max(marks, default=None)))

    def views(self, board: Board, path: Path, marks: Sequence[float] = ()) -> list[View]:
        """One from each vehicle."""
        self.uses_geometry()
        lookout, vehicles = self._snapshot.lookout, self._project.vehicles

        def seen(board: Board, site: Site) -> list[View]:
            return [lookout.view(board, path, vehicle, site._blocking_near, marks) for vehicle in vehicles]

        return list(self._answer((board.id, path.stretches(), path.ending, *marks), seen, board, share=False))

    def sighting(self, board: Board, view: View) -> Sighting:
        """The scene that gave a view."""
        self.uses_geometry()
        return self._snapshot.lookout.sighting(board, view.path, view.eye, self._blocking_near)

    def _blocking_near(self, stretches: Sequence[Stretch]) -> list[Blocking]:
        found: dict[int, Blocking] = {}
        classes: tuple[type[Blocking], ...] = Board, Platform, Tunnel
        for stretch in stretches:
            self._read_stretch(stretch, *classes)
            for cls in classes:
                items: list[Blocking] = self._project.objects.on(stretch.track, cls, stretch.start, stretch.end)
                found.update((item.id, item) for item in items)
        return list(found.values())

    def _on_leg(self, leg: Leg, cls: Sorts[T], reach: float = math.inf) -> list[Met[T]]:
        track, direction, start, end, before = leg
        low, high = (start, min(end, start + reach)) if start <= end else (max(end, start - reach), start)
        items = self._project.objects.on(track.name, cls, low - _SAME_PLACE, high + _SAME_PLACE)
        if not items:
            return []
        if direction is Direction.UP:
            found = [Met(item, max(before + (item.span[0] - start), before), direction) for item in items]
        else:
            found = [Met(item, max(before - (item.span[1] - start), before), direction) for item in items]
        found.sort(key=_DISTANCE)
        return found

    def _buffer(self, leg: Leg) -> Met[BufferStop] | None:
        for met in self._on_leg(leg, BufferStop):
            if _faces_along(met):
                return met
        return None

    def _to_buffer(self, leg: Leg) -> float | None:
        met = self._buffer(leg)
        return met.distance if met else None

    def _noted(self, paths: list[Path]) -> list[Path]:
        for path in paths:
            self._read_path(path, BufferStop)
        return paths

    def crossings(self, path: Path) -> list[Crossing]:
        """The diamonds on a path. A schematic knows only which tracks have one."""
        if any(CROSSED in leg.track.attributes for leg in path.legs):
            self.uses_geometry()
        return self._network.diamonds.on(path)

    def _read_path(self, path: Path, *classes: Sorts[TrackObject]) -> None:
        kinds = kinds_of(classes)  # type: ignore[arg-type]  # `issubclass` takes nested tuples
        for track, _, start, end, _ in path.legs:
            low, high = (start, end) if start <= end else (end, start)
            for kind in kinds:
                self._read((kind, track.name), low - 2 * _SAME_PLACE, high + 2 * _SAME_PLACE)

    def _read_stretch(self, stretch: Stretch, *classes: Sorts[TrackObject]) -> None:
        start, end = stretch.start - 2 * _SAME_PLACE, stretch.end + 2 * _SAME_PLACE
        for cls in classes:
            for kind in kinds_of(cls):
                self._read((kind, stretch.track), start, end)

    def _read(self, shelf: tuple[str, str], start: float = -math.inf, end: float = math.inf) -> None:
        known = self.reads.get(shelf)
        if known is None:
            self.reads[shelf] = start, end
        elif start < known[0] or end > known[1]:
            self.reads[shelf] = min(known[0], start), max(known[1], end)


def _faces_along(met: Met[T]) -> bool:
    return met.item.facing is met.direction


def _faces_against(met: Met[T]) -> bool:
    return met.item.facing is met.direction.opposite
