"""Builds the meshes of the ground and the tracks along an approach, for the driver's view."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from lineside.geometry.arrays import Floats
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.network.path import Path
from lineside.reports.cab.mesh import Mesh, cells, quads
from lineside.sight.approach import Approach
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import rail_altitudes
from lineside.sight.obstacles.tunnel_footprint import APRON, TunnelFootprint

PLAIN = 178, 186, 160  # ground that no terrain gives
BED = 0.03  # under rail level: the engine's crests lie at rail level, so the track is drawn nearly flat
_FORMATION = 0.45  # under rail level
_HEADROOM = 6.0  # of a tunnel with no cross-section
_BEYOND = 200.0  # of track drawn past the board
_BESIDE = 40.0  # other tracks are drawn this far from the approach
_GRASS, _EARTH = np.array([122, 158, 88]), np.array([158, 146, 98])
_ACROSS = np.array([1.9, *np.arange(2.5, 6, 0.5), *range(6, 16), 18, 21, 25, 30, 38, 50, 70, 100])
_SLEEPERS = 0.6  # apart


class ApproachGround:
    """The ground along an approach and a little past its board. `spine` is the centre line in plan."""

    def __init__(self, project: Project, scene: Scene, board: Board, approach: Approach) -> None:
        from scipy.spatial import KDTree

        self._project, self._scene, self._approach = project, scene, approach
        self._absolute = bool(approach.levels.absolute[0])
        onward = scene.network.walk(board.position, board.direction, _BEYOND)[0]
        behind, ahead = _stations(approach.path, 2.0), _stations(onward, 5.0)
        behind[:, 3] += np.pi
        ahead[:, 2] += behind[0, 2] - ahead[0, 2]
        self._stations = np.vstack([behind[::-1], ahead[1:]])
        self.spine, self._tree = shapely.linestrings(self._stations[:, :2]), KDTree(self._stations[:, :2])
        self._stretches = scene.network.around(self.spine, _BESIDE)

    def level(self, points: Floats) -> Floats:
        """Return the approach's rail level beside each row of x and y."""
        _, nearest = self._tree.query(points)
        station = self._stations[nearest]
        steps = np.append(0, np.linalg.norm(np.diff(self._stations[:, :2], axis=0), axis=1).cumsum())
        past = ((points - station[:, :2]) * np.column_stack([np.cos(station[:, 3]), np.sin(station[:, 3])])).sum(1)
        level: Floats = np.interp(steps[nearest] + past, steps, self._stations[:, 2])
        return level

    def rails(self, altitudes: Floats, points: Floats) -> Floats:
        """Another track's altitudes where they can be compared with the approach's, and else the approach's level."""
        unknown = np.isnan(altitudes) | (not self._absolute)
        return np.where(unknown, self.level(points), altitudes) if unknown.any() else altitudes

    def surface(self, terrain: int, crest: int, bores: Sequence[TunnelFootprint] = ()) -> Mesh:
        """The terrain where it is known, and else a plain at rail level. The arguments number them as owners."""
        across = np.concatenate([-_ACROSS[::-1], _ACROSS])
        x, y, rail, heading = self._stations.T[..., None]
        plan = np.stack([x + across * np.sin(heading), y - across * np.cos(heading)], axis=2)
        altitude = np.full(plan.shape[:2], np.nan)
        if self._scene.terrain and self._absolute:
            altitude = self._scene.terrain.altitudes(plan.reshape(-1, 2)).reshape(altitude.shape)
        known = ~np.isnan(altitude)
        if not known.any():
            columns = np.isin(np.abs(across), [1.9, 30, 100])
            plan, altitude, known = plan[:, columns], altitude[:, columns], known[:, columns]
        corners = cells(np.dstack([plan, np.where(known, altitude, rail - _FORMATION)]))
        for bore in bores:
            # Ground that would cross the opening is drawn over the crown, so the hill stays and the portal is open.
            floor = bore.floor(corners[..., :2].mean(axis=1), 0.5, 2 * APRON)
            crossing = corners[..., 2].max(axis=1) > floor + _FORMATION
            crown = floor[crossing, None] + (bore.tunnel.height or _HEADROOM) + _FORMATION
            corners[crossing, :, 2] = np.maximum(corners[crossing, :, 2], crown)
        surveyed = (known[:-1, :-1] & known[1:, :-1] & known[1:, 1:] & known[:-1, 1:]).ravel()
        normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        steep = (np.hypot(*normal[:, :2].T) / np.maximum(np.abs(normal[:, 2]), 1e-9)).clip(0, 1)[:, None]
        # A slope of one colour has no depth, so the cells differ a little.
        mottle = 1 + 0.025 * np.random.default_rng(0).standard_normal((len(corners), 1))
        colours = np.where(surveyed[:, None], (_GRASS + steep * (_EARTH - _GRASS)) * mottle, PLAIN)
        return quads(corners, colours, np.where(surveyed, terrain, crest))

    def crests(self, owner: int) -> Mesh:
        """The rail level, drawn out to both sides, as the engine takes it. It shows only where it hides the face."""
        x, y, rail, heading = self._stations.T[..., None]
        across = np.array([-30.0, -5, 5, 30])
        grid = np.stack([x + across * np.sin(heading), y - across * np.cos(heading), rail + 0 * across], axis=2)
        return quads(cells(grid), PLAIN, owner)

    def tracks(self) -> Iterator[Mesh]:
        """Ballast and rails."""
        for stretch in self._stretches:
            at = np.linspace(stretch.start, stretch.end, int((stretch.end - stretch.start) / 3) + 2)
            across = np.array([-2.5, -1.7, 1.7, 2.5, -0.717, -0.79, 0.717, 0.79])
            bed, *rails = np.split(self._section(stretch.track, at, across), [4, 6], axis=1)
            bed[..., 2] -= (0.8, BED, BED, 0.8)
            yield quads(cells(bed), (158, 152, 144))
            for rail in rails:
                yield quads(cells(rail), (48, 46, 50), lit=False)

    def sleepers(self) -> Iterator[Mesh]:
        for stretch in self._stretches:
            at = np.arange(np.ceil(stretch.start / _SLEEPERS), (stretch.end - 0.25) / _SLEEPERS) * _SLEEPERS
            front, back = np.split(self._section(stretch.track, np.append(at, at + 0.25), np.array([-1.25, 1.25])), 2)
            yield quads(np.hstack([front, back[:, ::-1]]) - (0, 0, BED / 2), (205, 200, 190), lit=False)

    def _section(self, name: str, at: Floats, across: Floats) -> Floats:
        track = self._project.tracks[name]
        x, y, heading = (column[:, None] for column in track.line.frame(at))
        level = self.rails(rail_altitudes(track, at), np.hstack([x, y]))
        tilted = level[:, None] - (track.cant_at(at) / 1500)[:, None] * across
        return np.stack([x + across * np.sin(heading), y - across * np.cos(heading), tilted], axis=2)


def _stations(path: Path, step: float) -> Floats:
    """Rows of x, y, rail level and heading."""
    along = np.union1d(np.linspace(0, path.length, int(path.length / step) + 2), path.profile_knots()[:50])
    points, headings = path.frame(along)
    return np.column_stack([points, path.levels(along).altitude, headings])
