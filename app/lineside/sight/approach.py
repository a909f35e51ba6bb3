"""The geometry of one approach to a board: where the driver's eye is at each step, and the face that it must see."""

import math
from functools import cached_property

import numpy as np
import shapely

from lineside.geometry.arrays import Flags, Floats, Ints, all_true, as_complex, runs
from lineside.model.kinds import Board
from lineside.model.project import Project
from lineside.model.vehicles import Vehicle
from lineside.network.path import Path
from lineside.sight.obstacles.prisms import Eyes, Target
from lineside.sight.rail_samples import (
    RESOLUTION,
    STEP,
    RailSamples,
    deepest_drop,
    is_straight,
    levels,
    sample_rails,
    steepest_cant,
    step_distances,
)
from lineside.sight.view_box import ViewBox

_RAIL_CENTRES = 1500.0  # millimetres; cant is measured over this
_BEND = 1e-3  # radians; a track that turns less is straight


def uprights(project: Project, board: Board) -> Floats:
    """Return rows of x and y for the three uprights of a board's face: one edge, the middle and the other edge."""
    return np.array(upright_places(project, board))


def upright_places(project: Project, board: Board) -> list[tuple[float, float]]:
    """Return the places of `uprights` as plain tuples, which are quicker to make."""
    x, y, heading = project.tracks[board.position.track].line.place(board.position.distance)
    lateral, half, sine, cosine = board.lateral, board.face[0] / 2, math.sin(heading), math.cos(heading)
    return [(x + out * sine, y - out * cosine) for out in (lateral - half, lateral, lateral + half)]


