"""Catenary, and the boards where a station meets the line."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import Board, CatenarySection, Extent, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import BoosterTransformer, StopForShuntingBoard
from lineside.model.kinds.work_areas import WorkArea
from lineside.model.position import Direction, Position, Side
from lineside.model.quantities import figure
from lineside.model.track import TrackRole
from lineside.network.path import Ending, Path
from lineside.network.turnouts import FOULING_SEARCH
from lineside.rules.bane_nor import BOOK, SHALL, SHOULD, rule
from lineside.rules.bane_nor.areas.cover import names_at
from lineside.rules.bane_nor.boards.places import twin
from lineside.rules.bane_nor.boards.roles import BoardRole, by_role, no_role, role_of
from lineside.rules.bane_nor.places import (
    PLACING,
    covering,
    data_ends,
    is_double,
    is_set,
    no_fouling_point,
    plain_track,
    shunting_length,
    stated,
    to_points,
    unset,
)
from lineside.rules.bane_nor.safety.safety_length import safety_of
from lineside.rules.common.catenary import unknown_catenary
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.points import name_of
from lineside.rules.site import Site

_SEARCH = 1000.0  # the greatest clearance that can be set, and as far as a station's own equipment is sought
_SEAM = 0.1  # metres past the end of a part of an area, at which its next part is looked for
_THROAT = 3000.0  # from an entry board to the first points
_SPARE = 5.0
_PAST_POINTS = 1.0
_SHUNTING: float = BOOK.figures["safety"]["shunting"]


def apart(
    distance: float, least: float, cause: TrackObject | str, path: Path, otherwise: Status = Status.FAIL
) -> Finding:
    gap, name = at_least(distance, least), cause if isinstance(cause, str) else cause.name
    message = tr("It is {measured} m from {name}; {required} m required.", name=name, **gap.words)
    cure = "" if gap else tr("Move them {by} m further apart.", by=gap.words["by"])
    return gap.finding(message, cure, otherwise=otherwise, cause=cause, along=path.cut(max(distance, 0.0)))


def _no_breaks() -> Finding:
    message = tr("No catenary section break is given here. Add it, or set the line as not electrified.")
    return not_checked(Missing.CATENARY, message)


def _unknown_breaks(item: TrackObject, paths: list[Path], site: Site) -> Iterator[Finding]:
    if is_set("electrified", item, site):
        yield from unknown_catenary(paths, BOOK.settings["no_catenary_sections"], site)


def _inside(extent: Extent) -> Finding:
    return finding(Status.FAIL, tr("It lies within {name}. Move it clear.", name=extent.name), cause=extent)


def clear_of(item: TrackObject, cls: type[Extent], setting: str, site: Site) -> Iterator[Finding]:
    if inside := covering(item, cls, site):
        yield from map(_inside, inside)
        return
    clearance = stated(setting, item, site)
    if cls is CatenarySection:
        near = [path for way in Direction for path in site.paths(item, way, clearance or 0.0)]
        yield from _unknown_breaks(item, near, site)
    if not site.has(cls):
        return
    for way in site.either_way(item, cls, _SEARCH):
        if clearance is None:
            if way.item or way.leaves_data:
                yield unset(setting)
        elif way.item:
            yield apart(way.distance, clearance, way.item, way.path)
        elif way.leaves_data and not at_least(way.distance, clearance):
            yield data_ends(way.path, clearance)


@rule(
    "ENG-322", SHALL, phrase("Clear of catenary breaks"), subject=MarkerBoard, topic=Topic.CATENARY, also=("ENG-1751",)
)
def clear_of_catenary(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board stands clear of section breaks, by 260 m unless that is set otherwise, and of booster transformers."""
    yield from clear_of(board, CatenarySection, "section_break_clearance", site)
    yield from clear_of(board, BoosterTransformer, "booster_clearance", site)


@rule("ENG-1908", SHALL, phrase("Work area and catenary breaks"), subject=WorkArea, topic=Topic.CATENARY)
def work_area_ends_clear(area: WorkArea, site: Site) -> Iterator[Finding]:
    """Each end of a work area lies outside section breaks, by the clearance that is set for work areas."""
    for at, outwards in zip(area.span, (Direction.DOWN, Direction.UP), strict=True):
        beyond = (path.end for path in site.network.walk(Position(area.position.track, at), outwards, _SEAM))
        if any(place.track != area.position.track and area.name in names_at(place, WorkArea, site) for place in beyond):
            continue  # the area goes on, on another track
        end = replace(area, position=Position(area.position.track, at), end=at)
        yield from clear_of(end, CatenarySection, "work_area_break_clearance", site)


def _paths_to_points(item: TrackObject, direction: Direction, length: float, site: Site) -> list[Path]:
    """Return the paths of a length from an object, but only until just past the first turnout."""
    plain, points = plain_track(item, direction, site)
    return site.paths(item, direction, min(length, plain.length + _PAST_POINTS) if points else length)


def _up_to_points(path: Path, site: Site) -> Path:
    passages = site.turnouts.on(path)
    return path.cut(passages[0].distance) if passages else path


