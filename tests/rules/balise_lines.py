"""Layouts with balises and level transitions, and the limits of spacing that both ETCS books share."""

from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.kinds.norway_trackside import GroupedBalise, LevelTransitionPoint
from lineside.model.kinds.signals import Signal
from rules.layout import Layout
from rules.limit import LEAST, MOST, Limit

ADVISED = ("review", "pass", "pass")


def pair(gap, other="G", **values):
    return Layout(**values).subject(GroupedBalise, group="G").put(GroupedBalise, gap, group=other)


def _two_groups(gap):
    return pair(-3).put(GroupedBalise, gap, group="H")


def _nine(last):
    line = pair(2.7, speed=162)
    for number in range(2, 8):
        line.put(GroupedBalise, 2.7 * number, group="G")
    return line.put(Balise, last)


def _many(count):
    line = pair(11, speed=40)
    for number in range(2, round(count)):
        line.put(GroupedBalise, 11 * number, group="G")
    return line


def spacing_limits(rule):
    return [
        Limit(rule, "least", 2.6, lambda x: pair(x, speed=180), LEAST),
        Limit(rule, "least, fast", 3, lambda x: pair(x, speed=181), LEAST),
        Limit(rule, "least, reduced size", 2.3, lambda x: pair(x, settings={"balise_least_spacing": 2.3}), LEAST),
        Limit(rule, "no speed", 3, lambda x: pair(x, speed=None), ("not_checked", "pass", "pass"), reported=False),
        Limit(rule, "most", 12, pair, MOST),
        Limit(rule, "between groups", 12, _two_groups, ADVISED),
        Limit(rule, "nine in 0.8 s", 36, _nine, LEAST),
        Limit(rule, "size", 8, _many, MOST, step=1, reported=False),
        Limit(rule, "curve", 300, lambda x: pair(6, radius=x, start=-200, end=200), ADVISED, step=0.01, reported=False),
    ]


def legacy_border(board=0.0, subject="in"):
    """Trains run into level 2 at 0, where the older station's entry signal faces the other way."""
    names = {subject: "subject"}
    line = Layout(start=-3000, end=3000, speed=72).put(Signal, 0, names.get("signal"), against=True, signal_type="i")
    line.put(LevelTransitionPoint, -40, names.get("in"), purpose="lto").put(MarkerBoard, board)
    return line.put(LevelTransitionPoint, 140, names.get("out"), against=True, purpose="lto", leaving=True)
