"""The layouts of stations and sidings on a single line (chapters 27 and 28)."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import ShuntingSignal, StopForShuntingBoard
from lineside.model.kinds.norway_trackside import KeyLock
from lineside.model.kinds.points import Points
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, by_role, no_role, role_of, routes_from
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.places import PLACING, is_set, near, tolerance
from lineside.rules.bane_nor.stations.station_tracks import additional_board, outmost_board, standing_length
from lineside.rules.common.areas import is_controlled
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import turnouts_of
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

_PROPOSAL = BOOK.figures["proposal"]
_STATION = _PROPOSAL["station_track"][1]  # as far as a station's own boards and signals are sought


@rule(
    "ENG-525",
    SHALL,
    phrase("Room for the dimensioning train"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-522", "ENG-570", "ENG-576"),
)
def holds_the_train(board: MarkerBoard, site: Site) -> list[Finding]:
    """Where trains enter at the same time, or the platform lies at the station's end, a station track holds the
    dimensioning train and 15 m. That is from the inner board at which it stops, back to the outmost board behind it."""
    if not (is_set("simultaneous_entry", board, site) or is_set("platform_at_end", board, site)):
        return []
    return by_role(board, _room, site)


def _ends_station_track(board: MarkerBoard, site: Site) -> bool:
    return role_of(board) is BoardRole.INNER and bool(merges(board, board.direction, _PROPOSAL["inner"][1], site))


def _room(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if not _ends_station_track(board, site) or site.once(additional_board, board):
        return

    def bounds(met: ObjectOnPath[MarkerBoard]) -> bool:
        """An inner board in the middle of the track does not."""
        opposes = met.item.facing is met.direction and not at_most(met.distance, tolerance(board, site))
        return opposes and (role_of(met.item) is not BoardRole.INNER or _ends_station_track(met.item, site))

    rooms = []
    for way in site.search(board, board.direction.opposite, MarkerBoard, _STATION, bounds):
        if way.item and role_of(way.item) is None:
            yield no_role(way.item)
        elif way.item and _ends_station_track(way.item, site):
            outmost = outmost_board(way.item, site)
            more = site.once(routes_from, way.item)[0].distance if outmost else 0.0
            rooms.append((way.distance + more, outmost or way.item, way.path))
    if rooms:
        length, behind, path = max(rooms, key=lambda each: each[0])
        room = at_least(length, standing_length(board.position, site))
        text = tr(
            "A train that stops at it has {measured} m back to {name}; the dimensioning train needs {required} m.",
            name=behind.name,
            **room.words,
        )
        cure = "" if room else tr("Lengthen the track, or use the layout for short station tracks.")
        yield room.finding(text, cure, cause=behind, along=path)


@rule(
    "ENG-1912",
    SHALL,
    phrase("Level crossing beyond a stop-for-shunting board"),
    subject=StopForShuntingBoard,
    topic=Topic.EQUIPMENT,
)
def board_with_106(sign: StopForShuntingBoard, site: Site) -> list[Finding]:
    """With a level crossing between board 106 and the exit board, a marker board stands with 106 if a shunting route
    can end there. It can if a shunting signal leads to it."""
    if not site.has(LevelCrossing) or not site.has(ShuntingSignal):
        return []
    ways = site.search(
        sign, sign.direction, MarkerBoard, _STATION, lambda met: role_of(met.item) in (BoardRole.EXIT, BoardRole.ENTRY)
    )
    crossings = [met.item for way in ways for met in site.on(way.path, LevelCrossing)]
    if not crossings or not any(way.item for way in site.behind(sign, ShuntingSignal, _STATION, facing=True)):
        return []
    for board, _, direction in near(sign, MarkerBoard, tolerance(sign, site), site):
        if board.facing is direction:
            return [finding(Status.PASS, tr("{name} shares its place.", name=board.name), cause=board)]
    message = tr("A shunting route to it would close {name}. Add a marker board on its pole.", name=crossings[0].name)
    need = need_at(MarkerBoard, Stage.LAYOUT, sign.position, sign.direction, role=str(BoardRole.INNER), side=sign.side)
    return [needing(finding(Status.FAIL, message, cause=crossings[0]), [need])]


def _is_thrown_by_hand(points: Points, site: Site) -> bool:
    by_hand = points.locally_operated or (site.has(KeyLock) and near(points, KeyLock, tolerance(points, site), site))
    return bool(by_hand) and is_controlled(points.position, site)


@rule("ENG-245", SHALL, phrase("Shunting at a locally operated siding"), subject=Points, topic=Topic.EQUIPMENT)
def siding_can_be_shunted(points: Points, site: Site) -> list[Finding]:
    """Points that are thrown by hand lie in a temporary shunting area, or a shunting signal leads over them."""
    if not _is_thrown_by_hand(points, site):
        return []
    if areas := near(points, TemporaryShuntingArea, tolerance(points, site), site):
        return [finding(Status.PASS, tr("They lie in {name}.", name=areas[0].item.name), cause=areas[0].item)]
    for direction in Direction:
        ways = site.search(
            points, direction, ShuntingSignal, _STATION, lambda met: met.item.facing is not met.direction
        )
        if signal := next((way.item for way in ways if way.item), None):
            return [finding(Status.PASS, tr("{name} leads over them.", name=signal.name), cause=signal)]
    message = tr("They are thrown by hand, but no shunting can reach them. Draw a temporary shunting area over them.")
    return [finding(Status.FAIL, message)]


@rule("ENG-1237", SHALL, phrase("Point machines at a siding"), subject=Points, topic=Topic.EQUIPMENT)
def fast_line_has_machines(points: Points, site: Site) -> list[Finding]:
    """Points are thrown by hand, or held by a key lock, only where the line speed is 130 km/h or less."""
    if not _is_thrown_by_hand(points, site):
        return []
    places = [points.position, *(leg.start for turnout in turnouts_of(points, site) for leg in turnout.legs)]
    found = []
    for speed in (site.line_speed(replace(points, position=place), None) for place in places):
        if speed is None:
            found.append(not_checked(Missing.SPEEDS, tr("The line speed at the points is not known. Load the speeds.")))
            continue
        slow = at_most(speed, PLACING["hand_points_speed"], "km/h")
        text = tr("They are thrown by hand, and the line speed is {speed} km/h.", speed=figure(speed))
        cure = "" if slow else tr("Above {required} km/h they need a point machine.", **slow.words)
        found.append(slow.finding(text, cure))
    return most_relevant(found)
