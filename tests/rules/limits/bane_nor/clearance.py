from lineside.model.kinds import CatenarySection, MarkerBoard
from lineside.model.kinds.norway import ShuntingSignal
from rules.layout import Layout
from rules.limit import LEAST, Limit


def board(cls=MarkerBoard, side="right", **line):
    return lambda x: Layout(**line).subject(cls, offset=x + 0.35, side=side)


def section_break(x):
    return Layout(settings={"no_catenary_sections": True}).subject(MarkerBoard).put(CatenarySection, x, to=x + 50)


LIMITS = [
    Limit("ENG-322", "by default", 260, section_break, LEAST),
    Limit("ENG-1466", "A-85", 2.12, board(), LEAST, reported=False),
    Limit("ENG-1466", "signal", 2.12, board(ShuntingSignal, "left"), LEAST, reported=False),
    Limit("ENG-1466", "new line", 2.2, board(settings={"new_line": True}), LEAST, reported=False),
    Limit("ENG-1466", "outside a curve", 2.12 + 31.5 / 300, board(radius=300), LEAST, reported=False),
    Limit(
        "ENG-1466",
        "inside a curve with no cant",
        2.12 + 40.5 / 300,
        board(side="left", radius=300),
        ("fail", "not_checked", "not_checked"),
        reported=False,
    ),
]
