"""The axle counters and boards on each track of a level crossing."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway_trackside import CrossingBoard
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.quantities import figure
from lineside.network.path import Ending
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.crossings.types import CROSSING, may_have_system
from lineside.rules.bane_nor.detection.clearance import with_room
from lineside.rules.bane_nor.places import covering
from lineside.rules.common.roads import is_first, road_of
from lineside.rules.limits import at_least, at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_TOLERANCE = BOOK.settings["counter_tolerance"]
_LOW, _HIGH = CROSSING["counter"]
_LOOK = 100.0
_SEAM = 0.01


def _counters(crossing: LevelCrossing, site: Site) -> list[SearchResult[AxleCounter]]:
    """The first on each path out from the road's edges."""
    ways: list[SearchResult[AxleCounter]] = []
    for direction, at in zip((Direction.DOWN, Direction.UP), crossing.span, strict=True):
        edge = replace(crossing, position=Position(crossing.position.track, at), end=at)
        seams = (stretch for path in site.paths(edge, direction, _SEAM) for stretch in path.stretches())
        if all(other == crossing for seam in seams for other in site.within(seam, LevelCrossing)):  # else it goes on
            ways += site.search(edge, direction, AxleCounter, _LOOK)
    return [way for way in ways if way.item or (not way.buffer and way.path.ending is not Ending.MERGED)]


def _lies(counter: AxleCounter, distance: float) -> str:
    return tr("{name} lies {measured} m from the road's edge.", name=counter.name, measured=figure(distance, 1))


