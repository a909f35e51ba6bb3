"""A made-up, equipped double line of any length, for benchmarks.

The line repeats one module: a station with two crossovers, between reverse curves and over a hump. Three modules are
equipped by the rules, once; the middle one is then copied under other names. Only the buildings follow the seed.
"""

import math
import re
from dataclasses import replace
from functools import cache
from string import ascii_lowercase, ascii_uppercase

import numpy as np
import shapely

from lineside.design.equipping.rounds import equip
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model import edits
from lineside.model.kinds import CatenarySection, Extent, MarkerBoard, Platform, Station
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.survey.obstacle import Obstacle
from lineside.model.track import SpeedRange, Track, TrackPosition

MODULE = 3400.0
_ORIGIN = 450_000.0, 6_170_000.0
_SPACING, _RADIUS, _TURN = 4.5, 3000.0, 0.1
_CROSSOVERS = {"a": (1380.0, "1", "2"), "b": (1940.0, "2", "1")}  # where each starts, and between which tracks
_CROSSOVER_LENGTH = 80.0
_UP_BOARDS = 880.0, 1825.0, 3100.0  # the down boards mirror them
_BUILDINGS = 884  # in a module; with the masts, 150 obstacles for each km of track
_GAUGE = "1.6 0; 1.6 1; 1.9 1.2; 1.9 3.8; 1 4.8"
_SHORT_NAMES = [first + second for first in ascii_uppercase for second in ascii_lowercase]
_SHORT_NAMES += [name + third for third in ascii_lowercase for name in _SHORT_NAMES]
_NAMED = re.compile(r"(?<![A-Za-z])A([abc])(?![a-z])|(?<=FB_)00([123])")


def double_line(km: float, seed: int = 1) -> Project:
    """About `km` of line, and so twice as much track: a whole number of modules, from 3 to 999."""
    count = max(round(km * 1000 / MODULE), 3)
    if count > 999:
        raise ValueError("a station's number has three digits, so the line cannot be this long")
    modules, items = _equipped_modules(), []
    for number in range(count):
        source = 0 if number == 0 else 2 if number == count - 1 else 1
        for item in modules[source]:
            items.append(_copied(item, number - source, len(items) + 1))
    bare = _bare(count)
    return replace(bare, objects=Objects.of(items), obstacles=_obstacles(bare, count, seed))


def _bare(count):
    tracks = {"1": _main("1", 0.0, count, TrackPosition.RIGHT), "2": _main("2", _SPACING, count, TrackPosition.LEFT)}
    for number in range(count):
        for letter, (at, first, second) in _CROSSOVERS.items():
            start, name = number * MODULE + at, f"{_SHORT_NAMES[number]}-{letter}"
            line = MeasuredLine.from_points(
                [tracks[first].line.point(start), tracks[second].line.point(start + _CROSSOVER_LENGTH)]
            )
            level = Profile.from_points([ProfilePoint(0.0, 16.0), ProfilePoint(line.length, 16.0)])
            scale = MileageScale(line.length, Mileage(start), ())
            tracks[name] = Track(name, line, scale, level, (SpeedRange(0.0, line.length, 40),))
    name = f"Double line of {count * MODULE / 1000:g} km (made up)"
    return Project(name, "EPSG:2197", tracks, surveyed="all", settings={"clearance_gauge": _GAUGE})


