"""The route table, with those of the overlaps and the flank protection."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border
from lineside.model.position import Direction, Stretch
from lineside.model.quantities import figure
from lineside.network.diamonds import Diamond
from lineside.network.path import Path
from lineside.network.turnouts import Turnout
from lineside.rules.derived import Column, Row
from lineside.rules.junctions import junction_name
from lineside.rules.limits import at_least, column
from lineside.rules.points import name_of, points_of
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.flank import REACH, lie_of, protection
from lineside.rules.s_bane.locked_overlaps import Locked, cbtc_overlaps, ici_overlaps, release_time, release_timer
from lineside.rules.s_bane.route_ends import logical_ends
from lineside.rules.s_bane.route_lengths import set_routes
from lineside.rules.s_bane.routes import STARTS, Route, routes_to
from lineside.rules.s_bane.speed import ici_speed, route_speed
from lineside.rules.sections import sections_along
from lineside.rules.site import Site

CANCELLING = BOOK.figures["route_cancelling"]


def named_routes(site: Site) -> Iterator[tuple[str, TrackObject, Route]]:
    """Each route with its name and start. Those between the same two ends are numbered, shortest first."""
    starts: list[TrackObject] = site.every(STARTS)
    for start in sorted(starts, key=lambda each: (each.name, each.id)):
        by_end: dict[str, list[Route]] = {}
        for route in sorted(site.once(set_routes, start), key=lambda each: each.length):
            by_end.setdefault(route.end.name if route.end else "?", []).append(route)
        for end, routes in sorted(by_end.items()):
            for number, route in enumerate(routes, 1):
                yield f"{start.name}–{end}" + (f" ({number})" if len(routes) > 1 else ""), start, route


@BOOK.table(
    "routes",
    phrase("Routes"),
    ["2.4.1-1", "2.4.1-2", "2.4.4-1", "2.4.4-2", "2.4.7-7", "2.4.7-9"],
    Column(phrase("Route")),
    Column(phrase("Start")),
    Column(phrase("End")),
    Column(phrase("Logical end")),
    Column(phrase("Length"), "m"),
    Column(phrase("ICI speed"), "km/h"),
    Column(phrase("Points")),
    Column(phrase("Track sections")),
    Column(phrase("ICI overlap"), "m"),
    Column(phrase("CBTC overlap"), "m"),
    Column(phrase("Approach section"), "m"),
    Column(phrase("Cancel delay"), "s"),
    Column(phrase("Least release time"), "s"),
    Column(phrase("Release timer"), "s"),
    Column(phrase("Remarks")),
)
def route_rows(site: Site) -> Iterator[Row]:
    for name, start, route in named_routes(site):
        end, speed = route.end, route_speed(route)
        remarks = [speed.note]
        ici, cbtc = [], []
        if isinstance(end, MarkerBoard):
            ici, cbtc = ici_overlaps(end, speed.binding, site), site.once(cbtc_overlaps, end)
            if end.combined:
                remarks.append(tr("It is combined with the next route."))
        remarks += [each.remark for each in ici + cbtc]
        logical = end.name if end else None
        if end is None:
            remarks.append(tr("Its end is not found in the track data."))
        elif not isinstance(end, BufferStop | Border):
            counters = [way.item for way in site.once(logical_ends, end)]
            logical = ", ".join(sorted({counter.name for counter in counters if counter})) or None
            if None in counters:
                remarks.append(tr("No axle counter follows its end."))
        least, timer, why = _release(route, site) if ici or cbtc else (None, None, "")
        cancel = column(site.once(ici_speed, start).binding, CANCELLING["speeds"]) if start.value("ici") else -1
        cells = (
            *(name, start.name, end.name if end else None, logical, round(route.length, 3) if end else None),
            *(speed.binding, _lies(route.path, site), _sections(route.path, site)),
            max(_lengths(ici), default=None),
            min(_lengths(cbtc), default=None),
            *(CANCELLING["approach_sections"][cancel], CANCELLING["delays"][cancel], least, timer),
            " ".join(dict.fromkeys(filter(None, [*remarks, why]))),
        )
        yield Row(cells, route.path.stretches(), _covered(ici + cbtc), tuple(each.id for each in (start, end) if each))


@BOOK.table(
    "overlaps",
    phrase("Overlaps"),
    ["2.4.7-4", "2.4.7-5", "2.4.7-6"],
    Column(phrase("Marker board")),
    Column(phrase("Kind")),
    Column(phrase("ICI speed"), "km/h"),
    Column(phrase("Length"), "m"),
    Column(phrase("Stored length"), "m"),
    Column(phrase("Points")),
    Column(phrase("Track sections")),
    Column(phrase("Remarks")),
)
def overlap_rows(site: Site) -> Iterator[Row]:
    for board in sorted(site.every(MarkerBoard), key=lambda each: (each.name, each.id)):
        stored = min(_lengths(site.once(cbtc_overlaps, board)), default=None)
        for speed, each in _behind(board, site):
            length = None if each.usable is None else round(each.usable, 3)
            sort = ("CBTC", None, length, stored) if speed is None else ("ICI", speed, length, None)
            cells = board.name, *sort, _lies(each.path, site), _sections(each.path, site), each.remark
            yield Row(cells, each.path.stretches(), objects=(board.id,))


@BOOK.table(
    "flank_protection",
    phrase("Flank protection"),
    ["2.4.3-1", "2.4.3-4", "2.4.3-5", "2.4.7-12"],
    Column(phrase("Locked element")),
    Column(phrase("Flank")),
    Column(phrase("First level")),
    Column(phrase("Track sections")),
    Column(phrase("Second level")),
    Column(phrase("Needed by")),
    Column(phrase("Remarks")),
)
def flank_rows(site: Site) -> Iterator[Row]:
    users = [(name, route.path) for name, _, route in named_routes(site)]
    for board in site.every(MarkerBoard):
        users += [(tr("overlap of {board}", board=board.name), each.path) for _, each in _behind(board, site)]
    legs: dict[tuple[Turnout, int], dict[str, None]] = {}
    arms: dict[tuple[Diamond, int], dict[str, None]] = {}
    for name, path in users:
        for passage in site.turnouts.on(path):
            for leg in range(len(passage.turnout.legs)):
                if passage.leg not in (None, leg):
                    legs.setdefault((passage.turnout, leg), {})[name] = None
        for crossing in site.crossings(path):
            arms.setdefault((crossing.diamond, 1 - crossing.side), {})[name] = None
    for (turnout, leg), names in legs.items():
        about = name_of(turnout, site), lie_of(turnout, leg, site), ", ".join(names)
        yield from _flank(about, site.turnouts.leg_paths(turnout, leg, REACH), points_of(turnout, site), site)
    for (diamond, side), names in arms.items():
        place = diamond.places[side]
        for way in Direction:
            words = {"track": place.track}
            arm = tr("track {track}, up", **words) if way is Direction.UP else tr("track {track}, down", **words)
            about = junction_name(diamond, site), arm, ", ".join(names)
            yield from _flank(about, site.network.walk(place, way, REACH), None, site)


def _flank(about: tuple[str, str, str], paths: list[Path], asking: TrackObject | None, site: Site) -> Iterator[Row]:
    for path, *guards, remark in protection(paths, asking, site):
        first, second = (each and f"{each.name} {each.lie}".strip() for each in guards)
        area = _sections(path, site) if first else None
        items = asking, *(each.item for each in guards if each)
        cells = *about[:2], first, area, second, about[2], remark
        yield Row(cells, path.stretches(), objects=tuple(item.id for item in items if item))


def _behind(board: MarkerBoard, site: Site) -> Iterator[tuple[float | None, Locked]]:
    """A board's ICI overlaps, each with its speed, and then its CBTC overlaps."""
    if routes := site.once(routes_to, board):
        for speed in sorted({route_speed(route).binding for route in routes}, reverse=True):
            yield from ((speed, each) for each in ici_overlaps(board, speed, site))
        yield from ((None, each) for each in site.once(cbtc_overlaps, board))


