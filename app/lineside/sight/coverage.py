"""How much of an approach has had its obstacles surveyed: as stated, or as a point cloud proves."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints, expand_ranges
from lineside.model.project import Project
from lineside.model.quantities import MILLIMETRE
from lineside.network.path import Path
from lineside.sight.approach import Approach
from lineside.sight.cloud.merged_cloud import MergedCloud
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.tunnel_footprint import TunnelFootprint

_STEP = 1.0  # between the places on a sight line under which the scan is looked at
_EAVES = 1.5  # a scanned roof may reach this far beyond the obstacle or tunnel that stands for it


def stated_coverage(project: Project, path: Path) -> float:
    """How far along a path the obstacles are stated to be surveyed, without a hole."""
    if project.surveyed == "all":
        return path.length
    reached = 0.0
    for leg in path.legs:
        own = (stretch for stretch in project.surveyed or () if stretch.track == leg.track.name)
        if reached:
            reached = leg.before  # across the gap of a join
        for start, end in sorted(sorted((leg.along(stretch.start), leg.along(stretch.end))) for stretch in own):
            if start <= reached + 2 * MILLIMETRE:
                reached = max(reached, min(end, leg.before + leg.length))
        if reached < leg.before + leg.length - 2 * MILLIMETRE:
            return reached
    return path.length


class _Places(NamedTuple):
    """Places on the sight lines, by rising eye."""

    eye: Ints
    x: Floats
    y: Floats
    level: Floats


class ScanCoverage:
    """How far the point clouds prove one approach to be surveyed, judged by what lies under its sight lines."""

    def __init__(
        self, scene: Scene, scan: MergedCloud, approach: Approach, tunnel_footprints: Sequence[TunnelFootprint]
    ) -> None:
        self._scene, self._scan, self._approach, self._tunnel_footprints = scene, scan, approach, tunnel_footprints
        self._is_near = approach.path.length > 0 and scan.comes_near(approach.bounds, _STEP)

    @cached_property
    def covered_to(self) -> float:
        """How far from the board something was scanned beneath every line."""
        if not self._is_near:
            return 0.0
        eye, x, y, level = self._places()
        beneath = (self._scan.survey_floor.altitudes(x, y) < level) & self._approach.grid_eyes.absolute[eye]
        return self._approach.whole_path.length if beneath.all() else self._approach.before(eye[beneath.argmin()])

    @cached_property
    def roofed_from(self) -> float | None:
        """The last place before a line passes under a roof with nothing scanned beneath it; None if none does.

        A tunnel, or an obstacle with a base, tells what is under such a roof.
        """
        if not self._is_near or not self._scan.floor.rises_over(self._approach.area, self._approach.lowest_level):
            return None
        eye, x, y, level = self._places()
        under = (self._scan.floor.altitudes(x, y) > level) & self._approach.grid_eyes.absolute[eye]
        eye, points = eye[under], np.column_stack([x[under], y[under]])
        for tunnel_footprint in self._tunnel_footprints:
            outside = np.isnan(tunnel_footprint.floor(points, _EAVES))
            eye, points = eye[outside], points[outside]
        if len(eye):
            eye = eye[~self._scene.is_spanned(shapely.points(points), self._approach.area, _EAVES)]
        return self._approach.before(eye[0]) if len(eye) else None

    def _places(self) -> _Places:
        """Return places on the lines to the face's two lower corners, between which the other lines lie.

        They are too many to cache.
        """
        target, eyes = self._approach.target, self._approach.grid_eyes
        count = np.ceil(self._approach.grid / _STEP).astype(np.intp) + 1
        eye, step = expand_ranges(np.zeros(len(count), np.intp), count)
        share, low = (step / (count[eye] - 1))[:, None], target.levels[0, 0]
        x, y = (
            (corners + share * (eyes.points[eye, axis, None] - corners)).ravel()
            for axis, corners in enumerate(target.uprights[::2].T)
        )
        return _Places(eye.repeat(2), x, y, (low + share[:, 0] * (eyes.level[eye] - low)).repeat(2))
