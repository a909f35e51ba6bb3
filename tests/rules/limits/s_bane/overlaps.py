import math
from functools import partial

from lineside.model.kinds import MarkerBoard
from rules.layout import Layout
from rules.limit import LEAST, Limit

overlap = partial(Limit, "2.3.4-1")
SPEEDS = (25, 30, 40, 60, 70)
ROWS = {
    0: (100, 132, 207, 300, 409),
    3: (105, 138, 218, 316, 432),
    6: (110, 145, 231, 335, 459),
    10: (118, 157, 250, 365, 500),
}


def boards(apart, speed=70, fall=0):
    return Layout(speed=speed, fall=fall).subject(MarkerBoard).put(MarkerBoard, apart)


def formula(speed, fall):
    u = ((speed - 10 if speed > 50 else speed) + 3.5) / 3.6
    return u**2 / (2 * (0.46 - 9.81 * fall / 1000)) + 4 * u


def cell(speed, fall, length):
    under = "review" if formula(speed, fall) < length - 0.001 else "fail"
    return overlap(f"{speed} km/h, {fall} ‰", length, partial(boards, speed=speed, fall=fall), (under, "pass", "pass"))


SHORTER_ROW = ("pass", "pass", "review")
LIMITS = [
    *(cell(speed, fall, length) for fall, row in ROWS.items() for speed, length in zip(SPEEDS, row, strict=True)),
    overlap("a rise", 409, partial(boards, fall=-20), ("review", "pass", "pass")),
    overlap("12 ‰", 526, partial(boards, fall=12), LEAST),  # 525.05 m, rounded up
    overlap("formula", round(formula(70, 5), 3), partial(boards, fall=5), ("fail", "review", "review"), reported=False),
    *(
        overlap(f"fall of {fall} ‰", fall, partial(boards, length, 70), SHORTER_ROW, step=0.002, reported=False)
        for fall, length in ((0, 409), (3, 432), (6, 459))
    ),
    overlap("steep", 10, partial(boards, math.ceil(formula(70, 10.1)) - 1, 70), ("pass", "pass", "fail"), 0.1, False),
    *(
        overlap(f"speed of {speed}", speed, partial(boards, length + 1), SHORTER_ROW, reported=False)
        for speed, length in zip(SPEEDS[:-1], ROWS[0], strict=False)
    ),
    overlap("no gradients", 409, partial(boards, fall=None), ("fail", "not_checked", "not_checked")),
]
