"""The sample line's stations and signalling equipment, with its deliberate faults."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from math import ceil

from lineside.formats.tabular.record_cells import record_cells
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Direction, Position, Side
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement
from making.detection import add_points_and_sections
from making.permanent_way import BAY_TOE, LENGTH, SIDING_TOE, Railway
from making.plan import (
    BAY_PLATFORM,
    BOARDS,
    BUFFER_STOPS,
    DEPOT_BORDER,
    DIRECTIONS,
    DOWN,
    FAST_BOARDS,
    OVERLAP_BOARDS,
    SLOW_BOARDS,
    STATIONS,
    UP,
    Board,
    Row,
    Schedule,
    Station,
    station_at,
)
from making.surroundings import MASTS

# Chainage, length, and whether a pantograph bridges it. The first lies too soon before MB_Li10.
CATENARY_SECTIONS = ((1786, 60, True), (3100, 60, True), (5025, 55, True), (6800, 3, False))
COUNT_DOWN = {3: 430, 2: 830}  # bars, and the middle of their stretch
BALISE_SPACING = 420
FACE = {"offset": "2.5", "height": "1.8", "size": "0.7"}
OTHER_SIDE = {"left": "right", "right": "left"}
STOP_INSIDE = 5  # from marker S to the platform's end
# Precise balises, before marker S. The two markers of a platform are 170 m apart, and share some.
PRECISE_THROUGH, PRECISE_TERMINAL = (35, 55), (35, 50, 65)
MONITORED = "Mo1_up"
STAFF_CROSSING = 4077
TAG_ACCESS = {"mounted_on": "board_pole", "access": "from_lineside", "safety_agreement": "SA-1 (made up)"}
NOT_APPROVED = {"MB_Li10", "MB_Mo01", "MB_Mo12"}
MEASURED = {"MB_Mo03": 240.0}
DISPENSATION = {
    "object": "AP_07",
    "rule": "2.12.2-1",
    "reference": "DISP-1 (made up)",
    "reason": "A cable trough leaves no room for the foundation further out.",
    "approver": "Technical system owner (made up)",
    "date": "2025-03-18",
    "measured": "2.8",
    "required": "3",
}

MISPLACED_COUNT_DOWN = {("MB_Mo11", 3): 385}
CRAMPED_PAIR = {"MB_Ha02": 4}  # from R1 to R2
MISSING_TAG = "TAG_Mo07b"


class Equipment(Schedule):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._balises: dict[str, dict[float, Row]] = {track: {} for track in "1234"}
        self._add_stations()
        self._add_catenary_sections()
        for name, track, chainage, sign in BUFFER_STOPS:
            self._add_buffer_stop(name, track, railway.distance(track, chainage), sign)
        for board in BOARDS:
            self._add_board(board)
            self._add_count_down_boards(board)
            self._plan_ici_balises(board)
        self._add_staff_crossing()
        self._add_border()
        self._add_access_points()
        add_points_and_sections(self)
        self._balises["1"][BAY_TOE - 30] = {}  # trains for track 3 miss those beyond the points
        self._balises["2"][railway.distance("2", SIDING_TOE - 30)] = {}
        self._add_balises()
        self.rows.sort(key=lambda row: row["kind"])

    def _add_stations(self) -> None:
        for station in STATIONS:
            names = {"short_name": station.short_name, "number": str(station.number)}
            for track, side in ("1", "right"), ("2", "left"):
                self.add_extent("station", station.name, track, station.limits, **names)
                self._add_platform(station, track, station.platform, side)
        self._add_platform(STATIONS[1], "3", BAY_PLATFORM, "left")

    def _add_platform(self, station: Station, track: str, span: tuple[float, float], side: str) -> None:
        self.add_extent("platform", f"{station.name} {track}", track, span, side=side)
        low, high = (self.railway.distance(track, chainage) for chainage in span)
        through = station is STATIONS[1] and track != "3"
        for sign, stop in (UP, high - STOP_INSIDE), (DOWN, low + STOP_INSIDE):
            code = f"{station.short_name}{track}_{DIRECTIONS[sign]}"
            pole = {"direction": DIRECTIONS[sign], "side": side if sign == UP else OTHER_SIDE[side], "offset": "2.5"}
            self.add("stopping_marker", f"SM_{code}", track, stop, **pole, marker="S", nominal=str(STOP_INSIDE))
            for before in PRECISE_THROUGH if through else PRECISE_TERMINAL:
                self._balises[track][stop - sign * before] = {"precise": "yes"}
            if code == MONITORED:
                self.add("platform_monitor", f"MON_{code}", track, stop - sign * 1.7, **pole)

    def _add_staff_crossing(self) -> None:
        for track, side in ("1", "right"), ("2", "left"):
            at = self.railway.distance(track, STAFF_CROSSING)
            self.add("staff_crossing", "SC_Mo01", track, at, signalled="yes")
            self.add("staff_crossing_signal", f"SCS_Mo0{track}", track, at, serves="SC_Mo01", side=side, offset="3")

    def _add_border(self) -> None:
        at = self.railway.distance("4", DEPOT_BORDER)
        self.add("border", "BD_Mo41", "4", at, direction="down", area="non_controlled")
        # The authority ends at the last axle counter, which is that of the board out of the siding.
        at -= next(board.counter for board in BOARDS if board.track == "4")
        pole = {"direction": "up", "side": "right", "offset": "2.5"}
        self.add("end_of_supervised_area_board", "ESA_Mo41", "4", at, **pole | FACE)
        self.add("rfid_tag", "TAG_ESA_Mo41", "4", at, serves="ESA_Mo41", **pole, **TAG_ACCESS)

    def _add_access_points(self) -> None:
        for number, chainage in enumerate(range(150, int(LENGTH), 550), 1):
            name = f"AP_{number:02d}"
            offset = DISPENSATION["measured"] if name == DISPENSATION["object"] else "4"
            self.add("access_point", name, "2", self.railway.distance("2", chainage), side="left", offset=offset)

    def _add_catenary_sections(self) -> None:
        for index, (chainage, length, bridging) in enumerate(CATENARY_SECTIONS):
            for track in "12":
                name, span = f"CS_{2 * index + int(track)}", (chainage, chainage + length)
                self.add_extent("catenary_section", name, track, span, bridging="yes" if bridging else "no")

    def _add_buffer_stop(self, name: str, track: str, at: float, sign: int) -> None:
        if track == "4":  # no route ends in the non-controlled siding
            self.add("buffer_stop", name, track, at, direction=DIRECTIONS[sign], red_lights="0")
            return
        self.add("buffer_stop", name, track, at, direction=DIRECTIONS[sign], red_lights="2", rated_speed="15")
        place = {"side": "left" if track in "23" else "right", "offset": "2.5"}
        reach = {"mounted_on": "assisting_pole", "access": "from_platform"}
        self.add("rfid_tag", f"TAG_{name}", track, at, serves=name, **place, **reach)

    def _add_board(self, board: Board) -> None:
        at, code = self.railway.distance(board.track, board.chainage), board.name.removeprefix("MB_")
        pole = {"direction": DIRECTIONS[board.sign], "side": board.side, "offset": "2.5"}
        values = pole | FACE | _records(board, at)
        if board.name in SLOW_BOARDS:
            values |= {"speed_marker": "30", "yellow_only": "yes"}
        if board.name in OVERLAP_BOARDS:
            values["cbtc_overlap"] = "yes"
        if board.name in FAST_BOARDS:
            values["speed_marker"] = "60"
        if board.has_plates:
            values |= {"arrow": OTHER_SIDE[board.side], "name_plate_gap": "0.05", "activation_marker": "0"}
        self.add("marker_board", board.name, board.track, at, **values)
        self.add("axle_counter", f"AC_{code}", board.track, at + board.sign * board.counter, serves=board.name)
        # One tag for the possession area on each side.
        for name in f"TAG_{code}a", f"TAG_{code}b":
            if name != MISSING_TAG:
                self.add("rfid_tag", name, board.track, at, serves=board.name, **pole, **TAG_ACCESS)

    def _add_count_down_boards(self, board: Board) -> None:
        def clear_of_masts(before: float) -> float:
            chainage = board.chainage - board.sign * before
            return min(gap for mast in MASTS if (gap := (chainage - mast) * board.sign) > -2)

        at = self.railway.distance(board.track, board.chainage)
        for bars, middle in COUNT_DOWN.items():
            if board.route and board.route > middle:
                best = max((middle - 15, middle, middle + 15), key=clear_of_masts)
                self.add(
                    "count_down_board",
                    f"CD_{board.name.removeprefix('MB_')}_{bars}",
                    board.track,
                    at - board.sign * MISPLACED_COUNT_DOWN.get((board.name, bars), best),
                    direction=DIRECTIONS[board.sign],
                    side=board.side,
                    **FACE,
                    bars=str(bars),
                    warning_plate="no" if board.has_plates else "",
                    serves=board.name,
                )

    def _plan_ici_balises(self, board: Board) -> None:
        repeater = 37.0 if board.chainage == DEPOT_BORDER else 20.0
        before = {"C": 0.0, "R2": repeater, "R1": repeater + CRAMPED_PAIR.get(board.name, 6)}
        if board.route:
            # Inside a station there is no room for the braking distance after the last facing points.
            activation = 810.0 if board.route > 900 else 300.0
            before |= {"A2": activation, "A1": activation + 6}
        at = self.railway.distance(board.track, board.chainage)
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
                mileage = self.railway.tracks[track].scale.label(at).metres
                station = station_at(mileage)
                numbers[station.number] += 1
                self.add("balise", f"FB_{station.number}{numbers[station.number]:03d}", track, at, **values)


def _records(board: Board, at: float) -> Row:
    """The committee has approved each board that is ready for it, and has measured the sight of one."""
    if board.name in NOT_APPROVED:
        return {}
    place = Position(board.track, at)
    item = MarkerBoard(
        id=0, name=board.name, position=place, direction=Direction(DIRECTIONS[board.sign]), side=Side(board.side)
    )
    visit = {"date": "2025-03-04", "names": "Sighting committee (made up)", "mounting": item.mounting}
    measured = (Measurement(distance=MEASURED[board.name], **visit),) if board.name in MEASURED else ()
    return record_cells(
        replace(item, decisions=(Decision(outcome=DecisionOutcome.APPROVED, **visit),), measurements=measured)
    )
