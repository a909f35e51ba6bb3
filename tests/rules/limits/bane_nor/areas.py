from dataclasses import dataclass

from lineside.model.kinds import AxleCounter, Balise, BufferStop, MarkerBoard
from lineside.model.kinds.norway import InterlockedSign, NonInterlockedSign, ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Derailer
from lineside.model.kinds.work_areas import TerminalTrack, WorkArea
from lineside.model.position import Direction
from rules.area_layouts import DOWN, EAST, UP, WEST, double, two_tracks
from rules.layout import PARTS, SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

ADVISED = ("pass", "pass", "review")
STATION = WEST, EAST


@dataclass
class Drawn:
    """A plan that stands in for a `Layout`. It is drawn in each direction, but has no seams."""

    plan: object

    def project(self, direction, seam, rules):
        return self.plan(direction is Direction.DOWN).made


def division(rule, what, plan, statuses=MOST):
    """The limit of 1 m between an area's end and its board."""
    return Limit(rule, what, 1, lambda x: Drawn(lambda back: plan(back, x)), statuses, 0.002, False, subject=PARTS)


def double_line(back):
    plan = double(back)
    for rails in "12":
        plan.border(rails, 6000, UP)
    return plan


def border(beyond="non_interlocked"):
    return Layout().subject(ShuntingAreaBorder, beyond=beyond).put(AxleCounter, 0)


def overlap(x):
    return border().put(AxleCounter, 50).put(InterlockedSign, 50 + x, against=True)


def fan(x):
    line = Layout().subject(ShuntingSignal).put(AxleCounter, 200 - x).put(ShuntingSignal, 400, against=True)
    line.branch(100)
    line.branch(200, right=False)
    return line


def signal_beyond_points(x):
    line = border("type_2").put(BufferStop, 500).put(ShuntingSignal, 100 + x, against=True)
    return line.branch(100).put(ShuntingSignal, 200, against=True).put(BufferStop, 500)


def siding(x):
    line = Layout().put(Derailer, -10, SUBJECT).put(BufferStop, -100, against=True)
    return line.put(WorkArea, -100, "AO 3", to=-10 - x)


def beside(x):
    """A signal on the left, with another track `x` metres beyond it."""

    def plan(back):
        made = double(back)
        return made.put(ShuntingSignal, SUBJECT, "1", 500, UP, side="left", offset=4.5 - x)

    return Drawn(plan)


def route_to(x):
    return Layout(end=6000).subject(ShuntingSignal).put(StopForShuntingBoard, x)


def before_exit(x):
    return Layout().subject(ShuntingSignal).put(StopForShuntingBoard, 300 + x).put(MarkerBoard, 300, role="exit")


def loading(x):
    line = Layout().subject(TerminalTrack, to=0.2, use="loading").put(BufferStop, 300)
    return line.put(MarkerBoard, -100).put(ShuntingSignal, -100 - x)


def turning(beyond):
    def plan(backwards):
        made = two_tracks(backwards).put(ShuntingSignal, SUBJECT, "1", 2000, UP)
        return made.put(StopForShuntingBoard, "106", "1", 2400, UP).put(ShuntingSignal, "R", "1", 2400 + beyond, DOWN)

    return Drawn(plan)


LIMITS = [
    division("ENG-183", "short of the entry", lambda b, x: two_tracks(b).shunting("L", t1=(WEST + x, EAST), t2=())),
    division("ENG-183", "past the entry", lambda b, x: two_tracks(b).shunting("L", t1=(WEST, EAST + x), t2=())),
    division(
        "ENG-193",
        "past the exit",
        lambda b, x: double(b, 2).shunting("A", t1=(WEST - x, EAST), t3=()).shunting("B", t2=STATION, t4=()),
    ),
    division(
        "ENG-193",
        "short of the exit",
        lambda b, x: double(b).shunting("A", t1=(WEST + x, EAST)).shunting("B", t2=STATION),
    ),
    division(
        "ENG-189",
        "short",
        lambda b, x: double_line(b).shunting("A", t1=(EAST + x, 6000)).shunting("B", t2=(EAST, 6000)),
    ),
    division("ENG-670", "long", lambda b, x: double_line(b).work("A", t1=(EAST, 6000 + x)).work("B", t2=(EAST, 6000))),
    division(
        "ENG-656", "long", lambda b, x: two_tracks(b).block_post("1", 5000).work("A", t1=(EAST, 5000 + x)), ADVISED
    ),
    division("ENG-690", "short", lambda b, x: two_tracks(b).work("AO", t1=(WEST, EAST - x), t2=())),
    division("ENG-698", "short", lambda b, x: two_tracks(b).work("1", t1=(1600 + x, 2000)).work("2", t2=(1600, 2000))),
    division(
        "ENG-699",
        "short",
        lambda b, x: two_tracks(b).work("A", t1=(WEST + x, 1600)).work("B", t1=(2000, EAST)),
        ADVISED,
    ),
    Limit("ENG-932", "short of the derailer", 1, siding, MOST, reported=False),
    Limit("ENG-885", "from the border", 1, lambda x: border().put(NonInterlockedSign, x), MOST, reported=False),
    Limit(
        "ENG-394", "from the border", 1, lambda x: border().put(InterlockedSign, x, against=True), MOST, reported=False
    ),
    Limit("ENG-394", "from the overlap's end", 1, overlap, MOST, reported=False),
    Limit(
        "ENG-864",
        "beyond the points",
        0.5,
        lambda x: signal_beyond_points(x - 0.4),
        ("review", "pass", "pass"),
        0.2,
        False,
    ),
    Limit("ENG-172", "before the board", -0.01, turning, ADVISED, 0.02, False),
    Limit(
        "ENG-1900", "inside the area", 0.01, lambda x: border().put(Balise, x), ("review", "pass", "pass"), 0.02, False
    ),
    Limit("ENG-756", "track beyond", 3.99, beside, ("review", "review", "pass"), 0.02, False),
    Limit("ENG-916", "longest route", 5000, route_to, MOST, 0.01, False),
    Limit("ENG-916", "inside the exit board", -0.01, before_exit, MOST, 0.02, False),
    Limit(
        "ENG-724",
        "before the derailer",
        0.01,
        lambda x: Layout().subject(Derailer).put(ShuntingSignal, -x),
        LEAST,
        0.02,
        False,
    ),
    Limit("ENG-729", "before the last toe", -0.01, fan, ADVISED, 0.02, False),
    Limit("ENG-1281", "signal from the board", 1, loading, MOST, reported=False),
]
