"""Fingerprints of approaches, by which a record from site notices that its surroundings have changed."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from lineside.geometry.arrays import Ints
from lineside.model.position import Stretch
from lineside.model.survey.obstacle import Obstacle
from lineside.network.path import Path
from lineside.sight.cloud.merged_cloud import MergedCloud
from lineside.sight.rail_samples import sample_rails
from lineside.sight.terrain.surface import Terrain

BESIDE = 5.0  # what lies further than this from the sight lines does not bear on them
_STEP = 5.0


def centimetres(metres: ArrayLike) -> list[int]:
    """Lengths as whole centimetres. They are cut at an odd place, since round figures must not lie on the edge."""
    found: list[int] = np.floor(np.ravel(metres) * 100 + 0.4321).astype(np.int64).tolist()
    return found


def digest(parts: Iterable[object]) -> str:
    """A short hash of plain values, in any order."""
    return hashlib.sha256("\n".join(sorted(set(map(repr, parts)))).encode()).hexdigest()[:12]


def sight_area(path: Path, lateral: float) -> shapely.Geometry:
    """The ground under the lines from a path to a board that stands `lateral` right of the path's start."""
    start = path.legs[0]
    points, _ = path.frame(np.append(np.arange(0.0, path.length, _STEP), path.length))
    return shapely.convex_hull(shapely.multipoints([*points, start.track.line.point(start.start, lateral)]))


class ApproachFingerprints:
    """Cache of the fingerprint of each approach in one scene: a hash of its rails, obstacles and ground.

    The key is the path's stretches, its start and the board's offset. Nothing is evicted: the cache belongs to one
    `Scene` and goes with it. A fingerprint depends on places and sizes, and on no name or mileage.
    """

    def __init__(
        self,
        obstacles: Sequence[Obstacle],
        obstacle_of: Ints,
        shapes: NDArray[np.object_],
        tree: shapely.STRtree,
        terrain: Terrain | None,
        cloud: MergedCloud | None,
    ) -> None:
        """Take the scene's data. `obstacle_of`, `shapes` and `tree` have an entry for each part of an obstacle."""
        self._obstacles, self._obstacle_of, self._shapes, self._tree = obstacles, obstacle_of, shapes, tree
        self._terrain, self._cloud = terrain, cloud
        self._cache: dict[tuple[tuple[Stretch, ...], float, float], str] = {}

    def of(self, path: Path, lateral: float) -> str:
        """Return the fingerprint of a path that leads back from a board standing `lateral` right of its start."""
        key = path.stretches(), path.legs[0].start, lateral
        if key not in self._cache:
            zone = shapely.buffer(sight_area(path, lateral), BESIDE)
            shapely.prepare(zone)
            self._cache[key] = digest([_geometry(path), *self._obstacles_in(zone), *self._ground_in(zone)])
        return self._cache[key]

    def _obstacles_in(self, zone: shapely.Geometry) -> Iterator[object]:
        for part in self._tree.query(zone, "intersects").tolist():
            item, shape = self._obstacles[self._obstacle_of[part]], self._shapes[part]
            if shape.geom_type != "Point":  # a long fence may change elsewhere
                shape = shapely.intersection(shapely.make_valid(shape), zone)
            corners = sorted({tuple(centimetres(corner)) for corner in shapely.get_coordinates(shape)})
            sizes = item.top, item.base, item.height, item.post_radius
            yield corners, [None if size is None else centimetres(size) for size in sizes]

    def _ground_in(self, zone: shapely.Geometry) -> Iterator[object]:
        """The terrain at each whole metre in a zone, and how many points each cell of a cloud has there."""
        bounds = shapely.bounds(zone)
        if self._terrain:
            x, y = np.meshgrid(*(np.arange(np.ceil(low), high) for low, high in bounds.reshape(2, 2).T))
            inside = shapely.contains_xy(zone, x, y)
            ground = self._terrain.altitudes(np.column_stack([x[inside], y[inside]]))
            if (known := ~np.isnan(ground)).any():
                yield known.tolist(), centimetres(ground[known])
        for part in self._cloud.index.touching(bounds) if self._cloud else ():
            cells = part.cells_in(bounds)
            if len(cells := cells[shapely.contains_xy(zone, *part.centres(cells)[:2])]):
                yield part.cells[cells].tolist(), (part.first[cells + 1] - part.first[cells]).tolist()


def _geometry(path: Path) -> object:
    along = np.append(np.arange(0.0, path.length - _STEP / 3, _STEP), path.length)
    rails, levels = sample_rails(path, along), path.levels(along)
    cant = np.zeros(len(along)) if rails.cant is None else rails.cant / 1000
    return centimetres(rails.centre), centimetres(levels.altitude), centimetres(cant), bool(levels.known.any())
