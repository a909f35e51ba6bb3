from dataclasses import dataclass, replace
from functools import partial

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Platform, StoppingMarker
from lineside.model.kinds.borders import EndOfSupervisedAreaBoard
from lineside.model.track import TrackRole
from rules.layout import PARTS, Layout
from rules.limit import LEAST, MOST, Limit


def route(length, speed=70):
    return Layout(speed=speed).put(MarkerBoard, -900).subject(MarkerBoard).put(MarkerBoard, length)


def to_buffer(length):
    return Layout(speed=25).put(MarkerBoard, -900).subject(MarkerBoard).put(BufferStop, length)


def first_counter(at):
    """Beyond the next board, it leaves the route without a section of its own."""
    return route(100).put(AxleCounter, at).put(AxleCounter, 114)


def to_depot(speed):
    return Layout(speed=speed).subject(MarkerBoard).put(EndOfSupervisedAreaBoard, 300)


def stop(before):
    layout = Layout().put(MarkerBoard, -900).subject(MarkerBoard).put(AxleCounter, 14)
    return layout.put(StoppingMarker, -before, marker="S")


def before_points(distance):
    return stop(distance - 30).branch(30)


def unmarked(toe):
    return Layout().put(MarkerBoard, -900).subject(MarkerBoard).put(AxleCounter, 14).branch(toe)


def cbtc_overlap(toe):
    """Its one section ends 59.5 m after the board."""
    layout = Layout().put(MarkerBoard, -900).subject(MarkerBoard, cbtc_overlap=True).put(AxleCounter, 14)
    layout.put(AxleCounter, 59.5 if toe > 59.5 else 120).branch(toe).put(AxleCounter, 120)
    return layout


def ici_overlap(last_section):
    layout = route(900).put(AxleCounter, -last_section).put(AxleCounter, 14)
    return layout.branch(100)


def released(counter):
    """The platform reaches 200 m back, and points lie 260 m back."""
    layout = route(900).put(AxleCounter, 14).put(Platform, -200, to=-20).put(AxleCounter, -counter)
    return layout.branch(-260, facing=False)


def open_end(step):
    layout = Layout().put(BufferStop, -1400, against=True).put(BufferStop, 1400)
    return layout.branch(100, length=300, role=[TrackRole.STABLING, TrackRole.SIDING, None][step])


@dataclass
class Gapped(Layout):
    """The speeds of its first track begin `gap` after the track does."""

    gap: float = 0.0

    def project(self, *args):
        project = super().project(*args)
        first = project.tracks["1"]
        speeds = (first.speeds[0]._replace(start=self.gap),)
        return replace(project, tracks={**project.tracks, "1": replace(first, speeds=speeds)})


@dataclass
class Placed(Layout):
    crs: str = ""

    def project(self, *args):
        return replace(super().project(*args), crs=self.crs)


def terminal(speed=40, marker=8, fall=0, **values):
    values = {"red_lights": 2, "rated_speed": 15, **values}
    layout = Layout(speed=speed, fall=fall).put(MarkerBoard, -900).subject(BufferStop, **values)
    return layout.put(StoppingMarker, -marker, marker="S")


def lights(speed, sight):
    return terminal(speed).screen(sight)


ADVICE = ("review", "pass", "pass")
LIMITS = [
    Limit("2.4.2-1", "a counter", 100, first_counter, ("pass", "fail", "fail"), step=1, reported=False),
    *(
        Limit("2.4.2-2", f"{speed} km/h", length, partial(route, speed=speed), LEAST)
        for speed, length in ((70, 848.6), (40, 327.8), (25, 167.4))
    ),
    Limit("2.4.2-3", "to a board", 409, route, ("none", "pass", "pass")),
    Limit("2.4.2-3", "to a buffer stop", 100, to_buffer, ("review", "pass", "pass")),
    Limit("2.4.6-1", "facing points", 50, before_points, LEAST),
    Limit("2.4.6-1", "no marker", 50, lambda distance: unmarked(distance - 21), ADVICE),
    Limit("2.4.6-1", "no marker, points in the route", 14, unmarked, ("fail", "review", "review"), reported=False),
    Limit(
        "2.4.6-1",
        "a marker beyond S",
        50,
        lambda gap: before_points(90).main.put(StoppingMarker, 30 - gap, marker="4"),
        LEAST,
    ),
    Limit(
        "2.4.7-3",
        "points in the overlap",
        60,
        cbtc_overlap,
        ("pass", "none", "none"),
        step=1,
        reported=False,
    ),
    Limit("2.4.7-10", "no timer", 333, ici_overlap, ("none", "none", "pass"), reported=False),
    Limit("2.4.8-3", "counter at the platform", 200, released, ("fail", "pass", "pass"), reported=False),
    Limit("2.4.1-2", "role", 1, open_end, ("fail", "review", "not_checked"), step=1, reported=False, subject=PARTS),
    Limit(
        "2.9.3-1",
        "gap",
        1,
        lambda gap: Gapped(gap=gap),
        ("not_checked", "not_checked", "fail"),
        reported=False,
        subject=PARTS,
    ),
    Limit(
        "2.13.3-2",
        "place",
        1,
        lambda n: Placed(crs=["EPSG:2197", "", "EPSG:5110"][n]),
        ("none", "not_checked", "not_checked"),
        step=1,
        reported=False,
        subject=PARTS,
    ),
    Limit("2.4.6-3", "speed", 40, to_depot, MOST),
    Limit("2.4.7-1", "marker S", 35, lambda distance: stop(distance - 14), LEAST),
    Limit("2.4.7-2", "marker S", 50, lambda distance: stop(distance - 14), ADVICE),
    Limit("2.4.7-11", "a counter", 100, first_counter, ("pass", "none", "none"), step=1, reported=False),
    Limit("2.4.11-4", "lights", 1, lambda count: terminal(red_lights=count), ("fail", "fail", "pass"), 1, False),
    *(
        Limit("2.4.11-5", f"{speed} km/h", sight, partial(lights, speed), LEAST, step=0.1, resolution=0.1)
        for speed, sight in ((20, 56), (25, 61), (30, 85), (40, 150))
    ),
    Limit("2.4.11-6", "least", 6, lambda marker: terminal(marker=marker), LEAST),
    Limit("2.4.11-6", "most", 10, lambda marker: terminal(marker=marker), MOST),
    Limit("2.4.11-7", "speed", 40, terminal, MOST),
    Limit("2.4.11-9", "least", 0.84, lambda at: terminal(marker=at), ("fail", "review", "review"), reported=False),
    Limit("2.4.11-9", "advice", 4.84, lambda at: terminal(marker=at), ADVICE, reported=False),
]
