"""What may hide a board, though the survey says too little of it to tell."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, widened
from lineside.model.project import Project
from lineside.sight.approach import Approach
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.tunnel_footprint import UNSIZED_WIDTH
from lineside.sight.obstacles.tunnel_lining import TunnelLining

_HEDGE_MARGIN = 50.0
_OTHER_LEVEL = 12.0  # a tunnel whose rails lie this far above or below the approach's is not in its way


class MissingValue(Enum):
    """A kind of value that a survey may leave out, and on which a view may depend."""

    TUNNEL_SIZE = auto()
    TUNNEL_SHAPE = auto()
    PLANT_SIZE = auto()
    UNDER_ROOF = auto()  # a scanned roof has nothing scanned beneath it
    CANT = auto()
    POST_RADIUS = auto()
    WALL_WIDTH = auto()
    PLATFORM_SIZE = auto()
    TUNNEL_AXIS = auto()
    BASE = auto()  # of an obstacle that is given by its height
    EXACT_PLACE = auto()  # of an obstacle that was recorded with an accuracy


class SightUnknown(NamedTuple):
    """A missing value that leaves a view in doubt from some distance on, and the name of what lacks it."""

    missing_value: MissingValue
    name: str
    along: float  # from the board to the last place that it does not bear on
    mast_from: float | None = None  # if it may be a mast: the least distance at which it stands before the board


def tunnel_unknowns(project: Project, approach: Approach, linings: Sequence[TunnelLining]) -> Iterator[SightUnknown]:
    """Tunnels with no size that the view may enter, and those with no shape that would hide the board if round."""
    for lining in linings:
        tunnel = lining.tunnel
        if not tunnel.is_sized:
            along = lining.entered_at
            if along is None:  # it may be a double-track tunnel that is declared on the other track
                axis = lining.axis[np.abs(lining.floor - approach.rail_level(lining.axis)) < _OTHER_LEVEL]
                along = _first_near(approach, shapely.multipoints(axis), (tunnel.width or UNSIZED_WIDTH) / 2)
            if along is not None:
                yield SightUnknown(MissingValue.TUNNEL_SIZE, tunnel.name, along)
        elif tunnel.shape is None and lining.is_entered:
            narrowest = TunnelLining(project, replace(tunnel, shape="round"), approach.whole)
            if len(hidden := narrowest.hits(approach.grid_eyes).eye):
                yield SightUnknown(MissingValue.TUNNEL_SHAPE, tunnel.name, approach.before(hidden.min()))


def plant_unknowns(scene: Scene, approach: Approach) -> Iterator[SightUnknown]:
    """Trees and hedges of no stated size that are high enough, and near enough, to reach a sight line."""
    for plant, whole, spread in scene.unsized_plants(approach.area):
        # A hedge may run for kilometres.
        shape = shapely.clip_by_rect(whole, *widened(approach.bounds, spread + _HEDGE_MARGIN))
        if shape.is_empty:
            shape = whole  # it may be a line of no length
        places = shapely.get_coordinates(shape)
        top: Floats | float = np.inf
        if plant.top is not None and approach.is_absolute:
            top = plant.top
        elif plant.height is not None and plant.base is None:
            top = plant.height + (scene.ground(places) if approach.is_absolute else approach.rail_level(places))
        is_low = np.all(top + scene.growth < approach.lowest_level)
        if not is_low and (along := _first_near(approach, shape, spread)) is not None:
            yield SightUnknown(MissingValue.PLANT_SIZE, plant.name, along)


def _first_near(approach: Approach, shape: shapely.Geometry, distance: float) -> float | None:
    """The last place before a line to the face passes within a distance of a shape in plan; None if none does."""
    if not shapely.dwithin(approach.area, shape, distance):
        return None
    eyes, (one, _, other) = approach.grid_eyes.points, approach.target.uprights
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(one, eyes, other), axis=1))
    shapely.prepare(shape := copy(shape))  # threads must not share a prepared geometry
    near = shapely.dwithin(shape, lines, distance)
    return approach.before(near.argmax()) if near.any() else None
