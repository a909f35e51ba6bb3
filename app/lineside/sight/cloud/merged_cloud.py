"""The project's point clouds as one, with the settings that say which points count."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lineside.geometry.arrays import Flags, Floats, expand_ranges, widened
from lineside.model.project import Project
from lineside.model.settings import CLOUD_CLASSES_OFF, CLOUD_RADIUS, GROWTH
from lineside.model.survey.cloud import (
    GROUND,
    STRAY,
    UNCLASSED,
    VEGETATION,
    Bytes,
    CloudPoints,
    class_numbers,
)
from lineside.sight.cloud.cloud_index import CloudIndex
from lineside.sight.cloud.floor import CloudFloor
from lineside.sight.cloud.survey_evidence import holds_more_than_ground


class MergedCloud:
    """All of a project's point clouds, with which classes of point block sight and how far each reaches.

    `parts` are the clouds that were read, and `missing` names those whose files are missing or changed.
    """

    def __init__(self, project: Project) -> None:
        self._clouds, self._settings = project.clouds, _settings(project)
        self.radius, self.growth, off = self._settings
        self.parts = [cloud.points for cloud in project.clouds if cloud.points]
        self.missing = [cloud.name for cloud in project.clouds if cloud.points is None]
        self.classes_off = sorted(number for number in off if any(number in part.present for part in self.parts))
        self.class_is_used: Flags = ~np.isin(np.arange(256), self.classes_off)  # by class
        may_grow = np.isin(np.arange(256), (*VEGETATION, *UNCLASSED))
        self.reach: Floats = self.radius + self.growth * may_grow  # by class

    @classmethod
    def of(cls, project: Project, earlier: "MergedCloud | None" = None) -> "MergedCloud | None":
        """Return the project's merged cloud, or None if it has no clouds.

        `earlier` is reused if the clouds, the points' reach, the growth and the classes switched off are the same.
        """
        if earlier and earlier._clouds is project.clouds and earlier._settings == _settings(project):
            return earlier
        return cls(project) if project.clouds else None

    def comes_near(self, bounds: tuple[float, float, float, float], margin: float) -> bool:
        """Return False only if no point reaches to within `margin` of a box of west, south, east and north."""
        box = widened(bounds, margin + self._widest)
        return any(len(part.cells_in(box)) for part in self.index.touching(box))

    @cached_property
    def _widest(self) -> float:
        return max(float(self.reach.max()), STRAY / 100)

    @cached_property
    def index(self) -> CloudIndex:
        return CloudIndex(self.parts)

    def within(self, bounds: Sequence[float] | Floats, limit: int) -> tuple[Floats, Bytes]:
        """Rows of x, y and z of the points that count in a box of west, south, east and north, and their classes.

        They are thinned evenly to at most `limit`.
        """
        box = np.asarray(bounds, np.float64)
        chosen = [(part, part.cells_in(box)) for part in self.index.touching(box)]
        total = sum(int((part.first[cells + 1] - part.first[cells]).sum()) for part, cells in chosen)
        step = max(total // max(2 * limit, 1), 1)
        places, classes = [np.zeros((0, 3))], [np.zeros(0, np.uint8)]
        for part, cells in chosen:
            begin, end = -(-part.first[cells] // step), -(-part.first[cells + 1] // step)
            index = expand_ranges(begin, end - begin)[1] * step
            index = index[self.class_is_used[part.classes[index]] & (part.spacing[index] <= STRAY)]
            found = part.places(index)
            inside = ((found[:, :2] >= box[:2]) & (found[:, :2] <= box[2:])).all(axis=1)
            places.append(found[inside])
            classes.append(part.classes[index[inside]])
        count = sum(map(len, classes))
        kept = np.linspace(0, count - 1, max(min(count, limit), 0)).astype(np.intp)
        return np.concatenate(places)[kept], np.concatenate(classes)[kept]

    @cached_property
    def floor(self) -> CloudFloor:
        """The floor of the files that hold more than points classed as ground. Roofs are looked for in it."""
        return CloudFloor(self._mixed, self.class_is_used, with_sparse=True)

    @cached_property
    def survey_floor(self) -> CloudFloor:
        """The floor of the files that are seen to hold more than ground. Only they can stand for a survey."""
        proven = [part for part in self._mixed if holds_more_than_ground(part, self.class_is_used)]
        return CloudFloor(proven, self.class_is_used)

    @cached_property
    def _mixed(self) -> list[CloudPoints]:
        return [part for part in self.parts if part.present.difference(GROUND)]


def _settings(project: Project) -> tuple[float, float, frozenset[int]]:
    off = class_numbers(CLOUD_CLASSES_OFF.text(project.setting(CLOUD_CLASSES_OFF)))
    return project.number(CLOUD_RADIUS), project.number(GROWTH), off
