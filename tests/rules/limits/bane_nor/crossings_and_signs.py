from lineside.model.kinds import MarkerBoard, Platform
from lineside.model.kinds import norway as no
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import BarrierDrive, MarkerPole, RoadSignal
from lineside.model.kinds.work_areas import WorkArea
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit


def road(to=7, protection="full_barrier", **values):
    line = Layout(settings={"simultaneous_entry": True})
    return line.put(LevelCrossing, 1, SUBJECT, to=to, protection=protection, **values)


def on_both_sides(line, cls, at, **values):
    return line.put(cls, at, side="right", **values).put(cls, at, side="left", **values)


def all_round(cls, x=8, **values):
    return on_both_sides(on_both_sides(road(), cls, x, **values), cls, 0.6, **values)


def wide(x):
    line = road(to=1 + x)
    return on_both_sides(line, RoadSignal, 9, road_side="right")


def in_station(line):
    line.put(MarkerBoard, -900, role="entry").put(MarkerBoard, 900, against=True, role="entry")
    return line


def platform_entry(x):
    line = road(protection="unprotected", used_as="platform_entry", risk_category="green")
    return in_station(line).put(Platform, -200, to=-5).put(no.TrainLengthBoard, 1 - x)


def stops_short(x):
    line = road(used_as="platform_entry", risk_category="yellow")
    return in_station(line).put(Platform, -200, to=-5).put(no.TrainLengthBoard, 1 - x)


def bridge(x):
    return Layout().put(no.Bridge, 10, SUBJECT, to=60, movable=True).put(WorkArea, 5, to=x)


def avalanche(x):
    line = Layout().put(no.AvalancheArea, 10, SUBJECT, to=300)
    return line.put(no.AvalanchePole, 10 - x).put(no.AvalanchePole, 300, against=True)


def indicator(x):
    return Layout().subject(no.DerailmentIndicator).put(MarkerBoard, 0).put(MarkerPole, x)


def limit(*values):
    return Limit(*values, reported=False)


def cases(rule, what, layout, **statuses):
    """Return an entry for a rule that has no figure: three values of a field, each with its status."""
    values = list(statuses)
    return Limit(rule, what, 1, lambda x: layout(values[int(x)]), tuple(statuses.values()), 1, reported=False)


def stated(word):
    return None if word == "unknown" else word


def typed(protection):
    return road(protection=protection)


def signs(number):
    return Layout().subject(no.OtherSign, signal_number=number.strip("_"))


LIMITS = [
    cases("ENG-1555", "barriers", typed, full_barrier="pass", half_barrier="fail", unprotected="none"),
    cases("ENG-1555", "lights", typed, road_signals="pass", simple_road_signals="fail", warning_lamp="fail"),
    cases(
        "ENG-1913",
        "maintenance",
        lambda word: road(protection=stated(word), used_as="maintenance"),
        unprotected="pass",
        road_signals="fail",
        unknown="not_checked",
    ),
    cases(
        "ENG-116",
        "lacking",
        lambda word: typed(stated(word)),
        road_signals="fail",
        unknown="not_checked",
        unprotected="none",
    ),
    limit("ENG-116", "reach", 27, lambda x: all_round(RoadSignal, x), MOST),
    limit("ENG-118", "wide road", 6, wide, MOST),
    cases(
        "ENG-125",
        "bell",
        lambda word: all_round(RoadSignal, bell=stated(word)),
        yes="pass",
        no="fail",
        unknown="not_checked",
    ),
    cases(
        "ENG-121",
        "cross",
        lambda word: Layout().subject(RoadSignal, cross_sign=stated(word)),
        yes="pass",
        no="fail",
        unknown="not_checked",
    ),
    cases("ENG-129", "lacking", typed, full_barrier="fail", half_barrier="fail", road_signals="none"),
    cases(
        "ENG-129",
        "third and fourth",
        lambda word: all_round(BarrierDrive, road_side=stated(word)),
        unknown="pass",
        right="fail",
        left="fail",
    ),
    cases(
        "ENG-1196",
        "outside the points",
        lambda word: in_station(typed(word)),
        full_barrier="pass",
        road_signals="fail",
        unprotected="review",
    ),
    cases(
        "ENG-1209",
        "category",
        lambda word: in_station(road(protection="road_signals", used_as="platform_entry", risk_category=word)).put(
            MarkerBoard, -50, role="inner"
        ),
        red="fail",
        yellow="fail",
        green="pass",
    ),
    Limit("ENG-1209", "nearest", 10, platform_entry, LEAST),
    Limit("ENG-1209", "furthest", 13, platform_entry, MOST),
    limit("ENG-1209", "innermost", 10, stops_short, ("review", "review", "pass")),
    limit("ENG-1364", "work area", 60, bridge, LEAST),
    limit("ENG-142", "pole", 1, avalanche, MOST),
    Limit("ENG-365", "indicator", 3, indicator, MOST),
    cases("ENG-354", "number", signs, _4c="review", _35B="review", _75A="pass"),
]
