from dataclasses import dataclass, replace
from functools import partial

from lineside.model.kinds import (
    AxleCounter,
    Balise,
    Board,
    BufferStop,
    CountDownBoard,
    MarkerBoard,
    Platform,
    Station,
    StoppingMarker,
)
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard, StartOfOrsSign
from lineside.model.kinds.places import StaffCrossing
from lineside.model.objects import Objects
from lineside.model.position import Direction
from lineside.model.records.site_records import Decision
from lineside.model.track import TrackPosition
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

GAUGE = {"clearance_gauge": "1.6 0; 2 1; 2 4; 1 5"}
flip = partial(Limit, value=0, statuses=LEAST, step=1, reported=False)


@dataclass
class Line(Layout):
    """`position` is the track's as the driver sees it, and `outcome` the committee's decision on every board."""

    position: str = "single"
    outcome: str | None = None

    def project(self, direction=Direction.UP, *args, **values):
        project = super().project(direction, *args, **values)
        turned = {"right": "left", "left": "right"} if direction is Direction.DOWN else {}
        position = TrackPosition(turned.get(self.position, self.position))
        tracks = {name: replace(track, position=position) for name, track in project.tracks.items()}
        return replace(project, tracks=tracks, objects=Objects.of(map(self._decided, project.objects)))

    def _decided(self, item):
        if not (self.outcome and isinstance(item, Board)):
            return item
        decision = Decision(date="2026-05-04", names="Committee", mounting=item.mounting, outcome=self.outcome)
        return replace(item, decisions=(decision,))


def board(line=None, **values):
    return (line or Layout()).subject(MarkerBoard, **values)


def among_three(side):
    line = board(Line(position="left"), side=side)
    line.branch(-50)
    line.branch(-100)
    return line


def activated(distance, speed=90, **values):
    line = board(Layout(speed=speed), **values).put(MarkerBoard, 1000, "end")
    return line.put(Balise, 1000 - distance, packages="A2:end")


def warned(distance):
    line = (
        Layout().subject(CountDownBoard, bars=3, warning_plate="no").put(MarkerBoard, 400).put(MarkerBoard, 1400, "end")
    )
    return line.put(Balise, 1400 - distance, packages="A2:end")


def yellow(marker, *, overlap=600, speed=90):
    return board(Layout(speed=speed), speed_marker=marker).put(MarkerBoard, 500, "end").put(MarkerBoard, 500 + overlap)


def stop(distance, line=None):
    return board(line).put(StoppingMarker, -distance)


def station(entry):
    line = Layout().put(Station, 50, SUBJECT, to=600).put(MarkerBoard, 100 - entry).put(MarkerBoard, 700, against=True)
    return line.branch(100, length=300).put(MarkerBoard, 300, against=True).main


def platform_exit(distance):
    line = board().put(MarkerBoard, -900).put(Station, -700, to=100).put(Platform, -distance - 150, to=-distance)
    return line.branch(-600, length=300).main


def border(area, cls, at, **values):
    return Layout().subject(Border, area=area).put(cls, at, **values)


def supervised(board):
    return border("non_controlled", EndOfSupervisedAreaBoard, board, against=True).put(AxleCounter, 14)


def terminal():
    return board().put(BufferStop, -250, against=True).put(StoppingMarker, -12)


def depot(at):
    return board().put(Border, at, area="non_controlled")


def side(x, right, wrong):
    return wrong if x < 0 else right


