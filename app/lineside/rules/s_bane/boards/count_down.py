"""Count-down boards: where they stand, and that they are seen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Status, Topic
from lineside.model.kinds import CountDownBoard, MarkerBoard
from lineside.model.kinds.borders import Border
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.common.sight.visibility import gaps_within, seen_for, unknown_value_finding
from lineside.rules.common.track_use import on_main_track
from lineside.rules.limits import at_least, at_most, between, column, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.s_bane.boards.count_down_ways import (
    FURTHEST,
    STRETCHES,
    Way,
    announced,
    best_distance,
    count_downs_on,
    may_be_a_route,
    part_and_meet,
    routes_near,
    routes_on,
    served_boards,
    ways_to_judge,
)
from lineside.rules.s_bane.boards.needs import count_down_need
from lineside.rules.s_bane.boards.origins import from_entry_to_exit
from lineside.rules.s_bane.hillerod.boards import signals_announced
from lineside.rules.s_bane.routes.ici_speed import TOP_SPEED, IciSpeed, ici_speed
from lineside.rules.s_bane.routes.train_routes import type_unknown, ways_in
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site
from lineside.sight.view import Hindrance, View

SIGHT = BOOK.figures["count_down_sight"]


@rule(
    "2.3.11-1",
    BN2,
    phrase("Count-down boards before a marker board"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("2.3.11-3",),
)
def count_down_boards_precede(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """On a main track, a board with two bars and then one with three announce the marker board, both on one side of
    the track and neither hidden by a mast just before it. One is left out where the route is too short for it. Before
    facing points, one count-down board does for each marker board from which it has the right distance.
    """
    return iter(on_main_track(_count_down(board, site), site.track(board), site))


def _count_down(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    # In a throat, many ways pass the same count-down boards.
    masts = cache(lambda met, far_end: list(_masts(met, far_end, site)))
    judged: set[object] = set()

    ways = site.once(ways_to_judge, board)
    boards = count_downs_on(ways, board, site)
    nominal = cache(lambda bars: best_distance(ways, STRETCHES[bars]))

    @cache
    def on_crossing_ways() -> list[CountDownBoard]:
        """Where the ways cross, a new board takes the side of those on the other ways too."""
        on_any = {met.item.id: met.item for own in boards for met in own} if part_and_meet(ways) else {}
        return sorted(on_any.values(), key=lambda item: board not in served_boards(item, site))

    def need(way: Way, own: list[ObjectOnPath[CountDownBoard]], bars: int) -> Need | None:
        others = on_crossing_ways() or [met.item for met in own]
        return count_down_need(board, bars, way.path, STRETCHES[bars], others, site, nominal=nominal(bars))

    for way, own in zip(ways, boards, strict=True):
        if not may_be_a_route(way):
            yield finding(Status.PASS, tr("No route ends at it from track {track}.", track=way.path.end.track))
            continue
        if at_least(way.distance, FURTHEST):  # what lies further back bears only on these
            alike = (
                *own,
                *(_tracks_within(way, STRETCHES[bars]) for bars in STRETCHES.keys() - {met.item.bars for met in own}),
                type_unknown(way.item),
                from_entry_to_exit(board, way, site),
            )
            if alike in judged:
                continue
            judged.add(alike)
        found = [each for bars in STRETCHES for each in _stretch(board, bars, way, own, need, masts, site)]
        problems = [each for each in (*found, *_one_side(own)) if each.status is not Status.PASS]
        if not problems and len(own) < len(STRETCHES) and (doubt := type_unknown(way.item)):
            problems = [doubt]
        tightest = min(found, key=lambda each: float("inf") if each.margin is None else each.margin)
        yield from problems or [replace(tightest, message=" ".join(each.message for each in found))]


@rule("2.3.11-2", BN2, phrase("Count-down board inside its route"), subject=CountDownBoard, topic=Topic.SPACING)
def inside_its_route(board: CountDownBoard, site: Site) -> Iterator[Finding]:
    """A count-down board announces the next marker board. One that would stand before the start of the route to its
    own board would announce the wrong one, and is left out.
    """
    if site.once(signals_announced, board):
        return  # 3.3.11-1 places it
    ways, served = site.once(routes_near, board, tell_apart=False), served_boards(board, site)
    if not any(way.item in served for way in ways):
        ways = site.once(routes_on, board, tell_apart=False)
    route = next((way for way in ways if way.item in served), None)
    other = next((way for way in ways if way.item), None)
    if route and route.item and (outside := _outside_every_route(board, route.item, site)):
        yield outside
    elif route and route.item:
        message = tr(
            "It stands in the route to {board}, {distance} m before it.",
            board=route.item.name,
            distance=figure(route.distance, 1),
        )
        yield finding(Status.PASS, message, _inferred(board), cause=route.item, along=route.path)
    elif served and other and other.item:
        message = tr(
            "It serves {served}, but the next marker board is {board}. Remove it, or move it into its own route.",
            served=served[0].name,
            board=other.item.name,
        )
        yield finding(Status.FAIL, message, cause=other.item, along=other.path)
    elif not served and not other and any(way.leaves_data for way in ways):
        yield not_checked(Missing.TRACKS, tr("The track data ends before any marker board for it. Load more track."))
    elif board.serves:
        message = tr(
            "It serves {served}, but no such marker board lies ahead and faces its way. Correct it, or remove it.",
            served=board.serves,
        )
        yield finding(Status.FAIL, message, cause=served[0] if served else None)
    else:
        yield finding(Status.FAIL, tr("No marker board follows it. Turn it round, or remove it."))


@rule("2.3.11-4", BN2, phrase("Sight of a count-down board"), subject=CountDownBoard, topic=Topic.VISIBILITY)
def count_down_board_is_seen(board: CountDownBoard, site: Site) -> Iterator[Finding]:
    """A driver sees the board for three seconds at the ICI speed of its marker board."""
    speed = _speed(board, site)
    why = tr("That is 3 s at {speed} km/h.", speed=figure(speed.binding))
    for path in site.approaches(board):
        found = seen_for(board, site, path, _sight(speed.binding), why, speed.note)
        if found.status is Status.FAIL and _sight(speed.marked) < _sight(speed.binding):
            slower = seen_for(board, site, path, _sight(speed.marked))
            if slower.status is Status.PASS:
                found = replace(found, status=Status.REVIEW, message=f"{found.message} {speed.marker_note}")
        yield found


def _tracks_within(way: Way, limits: Sequence[float]) -> tuple[str, ...]:
    return tuple(leg.track.name for leg in way.path.cut(limits[1]).legs if leg.before + leg.length >= limits[0])


def _outside_every_route(board: CountDownBoard, end: MarkerBoard, site: Site) -> Finding | None:
    ways = [way for way in site.once(ways_to_judge, end) if may_be_a_route(way)]
    doubts = []
    for way in ways:
        if any(met.item.id == board.id for met in site.on(way.path, CountDownBoard)):
            if not (doubt := type_unknown(way.item)):
                return None
            doubts.append(doubt)
    if doubts:
        return doubts[0]
    message = tr("No route to {board} runs past it. Remove it.", board=end.name)
    # The route from the main line is set together with the one before it.
    combined = any(isinstance(way.item, Border) for way in site.once(ways_in, end))
    return finding(Status.REVIEW if combined else Status.FAIL, message, cause=end)


def _speed(board: CountDownBoard, site: Site) -> IciSpeed:
    speeds = [site.once(ici_speed, marker) for marker in announced(board, site)]
    highest = max(speeds, default=IciSpeed(TOP_SPEED, TOP_SPEED, False))
    # A speed marker on the way to one marker board slows no train on its way to another.
    return highest._replace(marked=max((each.marked for each in speeds), default=highest.marked))


def _sight(speed: float) -> float:
    return float(SIGHT["distances"][column(speed, SIGHT["speeds"])])


def _inferred(board: CountDownBoard) -> str:
    return (
        "" if board.serves else tr("{board} names no marker board, and is taken to serve the next.", board=board.name)
    )


def _stretch(
    board: MarkerBoard,
    bars: int,
    way: Way,
    own: list[ObjectOnPath[CountDownBoard]],
    need: Callable[[Way, list[ObjectOnPath[CountDownBoard]], int], Need | None],
    masts: Callable[[ObjectOnPath[CountDownBoard], float], list[Finding]],
    site: Site,
) -> Iterator[Finding]:
    limits = STRETCHES[bars]
    words = {"bars": bars, "low": figure(limits[0]), "high": figure(limits[1]), "distance": figure(way.distance, 1)}
    standing = [met for met in own if met.item.bars == bars]
    for met in standing:
        gap = between(met.distance, limits)
        message = tr(
            "{board} ({bars} bars) stands {measured} m before it; {low} to {high} m required.",
            board=met.item.name,
            **words,
            **gap.words,
        )
        if gap:
            cure = ""
        elif at_least(met.distance, limits[0]):
            cure = tr("Move it {by} m on.", **gap.words)
        else:
            cure = tr("Move it {by} m back.", **gap.words)
        yield gap.finding(message, cure, _inferred(met.item), cause=met.item, along=way.path.cut(met.distance))
        if gap:
            yield from masts(met, limits[1])
    if standing:
        return
    if way.path.ending is not Ending.STOPPED and not at_least(way.distance, limits[1]):
        message = tr(
            "The track data ends {distance} m before the board, short of the place for {bars} bars. Load more track.",
            **words,
        )
        yield not_checked(Missing.TRACKS, message, required=limits[0], along=way.path)
    elif at_least(way.distance, limits[0]) and from_entry_to_exit(board, way, site):
        yield finding(
            Status.PASS, tr("From an entry board to a platform exit, {bars} bars are optional (2.3.11-3).", **words)
        )
    elif at_least(way.distance, limits[0]):
        message = tr("The count-down board with {bars} bars is missing. Add one {low} to {high} m before it.", **words)
        absent = replace(finding(Status.FAIL, message, along=way.path.cut(limits[0])), required=limits[0])
        yield needing(absent, [need(way, own, bars)])
    else:
        yield finding(Status.PASS, tr("The approach is {distance} m long, so {bars} bars are left out.", **words))


def _views(board: CountDownBoard, site: Site) -> tuple[float, list[tuple[Path, list[View]]]]:
    """Return the sight that a board needs, and its views on each approach. No approach is ever left out."""
    required = _sight(_speed(board, site).binding)
    return required, [(path, site.views(board, path, [required])) for path in site.approaches(board)]


def _masts(met: ObjectOnPath[CountDownBoard], far_end: float, site: Site) -> Iterator[Finding]:
    board = met.item
    if board.side is None:
        yield not_checked(Missing.FIELD, tr("The side of {board} is not given. Give left or right.", board=board.name))
        return
    required, seen = site.once(_views, board, tell_apart=False)
    for path, views in seen:
        view = views[0]
        for gap in (gap for each in views for gap in gaps_within(each, required)):
            if gap.hindrance is Hindrance.MAST and at_most(met.distance + gap.blocker.along, far_end):
                message = tr(
                    "Mast {mast} stands just before {board} and hides it. Place the board in front of the mast.",
                    mast=gap.blocker.name,
                    board=board.name,
                )
                yield replace(finding(Status.FAIL, message, cause=gap.blocker.name), sight=gap.line)
            elif gap.blocker.may_be_mast and at_most(met.distance + gap.blocker.along, far_end):
                message = tr(
                    "{cause} hides {board}, and may be a mast. Give its kind.", cause=gap.blocker.name, board=board.name
                )
                yield replace(not_checked(Missing.OBSTACLES, message), cause=gap.blocker.name)
            elif gap.hindrance is Hindrance.UNLEVELLED:
                message = tr("Without track levels, it is unknown whether a mast hides {board}.", board=board.name)
                yield not_checked(Missing.GRADIENTS, message)
        gaps = (gap for each in views for gap in gaps_within(each, required))
        hiding = {gap.blocker.name for gap in gaps if at_most(met.distance + gap.blocker.along, far_end)}
        for unknown in (unknown for each in views for unknown in each.unknowns if unknown.name not in hiding):
            is_near = unknown.mast_from is not None and at_most(met.distance + unknown.mast_from, far_end)
            if is_near and not at_least(unknown.along, required):
                yield unknown_value_finding(unknown, required, path.cut(required))
        stretch = min(required, far_end - met.distance)
        if path.ending is Ending.DATA_END and not at_least(path.length, stretch):
            message = tr("The track data ends just before {board}. Load more track.", board=board.name)
            yield not_checked(Missing.TRACKS, message)
        elif not at_least(view.levelled_to, min(path.length, stretch)):
            message = tr("Without track levels, it is unknown whether a mast hides {board}.", board=board.name)
            yield not_checked(Missing.GRADIENTS, message)
        elif not at_least(view.surveyed_to, min(path.length, stretch)):
            message = tr("The masts before {board} are not surveyed. Load the obstacles there.", board=board.name)
            yield not_checked(Missing.OBSTACLES, message, along=path.cut(stretch))


def _one_side(own: list[ObjectOnPath[CountDownBoard]]) -> Iterator[Finding]:
    sided = [met.item for met in own if met.item.side]
    other = next((board for board in sided if board.side is not sided[0].side), None)
    if other:
        message = tr(
            "{first} and {second} stand on opposite sides of the track. Put both on one side.",
            first=other.name,
            second=sided[0].name,
        )
        yield finding(Status.FAIL, message, cause=other)
