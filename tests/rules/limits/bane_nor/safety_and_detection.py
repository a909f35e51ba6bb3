from lineside.model.kinds import AxleCounter, Balise, MarkerBoard, Platform
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import Bridge, ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import (
    BarrierDrive,
    ControlPanel,
    CrossingBoard,
    CrossingHut,
    DetectionOverlap,
    GroupedBalise,
    LevelTransitionPoint,
    MarkerPole,
    RoadSignal,
    ShuntingAreaBorder,
    UndetectedGap,
)
from lineside.model.kinds.points import Derailer, Points
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

TOGETHER = {"simultaneous_entry": True}
ADVISED = ("review", "pass", "pass")


def platform(fall, speed):
    return lambda x: Layout(fall=fall).subject(MarkerBoard, release_speed=speed).put(Platform, x, to=x + 200)


def fouling(cls, settings=None, **values):
    return lambda x: (
        Layout(settings=settings or {})
        .subject(cls, **values)
        .put(Points, x + 50, fouling_distance=50)
        .branch(x + 50, False)
    )


def parallel(x):
    return fouling(MarkerBoard, TOGETHER)(30).put(MarkerBoard, 60 - x)


def toe(cls):
    return lambda x: Layout().subject(cls).branch(x)


def reset(x):
    line = Layout().put(Points, 10, SUBJECT, fouling_distance=50).put(AxleCounter, 66)
    return line.branch(10).put(AxleCounter, 60 + x)


def bridge(x):
    line = Layout().put(Bridge, 10, SUBJECT, to=60, movable=True)
    return line.put(MarkerBoard, 10 - x).put(MarkerBoard, 300, against=True)


def crossing(x):
    line = Layout().put(LevelCrossing, 1, SUBJECT, to=7).put(AxleCounter, 17).put(CrossingBoard, 17, against=True)
    return line.put(AxleCounter, 1 - x).put(CrossingBoard, 1 - x)


def border(balise=30, acknowledge=500, speed=0):
    line = Layout().subject(ShuntingAreaBorder, release_speed=40).put(Balise, -balise)
    return line.put(MarkerBoard, -200, release_speed=speed).put(ShuntingSignal, -200 - acknowledge)


def transition(purpose, following, leaving):
    def layout(x):
        line = Layout(speed=72).subject(LevelTransitionPoint, purpose=purpose, leaving=leaving)
        if purpose == "lto":
            line.put(LevelTransitionPoint, -300, purpose="lta", leaving=leaving)
            line.put(LevelTransitionPoint, -1450, purpose="se", leaving=leaving)
        return (
            line.put(LevelTransitionPoint, x, purpose=following, leaving=leaving)
            if following
            else line.put(MarkerBoard, x)
        )

    return layout


def group(x):
    return Layout().subject(GroupedBalise, group="1").put(GroupedBalise, 3, group="1").put(AxleCounter, x)


def unguarded(x):
    line = Layout(start=-4000, end=4000).put(Points, 1, SUBJECT).put(MarkerBoard, -500, role="entry")
    return line.put(MarkerBoard, 500, against=True, role="entry").branch(1, length=x)


LIMITS = [
    Limit("ENG-168", "data on a way in", 750, unguarded, ("not_checked", "not_checked", "fail"), reported=False),
    Limit("ENG-1264", "falling", 77, platform(12.2, 20), LEAST),
    Limit("ENG-1264", "rising", 198, platform(-12.2, 40), LEAST),
    Limit("ENG-1264", "on a row", 150, platform(15, 30), LEAST),
    Limit("ENG-816", "flank", 70, fouling(MarkerBoard, TOGETHER), LEAST),
    Limit("ENG-816", "shunting", 150, fouling(ShuntingSignal, TOGETHER), LEAST),
    Limit("ENG-1928", "together", 70, parallel, LEAST),
    Limit("ENG-293", "fouling point", 5, fouling(MarkerBoard, role="inner"), LEAST),
    Limit("ENG-293", "at the same time", 70, fouling(MarkerBoard, TOGETHER, role="inner"), LEAST),
    Limit("ENG-1365", "bridge", 70, bridge, LEAST),
    Limit("ENG-1511", "at a board", 1, lambda x: Layout().subject(MarkerBoard).put(AxleCounter, x), MOST),
    Limit("ENG-1511", "section", 21, lambda x: Layout().subject(AxleCounter).put(AxleCounter, x), LEAST),
    Limit("ENG-52", "gap", 3, lambda x: Layout().put(UndetectedGap, -1, SUBJECT, to=x - 1), MOST),
    Limit("ENG-1599", "least", 9, lambda x: Layout().put(DetectionOverlap, 1, SUBJECT, to=x + 1), LEAST),
    Limit("ENG-1599", "most", 11, lambda x: Layout().put(DetectionOverlap, -1, SUBJECT, to=x - 1), MOST),
    Limit("ENG-58", "fouling point", 5, fouling(AxleCounter), LEAST),
    Limit("ENG-58", "toe", 3, toe(ShuntingSignal), LEAST),
    Limit("ENG-58", "reset", 10, reset, MOST),
    Limit("ENG-61", "counter", 2, lambda x: Layout().subject(Derailer).put(AxleCounter, -x), MOST),
    Limit("ENG-61", "derailer", 5, lambda x: fouling(Derailer)(x).main.put(AxleCounter, -1), LEAST, reported=False),
    Limit("ENG-61", "panel", 2, toe(ControlPanel), MOST),
    Limit("ENG-68", "nearest", 5, crossing, ("fail", "review", "review"), reported=False),
    Limit("ENG-68", "furthest", 25, crossing, ("review", "review", "fail"), reported=False),
    Limit("ENG-68", "advised", 9, crossing, ADVISED, reported=False),
    Limit("ENG-120", "signal", 3, lambda x: Layout().subject(RoadSignal, side="left", offset=x + 0.79), LEAST),
    Limit("ENG-120", "drive", 2, lambda x: Layout().subject(BarrierDrive, side="right", offset=x + 0.79), LEAST),
    Limit("ENG-117", "signal", 0.5, lambda x: Layout().subject(RoadSignal, from_shoulder=x), LEAST),
    Limit("ENG-117", "hut", 3, lambda x: Layout().subject(CrossingHut, from_shoulder=x), LEAST),
    Limit("ENG-73", "counter", 3, group, ("fail", "fail", "pass"), step=0.002, reported=False),
    Limit("ENG-365", "pole", 3, lambda x: Layout().subject(Balise).put(MarkerPole, x), MOST),
    Limit(
        "ENG-1216",
        "106",
        15,
        lambda x: Layout().subject(StopForShuntingBoard).put(GroupedBalise, x, danger_for_shunting=True),
        MOST,
    ),
    Limit("ENG-2003", "nearest", 22, border, LEAST, reported=False),
    Limit("ENG-2003", "furthest", 44, border, MOST, reported=False),
    Limit("ENG-2003", "acknowledge", 400, lambda x: border(acknowledge=x), LEAST, reported=False),
    Limit(
        "ENG-2009", "release speed", 0.5, lambda x: border(speed=x), ("pass", "fail", "fail"), step=0.5, reported=False
    ),
    Limit("ENG-231", "SE", 1100, transition("se", "lta", False), ADVISED),
    Limit("ENG-231", "LTA", 200, transition("lta", "lto", False), ADVISED),
    Limit("ENG-231", "LTO", 30, transition("lto", None, False), ADVISED),
    Limit("ENG-235", "LTA", 230, transition("lta", "lto", True), ADVISED),
    Limit("ENG-235", "LTO", 130, transition("lto", None, True), ADVISED),
]
