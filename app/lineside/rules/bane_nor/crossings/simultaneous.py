"""Whether trains may move at the same time in a station that has a level crossing (28.10).

Our copy lacks the figure that bounds the areas P1 to P4. P1 is read as the track outside the station's points, and
P4 as the track between the innermost boards.
"""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform, Station
from lineside.model.kinds.crossings import CrossingUse, LevelCrossing, Protection
from lineside.model.kinds.norway import TrainLengthBoard
from lineside.model.position import Direction, Position, Side
from lineside.network.path import Path
from lineside.rules.bane_nor import SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of
from lineside.rules.bane_nor.crossings.types import BARRIERS, CROSSING, ROAD_SIGNALS, no_type
from lineside.rules.bane_nor.places import covering, is_set
from lineside.rules.common.roads import is_first, road_of
from lineside.rules.limits import at_least, between, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_STATION = 3000.0  # no entry board stands further from a crossing in its station
_PLATFORM = 60.0  # nor a platform from its entry
_LOW, _HIGH = CROSSING["stop_before_entry"]


def _boards(
    part: LevelCrossing, direction: Direction, roles: tuple[BoardRole | None, ...], site: Site
) -> list[SearchResult[MarkerBoard]]:
    return site.search(part, direction, MarkerBoard, _STATION, lambda met: role_of(met.item) in roles)


def _leads_here(way: SearchResult[MarkerBoard]) -> bool:
    """Return whether a search ended at a board that faces the trains which run towards its start."""
    return way.item is not None and way.item.direction is not way.path.legs[-1].direction


def _entries(part: LevelCrossing, site: Site) -> list[SearchResult[MarkerBoard]]:
    """Return the ways out to the entry boards of the station that a crossing is in, or to boards that may be such."""
    ways = (way for direction in Direction for way in _boards(part, direction, (BoardRole.ENTRY, None), site))
    return [way for way in ways if _leads_here(way)]


def _may_be_in_p4(part: LevelCrossing, site: Site) -> bool:
    """Return whether no inner board stands between a crossing and the track where trains stop."""
    return not any(all(map(_leads_here, _boards(part, way, (BoardRole.INNER,), site))) for way in Direction)


def _wanted(crossing: LevelCrossing, site: Site) -> tuple[list[LevelCrossing], list[Finding]]:
    """Return the parts of a crossing if simultaneous movements are wanted round it, or else why that is not known."""
    parts = site.once(road_of, crossing).parts
    if not is_first(crossing, parts) or crossing.used_as is CrossingUse.MAINTENANCE:
        return [], []
    if not any(is_set("simultaneous_entry", part, site) for part in parts):
        entries = (way.item for part in parts for way in _entries(part, site))
        if not any(board and is_set("simultaneous_entry", board, site) for board in entries):
            return [], []
    boards = [way.item for part in parts for way in _entries(part, site) if way.item]
    if any(map(role_of, boards)):
        return (parts, []) if crossing.protection else ([], [no_type()])
    if not boards and any(covering(part, Station, site) for part in parts):
        return [], [not_checked(Missing.FIELD, tr("No entry board leads to it, so its area is not known. Add one."))]
    return [], [no_role(board) for board in boards[:1]]


def _is_platform_entry(crossing: LevelCrossing) -> bool:
    """Return whether a crossing is stated to be a platform entry, or has the category that only such a one has."""
    return crossing.used_as is CrossingUse.PLATFORM_ENTRY or not (crossing.used_as or crossing.risk_category is None)


def _give_up() -> str:
    return tr("Otherwise trains cannot enter at the same time.")


def _between_boards() -> Finding:
    text = tr("It lies between the innermost boards. Confirm that it is outside area P4 of the standard's figure.")
    return finding(Status.REVIEW, text, _give_up())


