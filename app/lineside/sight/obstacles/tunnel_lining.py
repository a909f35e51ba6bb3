"""A tunnel's lining, as cross-sections that a sight line must pass inside."""

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, Ints
from lineside.model.kinds import Tunnel
from lineside.model.project import Project
from lineside.sight.approach import Approach
from lineside.sight.obstacles.prisms import Eyes
from lineside.sight.obstacles.trackside_solids import rail_altitudes, sample_distances
from lineside.sight.occluders import Hits

LINING_REACH = 60.0  # to each side of its track, a tunnel's cross-section is taken to be set in solid ground
_STEP = 2.0  # on a radius of 200 m, a line cuts 2.5 mm into the wall unnoticed between two sections
_STRIDE = 25 * _STEP  # in which the part of a long tunnel that is near the view is found
_SAME_LEVEL = 2.0


class TunnelLining:
    """The `Occluder` made of one tunnel's cross-sections near an approach.

    For an approach that runs through the tunnel, all outside the section is solid. For any other, the tube is.
    """

    def __init__(self, project: Project, tunnel: Tunnel, approach: Approach) -> None:
        self.tunnel, self.name, self._approach = tunnel, tunnel.name, approach
        track, (start, end) = project.tracks[tunnel.position.track], tunnel.span
        distance = np.array([start, end])
        for step, reach in (_STRIDE, LINING_REACH + 2 * _STRIDE), (_STEP, LINING_REACH):
            if len(distance):
                distance = sample_distances(distance[0], distance[-1], step)
                distance = distance[shapely.dwithin(shapely.points(track.line.points(distance)), approach.area, reach)]
        x, y = approach.target.uprights[1]
        face = track.line.project(x, y, start, end).distance
        distance = np.unique(np.append(distance, face))
        self.axis: Floats = track.line.points(distance, tunnel.axis_offset or 0.0)  # a row for each cross-section
        self.heading: Floats = track.line.frame(distance)[2]
        own, beside = rail_altitudes(track, distance), approach.rail_level(self.axis)
        self.floor: Floats = np.where(np.isnan(own) | ~approach.levels.absolute[0], beside, own)

        shared = [
            leg.along(min(max(leg.start, start), end))
            for leg in approach.path.legs
            if leg.track is track and leg.stretch.start <= end and start <= leg.stretch.end
        ]
        # The other track of a double-track tunnel is inside it too.
        half = (tunnel.width or 0.0) / 2
        holds = shapely.dwithin(shapely.points(self.axis), approach.centre_line, half)
        self.is_entered = bool(shared) or bool((holds & (np.abs(self.floor - beside) < _SAME_LEVEL)).any())
        self.entered_at = max(min(shared), 0.0) if shared else None

    def hits(self, eyes: Eyes) -> Hits:
        eye, upright, share, room = self._rooms(eyes)
        hit = np.flatnonzero(room < 0)
        hit = hit[np.argsort(-share[hit], kind="stable")]
        hit = hit[np.unique(eye[hit], return_index=True)[1]]
        return Hits(eye[hit], upright[hit], share[hit], np.zeros(len(hit), bool))

    def clearance(self, eyes: Eyes, within: float) -> Floats:
        eye, _, _, room = self._rooms(eyes)
        least = np.full(len(eyes.level), within)
        close = room < within
        np.minimum.at(least, eye[close], room[close])
        return least

    def critical_distances(self) -> Floats:
        return np.empty(0)

    def room(self, across: Floats, up: Floats) -> Floats:
        """How far inside the section a point lies, given from the axis at rail level."""
        half, height = (self.tunnel.width or 0.0) / 2, self.tunnel.height or 0.0
        if self.tunnel.shape in (None, "box"):
            return np.minimum(half - np.abs(across), height - up)
        above = up - (height - half)
        return half - np.hypot(across, above.clip(0) if self.tunnel.shape == "arch" else above)

    def _rooms(self, eyes: Eyes) -> tuple[Ints, Ints, Floats, Floats]:
        """Return the eye, the upright, the share of the line and the room wherever a line passes a cross-section."""
        target, turn = self._approach.target, np.exp(-1j * self.heading)
        axis = self.axis @ np.array([1, 1j])
        start = ((target.uprights @ np.array([1, 1j]))[:, None] - axis) * turn
        end = ((eyes.points @ np.array([1, 1j]))[:, None] - axis) * turn
        ahead = np.where(np.abs(start.real) < 1e-3, 0.0, start.real)  # a face in the section's plane is in the section
        upright, eye, section = np.nonzero(ahead[:, None] * end.real <= 0)
        first, last = ahead[upright, section], end[eye, section]
        share = np.abs(first) / np.maximum(np.abs(first - last.real), 1e-12)
        across = start.imag[upright, section] * (1 - share) + last.imag * share
        aim = target.levels[upright].T
        up = aim + share * (eyes.level[eye] - aim) - self.floor[section]
        room = self.room(across, up)
        if not self.is_entered:
            room = np.maximum(-room, -up)
        return eye, upright, share, np.where(np.abs(across) < LINING_REACH, room.min(axis=0), np.inf)
