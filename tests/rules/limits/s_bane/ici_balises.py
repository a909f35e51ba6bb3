import math

from lineside.model.kinds import Balise, BufferStop, MarkerBoard, Station
from lineside.model.kinds.borders import Border
from lineside.model.track import TrackRole
from rules.layout import SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit


def equipped(start=1200, speed=90, **places):
    """A board with its ICI balises, each the given distance before it. None leaves one out."""
    layout = Layout(speed=speed).subject(MarkerBoard).put(MarkerBoard, -start, "start")
    places = {"A2": 820, "R1": 60, "R2": 40, "C": 0} | places
    for role, before in ({"A1": (places["A2"] or 0) + 6} | places).items():
        if before is not None:
            layout.put(Balise, -before, role, packages=f"{role}:{SUBJECT}")
    return layout


def joined(toe):
    """A dead end joins `toe` before the board, and shares the repeaters that lie after it."""
    return equipped().branch(-toe, facing=False, length=200).put(BufferStop, -toe - 190, against=True)


def holding(count):
    layout = Layout().subject(Balise, packages=" ".join(f"R1:MB{n}" for n in range(round(count))))
    return layout.put(MarkerBoard, 30, "MB0").put(MarkerBoard, -30, "MB1", against=True).put(MarkerBoard, 90, "MB2")


def out_of_depot(before):
    return equipped(R2=before).put(Border, -100, area="non_controlled")


def named_balise(number):
    return Layout().put(Balise, 0, "FB_123001").put(Station, -50, to=50, number=str(round(number)))


def abreast(gap):
    """In points that part by 1 m in 10. Seen from the branch, the other lies a little closer."""
    run = 10 * gap / math.sqrt(0.99)
    return Layout().subject(Balise).branch(-10 * gap - 1e-3).put(Balise, run - 10 * gap)


def stabled(gap):
    layout = Layout(role=TrackRole.STABLING).subject(Balise).put(Balise, gap)
    return layout.put(BufferStop, -20, against=True)


FLIP = {"step": 1, "reported": False}
LIMITS = [
    Limit("2.5.1-3", "in points", 1.4, abreast, LEAST, step=0.002, resolution=0.001),
    Limit("2.5.1-7", "station", 123, named_balise, ("fail", "pass", "fail"), subject="FB_123001", **FLIP),
    Limit(
        "2.5.3-2", "toe", 820, lambda at: equipped().branch(-at), ("fail", "pass", "pass"), step=0.02, reported=False
    ),
    Limit(
        "2.5.1-6",
        "namesakes",
        0,
        lambda n: Layout().subject(Balise).put(Balise, 50, SUBJECT if n > 0 else "B"),
        MOST,
        **FLIP,
    ),
    Limit("2.5.2-3", "stabling", 170, stabled, MOST),
    Limit("2.5.3", "packages", 2, holding, MOST, step=1),
    Limit("2.5.3-1", "between", 60, lambda at: equipped().put(Balise, -at), ("fail", "fail", "pass"), reported=False),
    Limit("2.5.3-3", "at 70", 48.6, lambda dark: equipped(start=820 + dark), LEAST),
    Limit("2.5.3-3", "at 40", 27.8, lambda dark: equipped(start=820 + dark, speed=40), LEAST),
    Limit("2.5.3-4", "points before R1", 60, joined, ("fail", "pass", "pass"), step=0.05, reported=False),
    Limit("2.5.3-6", "order", 40, lambda at: equipped(R1=at), ("fail", "fail", "pass"), reported=False),
    Limit("2.5.3-5", "before", 0.5, lambda at: equipped(C=at), MOST),
    Limit("2.5.3-5", "after", 0.5, lambda at: equipped(C=-at), MOST),
    Limit("2.5.3-6", "R1", 150, lambda at: equipped(R1=at), MOST),
    Limit("2.5.3-6", "R2", 19, lambda at: equipped(R2=at), LEAST),
    Limit("2.5.3-6", "depot", 36, out_of_depot, LEAST),
    Limit("2.5.3-7", "furthest", 850, lambda at: equipped(A2=at), MOST),
    Limit("2.5.3-7", "nominal", 800, lambda at: equipped(A2=at), ("review", "pass", "pass")),
    Limit("2.5.3-7", "at 70", 790, lambda at: equipped(A2=at), ("fail", "review", "review"), reported=False),
    Limit("2.5.3-7", "at 40", 300, lambda at: equipped(A2=at, speed=40), LEAST),
    Limit("2.5.3-7", "at 25", 150, lambda at: equipped(A2=at, speed=25), LEAST),
    Limit(
        "2.5.3-7",
        "short route",
        848.6,
        lambda at: equipped(start=at, A2=795),
        ("pass", "review", "review"),
        reported=False,
    ),
    Limit("2.5.3-7", "room after the dark distance", 641.4, lambda at: equipped(start=700, A2=at), LEAST),
    Limit("2.5.3-7", "room after points", 550, lambda at: equipped(A2=at).branch(-600), LEAST),
]
