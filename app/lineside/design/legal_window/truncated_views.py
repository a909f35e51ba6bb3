"""View caches that search only as far as a rule asks, which makes it quick to try a board at hundreds of places."""

import math
from collections.abc import Hashable, Sequence

from lineside.model.kinds import BLOCKING_KINDS, Blocking, Board, TrackObject
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.obstacles.scene import Scene
from lineside.sight.rail_samples import STEP
from lineside.sight.sighting import MARGIN
from lineside.sight.view import View
from lineside.sight.view_box import ViewBox
from lineside.sight.view_cache import MAX_OBJECT_REACH, ObjectsNear, ViewCache

_ROOM = 512  # sightings are smaller than whole ones


class TruncatedViewCache(ViewCache):
    """A view cache that searches each view only as far as its furthest mark.

    Up to there, the view is the same as a whole one.
    """

    def search_distance(self, marks: Sequence[float]) -> float:
        return math.ceil(max(*marks, STEP) / STEP) * STEP if marks else math.inf

    def trimmed(self, view: View, marks: Sequence[float]) -> View:
        return view.up_to(max(marks)) if marks else view


class TrialViewCache(TruncatedViewCache):
    """A truncated view cache in which approaches that part only beyond the marks share one view, as in a throat.

    It does not know the levels further on, so it serves to choose between candidates, and never for a report.
    """

    def view(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, marks: Sequence[float] = ()) -> View:
        return super().view(board, path.cut(self.search_distance(marks) + 2 * STEP), vehicle, near, marks)


class MovingViewCache(TruncatedViewCache):
    """A truncated view cache for a project in which only the `moving` objects change.

    It keeps the views of every place that is tried, so drop it after the search.
    """

    def __init__(self, project: Project, scene: Scene, moving: Sequence[TrackObject]) -> None:
        super().__init__(project, scene, _ROOM)
        self._objects, self._survey = project.objects, scene
        self._moving = {item.id for item in moving}
        self._furthest = max((_furthest(item) for item in moving if isinstance(item, Blocking)), default=0.0)

    def view(self, board: Board, path: Path, vehicle: Vehicle, near: ObjectsNear, marks: Sequence[float] = ()) -> View:
        def moving(stretches: Sequence[Stretch]) -> list[Blocking]:
            return [other for other in near(stretches) if other.id in self._moving]

        return super().view(board, path, vehicle, near if board.id in self._moving else moving, marks)

    def surroundings_of(self, board: Board, box: ViewBox) -> tuple[list[Stretch], Sequence[Blocking]]:
        """Return the track on which to ask for objects, and the objects that stay.

        A board that stays asks only where the moving objects could hide it, so that most places do not reach it.
        """
        around, _ = super().surroundings_of(board, box)
        if board.id in self._moving:
            return around, ()
        objects, sorts = self._objects, BLOCKING_KINDS
        found = {item.id: item for at in around for item in objects.on(at.track, sorts, at.start, at.end)}
        staying = [item for item in found.values() if item.id not in self._moving and isinstance(item, Blocking)]
        return self._survey.track_grid.around(box, self._furthest), staying

    def cache_key(self, item: Blocking) -> Hashable:
        return item.id, item.position.track, item.span


def _furthest(item: Blocking) -> float:
    """Return how far from its track an object can affect a view, in metres."""
    return abs(item.lateral) + item.face[0] / 2 + 2 * MARGIN if isinstance(item, Board) else MAX_OBJECT_REACH