def _release(route: Route, site: Site) -> tuple[float | None, int | None, str]:
    """The route's last section starts the timer."""
    before = [met.distance for met in site.on(route.path, AxleCounter) if at_least(route.length - met.distance, 0.001)]
    if not before:
        return None, None, tr("No axle counter in the route can start the release timer.")
    approach = route.length - before[-1]
    timer = release_timer(approach)
    why = (
        ""
        if timer
        else tr(
            "Its last section starts {distance} m before the board, too far for a timer.", distance=figure(approach, 1)
        )
    )
    return math.ceil(release_time(approach) * 10) / 10, timer, why


def _lengths(found: list[Locked]) -> list[float]:
    """None at all if any is unknown."""
    known = [round(each.usable, 3) for each in found if each.usable is not None]
    return known if len(known) == len(found) else []


def _covered(found: list[Locked]) -> tuple[Stretch, ...]:
    return tuple(dict.fromkeys(stretch for each in found for stretch in each.path.stretches()))


def _lies(path: Path, site: Site) -> str:
    passed = ((each.turnout, each.leg) for each in site.turnouts.on(path))
    return ", ".join(f"{name_of(at, site)} {lie_of(at, leg, site)}" for at, leg in passed if leg is not None)


def _sections(path: Path, site: Site) -> str:
    """From the first axle counter on: the section that the path starts in belongs to what lies before."""
    runs = sections_along(path, site)
    return ", ".join(dict.fromkeys(run.section.name for run in runs if run.start > 0 or run.whole))
