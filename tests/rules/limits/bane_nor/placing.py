from lineside.model.kinds import AxleCounter, BufferStop, CatenarySection, DistanceSign, MarkerBoard, Platform, Tunnel
from lineside.model.kinds import norway as no
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.track import TrackRole
from rules.layout import Layout
from rules.limit import LEAST, MOST, Limit

ADVISED = ("review", "pass", "pass")


def board(role="inner", **settings):
    return Layout(settings={"no_catenary_sections": True, **settings}).subject(MarkerBoard, role=role)


def seen(rule, what, value, layout, statuses=LEAST):
    return Limit(rule, what, value, lambda x: layout().screen(x), statuses, step=0.2, reported=False)


def limit(*values):
    return Limit(*values, reported=False)


def announced():
    return board(minimum_sight=60).put(DistanceSign, -150, serves="subject")


def stop(entry=400):
    layout = Layout(settings={"electrified": False}).subject(no.StopForShuntingBoard)
    return layout.put(MarkerBoard, entry, against=True, role="entry")


def dead_end(x):
    layout = Layout(settings={"train_length": 220}).subject(BufferStop)
    return layout.put(MarkerBoard, 0, arrow="overhead").put(AxleCounter, -x)


def entry():
    return board("entry").put(MarkerBoard, 0, against=True, role="exit")


def block(x):
    return board("block", short_headways=True).put(MarkerBoard, x, role="block")


def long_tunnel(x):
    layout = Layout(start=-2000, end=3000).put(Tunnel, 1, "subject", to=1 + x)
    return layout.branch(100)


def work_area(x):
    layout = Layout(settings={"work_area_break_clearance": 40, "no_catenary_sections": True})
    layout.put(WorkArea, 1, "subject", to=200)
    return layout.put(CatenarySection, 200 + x, to=400)


LIMITS = [
    Limit("ENG-1908", "break", 40, work_area, LEAST),
    seen("ENG-1441", "sight", 150, board),
    seen("ENG-1441", "with E61", 60, announced),
    seen("ENG-1668", "least", 56, lambda: Layout().subject(no.GateSign), ("fail", "review", "review")),
    seen("ENG-1668", "advised", 150, lambda: Layout().subject(no.GateSign), ADVISED),
    seen("ENG-46", "sight", 50, lambda: Layout().subject(no.ShuntingSignal)),
    seen("ENG-47", "falling", 192, lambda: Layout(fall=10).subject(no.ShuntingSignal)),
    limit("ENG-47", "steep", 25, lambda x: Layout(fall=x).subject(no.ShuntingSignal), ("pass", "pass", "review")),
    limit("ENG-29", "side", 0, lambda x: Layout().subject(MarkerBoard, side="left" if x < 0 else "right"), ADVISED),
    limit("ENG-1465", "pole", 0.5, lambda x: board().put(no.ShuntingSignal, x), MOST),
    Limit("ENG-34", "end", 50, lambda x: board(platform_at_end=True).put(Platform, -200, to=-x), LEAST),
    Limit("ENG-35", "least", 10, lambda x: board().put(Platform, -200, to=-x), LEAST),
    limit("ENG-35", "most", 50, lambda x: board().put(Platform, -200, to=-x), ("pass", "pass", "review")),
    Limit(
        "ENG-35", "length board", 10, lambda x: board().put(Platform, -200, to=-2).put(no.TrainLengthBoard, -x), LEAST
    ),
    Limit("ENG-322", "break", 40, lambda x: board(section_break_clearance=40).put(CatenarySection, x, to=99), LEAST),
    limit(
        "ENG-322",
        "unset",
        0,
        lambda x: board(no_catenary_sections=True).put(no.BoosterTransformer, x, to=99),
        ("fail", "fail", "not_checked"),
    ),
    limit("ENG-286", "break", 0, lambda x: entry().put(CatenarySection, x, to=99), ("fail", "fail", "pass")),
    Limit("ENG-444", "entry board", 150, stop, LEAST),
    Limit("ENG-444", "points", 250, lambda x: stop().branch(-x, facing=False), LEAST),
    Limit("ENG-1440", "after", 750, lambda x: entry().put(LevelCrossing, -x - 8, to=-x), ADVISED),
    Limit("ENG-1440", "before", 70, lambda x: entry().put(LevelCrossing, x, to=x + 8), ADVISED),
    Limit("ENG-255", "siding", 500, lambda x: entry().branch(-x, facing=False, role=TrackRole.SIDING), ADVISED),
    Limit(
        "ENG-255",
        "siding's entry board",
        500,
        lambda x: entry().put(MarkerBoard, -x, against=True, role="entry").branch(-1200, False, role=TrackRole.SIDING),
        ADVISED,
    ),
    limit("ENG-1350", "block post", 1, lambda x: board("block").put(MarkerBoard, x, against=True), MOST),
    Limit("ENG-915", "section", 240, dead_end, LEAST),
    limit("ENG-1647", "short", 101, lambda x: entry().put(MarkerBoard, x, role="exit"), ("pass", "fail", "fail")),
    limit("ENG-1647", "middle from", 171, block, LEAST),
    limit("ENG-1647", "middle to", 207, block, MOST),
    limit("ENG-1647", "long", 277, block, ("fail", "fail", "none")),
    limit("ENG-144", "avalanche", 249, lambda x: Layout().subject(no.AvalanchePole).put(no.AvalancheSign, -x), ADVISED),
    limit("ENG-144", "tunnel", 1000, long_tunnel, ("none", "none", "fail")),
]
