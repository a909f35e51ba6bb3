"""The signs at the borders of the controlled area."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import AxleCounter, Board, MarkerBoard, TrackObject
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard, OtherArea, StartOfOrsSign
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction
from lineside.model.quantities import figure
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.boards.needs import sign_needs
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site

SIGNS = BOOK.figures["border_signs"]
_COUNTER: list[float] = BOOK.figures["axle_counter"]["after_board"]


def _nearest(
    border: Border, cls: type[Board], site: Site, within: float, *, inward: bool
) -> SearchResult[Board] | None:
    """The nearest board that faces the trains that come in, or those that leave."""
    ways: list[SearchResult[Board]] = []
    for direction in Direction:

        def faces(met: ObjectOnPath[Board], along: bool = (direction is border.direction) == inward) -> bool:
            return (met.item.facing is met.direction) == along

        ways += site.search(border, direction, cls, within, faces)
    return min((way for way in ways if way.item), key=lambda way: way.distance, default=None)


def _signed(way: SearchResult[Board] | None, absent: str, needs: Iterator[Need | None]) -> Finding:
    if way is None or way.item is None:
        return needing(finding(Status.FAIL, absent), needs)
    gap = at_most(way.distance, SIGNS["at_border"])
    message = tr("{board} stands {measured} m from the border.", board=way.item.name, **gap.words)
    cure = "" if gap else tr("Move it to the border, or judge whether it marks it.")
    return gap.finding(message, cure, otherwise=Status.REVIEW, cause=way.item, along=way.path)


def landmark_of(border: Border, site: Site) -> Board | None:
    """Return the board or sign by which people on the track can tell a border. Ask through `site.once`."""
    if border.area is not OtherArea.NON_CONTROLLED:
        way = _nearest(border, StartOfOrsSign, site, SIGNS["near_border"], inward=True)
    else:
        way = _nearest(border, EndOfSupervisedAreaBoard, site, SIGNS["near_border"], inward=False)
    return way.item if way else None


@rule(
    "2.3.12-1",
    BN1,
    phrase("Board at the end of the supervised area"),
    subject=(Border, EndOfSupervisedAreaBoard),
    topic=Topic.EQUIPMENT,
)
def end_is_marked(item: TrackObject, site: Site) -> Iterator[Finding]:
    """A board shows a driver who leaves for a non-controlled area where the movement authority ends: at the last axle
    counter, and never beyond it.
    """
    if isinstance(item, Border) and item.area is OtherArea.NON_CONTROLLED:
        yield from _marks_the_last_counter(item, site)
    elif isinstance(item, EndOfSupervisedAreaBoard) and (earlier := _earlier_end(item, site)):
        message = tr("The authority has already ended at {board}. Remove one of the two.", board=earlier.name)
        yield finding(Status.FAIL, message, cause=earlier)
    elif isinstance(item, EndOfSupervisedAreaBoard) and not borders_marked_by(item, site):
        # With no border entered, the board itself says that there is one.
        inwards = item.direction.opposite
        border = Border(id=0, name=item.name, position=item.position, direction=inwards, area=OtherArea.NON_CONTROLLED)
        ways = site.search(item, item.direction, (AxleCounter, Border), wanted=_is_counter_or_way_out)
        if not any(isinstance(way.item, Border) for way in ways):  # or else that border reports it
            yield from _marks_the_last_counter(border, site)


def _earlier_end(board: EndOfSupervisedAreaBoard, site: Site) -> TrackObject | None:
    """Return another such board, if every train passes one before this with no new authority in between."""
    ways: list[SearchResult[Board]] = site.behind(board, (EndOfSupervisedAreaBoard, MarkerBoard, Signal), facing=True)
    return ways[0].item if all(isinstance(way.item, EndOfSupervisedAreaBoard) for way in ways) else None


def _is_counter_or_way_out(met: ObjectOnPath[TrackObject]) -> bool:
    if isinstance(met.item, Border):
        return met.item.area is OtherArea.NON_CONTROLLED and met.item.facing is not met.direction
    return True


def borders_marked_by(sign: Board, site: Site) -> list[Border]:
    """Return the borders whose landmark a sign is."""
    paths = [path for direction in Direction for path in site.paths(sign, direction, SIGNS["near_border"])]
    near = dict.fromkeys(met.item for path in paths for met in site.on(path, Border))
    return [border for border in near if site.once(landmark_of, border) == sign]


def _marks_the_last_counter(border: Border, site: Site) -> Iterator[Finding]:
    outside = [way for way in site.behind(border, AxleCounter, _COUNTER[1]) if way.item]
    for way in outside or site.ahead(border, AxleCounter):
        inwards = way.path.legs[-1].direction.opposite if outside else way.path.legs[-1].direction
        # The authority ends as if the border lay at the counter.
        end = replace(border, position=way.item.position, direction=inwards) if way.item else border
        found = _at_the_end(end, way.item, site)
        if way.item and at_most(way.distance, SIGNS["near_border"]):
            yield needing(found, sign_needs(end, EndOfSupervisedAreaBoard, site, inward=False))
            continue
        if found.status is Status.PASS and not way.item:
            message = tr("No axle counter lies at the border, so it is unknown where the authority ends. Add one.")
            found = not_checked(Missing.FIELD, message)
        # The board's place follows from the counter's, so that comes first.
        yield needing(found, [need_on(AxleCounter, Stage.SECTIONS, way.path, (0.0, _COUNTER[1]), 0.0)])


def _at_the_end(end: Border, counter: AxleCounter | None, site: Site) -> Finding:
    way = _nearest(end, EndOfSupervisedAreaBoard, site, SIGNS["near_border"], inward=False)
    if way is None or way.item is None:
        if counter is None:
            return finding(
                Status.FAIL, tr("No end-of-supervised-area board faces the trains that leave here. Add one.")
            )
        message = tr(
            "The authority ends at {counter}, and no end-of-supervised-area board faces the trains that leave there. "
            "Put one there.",
            counter=counter.name,
        )
        return finding(Status.FAIL, message, cause=counter)
    words = {"board": way.item.name, "end": (counter or end).name, "measured": figure(way.distance, 1)}
    if way.path.legs[0].direction is end.direction or at_most(way.distance, 0):
        gap, status = at_most(way.distance, SIGNS["at_border"]), Status.REVIEW
        message = tr("{board} stands {measured} m before {end}, where the authority ends.", **words)
    else:
        gap = at_most(way.distance, 0)
        status = Status.REVIEW if at_most(way.distance, SIGNS["counter_tolerance"]) else Status.FAIL
        message = tr("{board} stands {measured} m beyond {end}, where the authority ends.", **words)
    cure = "" if gap else tr("Move the board there.")
    return gap.finding(message, cure, otherwise=status, cause=way.item, along=way.path)


@rule(
    "2.3.12-2",
    BN1,
    phrase("Sight of an end-of-supervised-area board"),
    subject=EndOfSupervisedAreaBoard,
    topic=Topic.VISIBILITY,
)
def end_is_seen(board: EndOfSupervisedAreaBoard, site: Site) -> Iterator[Finding]:
    """A driver at shunting speed sees the board early enough to stop at it."""
    for path in site.approaches(board):
        yield seen_for(board, site, path, SIGNS["sight"])


@rule("2.8.1-1", BN1, phrase("Sign at the border from the main line"), subject=Border, topic=Topic.EQUIPMENT)
def start_is_marked(border: Border, site: Site) -> Iterator[Finding]:
    """A sign tells a driver who comes from the main line that the S-bane's operating rules start."""
    if border.area is OtherArea.MAIN_LINE:
        way = _nearest(border, StartOfOrsSign, site, SIGNS["near_border"], inward=True)
        yield _signed(
            way,
            tr("No start-of-ORS sign faces the trains that come in here. Add one."),
            sign_needs(border, StartOfOrsSign, site, inward=True),
        )


