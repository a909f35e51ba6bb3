"""Flank protection (17.1): the rule, and the table of what protects each flank."""

from collections.abc import Iterator
from operator import attrgetter

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.points import Derailer, Points
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.junction_boards import junction_boards
from lineside.rules.bane_nor.detection.fouling import Merge
from lineside.rules.bane_nor.places import near, tolerance
from lineside.rules.bane_nor.routes.derivation import RouteNames, all_routes
from lineside.rules.common.dead_ends import derailing_legs, is_undrawn_trap, trapped_direction
from lineside.rules.common.junctions import Arm, Junction, arms, fouling_on, junction_name, to_next_turnout
from lineside.rules.common.routes.flank import (
    REACH,
    FlankGuards,
    Guard,
    Protection,
    flank_name,
    flanks_in_use,
    flanks_of,
    judged,
    protection,
)
from lineside.rules.common.sections import sections_along
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.site import Site

_FIGURES = BOOK.figures["routes"]


def _standing(path: Path, fouling: float, site: Site) -> Iterator[Guard]:
    """The guards that stand on a path. What is stopped or derailed inside the fouling point is in the way."""
    item: TrackObject
    for item, distance, outwards in site.on(path, (Derailer, Points, MarkerBoard, ShuntingSignal)):
        if not at_least(distance, fouling):
            continue
        if isinstance(item, Points):
            if is_undrawn_trap(item, site) and trapped_direction(item, site) is outwards.opposite:
                yield Guard(item.name, distance, item=item)
        elif item.facing is outwards:
            continue
        elif isinstance(item, Derailer):
            yield Guard(item.name, distance, item=item)
        elif not _is_on_a_board(item, site):
            yield Guard(item.name, distance, item=item, movable=False)


def _is_on_a_board(item: TrackObject, site: Site) -> bool:
    """Whether a shunting signal is mounted with a marker board, which then gives the protection (ENG-1313)."""
    boards = near(item, MarkerBoard, tolerance(item, site), site) if isinstance(item, ShuntingSignal) else []
    return any(met.item.direction is met.direction for met in boards)


_GUARDS = FlankGuards(_standing, 0.0)  # the nearest protects, and the next is its alternative


def protections(junction: Junction, number: int, site: Site, levels: int = 2) -> Iterator[tuple[Arm, Protection]]:
    """Yield what protects one leg of points, or one track of a diamond, on each way out. A trap's stub needs none."""
    if not (isinstance(junction, Turnout) and number in derailing_legs(junction, site)):
        for arm in (each for each in arms(junction, site) if each.number == number):
            yield from ((arm, each) for each in protection(arm, _GUARDS, site, levels))


def _is_double_protective(guard: Guard, arm: Arm, site: Site) -> bool:
    """Whether the points that protect a flank are asked to lie the other way for another junction's flank."""
    asked = site.once_about(_lies_asked, guard.turnout) if guard.turnout else ()
    return any(junction != arm.junction and lie != guard.lie for junction, lie in asked)


def _lies_asked(turnout: Turnout, site: Site) -> set[tuple[Turnout, str]]:
    """The turnouts next to one that it protects, each with the lie that this takes."""
    asked = set()
    for leg in arms(turnout, site):
        passage = None if leg.number is None else to_next_turnout(leg.start, site)[1]
        if passage and not passage.facing and passage.leg is not None:
            theirs = (each.first for _, each in protections(passage.turnout, passage.leg, site, levels=1))
            asked |= {(passage.turnout, first.lie) for first in theirs if first and first.turnout == turnout}
    return asked


@rule(
    "ENG-1296",
    SHALL,
    phrase("Flank protection"),
    subject=(Points, DiamondCrossing),
    topic=Topic.EQUIPMENT,
    also=("ENG-1297", "ENG-1298", "ENG-1299", "ENG-1300", "ENG-1317"),
)
def flanks_are_protected(item: TrackObject, site: Site) -> list[Finding]:
    """On each leg of points and each arm of a diamond crossing, a marker board, other points, a derailer or a shunting
    signal stops a vehicle before it can run into the side of a route. Points that must protect in both positions have
    another such element behind them. Where ENG-168 already asks for a board on that track, it is reported there."""
    flanks = dict.fromkeys((arm.junction, arm.number or 0) for arm in flanks_of(item, site))
    ways = [(arm, each, _judged(arm, each, site)) for flank in flanks for arm, each in _to_judge(*flank, site)]
    found = [result for _, _, result in ways]
    if any(each.first is None for _, each, _ in ways):
        told = {(arm.start.end, result.status) for arm, result in junction_boards(item, site)}
        found = [
            result
            for arm, each, result in ways
            if result.status is not Status.PASS and (each.first or (arm.start.end, result.status) not in told)
        ]
    return most_relevant(sorted(found, key=attrgetter("message")))


