from functools import partial

from lineside.model.kinds import Balise, BufferStop, CatenarySection, Platform, StoppingMarker
from lineside.model.kinds.trackside import PlatformMonitor
from lineside.model.track import TrackRole
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit


def stop(behind=180, front=0.0, marker="2", **values):
    return Layout().subject(StoppingMarker, marker=marker, **values).put(Platform, -behind, to=front)


def reading(*runs):
    layout = stop()
    for run in runs:
        layout.put(Balise, -13.6 - run, precise=True)
    return layout


def terminal(role):
    return lambda gap: Layout(role=role).subject(StoppingMarker).put(BufferStop, gap)


def parking(gap):
    branch = Layout().branch(-200, length=250, role=TrackRole.STABLING)
    return branch.subject(StoppingMarker).put(BufferStop, gap)


def ending(role):
    return Layout(role=role).subject(BufferStop)


def stop_after_zone(marker, gap):
    return Layout().put(CatenarySection, -0.3, SUBJECT, to=0).put(StoppingMarker, gap, marker=marker)


def reversing(run):
    return terminal(TrackRole.REVERSAL)(10).put(Balise, -13.6 - run, precise=True).put(Balise, -69, precise=True)


def both_ways(past):
    layout = Layout().put(Platform, 1, SUBJECT, to=181).put(StoppingMarker, 181 + past, marker="S")
    return layout.put(StoppingMarker, 5, against=True, marker="S")


def monitor(gap):
    return Layout().subject(PlatformMonitor).put(StoppingMarker, gap)


def zone(speed):
    return lambda gap: Layout(speed=speed).put(CatenarySection, -0.3, SUBJECT, to=0).put(Platform, gap, to=gap + 170)


ROLES = "fail", "not_checked", "pass"
LIMITS = [
    Limit("2.5.2-2", "first, least", 70, lambda run: reading(run, 30, 5), LEAST),
    Limit("2.5.2-2", "first, most", 120, lambda run: reading(run, 30, 5), MOST),
    Limit("2.5.2-2", "second, least", 15, lambda run: reading(100, run, 5), LEAST),
    Limit("2.5.2-2", "second, most", 40, lambda run: reading(100, run, 5), MOST),
    Limit(
        "2.5.2-2", "berthed, least", 2.5, lambda run: reading(100, 30, run), ("fail", "fail", "pass"), reported=False
    ),
    Limit(
        "2.5.2-2", "berthed, most", 9.667, lambda run: reading(100, 30, run), ("pass", "fail", "fail"), reported=False
    ),
    Limit("2.5.2-2", "reversal, least", 30, reversing, LEAST),
    Limit("2.5.2-2", "reversal, most", 41, reversing, MOST),
    Limit("2.10.1-4", "past the end", 49, both_ways, MOST, step=2, reported=False),
    Limit("2.10.1-5", "nominal", 2, lambda off: stop(front=5 + off, nominal=5), MOST),
    *(
        Limit("2.10.1-6", marker, 2, lambda gap, m=marker, train=train: stop(train + gap, 3, m, nominal=3), LEAST)
        for marker, train in {"2": 42.58, "4": 83.78, "6": 126.36, "S": 167.56}.items()
    ),
    Limit("2.10.1-6", "nominal", 2, lambda gap: stop(169.8, 0.2, "S", nominal=2.44 - gap), LEAST),
    Limit(
        "2.10.1-6", "no nominal", 4, lambda gap: stop(42.58 + gap, 3), ("not_checked", "pass", "pass"), reported=False
    ),
    Limit("2.10.1-7", "least", 1.5, monitor, LEAST),
    Limit("2.10.1-7", "most", 1.9, monitor, MOST),
    Limit("2.10.2-4", "advised", 10, terminal(TrackRole.MAIN), ("review", "pass", "pass")),
    Limit("2.10.2-4", "least", 6, parking, ("fail", "review", "review"), reported=False),
    Limit("2.10.2-1", "role", 1, lambda n: ending([TrackRole.MAIN, None, TrackRole.STABLING][n]), ROLES, 1, False),
    Limit(
        "2.10.2-3",
        "role",
        1,
        lambda n: ending([TrackRole.STABLING, None, TrackRole.MAIN_AND_REVERSAL][n]).put(Platform, -180, to=-5),
        ROLES,
        1,
        False,
    ),
    *(
        Limit(
            "2.11.1-1",
            f"marker {marker}",
            train,
            partial(stop_after_zone, marker),
            ("review", "pass", "pass"),
            reported=False,
        )
        for marker, train in {"2": 42.58, "S": 167.56}.items()
    ),
    Limit("2.10.2-5", "reversal", 6, terminal(TrackRole.REVERSAL), LEAST),
    Limit("2.10.2-6", "stabling", 1, terminal(TrackRole.STABLING), LEAST),
    *(
        Limit("2.11.1-1", f"at {speed}", gap, zone(speed), ("review", "pass", "pass"))
        for speed, gap in {120: 100, 100: 150, 80: 200, 60: 250}.items()
    ),
]