ADVICE = ("pass", "pass", "review")
sight = partial(Limit, statuses=LEAST, resolution=0.1)
unreported = partial(Limit, reported=False)
LIMITS = [
    unreported("2.3.1-1", "floor", 2.05, lambda x: board(offset=x), ("fail", "not_checked", "not_checked")),
    unreported("2.3.1-1", "top", 4, lambda x: board(offset=1, height=x + 0.54), ("fail", "not_checked", "not_checked")),
    unreported("2.3.1-1", "gauge", 2.35, lambda x: board(Layout(settings=GAUGE), offset=x), LEAST),
    Limit("2.3.1-2", "height", 1.8, lambda x: board(height=x), ("review", "pass", "review")),
    unreported("2.3.1-2", "face", 0.5, lambda x: board(size=x), ("review", "pass", "review")),
    Limit("2.3.1-5", "least", 0, lambda x: board(name_plate_gap=x), LEAST),
    Limit("2.3.1-5", "most", 0.1, lambda x: board(name_plate_gap=x), MOST),
    flip("2.3.1-9", "arrow", layout=lambda x: board(arrow=side(x, "left", "right"))),
    flip("2.3.1-10", "twin", layout=lambda x: board().put(MarkerBoard, 500, side(x, "other", SUBJECT))),
    flip(
        "2.3.1-11",
        "form",
        layout=lambda x: Layout().subject(side(x, Balise, MarkerBoard)),
        statuses=("fail", "none", "none"),
    ),
    flip("2.3.2-1", "side", layout=lambda x: board(side=side(x, "right", "left"))),
    flip("2.3.2-2", "left", layout=lambda x: board(Line(position="left"), side=side(x, "left", "right"))),
    flip("2.3.2-2", "right", layout=lambda x: board(Line(position="right"), side=side(x, "right", "left"))),
    flip("2.3.2-3", "side", layout=lambda x: among_three(side(x, "left", "right"))),
    flip("2.3.2-4", "decision", layout=lambda x: board(Line(outcome=side(x, "approved", "rejected")))),
    sight("2.3.2-7", "departure", 12, lambda x: terminal().screen(x)),
    sight("2.3.2-8", "border before", 50, lambda x: depot(-30).screen(x)),
    sight("2.3.2-8", "border after", 50, lambda x: depot(14).screen(x)),
    Limit("2.3.2-9", "stop", 2.5, stop, LEAST),
    Limit("2.3.2-10", "stop", 1, stop, LEAST),
    unreported("2.3.2-9", "left to 2.3.2-10", 1, stop, ("none", "fail", "fail")),
    unreported("2.3.2-11", "approved", 1, lambda x: stop(x, Line(outcome="approved")), ("pass", "none", "none")),
    flip("2.3.2-13", "before the toe", layout=station, statuses=("fail", "fail", "pass")),
    Limit("2.3.4-2", "crossing", 6, lambda x: board().put(Platform, -180, to=-5).put(StaffCrossing, x), LEAST),
    *(
        unreported("2.3.9-1", f"at {speed}", least, partial(activated, speed=speed, activation_marker=0), LEAST)
        for speed, least in {70: 790, 40: 300, 25: 150}.items()
    ),
    unreported("2.3.9-2", "rounding", 498, partial(activated, activation_marker=500), LEAST),
    unreported("2.3.10-1", "preferred", 30, lambda x: board(speed_marker=x), ("review", "pass", "review")),
    Limit("2.3.10-2", "line speed", 50, partial(yellow, speed=50), MOST),
    unreported("2.3.10-2", "overlap", 132, lambda x: yellow(30, overlap=x), LEAST),
    *(
        unreported("2.3.10-2", f"sight for {v}", least, lambda x, v=v: yellow(v).screen(x - 500), LEAST)
        for v, least in {20: 42, 25: 61, 30: 85, 60: 136}.items()
    ),
    unreported("2.3.11-1", "platform exit", 100, platform_exit, MOST),
    unreported("2.3.11-5", "warning", 790, warned, LEAST),
    Limit("2.3.12-1", "at", 5, lambda x: supervised(14 + x), ADVICE),
    unreported("2.3.12-1", "beyond", 0, lambda x: supervised(14 - x), ADVICE),
    unreported("2.3.12-1", "far beyond", 1, lambda x: supervised(14 - x), ("review", "review", "fail")),
    sight("2.3.12-2", "sight", 35, lambda x: Layout().subject(EndOfSupervisedAreaBoard).screen(x)),
    Limit("2.8.1-1", "at", 5, lambda x: border("main_line", StartOfOrsSign, x), ADVICE),
    unreported("2.8.1-2", "outward", 20, lambda x: border("main_line", MarkerBoard, x, against=True), LEAST),
    unreported("2.8.1-4", "inward", 20, lambda x: border("main_line", MarkerBoard, x), LEAST),
]