def _to_judge(junction: Junction, number: int, site: Site) -> list[tuple[Arm, Protection]]:
    """The `protections` of a flank. Second levels are sought only if a first is double protective, and so needs one."""
    ways = list(protections(junction, number, site, levels=1))
    if any(each.first and _is_double_protective(each.first, arm, site) for arm, each in ways):
        return list(protections(junction, number, site))
    return ways


def _judged(arm: Arm, each: Protection, site: Site) -> Finding:
    guard = each.first
    if guard and not guard.turnout and guard.distance < FOULING_SEARCH and fouling_on(arm, site).distance is None:
        return Merge(arm.junction, junction_name(arm.junction, site), each.path, None, "").unknown()
    if guard is None or each.second or guard.turnout is None or not _is_double_protective(guard, arm, site):
        return judged(arm, each, site)
    behind = {path.ending for path in site.extend(arms(guard.turnout, site)[0].start, REACH)}
    lack = tr("Protection by {name} is needed in both positions, and nothing behind takes over.", name=guard.name)
    if Ending.DATA_END in behind:
        return not_checked(Missing.TRACKS, lack, tr("Load more track."), along=each.path)
    status = Status.FAIL if Ending.STOPPED in behind else Status.REVIEW  # one may stand further out than is searched
    return finding(status, lack, tr("Add a marker board."), cause=guard.item or guard.name, along=each.path)


def guard_text(guard: Guard | None) -> str | None:
    """Return a guard's name for a table, with its lie if it is points."""
    return f"{guard.name} {guard.lie}".strip() if guard else None


@BOOK.table(
    "flank_protection",
    phrase("Flank protection"),
    ["ENG-1313", "ENG-1321", "ENG-1423", "ENG-1735"],
    DerivedColumn(phrase("Locked element")),
    DerivedColumn(phrase("Flank")),
    DerivedColumn(phrase("Protected by")),
    DerivedColumn(phrase("Alternative")),
    DerivedColumn(phrase("Must be free")),
    DerivedColumn(phrase("May be allowed occupied")),
    DerivedColumn(phrase("Needed by")),
    DerivedColumn(phrase("Remarks")),
)
def flank_rows(site: Site) -> Iterator[DerivedRow]:
    """Yield a row for each way out along each flank that a route passes by."""
    routes = all_routes(site)
    names = RouteNames(routes)
    for (junction, number), users in flanks_in_use(enumerate(route.path for route in routes), site).items():
        needed_by = ", ".join(names.listed(users))
        for arm, each in protections(junction, number, site):
            guards = each.first, each.second
            cells = (
                *(junction_name(junction, site), flank_name(arm, site), *map(guard_text, guards)),
                *(*_sections(arm, each, site), needed_by, _remark(arm, each, site)),
            )
            ids = tuple(guard.item.id for guard in guards if guard and guard.item)
            yield DerivedRow(cells, each.path.stretches(), objects=ids)


def _sections(arm: Arm, each: Protection, site: Site) -> tuple[str | None, str | None]:
    """The whole sections before the guard: those that must be free, and those far enough out to be occupied."""
    if each.first is None:
        return None, None
    fouling = fouling_on(arm, site).distance
    names: tuple[dict[str, None], dict[str, None]] = {}, {}
    for run in (run for run in sections_along(each.path, site) if run.whole):
        clear = fouling is not None and at_least(run.start - fouling, _FIGURES["occupied_flank"])
        names[bool(clear) and not each.first.movable][run.section.name] = None
    return ", ".join(names[0]), ", ".join(names[1])


def _remark(arm: Arm, each: Protection, site: Site) -> str:
    if (found := _judged(arm, each, site)).status is not Status.PASS or each.first is None:
        return found.message
    if not _is_double_protective(each.first, arm, site):
        return ""
    double = tr("The guard is double protective: one position is forwarded to the alternative.")
    speeds = [way.start.top_speed(Trains.BOTH_WAYS) for way in arms(arm.junction, site)]
    limit = _FIGURES["prioritised_above"]
    if all(speed is not None and at_most(speed, limit) for speed in speeds):
        return double
    return f"{double} " + tr(
        "Above {speed} km/h it must give priority against a head-on collision.", speed=figure(limit)
    )
