from functools import partial

from lineside.model.kinds import CountDownBoard, MarkerBoard
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

placed = partial(Limit, "2.3.11-1")
sight = partial(Limit, "2.3.11-4", resolution=0.1)


def announced(two=830, three=430, route=1200):
    layout = Layout().subject(MarkerBoard).put(MarkerBoard, -route)
    for bars, before in (2, two), (3, three):
        if before:
            layout.put(CountDownBoard, -before, bars=bars, serves=SUBJECT)
    return layout


def count_down(**line):
    return Layout(**line).subject(CountDownBoard, bars=3, serves="end").put(MarkerBoard, 430, "end")


def seen(speed, distance):
    return count_down(speed=speed).screen(distance)


SIGHT = {40: 34, 50: 42, 60: 50, 70: 59}
LIMITS = [
    placed("two bars least", 800, lambda x: announced(two=x), LEAST),
    placed("two bars most", 860, lambda x: announced(two=x), MOST),
    placed("three bars least", 400, lambda x: announced(three=x), LEAST),
    placed("three bars most", 460, lambda x: announced(three=x), MOST),
    placed("two bars left out", 800, lambda x: announced(None, route=x), ("pass", "fail", "fail"), reported=False),
    placed("both left out", 400, lambda x: announced(None, None, x), ("pass", "fail", "fail"), reported=False),
    Limit("2.3.11-2", "start of the route", 0, lambda x: count_down().put(MarkerBoard, x), MOST, reported=False),
    *(sight(f"sight at {speed}", distance, partial(seen, speed), LEAST) for speed, distance in SIGHT.items()),
    sight("sight at 120", 59, partial(seen, 120), LEAST),
    *(
        sight(f"speed for {SIGHT[speed]} m", speed, partial(seen, distance=SIGHT[speed]), MOST, reported=False)
        for speed in (40, 50, 60)
    ),
]