@rule(
    "ENG-1196",
    SHALL,
    phrase("Simultaneous movements over a road"),
    subject=LevelCrossing,
    topic=Topic.EQUIPMENT,
    also=("ENG-1198", "ENG-1199", "ENG-1200", "ENG-1201", "ENG-1202", "ENG-1203", "ENG-1204", "ENG-1205"),
)
def road_in_station(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """Where trains enter a station at the same time, a road in it has full barriers, and lies outside the innermost
    boards. Outside the points it may be unprotected, if road users can see only one moving train."""
    if crossing.used_as is CrossingUse.PLATFORM_ENTRY:
        return
    parts, doubts = _wanted(crossing, site)
    yield from doubts
    for part in parts:
        outside = any(not site.turnouts.on(way.path) for way in _entries(part, site))
        if crossing.protection is Protection.UNPROTECTED and outside:
            yield finding(Status.REVIEW, tr("Confirm that road users can see only one moving train."), _give_up())
        elif crossing.protection is not Protection.FULL_BARRIER:
            yield finding(Status.FAIL, tr("It lies in a station. Give it full barriers."), _give_up())
        elif not outside and _may_be_in_p4(part, site):
            yield _between_boards()
        else:
            yield finding(Status.PASS, tr("Its protection lets trains enter at the same time."))


def _from_platforms(part: LevelCrossing, site: Site) -> list[Path]:
    """Return the paths from an entry's edges on the sides where a platform lies, or on both if none is entered."""
    paths = []
    for direction, at in zip((Direction.DOWN, Direction.UP), part.span, strict=True):
        paths += site.paths(replace(part, position=Position(part.position.track, at), end=at), direction, _PLATFORM)
    return [path for path in paths if site.on(path, Platform)] or paths


def _stops(path: Path, site: Site) -> list[tuple[TrainLengthBoard, float]]:
    met = site.on(path, TrainLengthBoard)
    return [(board, distance) for board, distance, direction in met if board.direction is not direction]


def _stop_before(path: Path, site: Site) -> Finding:
    """Check that the last train length board on an approach stands 10 to 13 m before a platform entry."""
    cure = tr("Place a train length board {low} to {high} m before it, or give it barriers.", low=_LOW, high=_HIGH)
    need = need_on(
        TrainLengthBoard, Stage.STOPPING, path, (_LOW, _HIGH), (_LOW + _HIGH) / 2, against=True, side=Side.RIGHT
    )
    if not (stops := _stops(path, site)):
        return needing(finding(Status.FAIL, cure, _give_up(), along=path.cut(_HIGH)), [need])
    board, distance = stops[0]
    met = between(distance, (_LOW, _HIGH))
    text = tr("{name} stands {measured} m before it.", name=board.name, **met.words)
    return met.finding(text, "" if met else cure, cause=board, along=path.cut(distance))


@rule(
    "ENG-1209",
    SHALL,
    phrase("Simultaneous movements over a platform entry"),
    subject=LevelCrossing,
    topic=Topic.EQUIPMENT,
    also=("ENG-1230", "ENG-1231", "ENG-1232", "ENG-1233", "ENG-1234", "ENG-1235", "ENG-1610", "ENG-1611"),
)
def entry_in_station(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """Where trains enter a station at the same time, a red platform entry is not on the level, a yellow one has
    barriers, and a green one barriers or road signals. Over one track, a train length board 10 to 13 m before it will
    do instead, if a yellow one has some system. Between the innermost boards, trains stop over 10 m before it."""
    if not _is_platform_entry(crossing):
        return
    parts, doubts = _wanted(crossing, site)
    yield from doubts
    if not parts:
        return
    category = crossing.risk_category
    if category is None:
        yield not_checked(Missing.FIELD, tr("State the category of the platform entry: red, yellow or green."))
    elif category == "red":
        yield finding(Status.FAIL, tr("Its category is red. Replace it with a bridge or a subway."), _give_up())
    elif crossing.protection in BARRIERS or (category == "green" and crossing.protection in ROAD_SIGNALS):
        for part in parts:
            stops = [_stops(path, site) for path in _from_platforms(part, site)]
            clear = all(each and at_least(each[0][1], _LOW).margin > 0 for each in stops)
            if not clear and _may_be_in_p4(part, site):
                yield _between_boards()
            else:
                yield finding(Status.PASS, tr("Its protection lets trains enter at the same time."))
    elif len(parts) == 1 and (category == "green" or crossing.protection is not Protection.UNPROTECTED):
        yield from (_stop_before(path, site) for path in _from_platforms(crossing, site))
    else:
        yield finding(Status.FAIL, tr("Its protection is too weak for its category. Give it barriers."), _give_up())
