"""Obstacles as solids, with the tops and bases that the sight lines were tried against."""

from dataclasses import replace

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, widened
from lineside.model.survey.obstacle import Obstacle
from lineside.reports.cab.ground import ApproachGround
from lineside.reports.cab.mesh import Mesh, joined, quads, walls
from lineside.sight.approach import Approach
from lineside.sight.obstacles.prisms import SightFan
from lineside.sight.obstacles.scene import Scene

_AROUND = 80.0  # obstacles are drawn this far from the track
_CUT = 200.0  # a long one is cut off at least this far from it
_ENDLESS = 6.0  # above the highest sight line, for what has no height
_FOOTING = 6.0  # under the rails, for what stands on the ground
_FACETS = 12  # of a round post
_FRAME = 0.12


def obstacle_meshes(scene: Scene, approach: Approach, ground: ApproachGround) -> tuple[Mesh, Mesh]:
    """The solids; and as open frames, those of which the survey does not say whether they are in the way.

    Each is owned by its obstacle's index.
    """
    chosen = np.union1d(scene.within(ground.spine, _AROUND), scene.within(approach.area, 1.0))
    if not len(chosen):
        return joined([]), joined([])
    bounds = widened(ground.spine.bounds, _CUT)
    prisms = scene.prisms(chosen, approach.target.uprights, bounds)
    absolute = bool(approach.levels.absolute[0])
    rail = ground.level(prisms.ends.reshape(-1, 2)).reshape(-1, 2)
    prisms = replace(prisms, ground=np.where(np.isnan(prisms.ground) | (not absolute), rail, prisms.ground))
    each = np.repeat(prisms.owner, 2)
    limits = SightFan(prisms, approach.target).bounds(each, prisms.ground.ravel(), np.full(len(each), absolute))
    base, top, unsure = limits[0].reshape(-1, 2), limits[1].reshape(-1, 2), limits[2].reshape(-1, 2)
    lifted = np.isfinite(base[:, 0])
    highest = max(approach.target.levels.max(), approach.grid_eyes.level.max())
    base = np.where(np.isfinite(base), base, np.minimum(rail, top) - _FOOTING)
    top = np.where(np.isfinite(top), top, np.maximum(np.maximum(highest, base), rail + 3) + _ENDLESS)

    obstacle = scene.obstacle_of[chosen][prisms.owner]
    colours = np.array([_colour(scene.obstacles[index]) for index in scene.obstacle_of[chosen]])[prisms.owner]
    doubtful = unsure[:, 0] | scene.covering(chosen, approach.centre_line)[prisms.owner]
    flat = (prisms.radius == 0) & ~doubtful
    solids = [quads(walls(prisms.ends[flat], base[flat], top[flat]), colours[flat], obstacle[flat])]

    post = np.repeat(np.flatnonzero((prisms.radius > 0) & ~doubtful), _FACETS)
    angle = 2 * np.pi / _FACETS * (np.arange(len(post))[:, None] + (0, 1))
    facets = np.dstack([np.cos(angle), np.sin(angle)]).reshape(-1, 4) * prisms.radius[post, None]
    solids.append(quads(walls(prisms.ends[post] + facets, base[post], top[post]), colours[post], obstacle[post]))

    # A roof shows only from above, or where a sight line rises through it.
    low = top.min(axis=1) < highest
    for wanted, level, shade in (low, top, 1.1), (lifted, base, 0.5):
        for prism in np.unique(prisms.owner[wanted & flat & prisms.closed[prisms.owner]]):
            own = prisms.owner == prism
            rim = scene.rim(chosen.item(prism), bounds)
            solids.append(_cap(rim, prisms.ends[own], level[own, 0], colours[own][0] * shade, int(obstacle[own][0])))

    ends, upper, owners = prisms.ends[doubtful], top[doubtful], obstacle[doubtful]
    frames = [quads(walls(ends, upper - 2 * _FRAME, upper), colours[doubtful], owners)]
    for step in (_FRAME, 0), (0, _FRAME):
        legs = np.hstack([ends[:, :2] - step, ends[:, :2] + step])
        frames.append(quads(walls(legs, base[doubtful], upper), colours[doubtful], owners))
    return joined(solids), joined(frames)


def _cap(rim: shapely.Geometry, ends: Floats, levels: Floats, colour: Floats, owner: int) -> Mesh:
    """Return a roof or a soffit. Each of its corners is at the level of the nearest start of an edge."""
    from scipy.spatial import KDTree

    triangles = shapely.constrained_delaunay_triangles(shapely.build_area(shapely.node(rim)))
    plan = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    found = KDTree(ends[:, :2]).query(plan)[1]
    return Mesh(np.dstack([plan, levels[found]]), np.tile(colour, (len(plan), 1)), np.full(len(plan), owner))


def _colour(obstacle: Obstacle) -> tuple[int, int, int]:
    kind = obstacle.kind.lower()
    if obstacle.is_mast:
        return 118, 126, 134
    if obstacle.is_vegetation:
        return 78, 124, 70
    return (204, 164, 138) if kind in ("building", "house", "shed") else (200, 196, 186)
