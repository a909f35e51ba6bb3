"""Made-up railways for any rule book: a main line with a place of each wanted kind along it, bare or equipped."""

import random
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from building import add, project, straight, track
from lineside.design.board_proposal.proposal import propose_boards, usual_block_length
from lineside.design.equipping.rounds import equip
from lineside.model.kinds import BufferStop, HktStopMarker, Platform, Station
from lineside.model.kinds.borders import Border
from lineside.model.kinds.etcs import EtcsTransition
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.kinds.norway_trackside import ShuntingAreaBorder
from lineside.model.kinds.points import Points
from lineside.model.position import Direction
from lineside.model.track import TrackRole
from lineside.network.network import Network
from lineside.rules.engine.checker import check
from rules.hkt_lines import TABLES

SPACING = 6000.0  # from one place to the next; the first lies half as far from the start
SETTINGS = {
    "s-bane": {"no_catenary_sections": True},
    "bane-nor": {"electrified": False, "train_length": 100, "minimum_sight": 20},
    "hkt": {"no_catenary_sections": True},
    "fjernbane": {"marker_sight": 20, "plate_sight": 10, "electrification_entered": True},
}
_NO_BLOCKS = 100_000.0  # with blocks this long, a board is proposed only where the railway calls for one
_STATIONS = "Aa", "Bb", "Cc", "Dd"


class Spot(NamedTuple):
    """Where a place lies on track 1, and how it is drawn. A place is described as if it opened east and north."""

    x: float
    east: int = 1
    north: int = 1
    stretched: float = 1.0  # along the line, which makes its points and diamonds more slender
    backwards: bool = False  # the mileage of its own tracks runs against the order of their points
    arm: float = 2400.0  # the length of another line that meets or crosses here

    def along(self, offset):
        return self.x + self.east * self.stretched * offset


def railway(book, *places):
    """Track 1 with each of `places`, which are the functions below. The tracks of a place bear its function's name."""
    made = _main_line(book, SPACING * max(len(places), 1))
    for number, place in enumerate(places):
        made = place(made, Spot((number + 0.5) * SPACING))
    return made


