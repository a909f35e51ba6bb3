from dataclasses import replace

from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from lineside.model.track import TrackPosition
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

TOGETHER = {"simultaneous_entry": True}
ADVISED = ("review", "pass", "pass")
NO_ZONE = ("pass", "review", "review")


def inside_entry(speed, fall=0):
    def layout(x):
        made = Layout(fall=-fall, settings={"electrified": False}).subject(StopForShuntingBoard)
        return made.put(MarkerBoard, x, against=True, role="entry", release_speed=speed)

    return layout


def longer_shunting(x):
    layout = Layout(settings={"electrified": False, "shunting_length": 350}).subject(StopForShuntingBoard)
    return layout.put(MarkerBoard, 400, against=True, role="entry").branch(-x, facing=False)


def additional(x):
    """The additional board is x m from the fouling point, and the outmost 6 m."""
    layout = Layout(settings=TOGETHER).subject(MarkerBoard, role="inner").put(MarkerBoard, x - 6, role="inner")
    return layout.branch(x + 40, facing=False)


def outmost(x):
    layout = Layout(settings=TOGETHER).subject(MarkerBoard, role="inner").put(MarkerBoard, -70, role="inner")
    return layout.branch(x + 40, facing=False)


def one_at_a_time(x):
    """The opposing inner board is x m from its fouling point."""
    layout = Layout().subject(MarkerBoard, role="entry").put(MarkerBoard, 540 + x, against=True, role="inner")
    return layout.branch(500)


def room(**settings):
    def layout(x):
        made = Layout(settings=settings).subject(MarkerBoard, role="inner")
        made.put(MarkerBoard, 70 - x, against=True, role="inner").put(MarkerBoard, -x, against=True, role="inner")
        made.branch(115, facing=False, length=100)
        return made.branch(-x - 46, length=100)

    return layout


def zone(x):
    return Layout().subject(MarkerBoard, role="inner").put(Platform, x, to=300)


class DoubleTrack(Layout):
    def _track(self, name, low, high, way, broken):
        return replace(super()._track(name, low, high, way, broken), position=TrackPosition.RIGHT)


def ahead_of_crossover(x):
    layout = DoubleTrack().subject(MarkerBoard, role="entry").put(MarkerBoard, 500 + x, role="inner")
    return layout.branch(500)


def with_106(x):
    layout = Layout().subject(StopForShuntingBoard).put(ShuntingSignal, -300).put(LevelCrossing, 100, to=108)
    return layout.put(MarkerBoard, 300, role="exit").put(MarkerBoard, x, role="inner")


def by_hand(x):
    return Layout(speed=x).put(Points, 1, SUBJECT, locally_operated=True).branch(1, speed=40)


def in_shunting_area(x):
    return by_hand(90).main.put(TemporaryShuntingArea, 1 + x, to=300)


def valued(layout, role, **values):
    return layout().subject(MarkerBoard, role=role, **values)


def arrow(x):
    return Layout().subject(MarkerBoard, arrow="right" if x < 0 else "left")


def beside_overhead(x):
    layout = Layout().subject(MarkerBoard, arrow="left")
    return layout.branch(-50).put(MarkerBoard, x - 0.25, arrow="overhead")


LIMITS = [
    Limit("ENG-444", "entry board at 20 km/h", 150, inside_entry(20, fall=20), LEAST),
    Limit("ENG-444", "entry board at 40 km/h", 210, inside_entry(40), LEAST),
    Limit("ENG-444", "entry board at 30 km/h, falling", 165, inside_entry(30, fall=20), LEAST),
    Limit("ENG-444", "a longer shunting length", 350, longer_shunting, LEAST),
    Limit("ENG-293", "additional board", 70, additional, LEAST),
    Limit("ENG-293", "outmost board", 5, outmost, LEAST),
    Limit("ENG-293", "ahead of the points", 70, one_at_a_time, ("review", "none", "none"), reported=False),
    Limit("ENG-1264", "safety zone", 55, zone, ADVISED),
    Limit("ENG-525", "simultaneous entry", 227, room(**TOGETHER), LEAST),
    Limit("ENG-525", "platform at the end", 345, room(platform_at_end=True, dimensioning_train=330), LEAST),
    Limit("ENG-318", "ahead of the toe", -1, ahead_of_crossover, ("pass", "pass", "review"), step=2, reported=False),
    Limit("ENG-1912", "with board 106", 1, with_106, MOST, reported=False),
    Limit("ENG-1237", "line speed", 130, by_hand, MOST),
    Limit("ENG-245", "shunting area", 1, in_shunting_area, MOST, reported=False),
    Limit("ENG-809", "least speed", 20, lambda x: valued(Layout, "inner", release_speed=x), ("review", "pass", "none")),
    Limit(
        "ENG-809",
        "40 km/h",
        30,
        lambda x: valued(Layout, "entry", release_speed=x),
        ("none", "none", "review"),
        reported=False,
    ),
    Limit(
        "ENG-809", "inner zone", 55, lambda x: valued(Layout, "inner", safety_zone=x), LEAST, step=55, reported=False
    ),
    *(
        Limit("ENG-809", what, 55, lambda x, on=on, role=role: valued(on, role, safety_zone=x), NO_ZONE, 55, False)
        for what, on, role in [
            ("block post", Layout, "block"),
            ("block post on double track", DoubleTrack, "block"),
            ("inner board for entry on double track", DoubleTrack, "inner"),
        ]
    ),
    Limit("ENG-26", "arrow", 0, arrow, LEAST, reported=False),
    Limit("ENG-26", "abreast", 2.5, beside_overhead, ("fail", "fail", "pass"), step=2, reported=False),
]
