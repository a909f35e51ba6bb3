"""The surveyed obstacles, indexed so that a view takes only those that it can meet."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from operator import attrgetter

import numpy as np
import shapely
from numpy.typing import NDArray

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.model.findings import Missing
from lineside.model.project import Project
from lineside.model.settings import GROWTH
from lineside.model.survey.cloud import CloudPoints
from lineside.model.survey.obstacle import POINT_RADIUS, Obstacle
from lineside.network.network import Network
from lineside.sight.approach import Approach
from lineside.sight.approach_fingerprints import ApproachFingerprints
from lineside.sight.cloud.merged_cloud import MergedCloud
from lineside.sight.cloud.occluder import CloudOccluder
from lineside.sight.datum_mismatch import SAMPLE_REACH, DatumMismatch, GroundSamples, cloud_sampler, terrain_sampler
from lineside.sight.obstacles.outlines import OutlineCache
from lineside.sight.obstacles.prisms import NO_PRISMS, Prisms
from lineside.sight.obstacles.tunnel_footprint import TunnelFootprint
from lineside.sight.occluders import Occluder
from lineside.sight.terrain.occluder import NEAR, TerrainOccluder
from lineside.sight.terrain.surface import Terrain
from lineside.sight.view_box import TrackGrid

_GROUND_STEP = 10.0  # a top that is given as a height follows the ground at least this closely
_TERRAIN_STEP = 1.0
_PLANT_SPREADS = 4.0, 1.5  # how far vegetation of no stated size may reach from its point, and from its line
_THICKEST_MAST, _THICKEST_POST = 0.3, 0.5  # the radius of a mast that gives none, and of any other post


class Scene:
    """Everything surveyed that can block a view: obstacles, terrain and point clouds, indexed by place.

    Each part of each obstacle is one prism, and `obstacle_of` maps a prism's number to its obstacle's. Entered objects
    are no part of the scene, so it outlives edits to them.
    """

    def __init__(self, obstacles: Sequence[Obstacle], network: Network, growth: float = 0.0) -> None:
        self.obstacles, self.network, self.growth = obstacles, network, growth
        self.terrain: Terrain | None = None
        self.cloud: MergedCloud | None = None
        self._ground_samples: dict[Terrain | CloudPoints, GroundSamples] = {}
        shapes, self.obstacle_of = _parts(obstacles)
        self._top, self._base, self._height, width, radius, accuracy = (
            np.array(list(map(attrgetter(name), obstacles)), np.float64)[self.obstacle_of]
            for name in ("top", "base", "height", "width", "radius", "accuracy")
        )
        dimensions = shapely.get_dimensions(shapes)
        wide = (dimensions == 1) & (width > 0)
        shapes[wide] = shapely.buffer(shapes[wide], width[wide] / 2, cap_style="flat", join_style="mitre")
        self._shapes = shapes
        self._closed: Flags = (dimensions == 2) | wide
        self._radius = np.where(dimensions == 0, np.nan_to_num(radius, nan=POINT_RADIUS), 0.0)
        footprints, post = shapes.copy(), self._radius > 0
        west, south, east, north = (shapely.bounds(shapes[post]) + np.outer(self._radius[post], (-1, -1, 1, 1))).T
        footprints[post] = shapely.box(west, south, east, north)
        self._tree = shapely.STRtree(footprints)
        self._unsized: Flags = (dimensions == 0) & np.isnan(radius)
        self._accuracy = np.nan_to_num(accuracy)
        self._rough = np.flatnonzero(self._accuracy)  # the prisms whose places have an accuracy
        self._worst_accuracy = float(self._accuracy.max(initial=0.0))
        self._widened_by = 0.0  # the most that a prism reaches beyond its entry in the tree, growth apart
        # What was surveyed, and what covers the track, are judged before any growth.
        self._as_surveyed = shapes, self._radius
        if growth:
            self._grow(
                np.array([item.is_vegetation or not item.kind.strip() for item in obstacles], bool)[self.obstacle_of]
            )
        self._outlines = OutlineCache(self._shapes, self._closed, self._radius, ~np.isnan(self._height))

    def _grow(self, is_plant: Flags) -> None:
        post = self._radius > 0
        self._top, self._height = self._top + is_plant * self.growth, self._height + is_plant * self.growth
        self._radius = self._radius + (is_plant & post) * self.growth
        self._shapes = self._shapes.copy()
        self._shapes[is_plant & ~post] = shapely.buffer(self._shapes[is_plant & ~post], self.growth)
        self._closed = shapely.get_dimensions(self._shapes) == 2

    def unsized_posts(self, chosen: Ints) -> Ints:
        """Return the chosen prisms that are posts with no stated radius, other than vegetation."""
        chosen = chosen[self._unsized[chosen]]
        items = (self.obstacles[index] for index in self.obstacle_of[chosen].tolist())
        found: Ints = chosen[np.array([not item.is_vegetation for item in items], bool)]
        return found

    @cached_property
    def with_thickest_posts(self) -> "Scene":
        """A copy of the scene with its `unsized_posts` as thick as they may be. None grows beyond a view's margin."""
        scene = copy(self)
        scene._radius = self._radius.copy()
        posts = self.unsized_posts(np.arange(len(self._shapes)))
        is_mast = [self.obstacles[index].is_mast for index in self.obstacle_of[posts].tolist()]
        scene._rough = self._rough[:0]  # `with_circles_of_error` tries those
        scene._radius[posts] += np.where(is_mast, _THICKEST_MAST, _THICKEST_POST) - POINT_RADIUS
        scene._outlines = OutlineCache(scene._shapes, scene._closed, scene._radius, ~np.isnan(self._height))
        return scene

    def has_rough_places(self, area: shapely.Geometry, margin: float) -> bool:
        """Return whether an obstacle that was recorded with an accuracy may come within `margin` of an area."""
        if not len(self._rough):
            return False
        near = self.within(area, margin + self._worst_accuracy + _THICKEST_POST)
        rough = near[self._accuracy[near] > 0]
        reach = margin + self._radius[rough] + self._accuracy[rough] + _THICKEST_POST
        return bool(shapely.dwithin(self._shapes[rough], area, reach).any())

    @cached_property
    def with_circles_of_error(self) -> "Scene":
        """A copy of the scene in which each obstacle that has an accuracy fills every place where it may stand."""
        scene, rough = copy(self), self._rough
        scene._radius, scene._shapes, scene._closed = self._radius.copy(), self._shapes.copy(), self._closed.copy()
        posts, others = rough[self._radius[rough] > 0], rough[self._radius[rough] == 0]
        scene._radius[posts] = self.with_thickest_posts._radius[posts] + self._accuracy[posts]
        scene._shapes[others] = shapely.buffer(self._shapes[others], self._accuracy[others])
        scene._closed[others] = True
        scene._rough, scene._widened_by = rough[:0], self._worst_accuracy + _THICKEST_POST
        scene._outlines = OutlineCache(scene._shapes, scene._closed, scene._radius, ~np.isnan(self._height))
        return scene

    @classmethod
    def of(cls, project: Project, network: Network, earlier: "Scene | None" = None) -> "Scene":
        """Return the project's scene.

        `earlier` is reused, with all that it has cached, if the obstacles, the network, the terrain, the merged cloud
        and the growth allowance are the same. With other obstacles, what it knows of the ground and tracks is kept.
        """
        cloud = MergedCloud.of(project, earlier.cloud if earlier else None)
        terrain = earlier.terrain if earlier else None
        if (terrain.tiles if terrain else ()) is not project.terrain:
            terrain = Terrain(project.terrain) if project.terrain else None
        if earlier and not (earlier.cloud is cloud and earlier.terrain is terrain and earlier.network is network):
            earlier = None
        if earlier and earlier.obstacles is project.obstacles and earlier.growth == project.number(GROWTH):
            return earlier
        scene = cls(project.obstacles, network, project.number(GROWTH))
        scene.terrain, scene.cloud = terrain, cloud
        if earlier:
            scene._ground_samples, scene.track_grid = earlier._ground_samples, earlier.track_grid
        return scene

    def occluders(self, approach: Approach, tunnel_footprints: Sequence[TunnelFootprint] = ()) -> list[Occluder]:
        """Return the cloud and the terrain as occluders of an approach, if they bear on it.

        Even if the approach is cut, its whole path decides whether terrain or levels are wanted.
        """
        found: list[Occluder] = []
        if not approach.is_absolute and (self.cloud or self.terrain):
            approach = approach.whole
        if self.cloud:
            found.append(CloudOccluder(self.cloud, approach))
        if self.terrain and _is_near(self.terrain, approach):
            found.append(TerrainOccluder(self.terrain, approach, tunnel_footprints))
        return found

    def datum_mismatch(
        self, occluder: Occluder, approach: Approach, tunnel_footprints: Sequence[TunnelFootprint]
    ) -> DatumMismatch | None:
        """The nearest place where the ground of the terrain or of a cloud is not where the rails are."""
        sources: Sequence[Terrain | CloudPoints] = ()
        if self.terrain and isinstance(occluder, TerrainOccluder):
            sources = [self.terrain]
        elif self.cloud and isinstance(occluder, CloudOccluder):
            sources = self.cloud.index.touching(approach.bounds, approach.beyond + SAMPLE_REACH)
        surveys = map(self._samples_of, sources)
        found = (survey.datum_mismatch(occluder.name, approach.whole_path, tunnel_footprints) for survey in surveys)
        return min(filter(None, found), key=lambda mismatch: mismatch.along, default=None)

    def _samples_of(self, source: Terrain | CloudPoints) -> GroundSamples:
        if source not in self._ground_samples:
            self._ground_samples[source] = (
                GroundSamples(self.network, Missing.TERRAIN, terrain_sampler(source))
                if isinstance(source, Terrain)
                else GroundSamples(self.network, Missing.CLOUD, cloud_sampler(source), source.bounds)
            )
        return self._ground_samples[source]

    @cached_property
    def fingerprints(self) -> ApproachFingerprints:
        return ApproachFingerprints(
            self.obstacles, self.obstacle_of, self._as_surveyed[0], self._tree, self.terrain, self.cloud
        )

    @cached_property
    def track_grid(self) -> TrackGrid:
        return TrackGrid(self.network.tracks)

    def within(self, area: shapely.Geometry, margin: float) -> Ints:
        """The prisms that come within `margin` of an area."""
        found: Ints = self._tree.query(area, "dwithin", distance=margin + self.growth + self._widened_by)
        found.sort()
        return found

    def is_spanned(self, points: NDArray[np.object_], area: shapely.Geometry, margin: float) -> Flags:
        """Return a flag for each point in an area: it is within `margin` of an obstacle with a base, as a bridge is."""
        chosen, spanned = self.within(area, margin), np.zeros(len(points), bool)
        for shape in self._shapes[chosen[~np.isnan(self._base[chosen])]]:
            spanned |= shapely.dwithin(shape, points, margin)
        return spanned

    def unsized_plants(self, area: shapely.Geometry) -> list[tuple[Obstacle, shapely.Geometry, float]]:
        """Vegetation with no radius or width that may reach an area: each part's obstacle, shape and spread."""
        if not self._has_unsized_plants:
            return []
        found = []
        for part in self.within(area, max(_PLANT_SPREADS) + self._worst_accuracy).tolist():
            item, shape = self.obstacles[self.obstacle_of[part]], self._as_surveyed[0][part]
            if _is_unsized_plant(item):
                spread = _PLANT_SPREADS[shapely.get_dimensions(shape)] + self.growth + (item.accuracy or 0.0)
                found.append((item, shape, spread))
        return found

    @cached_property
    def _has_unsized_plants(self) -> bool:
        return any(map(_is_unsized_plant, self.obstacles))

    def covering(self, chosen: Ints, centre_line: shapely.Geometry) -> Flags:
        """Return a flag for each chosen prism: it has no base and yet covers a centre line, and so cannot be solid."""
        shapes, radius = self._as_surveyed
        covers: Flags = shapely.dwithin(shapes[chosen], centre_line, radius[chosen])
        covers &= np.isnan(self._base[chosen])
        return covers

    def prisms(self, chosen: Ints, uprights: Floats, bounds: Floats) -> Prisms:
        """The chosen prisms, with those of their edges that touch the box `bounds`, which holds the uprights."""
        if not len(chosen):
            return NO_PRISMS
        owner, ends, ground = self._outlines.within(chosen, bounds, self._step, self.ground)
        closed, radius = self._closed[chosen], self._radius[chosen][owner]
        holds = np.zeros((len(chosen), 3), bool)
        if np.count_nonzero(closed):
            holds[closed] = shapely.intersects_xy(self._shapes[chosen[closed], None], *uprights.T)
        if len(post := radius.nonzero()[0]):  # one that holds an upright touches the box, and so is among the edges
            apart = ends[post, None, :2] - uprights
            apart *= apart
            holds[owner[post]] = np.sqrt(apart[..., 0] + apart[..., 1]) <= radius[post, None]
        return Prisms(
            top=self._top[chosen],
            base=self._base[chosen],
            height=self._height[chosen],
            lift=np.full(len(chosen), np.nan),
            closed=closed,
            holds=holds,
            owner=owner,
            ends=np.ascontiguousarray(ends),
            radius=radius,
            ground=np.ascontiguousarray(ground),
        )

    def rim(self, prism: int, bounds: Floats) -> shapely.Geometry:
        """Return the outline of the part of a closed prism that lies in a box, with the corners of its edges."""
        shape, box = self._shapes[prism], shapely.box(*bounds)
        if not box.covers(shape.envelope):
            shape = shapely.intersection(shapely.make_valid(shape), box)
        rim = shapely.GeometryCollection(shapely.get_rings(shapely.get_parts(shapely.get_parts(shape))).tolist())
        return rim if np.isnan(self._height[prism]) else shapely.segmentize(rim, self._step)

    @property
    def _step(self) -> float:
        return _TERRAIN_STEP if self.terrain else _GROUND_STEP

    def ground(self, points: Floats) -> Floats:
        """Return the ground's altitude at each row of x and y: that of the terrain, else that of the nearest rail."""
        found = self.terrain.altitudes(points) if self.terrain else np.full(len(points), np.nan)
        if (unknown := np.isnan(found)).any():
            found[unknown] = self.network.rail_levels(points[unknown])
        return found


