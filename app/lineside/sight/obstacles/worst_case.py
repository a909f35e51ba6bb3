"""Checks a free view again, with the worst plausible value in place of each that the survey leaves out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lineside.model.kinds import Blocking, Board, Platform, Tunnel
from lineside.model.position import SAME_PLACE
from lineside.model.project import Project
from lineside.sight.clearance import AMPLE_CLEARANCE, Clearance
from lineside.sight.obstacles.scene import Scene
from lineside.sight.obstacles.trackside_solids import TracksideSolid, platform_solids, possible_boards
from lineside.sight.obstacles.unknowns import MissingValue, SightUnknown
from lineside.sight.sighting import Sighting

_PLATFORM = {"offset": 1.5, "height": 1.25, "width": 10.0}
_STEEPEST_TILT = 180 / 1500  # the greatest cant, over the rails' centres
_WALL, _SHIFTS = 2.5, (0.3, 2.5)  # a tunnel's axis may lie so far aside that a wall is this near, within these limits


class _Trial(NamedTuple):
    missing_value: MissingValue
    name: str
    scene: Scene
    solids: Sequence[TracksideSolid]
    tunnels: Sequence[Tunnel]


def deciding_unknown(
    project: Project,
    sighting: Sighting,
    others: Sequence[Blocking],
    extra_marks: tuple[float, ...],
    reach: float,
    clearance: Callable[[], Clearance],
) -> SightUnknown | None:
    """A missing value that could hide a board which is seen for `reach`. `others` are the objects near the view."""
    boards = [board for other in others if isinstance(other, Board) for board in possible_boards(other)]
    for lack, name, scene, solids, tunnels in _trials(project, sighting, others, clearance):
        gaps = Sighting(project, scene, sighting.approach, boards, solids, tunnels).gaps(extra_marks).gaps
        if gaps and gaps[0].start < reach - SAME_PLACE:
            return SightUnknown(lack, name or gaps[0].blocker.name, gaps[0].start)
    return _cant_unknown(project, sighting, clearance)


def _cant_unknown(project: Project, seen: Sighting, clearance: Callable[[], Clearance]) -> SightUnknown | None:
    """The cant of a curve, if the survey gives it for other tracks only and it could swing the eye behind something.

    A survey with no cant at all is taken as one of a railway that has none.
    """
    eye = seen.approach.vehicle
    swing = math.hypot(eye.eye_height, eye.eye_offset) * _STEEPEST_TILT
    if not (MissingValue.CANT in seen.assumed and any(track.cant for track in project.tracks.values())):
        return None
    near = clearance()
    if near.room < min(swing, AMPLE_CLEARANCE):
        return SightUnknown(MissingValue.CANT, near.name, near.eye or 0.0)
    return None


def _trials(
    project: Project, seen: Sighting, others: Sequence[Blocking], clearance: Callable[[], Clearance]
) -> Iterator[_Trial]:
    """Yield the surroundings with one more worst value each time.

    They accumulate, since two may hide a board that neither does alone.
    """
    scene, approach, solids = seen.scene, seen.approach, seen.solids
    tunnels = [other for other in others if isinstance(other, Tunnel)]
    if seen.has_unsized_posts and clearance().room < AMPLE_CLEARANCE:
        scene = scene.with_thickest_posts
        yield _Trial(MissingValue.POST_RADIUS, "", scene, solids, tunnels)
    for other in others:
        if isinstance(other, Platform) and None in (other.offset, other.height, other.width):
            top = _PLATFORM["height"] if other.height is None else other.height
            if not all(approach.passes_over(s.ring, top, 0.0) for s in solids if s.identity == other.id):
                solids = [*solids, *platform_solids(project, _largest(other))]
                yield _Trial(MissingValue.PLATFORM_SIZE, other.name, scene, solids, tunnels)
        elif isinstance(other, Tunnel) and other.width and other.is_sized and other.axis_offset is None:
            shift = min(max(other.width / 2 - _WALL, _SHIFTS[0]), _SHIFTS[1])
            for aside in shift, -shift:
                moved = [replace(tunnel, axis_offset=aside) if tunnel is other else tunnel for tunnel in tunnels]
                yield _Trial(MissingValue.TUNNEL_AXIS, other.name, scene, solids, moved)


def _largest(platform: Platform) -> Platform:
    return replace(
        platform,
        offset=_PLATFORM["offset"] if platform.offset is None else platform.offset,
        height=_PLATFORM["height"] if platform.height is None else platform.height,
        width=platform.width or _PLATFORM["width"],
    )
