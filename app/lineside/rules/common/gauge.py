"""Tests a board against the clearance gauge of every track near it."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, frozen
from lineside.language import tr
from lineside.model.clearance_gauge import parse_gauge
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import OFFSET, Board
from lineside.model.position import Position
from lineside.model.quantities import figure
from lineside.network.curves import curvature_at, radius_at
from lineside.network.fouling import UNCANTED, Throw
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.site import Site

Box = tuple[float, float, float, float]  # left, bottom, right and top

_FLOOR, _FLOOR_HEIGHT = 1.7, 4.0  # no gauge is narrower than this, up to this height
_NEARBY = 10.0
RAIL_CENTRES = 1500.0  # millimetres; cant is measured over this
_MOST_CANT = 180.0  # millimetres, more than any track has
_CHORD = 10.0


def gauge_clearances(
    board: Board,
    outline: str,
    site: Site,
    *,
    post: Box | None = None,
    throw: Throw | None = None,
    within: float | None = None,
) -> Iterator[Finding]:
    """Yield a finding for each track near a board, whose gauge has an `outline` that is tilted with the cant.

    `post` holds the plates above and below the face. `throw` widens the gauge in curves. With `within`, only the
    tracks that close to the board are judged.
    """
    gauge, own, at = parse_gauge(outline), site.track(board), board.position.distance
    (width, height), low = board.face, board.lower_edge
    face = -width / 2, low, width / 2, low + height
    _, bottom, half, top = post = post or face
    whole = _silhouette(face, post)
    default = tr("the default offset of {offset} m", offset=figure(OFFSET))
    assumed = tr("Assumed: {assumptions}.", assumptions=default) if board.offset is None else ""
    site.uses_geometry(board.position, beside=True)
    lateral, level = board.lateral, own.altitude(at)
    for track, foot in site.network.near(*own.line.point(at, lateral), within or abs(lateral) + _NEARBY):
        # Beyond its end a track is not abreast of the board, but one that goes on from it is.
        if foot.gap - abs(foot.offset) > 0.01 or (board.side is None and track is not own):
            continue
        levels = level, track.altitude(foot.distance)
        rise = 0.0 if levels[0] is None or levels[1] is None else levels[0] - levels[1]
        if top + rise < 0:  # the track passes over it
            continue
        # Half the width of what reaches under the floor's height: the face, or else the narrower plates.
        floor = _FLOOR_HEIGHT - 5e-4
        wide = width / 2 if low + rise < floor else half if bottom + rise < floor else -math.inf
        room = at_least(abs(foot.offset) - wide, _FLOOR)
        if not room:
            message = tr(
                "Its edge is {measured} m from the centre line of track {track}; {required} m is the least under any "
                "gauge. Move it {by} m away.",
                track=track.name,
                **room.words,
            )
            yield room.finding(message, assumed, cause=track.name)
            continue
        unlevelled = track is not own and None in levels
        if gauge is None:
            continue
        cant = float(track.cant_at(foot.distance)) if track.cant else 0.0
        lift = float(track.cant_pivot.lift(np.array(cant / 1000))) if cant else 0.0
        # Rounded, so that a board has the same place at every offset that is tried.
        place, side = Position(track.name, min(round(foot.distance, 6), track.length)), math.copysign(1, foot.offset)
        swing = throw.towards(side * site.network.cached_for_place(curvature_at, place)) if throw else 0.0
        offset = foot.offset - side * swing  # moving the board in is the same as widening the gauge
        tilted, shape = tilted_gauge(gauge, cant), shapely.polygons(whole + np.array([offset, rise - lift]))
        apart = float(shapely.distance(tilted, shape))
        if apart == 0 and tilted.intersects(shape.buffer(-5e-4)):
            message = tr(
                "It reaches into the gauge of track {track}. Move it, or use a smaller face.", track=track.name
            )
            yield finding(Status.FAIL, message, assumed, cause=track.name)
        elif unlevelled and not at_least(abs(offset) - width / 2, _reach(tilted, offset)):
            message = tr(
                "It clears track {track} only if the two tracks lie level. Load their levels.", track=track.name
            )
            yield not_checked(Missing.GRADIENTS, message)
        elif not track.cant and _cant_decides(gauge, shape, place, site):
            message = tr(
                "With cant in its curve, the gauge of track {track} may reach it. Load the cant.", track=track.name
            )
            yield not_checked(Missing.CANT, message)
        else:
            room = at_least(apart, 0)
            message = tr("It clears the gauge of track {track} by {measured} m.", track=track.name, **room.words)
            yield room.finding(message, assumed, cause=track.name)
    if board.side is None:
        yield not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."))
    if gauge is None:
        message = tr("The clearance gauge is not set. Enter its outline in the settings.")
        yield not_checked(Missing.SETTING, message, name="clearance_gauge")


@lru_cache(maxsize=64)
def _silhouette(face: Box, post: Box) -> Floats:
    """The corners of a face together with its plates."""
    return frozen(shapely.get_coordinates(shapely.union(shapely.box(*face), shapely.box(*post))))


def _reach(gauge: shapely.Geometry, offset: float) -> float:
    """How far from the centre line a board on that side is clear at any height."""
    left, _, right, _ = gauge.bounds
    return float(max(right if offset > 0 else -left, _FLOOR))


def _cant_decides(gauge: shapely.Geometry, shape: shapely.Geometry, place: Position, site: Site) -> bool:
    """Whether some cant that a curve may have tilts the gauge into a shape."""
    line = site.network.tracks[place.track].line
    before, after = (line.heading(min(max(place.distance + step, 0.0), line.length)) for step in (-_CHORD, _CHORD))
    most = math.copysign(_MOST_CANT, math.remainder(before - after, math.tau))  # the outer rail is the higher
    if not any(tilted_gauge(gauge, most * share).intersects(shape) for share in (1.0, 0.5)):
        return False
    return site.network.cached_for_place(radius_at, place).metres < UNCANTED


def tilted_gauge(gauge: shapely.Geometry, cant: float) -> shapely.Geometry:
    """Return a gauge turned about the middle of the track by a cant in millimetres, left rail higher."""
    if not cant:
        return gauge
    tilt = math.asin(max(-1.0, min(1.0, cant / RAIL_CENTRES)))
    cosine, sine = math.cos(tilt), math.sin(tilt)
    return shapely.polygons(shapely.get_coordinates(gauge) @ np.array([[cosine, -sine], [sine, cosine]]))
