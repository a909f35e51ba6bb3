"""What stands beside and over the sample line. Offsets are to the right of track 1."""

from collections.abc import Iterator
from typing import Any

from making.permanent_way import BAY_CENTRES, BAY_END, BAY_TOE, LENGTH, SIDING_END, SIDING_TOE, TRACK_CENTRES, Railway

Feature = dict[str, Any]

MAST_OFFSET = 3.3  # from the nearest track
MASTS = tuple(range(25, int(LENGTH), 55))
WALL_START, WALL_END, WALL_OFFSET = 2280, 2820, 3.6
BRIDGES = (("Mosevej bridge", 3020, 14), ("Havrevej bridge", 7230, 11))  # name, chainage, width
# Name, chainage, length, the offsets of the two long walls, height.
BUILDINGS = (
    ("Lindevig station building", 20, 38, (10, 22), 9.0),
    ("Interlocking building Li", 445, 12, (7, 12), 3.5),
    ("Lindevig warehouse", 820, 70, (-48, -20), 8.0),
    ("Substation", 1800, 18, (9, 19), 5.0),
    *((f"Birkehaven {number + 1}", 2330 + 62 * number, 40, (24, 36), 12.0) for number in range(7)),
    ("Interlocking building Mo", 3600, 12, (-17, -12), 3.5),
    ("Mosetofte station building", 3940, 34, (-26, -14), 8.0),
    ("Mosetofte school", 4230, 80, (35, 55), 10.0),
    ("Barn", 5720, 30, (-42, -28), 7.0),
    ("Water works", 6330, 22, (18, 34), 6.0),
    ("Interlocking building Ha", 7530, 12, (7, 12), 3.5),
    ("Havreholt station building", 7935, 42, (-27, -14), 9.0),
)


def obstacles(railway: Railway) -> list[Feature]:
    wall = [railway.point(chainage, WALL_OFFSET) for chainage in range(WALL_START, WALL_END + 1, 4)]
    return [
        _feature("LineString", _rounded(wall), name="Birkehaven noise wall", kind="wall", height=4.0, width=0.2),
        *_bridges(railway),
        *(
            _block(railway, chainage, length, offsets, name=name, kind="building", height=height)
            for name, chainage, length, offsets, height in BUILDINGS
        ),
        *_masts(railway),
    ]


def _masts(railway: Railway) -> Iterator[Feature]:
    for number, chainage in enumerate(MASTS, 1):
        offsets = {"L": -TRACK_CENTRES - MAST_OFFSET, "R": MAST_OFFSET}
        if WALL_START <= chainage <= WALL_END:
            del offsets["R"]  # the wall leaves no room, so the left mast carries both wires
        if BAY_TOE < chainage < BAY_END + 10:
            offsets["R"] += railway.tracks["3"].line.project(*railway.point(chainage)).gap
            offsets["R"] = min(offsets["R"], BAY_CENTRES + MAST_OFFSET)
        if SIDING_TOE < chainage < SIDING_END:
            offsets["L"] -= railway.tracks["4"].line.project(*railway.point(chainage, -TRACK_CENTRES)).gap
        for side, offset in offsets.items():
            (place,) = _rounded([railway.point(chainage, offset)])
            yield _feature("Point", place, name=f"M{number:03d}{side}", kind="mast", height=8.0, radius=0.15)


def _bridges(railway: Railway) -> Iterator[Feature]:
    right, left = 5.5, -TRACK_CENTRES - 5.5
    for name, chainage, width in BRIDGES:
        soffit = round(railway.rail_level(chainage) + 5.8, 2)
        deck = left - 14, right + 14
        yield _block(railway, chainage, width, deck, name=name, kind="bridge", base=soffit, top=round(soffit + 1.6, 2))
        for side, offsets in ("left", (deck[0], left)), ("right", (right, deck[1])):
            yield _block(railway, chainage, width, offsets, name=f"{name}, {side} abutment", kind="wall", top=soffit)


def _block(railway: Railway, start: float, length: float, offsets: tuple[float, float], **properties: Any) -> Feature:
    (left, right), end = offsets, start + length
    corners = [(start, right), (end, right), (end, left), (start, left), (start, right)]
    return _feature("Polygon", [_rounded([railway.point(*corner) for corner in corners])], **properties)


def _feature(sort: str, coordinates: object, **properties: Any) -> Feature:
    return {"type": "Feature", "properties": properties, "geometry": {"type": sort, "coordinates": coordinates}}


def _rounded(points: list[tuple[float, float]]) -> list[list[float]]:
    return [[round(x, 3), round(y, 3)] for x, y in points]
