"""The tracks of the sample line.

Every place in the design is a chainage: metres along track 1, which other tracks take from the place abreast.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.mileage import Mileage, MileageBreak, MileageScale
from lineside.model.track import CantPoint, SpeedRange, Track, TrackPosition, TrackRole

Pose = tuple[float, float, float]  # easting, northing, heading
Shape = tuple[float, float, float]  # length, and the curvature at each end


class Curve(NamedTuple):
    start: float
    radius: float  # positive to the left
    transition: float
    arc: float
    cant: float

    @property
    def end(self) -> float:
        return self.start + 2 * self.transition + self.arc


ORIGIN: Pose = (478_000.0, 6_178_000.0, math.radians(20))
LENGTH = 8000.0
TRACK_CENTRES = 4.25
BAY_CENTRES = 11.0  # room for an island platform between tracks 1 and 3
BAY_TOE, BAY_END = 3730.0, 4075.0
SIDING_CENTRES, SIDING_TOE, SIDING_END = 6.0, 3675.0, 3865.0  # left of track 2
EQUATION, EQUATION_GAP = 5100.0, 40.0
TURNOUT_RADIUS, TURNOUT_ANGLE = 300.0, math.atan(1 / 9)

CURVES = (
    Curve(700, 1100, 90, 300, 80),
    Curve(2370, -500, 80, 260, 105),
    Curve(4620, 900, 100, 200, 110),
    Curve(5450, 1200, 80, 340, 70),
    Curve(6550, -1000, 90, 370, 95),
)
PROFILE = (
    ProfilePoint(0, 12.0),
    ProfilePoint(620, 12.0, 10_000),
    ProfilePoint(1720, 18.6, 10_000),
    ProfilePoint(2920, 15.0, 10_000),
    ProfilePoint(3320, 16.6, 10_000),
    ProfilePoint(4560, 16.6, 10_000),
    ProfilePoint(5360, 19.8, 8000),
    ProfilePoint(6260, 30.6, 5000),  # the crest
    ProfilePoint(7360, 20.7, 8000),
    ProfilePoint(LENGTH, 20.7),
)
LINE_SPEEDS = ((0, 40), (240, 70), (600, 120), (2300, 90), (2860, 120), (7400, 70), (7760, 40))
TURNOUT_SPEED = 40
SIDES = {"3": TrackPosition.RIGHT, "4": TrackPosition.LEFT}
# Name, the track and chainage of the first toe, and the track that it leads to.
CROSSOVERS = (
    ("Li-a", "2", 260, "1"),
    ("Li-b", "1", 360, "2"),
    ("Mo-a", "2", 3520, "1"),
    ("Ha-a", "2", 7570, "1"),
    ("Ha-b", "1", 7670, "2"),
)


@dataclass(frozen=True)
class Railway:
    tracks: dict[str, Track]
    elements: dict[str, list[AlignmentElement]]

    def point(self, chainage: float, offset: float = 0.0) -> tuple[float, float]:
        """The place `offset` to the right of track 1."""
        return self.tracks["1"].line.point(chainage, offset)

    def distance(self, track: str, chainage: float) -> float:
        return _abreast(self.tracks["1"].line, self.tracks[track].line, chainage)

    def rail_level(self, chainage: float) -> float:
        return _level(chainage)


def build_railway() -> Railway:
    elements = {"1": _main_line(0.0), "2": _main_line(TRACK_CENTRES)}
    lines = {name: MeasuredLine.from_elements(chain) for name, chain in elements.items()}
    tracks = {
        "1": _main_track("1", lines["1"], lines["1"], TrackPosition.RIGHT),
        "2": _main_track("2", lines["2"], lines["1"], TrackPosition.LEFT),
    }

    def branch(name: str, parent: str, chainage: float, shapes: Sequence[Shape], role: TrackRole) -> None:
        toe = lines[parent].project(*lines["1"].point(chainage)).distance
        elements[name] = _chain((*lines[parent].point(toe), lines[parent].heading(toe)), shapes)
        line = MeasuredLine.from_elements(elements[name])
        # All the points lie in level stations.
        profile = Profile.from_points(ProfilePoint(at, _level(chainage)) for at in (0.0, line.length))
        scale = MileageScale(line.length, tracks[parent].scale.label(toe))
        tracks[name] = Track(
            name,
            line,
            scale,
            profile,
            (SpeedRange(0.0, line.length, TURNOUT_SPEED),),
            role=role,
            position=SIDES.get(name, TrackPosition.SINGLE),
        )

    branch("3", "1", BAY_TOE, _dead_end(-BAY_CENTRES, BAY_END - BAY_TOE), TrackRole.REVERSAL)
    branch("4", "2", SIDING_TOE, _dead_end(SIDING_CENTRES, SIDING_END - SIDING_TOE), TrackRole.SIDING)
    for name, parent, chainage, other in CROSSOVERS:
        branch(name, parent, chainage, _sideways(TRACK_CENTRES if other == "2" else -TRACK_CENTRES), TrackRole.MAIN)
    return Railway(tracks, elements)


def _main_track(name: str, line: MeasuredLine, reference: MeasuredLine, position: TrackPosition) -> Track:
    def at(chainage: float) -> float:
        return _abreast(reference, line, chainage)

    scale = MileageScale(line.length, Mileage(0), (MileageBreak(at(EQUATION), Mileage(EQUATION + EQUATION_GAP)),))
    profile = Profile.from_points(point._replace(distance=at(point.distance)) for point in PROFILE)
    ends = [*(start for start, _ in LINE_SPEEDS[1:]), LENGTH]
    speeds = [SpeedRange(at(start), at(end), speed) for (start, speed), end in zip(LINE_SPEEDS, ends, strict=True)]
    cant = [
        CantPoint(line.project(*reference.point(chainage)).distance, math.copysign(millimetres, -curve.radius))
        for curve in CURVES
        for chainage, millimetres in (
            (curve.start, 0.0),
            (curve.start + curve.transition, curve.cant),
            (curve.end - curve.transition, curve.cant),
            (curve.end, 0.0),
        )
    ]
    role = TrackRole.MAIN_AND_REVERSAL  # both ends of the line are termini
    return Track(name, line, scale, profile, tuple(speeds), tuple(cant), role, position)


def _main_line(left: float) -> list[AlignmentElement]:
    """The alignment whose straights and arcs lie `left` metres to the left of track 1's."""
    shapes: list[Shape] = []
    reached = gained = 0.0
    for curve in CURVES:
        turn = (curve.arc + curve.transition) / curve.radius
        own = _curve_shapes(curve.radius - left, curve.transition, turn)
        # A clothoid's parallel is no clothoid, so the straights take up the difference.
        gain = _tangent(_curve_shapes(curve.radius, curve.transition, turn)) - left * math.tan(turn / 2) - _tangent(own)
        shapes += [(curve.start - reached + gained + gain, 0.0, 0.0), *own]
        reached, gained = curve.end, gain
    x, y, heading = ORIGIN
    start = x - left * math.sin(heading), y + left * math.cos(heading), heading
    return _chain(start, [*shapes, (LENGTH - reached + gained, 0.0, 0.0)])


