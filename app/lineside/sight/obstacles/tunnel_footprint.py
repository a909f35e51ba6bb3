"""The strip of ground that a tunnel runs under. There its lining decides what is seen, and the terrain does not."""

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, span_in, widened
from lineside.model.kinds import Tunnel
from lineside.model.project import Project

APRON = 2.0  # a terrain model smears a portal's face over at least this much of the track before it
UNSIZED_WIDTH = 20.0  # wide; the view through such a tunnel is not checked, so the terrain must not fail it
_STEP = 5.0


class TunnelFootprint:
    """The strip in plan that a tunnel runs under, with a short apron before each portal."""

    def __init__(self, project: Project, tunnel: Tunnel) -> None:
        self.tunnel, self._track = tunnel, project.tracks[tunnel.position.track]

    def floor(self, points: Floats, beside: float = 0.0, apron: float = APRON) -> Floats:
        """Return the rails' altitude for each row of x and y over the tunnel or its aprons, and NaN for any other."""
        (start, end), found = self.tunnel.span, np.full(len(points), np.nan)
        if not (self._track.profile and self._track.profile.absolute and len(points)):
            return found
        start, end = max(start - apron, 0.0), min(end + apron, self._track.length)
        at, half = (
            np.linspace(start, end, int((end - start) / _STEP) + 2),
            (self.tunnel.width or UNSIZED_WIDTH) / 2 + beside,
        )
        course = self._track.line.points(at, self.tunnel.axis_offset or 0.0)
        near = span_in(course, widened(np.append(points.min(axis=0), points.max(axis=0)), half + 3 * _STEP))
        if len(at := at[near]) < 2:
            return found
        axis = shapely.linestrings(course[near])
        strip = shapely.buffer(axis, half, cap_style="flat")
        shapely.prepare(strip)
        over = shapely.contains_xy(strip, *points.T)
        share = shapely.line_locate_point(axis, shapely.points(points[over]), normalized=True)
        found[over] = self._track.profile.altitude(at[0] + share * (at[-1] - at[0]))
        return found