def _in_range(crossing: LevelCrossing, site: Site) -> list[Finding]:
    """Check that an axle counter lies 5 to 25 m from the road's edge on each side of a level crossing."""
    found = []
    cure = tr("Place an axle counter {low} to {high} m from the road's edge.", low=_LOW, high=_HIGH)
    for way in _counters(crossing, site):
        need = need_on(AxleCounter, Stage.LAYOUT, way.path, (_LOW, _HIGH), CROSSING["counter_advised"])
        if way.item:
            met = between(way.distance, (_LOW, _HIGH))
            each = met.finding(_lies(way.item, way.distance), "" if met else cure, cause=way.item, along=way.path)
            found.append(needing(each, [need]))
        elif way.leaves_data and not at_least(way.distance, _HIGH):
            found.append(not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey.")))
        else:
            found.append(needing(finding(Status.FAIL, cure, along=way.path.cut(_HIGH)), [need]))
    for counter in covering(crossing, AxleCounter, site):
        text = tr("{name} lies in the road. Move it {low} m or more from the edge.", name=counter.name, low=_LOW)
        found.append(finding(Status.FAIL, text, cause=counter))
    return most_relevant(found)


def _advised(crossing: LevelCrossing, site: Site) -> list[Finding]:
    """The axle counters of a level crossing should lie 10 m from the road's edge, within the counters' tolerance."""
    nominal, slack = CROSSING["counter_advised"], site.number(_TOLERANCE, crossing.position)
    advice = tr("Its place is {nominal} m, give or take {slack} m.", nominal=nominal, slack=figure(slack))
    return most_relevant(
        between(way.distance, (nominal - slack, nominal + slack)).finding(
            _lies(way.item, way.distance), advice, otherwise=Status.REVIEW, cause=way.item, along=way.path
        )
        for way in _counters(crossing, site)
        if way.item and between(way.distance, (_LOW, _HIGH))
    )


def _boards(crossing: LevelCrossing, site: Site) -> list[Finding]:
    """Check that a board E36 faces the approaching trains at each axle counter of a level crossing."""
    found, slack = [], site.number(_TOLERANCE, crossing.position)
    for way in _counters(crossing, site):
        if not way.item or not between(way.distance, (_LOW, _HIGH)):
            continue  # the counter comes first, and its lack is reported
        gaps = [
            abs(met.distance - way.distance)
            for path in site.extend(way.path, _LOOK)
            for met in site.on(path, CrossingBoard)
            if met.item.direction is not met.direction
        ]
        near = at_most(min(gaps, default=math.inf), slack)
        if near:
            text = tr("Board E36 stands at {name}.", name=way.item.name)
        else:
            text = tr("Place board E36 within {slack} m of {name}.", slack=figure(slack), name=way.item.name)
        at = way.distance
        need = need_on(CrossingBoard, Stage.NEAR_BOARD, way.path, (at, at), at, against=True, side=Side.RIGHT)
        found.append(needing(near.finding(text, cause=way.item, along=way.path), [need]))
    return most_relevant(found)


def _other_tracks(crossing: LevelCrossing, site: Site) -> Iterator[Finding]:
    """Ask about the tracks that the road may cross, or is stated to cross, and that cannot be judged."""
    parts, doubtful = site.once(road_of, crossing)
    if not is_first(crossing, parts):
        return
    if doubtful:
        track, gap = min(doubtful, key=lambda each: each[1])
        text = tr("Track {track} lies {gap} m further along the road.", track=track, gap=figure(gap, 1))
        yield not_checked(Missing.FIELD, text, tr("State how many tracks the road crosses."))
    elif not site.is_schematic(crossing.position) and len(parts) < (crossing.tracks_crossed or 1):
        yield not_checked(Missing.TRACKS, tr("The road crosses more tracks than the survey has here. Load them."))


def _has_road(board: CrossingBoard, site: Site) -> bool:
    """Return whether a road crosses the track ahead of a board, whichever track it is entered on."""
    if any(way.item for way in site.ahead(board, LevelCrossing, _LOOK)):
        return True
    if site.is_schematic(board.position):
        return False
    ahead = [leg.stretch for path in site.paths(board, board.direction, _LOOK) for leg in path.legs]
    tracks = site.network.near(*site.track(board).line.point(board.position.distance), _LOOK)
    beside = (Stretch(track.name, foot.distance - _LOOK, foot.distance + _LOOK) for track, foot in tracks)
    roads = (site.once(road_of, each) for stretch in beside for each in site.within(stretch, LevelCrossing))
    return any(road.doubtful or any(part.touches(each) for part in road.parts for each in ahead) for road in roads)


def _side(board: CrossingBoard, site: Site) -> Iterator[Finding]:
    """Board E36 stands on the right. Where the gauge leaves it no room there, the left is for a person to accept."""
    if board.side is None:
        yield not_checked(Missing.FIELD, tr("State the side that it stands on."))
    elif board.side is Side.RIGHT:
        yield finding(Status.PASS, tr("It stands on the right."))
    elif with_room(replace(board, side=Side.RIGHT), site).side is not Side.RIGHT:
        yield finding(Status.REVIEW, tr("It stands on the left, as the right has no room. Confirm that."))
    else:
        yield finding(Status.FAIL, tr("Move it to the right, or record that it cannot be seen there."))


@rule(
    "ENG-68",
    SHALL,
    phrase("Counters and boards at a level crossing"),
    subject=(LevelCrossing, CrossingBoard),
    topic=Topic.EQUIPMENT,
    also=("ENG-1728", "ENG-390", "ENG-766", "ENG-768", "ENG-769", "ENG-1870"),
)
def equipment(item: TrackObject, site: Site) -> Iterator[Finding]:
    """On each track that the road crosses, an axle counter lies 5 to 25 m from each edge, and should lie 10 m from
    it. A board E36 stands at each, on the right, facing the trains that approach."""
    if isinstance(item, LevelCrossing) and may_have_system(item):
        yield from _other_tracks(item, site)
        for part in site.whole(item):
            found = *_in_range(part, site), *_advised(part, site), *_boards(part, site)
            where = "" if part is item else tr("The road crosses track {track} too.", track=part.position.track)
            yield from (replace(each, message=f"{where} {each.message}".strip()) for each in found)
    elif isinstance(item, CrossingBoard):
        if not _has_road(item, site):
            yield finding(Status.FAIL, tr("No level crossing lies ahead of it. Move or turn it, or enter the road."))
        yield from _side(item, site)
