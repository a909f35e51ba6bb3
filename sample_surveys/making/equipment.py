"""The sample line's stations and signalling equipment, with its deliberate faults."""

from collections import Counter
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

from making.permanent_way import BAY_END, BAY_TOE, CROSSOVERS, LENGTH, Railway
from making.surroundings import MASTS

Row = dict[str, str]
UP, DOWN = 1, -1
DIRECTIONS = {UP: "up", DOWN: "down"}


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
    def side(self) -> str:
        """The outer side, as the driver sees it."""
        return "left" if (self.track == "2") == (self.sign == UP) else "right"


STATIONS = (
    Station("Lindevig", "Li", 101, (0, 520), (15, 195), 2000),
    Station("Mosetofte", "Mo", 102, (3400, 4450), (3880, 4060), 6000),
    Station("Havreholt", "Ha", 103, (7480, LENGTH), (7805, 7985), inf),
)
BUFFER_STOPS = (
    ("BS_Li01", "1", 2, DOWN),
    ("BS_Li02", "2", 2, DOWN),
    ("BS_Mo03", "3", BAY_END - 2, UP),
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
    Board("MB_Mo04", "2", 3400, UP, 3195),
    Board("MB_Mo05", "1", 3870, DOWN, 580),
    Board("MB_Mo06", "2", 3870, DOWN, 580),
    Board("MB_Mo31", "3", 3870, DOWN, None),
    Board("MB_Mo07", "1", 4070, UP, 670),
    Board("MB_Mo08", "2", 4070, UP, 670),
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
# Chainage, length, and whether a pantograph bridges it. The first lies too soon before MB_Li10.
CATENARY_SECTIONS = ((1786, 60, True), (3100, 60, True), (5025, 55, True), (6800, 3, False))
COUNT_DOWN = {3: 430, 2: 830}  # bars, and the middle of their stretch
BALISE_SPACING = 420

MISPLACED_COUNT_DOWN = {("MB_Mo11", 3): 385}
CRAMPED_PAIR = {"MB_Ha02": 4}  # from R1 to R2
MISSING_TAG = "TAG_Mo07b"


class Equipment:
    """The rows of `objects.csv`."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._balises: dict[str, dict[float, Row]] = {"1": {}, "2": {}, "3": {}}
        self.rows: list[Row] = []
        self._add_stations()
        self._add_catenary_sections()
        for name, track, chainage, sign in BUFFER_STOPS:
            self._add_buffer_stop(name, track, railway.distance(track, chainage), sign)
        for board in BOARDS:
            self._add_board(board)
            self._add_count_down_boards(board)
            self._plan_ici_balises(board)
        for name, *_ in CROSSOVERS:
            self._add("axle_counter", f"AC_{name}", name, round(railway.tracks[name].length / 2))
        self._balises["1"][BAY_TOE - 30] = {}  # trains for track 3 miss those beyond the points
        self._add_balises()
        self.rows.sort(key=lambda row: row["kind"])

    def _add(self, kind: str, name: str, track: str, distance: float, **values: str) -> None:
        self.rows.append(
            {"kind": kind, "name": name, "track": track, "mileage": self._label(track, distance), **values}
        )

    def _add_extent(self, kind: str, name: str, track: str, span: tuple[float, float], **values: str) -> None:
        start, end = (self._railway.distance(track, chainage) for chainage in span)
        self._add(kind, name, track, start, end=self._label(track, end), **values)

    def _label(self, track: str, distance: float) -> str:
        return str(self._railway.tracks[track].scale.label(distance))

    def _add_stations(self) -> None:
        for station in STATIONS:
            for track, side in ("1", "right"), ("2", "left"):
                self._add_extent("station", station.name, track, station.limits, short_name=station.short_name)
                self._add_extent("platform", f"{station.name} {track}", track, station.platform, side=side)
        self._add_extent("platform", f"{STATIONS[1].name} 3", "3", STATIONS[1].platform, side="left")

    def _add_catenary_sections(self) -> None:
        for index, (chainage, length, bridging) in enumerate(CATENARY_SECTIONS):
            for track in "12":
                name, span = f"CS_{2 * index + int(track)}", (chainage, chainage + length)
                self._add_extent("catenary_section", name, track, span, bridging="yes" if bridging else "no")

    def _add_buffer_stop(self, name: str, track: str, at: float, sign: int) -> None:
        self._add("buffer_stop", name, track, at, direction=DIRECTIONS[sign])
        side = "left" if track == "2" else "right"
        self._add("rfid_tag", f"TAG_{name}", track, at, serves=name, side=side, offset="2.5")
        for before in 48, 130:
            self._balises[track][at - sign * before] = {"precise": "yes"}

    def _add_board(self, board: Board) -> None:
        at, code = self._railway.distance(board.track, board.chainage), board.name.removeprefix("MB_")
        pole = {"direction": DIRECTIONS[board.sign], "side": board.side, "offset": "2.5"}
        self._add("marker_board", board.name, board.track, at, **pole, height="1.8", size="0.7")
        self._add("axle_counter", f"AC_{code}", board.track, at + board.sign * board.counter)
        # One tag for the possession area that starts here, and one for that which ends here.
        for letter in "ab" if board.route else "a":
            if (name := f"TAG_{code}{letter}") != MISSING_TAG:
                self._add("rfid_tag", name, board.track, at, serves=board.name, **pole)

    def _add_count_down_boards(self, board: Board) -> None:
        def clear_of_masts(before: float) -> float:
            chainage = board.chainage - board.sign * before
            return min(gap for mast in MASTS if (gap := (chainage - mast) * board.sign) > -2)

        at = self._railway.distance(board.track, board.chainage)
        for bars, middle in COUNT_DOWN.items():
            if board.route and board.route > middle:
                best = max((middle - 15, middle, middle + 15), key=clear_of_masts)
                self._add(
                    "count_down_board",
                    f"CD_{board.name.removeprefix('MB_')}_{bars}",
                    board.track,
                    at - board.sign * MISPLACED_COUNT_DOWN.get((board.name, bars), best),
                    direction=DIRECTIONS[board.sign],
                    side=board.side,
                    offset="2.5",
                    height="1.8",
                    size="0.7",
                    bars=str(bars),
                    serves=board.name,
                )

    def _plan_ici_balises(self, board: Board) -> None:
        before = {"C": 0.0, "R2": 20.0, "R1": 20.0 + CRAMPED_PAIR.get(board.name, 6)}
        if board.route:
            # Inside a station there is no room for the braking distance after the last facing points.
            activation = 810.0 if board.route > 900 else 300.0
            before |= {"A2": activation, "A1": activation + 6}
        at = self._railway.distance(board.track, board.chainage)
        for package, distance in before.items():
            balise = self._balises[board.track].setdefault(at - board.sign * distance, {})
            balise["packages"] = f"{balise.get('packages', '')} {package}:{board.name}".strip()

    def _add_balises(self) -> None:
        """Fill the long gaps, then number the balises of each interlocking along each track."""
        numbers: Counter[int] = Counter()
        for track, balises in self._balises.items():
            for first, second in pairwise(sorted(balises)):
                parts = ceil((second - first) / BALISE_SPACING)
                balises |= {round(first + (second - first) * part / parts): {} for part in range(1, parts)}
            for at, values in sorted(balises.items()):
                mileage = self._railway.tracks[track].scale.label(at).metres
                station = next(station for station in STATIONS if mileage < station.area_end)
                numbers[station.number] += 1
                self._add("balise", f"FB_{station.number}{numbers[station.number]:03d}", track, at, **values)
