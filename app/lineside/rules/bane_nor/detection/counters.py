"""Axle counters: at boards, round points and derailers, and the sections between them."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import DiamondCrossing, WholeTrack
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, Extent, MarkerBoard, TrackObject
from lineside.model.kinds.norway import ShuntingSignal
from lineside.model.kinds.norway_trackside import ControlPanel, DetectionOverlap, KeyLock, UndetectedGap
from lineside.model.kinds.points import Derailer, Points
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.network.path import Ending
from lineside.network.turnouts import FOULING_SEARCH, Turnout, straightest
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.detection.fouling import merges
from lineside.rules.bane_nor.detection.undetected import undetected
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import derailing_legs, trapped_direction
from lineside.rules.common.junctions import Arm, arms_of, fouling_on, junction_name, to_next_turnout
from lineside.rules.limits import at_least, at_most, between, finding, most_relevant, not_checked
from lineside.rules.needs import need_at, need_on, needing
from lineside.rules.points import AT_THE_TOE, name_of, turnout_of
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_DETECTION, _TOLERANCE = BOOK.figures["detection"], BOOK.settings["counter_tolerance"]
_LOOK = 50.0
_SPARE = 2.0  # beyond a least distance, so that setting out has some room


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


@rule("ENG-52", SHALL, phrase("Undetected gap"), subject=(UndetectedGap, WholeTrack), topic=Topic.SPACING)
def gap(item: Extent, site: Site) -> Iterator[Finding]:
    """Track that no section covers is 3 m long at most. So supervised track has axle counters, and one closes its
    last section at each border."""
    if isinstance(item, WholeTrack):
        yield from undetected(item, site)
        return
    met = at_most(_length(item, site), _DETECTION["gap"])
    yield met.finding(tr("The gap is {measured} m long, and may be {required} m.", **met.words))


@rule("ENG-1599", SHALL, phrase("Overlap of detection systems"), subject=DetectionOverlap, topic=Topic.SPACING)
def overlap(item: DetectionOverlap, site: Site) -> Iterator[Finding]:
    """Two detection systems that meet overlap by 10 m, give or take 1 m."""
    low, high = _DETECTION["overlap"]
    met = between(_length(item, site), (low, high))
    yield met.finding(tr("They overlap by {measured} m, and need {low} to {high} m.", low=low, high=high, **met.words))


def _toes(item: TrackObject, within: float, site: Site) -> Iterator[tuple[str, float]]:
    """The points that it stands in front of."""
    for direction in Direction:
        for path in site.paths(item, direction, within):
            yield from ((name_of(each.turnout, site), each.distance) for each in site.turnouts.on(path) if each.facing)
            for points, distance, way in site.on(path, Points):
                if not turnout_of(points, site) and trapped_direction(points, site) is way:
                    yield points.name, distance


def _clear_of_fouling(item: TrackObject, site: Site, least: float = _DETECTION["from_fouling_point"]) -> list[Finding]:
    near = (each for direction in Direction for each in merges(item, direction, _LOOK, site))
    return [each.clear_by(least) for each in near]


def _reset(item: Points | DiamondCrossing, site: Site) -> Iterator[Finding]:
    """A reset may run over any leg, so the counter of each must lie near the fouling point."""
    legs = [arm for arm in arms_of(item, site) if arm.number is not None and not _is_stub(arm, site)]
    if legs and isinstance(item, Points) and any(way.item for way in site.either_way(item, KeyLock, AT_THE_TOE)):
        paths = [straightest(site.network.extend(arm.start, FOULING_SEARCH)) for arm in legs]
        del legs[paths.index(straightest(paths))]
    for arm in legs:
        reach, note = fouling_on(arm, site)
        if reach is None:
            name = junction_name(arm.junction, site)
            text = tr("The fouling point of {name} is unknown. State it, or extend the survey.", name=name)
            yield not_checked(Missing.TRACKS, text)
        else:
            yield from _counter_on(arm, reach, note, site)


def _is_stub(arm: Arm, site: Site) -> bool:
    return isinstance(arm.junction, Turnout) and arm.number in derailing_legs(arm.junction, site)


def _counter_on(arm: Arm, reach: float, note: str, site: Site) -> Iterator[Finding]:
    least, most = _DETECTION["from_fouling_point"], _DETECTION["reset"]
    cure = tr("For a reset, place an axle counter {low} to {high} m beyond the fouling point.", low=least, high=most)
    path, points = to_next_turnout(arm.start, site)
    need = need_on(AxleCounter, Stage.SECTIONS, path, (reach + least, reach + most), reach + least + _SPARE)
    first = next((met for met in site.on(path, AxleCounter) if not at_most(met.distance, 0)), None)
    ends = [path.length] * bool(points) + [
        each.distance for each in site.crossings(path) if each.diamond != arm.junction
    ]
    if any(at_most(end, min(first.distance if first else math.inf, reach + _LOOK)) for end in ends):
        if isinstance(arm.junction, Turnout):  # a diamond may share the section of the points beside it (ENG-63)
            text = tr("Its section holds more points. Check the counters against the route of the reset.")
            yield finding(Status.REVIEW, text, along=path.cut(min(ends)))
    elif first:
        met = at_most(first.distance - reach, most)
        text = tr("{name} lies {measured} m beyond the fouling point.", name=first.item.name, **met.words)
        found = met.finding(text, note, "" if met else cure, cause=first.item, along=path.cut(first.distance))
        yield needing(found, [need])
    elif not at_most(path.length - reach, most):
        yield needing(finding(Status.FAIL, cure, note, along=path.cut(reach + _LOOK)), [need])
    elif path.ending is Ending.DATA_END:
        yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))


@rule(
    "ENG-58",
    SHALL,
    phrase("Counters and shunting signals at points"),
    subject=(AxleCounter, ShuntingSignal, Points, DiamondCrossing),
    topic=Topic.SPACING,
    also=("ENG-59", "ENG-764", "ENG-849", "ENG-716", "ENG-717", "ENG-720", "ENG-721", "ENG-739", "ENG-740", "ENG-63"),
)
def at_points(item: TrackObject, site: Site) -> list[Finding]:
    """Axle counters and shunting signals stand 5 m or more from the fouling point, and 3 m or more from the toe.
    Each leg of points and each arm of a diamond has a counter within 10 m of the fouling point. A key lock frees the
    straight leg of that."""
    if isinstance(item, Points) and not turnout_of(item, site):  # trap points with no drawn leg, marked or not
        return most_relevant(each for each in _clear_of_fouling(item, site, 0.0) if each.status is not Status.PASS)
    if isinstance(item, Points | DiamondCrossing):
        return most_relevant(_reset(item, site)) if is_controlled(item.position, site) else []
    found = _clear_of_fouling(item, site)
    for name, distance in _toes(item, _LOOK, site):
        met = at_least(distance, _DETECTION["from_toe"])
        text = tr("It stands {measured} m before the toe of {name}, and needs {required} m.", name=name, **met.words)
        found.append(met.finding(text, "" if met else tr("Move it {by} m further out.", **met.words), cause=name))
    return most_relevant(found)


def _before_derailer(derailer: Derailer, site: Site) -> Iterator[Finding]:
    nominal, slack = _DETECTION["derailer"], site.number(_TOLERANCE, derailer.position)
    cure = tr("Place an axle counter about {nominal} m before it.", nominal=nominal)
    ways: list[SearchResult[AxleCounter]] = site.behind(derailer, AxleCounter, _LOOK)
    for way in ways:
        need = need_on(AxleCounter, Stage.SECTIONS, way.path, (nominal - slack, nominal + slack), nominal)
        if way.item:
            met = between(way.distance, (nominal - slack, nominal + slack))
            text = tr("{name} lies {measured} m from it.", name=way.item.name, **met.words)
            yield needing(met.finding(text, "" if met else cure, cause=way.item, along=way.path), [need])
        elif way.leaves_data and not at_least(way.distance, nominal + slack):
            yield not_checked(Missing.TRACKS, tr("The track data ends too soon. Extend the survey."))
        else:
            yield needing(finding(Status.FAIL, cure), [need])


@rule(
    "ENG-61",
    SHALL,
    phrase("Derailers and control panels"),
    subject=(Derailer, ControlPanel),
    topic=Topic.SPACING,
    also=("ENG-90", "ENG-96"),
)
def derailers_and_panels(item: TrackObject, site: Site) -> list[Finding]:
    """A derailer lies 5 m or more from the fouling point, with an axle counter about 1 m before it.
    A local control panel stands 1 to 2 m before the toe."""
    if isinstance(item, Derailer):
        return [*most_relevant(_before_derailer(item, site)), *most_relevant(_clear_of_fouling(item, site))]
    low, high = _DETECTION["panel"]
    cure = tr("Place it {low} to {high} m before the toe of its points.", low=low, high=high)
    toe = min(_toes(item, _LOOK, site), key=lambda each: each[1], default=None)
    if toe is None:
        return [finding(Status.FAIL, cure)]
    met = between(toe[1], (low, high))
    text = tr("{name} lies {measured} m from it.", name=toe[0], **met.words)
    return [met.finding(text, "" if met else cure, cause=toe[0])]
