"""Works out views, and keeps them for as long as nothing in them changes."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import shapely

from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.approach import Approach, uprights
from lineside.sight.scene import Scene
from lineside.sight.view import MARGIN, Sighting, View

BoardsNear = Callable[[shapely.Geometry], Sequence[Board]]

_KEPT = 64  # views of one board; a drag of its neighbour asks for a new one at each step


class _Seen(NamedTuple):
    area: shapely.Geometry
    boards: list[Board]
    view: View


class _Post(NamedTuple):
    board: Board
    face: shapely.Geometry
    seen: dict[Hashable, _Seen]


class Lookout:
    """Serves every snapshot that has one survey and one set of settings. Of the objects, only boards matter."""

    def __init__(self, project: Project, scene: Scene) -> None:
        self._project, self._scene = project, scene
        self._posts: dict[int, _Post] = {}

    @classmethod
    def of(cls, project: Project, scene: Scene, earlier: "Lookout | None" = None) -> "Lookout":
        """`earlier` is used again if nothing that it rests on has changed."""
        if earlier and earlier._scene is scene:
            old = earlier._project
            if old.settings is project.settings and old.surveyed is project.surveyed:
                return earlier
        return cls(project, scene)

    def view(
        self, board: Board, path: Path, vehicle: Vehicle, boards_near: BoardsNear, marks: Sequence[float] = ()
    ) -> View:
        """The view of a board from a path that leads back from it. `marks` are distances to try exactly."""
        seen, key = self._post(board).seen, (path.stretches(), path.ending, vehicle, tuple(marks))
        last = seen.pop(key, None)
        if last is None or last.boards != self._others(board, last.area, boards_near):
            sighting = self.sighting(board, path, vehicle, boards_near)
            last = _Seen(sighting.approach.area, list(sighting.objects), sighting.view(marks))
        seen[key] = last
        if len(seen) > _KEPT:
            del seen[next(iter(seen))]
        return last.view

    def sighting(self, board: Board, path: Path, vehicle: Vehicle, boards_near: BoardsNear) -> Sighting:
        approach = Approach(self._project, board, path, vehicle)
        return Sighting(self._project, self._scene, approach, self._others(board, approach.area, boards_near))

    def _others(self, board: Board, area: shapely.Geometry, boards_near: BoardsNear) -> list[Board]:
        others = (other for other in boards_near(area) if other.id != board.id)
        return [other for other in others if shapely.dwithin(self._post(other).face, area, MARGIN)]

    def _post(self, board: Board) -> _Post:
        post = self._posts.get(board.id)
        if post is None or (post.board is not board and post.board != board):
            post = self._posts[board.id] = _Post(board, shapely.linestrings(uprights(self._project, board)), {})
        return post
