"""What must lie beyond a board's safety distance: fouling points, platforms and movable bridges."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import Board, MarkerBoard, TrackObject
from lineside.model.kinds.norway import Bridge, ShuntingSignal
from lineside.model.kinds.norway_trackside import AreaBeyond, ShuntingAreaBorder
from lineside.model.kinds.points import Points
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.network.turnouts import FOULING_SEARCH, Turnout
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, role_of, routes_to
from lineside.rules.bane_nor.detection.fouling import Merge, merges, merges_on
from lineside.rules.bane_nor.places import data_ends
from lineside.rules.bane_nor.safety.safety_length import compensation, rounded, safety_of
from lineside.rules.bane_nor.safety.zone import safety_zone, shunting_areas, zone_length
from lineside.rules.common.dead_ends import derailing_legs, is_undrawn_trap, trapped_direction
from lineside.rules.common.junctions import arms
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import is_trap, points_at
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_SAFETY, _SIMULTANEOUS = BOOK.figures["safety"], BOOK.settings["simultaneous_entry"]
_LOOK = 500.0  # more than the longest safety distance
_AREA_LOOK = 2000.0


class ConflictPoint(NamedTuple):
    """The first place on a path where another route may run."""

    name: str
    distance: float | None
    path: Path
    note: str


def overruns(board: Board, site: Site) -> list[Path]:
    """Trap points turn an overrun away, so nothing after them is in danger."""
    paths = site.paths(board, board.direction, _LOOK + FOULING_SEARCH)
    return [path.cut(min(_traps(path, site), default=path.length)) for path in paths]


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


def _dangers(board: Board, site: Site) -> list[ConflictPoint]:
    found = []
    for path in site.once(overruns, board):
        here = [ConflictPoint(each.name, each.distance, each.path, each.note) for each in merges_on(path, site)]
        if here:
            found.append(min(here, key=lambda each: each.distance or 0.0))
    return [each for each in found if (each.distance or 0.0) <= _LOOK]


def _cut_short(board: Board, paths: list[Path], site: Site) -> list[Finding]:
    """Anything may lie where the track data ends within the safety distance."""
    ending = [path for path in paths if path.ending is Ending.DATA_END and path.length < _LOOK]
    if not ending:
        return []
    needed = site.once(safety_of, board).longest if isinstance(board, MarkerBoard) else _SAFETY["shunting"]
    return [data_ends(path, needed) for path in ending if not at_least(path.length, needed)]


def _in_shunting_area(board: Board, site: Site) -> bool:
    """Whether a board lies in a shunting area, with all of its safety distance."""
    behind: list[SearchResult[ShuntingAreaBorder]] = site.behind(board, ShuntingAreaBorder, _AREA_LOOK)
    entered = [
        way.item is not None
        and way.item.beyond in (AreaBeyond.TYPE_1, AreaBeyond.TYPE_2)
        and way.item.direction is not way.path.legs[-1].direction
        for way in behind
        if way.item or not (way.buffer or way.path.ending is Ending.MERGED)
    ]
    if not entered or not all(entered) or any(way.item for way in site.ahead(board, ShuntingAreaBorder, _LOOK)):
        return False
    speed = site.line_speed(board, board.direction)  # a border that faces the wrong way would waive a whole line
    return speed is not None and bool(at_most(speed, _SAFETY["speeds"][-1]))


def _judged(board: Board, danger: ConflictPoint, site: Site) -> Finding:
    name = tr("The fouling point of {name}", name=danger.name)
    if danger.distance is None:
        text = tr("The fouling point of {name} is unknown. State it, or extend the survey.", name=danger.name)
        return not_checked(Missing.TRACKS, text, along=danger.path)
    if isinstance(board, MarkerBoard):
        found = site.once(safety_of, board).judge(danger.distance, name, danger.path, danger.note)
        return replace(found, cause=danger.name)
    met = at_least(danger.distance, _SAFETY["shunting"])
    text = tr(
        "It stands {measured} m before the fouling point of {name}, and needs {required} m.",
        name=danger.name,
        **met.words,
    )
    return met.finding(text, danger.note, cause=danger.name, along=danger.path)


@rule(
    "ENG-816",
    SHALL,
    phrase("Safety distance"),
    subject=(MarkerBoard, ShuntingSignal),
    topic=Topic.SPACING,
    also=("ENG-921", "ENG-1266", "ENG-1268", "ENG-1920", "ENG-1936", "ENG-1937", "ENG-1938", "ENG-1939"),
)
def safety_distance(board: Board, site: Site) -> list[Finding]:
    """Where trains move at the same time, no fouling point lies within the safety distance: 70, 130 or 210 m by release
    speed, corrected for gradient, or 150 m for shunting. Elsewhere the conflicting routes must exclude each other. The
    same holds for a temporary shunting area. An inner board's safety zone of 55, 110 or 175 m holds no work area, nor
    a part of a track section where trains stand, or else its routes must wait for those to be free."""
    found = _cut_short(board, site.once(overruns, board), site)
    if _in_shunting_area(board, site):
        return most_relevant(found)
    simultaneous = bool(site.setting(_SIMULTANEOUS, board.position))
    if isinstance(board, MarkerBoard):
        for path in (path.cut(_LOOK) for path in site.once(overruns, board)):
            found += [*shunting_areas(board, path, site, simultaneous=simultaneous), *safety_zone(board, path, site)]
    if simultaneous and role_of(board) is BoardRole.INNER:  # ENG-293 judges its fouling points
        return most_relevant(found)
    for danger in site.once(_dangers, board):
        each = _judged(board, danger, site)
        if each.status is Status.FAIL and not simultaneous:
            text = tr(
                "Its safety distance of {required} m passes the fouling point of {name}, so the routes over it must be "
                "locked out. It is taken that trains do not enter at the same time; if they do, set that.",
                required=figure(each.required or 0.0),
                name=danger.name,
            )
            each = finding(Status.REVIEW, text, cause=danger.name, along=danger.path)
            each = replace(each, measured=danger.distance, unit="m")
        found.append(each)
    return most_relevant(found)


def _points_passed(board: MarkerBoard, site: Site) -> list[set[Turnout]]:
    """The turnouts that are passed by each route that ends at a board."""
    return [{each.turnout for each in site.turnouts.on(way.path)} for way in site.once(routes_to, board)]


def _share_points(board: MarkerBoard, other: MarkerBoard, site: Site) -> bool:
    """Whether each route to one board runs over points that each route to the other does."""
    theirs = site.once(_points_passed, other)
    return all(one & two for one in site.once(_points_passed, board) for two in theirs)


def _parallel(merge: Merge, site: Site) -> Iterator[tuple[MarkerBoard, float | None]]:
    """The boards that face the same junction from its other track, with their distances to the fouling point."""
    every = [arm for arm in arms(merge.junction, site) if arm.number is not None]
    came_by = merge.path.cut(max(merge.path.length - 0.01, 0.0)).end
    own = {arm.number for arm in every if any(part.holds(came_by) for part in arm.start.stretches())}
    for arm in (each for each in every if each.number not in own):
        for path in site.extend(arm.start, _LOOK + FOULING_SEARCH):
            facing = (met.item for met in site.on(path, MarkerBoard) if met.item.direction is not met.direction)
            if other := next(facing, None):
                theirs = merges(other, other.direction, _LOOK, site)
                yield from ((other, each.distance) for each in theirs if each.junction == merge.junction)


@rule(
    "ENG-1928",
    SHALL,
    phrase("Parallel routes"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-1929", "ENG-1930"),
)
def parallel_routes(board: MarkerBoard, site: Site) -> list[Finding]:
    """The lengths from two boards to their common fouling point together reach each safety distance, unless their
    routes share points or one safety distance ends before the fouling point."""
    found = []
    near = merges(board, board.direction, _LOOK, site)
    for merge in [] if not near or _in_shunting_area(board, site) else near:
        for other, theirs in _parallel(merge, site):
            pair = (site.once(safety_of, board), merge.distance), (site.once(safety_of, other), theirs)
            if any(length is not None and each.distance and at_least(length, each.longest) for each, length in pair):
                continue
            if other == board or _share_points(board, other, site):
                continue
            if merge.distance is None or theirs is None:
                found.append(merge.unknown())
                continue
            if unknown := [safety for safety, _ in pair if safety.distance is None]:
                found.append(unknown[0].unknown(cause=other, along=merge.path))
                continue
            longer = max((safety for safety, _ in pair), key=lambda safety: safety.longest)
            met = at_least(merge.distance + theirs, longer.longest)
            if not met and all(at_least(merge.distance + theirs, safety.distance or 0.0) for safety, _ in pair):
                found.append(longer.cut_short(merge.path))
                continue
            text = tr(
                "It and {name} stand {measured} m together before the fouling point of {points}.",
                name=other.name,
                points=merge.name,
                **met.words,
            )
            cure = "" if met else tr("Move the board {by} m back, or lower its release speed.", **met.words)
            found.append(met.finding(text, longer.note, merge.note, cure, cause=other, along=merge.path))
    return most_relevant(found)


@rule("ENG-1365", SHALL, phrase("Boards before a movable bridge"), subject=Bridge, topic=Topic.SPACING)
def movable_bridge(bridge: Bridge, site: Site) -> list[Finding]:
    """A marker board stands its safety distance or more before each end of a movable bridge."""
    found = []
    for direction, at in zip((Direction.DOWN, Direction.UP), bridge.span, strict=True) if bridge.movable else ():
        edge: TrackObject = replace(bridge, position=Position(bridge.position.track, at), end=at)
        ways: list[SearchResult[MarkerBoard]] = site.search(
            edge, direction, MarkerBoard, _AREA_LOOK, lambda met: met.item.direction is not met.direction
        )
        for way in ways:
            if way.item:
                each = site.once(safety_of, way.item).judge(way.distance, bridge, way.path)
                message = f"{way.item.name}: {each.message}"
                found.append(replace(each, message=message, cause=way.item.name, cause_id=way.item.id))
            elif way.leaves_data and not at_least(way.distance, _LOOK):
                found.append(not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey.")))
            elif not way.buffer and way.path.ending is not Ending.MERGED:
                least = _SAFETY["distance"][0]
                need = need_on(MarkerBoard, Stage.LAYOUT, way.path, (least, _LOOK), 2 * least, against=True)
                lack = finding(Status.FAIL, tr("No marker board leads to it. Add one."), along=way.path)
                found.append(needing(lack, [need]))
    return most_relevant(found)


@BOOK.table(
    "safety_distances",
    phrase("Safety distances"),
    ("ENG-816", "ENG-921", "ENG-1936", "ENG-1937", "ENG-1938", "ENG-1939"),
    DerivedColumn(phrase("Marker board")),
    DerivedColumn(phrase("Release speed"), "km/h"),
    DerivedColumn(phrase("Tracks")),
    DerivedColumn(phrase("Before"), "m"),
    DerivedColumn(phrase("After"), "m"),
    DerivedColumn(phrase("Mean gradient"), "‰"),
    DerivedColumn(phrase("Rounded"), "‰"),
    DerivedColumn(phrase("Compensation"), "m"),
    DerivedColumn(phrase("Safety distance"), "m"),
    DerivedColumn(phrase("Safety zone"), "m"),
    DerivedColumn(phrase("Remarks")),
)
def working(site: Site) -> Iterator[DerivedRow]:
    """A row for each way to and from each board. The one that governs carries the result."""
    for board in site.every(MarkerBoard):
        safety = site.once(safety_of, board)
        governing = next((each for each in safety.windows if each.gradient == safety.gradient), None)
        zone = zone_length(board, site)
        for window in safety.windows:
            before, after, gradient = window
            tracks = dict.fromkeys(leg.track.name for leg in (*reversed(before.legs), *after.legs))
            lengths = round(before.length, 1), round(after.length, 1)
            steps: tuple[float | None, ...] = None, None, None
            if gradient is not None:
                steps = round(gradient, 2), rounded(gradient), compensation(gradient, safety.speed)
            result = (safety.distance, zone, safety.note) if window is governing else (None, None, "")
            cells = board.name, safety.speed, " – ".join(tracks), *lengths, *steps, *result
            yield DerivedRow(cells, after.stretches(), before.stretches(), (board.id,))
