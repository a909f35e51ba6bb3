"""The side of the track, shared poles and places, and platforms."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import Board, MarkerBoard, Platform, Tunnel
from lineside.model.kinds.norway import Bridge, ShuntingSignal, TrainLengthBoard
from lineside.model.position import Direction, Side, Stretch
from lineside.network.path import Ending, Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of, routes_from
from lineside.rules.bane_nor.places import (
    ONE_POLE,
    PLACING,
    covering,
    data_ends,
    is_double,
    is_set,
    near,
    on_buffer,
    shares_pole,
    to_points,
    tolerance,
)
from lineside.rules.bane_nor.stations.station_tracks import outmost_board
from lineside.rules.common.track_use import if_position_known
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_AT_END = replace(BOOK.settings["platform_at_end"], default=None)  # so that no is told from not stated
_PLATFORM_SEARCH = 250.0  # a board further off is not the platform's


@rule(
    "ENG-29",
    SHOULD,
    phrase("Side of the track"),
    subject=(MarkerBoard, ShuntingSignal),
    topic=Topic.EQUIPMENT,
    also=("ENG-30", "ENG-44", "ENG-1467", "ENG-1468"),
)
def stands_on_its_side(board: Board, site: Site) -> Iterator[Finding]:
    """Marker boards should stand on the outer side of double track, and otherwise on the right, as shunting
    signals do.
    """
    wanted = Side.RIGHT
    if isinstance(board, MarkerBoard):
        if on_buffer(board, site):
            return
        wanted = site.outer_side(board.position, board.direction) or Side.RIGHT
    elif any(met.item.facing is met.direction for met in near(board, MarkerBoard, ONE_POLE, site)):
        return  # it follows the board whose pole it shares
    if board.side is None:
        yield _no_side()
    elif board.side is wanted:
        found = finding(Status.PASS, tr("It stands on the recommended side."))
        yield if_position_known(found, board.position, site) if isinstance(board, MarkerBoard) else found
    elif wanted is Side.RIGHT:
        yield finding(Status.REVIEW, tr("It should stand on the right. Move it over, or state the reason."))
    else:
        yield finding(Status.REVIEW, tr("It should stand on the left. Move it over, or state the reason."))


def _no_side() -> Finding:
    return not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."))


@rule("ENG-1465", SHALL, phrase("One pole at one place"), subject=Board, topic=Topic.EQUIPMENT, also=("ENG-757",))
def shares_a_pole(board: Board, site: Site) -> Iterator[Finding]:
    """Signs and signals that apply from one place hang on one pole, unless one is above the track."""
    for met in near(board, Board, site.number(BOOK.settings["beside_distance"], board.position), site):
        other = met.item
        if other.direction is not met.direction:
            continue
        overhead = "overhead" in (board.value("arrow"), other.value("arrow"))
        if not overhead and None in (board.side, other.side):
            yield _no_side()
            continue
        if at_most(met.distance, ONE_POLE) if overhead else shares_pole(board, met):
            yield finding(Status.PASS, tr("It shares a pole with {name}.", name=other.name), cause=other)
        else:
            message = tr("{name} applies from the same place. Put both on one pole.", name=other.name)
            yield finding(Status.FAIL, message, cause=other)


def _platforms_behind(board: MarkerBoard, site: Site) -> Iterator[tuple[Path, ObjectOnPath[Platform] | None]]:
    """Yield each approach to a board, with the platform that it is the first board after.

    Alongside a platform, the distance is negative.
    """
    for path in site.paths(board, board.direction.opposite, _PLATFORM_SEARCH):
        met = next(iter(site.on(path, Platform)), None)
        if met and met.item in covering(board, Platform, site):
            end = met.item.span[board.direction is Direction.UP]
            met = met._replace(distance=-abs(end - board.position.distance))
        elif met and at_least(met.distance, PLACING["after_end_platform"]):
            between = site.on(path.cut(met.distance), MarkerBoard)
            if any(each.item.id != board.id and each.item.facing is not each.direction for each in between):
                continue
        yield path, met


@rule(
    "ENG-34", SHALL, phrase("Marker board at a platform"), subject=MarkerBoard, topic=Topic.SPACING, also=("ENG-1257",)
)
def clear_of_platform(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board should not stand on a platform. With the platform at the station's end, it shall stand 50 m after it."""
    for platform in covering(board, Platform, site):
        message = tr("It stands at platform {name}. Move it off, or state the reason.", name=platform.name)
        yield finding(Status.REVIEW, message, cause=platform)
    at_end = site.setting(_AT_END, board.position)
    if at_end is False or on_buffer(board, site):
        return
    if at_end is None:
        yield from _if_at_end(board, site)
        return
    for path, met in _platforms_behind(board, site):
        if met:
            yield _after(met.distance, PLACING["after_end_platform"], met.item, path)
        elif path.ending is Ending.DATA_END and not at_least(path.length, PLACING["after_end_platform"]):
            yield data_ends(path, PLACING["after_end_platform"])


