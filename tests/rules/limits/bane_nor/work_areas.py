from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from rules.layout import Layout
from rules.limit import MOST, Limit

ADVISED = ("pass", "pass", "review")


def ending(cls):
    return lambda gap: Layout().subject(cls, to=10).put(MarkerBoard, 10).put(MarkerBoard, -gap)


def overlapping(length):
    return Layout().subject(WorkArea, to=10).put(WorkArea, -10, to=length)


LIMITS = [
    Limit("ENG-180", "from its board", 1, ending(TemporaryShuntingArea), MOST, reported=False),
    Limit("ENG-208", "from its board", 1, ending(WorkArea), ADVISED, reported=False),
    Limit("ENG-199", "overlap", 0, overlapping, ADVISED, reported=False),
]
