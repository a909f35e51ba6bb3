"""How much of an approach has had its obstacles surveyed."""

import numpy as np

from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.network.path import Path
from lineside.sight.scene import Scene

NEAR = 100.0  # with no stated coverage, a place counts as surveyed if an obstacle lies this close


def surveyed_to(project: Project, scene: Scene, path: Path) -> float:
    """How far along a path the survey reaches without a hole."""
    if scene.cloud and scene.cloud.missing:
        return 0.0
    if project.surveyed == "all":
        return path.length
    if project.surveyed is None:
        return _inferred(scene, path)
    return _stated(project.surveyed, path)


def _stated(stretches: tuple[Stretch, ...], path: Path) -> float:
    reached = 0.0
    for leg in path.legs:
        spans = sorted(sorted((leg.along(s.start), leg.along(s.end))) for s in stretches if s.track == leg.track.name)
        for start, end in spans:
            if start <= reached + 2 * MILLIMETRE:
                reached = max(reached, min(end, leg.before + leg.length))
        if reached < leg.before + leg.length - 2 * MILLIMETRE:
            return reached
    return path.length


def _inferred(scene: Scene, path: Path) -> float:
    reached = along = 0.0
    scanned = scene.cloud.covered(path) if scene.cloud and path.length > 0 else []
    while reached < path.length:
        if end := next((end for start, end in scanned if start <= reached < end), None):
            reached = along = end
            continue
        (point,), _ = path.frame(np.array([along]))
        spare = NEAR - scene.distance_to_nearest(*point)
        if spare < 0:
            break
        reached = along + spare  # the same obstacle is near enough for at least this far
        along += max(spare, 0.1)
    return min(reached, path.length)
