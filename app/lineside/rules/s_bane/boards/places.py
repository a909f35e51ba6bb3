"""Which side of the track a marker board stands on, and where it stands at a platform and a station."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform, StoppingMarker, TrackObject
from lineside.model.kinds.places import StaffCrossing
from lineside.model.position import Side
from lineside.model.track import Track
from lineside.rules.common.track_use import if_position_known
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.boards.committee import overridden
from lineside.rules.s_bane.boards.origins import REACH
from lineside.rules.s_bane.stations.berths import berths, train_length
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

PLACE = BOOK.figures["board_place"]
_ABREAST, _OWN_BED, _PARALLEL = 15.0, 2.5, math.sin(math.radians(15))


def _abreast(board: MarkerBoard, site: Site) -> list[tuple[float, Track]]:
    """The other tracks beside the board's, each with its distance to the driver's right."""
    site.uses_geometry(board.position, beside=True)
    line, at = site.track(board).line, board.position.distance
    (x, y), heading = line.point(at), line.heading(at)
    found: list[tuple[float, Track]] = []
    for track, foot in site.network.near(x, y, _ABREAST):
        turn = track.line.heading(foot.distance) - heading
        right = -foot.offset * math.copysign(1, math.cos(turn)) * board.direction.sign
        beside = abs(math.sin(turn)) < _PARALLEL and foot.gap - abs(foot.offset) < 0.01
        if beside and all(abs(right - other) > _OWN_BED for other in (0.0, *(each for each, _ in found))):
            found.append((right, track))
    return found


def _on_side(board: MarkerBoard, site: Site, side: Side) -> Finding:
    if board.side is None:
        return not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right."))
    if board.side is side:
        right = side is Side.RIGHT
        return finding(Status.PASS, tr("It stands on the right.") if right else tr("It stands on the left."))
    if side is Side.RIGHT:
        message = tr("It stands on the driver's left. Move it to the right of the track.")
    else:
        message = tr("It stands on the driver's right. Move it to the left of the track.")
    return overridden(board, site, finding(Status.FAIL, message))


def _outer_side(board: MarkerBoard, site: Site, *, many: bool) -> Iterator[Finding]:
    outer = site.outer_side(board.position, board.direction)
    if outer and (len(site.once(_abreast, board)) > 1) == many:
        yield if_position_known(_on_side(board, site, outer), board.position, site)


@rule("2.3.2-1", BN2, phrase("Side of a single track"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def right_of_single_track(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """On a single track the board stands to the right of the direction of travel."""
    if site.outer_side(board.position, board.direction):
        return
    beside = [track.name for right, track in site.once(_abreast, board) if right > 0 and site.is_main(track)]
    if beside and board.side:
        message = tr(
            "Its track counts as single, but track {track} runs on its right. Give the tracks' roles and positions.",
            track=beside[0],
        )
        yield overridden(board, site, finding(Status.REVIEW, message))
    else:
        yield _on_side(board, site, Side.RIGHT)


@rule("2.3.2-2", BN2, phrase("Side of a double track"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def outside_double_track(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """On a double track the board stands on the outer side of its own track."""
    return _outer_side(board, site, many=False)


@rule("2.3.2-3", BN2, phrase("Side among several tracks"), subject=MarkerBoard, topic=Topic.EQUIPMENT)
def outside_several_tracks(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Among more than two tracks the board stands on the outer side, as on a double track."""
    return _outer_side(board, site, many=True)


def _stops(board: MarkerBoard, site: Site) -> list[tuple[float, SearchResult[TrackObject]]]:
    """The ways to its stopping markers, with how far the board stands after each. One beyond it is negative."""
    sorts = StoppingMarker, MarkerBoard
    behind: list[SearchResult[TrackObject]] = site.behind(board, sorts, REACH["train"], facing=True)
    ahead: list[SearchResult[TrackObject]] = site.ahead(board, sorts, REACH["train"], facing=True)
    found = [(way.distance, way) for way in behind if isinstance(way.item, StoppingMarker)]
    return found + [(-way.distance, way) for way in ahead if _is_its_own_stop(way, site)]


