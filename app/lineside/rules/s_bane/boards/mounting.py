"""A marker board's name, its height and face, and its clearance from the tracks."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely

from lineside.geometry.arrays import Floats, frozen
from lineside.language import phrase, tr
from lineside.model.clearance_gauge import parse_gauge
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import HEIGHT, OFFSET, MarkerBoard, Tunnel
from lineside.model.position import Position, Stretch
from lineside.model.quantities import figure
from lineside.model.track import TrackPosition
from lineside.network.curves import radius_at
from lineside.rules.common.track_use import if_position_known, on_main_track
from lineside.rules.limits import at_least, between, finding, not_checked
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.boards.committee import overridden
from lineside.rules.s_bane.boards.plates import plates
from lineside.rules.site import Site

Box = tuple[float, float, float, float]

MOUNTING = BOOK.figures["mounting"]
GAUGE = BOOK.settings["clearance_gauge"]
_NAME = re.compile(r"MB_[^\W\d_]+([0-9]{2})")
_NEARBY = 10.0
_RAIL_CENTRES = 1500.0  # millimetres; cant is measured over this
_MOST_CANT = 180.0  # millimetres, more than any track has
_UNCANTED = 20_000.0  # a curve of this radius has no cant
_CHORD = 10.0


@rule("2.3.1-1", BN2, phrase("Clear of the gauge"), subject=MarkerBoard, topic=Topic.EQUIPMENT, also=("2.3.1-4",))
def clear_of_the_gauge(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The board and its plates stay outside the clearance gauge of every track nearby, at any height (2.3.1-4)."""
    found = list(_clearances(board, site, 2))
    # Working out which plates it carries is slow, and seldom decides.
    if any(each.status is Status.FAIL for each in found):
        found = list(_clearances(board, site, plates(board, site).below(board)))
    yield from found


def _clearances(board: MarkerBoard, site: Site, below: int) -> Iterator[Finding]:
    gauge = parse_gauge(str(site.setting(GAUGE, board.position) or ""))
    own, at = site.track(board), board.position.distance
    (width, height), plate = board.face, MOUNTING["plate"]
    low, high = board.lower_edge, board.lower_edge + height
    gap = MOUNTING["name_plate_gap"][1] if board.name_plate_gap is None else board.name_plate_gap
    half = min(plate[0], width) / 2
    bottom, top = low - below * plate[1], high + gap + plate[1]
    whole = _silhouette((-width / 2, low, width / 2, high), (-half, bottom, half, top))
    default = tr("the default offset of {offset} m", offset=figure(OFFSET))
    assumed = tr("Assumed: {assumptions}.", assumptions=default) if board.offset is None else ""
    site.uses_geometry()
    lateral, level = board.lateral, own.altitude(at)
    for track, foot in site.network.near(*own.line.point(at, lateral), abs(lateral) + _NEARBY):
        # Beyond its end a track is not abreast of the board, but one that goes on from it is.
        if foot.gap - abs(foot.offset) > 0.01 or (board.side is None and track is not own):
            continue
        levels = level, track.altitude(foot.distance)
        rise = 0.0 if levels[0] is None or levels[1] is None else levels[0] - levels[1]
        if top + rise < 0:  # the track passes over it
            continue
        # Half the width of what reaches under the floor's height: the face, or else the narrower plates.
        floor = MOUNTING["floor_height"] - 5e-4
        wide = width / 2 if low + rise < floor else half if bottom + rise < floor else -math.inf
        room = at_least(abs(foot.offset) - wide, MOUNTING["floor"])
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
        tilted, shape = _tilted(gauge, cant), shapely.polygons(whole + np.array([foot.offset, rise - lift]))
        apart = float(shapely.distance(tilted, shape))
        if apart == 0 and tilted.intersects(shape.buffer(-5e-4)):
            message = tr(
                "It reaches into the gauge of track {track}. Move it, or use a smaller face.", track=track.name
            )
            yield finding(Status.FAIL, message, assumed, cause=track.name)
        elif unlevelled and not at_least(abs(foot.offset) - width / 2, _reach(tilted, foot.offset)):
            message = tr(
                "It clears track {track} only if the two tracks lie level. Load their levels.", track=track.name
            )
            yield not_checked(Missing.GRADIENTS, message)
        elif not track.cant and _cant_decides(gauge, shape, Position(track.name, foot.distance), site):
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
        yield not_checked(Missing.SETTING, tr("The clearance gauge is not set. Enter its outline in the settings."))


@lru_cache(maxsize=64)
def _silhouette(face: Box, post: Box) -> Floats:
    """The corners of a face together with its plates."""
    return frozen(shapely.get_coordinates(shapely.union(shapely.box(*face), shapely.box(*post))))


def _reach(gauge: shapely.Geometry, offset: float) -> float:
    """How far from the centre line a board on that side is clear at any height."""
    left, _, right, _ = gauge.bounds
    return float(max(right if offset > 0 else -left, MOUNTING["floor"]))


