from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, Tunnel
from lineside.model.kinds.norway import DerailmentIndicator, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import (
    AtcBalise,
    LevelTransitionBoard,
    LevelTransitionPoint,
    ShuntingAreaBorder,
)
from lineside.model.kinds.signals import Signal
from rules.balise_lines import ADVISED, legacy_border, spacing_limits
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit


def counter(x):
    return Layout(settings={"balise_counter_distance": 1.5}).subject(Balise).put(AxleCounter, x)


def leaving():
    return Layout(speed=72).subject(LevelTransitionPoint, purpose="lto", leaving=True)


def board_before_signal(x):
    return leaving().put(MarkerBoard, 200).put(Signal, 200 + x, signal_type="i")


def to_signal(x):
    line = leaving().put(LevelTransitionPoint, -300, purpose="lta", leaving=True)
    return line.put(Signal, 50, signal_type="f").put(Signal, x, signal_type="i")


def level_0():
    return Layout(speed=30).subject(ShuntingAreaBorder, beyond="level_0")


def previous_board(x):
    return level_0().put(MarkerBoard, 0).put(MarkerBoard, -x)


def indicator(x):
    line = Layout(start=-2000, end=3000).put(Tunnel, 1, SUBJECT, to=1200).put(DerailmentIndicator, 100 - x)
    line.branch(100, length=300)
    return line.put(DerailmentIndicator, 1640, against=True)


LIMITS = [
    *spacing_limits("ENG-72"),
    Limit("ENG-577", "counter", 1.5, counter, LEAST),
    Limit("ENG-224", "into level 2", 1, legacy_border, MOST),
    Limit("ENG-224", "out of level 2", 1, board_before_signal, MOST),
    Limit("ENG-648", "symmetric", 1, legacy_border, ("pass", "pass", "review")),
    Limit("ENG-235", "to a signal", 130, to_signal, ADVISED),
    Limit("ENG-1251", "at LTO", 15, lambda x: leaving().put(LevelTransitionBoard, x), MOST),
    Limit("ENG-1251", "at level 0", 15, lambda x: level_0().put(LevelTransitionBoard, -x), MOST),
    Limit("ENG-555", "after the board", 15, lambda x: legacy_border().put(AtcBalise, x), MOST),
    Limit("ENG-1494", "board", 1, lambda x: level_0().put(MarkerBoard, x), MOST, step=0.01, reported=False),
    Limit("ENG-1494", "release speed", 30, lambda x: level_0().put(MarkerBoard, 0, release_speed=x), MOST),
    Limit("ENG-2003", "to acknowledge level 0", 155, previous_board, LEAST),
    Limit("ENG-1498", "106", 150, lambda x: level_0().put(StopForShuntingBoard, x, against=True), LEAST),
    Limit("ENG-144", "indicator, nearest", 1499, indicator, LEAST),
    Limit("ENG-144", "indicator, furthest", 1501, indicator, MOST),
]