def _no_marker_board(border: Border, site: Site, *, inward: bool) -> Iterator[Finding]:
    if border.area is not OtherArea.MAIN_LINE:
        return
    way = _nearest(border, MarkerBoard, site, SIGNS["no_marker_board"] + 1, inward=inward)
    if way and way.item and not (gap := at_least(way.distance, SIGNS["no_marker_board"])):
        message = tr("{board} stands {measured} m from the border.", board=way.item.name, **gap.words)
        yield gap.finding(message, tr("Remove it: the border has no marker board."), cause=way.item, along=way.path)
    else:
        yield finding(Status.PASS, tr("No marker board stands at the border for this direction."))


@rule("2.8.1-2", BN1, phrase("No marker board towards the main line"), subject=Border, topic=Topic.EQUIPMENT)
def none_outward(border: Border, site: Site) -> Iterator[Finding]:
    """A route that ends at the border to the main line ends without a marker board."""
    return _no_marker_board(border, site, inward=False)


@rule("2.8.1-4", BN1, phrase("No marker board from the main line"), subject=Border, topic=Topic.EQUIPMENT)
def none_inward(border: Border, site: Site) -> Iterator[Finding]:
    """A route that starts at the border from the main line starts without a marker board."""
    return _no_marker_board(border, site, inward=True)