def _is_its_own_stop(ahead: SearchResult[TrackObject], site: Site) -> bool:
    """Whether a stopping marker beyond a board belongs before it: its train stands over the board, and has no other."""
    marker = ahead.item
    if not isinstance(marker, StoppingMarker):
        return False
    if at_most(ahead.distance, REACH["stop_beyond"]):
        return True
    reach = max((berth.behind for berth in site.once(berths, marker)), default=train_length(marker))
    ends = site.ahead(marker, MarkerBoard, REACH["train"], facing=True)
    return not at_least(ahead.distance, reach) and not all(way.item or way.buffer for way in ends)


def _has_unmarked_platform(board: MarkerBoard, site: Site) -> bool:
    """Whether a board stands at a platform or just after it, with no stopping marker further on."""
    at_platform = any(way.item for way in site.behind(board, Platform, REACH["stop_beyond"]))
    return at_platform and not any(way.item for way in site.ahead(board, StoppingMarker, REACH["train"], facing=True))


def _after_stop(board: MarkerBoard, site: Site, least: float, under: float = math.inf) -> Iterator[Finding]:
    """Hold each stop that lies less than `under` before the board against a limit."""
    stops = site.once(_stops, board)
    if not stops and _has_unmarked_platform(board, site):
        message = tr("The platform before it has no marker S, so the stop is unknown. Add the marker.")
        yield not_checked(Missing.FIELD, message, required=least)
    for distance, way in stops:
        if way.item and round(distance, 3) < under:
            gap = at_least(distance, least)
            message = tr("{measured} m after {marker}; {required} m required.", marker=way.item.name, **gap.words)
            cure = "" if gap else tr("Move it {by} m on.", **gap.words)
            found = gap.finding(message, cure, cause=way.item, along=way.path)
            yield overridden(board, site, found) if at_least(distance, 0) else found


@rule("2.3.2-9", BN2, phrase("Distance after a stopping marker"), subject=MarkerBoard, topic=Topic.SPACING)
def after_the_stop(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The driver of a train at the stopping marker has a good view of the board."""
    if all(at_least(distance, PLACE["least_after_stop"]) for distance, _ in site.once(_stops, board)):
        yield from _after_stop(board, site, PLACE["after_stop"])


@rule("2.3.2-10", BN1, phrase("Least distance after a stopping marker"), subject=MarkerBoard, topic=Topic.SPACING)
def just_after_the_stop(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board that stands closer to the stop than 2.3.2-9 asks still keeps a least distance."""
    return _after_stop(board, site, PLACE["least_after_stop"], PLACE["after_stop"])


@rule("2.3.2-11", BN1, phrase("Approval of a board at the stop"), subject=MarkerBoard, topic=Topic.SPACING)
def at_the_stop(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Only the sighting committee can allow a board closer to the stop than 2.3.2-10 asks. Without its approval, the
    board fails that rule.
    """
    found = _after_stop(board, site, PLACE["least_after_stop"], PLACE["least_after_stop"])
    return (each for each in found if each.status is Status.PASS)


@rule("2.3.4-2", BN1, phrase("Distance before a staff crossing"), subject=MarkerBoard, topic=Topic.SPACING)
def before_staff_crossing(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """The board at the end of a platform stands before the staff crossing there, with room for its axle counter."""
    least, crossings = PLACE["before_staff_crossing"], []
    for back in site.behind(board, MarkerBoard, REACH["train"] + REACH["platform"], facing=True):
        # A stopping marker tells of a platform that is not entered.
        stops = [met for met in site.on(back.path, StoppingMarker) if met.item.facing is met.direction.opposite]
        platform = next(iter(site.on(back.path, Platform)), None) or next(iter(stops), None)
        if platform is None:
            continue
        for met in site.on(back.path, StaffCrossing):
            if at_least(platform.distance, met.distance) and at_most(
                platform.distance - met.distance, REACH["platform"]
            ):
                crossings.append((-met.distance, met.item, back.path.cut(met.distance)))
        if not at_most(platform.distance, REACH["platform"]):
            continue
        for way in site.ahead(board, StaffCrossing, REACH["platform"]):
            if way.item:
                crossings.append((way.distance, way.item, way.path))
            elif way.leaves_data and not at_least(way.distance, least):
                message = tr("The track data ends just after {board}. Load more track.", board=board.name)
                yield not_checked(Missing.TRACKS, message, required=least)
    for distance, crossing, path in crossings:
        gap = at_least(distance, least)
        message = tr("{measured} m before {crossing}; {required} m required.", crossing=crossing.name, **gap.words)
        yield gap.finding(message, "" if gap else tr("Move it {by} m back.", **gap.words), cause=crossing, along=path)
