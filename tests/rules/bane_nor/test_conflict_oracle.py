"""The table of conflicts against an oracle that moves two trains, a metre at a time, through seeded stations.

The oracle shares no code with Lineside. Its railway is a graph of one-metre cells, built from the station's plan.
"""

import math
import random
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import pytest

from lineside.geometry.line import MeasuredLine
from lineside.geometry.profile import Profile, ProfilePoint
from lineside.model.kinds import BufferStop, MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.points import Points
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.objects import Objects
from lineside.model.position import Direction, Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.rules.book import book_named
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.site import Site

LINE, FOULING, RAMP = 6800, 40, (112, 15)  # a ramp is 113 m long
CROSSING, ARM, SINE = 5200, 1200, 0.10001  # at this angle the tracks are 4 m apart just under 40 m out
FALL, SHUNTING = 9.8, 150
SAFETY = {  # by whether the train runs uphill, on the level or downhill, and by release speed
    1: {20: 68, 30: 122, 40: 201},
    0: {20: 70, 30: 130, 40: 210},
    -1: {20: 76, 30: 141, 40: 235},
}


class Sign(NamedTuple):
    name: str
    cls: type
    track: str
    at: int
    way: int
    speed: int = 20


class Movement(NamedTuple):
    start: Sign
    end: Sign
    cells: list  # of (track, metre), in the order of travel

    @property
    def shunts(self):
        return self.start.cls is ShuntingSignal


