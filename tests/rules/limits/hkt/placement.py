from lineside.model.kinds import CatenarySection, HktStopMarker, Platform
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.signals import Signal
from rules.hkt_lines import Loops
from rules.layout import PARTS
from rules.limit import LEAST, Limit

REVIEW_UNDER, REVIEW_OVER = ("review", "pass", "pass"), ("pass", "pass", "review")


def marker(**values):
    return Loops(settings={"no_catenary_sections": True}).subject(HktStopMarker, **values)


def crowded(room):
    """It sends 30, 40, 50 and 60 to four markers, and 70 too once the fifth has room for that."""
    line = Loops().put(HktIntervalBorder, -200, "subject").borders(0, 120, 180, 250, 320, 330, room)
    for at in 100, 170, 240, 315, 390:
        line.put(HktStopMarker, at)
    return line


def before_signal(x):
    return Loops().subject(Signal).borders(-900, -400, -100, 80).put(HktStopMarker, x - 400)


def bare_end(x):
    return Loops(end=x + 100).borders(-1400, 100).put(HktStopMarker, 10)


def switched_off(x):
    line = Loops().borders(-400, 50).subject(HktIntervalBorder, switch_off=True)
    return line.put(Signal, x - 20, safety_distance=20)


LIMITS = [
    Limit("12.1.4.1", "room to stop from 30 km/h", 110, switched_off, REVIEW_UNDER, reported=False),
    Limit(
        "10.1",
        "past the last interval",
        1000,
        bare_end,
        ("not_checked", "not_checked", "review"),
        reported=False,
        subject=PARTS,
    ),
    Limit("10.1", "a survey's margin", 340, bare_end, ("none", "none", "not_checked"), reported=False, subject=PARTS),
    Limit("11.3", "two intervals back", 0, before_signal, ("review", "pass", "pass"), reported=False),
    Limit(
        "12.2", "on the line", 80, lambda x: marker(stop_at="line").borders(-900, -400, x), REVIEW_UNDER, reported=False
    ),
    Limit("bilag-7", "after the last mast", 170, lambda x: marker().put(CatenarySection, -x - 60, to=-x), LEAST),
    Limit(
        "bilag-7",
        "before the first mast",
        5,
        lambda x: marker().put(CatenarySection, x - 5, to=60),
        ("fail", "fail", "pass"),
        reported=False,
    ),
    Limit("bilag-7", "after the middle", 210, lambda x: marker().put(CatenarySection, -x), REVIEW_UNDER),
    Limit(
        "bilag-7",
        "before the middle",
        40,
        lambda x: marker().put(CatenarySection, x),
        ("review", "review", "pass"),
        reported=False,
    ),
    Limit("12.1.3", "stated", 80, lambda x: marker(stop_at="platform_divide").borders(10, 10 + x), LEAST),
    Limit("12.1.3", "inferred", 80, lambda x: marker().put(Platform, 5, to=200).borders(10, 10 + x), LEAST),
    Limit(
        "12.2",
        "steepest fall",
        35,
        lambda x: Loops(fall=x).subject(HktStopMarker).borders(-900, -400, 80),
        REVIEW_OVER,
        step=0.002,
        reported=False,
    ),
    Limit("12.3", "a fifth speed", 398, crowded, ("pass", "review", "review"), reported=False),
    Limit(
        "13",
        "difference",
        1,
        lambda x: Loops().subject(HktIntervalBorder, measured_length=100 + x).borders(100),
        REVIEW_OVER,
    ),
]
