"""The second tutorial's raw delivery: a double track in numbered pieces, and tables on tracks 1 and 2."""

import math
from itertools import pairwise

from making.plan import Row
from making.surroundings import Feature

_ORIGIN = 512_000.0, 6_188_000.0
_SPACING = 4.5
_LENGTH = 2800
_RADIUS, _CURVE = 1500.0, (1100.0, 1700.0)
_CUTS = {0.0: (0, 420, 1180, 1240, 2050, _LENGTH), _SPACING: (0, 610, 1180, 1240, 1900, 2380, _LENGTH)}


def _point(along: float, left: float) -> list[float]:
    """The easting and northing of a place beside track 1, which runs east and then curves to the left."""
    start, end = _CURVE
    turn, beyond = (min(max(along, start), end) - start) / _RADIUS, max(along - end, 0.0)
    x = min(along, start) + (_RADIUS - left) * math.sin(turn) + beyond * math.cos(turn)
    y = _RADIUS - (_RADIUS - left) * math.cos(turn) + beyond * math.sin(turn)
    return [round(_ORIGIN[0] + x, 3), round(_ORIGIN[1] + y, 3)]


def _feature(shape: str, coordinates: object, **properties: object) -> Feature:
    return {"type": "Feature", "properties": properties, "geometry": {"type": shape, "coordinates": coordinates}}


def pieces() -> list[Feature]:
    """The centre lines as a map gives them: cut anywhere, numbered, and every other one drawn backwards."""
    lines = [
        [_point(along, left) for along in (start, *(at for at in range(1100, 1701, 20) if start < at < end), end)]
        for left, cuts in _CUTS.items()
        for start, end in pairwise(cuts)
    ]
    return [
        _feature("LineString", line[:: (-1) ** (number + 1)], track=str(70_412_003 + 137 * number))
        for number, line in enumerate(lines)
    ]


def buildings() -> list[Feature]:
    found = []
    for number, along in enumerate(range(150, _LENGTH, 230), 1):
        near, far = (22, 40) if number % 2 else (-18, -36)
        corners = (along, near), (along + 45, near), (along + 45, far), (along, far), (along, near)
        outline = [_point(*corner) for corner in corners]
        found.append(_feature("Polygon", [outline], name=f"House {number}", kind="building", height=9))
    return found


def tables() -> dict[str, list[Row]]:
    """The rows of each table, by its name. The last speed runs on past the tracks' ends."""
    stations = ("Engholm", "0+450", "1+000", "Eh", "201"), ("Kildeby", "1+900", "2+450", "Kb", "202")
    objects: list[Row] = []
    for name, start, end, short, number in stations:
        row = {"kind": "station", "name": name, "mileage": start, "end": end, "short_name": short, "number": number}
        objects += [row | {"track": track} for track in "12"]
    for short, start, end in ("Eh", "0+600", "0+780"), ("Kb", "2+080", "2+260"):
        row = {"kind": "platform", "mileage": start, "end": end}
        objects += [row | {"name": f"{short} {n}", "track": n, "side": s} for n, s in (("1", "right"), ("2", "left"))]
    section = {"kind": "catenary_section", "mileage": "1+400", "end": "1+460"}
    objects += [section | {"name": f"CS {track}", "track": track} for track in "12"]
    grades = ("0+000", "1+200", "0", "12.5"), ("1+200", "2+900", "4", "")
    speeds = ("0+000", "1+000", "70"), ("1+000", "3+000", "90")
    return {
        "mileage": [{"track": "2", "reference": "1"}],
        "gradients": [_row("track from to gradient altitude", track, *each) for track in "12" for each in grades],
        "speeds": [_row("track from to speed", track, *each) for track in "12" for each in speeds],
        "objects": objects,
    }


def _row(columns: str, *cells: str) -> Row:
    return dict(zip(columns.split(), cells, strict=True))
