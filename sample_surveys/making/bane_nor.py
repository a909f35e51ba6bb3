"""The Bane NOR sample: a two-track station on a single line, with a level crossing."""

import math

from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.track import CantPoint, SpeedRange, Track
from making.permanent_way import Railway, _chain, _curve_shapes, _sideways
from making.plan import Row

EPSG = 5110
SURVEY = f"""\
name = "Granlia (made up)"
description = "A made-up Norwegian station for trying Lineside, with deliberate faults. No such railway exists."
crs = "EPSG:{EPSG}"
rules = "bane-nor"
surveyed = "all"

[settings]
# Made up, like the rest. A real project takes it from the technical rules.
work_area_break_clearance = 50
no_catenary_sections = true
"""
ORIGIN = 101_000.0, 1_312_000.0, math.radians(35)
START, LENGTH = 130_000.0, 7000.0
TOE, LOOP, CENTRES = 1600.0, 700.0, 5.4
PROFILE = (
    ProfilePoint(0, 184.0),
    ProfilePoint(900, 180.0, 10_000),
    ProfilePoint(3200, 180.0, 10_000),
    ProfilePoint(LENGTH, 203.0),
)
BOARDS = (
    ("A 01 GRL", "entry", "1", 990, "up"),
    ("M 04 GRL", "exit", "1", 990, "down"),
    ("116 GRL", "inner", "1", 1735, "down"),
    ("225 GRL", "inner", "2", 1735, "down"),  # misnamed on purpose
    ("115 GRL", "inner", "1", 2165, "up"),
    ("215 GRL", "inner", "2", 2165, "up"),
    ("L 03 GRL", "exit", "1", 2910, "up"),
    ("B 02 GRL", "entry", "1", 2910, "down"),
    ("A 07 BRE", "block", "1", 5900, "up"),
    ("B 08 BRE", "block", "1", 5900, "down"),
)


def build_station() -> Railway:
    curve = _curve_shapes(-1500, 80, -0.3)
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
            (CantPoint(0.0, 0.0), CantPoint(each.length, 0.0)) if name == "2" else (),  # or the worst is assumed
        )
        for name, each, start, points, speed in (("1", line, 0.0, PROFILE, 100), ("2", second, TOE, level, 40))
    }
    return Railway(tracks, {"1": main, "2": loop})


def _row(kind: str, name: str, at: float, track: str = "1", end: float | None = None, **values: str) -> Row:
    reach = {"end": str(Mileage(START + end))} if end else {}
    return {"kind": kind, "name": name, "track": track, "mileage": str(Mileage(START + at)), **reach, **values}


def objects() -> list[Row]:
    rows = [
        _row("station", "Granlia", 990, end=2910, short_name="GRL"),
        _row("platform", "Platform 1", 1780, end=2120, side="right", height="0.76"),
        _row("platform", "Platform 2", 1780, "2", 2120, side="left", height="0.76"),
        _row("catenary_section", "Section A", 1260, end=1310),
        _row("catenary_section", "Section B", 2590, end=2640),
        _row("level_crossing", "Granlivegen (La.)", 4200, end=4208, protection="road_signals"),
        _row("points", "1", TOE),
        _row("points", "2", TOE + LOOP),
        _row("work_area", "AO 1", 1735, end=2165),
        _row("work_area", "AO 2", 1735, "2", 2165),
        _row("work_area", "AO A", 990, end=1735),
        _row("work_area", "AO A", TOE, "2", 1735),
        _row("work_area", "AO GRL", 990, end=2910),
        _row("work_area", "AO GRL", TOE, "2", TOE + LOOP),
        _row("work_area", "AO B", 2165, end=2910),
        _row("work_area", "AO B", 2165, "2", TOE + LOOP),
        _row("work_area", "AO GRL – BRE", 2910, end=5900),
        _row("temporary_shunting_area", "Lok. GRL", 990, end=2910),
        _row("temporary_shunting_area", "Lok. GRL", TOE, "2", TOE + LOOP),
        _row("crossing_board", "W1", 4190, direction="up", side="right"),  # W2 is left out on purpose
    ]
    for number, (at, side) in enumerate(((4199, "left"), (4209, "right"), (4209, "left"), (4199, "right")), 1):
        fitted = {"bell": "yes" if number < 3 else "no", "cross_sign": "yes", "from_shoulder": "1"}
        rows.append(_row("road_signal", f"Vei {number}", at, side=side, offset="4", **fitted))
    for name, role, track, at, direction in BOARDS:
        rows.append(_row("marker_board", name, at, track, direction=direction, side="right", role=role))
    for name, at, direction in ("R M GRL", 1345, "down"), ("R L GRL", 2555, "up"):
        rows.append(_row("stop_for_shunting_board", name, at, direction=direction, side="right"))
    alone = ("1", 4190), ("1", 4218), ("2", 1662), ("2", 2238), ("1", 1662), ("1", 2238)
    groups = (990, 1), (1345, 1), (2555, -1), (2910, -1)  # a board, and the side of it on which the station lies
    poles = *alone, *(("1", at + 3 * inwards) for at, inwards in groups[1:3])
    counters = sorted({*alone, *((track, at) for _, _, track, at, _ in BOARDS)})
    rows += [_row("axle_counter", f"AC_{number:02d}", at, track) for number, (track, at) in enumerate(counters, 1)]
    rows += [
        _row("marker_pole", f"MP_{number:02d}", at, track, side="right") for number, (track, at) in enumerate(poles, 1)
    ]
    for number, (at, inwards) in enumerate(groups, 1):
        values = {"group": f"G{number}", "direction": "down" if inwards > 0 else "up", "danger_for_shunting": "yes"}
        for letter, away in ("A", 6), ("B", 3):
            rows.append(_row("grouped_balise", f"BG_{number:02d}{letter}", at + away * inwards, **values))
    return rows
