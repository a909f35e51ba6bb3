"""Lines with HKT intervals, and braking tables that are made up for the tests."""

from dataclasses import replace

from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.survey.braking import Brake, BrakingDistance
from rules.layout import Layout

SPEEDS = 30, 40, 50, 60, 70, 80, 90, 100, 120
GENTLE, STEEP = (-22.5, 35.0), (-35.0, -22.5)
# They agree with the look-ups of bilag 4, and are otherwise arbitrary.
TO_STOP = {
    (Brake.EMERGENCY, GENTLE): (110, 170, 240, 310, 398, 450, 520, 620, 850),
    (Brake.SERVICE, GENTLE): (60, 105, 155, 220, 290, 370, 460, 560, 790),
    (Brake.EMERGENCY, STEEP): (140, 220, 320, 430, 550, 660, 770, 870, 1200),
    (Brake.SERVICE, STEEP): (90, 150, 230, 310, 400, 490, 620, 780, 1100),
}


def made_up_tables():
    rows = []
    for (brake, band), distances in TO_STOP.items():
        stop = dict(zip(SPEEDS, distances, strict=True))
        for start in SPEEDS:
            slowing = {end: stop[start] - stop[end] + 100 for end in SPEEDS if end < start}
            if band == GENTLE and start > 90:
                slowing[90] = {120: 520, 100: 255}[start]
            for end, distance in {0: stop[start], **slowing}.items():
                rows.append(BrakingDistance(brake, *band, start, end, distance, "For tests"))
    return tuple(rows)


TABLES = made_up_tables()


class Loops(Layout):
    def borders(self, *places):
        for at in places:
            self.put(HktIntervalBorder, at, f"{at:g}")
        return self

    def project(self, *args, **values):
        return replace(super().project(*args, **values), rules="hkt", braking=TABLES)
