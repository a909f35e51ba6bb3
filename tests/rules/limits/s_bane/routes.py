from functools import partial

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, StoppingMarker
from lineside.model.kinds.borders import EndOfSupervisedAreaBoard
from rules.layout import Layout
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
    Limit("2.4.2-3", "to a board", 409, route, ADVICE),
    Limit("2.4.2-3", "to a buffer stop", 100, to_buffer, ("review", "pass", "pass")),
    Limit("2.4.6-1", "facing points", 50, before_points, LEAST),
    Limit("2.4.6-3", "speed", 40, to_depot, MOST),
    Limit("2.4.7-1", "marker S", 35, lambda distance: stop(distance - 14), LEAST),
    Limit("2.4.7-2", "marker S", 50, lambda distance: stop(distance - 14), ADVICE),
    Limit("2.4.7-11", "a counter", 100, first_counter, ("pass", "fail", "fail"), step=1, reported=False),
    Limit("2.4.11-4", "lights", 1, lambda count: terminal(red_lights=count), ("fail", "fail", "pass"), 1, False),
    *(
        Limit("2.4.11-5", f"{speed} km/h", sight, partial(lights, speed), LEAST, step=0.1, resolution=0.1)
        for speed, sight in ((20, 56), (25, 61), (30, 85), (40, 150))
    ),
    Limit("2.4.11-6", "least", 6, lambda marker: terminal(marker=marker), LEAST),
    Limit("2.4.11-6", "most", 10, lambda marker: terminal(marker=marker), MOST),
    Limit("2.4.11-7", "speed", 40, terminal, MOST),
    Limit("2.4.11-9", "least", 0.831, lambda at: terminal(marker=at), ("fail", "review", "review"), reported=False),
    Limit("2.4.11-9", "advice", 4.831, lambda at: terminal(marker=at), ADVICE, reported=False),
]
