from functools import partial

from lineside.model.kinds import AxleCounter, CountDownBoard, MarkerBoard, RfidTag
from lineside.model.kinds.borders import Border, StartOfOrsSign
from lineside.model.kinds.signals import LokaltogBalise, ShuntLimitBoard, Signal, SrSign
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

flip = partial(Limit, step=1, reported=False)
sight = partial(Limit, step=0.1, resolution=0.1)


def signal(signal_type="i", layout=None, **values):
    return (layout or Layout()).subject(Signal, signal_type=signal_type, **values)


def counted(distance):
    return signal().put(AxleCounter, distance)


def announced(two=830, three=430):
    return signal().put(CountDownBoard, -two, bars=2).put(CountDownBoard, -three, bars=3)


def signed(cls, against, distance):
    return Layout().subject(Border, area="local_railway").put(cls, distance, against=against)


def flank(distance):
    layout = signal("pu").put(MarkerBoard, -600)
    layout.branch(distance + 40, facing=False)
    return layout


def tagged(count):
    layout = signal().put(MarkerBoard, -600)
    for _ in range(count):
        layout.put(RfidTag, 0, serves=SUBJECT)
    return layout


def distant(step):
    return signal("f").put(Signal, 800, "subjEct" if step else "subjAct", signal_type="i")


def seen(distance):
    return signal(layout=Layout(settings={"main_signal_sight": 250})).screen(distance)


def at_speed(speed):
    return signal(layout=Layout(speed=speed), safety_distance=100).screen(200)


def sided(step):
    return Layout().subject(LokaltogBalise, side=["left", None, "right"][step])


LIMITS = [
    flip("3.3.1-2", "twin", 0, lambda n: signal().put(Signal, 500, SUBJECT if n > 0 else "other"), MOST),
    flip("3.3.1-3", "type", 1, lambda n: signal(["f", "i", "dv"][n]), ("none", "fail", "fail")),
    flip("3.3.1-4", "small letter", 1, distant, LEAST),
    sight("3.3.2-1", "main signal", 250, seen, LEAST),
    Limit("3.3.2-3", "nearest", 1, counted, LEAST),
    Limit("3.3.2-3", "furthest", 5, counted, MOST),
    Limit("3.3.11-1", "two bars, near", 800, announced, LEAST),
    Limit("3.3.11-1", "two bars, far", 860, announced, MOST),
    Limit("3.3.11-1", "three bars, near", 400, partial(announced, 830), LEAST),
    Limit("3.3.11-1", "three bars, far", 460, partial(announced, 830), MOST),
    Limit("3.3.13-1", "reach", 50, partial(signed, StartOfOrsSign, False), MOST, reported=False),
    Limit("3.3.13-2", "reach", 50, partial(signed, SrSign, True), MOST, reported=False),
    sight("3.3.14-3", "sight", 35, lambda distance: Layout().subject(ShuntLimitBoard).screen(distance), LEAST),
    Limit("3.4.3-2", "fouling point", 50, flank, LEAST),
    sight("3.4.6-2", "sum", 300, lambda distance: signal(safety_distance=150).screen(distance), LEAST),
    Limit("3.4.6-2", "speed", 60, at_speed, ("none", "none", "fail"), reported=False),
    flip("3.5.2-1", "side", 1, sided, ("fail", "not_checked", "pass")),
    Limit("3.7.2-1", "between two routes", 2, tagged, LEAST, step=1),
]
