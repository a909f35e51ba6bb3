from functools import partial

from lineside.model.kinds import CatenarySection, MarkerBoard
from rules.layout import Layout
from rules.limit import LEAST, Limit

COMPLETE = {"no_catenary_sections": True}


def section(start, end, settings=(), **values):
    return (
        Layout(settings={**COMPLETE, **dict(settings)})
        .subject(MarkerBoard, **values)
        .put(CatenarySection, start, to=end)
    )


def after(distance, **values):
    return section(-distance - 60, -distance, **values)


LIMITS = [
    Limit("2.3.3-1", "start", 0, lambda x: section(x, 60), ("fail", "fail", "none"), reported=False),
    Limit("2.3.3-1", "end", 0, after, ("fail", "fail", "none"), reported=False),
    Limit("2.3.3-2", "after", 190, after, LEAST),
    Limit("2.3.3-2", "with an overlap", 170, partial(after, cbtc_overlap=True), LEAST),
    Limit("2.3.3-2", "on Ringbanen", 106, partial(after, settings={"catenary_distance": 106}), LEAST),
    Limit("2.3.3-2", "ahead", 0, lambda x: section(x, 60), ("none", "none", "pass"), reported=False),
    Limit(
        "2.3.3-2",
        "track data",
        190,
        lambda x: Layout(start=-x, settings=COMPLETE).subject(MarkerBoard).put(CatenarySection, 500, to=560),
        ("not_checked", "pass", "pass"),
        reported=False,
    ),
]
