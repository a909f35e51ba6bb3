"""Stations and lines for the tests of Bane NOR's shunting areas and work areas."""

from dataclasses import dataclass, replace

from building import add, project, track
from lineside.model.kinds import BufferStop, MarkerBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction
from lineside.model.project import Project

UP, DOWN = Direction.UP, Direction.DOWN
WEST, EAST = 1000, 2600  # the station's borders


@dataclass
class Plan:
    """A project that is built by x, whichever way each track is drawn."""

    made: Project
    backwards: bool = False

    def lay(self, name, *points, **more):
        laid = track(name, points[::-1] if self.backwards else points, **more)
        self.made = replace(self.made, tracks={**self.made.tracks, name: laid})
        return self

    def _at(self, rails, x):
        line = self.made.tracks[rails].line
        length, first, last = line.length, line.point(0.0)[0], line.point(line.length)[0]
        origin = self.made.tracks["1"].line.point(self.made.tracks["1"].length if self.backwards else 0.0)[0]
        return min(max((origin + x - first) / (last - first), 0.0), 1.0) * length

    def put(self, cls, name, rails, x, faces=None, **values):
        if faces:
            values["direction"] = faces.opposite if self.backwards else faces
        self.made = add(self.made, cls, name, self._at(rails, x), rails, **values)
        return self

    def area(self, cls, name, **spans):
        """Add an area with a part on each track: `t1=(from, to)`, or `t1=()` for all of track 1."""
        for rails, span in spans.items():
            start, end = sorted(self._at(rails[1:], x) for x in span or (-1e6, 1e6))
            self.made = add(self.made, cls, name, start, rails[1:], end=end)
        return self

    def shunting(self, name, **spans):
        return self.area(TemporaryShuntingArea, name, **spans)

    def work(self, name, **spans):
        return self.area(WorkArea, name, **spans)

    def border(self, rails, x, inwards):
        self.put(MarkerBoard, f"entry {rails}/{x}", rails, x, inwards, role="entry")
        return self.put(MarkerBoard, f"exit {rails}/{x}", rails, x, inwards.opposite, role="exit")

    def block_post(self, rails, x):
        for way in Direction:
            self.put(MarkerBoard, f"block {rails}/{x} {way}", rails, x, way, role="block")
        return self

    def inner_boards(self, rails):
        self.put(MarkerBoard, f"west {rails}", rails, 1600, DOWN, role="inner")
        return self.put(MarkerBoard, f"east {rails}", rails, 2000, UP, role="inner")

    def loop(self, name, y, by):
        return self.lay(name, (1480, y), (1540, y + by), (2060, y + by), (2120, y)).inner_boards(name)

    def siding(self, name="S"):
        self.lay(name, (2300, 0), (2360, -6), (2550, -6))
        return self.put(BufferStop, f"end of {name}", name, 2549, UP)


def line(backwards=False):
    plan = Plan(project(track("1", [(0, 0), (9000, 0)]), rules="bane-nor"), backwards)
    return plan.lay("1", (0, 0), (9000, 0)).border("1", WEST, UP).border("1", EAST, DOWN)


def two_tracks(backwards=False):
    """A two-track station on a single line."""
    return line(backwards).inner_boards("1").loop("2", 0, 6)


def double(backwards=False, loops=0):
    """A station on double track with a crossover at each end, and up to two loops."""
    plan = line(backwards).lay("2", (0, 4.5), (9000, 4.5)).border("2", WEST, UP).border("2", EAST, DOWN)
    plan.lay("X", (1300, 0), (1370, 4.5)).lay("Y", (2200, 4.5), (2270, 0)).inner_boards("1").inner_boards("2")
    for name, y, by in [("3", 0, -6), ("4", 4.5, 6)][:loops]:
        plan.loop(name, y, by)
    return plan
