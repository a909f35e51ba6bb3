"""Boards, platforms and trains, as prisms that stand by a track."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, runs
from lineside.language import tr
from lineside.model.kinds import PLATFORM_EDGE, PLATFORM_HEIGHT, PLATFORM_WIDTH, Board, Platform
from lineside.model.position import Side
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.sight.approach import Approach, upright_places
from lineside.sight.clearance import AMPLE_CLEARANCE
from lineside.sight.obstacles.prisms import NO_PRISMS, Prisms

TRAIN_WIDTH, TRAIN_HEIGHT = 3.2, 4.3
_STEP = 1.0
_TOLERANCE = 0.005


class TracksideSolid(NamedTuple):
    """A platform or a train, as a footprint and a height above the rails."""

    name: str
    sort: str
    identity: int | None  # of the object that it stands for
    footprint: shapely.Geometry
    ring: Floats  # rows of x, y and the rails' altitude; the last repeats the first
    height: float  # above the rails


def platform_solids(project: Project, platform: Platform) -> list[TracksideSolid]:
    """Return the solid of a platform, or one on each side if its side is not given."""
    edge = PLATFORM_EDGE if platform.offset is None else platform.offset
    height = PLATFORM_HEIGHT if platform.height is None else platform.height
    track, far = project.tracks[platform.position.track], edge + (platform.width or PLATFORM_WIDTH)
    sides = [platform.side] if platform.side else list(Side)
    rings = (_ring(track, *platform.span, edge * side.sign, far * side.sign) for side in sides)
    return [
        TracksideSolid(platform.name, "platform", platform.id, shapely.polygons(r[:, :2]), r, height) for r in rings
    ]


def possible_boards(board: Board) -> list[Board]:
    """Return the board, or a copy on each side if its side is not given, since either may be in the way."""
    return [board] if board.side else [replace(board, side=side) for side in Side]


def trains(project: Project, network: Network, approach: Approach) -> Iterator[TracksideSolid]:
    """Yield a train on every track beside an approach, wherever it and the driver's own would not touch."""
    area, approach = approach.area, approach.whole
    for stretch in network.around(area, TRAIN_WIDTH / 2 + AMPLE_CLEARANCE):
        track = project.tracks[stretch.track]
        distance = sample_distances(stretch.start, stretch.end, _STEP)
        points = track.line.points(distance)
        abreast = approach.distance_along(points)
        beside = (abreast > 0) & (abreast < approach.centre_line.length - 1e-6)
        clear = shapely.distance(shapely.points(points), approach.centre_line) >= TRAIN_WIDTH
        for first, last in runs(beside & clear):
            # One step more at each end, so that a board abreast of the train's end is not spared by the stepping.
            start, end = distance[max(first - 1, 0)], distance[min(last + 1, len(distance) - 1)]
            ring = _ring(track, start, end, -TRAIN_WIDTH / 2, TRAIN_WIDTH / 2)
            name = tr("a train on track {track}", track=track.name)
            yield TracksideSolid(name, "train", None, shapely.polygons(ring[:, :2]), ring, TRAIN_HEIGHT)


def solid_prisms(solids: Sequence[TracksideSolid], face: Floats) -> Prisms:
    """Return platforms and trains as prisms. `face` holds the uprights of the board that is looked at."""
    count = len(solids)
    edges = np.vstack([np.hstack([solid.ring[:-1], solid.ring[1:]]) for solid in solids])
    unknown = np.full(count, np.nan)
    return Prisms(
        top=unknown,
        base=unknown,
        height=np.array([solid.height for solid in solids]),
        lift=unknown,
        closed=np.ones(count, bool),
        holds=np.array([shapely.intersects_xy(solid.footprint, *face.T) for solid in solids]),
        owner=np.repeat(np.arange(count), [len(solid.ring) - 1 for solid in solids]),
        ends=np.ascontiguousarray(edges[:, [0, 1, 3, 4]]),
        radius=np.zeros(len(edges)),
        ground=edges[:, [2, 5]],
    )


def face_prisms(project: Project, boards: Sequence[Board]) -> Prisms:
    """Return the faces of other boards as prisms: sheets above their own rails."""
    if not boards:
        return NO_PRISMS
    count = len(boards)
    rows = np.array([_face(project, board) for board in boards])
    unknown = np.full(count, np.nan)
    return Prisms(
        top=unknown,
        base=unknown,
        height=rows[:, 7],
        lift=rows[:, 6],
        closed=np.zeros(count, bool),
        holds=np.zeros((count, 3), bool),
        owner=np.arange(count),
        ends=rows[:, :4].copy(),
        radius=np.zeros(count),
        ground=rows[:, 4:6],
    )


def _face(project: Project, board: Board) -> tuple[float, ...]:
    """Return x and y of a face's two edges, the rails' altitude at each, and its lower and upper height."""
    one, _, other = upright_places(project, board)
    rail = project.tracks[board.position.track].altitude(board.position.distance)
    ground = math.nan if rail is None else rail
    return *one, *other, ground, ground, board.lower_edge, board.lower_edge + board.face[1]


def sample_distances(start: float, end: float, step: float) -> Floats:
    """Return `start`, `end` and the multiples of `step` between them, in order."""
    return np.unique(np.concatenate([[start], np.arange(np.ceil(start / step) * step, end, step), [end]]))


def rail_altitudes(track: Track, distance: Floats) -> Floats:
    """Return the rails' altitude at each distance; NaN where the track has no true altitudes."""
    known = track.profile is not None and track.profile.absolute
    return track.profile.altitude(distance) if track.profile and known else np.full(len(distance), np.nan)


def _ring(track: Track, start: float, end: float, one: float, other: float) -> Floats:
    """The outline between two offsets, with only the corners that its plan or its levels need."""
    distance = sample_distances(start, end, _STEP)
    if len(distance) == 1:
        distance = np.repeat(distance, 2)
    else:
        profile = np.column_stack([distance, np.nan_to_num(rail_altitudes(track, distance), nan=-1e3)])
        lines = [shapely.linestrings(np.column_stack([xy, distance])) for xy in (track.line.points(distance), profile)]
        kept = shapely.simplify(lines, _TOLERANCE, preserve_topology=False)
        distance = np.unique(shapely.get_coordinates(kept, include_z=True)[:, 2])
    rails = rail_altitudes(track, distance)
    out, back = (np.column_stack([track.line.points(distance, offset), rails]) for offset in (one, other))
    return np.vstack([out, back[::-1], out[:1]])
