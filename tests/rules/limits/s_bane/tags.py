from functools import partial

from lineside.model.kinds import BufferStop, MarkerBoard, RfidTag
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, Limit

tags = partial(Limit, "2.7.2-6")


def tagged(cls, count, at=0):
    layout = Layout().subject(cls).put(MarkerBoard, -600)
    for _ in range(count):
        layout.put(RfidTag, at, serves=SUBJECT)
    return layout


def first_board(count):
    layout = tagged(MarkerBoard, count)
    return layout.put(BufferStop, -200, against=True)


LIMITS = [
    tags("between two routes", 2, partial(tagged, MarkerBoard), LEAST, step=1),
    tags("first board", 1, first_board, LEAST, step=1),
    tags("buffer stop", 1, partial(tagged, BufferStop), LEAST, step=1),
    tags("distance", 50, partial(tagged, MarkerBoard, 2), ("pass", "pass", "review"), reported=False),
    tags("far off", 300, partial(tagged, MarkerBoard, 2), ("review", "review", "fail"), step=0.1, reported=False),
]
