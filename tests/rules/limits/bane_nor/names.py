"""A name has no figure to exceed, so here the object turns round, or gets another name, at 0."""

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Station, Tunnel
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import DerailmentIndicator, ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import (
    BarrierDrive,
    CrankCabinet,
    CrossingBoard,
    CrossingHut,
    KeyLock,
    RoadSignal,
)
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction
from rules.layout import PARTS, SUBJECT, Layout
from rules.limit import MOST, Limit


class Rising(Layout):
    def project(self, direction=Direction.UP, seam=None, rules="bane-nor"):
        return super().project(Direction.UP, seam, rules)


class Seamless(Layout):
    """For names that rest on a second track or on a station's middle, which the seams would turn or cut."""

    def project(self, direction=Direction.UP, seam=None, rules="bane-nor"):
        return super().project(Direction.UP, None, rules)


def turned(rule, cls, name, **values):
    def layout(value):
        return Rising().put(cls, 0, name, against=value > 0, **values)

    return Limit(rule, "direction", 0, layout, MOST, reported=False, subject=name)


def before_exit(value):
    line = Rising().put(StopForShuntingBoard, 0, "R L DRM")
    return line.put(MarkerBoard, 150, "N 23 DRM" if value > 0 else "L 03 DRM", role="exit")


def points(value):
    return Rising().put(Points, 0, "1").branch(0, facing=value <= 0)


def renamed(rule, cls, right, wrong, statuses=MOST, before=Rising, **values):
    def layout(value):
        return before().put(cls, 0, wrong if value > 0 else right, note=SUBJECT, **values)

    return Limit(rule, "name", 0, layout, statuses, reported=False)


def station():
    return Seamless().put(Station, -300, "Drammen", to=300.2, short_name="DRM")


def with_tunnel():
    return Rising().put(Tunnel, 500, "Lieråsen", to=900)


def with_counters():
    return station().put(AxleCounter, -200).put(AxleCounter, 200)


def code(value):
    return Rising().put(Station, 0, "Drammen", to=0.3, short_name="DRAM" if value > 0 else "DRM")


def track_number(value):
    line = Seamless().put(MarkerBoard, 300, "115", role="inner")
    return line.branch(100, length=600).put(MarkerBoard, 300, "415" if value > 0 else "215", role="inner")


DOUBTED = ("pass", "pass", "review")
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
    Limit("ENG-943", "letters", 0, code, MOST, reported=False, subject="Drammen"),
    Limit("ENG-1048", "number", 0, track_number, DOUBTED, reported=False, subject=PARTS),
    renamed("ENG-1243", MarkerBoard, "8005", "115", before=lambda: Rising().put(BufferStop, 0)),
    renamed("ENG-1060", TrackSection, "301", "302a", before=with_counters),
    renamed("ENG-1120", KeyLock, "S.lås 1", "S.lås 2", DOUBTED),
    renamed("ENG-1123", CrankCabinet, "Sv 1", "Sv1"),
    renamed("ENG-1128", WorkArea, "AO DRM", "AO LLS", before=station, to=0.3),
    renamed("ENG-1144", TemporaryShuntingArea, "Lok. 1 DRM", "Lok. 1 LLS", before=station, to=0.3),
    renamed("ENG-1165", LevelCrossing, "Vettlegrend (Ba.)", "Vettlegrend", DOUBTED, to=0.3),
    renamed("ENG-1174", RoadSignal, "Vei 1", "Vei 2", side="left"),
    renamed("ENG-1180", BarrierDrive, "2", "1", side="right"),
    renamed("ENG-1186", CrossingHut, "VAS", "VAS 1"),
    renamed("ENG-1624", DerailmentIndicator, "Ai.LIERÅSEN.A", "Ai.LIERÅSEN.UA", before=with_tunnel),
]