class Approach:
    """One vehicle's eye positions along one path towards a board, and the board's face as their target.

    `path` leads from the board back towards the train, and distances are measured along it. `grid` holds the distances
    of the first pass, about one a metre, and `grid_eyes` the eye at each. `area` is the convex hull of the sight lines
    in plan, and `box` a rectangle round it.
    """

    def __init__(
        self, project: Project, board: Board, path: Path, vehicle: Vehicle | None = None, reach: float = math.inf
    ) -> None:
        """Place the eyes along a path.

        With a `reach` in whole steps, the eyes beyond it may be left out. `path` is then cut there and `is_cut` is
        true, while `whole_path` stays as given.
        """
        self._project, self.board = project, board
        self.whole_path, self.vehicle = path, vehicle or project.vehicles[0]
        # Where a profile has a hole, its levels are taken from further on.
        for part in path.cut(reach), path:
            self._along = step_distances(part)
            self.levels = levels(part, self._along)
            if part is path or self.levels.known.all() or not any(leg.track.profile for leg in path.legs):
                break
        self.is_cut = part is not path
        self.path = path = part
        self.grid: Floats = self._along[1:]
        rails = sample_rails(path, self._along)
        self._centre, self._backwards = rails.centre, rails.backwards
        self.is_absolute = bool(np.count_nonzero(self.levels.absolute) == len(self._along))

        ground = self.levels.altitude.item(0)
        low, high = ground + board.lower_edge, ground + board.lower_edge + board.face[1]
        middle = (low + high) / 2
        self.target = Target(uprights(project, board), np.array([[low, high], [middle, middle], [low, high]]), ground)
        sine, eye = min(steepest_cant(path) / _RAIL_CENTRES, 1.0), self.vehicle
        self._lowest_eye = eye.eye_height * math.sqrt(1 - sine**2) - abs(eye.eye_offset) * sine  # above the rails
        self._lowest_eye -= deepest_drop(path)
        self._low, self._headroom = low, self._least_headroom() if path.length >= RESOLUTION else -math.inf
        self.grid_eyes = self._eyes_over(self.grid, rails.after_first(), self.levels.altitude[1:])
        points = self.grid_eyes.points
        if rails.cant is None and is_straight(path):
            points = points[:: max(len(points) - 1, 1)]  # the others lie between these two
        corners = np.concatenate([self.target.uprights, points])
        self.area = shapely.convex_hull(shapely.linestrings(corners))
        self.box = ViewBox.around_points(as_complex(corners))

    @cached_property
    def lacks_cant(self) -> bool:
        """Whether the path bends on a track that gives no cant."""
        if is_straight(self.path):
            return False
        legs = (part for leg, part, _ in self.path.split(self._along) if not leg.track.cant)
        return any(len(turn := self._backwards[part]) and np.abs(np.sin(turn - turn[0])).max() > _BEND for part in legs)

    @property
    def whole(self) -> "Approach":
        """This approach with eyes along its whole path: itself, unless it is cut."""
        return self._whole if self.is_cut else self

    @cached_property
    def _whole(self) -> "Approach":
        return Approach(self._project, self.board, self.whole_path, self.vehicle)

    @property
    def beyond(self) -> float:
        """The greatest distance from `area` at which an eye may lie that a cut approach leaves out; 0 if uncut."""
        rest = self.whole_path.length - self.path.length
        return rest and rest + 2 * math.hypot(self.vehicle.eye_height, self.vehicle.eye_offset)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north of `area`."""
        west, south, east, north = shapely.bounds(self.area).tolist()
        return west, south, east, north

    @property
    def lowest_level(self) -> float:
        """The level under which no sight line lies anywhere."""
        return min(self._low, float(self.grid_eyes.level.min()))

    @cached_property
    def centre_line(self) -> shapely.Geometry:
        return shapely.linestrings(self._centre)

    @cached_property
    def _horizon(self) -> Floats:
        """The steepest slope from the face's lower edge to the rails so far: an eye below it is behind a crest."""
        return np.maximum.accumulate((self.levels.altitude[1:] - self._low) / np.maximum(self.grid, 1e-9))

    def _least_headroom(self) -> float:
        """The lowest lines pass at least this high over the rails.

        The rails lie in a band about their chord. Both ends of a line lie some height above the rails, so the whole
        line lies that high above the band's floor, and that less the band's depth above the rails.
        """
        altitude = self.levels.altitude
        slope = (altitude.item(-1) - altitude.item(0)) / self._along.item(-1)
        off_chord = altitude - slope * self._along
        depth = off_chord.item(off_chord.argmax()) - off_chord.item(off_chord.argmin())
        return min(self._lowest_eye, self.board.lower_edge) - depth - 1e-6

    def eyes(self, along: Floats) -> Eyes:
        """Return the eye at each of some rising distances from the board."""
        if along is self.grid:
            return self.grid_eyes
        step = self.grid.searchsorted(along)
        if not np.count_nonzero(self.grid.take(step, mode="clip") != along):
            points, level, ground, absolute = self.grid_eyes
            return Eyes(points.take(step, axis=0), level[step], ground[step], absolute[step])
        return self._eyes_over(
            along, sample_rails(self.path, along), np.interp(along, self._along, self.levels.altitude)
        )

    def _eyes_over(self, along: Floats, rails: RailSamples, ground: Floats) -> Eyes:
        offset, height = self.vehicle.eye_offset, self.vehicle.eye_height
        right: Floats | float
        if rails.cant is None:
            right, level = offset, ground + height
        else:
            tilt = np.arcsin((rails.cant / _RAIL_CENTRES).clip(-1, 1))  # towards the driver's right
            cosine, sine = np.cos(tilt), np.sin(tilt)
            right, level = offset * cosine + height * sine, ground + height * cosine - offset * sine
            level = level if rails.lift is None else level + rails.lift
        points = rails.centre
        if offset or rails.cant is not None:
            points = points.copy()
            points[:, 0] -= right * np.sin(rails.backwards)
            points[:, 1] += right * np.cos(rails.backwards)
        if self.is_absolute:
            absolute = all_true(len(along))
        else:
            absolute = np.logical_and.accumulate(self.levels.absolute)[self._step_after(along)]
        return Eyes(points, level, ground, absolute)

    def clears_rails(self, room: float) -> bool:
        """Whether it is certain that the lines pass more than `room` over the rails, from the first step on."""
        return self._headroom > room

    def passes_over(self, corners: Floats, height: float, room: float) -> bool:
        """Whether it is certain that every line passes more than `room` over a solid that is `height` high.

        `corners` are rows of x, y and the ground's altitude. The face and all eyes lie above one sloping plane, and so
        all lines do. If the top's corners lie under that plane, so does all between them.
        """
        # Under a face or an eye that is inside its footprint, a solid stands on this path's own rails.
        if not self.is_absolute or height + room + 1e-6 >= min(self._lowest_eye, self.board.lower_edge):
            return False
        origin, turn, rails = self.box.origin, self.box.turn, self.levels.altitude
        slope = (rails.item(-1) - rails.item(0)) / self._along.item(-1) if self.path.length else 0.0
        rise = rails - slope * ((as_complex(self._centre) - origin) * turn).real
        # In plan an eye is this near to a step, and the face is this near to the origin.
        astray = max(math.hypot(self.vehicle.eye_height, self.vehicle.eye_offset) + STEP, self.board.face[0])
        floor = min(rise.item(rise.argmin()) + self._lowest_eye, self._low) - abs(slope) * (astray + room)
        ground = corners[:, 2] - slope * ((as_complex(corners[:, :2]) - origin) * turn).real
        return bool(ground.max() + height < floor - room - 1e-6)  # false for NaN

    def match_grid_eyes(self, eyes: Eyes) -> tuple[Ints, Flags]:
        """Return, for each eye, the index of the equal one in `grid_eyes`, and a flag that is set if none is equal."""
        grid, wanted = as_complex(self.grid_eyes.points), as_complex(eyes.points)
        order = np.argsort(grid)
        same = order[np.searchsorted(grid[order], wanted).clip(max=len(grid) - 1)]
        return same, (grid[same] != wanted) | (self.grid_eyes.level[same] != eyes.level)

    def behind_crest(self, along: Floats, eyes: Eyes) -> Flags:
        """Return, for each eye, whether a crest in the rails hides the face's lower edge."""
        passed = np.maximum(np.searchsorted(self.grid, along, "right") - 1, 0)
        hidden: Flags = self._horizon[passed] * along > eyes.level - self.target.levels[0, 0] + 1e-9
        return hidden

    def crest_before(self, along: float) -> float:
        """How far from the board the crest lies that hides it from `along`."""
        return float(self.grid[np.argmax(self._horizon[: np.searchsorted(self.grid, along, "right")])])

    def least_room_over_rails(self, along: Floats, eyes: Eyes, within: float) -> tuple[float, int, float] | None:
        """Return the least height of the lowest sight lines over the rails, the eye's index and the distance there.

        None if no line comes nearer than `within`.
        """
        low = self._low
        slope, rise = (eyes.level - low) / along, self.levels.altitude[1:] - low
        passed = np.maximum(np.searchsorted(self.grid, along, "right") - 1, 0)
        close = np.flatnonzero(np.maximum.accumulate((rise + within) / self.grid)[passed] > slope)
        if not len(close):
            return None
        room = np.where(self.grid <= along[close, None], slope[close, None] * self.grid - rise, np.inf)
        eye, step = np.unravel_index(room.argmin(), room.shape)
        return float(room[eye, step]), int(close[eye]), float(self.grid[step])

    def distance_along(self, points: Floats) -> Floats:
        """How far along the path each row of x and y lies, to about a metre."""
        along: Floats = shapely.line_locate_point(self.centre_line, shapely.points(points))
        along[np.isnan(along)] = 0.0
        return along

    def rail_level(self, points: Floats) -> Floats:
        """The level of this path's rails beside each row of x and y."""
        whole = self.whole
        if np.ptp(whole.levels.altitude) == 0:
            return np.full(len(points), self.target.ground)
        return np.interp(whole.distance_along(points), whole._along, whole.levels.altitude)

    def before(self, eye: int) -> float:
        """Return the distance from the board of the last step before the eye with an index in `grid`."""
        return float(self._along[eye])

    def levelled_to(self) -> float:
        """How far from the board the survey gives the gradient. A profile may miss a track's end by a step."""
        if not self.is_absolute:
            for first, last in runs(~self.levels.known):
                if self._along[last] - self._along[first] > STEP or not self.levels.known.any():
                    return float(self._along[max(first - 1, 0)])
        return self.whole_path.length

    def _step_after(self, along: Floats) -> Ints:
        return np.searchsorted(self._along, along).clip(max=len(self._along) - 1)
