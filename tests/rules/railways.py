"""Made-up railways with no signalling: a main line with a place of each wanted kind along it, for any rule book."""

from dataclasses import replace

from building import add, project, straight, track
from lineside.model.kinds import BufferStop, Platform
from lineside.model.kinds.borders import Border
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from rules.hkt_lines import TABLES

SPACING = 6000.0  # from one place to the next; the first lies half as far from the start
SETTINGS = {
    "bane-nor": {"electrified": False, "train_length": 100, "minimum_sight": 20},
    "hkt": {"no_catenary_sections": True},
    "fjernbane": {"marker_sight": 20, "plate_sight": 10, "electrification_entered": True},
}


def railway(book, *places):
    """Track 1 with each of `places`, which are the functions below. The tracks of a place bear its function's name."""
    made = project(straight(length=SPACING * max(len(places), 1)), rules=book, settings=SETTINGS.get(book, {}))
    for number, place in enumerate(places):
        made = place(made, (number + 0.5) * SPACING)
    return replace(made, braking=TABLES if book == "hkt" else ())


def _laid(made, name, points, **more):
    return replace(made, tracks={**made.tracks, name: track(name, points, **more)})


def _dead_end(made, name, points, **more):
    made = _laid(made, name, points, speed=40, **more)
    return add(made, BufferStop, f"BS {name}", made.tracks[name].length - 1, name, direction=Direction.UP)


def loop(made, x):
    """A two-track station."""
    made = _laid(made, "loop", [(x, 0), (x + 60, 6), (x + 640, 6), (x + 700, 0)], speed=40)
    made = add(made, Platform, "PL 1", x + 220, end=x + 480, side="right")
    return add(made, Platform, "PL loop", 220, "loop", end=480.0, side="left")


def junction(made, x):
    return _laid(made, "junction", [(x, 0), (x + 2500, 250)])


def diamond(made, x):
    return _laid(made, "diamond", [(x - 2400, -300), (x + 2400, 300)])


def slip(made, x):
    """A diamond with a curve from the main line into the other."""
    made = _laid(made, "slip", [(x - 2400, -300), (x + 2400, 300)])
    return _laid(made, "slip curve", [(x - 20, 0), (x + 20, 2.5)], speed=40)


def terminal(made, x):
    """A bay platform."""
    made = _dead_end(made, "terminal", [(x, 0), (x + 60, 6), (x + 500, 6)], role=TrackRole.MAIN_AND_REVERSAL)
    return add(made, Platform, "PL terminal", 220, "terminal", end=480.0, side="left")


def siding(made, x):
    return _dead_end(made, "siding", [(x, 0), (x + 60, 6), (x + 500, 6)], role=TrackRole.SIDING)


def depot(made, x):
    """Two tracks and their points beyond a border."""
    made = _dead_end(made, "depot", [(x, 0), (x + 200, 20), (x + 900, 20)], role=TrackRole.SIDING)
    made = _dead_end(made, "depot 2", [(x + 500, 20), (x + 560, 26), (x + 900, 26)], role=TrackRole.SIDING)
    if made.rules == "bane-nor":
        values = {"direction": Direction.UP, "beyond": "type_2", "release_speed": 20.0}
        return add(made, ShuntingAreaBorder, "Gate", 300, "depot", **values)
    return add(made, Border, "Gate", 300, "depot", direction=Direction.DOWN, area="non_controlled")


def trap(made, x):
    """A siding with trap points, whose stub ends in the ballast."""
    made = _dead_end(made, "trap", [(x, 0), (x + 60, 6), (x + 500, 6)], role=TrackRole.SIDING)
    return _laid(made, "trap stub", [(x + 130, 6), (x + 70, 12)], speed=40, role=TrackRole.SIDING)


PLACES = loop, junction, diamond, slip, terminal, siding, depot, trap
