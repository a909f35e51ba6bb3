"""The Bane NOR sample: a two-track station on a single line, with a level crossing."""

import math

from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.track import SpeedRange, Track
from making.permanent_way import Railway, _chain, _curve_shapes, _sideways
from making.plan import Row

EPSG = 25832
SURVEY = f"""\
name = "Granlia (made up)"
description = "A made-up Norwegian station for trying Lineside, with deliberate faults. No such railway exists."
crs = "EPSG:{EPSG}"
rules = "bane-nor"
surveyed = "all"
"""
ORIGIN = 602_000.0, 6_742_000.0, math.radians(35)
START, LENGTH = 130_000.0, 7000.0
TOE, LOOP, CENTRES = 1600.0, 900.0, 4.7
PROFILE = (
    ProfilePoint(0, 184.0),
    ProfilePoint(900, 180.0, 10_000),
    ProfilePoint(3200, 180.0, 10_000),
    ProfilePoint(LENGTH, 203.0),
)


def build_station() -> Railway:
    curve = _curve_shapes(-1500, 80, 0.3)
    main = _chain(ORIGIN, [(3300, 0.0, 0.0), *curve, (LENGTH - 3300 - sum(shape[0] for shape in curve), 0.0, 0.0)])
    line = MeasuredLine.from_elements(main)
    beside = LOOP - 2 * _chain((0, 0, 0), _sideways(CENTRES))[-1].end()[0]
    loop = _chain(
        (*line.point(TOE), line.heading(TOE)), [*_sideways(CENTRES), (beside, 0.0, 0.0), *_sideways(-CENTRES)]
    )
    second = MeasuredLine.from_elements(loop)
    level = ProfilePoint(0, 180.0), ProfilePoint(second.length, 180.0)
    tracks = {
        name: Track(
            name,
            each,
            MileageScale(each.length, Mileage(START + start)),
            Profile.from_points(points),
            (SpeedRange(0.0, each.length, speed),),
        )
        for name, each, start, points, speed in (("1", line, 0.0, PROFILE, 100), ("2", second, TOE, level, 40))
    }
    return Railway(tracks, {"1": main, "2": loop})


def _row(kind: str, name: str, at: float, track: str = "1", end: float | None = None, **values: str) -> Row:
    reach = {"end": str(Mileage(START + end))} if end else {}
    return {"kind": kind, "name": name, "track": track, "mileage": str(Mileage(START + at)), **reach, **values}


def objects() -> list[Row]:
    rows = [
        _row("station", "Granlia", 1190, end=2910, short_name="GRL"),
        _row("platform", "Platform 1", 1940, end=2160, side="right", height="0.76"),
        _row("platform", "Platform 2", 1940, "2", 2160, side="left", height="0.76"),
        _row("catenary_section", "Section A", 1260, end=1310),
        _row("catenary_section", "Section B", 2790, end=2840),
        _row("level_crossing", "Granlivegen", 4200, end=4208),
        _row("points", "1", TOE),
        _row("points", "2", TOE + LOOP),
    ]
    return rows
