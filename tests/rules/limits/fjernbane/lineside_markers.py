"""ORF sets no distances, so these are the limits of the settings."""

import math

from lineside.model.kinds import BufferStop, MarkerBoard, RfidTag
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.etcs import (
    EndOfEtcsMarker,
    EtcsTransition,
    PositionIndicator,
    Possession,
    StartOfAtcMarker,
    StartOfEtcsMarker,
    UserWorkedCrossing,
)
from lineside.model.kinds.points import Derailer, Points
from rules.layout import SUBJECT, Layout
from rules.limit import MOST, Limit

SEEN, NEAR = ("review", "pass", "pass"), ("pass", "pass", "review")


def transition(cls, level, against):
    return lambda x: Layout().subject(EtcsTransition, other_level=level).put(cls, -x, against=against)


def sight(setting, cls=MarkerBoard):
    return lambda x: Layout(settings={setting: 60}).subject(cls).screen(x)


def tagged(x):
    line = Layout().put(Possession, 0.1, SUBJECT, to=0.2).put(MarkerBoard, -100, "A")
    return line.put(MarkerBoard, 100, against=True).put(RfidTag, -100 - x, serves="A")


def crossing(x):
    line = Layout().put(LevelCrossing, 100, SUBJECT, to=110).put(MarkerBoard, 200, against=True)
    return line.put(MarkerBoard, 100 - x).put(BufferStop, -500, against=True)


def second_transition(x):
    line = Layout().subject(EtcsTransition, other_level="atc")
    return line.put(EtcsTransition, x, against=True, other_level="level_0")


def before_junction(x):
    line = Layout().put(Points, 1, SUBJECT, fouling_distance=50).put(MarkerBoard, -500)
    return line.put(MarkerBoard, 500, against=True).branch(1).put(MarkerBoard, 51 + x, against=True)


def indicator(x):
    line = Layout(settings={"marker_sight": 200, "indicator_sight": 60}).put(Derailer, 5, "D")
    return line.subject(PositionIndicator, serves="D", side="right").screen(x)


LIMITS = [
    Limit("OR.DEF.224", "sight", 60, sight("marker_sight", StartOfEtcsMarker), SEEN, step=0.1, resolution=0.1),
    Limit("OR.DEF.604", "sight", 60, indicator, SEEN, step=0.1, resolution=0.1),
    Limit(
        "3107",
        "track for the restriction",
        50,
        lambda x: Layout(end=15 + x).put(UserWorkedCrossing, 10, SUBJECT, to=15),
        ("not_checked", "pass", "pass"),
        reported=False,
    ),
    Limit("OR.DEF.531", "marker before the fouling point", 0, before_junction, SEEN, reported=False),
    Limit("OR.DEF.16", "sight", 60, sight("marker_sight"), SEEN, step=0.1, resolution=0.1),
    Limit("3838", "sight", 60, sight("plate_sight"), SEEN, step=0.1, resolution=0.1),
    Limit("OR.DEF.17", "marker", 5, lambda x: Layout().subject(BufferStop).put(MarkerBoard, -x), MOST),
    Limit("OR.DEF.223", "marker", 5, transition(StartOfEtcsMarker, "atc", False), MOST),
    Limit("OR.DEF.218", "marker", 5, transition(EndOfEtcsMarker, "level_0", True), MOST),
    Limit("OR.DEF.461", "marker", 5, transition(StartOfAtcMarker, "atc", True), MOST),
    Limit("OR.DEF.212", "levels that disagree", 0, second_transition, ("review", "fail", "pass"), reported=False),
    Limit(
        "OR.DEF.604",
        "indicator",
        20,
        lambda x: Layout().subject(Derailer).put(PositionIndicator, math.sqrt(x * x - 2.5**2), serves=SUBJECT),
        NEAR,
        step=0.01,
        reported=False,
    ),
    Limit("2199", "tag", 50, tagged, NEAR),
    Limit("2776", "marker before the road", 0, crossing, SEEN, reported=False),
]
