from lineside.model.kinds import AxleCounter, MarkerBoard, Platform
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from rules.layout import Layout
from rules.limit import LEAST, MOST, Limit

ADVISED = ("pass", "pass", "review")


def ending(cls):
    return lambda gap: Layout().subject(cls, to=10).put(MarkerBoard, 10).put(MarkerBoard, -gap)


def overlapping(length):
    return Layout().subject(WorkArea, to=10).put(WorkArea, -10, to=length)


def before(cls, speed=20, fall=0.0, **settings):
    def layout(gap):
        line = Layout(fall=fall, settings=settings).subject(MarkerBoard, role="inner", release_speed=speed)
        return line.put(cls, gap, to=400)

    return layout


def before_a_platform(gap):
    return (
        Layout().subject(MarkerBoard, role="inner").put(AxleCounter, 0).put(AxleCounter, gap).put(Platform, 200, to=400)
    )


LOCKED = ("review", "pass", "pass")
LIMITS = [
    Limit("ENG-816", "zone to a work area", 55, before(WorkArea), LOCKED),
    Limit("ENG-816", "zone at 30 km/h", 110, before(WorkArea, 30), LOCKED),
    Limit("ENG-816", "zone at 40 km/h", 175, before(WorkArea, 40), LOCKED),
    Limit("ENG-816", "zone on a fall", 62, before(WorkArea, fall=12.2), LOCKED),
    Limit("ENG-816", "zone to the section of a platform", 55, before_a_platform, LOCKED),
    Limit("ENG-816", "to shunting at the same time", 70, before(TemporaryShuntingArea, simultaneous_entry=True), LEAST),
    Limit("ENG-180", "from its board", 1, ending(TemporaryShuntingArea), MOST, reported=False),
    Limit("ENG-208", "from its board", 1, ending(WorkArea), ADVISED, reported=False),
    Limit("ENG-199", "overlap", 0, overlapping, ADVISED, reported=False),
]
