"""The safety distance between routes that end side by side before one fouling point (ENG-1928 to -1930)."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from operator import attrgetter

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import Board, MarkerBoard
from lineside.network.path import Path
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import no_role, role_of, routes_to
from lineside.rules.bane_nor.detection.fouling import Merge, merges_on
from lineside.rules.bane_nor.places import is_set
from lineside.rules.bane_nor.safety.overruns import (
    ROUTE_ENDS,
    ends_routes,
    in_shunting_area,
    overruns,
    safety_behind,
    unless_locked_out,
)
from lineside.rules.bane_nor.safety.safety_length import LOOK, SafetyLength
from lineside.rules.bane_nor.stations.station_tracks import additional_board
from lineside.rules.common.junctions import Arm
from lineside.rules.limits import at_least, most_relevant
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site


def _routes_in(board: MarkerBoard, site: Site) -> list[Path]:
    """The routes that end at a board, or at the additional board behind it, shortest first."""
    ways = site.once(routes_to, site.once(additional_board, board) or board)
    return sorted((way.path for way in ways), key=attrgetter("length"))


def _share_points(board: Board, other: Board, site: Site) -> bool:
    """Whether each train route to one board runs over points that each to the other does."""
    if not (isinstance(board, MarkerBoard) and isinstance(other, MarkerBoard)):
        return False
    routes = _routes_in(board, site), _routes_in(other, site)

    @cache
    def passed(whose: int, number: int) -> set[Turnout]:
        return {each.turnout for each in site.turnouts.on(routes[whose][number])}

    pairs = product(*(range(len(each)) for each in routes))
    return not any(passed(0, one).isdisjoint(passed(1, two)) for one, two in pairs)


def _merges(board: Board, site: Site) -> list[Merge]:
    """The fouling points that an overrun of a board may come near."""
    found = (each for path in site.once(overruns, board) for each in merges_on(path, site))
    near = (each for each in found if (each.distance or 0.0) <= LOOK)
    return list({(each.junction, each.distance, each.path.stretches()): each for each in near}.values())


def _parallel(merge: Merge, site: Site) -> Iterator[tuple[Board, float | None]]:
    """The first board of each kind that faces the junction from its other track, and how far it is from fouling."""
    for arm in merge.other_arms(site):
        for other in site.once_about(_facing_boards, arm):
            theirs = site.once(_merges, other)
            yield from ((other, each.distance) for each in theirs if each.junction == merge.junction)


def _facing_boards(arm: Arm, site: Site) -> list[Board]:
    """The first board of each kind, on each way out along an arm, at which a movement towards the junction ends."""

    def faces(met: ObjectOnPath[Board]) -> bool:
        return met.item.direction is not met.direction and ends_routes(met.item)

    kinds: list[type[Board]] = [cls for cls in ROUTE_ENDS if site.has(cls)]
    ways = (way for cls in kinds for way in site.search_on(arm.start, cls, LOOK + FOULING_SEARCH, faces))
    return list({way.item.id: way.item for way in ways if way.item}.values())


@rule(
    "ENG-1928",
    SHALL,
    phrase("Parallel routes"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-1929", "ENG-1930"),
)
def parallel_routes(board: MarkerBoard, site: Site) -> list[Finding]:
    """Where movements are wanted at the same time, the lengths from the ends of two routes to their common fouling
    point together reach each safety distance, unless the routes share points or one safety distance ends before the
    fouling point. Elsewhere the routes lock each other out, as do those to a board with an additional one behind it."""
    found = []
    share_points: dict[int, bool] = {}  # by the other board's id
    near = site.once(_merges, board)
    for merge in [] if not near or in_shunting_area(board, site) else near:
        own = safety_behind(board, site)
        for other, theirs in () if _ends_clear(own, merge.distance) else _parallel(merge, site):
            if _ends_clear(safety := safety_behind(other, site), theirs):
                continue
            if other.id not in share_points:
                share_points[other.id] = other == board or _share_points(board, other, site)
            if share_points[other.id]:
                continue
            judged = _side_by_side(merge, other, theirs, [own, safety])
            found.append(_as_wanted(judged, (board, other), site))
    return most_relevant(found)


def _ends_clear(safety: SafetyLength, to_fouling: float | None) -> bool:
    """Whether a safety distance is sure to end before a fouling point."""
    return bool(to_fouling is not None and safety.distance and at_least(to_fouling, safety.longest))


def _as_wanted(judged: Finding, ends: tuple[Board, Board], site: Site) -> Finding:
    """A short length is a fault if both routes are wanted at once. Those to an outmost board are not."""
    behind = (site.once(additional_board, each) for each in ends if isinstance(each, MarkerBoard))
    additional = [each for each in behind if each]
    together = not any(map(role_of, additional)) and any(is_set("simultaneous_entry", each, site) for each in ends)
    if together and additional and judged.status is Status.FAIL:
        return no_role(additional[0])
    return unless_locked_out(judged, together=together)


def _side_by_side(merge: Merge, other: Board, theirs: float | None, safeties: list[SafetyLength]) -> Finding:
    if merge.distance is None or theirs is None:
        return merge.unknown()
    if unknown := [safety for safety in safeties if safety.distance is None]:
        return unknown[0].unknown(cause=other, along=merge.path)
    longer = max(safeties, key=lambda safety: safety.longest)
    met = at_least(merge.distance + theirs, longer.longest)
    if not met and all(at_least(merge.distance + theirs, safety.distance or 0.0) for safety in safeties):
        return longer.cut_short(merge.path)
    text = tr(
        "It and {name} stand {measured} m together before the fouling point of {points}.",
        name=other.name,
        points=merge.name,
        **met.words,
    )
    return met.finding(text, longer.note, merge.note, "" if met else longer.cure(met), cause=other, along=merge.path)
