"""What lies along the track after a marker board: shunting areas, work areas, and track where trains stand."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import AxleCounter, Extent, MarkerBoard, Platform
from lineside.model.kinds.work_areas import TemporaryShuntingArea, WorkArea
from lineside.model.position import Direction
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_BORDER: float = BOOK.figures["work_area"]["border_within"]


def shunting_areas(board: MarkerBoard, path: Path, site: Site, *, simultaneous: bool) -> Iterator[Finding]:
    """The next one lies beyond the safety distance."""
    for area, distance, _ in _entered(board, path, TemporaryShuntingArea, site)[:1]:
        found = site.once(safety_of, board).judge(distance, area, path.cut(distance))
        if found.status is Status.FAIL and not simultaneous:
            lock = tr("Or lock out the routes to it while {name} is in use.", name=area.name)
            found = replace(found, status=Status.REVIEW, message=f"{found.message} {lock}")
        yield found


def safety_zone(board: MarkerBoard, path: Path, site: Site) -> Iterator[Finding]:
    """The interlocking keeps the zone free. So what lies in it is no fault, but stops the routes to the board."""
    role = role_of(board)
    if role not in (BoardRole.INNER, None):
        return
    found = []
    for area, distance, _ in _entered(board, path, WorkArea, site)[:1]:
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
        yield no_role(board) if role is None and each.status is Status.REVIEW else each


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
    safety = site.once(safety_of, board)
    if safety.zone is None:
        return safety.unknown(cause=cause, along=path.cut(distance))
    clear = at_least(distance, safety.zone)
    if clear and not at_least(distance, safety.zone + safety.unseen):
        return safety.cut_short(path.cut(distance))
    text = tr("{name} begins {measured} m after the board; its safety zone is {required} m.", name=name, **clear.words)
    sentences = text, "" if clear else cure, safety.note
    return clear.finding(*sentences, otherwise=Status.REVIEW, cause=cause, along=path.cut(distance))


def _standing_room(board: MarkerBoard, path: Path, site: Site) -> tuple[str, float, Extent | str] | None:
    """The first platform or stabling track after the board's own, and how far it is."""
    found: list[tuple[str, float, Extent | str]] = []
    for platform, distance, _ in _entered(board, path, Platform, site):
        found.append((platform.name, distance, platform))
    for leg in path.legs:
        if site.roles(leg.track).stabling and leg.track.name != board.position.track:
            found.append((tr("track {track}", track=leg.track.name), leg.before, leg.track.name))
    return min(found, key=lambda each: each[1], default=None)


def _entered(board: MarkerBoard, path: Path, cls: type[Extent], site: Site) -> list[ObjectOnPath[Extent]]:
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
