"""Which stretches of a track are surveyed, by asking what the verdict asks."""

import numpy as np
import shapely

from lineside.geometry.arrays import runs
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track
from lineside.network.path import Ending, Leg, Path
from lineside.progress import checkpoint
from lineside.sight.coverage import surveyed_to
from lineside.sight.scene import Scene
from lineside.sight.view import SEARCH

PROBE = 20.0  # a surveyed stretch that is shorter, and is not stated, may be taken as unsurveyed; never the reverse
_TERRAIN_STEP = 0.5
_STRIDE = 500.0
_SLIVER = 5 * MILLIMETRE


def surveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """Where `surveyed_to` finds obstacles surveyed. In rising order, and none touches the next."""

    def reach(start: float, end: float) -> float:
        leg = Leg(track, Direction.UP if end > start else Direction.DOWN, start, end, 0.0)
        return surveyed_to(project, scene, Path((leg,), Ending.REACHED))

    stated = project.surveyed if isinstance(project.surveyed, tuple) else ()
    middles = [(each.start + each.end) / 2 for each in stated if each.track == track.name]
    found: list[Stretch] = []
    at = earlier = 0.0
    while at < track.length - _SLIVER:
        checkpoint(at, track.length)
        step = min(_STRIDE if at == earlier else 1.0, track.length - at)  # in a hole, a short look is enough
        ahead = reach(at, at + step)
        if ahead > _SLIVER:
            start = at - reach(at, earlier) if at > earlier else at
            if found and start <= found[-1].end + _SLIVER:
                start = found.pop().start
            at = earlier = min(at + ahead, track.length)
            found.append(Stretch(track.name, start, at))
            if ahead > step - _SLIVER:
                continue
        last = track.length - 2 * _SLIVER
        earlier, at = at, min([at + PROBE, *(place for place in (*middles, last) if place > at + _SLIVER)])
    return found


def unsurveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """Where obstacles are not surveyed or the terrain has no data. In rising order, and none overlaps the next."""
    ends = [end for each in surveyed_stretches(project, scene, track) for end in (each.start, each.end)]
    holes = zip([0.0, *ends[1::2]], [*ends[::2], track.length], strict=True)
    found: list[Stretch] = []
    for start, end in sorted([*holes, *_without_terrain(scene, track)]):
        if found and start <= found[-1].end:
            start, end = found[-1].start, max(end, found.pop().end)
        if end - start > _SLIVER:
            found.append(Stretch(track.name, start, end))
    return found


def _without_terrain(scene: Scene, track: Track) -> list[tuple[float, float]]:
    """A verdict wants terrain under the whole of an approach that comes near a tile, so also beyond the tile's edge."""
    tiles = scene.terrain.near(shapely.linestrings(track.line.outline[:, 1:]), SEARCH) if scene.terrain else []
    if scene.terrain is None or not tiles:
        return []
    along = np.linspace(0, track.length, int(track.length / _TERRAIN_STEP) + 2)
    points = track.line.points(along)
    lacking = np.isnan(scene.terrain.altitudes(points))
    if all(tile.outline for tile in tiles):
        covered = shapely.union_all([tile.footprint for tile in tiles])
        lacking[lacking] = shapely.dwithin(covered, shapely.points(points[lacking]), SEARCH)
    return [(float(along[max(a - 1, 0)]), float(along[min(b + 1, len(along) - 1)])) for a, b in runs(lacking)]