def random_railway(book, seed):
    """Two places, drawn at random and each in a station. Any five seeds in a row have every kind of place."""
    rng, rounds = random.Random(seed), len(PLACES) // 2
    order = random.Random(seed // rounds).sample(PLACES, len(PLACES))
    spacing = rng.uniform(3900, 4300)
    made = _main_line(book, 2 * spacing, speed=rng.choice([60, 90, 120]))
    for number, place in enumerate(order[seed % rounds :: rounds]):
        east, north, backwards = rng.choice([-1, 1]), rng.choice([-1, 1]), rng.random() < 0.5
        spot = Spot((number + 0.5) * spacing, east, north, rng.uniform(0.9, 1.15), backwards, arm=1700.0)
        before, made = made, place(made, spot)
        name, (start, end) = _STATIONS[number], sorted((spot.along(-500), spot.along(1200)))
        values = {"short_name": name, "number": str(101 + number)}
        made = add(made, Station, name, start, end=end, **values)
        for each in sorted(made.tracks.keys() - before.tracks.keys()):
            line = made.tracks[each].line
            inside = [at for at in np.linspace(0, line.length, 200).tolist() if start <= line.point(at)[0] <= end]
            made = add(made, Station, name, inside[0], each, end=inside[-1], **values)
    if book == "fjernbane":
        made = add(
            made, EtcsTransition, "Transition", 500, direction=Direction.UP, other_level=rng.choice(["atc", "level_0"])
        )
    return made


@cache
def equipped_railway(book, seed, *, blocks=False):
    """The bare railway of a seed, and the report on it with all that its book asks for."""
    made = bare = random_railway(book, seed)
    if book == "hkt":
        return bare, check(_with_intervals(made))
    if usual_block_length(made):
        made = propose_boards(made, None if blocks else _NO_BLOCKS).project
    return bare, equip(made).report


def _with_intervals(made):
    """The fewest intervals eastwards, with a stop marker before each group of junctions and before each track's end."""
    network = Network.of(made)
    for name, rails in made.tracks.items():
        if rails.role is TrackRole.SIDING or rails.length < 200:
            continue
        (first, _), (last, _) = rails.line.point(0), rails.line.point(rails.length)
        way, (west, east) = Direction.UP if first < last else Direction.DOWN, sorted((first, last))
        parts = (
            (*made.place(part), isinstance(part, Points)) for part in network.subjects.values() if part.kind.prefix
        )
        own = sorted(
            (x, is_points) for x, y, is_points in parts if any(each is rails for each, _ in network.near(x, y, 0.1))
        )
        junctions = [x for x, _ in own]
        # A marker before a lone diamond also stops the trains before the junction after it.
        pairs = zip([*junctions, east], [(west, True), *own], strict=True)
        stops = [x - 100 for x, (before, is_points) in pairs if x - before > 300 and (is_points or x == east)]
        borders = [x + 90 for x in stops]
        if any(each.direction is way for each in made.objects.on(name, BufferStop)):
            borders = []
        elif junctions[0] > west + 1 if junctions else True:  # or else an interval leads in from track 1
            borders.insert(0, west + 2)
        for cls, eastings in (HktIntervalBorder, borders), (HktStopMarker, stops):
            for x in eastings:
                at = abs(x - first) / (east - west) * rails.length
                made = add(made, cls, f"{cls.kind.prefix}{made.objects.next_id}", at, name, direction=way)
    return made


def _main_line(book, length, **more):
    made = project(straight(length=length, **more), rules=book, settings=SETTINGS[book])
    return replace(made, braking=TABLES if book == "hkt" else ())


def _laid(made, spot, name, points, **more):
    points = [(spot.along(x), spot.north * y) for x, y in points]
    laid = track(name, points[::-1] if spot.backwards else points, **more)
    return replace(made, tracks={**made.tracks, name: laid})


def _put(made, spot, cls, name, at, rails, *, to=None, **values):
    """An object on one of a place's own tracks. Its place, side and direction go by the order of the track's points."""
    length = made.tracks[rails].length
    ends = [each * spot.stretched if each >= 0 else length + each for each in (at, at if to is None else to)]
    start, end = sorted(length - each if spot.backwards else each for each in ends)
    if spot.backwards and "direction" in values:
        values["direction"] = values["direction"].opposite
    if cls is Platform:
        values |= {"end": end, "side": "left" if (spot.east == spot.north) != spot.backwards else "right"}
    return add(made, cls, name, start, rails, **values)


def _dead_end(made, spot, name, points, role):
    if made.rules == "s-bane" and role is TrackRole.SIDING:
        role = TrackRole.STABLING  # 2.10.2-1
    made = _laid(made, spot, name, points, speed=40, role=role)
    if made.rules != "s-bane":
        return _put(made, spot, BufferStop, f"BS {name}", -1, name, direction=Direction.UP)
    own = f"BS_Aa{made.objects.next_id:02d}"
    return _put(made, spot, BufferStop, own, -1, name, direction=Direction.UP, red_lights=2, rated_speed=15.0)


def _line(spot, side):
    """The far end of another line, to the east for a `side` of 1 and to the west for -1."""
    return side * spot.arm, side * spot.arm / 8


def loop(made, spot):
    """A two-track station."""
    made = _laid(made, spot, "loop", [(0, 0), (60, 6), (640, 6), (700, 0)], speed=40)
    start, end = sorted((spot.along(220), spot.along(480)))
    made = add(made, Platform, "PL 1", start, end=end, side="right" if spot.north > 0 else "left")
    return _put(made, spot, Platform, "PL loop", 220, "loop", to=480)


def junction(made, spot):
    return _laid(made, spot, "junction", [(0, 0), (spot.arm + 100, spot.arm / 10 + 10)])


def diamond(made, spot):
    return _laid(made, spot, "diamond", [_line(spot, -1), _line(spot, 1)])


def slip(made, spot):
    """A diamond with a curve from the main line into the other."""
    made = _laid(made, spot, "slip", [_line(spot, -1), _line(spot, 1)])
    return _laid(made, spot, "slip curve", [(-20, 0), (20, 2.5)], speed=40)


def slip_node(made, spot):
    """A double slip, drawn as two tracks that end at one place on the main line."""
    made = _laid(made, spot, "slip in", [_line(spot, -1), (0, 0)])
    return _laid(made, spot, "slip out", [(0, 0), _line(spot, 1)])


def crossover(made, spot):
    """A second track, and a crossover to it."""
    made = _laid(made, spot, "second", [(-spot.arm, 4.5), (spot.arm, 4.5)])
    return _laid(made, spot, "crossover", [(0, 0), (70, 4.5)], speed=40)


def terminal(made, spot):
    """A bay platform."""
    made = _dead_end(made, spot, "terminal", [(0, 0), (60, 6), (500, 6)], role=TrackRole.MAIN_AND_REVERSAL)
    return _put(made, spot, Platform, "PL terminal", 220, "terminal", to=480)


def siding(made, spot):
    return _dead_end(made, spot, "siding", [(0, 0), (60, 6), (500, 6)], role=TrackRole.SIDING)


def depot(made, spot):
    """Two tracks and their points beyond a border."""
    made = _dead_end(made, spot, "depot", [(0, 0), (200, 20), (900, 20)], role=TrackRole.SIDING)
    made = _dead_end(made, spot, "depot 2", [(500, 20), (560, 26), (900, 26)], role=TrackRole.SIDING)
    if made.rules == "bane-nor":
        values = {"direction": Direction.UP, "beyond": "non_interlocked", "release_speed": 20.0}
        return _put(made, spot, ShuntingAreaBorder, "Gate", 300, "depot", **values)
    return _put(made, spot, Border, "Gate", 300, "depot", direction=Direction.DOWN, area="non_controlled")


def trap(made, spot):
    """A siding with trap points, whose stub ends in the ballast."""
    made = _dead_end(made, spot, "trap", [(0, 0), (60, 6), (500, 6)], role=TrackRole.SIDING)
    return _laid(made, spot, "trap stub", [(130, 6), (70, 12)], speed=40, role=TrackRole.SIDING)


PLACES = loop, junction, diamond, slip, slip_node, crossover, terminal, siding, depot, trap
