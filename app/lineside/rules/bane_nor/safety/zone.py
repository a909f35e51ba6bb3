"""What lies along the track after a marker board: shunting areas, work areas, and track where trains stand."""

from collections.abc import Iterator

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import AxleCounter, Extent, MarkerBoard, Platform
from lineside.model.kinds.norway import StopForShuntingBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction
from lineside.model.track import TrackPosition
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.places import covering
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most, column, finding
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_BORDER: float = BOOK.figures["work_area"]["border_within"]
_SAFETY = BOOK.figures["safety"]
_TO_ENTRY = 3000.0  # an inner board for entry stands within this of its entry board


def standard_zone(board: MarkerBoard) -> float:
    """Return the safety zone that ENG-816 gives for a board's release speed, on the level."""
    return float(_SAFETY["zone"][column(board.release_speed or 0.0, _SAFETY["speeds"])])


def zone_of(board: MarkerBoard, site: Site) -> float | None:
    """Return a board's safety zone on the level: 0 if it has none, and None if that depends on a role that it lacks.

    It is the stated one, or else `usual_zone`.
    """
    return usual_zone(board, site) if board.safety_zone is None else board.safety_zone


def usual_zone(board: MarkerBoard, site: Site) -> float | None:
    """Return the zone that chapter 30 gives a board: inner boards have one, but for those for entry on double track."""
    role = role_of(board)
    if role is None:
        return None
    return standard_zone(board) if role is BoardRole.INNER and not _is_for_double_entry(board, site) else 0.0


def _is_for_double_entry(board: MarkerBoard, site: Site) -> bool:
    """Whether a board stands on double track, with no points or platform between it and the line behind it."""
    if site.track_position(board.position) is TrackPosition.SINGLE:
        return False

    def is_entry(met: ObjectOnPath[MarkerBoard]) -> bool:
        return met.item.facing is not met.direction and role_of(met.item) is BoardRole.ENTRY

    ways = site.search(board, board.direction.opposite, MarkerBoard, _TO_ENTRY, is_entry)
    return not any(way.buffer or site.turnouts.on(way.path) or site.on(way.path, Platform) for way in ways)


def zone_length(board: MarkerBoard, site: Site) -> float | None:
    """Return a board's safety zone, corrected for gradient, or None if that is unknown. With no role it has one."""
    zone, added = zone_of(board, site), site.once(safety_of, board).added
    if zone == 0:
        return 0.0
    return None if added is None else max(zone or 0.0, standard_zone(board)) + added


def stated_zone(board: MarkerBoard) -> Iterator[Finding]:
    """Yield the fault of a stated zone that is shorter than the board's release speed calls for."""
    if board.safety_zone and not (met := at_least(board.safety_zone, standard_zone(board))):
        yield met.finding(tr("Its safety zone is {measured} m; its release speed needs {required} m.", **met.words))


def shunting_areas(board: MarkerBoard, path: Path, site: Site) -> Iterator[Finding]:
    """The next one lies beyond the safety distance. It counts from the board 106 that stops its shunting, if any."""
    for area, distance, _ in entered(board, path, TemporaryShuntingArea, site)[:1]:
        reached = shunted_from(area, distance, path, site)
        yield site.once(safety_of, board).judge(reached, area, path.cut(reached))


def shunted_from(area: Extent, begins: float, path: Path, site: Site) -> float:
    """Return how far along a path the shunting in an area can come: to a 106 before its first points, or its border."""
    for limit, distance, direction in site.on(path, StopForShuntingBoard):
        inside = any(part.name == area.name for part in covering(limit, TemporaryShuntingArea, site))
        if inside and limit.direction is not direction and at_least(distance, begins):
            is_passed_by = any(each.distance > begins for each in site.turnouts.on(path.cut(distance)))
            return begins if is_passed_by else distance
    return begins


