"""Everything that can be seen on one approach, built once for all its pictures."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

import numpy as np
from PIL import Image

from lineside.geometry.arrays import Floats
from lineside.language import tr
from lineside.model.kinds import Board, MarkerBoard, Platform, TrackObject, Tunnel
from lineside.model.position import Stretch
from lineside.model.project import Project
from lineside.reports.cab.cloud_points import CloudBalls
from lineside.reports.cab.faces import PLATE, face_picture, plate_picture
from lineside.reports.cab.ground import ApproachGround
from lineside.reports.cab.mesh import Mesh, joined, quads, walls
from lineside.reports.cab.solids import obstacle_meshes
from lineside.reports.cab.structures import solid_meshes, tunnel_meshes
from lineside.sight.approach import uprights
from lineside.sight.obstacles.trackside_solids import platform_solids
from lineside.sight.obstacles.tunnel_footprint import TunnelFootprint
from lineside.sight.obstacles.tunnel_lining import LINING_REACH, TunnelLining
from lineside.sight.sighting import Sighting

T = TypeVar("T", bound=TrackObject)

_POST = 0.04  # half its width
_STEEL = 150, 154, 160


class Sign(NamedTuple):
    """A flat picture. It is grey from behind."""

    corners: Floats  # upper left, upper right, lower right, lower left
    picture: Callable[[], Image.Image]  # drawn when first asked for, since most signs face away or are out of view
    owner: int = -1  # one without, such as a name plate, hides nothing


class CabWorld:
    """The meshes, signs and cloud points along one approach.

    `solid` is what the sight check counts, and may hide the face. `scenery` never does.
    """

    def __init__(self, project: Project, sighting: Sighting) -> None:
        scene, approach, board = sighting.scene, sighting.approach, sighting.approach.board
        self.board, self.approach = board, approach
        self._obstacles = scene.obstacles
        self._other_names: list[str] = []
        self.signs: list[Sign] = []  # the board's own face first
        terrain, crest, self.cloud_owner = map(self._own, (tr("terrain"), tr("crest"), tr("point cloud")))
        self.occluders = {terrain, self.cloud_owner}  # owners that the engine may name more closely
        ground = ApproachGround(project, scene, board, approach)
        stretches = scene.network.around(ground.spine, LINING_REACH)
        obstacles, frames = obstacle_meshes(scene, approach, ground)
        tunnels = _near(project, stretches, Tunnel)
        solid = [obstacles, ground.surface(terrain, crest, [TunnelFootprint(project, tunnel) for tunnel in tunnels])]
        platforms = [each for p in _near(project, stretches, Platform) for each in platform_solids(project, p)]
        for each in *platforms, *(body for body in sighting.solids if body.sort != "platform"):
            solid += solid_meshes(each, ground, self._own(each.name))
        entered = {
            occluder.tunnel.id
            for occluder in sighting.occluders
            if isinstance(occluder, TunnelLining) and occluder.is_entered
        }
        for tunnel in tunnels:
            if tunnel.is_sized:
                solid += tunnel_meshes(
                    project, tunnel, ground, entered=tunnel.id in entered, owner=self._own(tunnel.name)
                )
        scenery = [frames, *ground.tracks()]
        self.face = self._erect(project, board, approach.target.ground, scenery)
        for other in _near(project, stretches, Board):
            if other.id != board.id:
                rail = project.tracks[other.position.track].altitude(other.position.distance)
                if rail is None or not approach.levels.absolute[0]:
                    rail = float(ground.level(uprights(project, other))[1])
                self._erect(project, other, rail, scenery)
        self.solid, self.scenery, self.sleepers = joined(solid), joined(scenery), joined(ground.sleepers())
        self.crests = ground.crests(crest)
        self.cloud = CloudBalls.of(scene, approach)

    def name_of(self, owner: int) -> str:
        """Return an owner's name. The obstacles are the first owners, in their order."""
        count = len(self._obstacles)
        return self._obstacles[owner].name if owner < count else self._other_names[owner - count]

    def _own(self, name: str) -> int:
        self._other_names.append(name)
        return len(self._obstacles) + len(self._other_names) - 1

    def _erect(self, project: Project, board: Board, rail: float, scenery: list[Mesh]) -> Sign:
        left, middle, right = uprights(project, board)[:: board.direction.sign]
        across = (right - left) / board.face[0]
        back = np.array([-across[1], across[0]])

        def sheet(half: float, low: float, high: float, behind: float = 0.0) -> Floats:
            ends = np.hstack([middle - half * across, middle + half * across]) + np.tile(back * behind, 2)
            return walls(ends[None], np.full((1, 2), low), np.full((1, 2), high))[:, ::-1]

        low = rail + board.lower_edge
        corners = sheet(board.face[0] / 2, low, low + board.face[1])[0]
        face = Sign(corners, cache(partial(face_picture, board)), self._own(board.name))
        scenery.append(quads(sheet(_POST, rail - 1.5, low + 0.1, 0.05), _STEEL))
        self.signs.append(face)
        if isinstance(board, MarkerBoard):
            self.signs.append(
                Sign(sheet(0.35, low - 0.04 - PLATE, low - 0.04)[0], cache(partial(plate_picture, board)))
            )
        return face


def _near(project: Project, stretches: list[Stretch], cls: type[T]) -> list[T]:
    return list(
        {o.id: o for s in stretches for o in project.objects.remaining.on(s.track, cls, s.start, s.end)}.values()
    )
