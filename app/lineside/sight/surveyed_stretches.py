"""Which stretches of a track are surveyed, as far as that can be told without a board."""

import numpy as np

from lineside.geometry.arrays import Flags, Floats, runs
from lineside.model.kinds import HEIGHT
from lineside.model.position import Stretch, merge_stretches
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.model.track import Track
from lineside.progress import checkpoint
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import rail_altitudes

_STEP = 0.5
_AT_ONCE = 1000  # steps
_SLIVER = 5 * MILLIMETRE


def surveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """Return the stretches whose coverage is stated, or whose centre line a cloud has scanned.

    They are in rising order, and none touches the next.
    """
    if scene.cloud and scene.cloud.missing:
        return []
    if project.surveyed == "all":
        return [Stretch(track.name, 0.0, track.length)]
    found = [stretch for stretch in project.surveyed or () if stretch.track == track.name]
    if scene.cloud:
        along = _stations(track)
        scanned = runs(_is_scanned(scene, track, along))
        found += [Stretch(track.name, float(along[first]), float(along[last])) for first, last in scanned]
    return list(merge_stretches(found))


def unsurveyed_stretches(project: Project, scene: Scene, track: Track) -> list[Stretch]:
    """Return the stretches where obstacles are not surveyed or the terrain has no data.

    They are in rising order, and none overlaps the next.
    """
    ends = [end for stretch in surveyed_stretches(project, scene, track) for end in (stretch.start, stretch.end)]
    holes = zip([0.0, *ends[1::2]], [*ends[::2], track.length], strict=True)
    found: list[Stretch] = []
    for start, end in sorted([*holes, *_without_terrain(scene, track)]):
        if found and start <= found[-1].end:
            start, end = found[-1].start, max(end, found.pop().end)
        if end - start > _SLIVER:
            found.append(Stretch(track.name, start, end))
    return found


def _without_terrain(scene: Scene, track: Track) -> list[tuple[float, float]]:
    """Return the spans where the project has terrain, but neither that nor a scan shows the ground under a track."""
    if scene.terrain is None:
        return []
    along = _stations(track)
    lacking = np.isnan(scene.terrain.altitudes(track.line.points(along))) & ~_is_scanned(scene, track, along)
    return [(float(along[max(a - 1, 0)]), float(along[min(b + 1, len(along) - 1)])) for a, b in runs(lacking)]


def _stations(track: Track) -> Floats:
    return np.linspace(0, track.length, int(track.length / _STEP) + 2)


def _is_scanned(scene: Scene, track: Track, along: Floats) -> Flags:
    """Return for each distance whether a cloud that can stand for a survey has scanned the centre line."""
    scanned = np.zeros(len(along), bool)
    if scene.cloud:
        for first in range(0, len(along), _AT_ONCE):
            checkpoint(first, len(along))
            part = along[first : first + _AT_ONCE]
            floor = scene.cloud.survey_floor.altitudes(*track.line.points(part).T)
            scanned[first : first + _AT_ONCE] = floor < rail_altitudes(track, part) + HEIGHT
    return scanned