def safety_zone(board: MarkerBoard, path: Path, site: Site) -> Iterator[Finding]:
    """The interlocking keeps the zone free. So what lies in it is no fault, but stops the routes to the board."""
    zone = zone_of(board, site)
    if zone == 0:
        return
    found = []
    for area, distance, _ in entered(board, path, WorkArea, site)[:1]:
        if zone and at_most(distance, _BORDER):  # work areas end at boards (ENG-208), so this is routine
            message = tr("{name} begins at it, so it locks out the routes: see the table of conflicts.", name=area.name)
            found.append(finding(Status.PASS, message, cause=area))
            continue
        cure = tr("No route to it may be set while {name} is in use. Accept that, or move them apart.", name=area.name)
        found.append(_beyond_zone(board, area.name, distance, area, path, cure, site))
    if standing := _standing_room(board, path, site):
        found.append(_standing_beyond_zone(board, path, site, *standing))
    others = (leg for leg in path.legs if leg.track.name != board.position.track)
    if leg := next((leg for leg in others if not site.roles(leg.track).sure), None):  # it may be a stabling track
        name = tr("track {track}", track=leg.track.name)
        worst = _standing_beyond_zone(board, path, site, name, leg.before, leg.track.name)
        if worst.status is Status.REVIEW and all(each.status is Status.PASS for each in found):
            found += if_role_applies([worst], leg.track)
    for each in found:
        yield no_role(board) if zone is None and each.status is Status.REVIEW else each


def _standing_beyond_zone(
    board: MarkerBoard, path: Path, site: Site, name: str, distance: float, cause: Extent | str
) -> Finding:
    counters = [met.distance for met in site.on(path.cut(distance), AxleCounter)]
    cure = tr("No route to it may be set while a train stands there. Accept that, or add an axle counter.")
    section = tr("The track section of {name}", name=name)
    return _beyond_zone(board, section, max(counters, default=0.0), cause, path, cure, site)


def _beyond_zone(
    board: MarkerBoard, name: str, distance: float, cause: Extent | str, path: Path, cure: str, site: Site
) -> Finding:
    safety, zone = site.once(safety_of, board), zone_length(board, site)
    if zone is None:
        return safety.unknown(cause=cause, along=path.cut(distance))
    clear = at_least(distance, zone)
    if clear and not at_least(distance, zone + safety.unseen):
        return safety.cut_short(path.cut(distance))
    text = tr("{name} begins {measured} m after the board; its safety zone is {required} m.", name=name, **clear.words)
    sentences = text, "" if clear else cure, safety.note
    return clear.finding(*sentences, otherwise=Status.REVIEW, cause=cause, along=path.cut(distance))


def _standing_room(board: MarkerBoard, path: Path, site: Site) -> tuple[str, float, Extent | str] | None:
    """The first platform or stabling track after the board's own, and how far it is."""
    found: list[tuple[str, float, Extent | str]] = []
    for platform, distance, _ in entered(board, path, Platform, site):
        found.append((platform.name, distance, platform))
    for leg in path.legs:
        if site.roles(leg.track).stabling and leg.track.name != board.position.track:
            found.append((tr("track {track}", track=leg.track.name), leg.before, leg.track.name))
    return min(found, key=lambda each: each[1], default=None)


def entered(board: MarkerBoard, path: Path, cls: type[Extent], site: Site) -> list[ObjectOnPath[Extent]]:
    """The objects on a path that a train which overruns the board runs into, and was not in or at before."""
    back: Direction = board.direction.opposite
    before = {
        met.item.name
        for way in site.paths(board, back, 2 * _BORDER)
        for met in site.on(way, cls)
        if not at_most(_reach(met, board), _BORDER)
    }
    return [met for met in site.on(path, cls) if met.item.name not in before]


def _reach(met: ObjectOnPath[Extent], board: MarkerBoard) -> float:
    """How far before the board an extent reaches."""
    item, length = met.item, met.item.span[1] - met.item.span[0]
    if item.position.track != board.position.track:
        return met.distance + length
    return (item.span[met.direction is Direction.UP] - board.position.distance) * met.direction.sign
