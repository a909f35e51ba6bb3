"""The sample line's signalling plan: its stations, buffer stops and marker boards, and the rows that describe them."""

from math import inf
from typing import NamedTuple

from making.permanent_way import BAY_END, LENGTH, SIDING_END, SIDING_TOE, Railway

Row = dict[str, str]
UP, DOWN = 1, -1
DIRECTIONS = {UP: "up", DOWN: "down"}
DEPOT_BORDER = SIDING_TOE + 104


class Station(NamedTuple):
    name: str
    short_name: str
    number: int
    limits: tuple[float, float]
    platform: tuple[float, float]
    area_end: float  # its interlocking's area, which names the equipment, reaches this far


class Board(NamedTuple):
    name: str
    track: str
    chainage: float
    sign: int
    route: float | None  # the length of the shortest route that ends at it; None at a terminus
    counter: float = 14.0  # how far after it its axle counter lies

    @property
    def has_plates(self) -> bool:
        """They are entered at Mosetofte, and left to be derived elsewhere."""
        return STATIONS[1].limits[0] <= self.chainage <= STATIONS[1].limits[1]

    @property
    def side(self) -> str:
        """The outer side, as the driver sees it."""
        return "left" if (self.track in "24") == (self.sign == UP) else "right"


STATIONS = (
    Station("Lindevig", "Li", 101, (0, 520), (7, 187), 2000),
    Station("Mosetofte", "Mo", 102, (3355, 4450), (3880, 4060), 6000),
    Station("Havreholt", "Ha", 103, (7480, LENGTH), (7813, 7993), inf),
)
BAY_PLATFORM = 3888, 4068
BUFFER_STOPS = (
    ("BS_Li01", "1", 2, DOWN),
    ("BS_Li02", "2", 2, DOWN),
    ("BS_Mo03", "3", BAY_END - 2, UP),
    ("BS_Mo04", "4", SIDING_END - 2, UP),
    ("BS_Ha01", "1", LENGTH - 2, UP),
    ("BS_Ha02", "2", LENGTH - 2, UP),
)
# Trains keep right. Station limits and platforms have boards on both tracks, for working on the left.
BOARDS = (
    Board("MB_Li01", "1", 205, UP, None),
    Board("MB_Li02", "2", 205, UP, None),
    Board("MB_Li03", "1", 520, DOWN, 3350),
    Board("MB_Li04", "2", 520, DOWN, 1080),
    Board("MB_Li09", "1", 1400, UP, 1195),
    Board("MB_Li10", "2", 1600, DOWN, 1100, counter=18),
    Board("MB_Mo01", "1", 2457, UP, 1057),  # a few metres too far into the curve beside the noise wall
    Board("MB_Mo02", "2", 2700, DOWN, 1170),
    Board("MB_Mo03", "1", 3400, UP, 943),
    Board("MB_Mo04", "2", 3355, UP, 3150),
    Board("MB_Mo05", "1", 3870, DOWN, 580),
    Board("MB_Mo06", "2", 3870, DOWN, 580),
    Board("MB_Mo31", "3", 3870, DOWN, None),
    Board("MB_Mo41", "4", DEPOT_BORDER, DOWN, None),
    Board("MB_Mo07", "1", 4070, UP, 670),
    Board("MB_Mo08", "2", 4070, UP, 715),
    Board("MB_Mo09", "1", 4450, DOWN, 3345),
    Board("MB_Mo10", "2", 4450, DOWN, 1150),
    Board("MB_Mo11", "1", 5400, UP, 1330),
    Board("MB_Mo12", "2", 5600, DOWN, 1100),
    Board("MB_Ha01", "1", 6400, UP, 1000, counter=10),  # closer than is advised
    Board("MB_Ha02", "2", 6700, DOWN, 1095),
    Board("MB_Ha03", "1", 7480, UP, 1080),
    Board("MB_Ha04", "2", 7480, UP, 3410),
    Board("MB_Ha05", "1", 7795, DOWN, None),
    Board("MB_Ha06", "2", 7795, DOWN, None),
)
# The routes into Mosetofte are too short for ICI at 70 km/h, so these show only yellow, for 30 km/h.
SLOW_BOARDS = {"MB_Mo03", "MB_Mo04", "MB_Mo09", "MB_Mo10"}
FAST_BOARDS = {"MB_Mo06", "MB_Mo07", "MB_Mo08"}  # a yellow aspect allows 60 km/h
# Trains stop close before these.
OVERLAP_BOARDS = {"MB_Mo05", "MB_Mo06", "MB_Mo07", "MB_Mo08"}


def station_at(chainage: float) -> Station:
    """The one whose interlocking names the equipment there."""
    return next(station for station in STATIONS if chainage < station.area_end)


class Schedule:
    """The rows of `objects.csv`."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.rows: list[Row] = []
        self.counters: dict[str, list[float]] = {name: [] for name in railway.tracks}

    def add(self, kind: str, name: str, track: str, distance: float, **values: str) -> None:
        self.rows.append({"kind": kind, "name": name, "track": track, "mileage": self.label(track, distance), **values})
        if kind == "axle_counter":
            self.counters[track].append(distance)

    def add_extent(self, kind: str, name: str, track: str, span: tuple[float, float], **values: str) -> None:
        start, end = (self.railway.distance(track, chainage) for chainage in span)
        self.add(kind, name, track, start, end=self.label(track, end), **values)

    def label(self, track: str, distance: float) -> str:
        return str(self.railway.tracks[track].scale.label(distance))
