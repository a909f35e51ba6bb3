from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, Limit


def together(**values):
    return Layout(settings={"simultaneous_entry": True}, **values)


def head_on(cls, other, fall=0.0, **values):
    return lambda x: together(fall=fall).subject(cls, **values).put(other, x, against=True)


def through_facing_points(x):
    return together().subject(MarkerBoard, role="inner").branch(10).put(MarkerBoard, x, against=True, role="inner")


def fouling_after(line, x):
    return line.put(Points, x + 50, fouling_distance=50).branch(x + 50, False)


def area():
    return together().put(TemporaryShuntingArea, -400, SUBJECT, to=-1)


def entry_and_area(x):
    line = together().subject(MarkerBoard, role="entry").put(TemporaryShuntingArea, 0, to=900)
    return line.put(StopForShuntingBoard, x, against=True)


def beside_shunting(x):
    return fouling_after(together().subject(MarkerBoard), 30).put(ShuntingSignal, 60 - x)


def flank(x):
    line = Layout().put(Points, 10, SUBJECT, fouling_distance=50).put(MarkerBoard, 100, against=True)
    return line.branch(10, length=1200).put(MarkerBoard, 10 + x, against=True)


def board(field):
    return lambda x: Layout().subject(MarkerBoard, role="inner", **{field: x})


LIMITS = [
    Limit("ENG-816", "head-on", 70, head_on(MarkerBoard, MarkerBoard, role="inner"), LEAST),
    Limit("ENG-816", "head-on at 40 km/h", 210, head_on(MarkerBoard, MarkerBoard, release_speed=40), LEAST),
    Limit("ENG-816", "head-on on a fall", 77, head_on(MarkerBoard, MarkerBoard, 12.2), LEAST),
    Limit("ENG-816", "head-on to shunting", 70, head_on(MarkerBoard, ShuntingSignal), LEAST),
    Limit("ENG-816", "shunting head-on", 150, head_on(ShuntingSignal, MarkerBoard), LEAST),
    Limit("ENG-816", "106 head-on", 150, head_on(StopForShuntingBoard, MarkerBoard), LEAST),
    Limit("ENG-816", "through facing points", 70, through_facing_points, LEAST),
    Limit(
        "ENG-816", "106 to a flank", 150, lambda x: fouling_after(together().subject(StopForShuntingBoard), x), LEAST
    ),
    Limit("ENG-816", "area's end to a flank", 150, lambda x: fouling_after(area(), x - 1), LEAST),
    Limit("ENG-816", "area's end head-on", 150, lambda x: area().put(MarkerBoard, x - 1, against=True), LEAST),
    Limit("ENG-816", "to an area's 106", 70, entry_and_area, LEAST),
    Limit("ENG-816", "stated zone", 55, board("safety_zone"), ("fail", "none", "none"), reported=False),
    Limit("ENG-1928", "beside a shunting route", 150, beside_shunting, LEAST),
    Limit("ENG-1265", "above 20 km/h", 20, board("release_speed"), ("none", "none", "review"), reported=False),
    Limit("ENG-1265", "above 30 km/h", 30, board("release_speed"), ("review", "review", "none"), reported=False),
    Limit("ENG-1296", "a board inside the fouling point", 50, flank, LEAST, reported=False),
]
