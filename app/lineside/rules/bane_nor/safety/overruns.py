"""Where a movement that overruns its end can run, and what becomes of a safety distance that is too short."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeGuard

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import Board, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from lineside.model.position import Direction, Position, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.detection.fouling import merges_on
from lineside.rules.bane_nor.places import covering
from lineside.rules.bane_nor.safety.safety_length import LOOK, SHUNTING, SafetyLength, safety_of
from lineside.rules.common.dead_ends import derailing_legs, is_undrawn_trap, trapped_direction
from lineside.rules.limits import at_least, at_most
from lineside.rules.points import is_trap, points_at
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_SAFETY = BOOK.figures["safety"]
_AREA_LOOK = 2000.0
_OVER_THE_END = 0.5  # track this far past the end of an area's part shows whether another part goes on
ROUTE_ENDS = MarkerBoard, ShuntingSignal, StopForShuntingBoard


def ends_routes(item: TrackObject | None) -> TypeGuard[Board]:
    """Return whether an object is a board or signal at which a route may end."""
    return isinstance(item, ROUTE_ENDS) and not (isinstance(item, ShuntingSignal) and item.only_starts)


def safety_behind(board: Board, site: Site) -> SafetyLength:
    """Return the safety distance of the movements that end at a board: trains at a marker board, or else shunting."""
    return site.once(safety_of, board) if isinstance(board, MarkerBoard) else SHUNTING


def overruns(board: Board, site: Site) -> list[Path]:
    """Return the paths of a movement that overruns a board. Ask through `site.once`."""
    return _paths_on(board, board.direction, site)


def _paths_on(item: TrackObject, direction: Direction, site: Site) -> list[Path]:
    """Trap points turn an overrun away, so nothing after them is in danger."""
    paths = site.paths(item, direction, LOOK + FOULING_SEARCH)
    return [path.cut(min(_traps(path, site), default=path.length)) for path in paths]


def area_overruns(area: TemporaryShuntingArea, site: Site) -> Iterator[Path]:
    """Yield the paths out of each end of a shunting area, but for an end where a 106 or a signal stops the shunting."""
    for direction, at in zip((Direction.DOWN, Direction.UP), area.span, strict=True):
        edge = replace(area, position=Position(area.position.track, at), end=at)
        if not _is_stopped_before(edge, direction, area.span[1] - area.span[0], site):
            for path in _paths_on(edge, direction, site):
                beyond = path.cut(_OVER_THE_END).end
                parts = site.within(Stretch(beyond.track, beyond.distance, beyond.distance), TemporaryShuntingArea)
                if all(part.name != area.name or (part == area and path.length < _OVER_THE_END) for part in parts):
                    yield path


def _is_stopped_before(edge: TrackObject, direction: Direction, length: float, site: Site) -> bool:
    """Whether all shunting towards an area's end meets a board 106 in it, or a shunting signal at the end."""
    slack = BOOK.figures["work_area"]["border_within"]

    def stops(met: ObjectOnPath[Board]) -> bool:
        near = isinstance(met.item, StopForShuntingBoard) or bool(at_most(met.distance, slack))
        return near and ends_routes(met.item) and met.item.direction is not met.direction

    kinds = StopForShuntingBoard, ShuntingSignal
    ways = site.search(edge, direction.opposite, kinds, max(length, _AREA_LOOK), stops)
    inside = (
        way.item and any(part.name == edge.name for part in covering(way.item, TemporaryShuntingArea, site))
        for way in ways
    )
    ahead = site.search(edge, direction, kinds, slack, lambda met: met.item.facing is met.direction)
    return all(inside) or all(ends_routes(way.item) for way in ahead)


def unless_locked_out(found: Finding, *, together: bool) -> Finding:
    """Return a finding on a safety distance as it stands, if the movements are wanted `together`.

    Otherwise a short one is no fault, since the interlocking keeps them apart (ENG-1579).
    """
    if together or found.status is not Status.FAIL:
        return found
    text = tr(
        "Its safety distance of {required} m reaches {name}, so the routes there are locked out: see the table of "
        "conflicts. If they are wanted at the same time, set that.",
        required=figure(found.required or 0.0),
        name=found.cause,
    )
    return replace(found, status=Status.PASS, message=text, measured=None, required=None, margin=None)


def _traps(path: Path, site: Site) -> Iterator[float]:
    """How far along a path the trap points lie that face it, drawn or not, and are clear of the next fouling point."""
    places = [
        each.distance
        for each in site.turnouts.on(path)
        if each.facing and (derailing_legs(each.turnout, site) or is_trap(points_at(each.turnout, site), site))
    ]
    for points, distance, direction in site.on(path, Points):
        if is_undrawn_trap(points, site) and trapped_direction(points, site) is direction:
            places.append(distance)
    for at in places:
        if all(each.distance is not None and at_least(each.distance, at) for each in merges_on(path, site)):
            yield at


def in_shunting_area(board: Board, site: Site) -> bool:
    """Whether a board lies in a shunting area, with all of its safety distance."""
    return site.has(ShuntingAreaBorder) and site.once(_in_shunting_area, board)


def _in_shunting_area(board: Board, site: Site) -> bool:
    behind: list[SearchResult[ShuntingAreaBorder]] = site.behind(board, ShuntingAreaBorder, _AREA_LOOK)
    entered = [
        way.item is not None
        and way.item.beyond in (AreaBeyond.TYPE_1, AreaBeyond.TYPE_2)
        and way.item.direction is not way.path.legs[-1].direction
        for way in behind
        if way.item or not (way.buffer or way.path.ending is Ending.MERGED)
    ]
    if not entered or not all(entered) or any(way.item for way in site.ahead(board, ShuntingAreaBorder, LOOK)):
        return False
    speed = site.line_speed(board, board.direction)  # a border that faces the wrong way would waive a whole line
    return speed is not None and bool(at_most(speed, _SAFETY["speeds"][-1]))