def _curve_shapes(radius: float, transition: float, turn: float) -> list[Shape]:
    bend = 1 / radius
    return [(transition, 0.0, bend), (turn * radius - transition, bend, bend), (transition, bend, 0.0)]


def _tangent(curve: Sequence[Shape]) -> float:
    """From either end of a symmetrical curve to where its two straights would meet."""
    _, sideways, turn = _chain((0, 0, 0), curve)[-1].end()
    return sideways / math.sin(turn)


def _sideways(left: float) -> list[Shape]:
    """A turnout's curve, a straight, and the same curve the other way, which together shift a track to the left."""
    bend, arc = math.copysign(1 / TURNOUT_RADIUS, left), TURNOUT_RADIUS * TURNOUT_ANGLE
    straight = (abs(left) - 2 * TURNOUT_RADIUS * (1 - math.cos(TURNOUT_ANGLE))) / math.sin(TURNOUT_ANGLE)
    return [(arc, bend, bend), (straight, 0.0, 0.0), (arc, -bend, -bend)]


def _dead_end(left: float, reach: float) -> list[Shape]:
    shift = _sideways(left)
    return [*shift, (reach - _chain((0, 0, 0), shift)[-1].end()[0], 0.0, 0.0)]


def _chain(start: Pose, shapes: Iterable[Shape]) -> list[AlignmentElement]:
    elements: list[AlignmentElement] = []
    for shape in shapes:
        elements.append(AlignmentElement(*(elements[-1].end() if elements else start), *shape))
    return elements


def _abreast(reference: MeasuredLine, line: MeasuredLine, chainage: float) -> float:
    """The distance along `line` that is abreast of a chainage, to the metre except at its far end."""
    distance = line.project(*reference.point(chainage)).distance
    return line.length if line.length - distance < 0.5 else float(round(distance))


def _level(chainage: float) -> float:
    return float(Profile.from_points(PROFILE).altitude(chainage))
