"""The strip of ground that a tunnel runs under. There its lining decides what is seen, and the terrain does not."""

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.kinds import Tunnel
from lineside.model.project import Project

APRON = 2.0  # a terrain model smears a portal's face over at least this much of the track before it
UNSIZED_WIDTH = 20.0  # wide; the view through such a tunnel is not checked, so the terrain must not fail it


class TunnelFootprint:
    """The strip in plan that a tunnel runs under, with a short apron before each portal."""

    def __init__(self, project: Project, tunnel: Tunnel) -> None:
        self.tunnel, self._track = tunnel, project.tracks[tunnel.position.track]

    def floor(self, points: Floats, beside: float = 0.0, apron: float = APRON) -> Floats:
        """Return the rails' altitude for each row of x and y over the tunnel or its aprons, and NaN for any other."""
        (start, end), found = self.tunnel.span, np.full(len(points), np.nan)
        if not (self._track.profile and self._track.profile.absolute):
            return found
        start, end = max(start - apron, 0.0), min(end + apron, self._track.length)
        at = np.linspace(start, end, int((end - start) / 5) + 2)
        axis = shapely.linestrings(self._track.line.points(at, self.tunnel.axis_offset or 0.0))
        strip = shapely.buffer(axis, (self.tunnel.width or UNSIZED_WIDTH) / 2 + beside, cap_style="flat")
        shapely.prepare(strip)
        over = shapely.contains_xy(strip, *points.T)
        share = shapely.line_locate_point(axis, shapely.points(points[over]), normalized=True)
        found[over] = self._track.profile.altitude(start + share * (end - start))
        return found