class Station:
    """A line with a loop, and a second loop or a dead end on its other side. Boards and signals stand at random.

    Further on, another line crosses it by a diamond or a double slip. The ground may slope, and the first loop may
    have trap points.
    """

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.shapes, self.lengths = {"1": [(0, 0), (LINE, 0)]}, {"1": LINE}
        self.toes, self.signs, self.traps = [], [], {}
        self.slope, self.is_slip = seed % 3 - 1, seed % 2 == 1
        self.next = {1: defaultdict(list), -1: defaultdict(list)}
        first, last = pick.randrange(1500, 1600), pick.randrange(2700, 2800)
        self._side_track("2", first, last, 1, is_loop=True)
        shifts = [pick.choice((-1, 1)) * pick.randrange(60, 200) for _ in range(2)]
        self._side_track("3", first + shifts[0], last + shifts[1], -1, is_loop=pick.random() < 0.6)
        self._crossing()
        if seed % 4 < 2:
            self.traps["2", FOULING + 3] = -1
        if seed % 5 < 2:
            self.traps["2", self.lengths["2"] - FOULING - 3] = 1
        for track, length in self.lengths.items():
            for metre in range(length - 1):
                self._link((track, metre), (track, metre + 1))
        for way in 1, -1:
            for at in 800, 3800, 6000:
                self._sign(MarkerBoard, "1", at, way)
            for track, at, out in self.toes[-1][2], self.toes[-1][4]:
                self._sign(MarkerBoard, track, at + out * 450, way)
            self._sign(StopForShuntingBoard, "1", 2300 + way * pick.randrange(1330, 1380), way)
        for track, at, way in [leg for _, *legs in self.toes for leg in legs]:  # before each fouling point
            for cls, chance in (MarkerBoard, 0.9), (MarkerBoard, 0.4), (ShuntingSignal, 0.4):
                if pick.random() < chance:
                    self._sign(cls, track, at + way * (FOULING + pick.choice(self._gaps(-way))), -way)
        for _ in range(5):
            self._sign(
                pick.choice((MarkerBoard, ShuntingSignal)), "1", pick.randrange(1100, 3300), pick.choice((1, -1))
            )

    def _side_track(self, name, first, last, side, *, is_loop):
        y = side * RAMP[1]
        self.shapes[name] = [(first, 0), (first + RAMP[0], y), (last - RAMP[0], y), (last, 0 if is_loop else y)]
        self.lengths[name] = length = last - first + 1 + is_loop
        self.toes.append((first, ("1", first, 1), (name, 0, 1)))
        self._link(("1", first - 1), (name, 0))
        if is_loop:
            self.toes.append((last, ("1", last, -1), (name, length, -1)))
            self._link((name, length - 1), ("1", last))
        else:
            self.signs += [Sign("end", MarkerBoard, name, length - 1, 1), Sign("stop", BufferStop, name, length - 1, 1)]

    def _crossing(self):
        """Add the other line. A slip is drawn as two tracks that end at one place on the first."""
        x, y = ARM * math.sqrt(1 - SINE**2), ARM * SINE
        west, middle, east = (CROSSING - x, -y), (CROSSING, 0), (CROSSING + x, y)
        if self.is_slip:
            self.shapes |= {"4": [west, middle], "5": [middle, east]}
            self.lengths |= {"4": ARM, "5": ARM}
            for low, high in (
                (("4", ARM - 1), ("5", 0)),
                (("4", ARM - 1), ("1", CROSSING)),
                (("1", CROSSING - 1), ("5", 0)),
            ):
                self._link(low, high)
        else:
            self.shapes["4"], self.lengths["4"] = [west, east], 2 * ARM
        onward = ("5", 0, 1) if self.is_slip else ("4", ARM, 1)
        self.toes.append((CROSSING, ("1", CROSSING, -1), ("4", ARM, -1), ("1", CROSSING, 1), onward))

    def _gaps(self, way):
        """Distances before a fouling point, most of them on a limit or just under it."""
        limits = SAFETY[self.slope * way]
        return 6, 30, limits[20] - 1, limits[20], limits[30] - 1, limits[30], limits[40] - 1, SHUNTING - 1, SHUNTING

    def safety(self, movement):
        return SHUNTING if movement.shunts else SAFETY[self.slope * movement.end.way][movement.end.speed]

    def _link(self, low, high):
        self.next[1][low].append(high)
        self.next[-1][high].append(low)

    def _sign(self, cls, track, at, way):
        """No sign stands between a toe and its fouling point, nor two of a kind at one place."""
        legs = [leg for _, *legs in self.toes for leg in legs]
        if not any(on == track and -3 <= (at - toe) * out <= FOULING for on, toe, out in legs) and not any(
            sign[1:5] == (cls, track, at, way) for sign in self.signs
        ):
            self.signs.append(Sign(f"S{len(self.signs)}", cls, track, at, way, self.random.choice((20, 20, 30, 40))))

    def ahead(self, sign):
        """The first cell after a sign."""
        return sign.track, sign.at - (sign.way < 0)

    def drive(self, sign, stops):
        """Yield the cells of each run from a sign, until `stops(cells, signs at the front)` or the line ends."""
        standing = defaultdict(list)
        for each in self.signs:
            if each.way == sign.way:
                standing[each.track, each.at - (each.way > 0)].append(each)
        runs = [] if sign.name == "end" else [[self.ahead(sign)]]
        while runs:
            cells = runs.pop()
            while True:
                here = standing.get(cells[-1], [])
                onward = self.next[sign.way][cells[-1]]
                if stops(cells, here) or not onward or any(each.cls is BufferStop for each in here):
                    yield cells, here
                    break
                runs += [[*cells, cell] for cell in onward[1:]]
                cells.append(onward[0])

    def movements(self):
        for start in (sign for sign in self.signs if sign.cls in (MarkerBoard, ShuntingSignal)):
            ends = (MarkerBoard,) if start.cls is MarkerBoard else (ShuntingSignal, StopForShuntingBoard, BufferStop)
            for cells, here in self.drive(start, lambda _, here, ends=ends: any(each.cls in ends for each in here)):
                yield from (Movement(start, end, cells) for end in here if end.cls in ends)

    def overruns(self, movement):
        length = self.safety(movement)
        if movement.end.cls is BufferStop:
            return []
        traps = {(track, at - (way > 0)) for (track, at), way in self.traps.items() if way == movement.end.way}
        return [
            cells for cells, _ in self.drive(movement.end, lambda cells, _: len(cells) >= length or cells[-1] in traps)
        ]

    def zones(self):
        """Map each cell between a toe and its fouling point to that toe and leg. Vehicles on its two legs touch."""
        found = defaultdict(list)
        for toe, *legs in self.toes:
            for leg, (track, at, out) in enumerate(legs):
                for metre in range(FOULING):
                    found[track, at + out * metre - (out < 0)].append((toe, leg % 2))
        return found

    def project(self):
        tracks = {}
        for name, shape in self.shapes.items():
            line = MeasuredLine.from_points([(100_000.0 + x, 1_200_000.0 + y) for x, y in shape])
            low, high = (100 + self.slope * FALL * x / 1000 for x in (shape[0][0], shape[-1][0]))
            level = Profile.from_points([ProfilePoint(0, low), ProfilePoint(line.length, high)])
            tracks[name] = Track(name, line, MileageScale(line.length, Mileage(0.0), ()), level)
        rows = [(Points, f"P{toe}", Position("1", toe), {"fouling_distance": FOULING}) for toe, *_ in self.toes[:-1]]
        rows += [(Points, f"T{at}", Position(track, at), {"trap": True}) for track, at in self.traps]
        for sign in self.signs:
            values = {"direction": Direction.UP if sign.way > 0 else Direction.DOWN}
            if sign.cls is MarkerBoard:
                values |= {"release_speed": sign.speed, "role": "inner"}
            rows.append((sign.cls, sign.name, Position(sign.track, sign.at), values))
        items = [cls(id=at, name=name, position=place, **more) for at, (cls, name, place, more) in enumerate(rows, 1)]
        return Project("Oracle", "EPSG:5110", tracks, "bane-nor", objects=Objects.of(items))


