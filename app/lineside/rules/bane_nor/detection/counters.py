"""Axle counters at boards, the sections between them, and gaps and overlaps in detection."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, Extent, MarkerBoard, TrackObject
from lineside.model.kinds.crossings import LevelCrossing
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import DetectionOverlap, UndetectedGap
from lineside.model.kinds.points import Derailer
from lineside.model.position import Direction, Stretch
from lineside.model.quantities import figure
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.detection.fouling import cant_decides, merges
from lineside.rules.bane_nor.detection.undetected import undetected
from lineside.rules.limits import at_least, at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, needing
from lineside.rules.points import name_of
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_DETECTION, _TOLERANCE = BOOK.figures["detection"], BOOK.settings["counter_tolerance"]
_LOOK = 50.0


def _counter_at(board: TrackObject, site: Site) -> Iterator[Finding]:
    slack = site.number(_TOLERANCE, board.position)
    if any(way.item for way in site.either_way(board, BufferStop, slack)):
        return  # the buffer stop ends the section
    ways: list[SearchResult[AxleCounter]] = site.either_way(board, AxleCounter, _LOOK)
    nearest = min((way for way in ways if way.item), key=lambda way: way.distance, default=None)
    cure = tr("Place an axle counter within {slack} m of it.", slack=figure(slack))
    if nearest and nearest.item:
        met = at_most(nearest.distance, slack)
        text = tr("{name} lies {measured} m from it.", name=nearest.item.name, **met.words)
        found = met.finding(text, "" if met else cure, cause=nearest.item, along=nearest.path)
    else:
        found = finding(Status.FAIL, cure)
    serves = board.name if isinstance(board, MarkerBoard) else None
    yield needing(found, [need_at(AxleCounter, Stage.AT_BOARD, board.position, serves=serves)])


def _sections(counter: AxleCounter, site: Site) -> Iterator[Finding]:
    least = _DETECTION["section"]
    ways: list[SearchResult[AxleCounter]] = site.either_way(counter, AxleCounter, _LOOK)
    for way in ways:
        end = way.item or way.buffer
        if end is None:
            if way.leaves_data and not at_least(way.distance, least):
                yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))
        elif not _is_no_section(way, site) and (way.item or not at_most(way.distance, 0)):
            met = at_least(way.distance, least)
            text = tr("The section to {name} is {measured} m long, and needs {required} m.", name=end.name, **met.words)
            cure = "" if met else tr("Move it {by} m further out.", **met.words)
            yield met.finding(text, cure, cause=end, along=way.path)


def _is_no_section(way: SearchResult[AxleCounter], site: Site) -> bool:
    """A gap or an overlap between two sections has limits of its own."""
    marked: list[TrackObject] = [met.item for met in site.on(way.path, (UndetectedGap, DetectionOverlap))]
    middle = way.path.cut(way.distance / 2).end
    holds = any(
        each.position.track == middle.track and each.span[0] <= middle.distance <= each.span[1] for each in marked
    )
    return holds and bool(at_most(way.distance, sum(each.span[1] - each.span[0] for each in marked)))


@rule(
    "ENG-1511",
    SHALL,
    phrase("Axle counters and sections"),
    subject=(MarkerBoard, ShuntingSignal, AxleCounter),
    topic=Topic.EQUIPMENT,
    also=("ENG-51",),
)
def counters(item: TrackObject, site: Site) -> list[Finding]:
    """Each marker board and shunting signal has an axle counter, and no section is shorter than 21 m."""
    return most_relevant(_sections(item, site) if isinstance(item, AxleCounter) else _counter_at(item, site))


def _length(item: Extent, site: Site) -> float:
    """The length of an object with the pieces that carry it on, perhaps on the next track."""
    total = 0.0
    for direction in Direction:
        reaches = [0.0]
        for path in site.paths(item, direction, item.end - item.position.distance + _LOOK):
            reach = 0.0
            for met in site.on(path, type(item)):
                if at_most(met.distance, reach):
                    low, high = met.item.span
                    if met.item.position.track == item.position.track and at_most(met.distance, 0):
                        at = item.position.distance
                        reach = max(reach, high - at if met.direction is Direction.UP else at - low)
                    else:
                        reach = max(reach, met.distance + high - low)
            reaches.append(reach)
        total += max(reaches)
    return max(total, item.end - item.position.distance)


def _critical_places(item: Extent, site: Site) -> Iterator[Finding]:
    """Yield a problem for each fouling point, set of points, diamond, derailer or road that a gap touches."""
    length, stretch = item.end - item.position.distance, Stretch(item.position.track, *item.span)
    inside: list[TrackObject] = site.within(stretch, (Derailer, LevelCrossing))
    names = [each.name for each in inside] + [name_of(each, site) for each in site.turnouts.touching(stretch)]
    for direction, reach in (Direction.UP, length), (Direction.DOWN, 0.0):
        for merge in merges(item, direction, reach + _LOOK, site):
            if merge.distance is None:
                yield merge.unknown()
            elif at_most(merge.distance + merge.doubt, reach):
                names.append(merge.name)
            elif at_most(merge.distance, reach):
                yield cant_decides(merge.name, merge.path)
    for name in names:
        text = tr("A vehicle in the gap could foul {name} undetected. Move the gap clear of it.", name=name)
        yield finding(Status.FAIL, text, cause=name)


@rule(
    "ENG-52",
    SHALL,
    phrase("Undetected gap"),
    subject=(UndetectedGap, WholeTrack),
    topic=Topic.SPACING,
    also=("ENG-53",),
)
def gap(item: Extent, site: Site) -> Iterator[Finding]:
    """Track that no section covers is 3 m long at most, and lies clear of fouling points, points, derailers and roads.
    So supervised track has axle counters, and one closes its last section at each border."""
    if isinstance(item, WholeTrack):
        yield from undetected(item, site)
        return
    met = at_most(_length(item, site), _DETECTION["gap"])
    long = met.finding(tr("The gap is {measured} m long, and may be {required} m.", **met.words))
    yield from most_relevant([long, *_critical_places(item, site)])


@rule("ENG-1599", SHALL, phrase("Overlap of detection systems"), subject=DetectionOverlap, topic=Topic.SPACING)
def overlap(item: DetectionOverlap, site: Site) -> Iterator[Finding]:
    """Two detection systems that meet overlap by 10 m, give or take 1 m."""
    low, high = _DETECTION["overlap"]
    met = between(_length(item, site), (low, high))
    yield met.finding(tr("They overlap by {measured} m, and need {low} to {high} m.", low=low, high=high, **met.words))
