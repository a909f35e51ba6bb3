"""A spatial index of the shown project's obstacles, which serves both views."""

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.survey.obstacle import Obstacle
from lineside.ui.session import Session


class ObstacleIndex:
    """The obstacles' shapes in a tree, and their sizes. Both are cached until the project has other obstacles."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._build(())

    def _build(self, obstacles: tuple[Obstacle, ...]) -> None:
        self._obstacles = obstacles
        self._tree = shapely.STRtree([item.geometry for item in obstacles])
        bounds = shapely.bounds(self._tree.geometries).reshape(-1, 4)
        self._sizes: Floats = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
        self._largest = float(np.nanmax(self._sizes, initial=0.0))

    def _current(self) -> "ObstacleIndex":
        if self._session.shown.obstacles is not self._obstacles:
            self._build(self._session.shown.obstacles)
        return self

    @property
    def tree(self) -> shapely.STRtree:
        return self._current()._tree

    @property
    def sizes(self) -> Floats:
        """The longer side of each obstacle's bounding box, in metres."""
        return self._current()._sizes

    @property
    def largest(self) -> float:
        return self._current()._largest
