"""Which stretches of a track are surveyed, as far as that can be told without a board."""

import numpy as np
import shapely

from lineside.geometry.arrays import runs
from lineside.model.kinds import HEIGHT
from lineside.model.position import Stretch, united
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track
from lineside.progress import checkpoint
from lineside.sight.scene import Scene
from lineside.sight.solids import rail_altitudes
from lineside.sight.view import SEARCH

_STEP = 0.5
_AT_ONCE = 1000  # steps
_SLIVER = 5 * MILLIMETRE


def surveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """Where coverage is stated, or a cloud has scanned the centre line. In rising order, and none touches the next."""
    if scene.cloud and scene.cloud.missing:
        return []
    if project.surveyed == "all":
        return [Stretch(track.name, 0.0, track.length)]
    found = [each for each in project.surveyed or () if each.track == track.name]
    if scene.cloud:
        along, scanned = np.linspace(0, track.length, int(track.length / _STEP) + 2), []
        for part in np.split(along, range(_AT_ONCE, len(along), _AT_ONCE)):
            checkpoint(part[0], track.length)
            floor = scene.cloud.proven_floor.altitudes(*track.line.points(part).T)
            scanned.append(floor < rail_altitudes(track, part) + HEIGHT)
        found += [Stretch(track.name, float(along[a]), float(along[b])) for a, b in runs(np.concatenate(scanned))]
    return list(united(found))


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
    along = np.linspace(0, track.length, int(track.length / _STEP) + 2)
    points = track.line.points(along)
    lacking = np.isnan(scene.terrain.altitudes(points))
    if all(tile.outline for tile in tiles):
        covered = shapely.union_all([tile.footprint for tile in tiles])
        lacking[lacking] = shapely.dwithin(covered, shapely.points(points[lacking]), SEARCH)
    return [(float(along[max(a - 1, 0)]), float(along[min(b + 1, len(along) - 1)])) for a, b in runs(lacking)]
