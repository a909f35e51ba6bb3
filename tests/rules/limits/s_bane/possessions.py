from functools import partial

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, Platform, RfidTag
from lineside.model.kinds.borders import Border, StartOfOrsSign
from lineside.model.kinds.trackside import AccessPoint
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

flip = partial(Limit, step=1, reported=False)


def closed_line(boards):
    layout = Layout().subject(AxleCounter).put(BufferStop, -900, against=True).put(BufferStop, 900)
    return layout.put(MarkerBoard, -500).put(AxleCounter, -486) if boards > 0 else layout


def terminal(count):
    layout = Layout().subject(MarkerBoard).put(BufferStop, -200, against=True).put(Platform, -190, to=-10)
    for _ in range(count):
        layout.put(RfidTag, 0, serves=SUBJECT)
    return layout


def on_the_pole(distance):
    return Layout().subject(RfidTag, serves="MB", mounted_on="board_pole").put(MarkerBoard, distance, "MB")


def agreed(step):
    values = [{"access": "protected"}, {}, {"access": "from_lineside", "safety_agreement": "AM 12"}][step]
    return Layout().subject(RfidTag, **values)


def reached(gap):
    return Layout().subject(RfidTag, access="from_platform").put(Platform, gap, to=gap + 170)


def main_line(sign):
    return Layout().subject(Border, area="main_line").put(StartOfOrsSign, sign).put(MarkerBoard, 900)


def masts(gap):
    return Layout(start=-500).subject(AccessPoint, offset=3.5).put(AccessPoint, gap)


LIMITS = [
    flip("2.7.2-5", "a route over it", 1, closed_line, LEAST),
    Limit("2.7.2-6", "exit board of a terminal platform", 2, terminal, LEAST, step=1),
    Limit("2.7.2-3", "sign", 50, main_line, ("pass", "pass", "review"), reported=False),
    Limit("2.7.2-8", "off the platform", 10, reached, ("pass", "pass", "review"), reported=False),
    Limit("2.7.2-7", "on the pole", 0.5, on_the_pole, MOST, reported=False),
    flip("2.7.2-8", "agreement", 1, agreed, ("fail", "not_checked", "pass")),
    Limit("2.12.2-1", "offset", 3.0, lambda offset: Layout(-500, 500).subject(AccessPoint, offset=offset), LEAST),
    Limit("2.12.2-1", "spacing", 600, masts, ("pass", "pass", "review"), reported=False),
]
