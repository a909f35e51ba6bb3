"""Works out views, and keeps them for as long as nothing in them changes."""

from collections.abc import Callable, Hashable, Sequence
from threading import Lock
from typing import NamedTuple

import shapely

from lineside.model.kinds import Board, Platform, Tunnel
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.settings import TRAIN_ALONGSIDE
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.approach import Approach, uprights
from lineside.sight.lining import REACH
from lineside.sight.scene import Scene
from lineside.sight.sighting import MARGIN, Sighting
from lineside.sight.solids import Solid, platform_solids, stations, trains
from lineside.sight.view import View

Blocking = Board | Platform | Tunnel
ObjectsNear = Callable[[Sequence[Stretch]], Sequence[Blocking]]

_FURTHEST = 81.0  # that an object reaches from its track: a platform's largest offset and width
_KEPT = 64  # views of one board; a drag of its neighbour asks for a new one at each step


class _Seen(NamedTuple):
    area: shapely.Geometry
    around: list[Stretch]  # the track whose objects may reach into the area
    nearby: Sequence[Blocking]  # those objects
    others: list[Blocking]  # those of them that do
    view: View


class _Post(NamedTuple):
    item: Blocking
    outline: shapely.Geometry
    bounds: tuple[float, float, float, float]
    solids: list[Solid]
    seen: dict[Hashable, _Seen]


class Lookout:
    """Serves every snapshot that has one survey and one set of settings. Only `Blocking` objects matter.

    Threads may share it: a view is used again only if the board and all that stands near it are the same.
    """

    def __init__(self, project: Project, scene: Scene) -> None:
        self._project, self._scene = project, scene
        self._posts: dict[int, _Post] = {}
        self._lock = Lock()

    @classmethod
    def of(cls, project: Project, scene: Scene, earlier: "Lookout | None" = None) -> "Lookout":
        """`earlier` is used again if nothing that it rests on has changed."""
        if earlier and earlier._scene is scene:
            old = earlier._project
            if old.settings is project.settings and old.surveyed is project.surveyed:
                return earlier
        return cls(project, scene)

    def view(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, marks: Sequence[float] = ()) -> View:
        """The view of a board from a path that leads back from it. `marks` are distances to try exactly."""
        seen, key = self._post(board).seen, (path.stretches(), path.ending, vehicle, tuple(marks))
        last = seen.get(key)
        if last and (nearby := near(last.around)) != last.nearby:
            same = last.others == self._others(board, last.area, nearby)
            last = last._replace(nearby=nearby) if same else None
        if last is None:
            approach = Approach(self._project, board, path, vehicle)
            around = self._scene.network.around(approach.area, _FURTHEST)
            nearby = near(around)
            others = self._others(board, approach.area, nearby)
            last = _Seen(approach.area, around, nearby, others, self._among(approach, others).view(marks))
        with self._lock:
            seen.pop(key, None)
            seen[key] = last
            if len(seen) > _KEPT:
                del seen[next(iter(seen))]
        return last.view

    def sighting(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear) -> Sighting:
        approach = Approach(self._project, board, path, vehicle)
        nearby = near(self._scene.network.around(approach.area, _FURTHEST))
        return self._among(approach, self._others(board, approach.area, nearby))

    def _among(self, approach: Approach, others: Sequence[Blocking]) -> Sighting:
        solids = [solid for other in others for solid in self._post(other).solids]
        if self._project.setting(TRAIN_ALONGSIDE):
            solids += trains(self._project, self._scene.network, approach)
        boards = [other for other in others if isinstance(other, Board)]
        tunnels = [other for other in others if isinstance(other, Tunnel)]
        return Sighting(self._project, self._scene, approach, boards, solids, tunnels)

    def _others(self, board: Board, area: shapely.Geometry, nearby: Sequence[Blocking]) -> list[Blocking]:
        west, south, east, north = area.bounds

        def reaches(other: Blocking) -> bool:
            post, margin = self._post(other), REACH if isinstance(other, Tunnel) else MARGIN
            left, bottom, right, top = post.bounds
            apart = max(left - east, west - right, bottom - north, south - top) > margin
            return not apart and bool(shapely.dwithin(post.outline, area, margin))

        return [other for other in nearby if other.id != board.id and reaches(other)]

    def _post(self, item: Blocking) -> _Post:
        post = self._posts.get(item.id)
        if post is None or (post.item is not item and post.item != item):
            solids = platform_solids(self._project, item) if isinstance(item, Platform) else []
            if isinstance(item, Board):
                outline = shapely.linestrings(uprights(self._project, item))
            elif isinstance(item, Tunnel):
                line = self._project.tracks[item.position.track].line
                outline = shapely.multipoints(line.points(stations(*item.span, 10.0)))
            else:
                outline = shapely.multipolygons([solid.footprint for solid in solids])
            post = self._posts[item.id] = _Post(item, outline, outline.bounds, solids, {})
        return post
