"""The ICI balises of a marker board: its pairs, their order, and its clearing balise."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Partner, Stage, Status, Topic
from lineside.model.ici_packages import Package, PackageRole
from lineside.model.kinds import Balise, MarkerBoard
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.points import name_of, points_of
from lineside.rules.s_bane import BN1, rule
from lineside.rules.s_bane.balises.packages import ICI, BaliseApproach, approaches, carrying
from lineside.rules.s_bane.routes.train_routes import routes_to
from lineside.rules.site import Site

ACTIVATION, REPEATER = (PackageRole.A1, PackageRole.A2), (PackageRole.R1, PackageRole.R2)
_CLEARING_SEARCH = 100.0
_SHARED_ACTIVATION = 55.0  # takes in the C of the board before, which lies the dark distance from A2


def facing_points(back: Path, site: Site) -> Iterator[TurnoutPassage]:
    """The points that face a train which comes along a path walked back from its board, nearest the board first."""
    return (each for each in site.turnouts.one_by_one(back) if not each.facing and not at_most(each.distance, 0))


def has_pairs(board: MarkerBoard, site: Site) -> bool:
    return any(carrying(board, role, site) for role in (*ACTIVATION, *REPEATER))


def lacking(roles: tuple[PackageRole, PackageRole], path: Path) -> Finding:
    message = tr(
        "No {first} and {second} lie before it, in that order, on the path from track {track}. Add the pair.",
        first=roles[0],
        second=roles[1],
        track=path.end.track,
    )
    return finding(Status.FAIL, message, along=path)


def beyond_the_data(roles: tuple[PackageRole, PackageRole], path: Path) -> Finding:
    message = tr(
        "Its {first} and {second} may lie beyond the track data, which ends {distance} m before it. Load more track.",
        first=roles[0],
        second=roles[1],
        distance=figure(path.length, 1),
    )
    return not_checked(Missing.TRACKS, message, along=path)


def without_repeaters(board: MarkerBoard, approach: BaliseApproach, site: Site) -> Finding:
    second = approach.first(PackageRole.R2)
    place = (second.distance if second else max(_least_r2(board, site), ICI["r2_nominal"])) + ICI["pair_nominal"]
    if approach.is_open and not at_least(approach.path.length, place):
        return beyond_the_data(REPEATER, approach.path)
    least, path = _least_r2(board, site), approach.path.cut(ICI["r1_at_most"])
    nominal = least + ICI["r2_nominal"] - ICI["r2_at_least"]
    need = pair_need(board, REPEATER, approach._replace(path=path), (least, path.length), nominal)
    return needing(lacking(REPEATER, path), [need])


def pair_need(
    board: MarkerBoard,
    roles: tuple[PackageRole, PackageRole],
    approach: BaliseApproach,
    limits: tuple[float, float],
    nominal: float,
) -> Need | None:
    """A pair whose second lies within limits, or the half of it that is lacking."""
    gap, path = ICI["pair_nominal"], approach.path
    stage, shared = (Stage.NEAR_BOARD, 2 * gap) if roles == REPEATER else (Stage.APPROACH, _SHARED_ACTIVATION)
    first, second = (str(Package(role, board.name)) for role in roles)
    wanted = partial(need_on, Balise, stage, path, against=None, shared_within=shared)
    if met := approach.first(roles[1]):
        return wanted((met.distance, met.distance + shared), met.distance + gap, packages=first)
    if met := approach.first(roles[0]):
        return wanted((limits[0], met.distance), min(met.distance - gap, limits[1]), packages=second)
    need = wanted(limits, nominal, packages=second)
    return replace(need, partner=Partner(gap, shared, (("packages", first),))) if need else None


@rule("2.5.3", BN1, phrase("ICI packages of a balise"), subject=Balise, topic=Topic.EQUIPMENT)
def packages_held(balise: Balise, site: Site) -> Iterator[Finding]:
    """A balise holds at most two ICI packages. They are for different marker boards, and the balise lies on the way
    to each.
    """
    if not balise.held:
        return
    room = at_most(len(balise.held), ICI["packages"], "")
    message = tr("ICI packages held: {count}, of {required} at most.", count=len(balise.held), **room.words)
    yield room.finding(message, "" if room else tr("Move one to another balise."))
    names = [package.board for package in balise.held]
    for role, name in balise.held:
        boards = [item for item in site.named(name) if isinstance(item, MarkerBoard)]
        board = next((item for item in boards if balise in carrying(item, role, site)), None)
        if board is None:
            message = tr(
                "Its {role} is for {board}, but no marker board has that name. Correct it.", role=role, board=name
            )
            yield finding(Status.FAIL, message)
        elif names.count(name) > 1:
            message = tr("It holds more than one package for {board}. Give each a balise of its own.", board=name)
            yield finding(Status.FAIL, message, cause=board)
        elif not _on_the_way(balise, role, board, site):
            message = tr(
                "Its {role} is for {board}, but it does not lie on the way there. Move it.", role=role, board=name
            )
            yield finding(Status.FAIL, message, cause=board)


@rule("2.5.3-1", BN1, phrase("Nothing between a pair of ICI balises"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def pairs_unbroken(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """With another balise between A1 and A2, or between R1 and R2, ICI cannot tell which board comes next."""
    for approach in site.once(approaches, board) if has_pairs(board, site) else ():
        for first, second in approach.pairs(*ACTIVATION) + approach.pairs(*REPEATER):
            names = {"first": first.item.name, "second": second.item.name}
            yield finding(Status.PASS, tr("No other balise lies between {first} and {second}.", **names))
            # With two sets of points between the pair, another way may lead from one to the other.
            points = [each for each in site.turnouts.on(approach.path) if each.distance >= second.distance]
            has_other_way = len(points) > 1 and points[1].distance <= first.distance
            for met in site.on(approach.path, Balise, decisive=None if has_other_way else ()):
                if met not in (first, second) and second.distance <= met.distance <= first.distance:
                    message = tr(
                        "{balise} lies between {first} and {second}. Move it out.", balise=met.item.name, **names
                    )
                    yield finding(Status.FAIL, message, cause=met.item, along=approach.path.cut(first.distance))


@rule("2.5.3-2", BN1, phrase("No facing points after A2 or R2"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def no_facing_points(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Once ICI shows a board's aspect, the vehicle must have no way to any other board."""
    for approach in site.once(approaches, board) if has_pairs(board, site) else ():
        for met in approach.held[PackageRole.A2] + approach.held[PackageRole.R2]:
            path = approach.path.cut(met.distance)
            between = [each for each in facing_points(path, site) if not at_most(met.distance, each.distance)]
            if not between:
                yield finding(
                    Status.PASS, tr("No facing points lie between {balise} and the board.", balise=met.item.name)
                )
                continue
            turnout, inside = between[0].turnout, at_most(met.distance, between[0].distance)
            message = tr(
                "A vehicle can turn off at {points} after {balise}. Move its pair more than {by} m towards the board.",
                points=name_of(turnout, site),
                balise=met.item.name,
                **inside.words,
            )
            yield inside.finding(message, cause=points_of(turnout, site) or met.item, along=path)


