"""The driver's eye on one path towards a board, and the face that it must see."""

from functools import cached_property

import numpy as np
import shapely

from lineside.geometry.arrays import Flags, Floats, Ints
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.prisms import Eyes, Target

STEP = 1.0  # between the eyes of the first pass
RESOLUTION = 0.1
_RAIL_CENTRES = 1500.0  # millimetres; cant is measured over this


def uprights(project: Project, board: Board) -> Floats:
    """Rows of x and y for one edge of a board's face, its middle and its other edge."""
    line = project.tracks[board.position.track].line
    lateral, half = board.lateral, board.face[0] / 2
    return np.array([line.point(board.position.distance, lateral + side * half) for side in (-1, 0, 1)])


class Approach:
    """`path` leads from the board back towards the train, and distances are measured along it."""

    def __init__(self, project: Project, board: Board, path: Path, vehicle: Vehicle | None = None) -> None:
        self.board = board
        self.path, self.vehicle = path, vehicle or project.vehicles[0]
        steps = np.concatenate([[RESOLUTION], np.arange(STEP, path.length, STEP), path.profile_knots(), [path.length]])
        self.grid: Floats = np.unique(steps.clip(min(RESOLUTION, path.length), path.length))
        self._along = np.concatenate([[0.0], self.grid])
        self._centre, backwards = path.frame(self._along)
        self.levels = path.levels(self._along)

        ground = float(self.levels.altitude[0])
        low, high = ground + board.lower_edge, ground + board.lower_edge + board.face[1]
        middle = (low + high) / 2
        self.target = Target(uprights(project, board), np.array([[low, high], [middle, middle], [low, high]]), ground)
        # The steepest slope from the face's lower edge to the rails so far: an eye below it is behind a crest.
        self._horizon = np.maximum.accumulate((self.levels.altitude[1:] - low) / np.maximum(self.grid, 1e-9))
        self.grid_eyes = self._eyes_over(self.grid, self._centre[1:], backwards[1:])
        self.area = shapely.convex_hull(shapely.linestrings(np.vstack([self.target.uprights, self.grid_eyes.points])))

    @cached_property
    def centre_line(self) -> shapely.Geometry:
        return shapely.linestrings(self._centre)

    def eyes(self, along: Floats) -> Eyes:
        """The eye at rising distances from the board."""
        step = self.grid.searchsorted(along)
        if (self.grid.take(step, mode="clip") == along).all():
            points, level, ground, absolute = self.grid_eyes
            return Eyes(points.take(step, axis=0), level[step], ground[step], absolute[step])
        return self._eyes_over(along, *self.path.frame(along))

    def _eyes_over(self, along: Floats, centre: Floats, backwards: Floats) -> Eyes:
        cant = np.empty(len(along))
        for leg, part, distance in self.path.split(along):
            cant[part] = leg.track.cant_at(distance) * -leg.direction.sign
        tilt = np.arcsin((cant / _RAIL_CENTRES).clip(-1, 1)) if cant.any() else 0.0  # towards the driver's right
        cosine, sine = np.cos(tilt), np.sin(tilt)
        offset, height = self.vehicle.eye_offset, self.vehicle.eye_height
        right = offset * cosine + height * sine
        points = centre.copy()
        points[:, 0] -= right * np.sin(backwards)
        points[:, 1] += right * np.cos(backwards)
        ground = np.interp(along, self._along, self.levels.altitude)
        if self.levels.absolute.all():
            absolute = np.ones(len(along), bool)
        else:
            absolute = np.logical_and.accumulate(self.levels.absolute)[self._step_after(along)]
        return Eyes(points, ground + height * cosine - offset * sine, ground, absolute)

    def among_grid(self, eyes: Eyes) -> tuple[Ints, Flags]:
        """For each eye, the one of the first pass that it equals; and whether it equals none."""
        grid, wanted = (each.points[:, 0] + 1j * each.points[:, 1] for each in (self.grid_eyes, eyes))
        order = np.argsort(grid)
        same = order[np.searchsorted(grid[order], wanted).clip(max=len(grid) - 1)]
        return same, (grid[same] != wanted) | (self.grid_eyes.level[same] != eyes.level)

    def behind_crest(self, along: Floats, eyes: Eyes) -> Flags:
        passed = np.maximum(np.searchsorted(self.grid, along, "right") - 1, 0)
        hidden: Flags = self._horizon[passed] * along > eyes.level - self.target.levels[0, 0] + 1e-9
        return hidden

    def crest_before(self, along: float) -> float:
        """How far from the board the crest lies that hides it from `along`."""
        return float(self.grid[np.argmax(self._horizon[: np.searchsorted(self.grid, along, "right")])])

    def over_rails(self, along: Floats, eyes: Eyes, within: float) -> tuple[float, int, float] | None:
        """The least room between the lowest lines and the rails, with the eye and the place; None if over `within`."""
        low = self.target.levels[0, 0]
        slope, rise = (eyes.level - low) / along, self.levels.altitude[1:] - low
        passed = np.maximum(np.searchsorted(self.grid, along, "right") - 1, 0)
        close = np.flatnonzero(np.maximum.accumulate((rise + within) / self.grid)[passed] > slope)
        if not len(close):
            return None
        room = np.where(self.grid <= along[close, None], slope[close, None] * self.grid - rise, np.inf)
        eye, step = np.unravel_index(room.argmin(), room.shape)
        return float(room[eye, step]), int(close[eye]), float(self.grid[step])

    def abreast(self, points: Floats) -> Floats:
        """How far along the path each row of x and y lies, to about a metre."""
        along: Floats = shapely.line_locate_point(self.centre_line, shapely.points(points))
        return np.nan_to_num(along)

    def rail_level(self, points: Floats) -> Floats:
        """The level of this path's rails beside each row of x and y."""
        if np.ptp(self.levels.altitude) == 0:
            return np.full(len(points), self.target.ground)
        return np.interp(self.abreast(points), self._along, self.levels.altitude)

    def levelled_to(self) -> float:
        """How far from the board the survey gives the gradient."""
        known = self.levels.known
        return self.path.length if known.all() else float(self._along[max(int(known.argmin()) - 1, 0)])

    def _step_after(self, along: Floats) -> Ints:
        return np.searchsorted(self._along, along).clip(max=len(self._along) - 1)
