"""The boards that must stand on the ways into points and diamonds."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.points import Points
from lineside.model.position import Side
from lineside.model.quantities import figure
from lineside.network.path import Ending
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of, routes_to
from lineside.rules.bane_nor.places import border_range
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.junctions import Arm
from lineside.rules.common.unequipped_track import bare_areas, main_stretch, placed_on_area
from lineside.rules.common.ways_in import WayIn, WayInUse, ways_in
from lineside.rules.limits import finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site

_PROPOSAL, _CLEAR = BOOK.figures["proposal"], BOOK.figures["safety"]["inner_board"]
_FURTHEST_ENTRY = 3000.0  # from the innermost board of a way in
_CANNOT_FOLLOW = {
    BoardRole.INNER: (BoardRole.EXIT, BoardRole.BLOCK),
    BoardRole.BLOCK: (BoardRole.ENTRY, BoardRole.INNER),
}


@rule(
    "ENG-168",
    SHALL,
    phrase("Boards on every way into a junction"),
    subject=(Points, DiamondCrossing, MarkerBoard, WholeTrack),
    topic=Topic.EQUIPMENT,
    also=("ENG-759", "ENG-250", "ENG-260"),
)
def ways_in_have_boards(item: TrackObject, site: Site) -> Iterator[Finding]:
    """An entry board stands between the line and the first points or diamond, and a marker board before them on each
    track where trains start. With no platform, a shunting signal, a derailer or trap points will do. Inner boards
    stand within a station's entry and exit boards, and block boards outside them. A plain line has boards too."""
    if isinstance(item, MarkerBoard):
        yield from _role_fits(item, site)
    elif isinstance(item, WholeTrack):
        yield from _plain_line(item, site)
    elif is_controlled(item.position, site):
        yield from (found for _, found in junction_boards(item, site))


def junction_boards(item: TrackObject, site: Site) -> Iterator[tuple[Arm, Finding]]:
    """Yield each arm of points or a diamond on which trains must be stopped, with the finding on what stops them."""
    for way in ways_in(item, site):
        yield way.arm, _from_line(way, site) if way.use is WayInUse.LINE else _from_station_track(way, site)


def _plain_line(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """Yield one finding for a line with no board at all, unless it has junctions, which ask for their own."""
    for area in bare_areas(track, MarkerBoard, site):
        path = main_stretch(area, site)
        if site.turnouts.on(path) or site.crossings(path):
            continue
        lack = tr("No marker board stands on these {length} m of track.", length=figure(round(area.length)))
        if area.length > _PROPOSAL["block_length"]:
            yield placed_on_area(area, finding(Status.REVIEW, lack, tr("Add boards, or confirm that it is one block.")))
        else:
            yield placed_on_area(area, not_checked(Missing.TRACKS, lack, tr("Add one, or load more track.")))


def _role_fits(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A role waives the rules of the others, so it must agree with the board before it."""
    role = role_of(board)
    if role and role not in _CANNOT_FOLLOW:
        return
    for way in site.once(routes_to, board):
        if way.item is None:
            continue
        if role is None or role_of(way.item) is None:
            yield no_role(way.item if role else board)
        elif role_of(way.item) in _CANNOT_FOLLOW[role]:
            message = tr(
                "Its role '{role}' cannot follow {name}, whose role is '{other}'. Correct a role, or add the station's "
                "entry and exit boards between them.",
                role=role,
                name=way.item.name,
                other=role_of(way.item),
            )
            yield finding(Status.FAIL, message, cause=way.item, along=way.path)


def _guarded(way: WayIn, guard: TrackObject, distance: float) -> Finding:
    message = tr("{name} stops the trains from track {track}.", name=guard.name, track=way.track)
    return finding(Status.PASS, message, cause=guard, along=way.path.cut(distance))


def _from_line(way: WayIn, site: Site) -> Finding:
    boards = way.facing(MarkerBoard, site)
    outer = next((met for met in boards if role_of(met.item) is not BoardRole.INNER), None)
    if outer and role_of(outer.item) is None:
        return no_role(outer.item)
    if outer and role_of(outer.item) is BoardRole.ENTRY:
        return _guarded(way, outer.item, outer.distance)
    inner = [met for met in boards if outer is None or met.distance < outer.distance]
    start = inner[-1].distance if inner else way.clear
    if inner and not outer:
        if way.path.ending is not Ending.DATA_END:  # it is a long track of the station
            return _guarded(way, inner[0].item, inner[0].distance)
        if way.path.length - start < _FURTHEST_ENTRY:
            return way.cut_short(tr("The entry board for track {track} is not in the data.", track=way.track))
    near, far = border_range(way.path.cut(0.0).end, site)
    message = tr("No entry board stops the trains from track {track} before it. Add one.", track=way.track)
    lack = finding(Status.FAIL, message, along=way.path.cut(start + far))
    return needing(lack, [_board(way, BoardRole.ENTRY, (start + near, start + far), start + near, site)])


def _from_station_track(way: WayIn, site: Site) -> Finding:
    if boards := way.guards(MarkerBoard, site):
        return _guarded(way, boards[0].item, boards[0].distance)
    if not site.on(way.path, Platform) and (signals := way.guards(ShuntingSignal, site)):
        return _guarded(way, signals[0].item, signals[0].distance)
    if way.is_trapped(site):
        return finding(Status.PASS, tr("Vehicles from track {track} are derailed before it.", track=way.track))
    if way.use is WayInUse.UNKNOWN:
        return way.cut_short()
    message = tr("Nothing stops the trains from track {track} before it. Add a marker board.", track=way.track)
    if way.use is WayInUse.DOUBTFUL:
        return finding(Status.REVIEW, message, tr("Or confirm that no train starts there."), along=way.path)
    usual, most = _PROPOSAL["inner"]
    furthest = min(way.clear + most, (way.clear + way.path.length) / 2)
    need = _board(way, BoardRole.INNER, (way.clear + _CLEAR, furthest), way.clear + usual, site)
    return needing(finding(Status.FAIL, message, along=way.path), [need])


def _board(way: WayIn, role: BoardRole, limits: tuple[float, float], nominal: float, site: Site) -> Need | None:
    there = way.path.cut(min(nominal, limits[1]))
    side = site.outer_side(there.end, there.legs[-1].direction.opposite) or Side.RIGHT
    need = need_on(MarkerBoard, Stage.LAYOUT, way.path, limits, nominal, against=True, role=str(role), side=side)
    # The last board before a shunting area must have the release speed 0 (ENG-2009).
    return need and replace(need, otherwise=replace(need, values=(*need.values, ("release_speed", 0.0))))
