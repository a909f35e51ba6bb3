"""Builds the meshes of platforms, trains and tunnels for the driver's view."""

from collections.abc import Iterator

import numpy as np

from lineside.geometry.arrays import Floats, span_in, widened
from lineside.model.kinds import Tunnel
from lineside.model.project import Project
from lineside.reports.cab.ground import ApproachGround
from lineside.reports.cab.mesh import Mesh, cells, quads, walls
from lineside.sight.obstacles.trackside_solids import TracksideSolid, rail_altitudes, sample_distances
from lineside.sight.obstacles.tunnel_lining import LINING_REACH

_FOOTING = 1.0
_RING = 3.0  # between the joints of a lining
_DRAWN = 1000.0  # from the approach, of a long tunnel
_COVER = 3.0  # of ground drawn over a portal
_CONCRETE = np.array([196, 194, 188])


def solid_meshes(solid: TracksideSolid, ground: ApproachGround, owner: int) -> Iterator[Mesh]:
    ring = solid.ring[:, :2]
    rail = ground.rails(solid.ring[:, 2], ring)
    levels = np.column_stack([rail[:-1], rail[1:]])
    colour = np.array([176, 62, 56]) if solid.sort == "train" else _CONCRETE
    sides = walls(np.hstack([ring[:-1], ring[1:]]), levels - _FOOTING, levels + solid.height)
    yield quads(sides, colour * 0.8, owner)
    out, back = np.split(np.column_stack([ring, rail + solid.height])[:-1], 2)
    yield quads(cells(np.stack([out, back[::-1]], axis=1)), colour, owner)


def tunnel_meshes(
    project: Project, tunnel: Tunnel, ground: ApproachGround, *, entered: bool, owner: int
) -> Iterator[Mesh]:
    """The lining; and if the approach runs through it, the solid ground round each portal."""
    track = project.tracks[tunnel.position.track]
    every = sample_distances(*tunnel.span, _RING)
    near = span_in(track.line.points(every), widened(ground.spine.bounds, _DRAWN))
    if not len(at := every[near]):
        return
    axis, heading = track.line.points(at, tunnel.axis_offset or 0.0), track.line.frame(at)[2]
    floor = ground.rails(rail_altitudes(track, at), axis)

    def swept(section: Floats) -> Floats:
        across, up = section.T
        x, y = axis[:, :1] + across * np.sin(heading)[:, None], axis[:, 1:] - across * np.cos(heading)[:, None]
        return np.stack([x, y, floor[:, None] + up], axis=2)

    section = _section(tunnel)
    lining = swept(section)
    joints = np.repeat(np.where(np.arange(near.start, near.stop - 1) % 2, 0.6, 0.66), len(section) - 1)
    yield quads(cells(lining), _CONCRETE * joints[:, None], owner)
    if entered:
        top = section[:, 1].max() + _COVER
        outside = np.column_stack([np.sign(section[:, 0].round(6)) * LINING_REACH, np.full(len(section), top)])
        outside[[0, -1], 1] = section[0, 1]
        for end in 0, -1:
            if at[end] == every[end]:
                yield quads(cells(np.stack([lining[end], swept(outside)[end]])), _CONCRETE, owner)


def _section(tunnel: Tunnel) -> Floats:
    """Rows of offset and height, from the left foot over the crown."""
    half, height = (tunnel.width or 0.0) / 2, tunnel.height or 0.0
    if tunnel.shape in (None, "box"):
        return np.array([(-half, -_FOOTING), (-half, height), (half, height), (half, -_FOOTING)])
    spring = height - half
    below = np.arcsin(np.clip((spring + _FOOTING) / half, -1, 1)) if tunnel.shape == "round" else 0.0
    angle = np.linspace(np.pi + below, -below, 33)
    arc = np.column_stack([half * np.cos(angle), spring + half * np.sin(angle)])
    return np.vstack([(arc[0, 0], -_FOOTING), arc, (arc[-1, 0], -_FOOTING)])