def _if_at_end(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Ask whether the platform lies at the station's end, where that is not stated and decides.

    It does for a board that would fail, where points follow too soon for it to move on. An additional inner board
    shows that the station has the default layout.
    """
    least = PLACING["after_end_platform"]
    for path, met in _platforms_behind(board, site):
        if met and not at_least(met.distance, least) and not outmost_board(board, site):
            reach = least - met.distance + BOOK.figures["safety"]["distance"][0]
            ahead = site.paths(board, board.direction, reach + FOULING_SEARCH)
            points = (to_points(each, site) or 0.0 for way in ahead for each in site.turnouts.on(way))
            if site.turnouts.on(path.cut(max(met.distance, 0.0))) or any(at < reach for at in points):
                message = tr(
                    "If {name} lies at the station's end, the board must stand {required} m after it. Set '{label}' "
                    "to yes or no on this stretch.",
                    name=met.item.name,
                    required=least,
                    label=tr(_AT_END.label),
                )
                yield not_checked(Missing.SETTING, message)


def _after(distance: float, least: float, cause: Platform | Board, path: Path) -> Finding:
    gap = at_least(distance, least)
    message = tr("It stands {measured} m after {name}; {required} m required.", name=cause.name, **gap.words)
    cure = "" if gap else tr("Move it {by} m on.", by=gap.words["by"])
    return gap.finding(message, cure, cause=cause, along=path.cut(max(distance, 0.0)))


@rule("ENG-35", SHALL, phrase("Marker board after a platform"), subject=MarkerBoard, topic=Topic.SPACING)
def follows_platform(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board that starts routes stands 10 m or more after a platform or its train length board, and best
    within 50 m.
    """
    if _only_ends(board, site) or on_buffer(board, site):
        return
    least, most = PLACING["after_platform"]
    for path, met in _platforms_behind(board, site):
        if met is None:
            if path.ending is Ending.DATA_END and not at_least(path.length, least):
                yield data_ends(path, least)
            continue
        cause: Platform | Board = met.item
        distance = met.distance
        if not at_least(distance, least):
            reach = distance + met.item.end - met.item.position.distance
            signs = (
                each for each in site.on(path.cut(reach), TrainLengthBoard) if each.item.facing is not each.direction
            )
            if sign := next(signs, None):
                cause, distance = sign.item, sign.distance
        if (advised := at_most(distance, most)) or is_set("platform_at_end", board, site):
            yield _after(distance, least, cause, path)
        else:
            message = tr(
                "It stands {measured} m after {name}. If possible, move it to within {required} m.",
                name=cause.name,
                **advised.words,
            )
            yield advised.finding(message, otherwise=Status.REVIEW, cause=cause, along=path.cut(distance))


def _only_ends(board: MarkerBoard, site: Site) -> bool:
    """Whether it is entered as only ending authorities. The last board before points must start their routes too."""
    return board.only_ends and not any(site.turnouts.on(way.path) for way in site.once(routes_from, board))


def twin(board: MarkerBoard, role: BoardRole | None, site: Site) -> Finding:
    """Whether a board for the other direction shares its place; with a `role`, one that has it."""
    slack = tolerance(board, site)
    others = [met.item for met in near(board, MarkerBoard, slack, site) if met.item.facing is not met.direction]
    for other in others:
        if role is None or role_of(other) is role:
            return finding(Status.PASS, tr("{name} shares its place.", name=other.name), cause=other)
    if others and role_of(others[0]) is None:
        return no_role(others[0])
    if others:
        message = tr("{name} shares its place, but should have the role '{role}'.", name=others[0].name, role=role)
        return finding(Status.FAIL, message, cause=others[0])
    lacking = finding(Status.FAIL, tr("No board for the other direction shares its place. Add one, or move one here."))
    faces = board.direction.opposite
    side = site.outer_side(board.position, faces) or Side.RIGHT
    need = need_at(MarkerBoard, Stage.AT_BOARD, board.position, faces, role=str(role or board.role), side=side)
    return needing(lacking, [need])


@rule(
    "ENG-1350",
    SHALL,
    phrase("One place for both directions"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-1349", "ENG-1355", "ENG-1358", "ENG-1359", "ENG-1332", "ENG-924"),
)
def both_directions_share(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """In tunnels, on bridges and at block posts, both directions and both tracks share a place. Bridges are
    best avoided.
    """
    for bridge in covering(board, Bridge, site):
        message = tr("It stands on bridge {name}. Move it off, or state the reason.", name=bridge.name)
        yield finding(Status.REVIEW, message, cause=bridge)
    if on_buffer(board, site):
        return
    if _needs_twin(board, site):
        yield twin(board, None, site)
        if is_double(board, site):
            yield _abreast(board, site)
    elif role_of(board) is None:
        yield no_role(board)


def _needs_twin(board: MarkerBoard, site: Site) -> bool:
    return role_of(board) is BoardRole.BLOCK or bool(covering(board, Bridge, site) or covering(board, Tunnel, site))


def _abreast(board: MarkerBoard, site: Site) -> Finding:
    site.uses_geometry(board.position, beside=True)
    slack, beside = tolerance(board, site), site.network.double_track.others(board.position)
    if not beside:
        return not_checked(Missing.TRACKS, tr("The other track of the line is not in the data here. Load it."))
    for place in beside:
        boards = site.within(Stretch(place.track, place.distance - slack, place.distance + slack), MarkerBoard)
        both_ways = len({each.direction for each in boards}) > 1
        for other in (each for each in boards if both_ways or _needs_twin(each, site)):  # or it reports its own lack
            return finding(Status.PASS, tr("{name} shares its place.", name=other.name), cause=other)
    message = tr("Track {track} has no board abreast of it. Add one, or move one here.", track=beside[0].track)
    return finding(Status.FAIL, message)
