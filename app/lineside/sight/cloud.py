"""The project's point clouds as one, with the settings that say which points count."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Floats, runs, spread
from lineside.model.cloud import CELL, STRAY, UNIT, VEGETATION, Bytes, CloudPoints, class_numbers
from lineside.model.project import Project
from lineside.model.settings import CLOUD_CLASSES_OFF, CLOUD_RADIUS, GROWTH
from lineside.network.path import Path

_STRIP = 4.0  # coverage is judged in strips of this length, square to the track
_BESIDE = 15.0  # from the centre line
_LEVEL = 5.0  # from the rails; a cloud in another height datum covers nothing
_ENOUGH = 5  # points in a strip


class Scan:
    def __init__(self, project: Project) -> None:
        self._clouds, self._settings = project.clouds, _settings(project)
        self.radius, self.growth, off = self._settings
        self.parts = [cloud.points for cloud in project.clouds if cloud.points]
        self.missing = [cloud.name for cloud in project.clouds if cloud.points is None]
        self.off = sorted(number for number in off if any(number in part.present for part in self.parts))
        self.counts: Flags = ~np.isin(np.arange(256), self.off)  # by class
        self.reach: Floats = self.radius + self.growth * np.isin(np.arange(256), VEGETATION)  # by class

    @classmethod
    def of(cls, project: Project, earlier: "Scan | None" = None) -> "Scan | None":
        """`earlier` is used again if nothing that it rests on has changed."""
        if earlier and earlier._clouds is project.clouds and earlier._settings == _settings(project):
            return earlier
        return cls(project) if project.clouds else None

    def comes_near(self, bounds: tuple[float, float, float, float], margin: float) -> bool:
        """False if no point, as far as it reaches, comes within `margin` of a box of west, south, east and north."""
        wide = margin + self._widest
        west, south, east, north = bounds
        box = np.array([west - wide, south - wide, east + wide, north + wide])
        return any(
            left <= box[2] and box[0] <= right and bottom <= box[3] and box[1] <= top and len(part.cells_in(box))
            for part, (left, bottom, right, top) in self._extents
        )

    @cached_property
    def _widest(self) -> float:
        return max(float(self.reach.max()), STRAY / 100)

    @cached_property
    def _extents(self) -> list[tuple[CloudPoints, list[float]]]:
        def extent(cells: NDArray[np.int32]) -> list[float]:
            return [float(edge * CELL[0] * UNIT) for edge in (*cells.min(axis=0), *cells.max(axis=0) + 1)]

        return [(part, extent(part.cells[:, :2])) for part in self.parts]

    def within(self, bounds: Sequence[float] | Floats, limit: int) -> tuple[Floats, Bytes]:
        """Rows of x, y and z of the points that count in a box of west, south, east and north, and their classes.

        They are thinned evenly to at most `limit`.
        """
        box = np.asarray(bounds, np.float64)
        chosen = [(part, part.cells_in(box)) for part in self.parts]
        total = sum(int((part.first[cells + 1] - part.first[cells]).sum()) for part, cells in chosen)
        step = max(total // max(2 * limit, 1), 1)
        places, classes = [np.zeros((0, 3))], [np.zeros(0, np.uint8)]
        for part, cells in chosen:
            begin, end = -(-part.first[cells] // step), -(-part.first[cells + 1] // step)
            index = spread(begin, end - begin)[1] * step
            index = index[self.counts[part.classes[index]] & (part.spacing[index] <= STRAY)]
            found = part.places(index)
            inside = ((found[:, :2] >= box[:2]) & (found[:, :2] <= box[2:])).all(axis=1)
            places.append(found[inside])
            classes.append(part.classes[index[inside]])
        count = sum(map(len, classes))
        kept = np.linspace(0, count - 1, max(min(count, limit), 0)).astype(np.intp)
        return np.concatenate(places)[kept], np.concatenate(classes)[kept]

    def covered(self, path: Path) -> list[tuple[float, float]]:
        """The stretches of a path beside which the clouds have points, as distances along it."""
        from scipy.spatial import KDTree

        strips = max(round(path.length / _STRIP), 1)
        length = path.length / strips
        along = (np.arange(strips) + 0.5) * length
        middles, heading = path.frame(along)
        levels, tree, points = path.levels(along), KDTree(middles), np.zeros(strips)
        for part in self.parts:
            cells = part.cells_in(np.append(middles.min(axis=0) - _BESIDE, middles.max(axis=0) + _BESIDE))
            centres = part.centres(cells)
            gap, strip = tree.query(centres[:2].T, distance_upper_bound=_BESIDE)
            strip = strip.clip(max=strips - 1)
            east, north = centres[:2] - middles[strip].T
            abreast = np.abs(east * np.cos(heading[strip]) + north * np.sin(heading[strip])) <= _STRIP / 2 + 1e-6
            level = ~levels.absolute[strip] | (np.abs(centres[2] - levels.altitude[strip]) <= _LEVEL)
            points += np.bincount(strip, part.sound[cells] * (np.isfinite(gap) & abreast & level), strips)
        # The scan may end anywhere within the outer strips of a run, so they do not count.
        spans = [
            ((first + 1) * length if first else 0.0, path.length if last == strips - 1 else last * length)
            for first, last in runs(points >= _ENOUGH)
        ]
        return [(start, end) for start, end in spans if start < end]


def _settings(project: Project) -> tuple[float, float, frozenset[int]]:
    off = class_numbers(CLOUD_CLASSES_OFF.text(project.setting(CLOUD_CLASSES_OFF)))
    return project.number(CLOUD_RADIUS), project.number(GROWTH), off