@rule("2.5.3-5", BN1, phrase("Clearing balise at the board"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def clearing_balise(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The C balise ends the indication in the cab, and lies at the board itself."""
    if not board.ici and not has_pairs(board, site):
        return
    found = _clearing(board, site)
    for balise, path in found:
        near = at_most(path.length, ICI["clearing"])
        message = tr(
            "Its C, {balise}, lies {measured} m from it; {required} m at most.", balise=balise.name, **near.words
        )
        cure = "" if near else tr("Move the balise {by} m closer.", **near.words)
        yield near.finding(message, cure, cause=balise, along=path)
    if not found:
        absent = finding(Status.FAIL, tr("No balise at the board holds C:{board}. Add one.", board=board.name))
        need = need_at(Balise, Stage.AT_BOARD, board.position, packages=str(Package(PackageRole.C, board.name)))
        paths = [path for direction in Direction for path in site.paths(board, direction, ICI["clearing"])]
        allowed = tuple(stretch for path in paths for stretch in path.stretches())
        yield needing(absent, [replace(need, allowed=allowed, shared_within=ICI["clearing"])])


@rule("2.5.3-6", BN1, phrase("Repeater balises"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def repeater_balises(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """R1 and R2 lie close before the board, but far enough back for a vehicle to read both before it stops. The
    first board out of a non-controlled area needs more room.
    """
    if not board.ici:
        yield from _reached_with_ici(board, site)
        return
    every, least = site.once(approaches, board), _least_r2(board, site)
    if not any(approach.pairs(*REPEATER) for approach in every):
        yield from (without_repeaters(board, approach, site) for approach in every)
    depot = tr("It is the first board out of a non-controlled area.") if least > ICI["r2_at_least"] else ""
    for approach in every:
        for met in approach.held[PackageRole.R1]:
            near = at_most(met.distance, ICI["r1_at_most"])
            message = tr(
                "Its R1, {balise}, lies {measured} m before it; {required} m at most.",
                balise=met.item.name,
                **near.words,
            )
            cure = "" if near else tr("Move the balise {by} m closer.", **near.words)
            yield near.finding(message, cure, cause=met.item, along=approach.path.cut(met.distance))
        for met in approach.held[PackageRole.R2]:
            far = at_least(met.distance, least)
            message = tr(
                "Its R2, {balise}, lies {measured} m before it; {required} m required.",
                balise=met.item.name,
                **far.words,
            )
            cure = "" if far else tr("Move the balise {by} m back.", **far.words)
            yield far.finding(message, depot, cure, cause=met.item, along=approach.path.cut(met.distance))


def _reached_with_ici(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Yield a finding if a board is entered as having no ICI, although ICI vehicles can be sent to it."""
    for route in site.once(routes_to, board):
        if isinstance(route.start, MarkerBoard) and route.start.ici:
            message = tr(
                "It is entered without ICI, but the route from {start} takes ICI vehicles to it. Give it ICI, or judge "
                "whether any run there.",
                start=route.start.name,
            )
            yield finding(Status.REVIEW, message, along=route.path)


def _least_r2(board: MarkerBoard, site: Site) -> float:
    """The depot's border may also lie after the board."""
    if not site.has(Border):
        return float(ICI["r2_at_least"])
    bounds = MarkerBoard, Border
    ways = site.behind(board, bounds, facing=True)
    ways += site.ahead(board, bounds, facing=True)
    depot = any(isinstance(way.item, Border) and way.item.area is OtherArea.NON_CONTROLLED for way in ways)
    return float(ICI["r2_out_of_depot" if depot else "r2_at_least"])


def _clearing(board: MarkerBoard, site: Site) -> list[tuple[Balise, Path]]:
    carriers = carrying(board, PackageRole.C, site)
    return [
        (met.item, path.cut(met.distance))
        for direction in ((board.direction, board.direction.opposite) if carriers else ())
        for path in site.paths(board, direction, _CLEARING_SEARCH)
        for met in site.on(path, Balise, decisive=())
        if met.item in carriers
    ]


def _on_the_way(balise: Balise, role: PackageRole, board: MarkerBoard, site: Site) -> bool:
    if role is PackageRole.C:
        return any(found == balise for found, _ in _clearing(board, site))
    return any(met.item == balise for approach in site.once(approaches, board) for met in approach.held[role])