@rule("ENG-286", SHALL, phrase("Entry and exit boards"), subject=MarkerBoard, topic=Topic.CATENARY, also=("ENG-283",))
def outside_the_break(board: MarkerBoard, site: Site) -> list[Finding]:
    """The entry board stands outside the station's section break, and the exit board shares its place."""
    return by_role(board, _at_station_border, site)


def _at_station_border(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    role = role_of(board)
    if role is BoardRole.EXIT:
        yield twin(board, BoardRole.ENTRY, site)
    if role is not BoardRole.ENTRY:
        return
    yield twin(board, BoardRole.EXIT, site)
    if inside := covering(board, CatenarySection, site):
        yield _inside(inside[0])
    elif is_set("electrified", board, site):
        for path in _paths_to_points(board, board.direction, _THROAT, site):
            if breaks := site.on(_up_to_points(path, site), CatenarySection):
                yield finding(
                    Status.PASS, tr("It stands outside {name}.", name=breaks[0].item.name), cause=breaks[0].item
                )
            elif not is_double(board, site):
                behind = next((way.item for way in site.behind(board, CatenarySection, _SEARCH) if way.item), None)
                yield _wrong_side(behind) if behind else _no_breaks()
            else:
                yield from _unknown_breaks(board, [_up_to_points(path, site)], site)


def _wrong_side(section: CatenarySection) -> Finding:
    message = tr("Drivers pass {name} before they reach it. Move it to before that break.", name=section.name)
    return finding(Status.FAIL, message, cause=section)


@rule(
    "ENG-444",
    SHALL,
    phrase("Place of a stop-for-shunting board"),
    subject=(StopForShuntingBoard, MarkerBoard),
    topic=Topic.SPACING,
    also=("ENG-1535", "ENG-1384", "ENG-288", "ENG-1470", "ENG-319", "ENG-1534", "ENG-454"),
)
def stop_for_shunting(sign: Board, site: Site) -> Iterator[Finding]:
    """Board 106 stands 250 m from the outermost points, and before the section break. It stands 150 m inside the entry
    board, or that board's safety distance if that is longer. On double track the 250 m are a recommendation, but it
    shall stand as far from an inner board before the points. The operational concept may set a greater length.
    One that is missing between an entry board and the points is reported on the entry board.
    """
    if isinstance(sign, MarkerBoard):
        yield from by_role(sign, _has_stop_for_shunting, site)
        return
    length, double = shunting_length(sign.position, site), is_double(sign, site)
    for path in _paths_to_points(sign, sign.direction.opposite, max(_SEARCH, length + FOULING_SEARCH), site):
        if passages := site.turnouts.on(path):
            distance, name = to_points(passages[0], site), name_of(passages[0].turnout, site)
            broken = Status.REVIEW if double else Status.FAIL
            yield no_fouling_point() if distance is None else apart(distance, length, name, path, broken)
        elif path.ending is Ending.DATA_END and not at_least(path.length, length):
            yield data_ends(path, length)
        inwards = _up_to_points(path, site)
        yield from (_wrong_side(met.item) for met in site.on(inwards, CatenarySection))
        yield from _unknown_breaks(sign, [inwards], site)
        for board, far, direction in site.on(inwards, MarkerBoard) if double else ():
            if board.direction is direction and role_of(board) is BoardRole.INNER:
                yield apart(far, length, board, path)
            elif board.direction is direction and role_of(board) is None:
                yield no_role(board)
    for way in site.search(
        sign,
        sign.direction,
        MarkerBoard,
        _THROAT,
        lambda met: met.item.facing is not met.direction and role_of(met.item) in (BoardRole.ENTRY, None),
    ):
        if way.item and role_of(way.item) is None:
            yield no_role(way.item)
        elif way.item:
            yield _inside_entry(sign, way.item, way.path.cut(way.distance), site)
        elif way.leaves_data:
            yield data_ends(way.path, _THROAT)
        elif not way.buffer:
            yield finding(Status.FAIL, tr("No entry board stands beyond it. Add one, or turn it to face the station."))


def _inside_entry(sign: Board, entry: MarkerBoard, path: Path, site: Site) -> Finding:
    """Both movements must be able to overrun: the shunting by 150 m, and the train by its safety distance."""
    safety, found = site.once(safety_of, entry), apart(path.length, _SHUNTING, entry, path)
    if at_most(safety.distance or 0.0, _SHUNTING):
        beyond_table = safety.distance is None and safety.missing is None
        if found.status is Status.FAIL or (at_least(path.length, safety.longest) and not beyond_table):
            return found
    if safety.distance is None:
        return safety.unknown(cause=entry, along=path)
    found = apart(path.length, max(safety.distance, _SHUNTING), entry, path)
    if found.status is Status.PASS and not at_least(path.length, safety.longest):
        return safety.cut_short(path)
    return replace(found, message=f"{found.message} {safety.note}")


def _within_station(path: Path, site: Site) -> Path:
    """The way in from an entry board. It ends at the next station's if its own station is only a diamond."""
    for board, distance, direction in site.on(path, MarkerBoard):
        is_next = board.direction is direction and role_of(board) is BoardRole.ENTRY
        if is_next and site.crossings(own := path.cut(distance)):
            return own
    return path


def _has_stop_for_shunting(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if role_of(board) is not BoardRole.ENTRY:
        return
    own, length = site.once(safety_of, board), shunting_length(board.position, site)
    safety = max(_SHUNTING, own.distance or own.base)
    plain, points = plain_track(board, board.direction, site)
    for whole in site.paths(board, board.direction, max(0.0 if points else _THROAT, plain.length + _PAST_POINTS)):
        path = _within_station(whole, site)
        throat, passages = _up_to_points(path, site), site.turnouts.on(path)
        signs = [met for met in site.on(throat, StopForShuntingBoard) if met.item.facing is not met.direction]
        if signs:
            sign, distance, _ = signs[0]
            message = tr("{name} stops shunting before it.", name=sign.name)
            yield finding(Status.PASS, message, cause=sign, along=path.cut(distance))
        elif passages:
            ends = [met.distance + met.item.end - met.item.span[0] for met in site.on(throat, CatenarySection)]
            first = max([safety, *ends])
            last = (to_points(passages[0], site) or throat.length) - (0 if is_double(board, site) else length)
            inner = (
                met.distance
                for met in site.on(throat, MarkerBoard)
                if role_of(met.item) is BoardRole.INNER and met.item.facing is met.direction
            )
            if is_double(board, site):
                last = min([last, *(at - length for at in inner)])
            need = need_on(
                StopForShuntingBoard, Stage.APPROACH, path, (first, last), first + _SPARE, against=True, side=Side.RIGHT
            )
            message = tr(
                "No stop-for-shunting board stands between it and {points}. Add one {safety} m or more inside it.",
                points=name_of(passages[0].turnout, site),
                safety=figure(safety),
            )
            yield needing(finding(Status.FAIL, message, along=throat), [need])
        elif path.ending is Ending.DATA_END and not at_least(path.length, _THROAT) and not site.crossings(path):
            yield data_ends(path, _THROAT)


@rule("ENG-1440", SHOULD, phrase("Entry board near a level crossing"), subject=MarkerBoard, topic=Topic.SPACING)
def before_the_crossing(board: MarkerBoard, site: Site) -> list[Finding]:
    """An entry board within 750 m after a level crossing should move to 70 m before it, unless trains enter
    together.
    """
    return by_role(board, _near_crossing, site)


def _near_crossing(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if (
        role_of(board) is not BoardRole.ENTRY
        or is_set("simultaneous_entry", board, site)
        or not site.has(LevelCrossing)
    ):
        return
    within, before = PLACING["crossing_within"], PLACING["before_crossing"]
    for way in site.behind(board, LevelCrossing, _SEARCH):
        gap = at_least(way.distance, within)
        if way.item and not gap:
            message = tr(
                "It stands {measured} m after {name}, where a waiting train may block the road. Move it to {before} m "
                "or more before the crossing.",
                name=way.item.name,
                measured=gap.words["measured"],
                before=before,
            )
            yield gap.finding(message, otherwise=Status.REVIEW, cause=way.item, along=way.path)
        elif way.item:
            yield apart(way.distance, within, way.item, way.path)
        elif way.leaves_data and not gap:
            yield data_ends(way.path, within)
    for way in site.ahead(board, LevelCrossing, within):
        if way.item:
            yield apart(way.distance, before, way.item, way.path, Status.REVIEW)


@rule("ENG-255", SHOULD, phrase("Siding near a station"), subject=MarkerBoard, topic=Topic.SPACING, also=("ENG-265",))
def siding_belongs_to_station(board: MarkerBoard, site: Site) -> list[Finding]:
    """A siding whose boards, or else its points, lie within 500 m outside an entry board should belong to the
    station.
    """
    return by_role(board, _near_siding, site)


def _near_siding(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if role_of(board) is not BoardRole.ENTRY:
        return
    tracks = site.network.tracks
    for path in _paths_to_points(board, board.direction.opposite, PLACING["siding"] + _THROAT, site):
        for turnout, toe, *_ in site.turnouts.on(path)[:1]:
            legs = [(tracks[leg.start.track], site.roles(tracks[leg.start.track])) for leg in turnout.legs]
            siding = any(roles.side and roles.entered is TrackRole.SIDING for _, roles in legs)
            unsure = next((track for track, roles in legs if not roles.sure), None)
            if not (siding or unsure):
                continue
            boards = site.on(path.cut(toe), MarkerBoard)
            own = [
                met.distance
                for met in boards
                if met.item.facing is met.direction and role_of(met.item) is BoardRole.ENTRY
            ]
            gap, name = at_least(min([toe, *own]), PLACING["siding"]), name_of(turnout, site)
            if min([toe, *own]) > _SEARCH:
                continue
            message = tr(
                "The siding at {name} begins {measured} m outside it.", name=name, measured=gap.words["measured"]
            )
            cure = "" if gap else tr("Make it part of the station, or state the reason.")
            found = gap.finding(message, cure, otherwise=Status.REVIEW, cause=name, along=path.cut(toe))
            if siding:
                yield found
            elif unsure and not gap:
                yield from if_role_applies([found], unsure)