def _main(name, left, count, position):
    """Each curve is undone by the next, so both tracks are equally long in every module."""
    bend = [((_RADIUS - sign * left) * _TURN, sign / (_RADIUS - sign * left)) for sign in (1, -1)]
    plan = [(300.0, 0.0), *bend, (1600.0, 0.0), *reversed(bend), (300.0, 0.0)]
    x, y, heading, elements = _ORIGIN[0], _ORIGIN[1] + left, 0.0, []
    for length, curvature in plan * count:
        elements.append(AlignmentElement(x, y, heading, length, curvature, curvature))
        turn = length * curvature
        chord = 2 * math.sin(turn / 2) / curvature if curvature else length
        x, y = x + chord * math.cos(heading + turn / 2), y + chord * math.sin(heading + turn / 2)
        heading += turn
    line = MeasuredLine.from_elements(elements)
    hump = (100.0, 10.0), (1250.0, 16.0), (2150.0, 16.0), (3300.0, 10.0)
    levels = [ProfilePoint(number * MODULE + at, z, 10_000) for number in range(count) for at, z in hump]
    profile = Profile.from_points([ProfilePoint(0.0, 10.0), *levels, ProfilePoint(line.length, 10.0)])
    edges = [0.0, *(number * MODULE + at for number in range(count) for at in (1200.0, 2200.0)), line.length]
    speeds = tuple(SpeedRange(edges[at], edges[at + 1], 80 if at % 2 else 100) for at in range(len(edges) - 1))
    return Track(name, line, MileageScale(line.length, Mileage(0.0), ()), profile, speeds, position=position)


@cache
def _equipped_modules():
    project = _bare(3)

    def add(cls, name, track, at, **values):
        nonlocal project
        project = edits.put(project, edits.new_object(project, cls.kind, Position(track, at), name=name, **values))

    for number, short in enumerate(_SHORT_NAMES[:3]):
        start = number * MODULE
        for track, outer, inner in ("1", Side.RIGHT, Side.LEFT), ("2", Side.LEFT, Side.RIGHT):
            station = {"short_name": short, "number": f"{number + 1:03d}", "end": start + 2520}
            add(Station, f"Station {short}", track, start + 880, **station)
            add(Platform, f"{short} {track}", track, start + 1610, end=start + 1790, side=outer)
            add(CatenarySection, f"CS_{short}{track}", track, start + 2700, end=start + 2740, bridging=False)
            boards = [(at, Direction.UP, outer) for at in _UP_BOARDS]
            boards += [(MODULE - at, Direction.DOWN, inner) for at in _UP_BOARDS]
            for serial, (at, direction, side) in enumerate(sorted(boards)):
                name = f"MB_{short}{2 * serial + int(track):02d}"
                mounting = {"side": side, "offset": 2.5, "height": 1.8, "size": 0.7}
                add(MarkerBoard, name, track, start + at, direction=direction, **mounting)
    modules = [], [], []
    for item in equip(project).project.objects:
        track, at = item.position.track, item.position.distance
        modules[min(int(at // MODULE), 2) if track in "12" else _SHORT_NAMES.index(track[:2])].append(item)
    return modules


def _copied(item, shift, identity):
    """The object `shift` modules further on, with the names that it has and refers to there."""

    def moved(match):
        return _SHORT_NAMES["abc".index(match[1]) + shift] if match[1] else f"{int(match[2]) + shift:03d}"

    texts = {name: item.value(name) for name in ("name", *(field.name for field in item.kind.own_fields))}
    values = {name: _NAMED.sub(moved, text) for name, text in texts.items() if type(text) is str}
    track, at = item.position.track, item.position.distance
    on = shift * MODULE if track in "12" else 0.0
    if isinstance(item, Extent):
        values["end"] = item.end + on
    if isinstance(item, Station):
        values["number"] = f"{int(item.number) + shift:03d}"
    return replace(item, id=identity, position=Position(_NAMED.sub(moved, track), at + on), **values)


def _obstacles(project, count, seed):
    random, line = np.random.default_rng(seed), project.tracks["1"].line
    along = np.arange(25.0, line.length, 50.0)
    masts = shapely.points(np.vstack([line.points(along, 5.0), line.points(along, -_SPACING - 5.0)]))
    total = count * _BUILDINGS
    across = random.uniform(22, 150, total) * random.choice([-1, 1], total)
    centres = line.points(random.uniform(0, line.length, total), across)
    half = random.uniform(3, 9, (total, 2))
    buildings = zip(shapely.box(*(centres - half).T, *(centres + half).T), random.uniform(3, 18, total), strict=True)
    return (
        *(Obstacle(f"M{number}", point, "mast", height=8.0) for number, point in enumerate(masts)),
        *(Obstacle(f"B{number}", box, "building", height=float(high)) for number, (box, high) in enumerate(buildings)),
    )