def _cant_decides(gauge: shapely.Geometry, shape: shapely.Geometry, place: Position, site: Site) -> bool:
    """Whether some cant that a curve may have tilts the gauge into a shape."""
    line = site.network.tracks[place.track].line
    before, after = (line.heading(min(max(place.distance + step, 0.0), line.length)) for step in (-_CHORD, _CHORD))
    most = math.copysign(_MOST_CANT, math.remainder(before - after, math.tau))  # the outer rail is the higher
    if not any(_tilted(gauge, most * share).intersects(shape) for share in (1.0, 0.5)):
        return False
    return radius_at(site.network, place).metres < _UNCANTED


def _tilted(gauge: shapely.Geometry, cant: float) -> shapely.Geometry:
    if not cant:
        return gauge
    tilt = math.asin(max(-1.0, min(1.0, cant / _RAIL_CENTRES)))
    cosine, sine = math.cos(tilt), math.sin(tilt)
    return shapely.polygons(shapely.get_coordinates(gauge) @ np.array([[cosine, -sine], [sine, cosine]]))


@rule("2.3.1-2", BN2, phrase("Height and face"), subject=MarkerBoard, topic=Topic.EQUIPMENT, also=("2.3.1-3",))
def at_standard_height(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The board has a standard face and height. Where space is short, the committee may choose another (2.3.1-3)."""
    level = between(board.lower_edge, [MOUNTING["height"]] * 2)
    message = tr("Its lower edge is {measured} m above rail; the standard is {required} m.", **level.words)
    cure = "" if level else tr("Where space is short, prefer rail level, and then a height above the shoulder.")
    default = tr("the default height of {height} m", height=figure(HEIGHT))
    assumed = tr("Assumed: {assumptions}.", assumptions=default) if board.height is None else ""
    yield overridden(board, site, level.finding(message, cure, assumed, otherwise=Status.REVIEW))
    in_tunnel = site.within(Stretch(board.position.track, *board.span), Tunnel)
    faces = [*MOUNTING["faces"], *([MOUNTING["tunnel_face"]] if in_tunnel else [])]
    if [round(length, 3) for length in board.face] not in faces:
        message = tr(
            "Its face is {width} × {height} m. The standard faces here are {faces} m.",
            width=figure(board.face[0], 2),
            height=figure(board.face[1], 2),
            faces=", ".join(f"{figure(width, 2)} × {figure(height, 2)}" for width, height in faces),
        )
        yield overridden(board, site, finding(Status.REVIEW, message))


@rule("2.3.1-5", BN1, phrase("Name plate"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def name_plate_is_close(board: MarkerBoard, _site: Site) -> Iterator[Finding]:
    """The name plate sits just above the board. It is checked where its gap is entered."""
    if board.name_plate_gap is not None:
        gap = between(board.name_plate_gap, MOUNTING["name_plate_gap"])
        words = {**gap.words, "most": figure(MOUNTING["name_plate_gap"][1], 2)}
        yield gap.finding(tr("The name plate sits {measured} m above the board; 0 to {most} m required.", **words))


@rule("2.3.1-10", BN1, phrase("Unique name of a marker board"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def name_is_unique(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """No two marker boards in the project have the same name."""
    others = [other for other in site.named(board.name) if isinstance(other, MarkerBoard) and other.id != board.id]
    for other in others[:3]:
        message = tr(
            "The marker board at {mileage} in track {track} has the same name. Rename one.",
            mileage=site.mileage(other.position).text(0),
            track=other.position.track,
        )
        yield finding(Status.FAIL, message, cause=other)
    if not others:
        yield finding(Status.PASS, tr("No other marker board has this name."))


@rule("2.3.1-11", BN2, phrase("Form of a marker board's name"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def name_has_its_form(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The name is MB_, an interlocking building's short name and two digits. On main tracks the number is odd on the
    right track and even on the left, seen in rising mileage.
    """
    match, track = _NAME.fullmatch(board.name), site.track(board)
    if not match:
        yield finding(Status.FAIL, tr("Name it MB_, the interlocking's short name and two digits, as in MB_Li09."))
        return
    position = site.track_position(board.position) if site.roles(track).may_be_main else TrackPosition.SINGLE
    if position is TrackPosition.RIGHT and int(match[1]) % 2 == 0:
        found = finding(Status.FAIL, tr("It stands on the right track. Give it an odd number."))
    elif position is TrackPosition.LEFT and int(match[1]) % 2 == 1:
        found = finding(Status.FAIL, tr("It stands on the left track. Give it an even number."))
    else:
        found = finding(Status.PASS, tr("Its name has the required form."))
    if position is TrackPosition.SINGLE:
        yield found
    else:
        yield from on_main_track([if_position_known(found, board.position, site)], track, site)