def collisions(station):
    """Yield the pairs of movements in which two trains can touch, if one of them overruns."""
    movements, zones = list(station.movements()), station.zones()
    runs = [station.overruns(each) for each in movements]
    bodies = [set(each.cells) for each in movements]
    swept = [{zone for cell in body for zone in zones.get(cell, ())} for body in bodies]
    onward = {
        end: [set(cells) for cells, _ in station.drive(end, lambda cells, _: len(cells) > 400)]
        for end in {each.end for each in movements}
    }

    def touches(cells, other):
        beside = {(toe, 1 - leg) for cell in cells for toe, leg in zones.get(cell, ())}
        return not bodies[other].isdisjoint(cells) or not beside.isdisjoint(swept[other])

    def overruns_into(one, other):
        start = movements[other].start
        for cells in runs[one]:
            ahead = [way for way in onward[movements[one].end] if way.issuperset(cells)]
            end = movements[one].end
            follows = start.way == end.way and all(station.ahead(start) in way for way in ahead)
            follows &= movements[one].shunts == movements[other].shunts or (
                start.track == end.track and abs(start.at - end.at) <= 1
            )
            if not follows and touches(cells, other):
                return True
        return False

    def entries(number):
        """How far each overrun runs before it first fouls a leg of points that it trails."""
        way = movements[number].end.way
        trailing = {toe for toe, (_, _, out), _ in station.toes[:-1] if out != way} | {CROSSING}
        for cells in runs[number]:
            seen = {}
            for metres, cell in enumerate(cells):
                for zone in zones.get(cell, ()):
                    if zone[0] in trailing:
                        seen.setdefault(zone[0], (zone, metres))
            yield from seen.values()

    fouled = [set(entries(number)) for number in range(len(movements))]
    for one, other in combinations(range(len(movements)), 2):
        pair = movements[one], movements[other]
        clash = touches(bodies[one], other)
        if not clash and not all(each.shunts for each in pair):
            longest = max(map(station.safety, pair))
            head_on = station.is_slip and pair[0].end.way != pair[1].end.way  # there their overlaps may share track
            side_by_side = (
                toe == theirs and not head_on and leg != their_leg and metres + more < longest
                for (toe, leg), metres in fouled[one]
                for (theirs, their_leg), more in fouled[other]
            )
            clash = overruns_into(one, other) or overruns_into(other, one) or any(side_by_side)
        if clash:
            yield frozenset(map(key, pair))


def key(movement):
    return movement.start.name, movement.end.name, frozenset(track for track, _ in movement.cells)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_the_table_of_conflicts_agrees_with_moving_trains(seed):
    station = Station(seed)
    site, tables = Site(Snapshot.of(station.project())), book_named("bane-nor").tables
    routes = {
        row.cells[0]: (*row.cells[2:4], frozenset(part.track for part in row.stretches))
        for row in tables["routes"].rows(site)
        if None not in row.cells[2:4]
    }
    assert sorted(routes.values(), key=repr_of) == sorted(map(key, station.movements()), key=repr_of)
    pairs = [row.cells[:2] for row in tables["conflicts"].rows(site)]
    listed = {frozenset(map(routes.get, pair)) for pair in pairs if all(name in routes for name in pair)}
    assert listed == set(collisions(station))
    assert 0 < len(listed) < len(routes) * (len(routes) - 1) / 2


def repr_of(route):
    return *route[:2], sorted(route[2])
