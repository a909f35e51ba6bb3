from functools import partial

from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard
from rules.layout import Layout
from rules.limit import LEAST, MOST, Limit

sight = partial(Limit, "2.3.2-5", resolution=0.1)
counter = partial(Limit, "2.3.2-12")


def board(**values):
    return Layout().subject(MarkerBoard, **values)


def after_marker(speed, seen):
    return board().put(MarkerBoard, -600, speed_marker=speed).screen(seen)


def counted(at, **values):
    return board(**values).put(AxleCounter, at)


MARKED = {20: 42, 25: 61, 30: 85}
LIMITS = [
    sight("sight", 136, lambda x: board().screen(x), LEAST),
    *(sight(f"sight at {speed}", seen, partial(after_marker, speed), LEAST) for speed, seen in MARKED.items()),
    *(
        sight(f"speed for {seen} m", speed, partial(after_marker, seen=seen), MOST, reported=False)
        for speed, seen in MARKED.items()
    ),
    sight("from the board before", 80.25, lambda x: board().put(MarkerBoard, -80.25).screen(x), LEAST),
    sight("from a buffer stop", 70, lambda x: board().put(BufferStop, -70, against=True).screen(x), LEAST),
    sight("track data", 136, lambda x: Layout(start=-x).subject(MarkerBoard), ("not_checked", "pass", "pass")),
    counter("least", 1, partial(counted, ici=False), LEAST),
    counter("least with ICI", 1, counted, ("fail", "review", "review"), reported=False),
    counter("advised with ICI", 12.5, counted, ("review", "pass", "pass")),
    counter("most", 20, counted, MOST),
    counter("one behind", 14, lambda x: counted(14).put(AxleCounter, -x), LEAST, reported=False),
]