def _is_unsized_plant(item: Obstacle) -> bool:
    if not item.is_vegetation:
        return False
    dimensions = shapely.get_dimensions(item.geometry)
    return bool((dimensions == 0 and item.radius is None) or (dimensions == 1 and not item.width))


def _is_near(terrain: Terrain, approach: Approach) -> bool:
    if terrain.near(approach.area, NEAR):
        return True
    may_be = approach.beyond and terrain.near(approach.area, NEAR + approach.beyond)
    return bool(may_be and terrain.near(approach.whole.area, NEAR))


def _parts(obstacles: Sequence[Obstacle]) -> tuple[NDArray[np.object_], Ints]:
    """Return the single geometries of all obstacles, and the index of each one's obstacle.

    A geometry that is its own only part is shared, where shapely would copy it.
    """
    whole = np.fromiter((item.geometry for item in obstacles), object, len(obstacles))
    is_single = (shapely.get_type_id(whole) <= shapely.GeometryType.POLYGON) & ~shapely.is_empty(whole)
    single, several = np.flatnonzero(is_single), np.flatnonzero(~is_single)
    parts, part_of = shapely.get_parts(whole[several], return_index=True)
    owner = np.concatenate([single, several[part_of]])
    order = np.argsort(owner, kind="stable")
    return np.concatenate([whole[single], parts])[order], owner[order]
