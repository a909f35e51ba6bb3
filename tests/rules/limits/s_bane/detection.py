from functools import partial

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.places import StaffCrossing, StaffCrossingSignal
from lineside.model.kinds.points import Derailer, Points, TrackSection
from lineside.model.track import TrackRole
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

flip = partial(Limit, value=0, statuses=LEAST, step=1, reported=False)
REVIEWED = "pass", "pass", "review"


def before_toe(distance, **values):
    return Layout().subject(AxleCounter).put(Points, distance, **values).branch(distance)


def trap_points(distance):
    return Layout().subject(AxleCounter).put(Points, distance, trap=True).branch(distance, length=25)


def by_derailer(distance, **values):
    return Layout().subject(AxleCounter).put(Derailer, distance, **values)


def points_section(toe=20, leg=8, **values):
    layout = Layout().put(AxleCounter, -toe).put(AxleCounter, 40 + leg)
    layout.put(TrackSection, 5, SUBJECT, **values) if values else layout.subject(Points)
    return layout.branch(0).put(AxleCounter, 46)


def siding(speed, derailer=True):
    branch = Layout(speed=speed).subject(Points).branch(0, role=TrackRole.SIDING)
    return branch.put(Derailer, 60, against=True) if derailer else branch


def depot(protected):
    branch = Layout().branch(200, facing=False, role=TrackRole.SIDING)
    return branch.put(Border, 0, SUBJECT, area=OtherArea.NON_CONTROLLED).put(Derailer, 50, against=not protected)


def crossing(border=20, other_side="left"):
    layout = Layout().subject(StaffCrossing, signalled=True).put(AxleCounter, border).put(AxleCounter, -border)
    for side in "right", other_side:
        layout.put(StaffCrossingSignal, 0, serves=SUBJECT, side=side)
    return layout


def named(cls, good, bad):
    return lambda value: Layout().put(cls, 0, bad if value < 0 else good, note=SUBJECT)


def own_section(value):
    return Layout().subject(Derailer).put(AxleCounter, -15).put(AxleCounter, 15).put(Derailer, 25 if value >= 0 else 5)


LIMITS = [
    flip("2.1.1-1", "at a toe", layout=lambda value: Layout().subject(Points).branch(0 if value >= 0 else 30)),
    flip("2.1.1-3", "pattern", layout=named(Points, "P_Li101", "P_Li1")),
    Limit("2.1.1-4", "speed", 40, lambda speed: Layout(speed=speed).subject(Derailer), MOST),
    Limit("2.1.7-2", "toe", 10, before_toe, LEAST),
    Limit("2.1.7-3", "calculated", 5, lambda gap: Layout().subject(AxleCounter).branch(-40 - gap), LEAST),
    Limit(
        "2.1.7-3",
        "surveyed",
        5,
        lambda gap: Layout().subject(AxleCounter).put(Points, -55 - gap, fouling_distance=55).branch(-55 - gap),
        LEAST,
    ),
    Limit("2.1.7-4", "derailer", 10, by_derailer, LEAST),
    Limit("2.1.7-4", "trap points", 10, trap_points, LEAST),
    Limit("2.1.7-5", "points", 20, partial(before_toe, second_running=True), LEAST),
    Limit("2.1.7-5", "derailer", 20, partial(by_derailer, second_running=True), LEAST),
    Limit("2.1.7-6", "toe", 1, before_toe, LEAST),
    Limit("2.1.9-1", "speed", 60, partial(siding, derailer=False), ("none", "none", "fail"), reported=False),
    flip("2.1.9-1", "derailer", layout=lambda value: siding(90, value >= 0)),
    flip("2.1.9-2", "derailer's direction", layout=lambda value: depot(value >= 0)),
    Limit("2.1.9-6", "fouling point", 6, lambda gap: Layout().branch(40 + gap, facing=False).subject(Derailer), LEAST),
    Limit("2.2.1-2", "length", 23, lambda gap: Layout().subject(AxleCounter).put(AxleCounter, gap), LEAST),
    flip(
        "2.2.1-5",
        "two names",
        layout=lambda value: (
            Layout().subject(TrackSection).put(TrackSection, 50).put(AxleCounter, 25 if value >= 0 else 75)
        ),
    ),
    flip("2.2.1-6", "pattern", layout=named(TrackSection, "TVS_Li01", "TVS_Li001")),
    Limit("2.2.2-1", "toe", 40, points_section, REVIEWED),
    Limit("2.2.2-1", "fouling point", 10, lambda leg: points_section(leg=leg), REVIEWED),
    flip("2.2.2-2", "shared", layout=own_section),
    Limit("2.2.5-1", "trap", 12, lambda gap: Layout().subject(Points).branch(0).put(BufferStop, 40 + gap), MOST),
    Limit("2.2.6-1", "toe", 40, partial(points_section, reset="all_heads"), ("fail", "fail", "none"), reported=False),
    Limit("2.2.6-2", "toe", 40, partial(points_section, reset="two_heads"), ("none", "none", "fail"), reported=False),
    Limit("2.2.7-1", "length", 400, lambda length: points_section(toe=length - 48), MOST),
    Limit("2.2.7-2", "end", 400, lambda gap: Layout().subject(MarkerBoard).put(AxleCounter, gap), MOST),
    flip("2.6.2-1", "sides", layout=lambda value: crossing(other_side="left" if value >= 0 else "right")),
    Limit("2.6.2-3", "nearest", 5, crossing, LEAST),
    Limit("2.6.2-3", "furthest", 250, crossing, MOST),
]
