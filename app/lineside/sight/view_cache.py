"""Cache of the views of boards. A view is reused until its board, or an object near it, changes."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import combinations
from threading import Lock
from typing import NamedTuple, TypeVar

import shapely

from lineside.model.kinds import Blocking, Board, Tunnel
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.approach import Approach, upright_places
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import TracksideSolid, platform_solids, possible_boards, sample_distances
from lineside.sight.obstacles.tunnel_lining import LINING_REACH
from lineside.sight.sighting import MARGIN, Sighting, marks_between_steps
from lineside.sight.sighting_cache import SightingCache, SightingInputs
from lineside.sight.view import View
from lineside.sight.view_box import ViewBox

ObjectsNear = Callable[[Sequence[Stretch]], Sequence[Blocking]]
K = TypeVar("K")
V = TypeVar("V")

MAX_OBJECT_REACH = 81.0  # that an object reaches from its track: a platform's largest offset and width
_MAX_APPROACHES = 64  # approaches of one board; a drag of a buffer stop asks for a new one at each step
_MAX_VIEWS = 16  # views of one approach; a drag of the board before asks for a new mark at each step


class _CachedApproach(NamedTuple):
    """The cached views of one board along one path from one vehicle, and the objects that they depend on."""

    area: shapely.Geometry
    box: ViewBox
    around: list[Stretch]  # the track whose objects may reach into the area
    nearby: Sequence[Blocking]  # those objects
    fixed: Sequence[Blocking]  # others that reach into the area, and are known never to change
    inputs: SightingInputs  # with those of them that do
    bare_views: dict[tuple[float, ...], View]  # without a clearance, by their marks between steps
    views: dict[tuple[float, ...], View]  # by their marks


class _CachedObject(NamedTuple):
    """The cached outline of a board, platform or tunnel and, for a board, its cached approaches."""

    item: Blocking
    outline: shapely.Geometry | list[tuple[float, float]]  # a board's uprights are seldom needed as a geometry
    chord: tuple[complex, complex]
    margin: float  # it does not matter to an area that is further than this from the chord
    solids: list[TracksideSolid]
    approaches: dict[Hashable, _CachedApproach]


class ViewCache:
    """Cache of `View` results, shared by all snapshots that have the same scene, settings and stated coverage.

    The key is the board's id, then the path's stretches and ending with the vehicle, and then the marks. Each lookup
    checks the entry: it is reused only if the board and the `Blocking` objects that reach into the view are equal to
    those that it was made from. Threads may therefore share the cache.

    A board keeps 64 approaches, and an approach 16 views. The oldest stored is evicted first.
    """

    def __init__(self, project: Project, scene: Scene, capacity: int = 0) -> None:
        self._project, self._scene = project, scene
        self._objects_by_key: dict[Hashable, _CachedObject] = {}
        self._sightings = SightingCache(project, scene, capacity)
        self._lock = Lock()

    @classmethod
    def of(cls, project: Project, scene: Scene, earlier: "ViewCache | None" = None) -> "ViewCache":
        """Return `earlier` if the scene, the settings and the stated coverage are the same, else an empty cache."""
        if earlier and earlier._scene is scene:
            old = earlier._project
            if old.settings is project.settings and old.surveyed is project.surveyed:
                return earlier
        return cls(project, scene)

    def view(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, marks: Sequence[float] = ()) -> View:
        """The view of a board from a path that leads back from it. `marks` are distances to try exactly."""
        marks = tuple(marks)
        cached, approach = self._current_approach(board, path, vehicle, near, self.search_distance(marks))
        if view := cached.views.get(marks):
            return view
        extra_marks = marks_between_steps(marks, path)
        bare = cached.bare_views.get(extra_marks)
        if bare is None:
            bare = self._sightings.sighting(cached.inputs, approach).gaps(extra_marks)
            self._store(cached.bare_views, extra_marks, bare, _MAX_VIEWS)
        measure = partial(self._sightings.clearance, cached.inputs, extra_marks)
        view = self.trimmed(bare, marks).with_clearance(
            marks, measure, partial(self._sightings.deciding_unknown, cached.inputs, extra_marks)
        )
        return self._store(cached.views, marks, view, _MAX_VIEWS)

    def sighting(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear) -> Sighting:
        """Return the calculation behind a board's whole view, for drawing what the driver sees."""
        cached, approach = self._current_approach(board, path, vehicle, near, math.inf)
        return self._sightings.sighting(cached.inputs, approach)

    # A subclass may override the next four methods, and needs nothing else of this class.

    def search_distance(self, _marks: Sequence[float]) -> float:
        """Return how far back from the board a view must be searched, in metres."""
        return math.inf

    def trimmed(self, view: View, _marks: Sequence[float]) -> View:
        """Return the part of a searched view that is handed to the caller."""
        return view

    def surroundings_of(self, _board: Board, box: ViewBox) -> tuple[list[Stretch], Sequence[Blocking]]:
        """The track on which objects are to be asked for, and any that need not be."""
        return self._scene.track_grid.around(box, MAX_OBJECT_REACH), ()

    def cache_key(self, item: Blocking) -> Hashable:
        """Return the key under which an object's outline and views are cached. One entry is kept for each key."""
        return item.id

    def _current_approach(
        self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, reach: float
    ) -> tuple[_CachedApproach, Approach | None]:
        """Return the cache entry of an approach, brought up to date; and the `Approach`, if one had to be made."""
        entries, key, approach = self._cached_object(board).approaches, (path.stretches(), path.ending, vehicle), None
        if (cached := entries.get(key)) and cached.inputs.reach < reach:
            cached = None
        if cached:
            nearby = near(cached.around)
            if nearby == cached.nearby:
                return cached, None
            # An object that has not changed reaches into the area if and only if it did before.
            settled = dict.fromkeys(map(id, cached.nearby), False) | dict.fromkeys(map(id, cached.inputs.others), True)
            area, box, around, fixed, reach = cached.area, cached.box, cached.around, cached.fixed, cached.inputs.reach
        else:
            approach = self._sightings.approach(board, path, vehicle, reach)
            area, box = approach.area, approach.box
            around, fixed = self.surroundings_of(board, box)
            fixed = [other for other in fixed if other.id != board.id and self._reaches_into(other, area, box)]
            nearby, settled = near(around), {}
        others = [*fixed]
        others += [
            other
            for other in nearby
            if other.id != board.id
            and (settled[id(other)] if id(other) in settled else self._reaches_into(other, area, box))
        ]
        if cached and others == cached.inputs.others:
            cached = cached._replace(nearby=nearby, inputs=cached.inputs._replace(others=others))
        else:
            solids = [solid for other in others for solid in self._cached_object(other).solids]
            inputs = SightingInputs(board, path, vehicle, reach, others, solids)
            cached = _CachedApproach(area, box, around, nearby, fixed, inputs, {}, {})
        self._store(entries, key, cached, _MAX_APPROACHES)
        return cached, approach

    def _store(self, entries: dict[K, V], key: K, value: V, limit: int) -> V:
        with self._lock:
            entries.pop(key, None)
            entries[key] = value
            if len(entries) > limit:
                del entries[next(iter(entries))]
        return value

    def _reaches_into(self, other: Blocking, area: shapely.Geometry, box: ViewBox) -> bool:
        """Whether an object comes near enough to a view's area to bear on it."""
        _, outline, (one, far), margin, _, _ = self._cached_object(other)
        if box.misses(one, far, margin):
            return False
        outline = shapely.linestrings(outline) if isinstance(outline, list) else outline
        return bool(shapely.dwithin(outline, area, _margin(other)))

    def _cached_object(self, item: Blocking) -> _CachedObject:
        entry = self._objects_by_key.get(key := self.cache_key(item))
        if entry is None or (entry.item is not item and entry.item != item):
            entry = self._objects_by_key[key] = _outlined(self._project, item)
        return entry


def _outlined(project: Project, item: Blocking) -> _CachedObject:
    if isinstance(item, Board):
        places = [place for board in possible_boards(item) for place in upright_places(project, board)]
        if item.side is None:
            places = list(max(combinations(places, 2), key=lambda ends: math.dist(*ends)))  # they lie in one line
        return _CachedObject(item, places, (complex(*places[0]), complex(*places[-1])), MARGIN, [], {})
    if isinstance(item, Tunnel):
        line, solids = project.tracks[item.position.track].line, []
        outline = shapely.multipoints(line.points(sample_distances(*item.span, 10.0)))
    else:
        solids = platform_solids(project, item)
        outline = shapely.multipolygons([solid.footprint for solid in solids])
    west, south, east, north = outline.bounds
    diagonal = complex(west, south), complex(east, north)
    # No corner of a box is further from its diagonal than its shorter side is long.
    return _CachedObject(item, outline, diagonal, _margin(item) + min(east - west, north - south), solids, {})


def _margin(item: Blocking) -> float:
    return LINING_REACH if isinstance(item, Tunnel) else MARGIN
