"""A name has no figure to exceed, so here the object turns round, or becomes another kind, at 0."""

from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import CrossingBoard
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction
from rules.layout import Layout
from rules.limit import MOST, Limit


class Rising(Layout):
    def project(self, direction=Direction.UP, seam=None, rules="bane-nor"):
        return super().project(Direction.UP, seam, rules)


def turned(rule, cls, name, **values):
    def layout(value):
        return Rising().put(cls, 0, name, against=value > 0, **values)

    return Limit(rule, "direction", 0, layout, MOST, reported=False, subject=name)


def before_exit(value):
    line = Rising().put(StopForShuntingBoard, 0, "R L DRM")
    return line.put(MarkerBoard, 150, "N 23 DRM" if value > 0 else "L 03 DRM", role="exit")


def points(value):
    return Rising().put(Points, 0, "1").branch(0, facing=value <= 0)


def area(value):
    return Layout().put(TemporaryShuntingArea if value > 0 else WorkArea, 0, "AO 1", to=50)


def section(value):
    return Layout().put(Points if value > 0 else TrackSection, 0, "01")


LIMITS = [
    turned("ENG-950", MarkerBoard, "A 01 LLS", role="entry"),
    turned("ENG-964", MarkerBoard, "L 03 LLS", role="exit"),
    turned("ENG-977", MarkerBoard, "115 LLS", role="inner"),
    turned("ENG-997", MarkerBoard, "A 07", role="block"),
    turned("ENG-1156", ShuntingSignal, "R1"),
    turned("ENG-1168", CrossingBoard, "W1"),
    turned("ENG-1114", Derailer, "Sp.1"),
    Limit("ENG-1035", "letter", 0, before_exit, MOST, reported=False, subject="R L DRM"),
    Limit("ENG-1103", "toe", 0, points, MOST, reported=False, subject="1"),
    Limit("ENG-1128", "kind", 0, area, MOST, reported=False, subject="AO 1"),
    Limit("ENG-1060", "kind", 0, section, ("pass", "pass", "none"), reported=False, subject="01"),
]
