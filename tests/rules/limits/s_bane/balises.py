from functools import partial

from lineside.model.kinds import AxleCounter, Balise
from rules.layout import Layout
from rules.limit import LEAST, MOST, Limit


def beside(cls, at, **line):
    return Layout(**line).subject(Balise).put(cls, at)


def spaced(gap, **line):
    return beside(Balise, gap, **line).put(Balise, -100)


LIMITS = [
    Limit("2.5.1-2", "apart", 5.4, partial(beside, Balise), LEAST),
    Limit("2.5.1-2", "apart when slow", 2.5, partial(beside, Balise, speed=25), LEAST),
    Limit("2.5.1-2", "apart with no speeds", 5.4, partial(beside, Balise, speed=None), LEAST),
    Limit("2.5.1-2", "slow", 25, lambda x: beside(Balise, 3, speed=x), MOST, reported=False),
    Limit("2.5.1-4", "from a counter", 1, partial(beside, AxleCounter), LEAST),
    Limit("2.5.1-5", "radius", 300, lambda x: Layout(-200, 200, radius=x).subject(Balise), LEAST),
    Limit("2.5.2-1", "spacing", 450, spaced, MOST),
    Limit("2.5.2-1", "to Hillerød", 650, partial(spaced, settings={"balise_spacing": 650}), MOST),
    Limit(
        "2.5.2-1",
        "track data",
        450,
        lambda x: beside(Balise, -100, end=x),
        ("not_checked", "not_checked", "fail"),
        reported=False,
    ),
]
