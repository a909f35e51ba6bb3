"""Works out views, and keeps them for as long as nothing in them changes."""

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

__all__ = ["FURTHEST", "ObjectsNear", "ViewCache"]

ObjectsNear = Callable[[Sequence[Stretch]], Sequence[Blocking]]
K = TypeVar("K")
V = TypeVar("V")

FURTHEST = 81.0  # that an object reaches from its track: a platform's largest offset and width
_KEPT = 64  # approaches of one board; a drag of a buffer stop asks for a new one at each step
_KEPT_MARKS = 16  # views of one approach; a drag of the board before asks for a new mark at each step


class _Seen(NamedTuple):
    """One approach of a board, from one vehicle."""

    area: shapely.Geometry
    box: ViewBox
    around: list[Stretch]  # the track whose objects may reach into the area
    nearby: Sequence[Blocking]  # those objects
    staying: Sequence[Blocking]  # others that reach into the area, and are known never to change
    setting: SightingInputs  # with those of them that do
    plain: dict[tuple[float, ...], View]  # without a clearance, by their marks between steps
    views: dict[tuple[float, ...], View]  # by their marks


class _Post(NamedTuple):
    item: Blocking
    outline: shapely.Geometry | list[tuple[float, float]]  # a board's uprights are seldom needed as a geometry
    chord: tuple[complex, complex]
    margin: float  # it does not matter to an area that is further than this from the chord
    solids: list[TracksideSolid]
    seen: dict[Hashable, _Seen]


class ViewCache:
    """Serves every snapshot that has one survey and one set of settings. Only `Blocking` objects matter.

    Threads may share it: a view is used again only if the board and all that stands near it are the same.
    """

    def __init__(self, project: Project, scene: Scene, room: int = 0) -> None:
        self._project, self._scene = project, scene
        self._posts: dict[Hashable, _Post] = {}
        self._recent = SightingCache(project, scene, room)
        self._lock = Lock()

    @classmethod
    def of(cls, project: Project, scene: Scene, earlier: "ViewCache | None" = None) -> "ViewCache":
        """`earlier` is used again if nothing that it rests on has changed."""
        if earlier and earlier._scene is scene:
            old = earlier._project
            if old.settings is project.settings and old.surveyed is project.surveyed:
                return earlier
        return cls(project, scene)

    def view(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, marks: Sequence[float] = ()) -> View:
        """The view of a board from a path that leads back from it. `marks` are distances to try exactly."""
        marks = tuple(marks)
        seen, approach = self._seen(board, path, vehicle, near, self.search_distance(marks))
        if view := seen.views.get(marks):
            return view
        extra = marks_between_steps(marks, path)
        plain = seen.plain.get(extra)
        if plain is None:
            plain = self._recent.sighting(seen.setting, approach).gaps(extra)
            self._keep(seen.plain, extra, plain, _KEPT_MARKS)
        measure = partial(self._recent.clearance, seen.setting, extra)
        view = self.trimmed(plain, marks).within(
            marks, measure, partial(self._recent.deciding_unknown, seen.setting, extra)
        )
        return self._keep(seen.views, marks, view, _KEPT_MARKS)

    def sighting(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear) -> Sighting:
        seen, approach = self._seen(board, path, vehicle, near, math.inf)
        return self._recent.sighting(seen.setting, approach)

    # A subclass may override the next four methods, and needs nothing else of this class.

    def search_distance(self, _marks: Sequence[float]) -> float:
        """Return how far back from the board a view must be searched, in metres."""
        return math.inf

    def trimmed(self, view: View, _marks: Sequence[float]) -> View:
        """Return the part of a searched view that is handed to the caller."""
        return view

    def surroundings_of(self, _board: Board, strip: ViewBox) -> tuple[list[Stretch], Sequence[Blocking]]:
        """The track on which objects are to be asked for, and any that need not be."""
        return self._scene.track_grid.around(strip, FURTHEST), ()

    def cache_key(self, item: Blocking) -> Hashable:
        """Return the key under which an object's outline and views are cached. One entry is kept for each key."""
        return item.id

    def _seen(
        self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, reach: float
    ) -> tuple[_Seen, Approach | None]:
        """What still holds of an approach; and the approach itself, if it had to be worked out."""
        kept, key, approach = self._post(board).seen, (path.stretches(), path.ending, vehicle), None
        if (seen := kept.get(key)) and seen.setting.reach < reach:
            seen = None
        if seen:
            nearby = near(seen.around)
            if nearby == seen.nearby:
                return seen, None
            # An object that has not changed reaches into the area if and only if it did before.
            settled = dict.fromkeys(map(id, seen.nearby), False) | dict.fromkeys(map(id, seen.setting.others), True)
            area, strip, around, staying, reach = seen.area, seen.box, seen.around, seen.staying, seen.setting.reach
        else:
            approach = self._recent.approach(board, path, vehicle, reach)
            area, strip = approach.area, approach.box
            around, staying = self.surroundings_of(board, strip)
            staying = [other for other in staying if other.id != board.id and self._reaches(other, area, strip)]
            nearby, settled = near(around), {}
        others = [*staying]
        others += [
            other
            for other in nearby
            if other.id != board.id
            and (settled[id(other)] if id(other) in settled else self._reaches(other, area, strip))
        ]
        if seen and others == seen.setting.others:
            seen = seen._replace(nearby=nearby, setting=seen.setting._replace(others=others))
        else:
            solids = [solid for other in others for solid in self._post(other).solids]
            setting = SightingInputs(board, path, vehicle, reach, others, solids)
            seen = _Seen(area, strip, around, nearby, staying, setting, {}, {})
        self._keep(kept, key, seen, _KEPT)
        return seen, approach

    def _keep(self, kept: dict[K, V], key: K, value: V, most: int) -> V:
        with self._lock:
            kept.pop(key, None)
            kept[key] = value
            if len(kept) > most:
                del kept[next(iter(kept))]
        return value

    def _reaches(self, other: Blocking, area: shapely.Geometry, strip: ViewBox) -> bool:
        _, outline, (one, far), margin, _, _ = self._post(other)
        if strip.misses(one, far, margin):
            return False
        outline = shapely.linestrings(outline) if isinstance(outline, list) else outline
        return bool(shapely.dwithin(outline, area, _margin(other)))

    def _post(self, item: Blocking) -> _Post:
        post = self._posts.get(key := self.cache_key(item))
        if post is None or (post.item is not item and post.item != item):
            post = self._posts[key] = _post(self._project, item)
        return post


def _post(project: Project, item: Blocking) -> _Post:
    if isinstance(item, Board):
        places = [place for each in possible_boards(item) for place in upright_places(project, each)]
        if item.side is None:
            places = list(max(combinations(places, 2), key=lambda ends: math.dist(*ends)))  # they lie in one line
        return _Post(item, places, (complex(*places[0]), complex(*places[-1])), MARGIN, [], {})
    if isinstance(item, Tunnel):
        line, solids = project.tracks[item.position.track].line, []
        outline = shapely.multipoints(line.points(sample_distances(*item.span, 10.0)))
    else:
        solids = platform_solids(project, item)
        outline = shapely.multipolygons([solid.footprint for solid in solids])
    west, south, east, north = outline.bounds
    diagonal = complex(west, south), complex(east, north)
    # No corner of a box is further from its diagonal than its shorter side is long.
    return _Post(item, outline, diagonal, _margin(item) + min(east - west, north - south), solids, {})


def _margin(item: Blocking) -> float:
    return LINING_REACH if isinstance(item, Tunnel) else MARGIN
