from lineside.model.kinds import AxleCounter, MarkerBoard, Station
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import ControlPanel, CrankCabinet, KeyLock, PointIndicator, UndetectedGap
from lineside.model.kinds.points import Derailer, Points
from rules.layout import SUBJECT, Layout
from rules.limit import MOST, Limit

INSIDE = ("fail", "fail", "pass")


def limit(rule, what, value, layout, statuses, step=0.001):
    return Limit(rule, what, value, layout, statuses, step, reported=False)


def trailing(line, x):
    """Points whose fouling point lies `x` ahead."""
    return line.put(Points, x + 50, fouling_distance=50).branch(x + 50, False).main


def gap():
    return Layout().put(UndetectedGap, 1, SUBJECT, to=3)


def old_derailer(x):
    return trailing(Layout().subject(Derailer, state="existing", locally_operated=True), x).put(AxleCounter, x - 6)


def toe_to_toe(x):
    return Layout().put(Points, 5, SUBJECT).put(AxleCounter, 52).branch(5).main.branch(5 - x, False)


def entry_route(x):
    line = Layout().put(Points, 400, SUBJECT).put(MarkerBoard, 0, role="entry")
    return line.put(AxleCounter, x).branch(400)


def signal(cls, number):
    def layout(x):
        line = Layout().put(cls, 5, SUBJECT, locally_operated=True).put(PointIndicator, 5 - x, signal=number)
        return line.branch(5) if cls is Points else line

    return layout


def cabinets(x):
    line = Layout().put(CrankCabinet, 5, SUBJECT).put(CrankCabinet, 700 + x)
    line.put(MarkerBoard, -400, role="entry").put(MarkerBoard, 1100, against=True, role="entry")
    return line.branch(5, length=300).main.branch(700, False, length=300)


def lock(x):
    return Layout().put(KeyLock, 5 - x, SUBJECT, points_key="A").put(Station, 1, to=100).branch(5)


def beside(x):
    """A derailer on the rail towards a track that lies `x` from it."""
    return Layout().subject(Derailer, rail="right").branch(-10 * x)


LIMITS = [
    limit("ENG-52", "fouling point", 3, lambda x: trailing(gap(), x), INSIDE, 0.002),
    limit("ENG-52", "toe", 3, lambda x: gap().branch(x), INSIDE, 0.02),
    limit("ENG-52", "derailer", 3, lambda x: gap().put(Derailer, x), INSIDE, 0.002),
    limit("ENG-52", "road", 3, lambda x: gap().put(LevelCrossing, x, to=x + 6), INSIDE, 0.002),
    limit("ENG-61", "existing derailer", 3, old_derailer, ("fail", "review", "review")),
    limit(
        "ENG-61", "panel at the toe", 1, lambda x: Layout().subject(ControlPanel).branch(x), ("fail", "pass", "pass")
    ),
    limit("ENG-57", "points apart", 200, toe_to_toe, ("none", "none", "review")),
    limit("ENG-57", "entry route", 1, entry_route, ("none", "none", "review"), 0.002),
    limit("ENG-94", "track in reach", 9.9, beside, ("fail", "fail", "pass"), 0.2),
    limit("ENG-1213", "points", 5, signal(Points, 51), MOST, 0.02),
    limit("ENG-1213", "derailer", 5, signal(Derailer, 53), MOST, 0.002),
    limit("ENG-929", "outermost points", 20, cabinets, ("review", "review", "fail"), 0.002),
    limit("ENG-908", "at the toe", 0.99, lock, MOST, 0.02),
]
