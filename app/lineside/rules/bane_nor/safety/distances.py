"""What must lie beyond a safety distance: other routes, shunting areas and movable bridges."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import Board, MarkerBoard, TrackObject
from lineside.model.kinds.norway import Bridge, StopForShuntingBoard
from lineside.model.kinds.work_areas import TemporaryShuntingArea
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.boards.roles import BoardRole, no_role, role_of, routes_to
from lineside.rules.bane_nor.detection.fouling import merges_on
from lineside.rules.bane_nor.places import data_ends, is_set, tolerance
from lineside.rules.bane_nor.safety.overruns import (
    ROUTE_ENDS,
    area_overruns,
    ends_routes,
    in_shunting_area,
    overruns,
    safety_behind,
    unless_locked_out,
)
from lineside.rules.bane_nor.safety.safety_length import LOOK, SHUNTING, SafetyLength, compensation, rounded, safety_of
from lineside.rules.bane_nor.safety.zone import safety_zone, shunting_areas, stated_zone, zone_length
from lineside.rules.bane_nor.stations.station_tracks import additional_board
from lineside.rules.common.routes.description import unlisted_remark
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, at_most, column, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

_SAFETY = BOOK.figures["safety"]
_AREA_LOOK = 2000.0
_ON_THE_LINE = BoardRole.ENTRY, BoardRole.EXIT, BoardRole.BLOCK


@rule(
    "ENG-816",
    SHALL,
    phrase("Safety distance"),
    subject=(*ROUTE_ENDS, TemporaryShuntingArea),
    topic=Topic.SPACING,
    also=("ENG-921", "ENG-1266", "ENG-1268", "ENG-1920", "ENG-1936", "ENG-1937", "ENG-1938", "ENG-1939"),
)
def safety_distance(item: TrackObject, site: Site) -> list[Finding]:
    """Where movements are wanted at the same time, no fouling point, end of an opposing route or temporary shunting
    area lies within a marker board's safety distance: 70, 130 or 210 m by release speed, corrected for gradient. From a
    shunting signal, a board 106 or a shunting area's end it is 150 m to a train route. Elsewhere the routes lock each
    other out, as the table of conflicts lists. A safety zone of 55, 110 or 175 m holds no work area, nor a part of a
    track section where trains stand, or else the routes must wait for those to be free."""
    together = is_set("simultaneous_entry", item, site)
    if isinstance(item, TemporaryShuntingArea):
        paths = list(area_overruns(item, site)) if together else []
        found = [each for path in paths for each in _first_conflict(item, SHUNTING, path, site, together=True)]
        return most_relevant([*_cut_short(paths, SHUNTING), *found])
    if not ends_routes(item):
        return []
    paths, safety = site.once(overruns, item), safety_behind(item, site)
    found = _cut_short(paths, safety)
    if in_shunting_area(item, site):
        return most_relevant(found)
    for path in paths:
        found += _first_conflict(item, safety, path, site, together=together)
    if isinstance(item, MarkerBoard):
        found += stated_zone(item)
        # A route onto the line never runs while the line is given over to shunting.
        wanted = together and role_of(item) not in (BoardRole.EXIT, BoardRole.BLOCK) and not _setback(item, site)
        for path in (path.cut(LOOK) for path in paths):
            found += (unless_locked_out(each, together=wanted) for each in shunting_areas(item, path, site))
            found += safety_zone(item, path, site)
    return most_relevant(found)


def _cut_short(paths: list[Path], safety: SafetyLength) -> list[Finding]:
    """Anything may lie where the track data ends within the safety distance."""
    ending = (path for path in paths if path.ending is Ending.DATA_END)
    return [data_ends(path, safety.longest) for path in ending if not at_least(path.length, safety.longest)]


def _first_conflict(
    item: TrackObject, safety: SafetyLength, path: Path, site: Site, *, together: bool
) -> list[Finding]:
    """The finding on the first place on a path where another route may run: a fouling point, or its end."""
    merge = min(merges_on(path, site), key=lambda each: each.distance or 0.0, default=None)
    clear = min(LOOK if merge is None else merge.distance or 0.0, LOOK)
    ends: list[ObjectOnPath[Board]] = site.on(path.cut(max(clear, 0.0)), ROUTE_ENDS)
    if clear >= 0 and (met := next((met for met in ends if _opposes(item, met)), None)):
        return [_head_on(item, safety, met, path.cut(met.distance), site, together=together)]
    if merge is None or (merge.distance or 0.0) > LOOK:
        return []
    if together and role_of(item) is BoardRole.INNER:  # ENG-293 judges its fouling points
        return []
    if merge.distance is None:
        return [merge.unknown()]
    name = tr("The fouling point of {name}", name=merge.name)
    found = replace(safety.judge(merge.distance, name, merge.path, merge.note), cause=merge.name)
    return [unless_locked_out(found, together=together)]


def _opposes(item: TrackObject, met: ObjectOnPath[Board]) -> bool:
    """Whether a board ends routes that run towards `item`, and that may be wanted at the same time as its own.

    The line is set for one direction at a time. ENG-444 judges the distance between an entry board and its 106.
    """
    other = met.item
    if other.direction is met.direction or not ends_routes(other):
        return False
    if not isinstance(item, MarkerBoard):
        is_own_entry = isinstance(item, StopForShuntingBoard) and role_of(other) is BoardRole.ENTRY
        on_the_line = role_of(other) in (BoardRole.EXIT, BoardRole.BLOCK) and isinstance(item, TemporaryShuntingArea)
        return isinstance(other, MarkerBoard) and not is_own_entry and not on_the_line
    if isinstance(other, StopForShuntingBoard):
        return role_of(item) is not BoardRole.ENTRY
    return not (role_of(item) in _ON_THE_LINE and role_of(other) in _ON_THE_LINE)


def _head_on(
    item: TrackObject, safety: SafetyLength, met: ObjectOnPath[Board], path: Path, site: Site, *, together: bool
) -> Finding:
    """Routes to an outmost board are locked out, if an additional board behind it serves simultaneous movements."""
    other, distance = met.item, met.distance
    note = tr("Opposing routes end at {name}.", name=other.name)
    found = safety.judge(distance, other, path, note)
    if found.status is not Status.FAIL:
        return found
    if _setback(item, site) or at_least(distance + _setback(other, site), safety.longest):
        together = False
    boards = [each for each in (item, other) if isinstance(each, MarkerBoard)]
    back_to_back = len(boards) > 1 and at_most(distance, tolerance(item, site))
    if together and back_to_back and all(role_of(each) is not BoardRole.INNER for each in boards):
        return no_role(next(each for each in boards if role_of(each) is None))
    return unless_locked_out(found, together=together)


def _setback(item: TrackObject, site: Site) -> float:
    """How far behind an inner board its additional inner board stands; 0 if it has none."""
    if not isinstance(item, MarkerBoard) or role_of(item) is not BoardRole.INNER:
        return 0.0
    additional = site.once(additional_board, item)
    return site.once(routes_to, item)[0].distance if additional and role_of(additional) else 0.0


@rule("ENG-1265", SHOULD, phrase("Release speed of 30 km/h"), subject=MarkerBoard, topic=Topic.SPACING)
def middle_release_speed(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A release speed of 30 km/h is used only where it is needed, and takes an application to technical management."""
    speeds = _SAFETY["speeds"]
    if speeds[column(board.release_speed or 0.0, speeds)] == _SAFETY["by_application"]:
        message = tr("A release speed of {speed} km/h takes an application.", speed=figure(board.release_speed or 0.0))
        yield finding(Status.REVIEW, message)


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
            elif way.leaves_data and not at_least(way.distance, LOOK):
                found.append(not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey.")))
            elif not way.buffer and way.path.ending is not Ending.MERGED:
                least = _SAFETY["distance"][0]
                need = need_on(MarkerBoard, Stage.LAYOUT, way.path, (least, LOOK), 2 * least, against=True)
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
        unlisted = max((unlisted_remark(each[0]) for each in safety.windows), default="")
        for window in safety.windows:
            before, after, gradient = window
            tracks = dict.fromkeys(leg.track.name for leg in (*reversed(before.legs), *after.legs))
            lengths = round(before.length, 1), round(after.length, 1)
            steps: tuple[float | None, ...] = None, None, None
            if gradient is not None:
                steps = round(gradient, 2), rounded(gradient), compensation(gradient, safety.speed)
            remarks = f"{safety.note} {unlisted}".strip()
            result = (safety.distance, zone, remarks) if window is governing else (None, None, "")
            cells = board.name, safety.speed, " – ".join(tracks), *lengths, *steps, *result
            yield DerivedRow(cells, after.stretches(), before.stretches(), (board.id,))
