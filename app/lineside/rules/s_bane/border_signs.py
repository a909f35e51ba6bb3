"""The signs at the borders of the controlled area."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Need, Status, Topic
from lineside.model.kinds import Board, MarkerBoard
from lineside.model.kinds.borders import Area, Border, EndOfSupervisedAreaBoard, StartOfOrsSign
from lineside.model.position import Direction
from lineside.rules.limits import at_least, at_most, finding
from lineside.rules.needs import needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.board_needs import sign_needs
from lineside.rules.site import Met, Site, Way
from lineside.rules.visibility import seen_for

SIGNS = BOOK.figures["border_signs"]


def _nearest(border: Border, cls: type[Board], site: Site, within: float, *, inward: bool) -> Way[Board] | None:
    """The nearest board that faces the trains that come in, or those that leave."""
    ways: list[Way[Board]] = []
    for direction in Direction:

        def faces(met: Met[Board], along: bool = (direction is border.direction) == inward) -> bool:
            return (met.item.facing is met.direction) == along

        ways += site.search(border, direction, cls, within, faces)
    return min((way for way in ways if way.item), key=lambda way: way.distance, default=None)


def _signed(way: Way[Board] | None, absent: str, needs: Iterator[Need | None]) -> Finding:
    if way is None or way.item is None:
        return needing(finding(Status.FAIL, absent), needs)
    gap = at_most(way.distance, SIGNS["at_border"])
    message = tr("{board} stands {measured} m from the border.", board=way.item.name, **gap.words)
    cure = "" if gap else tr("Move it to the border, or judge whether it marks it.")
    return gap.finding(message, cure, otherwise=Status.REVIEW, cause=way.item, along=way.path)


@rule("2.3.12-1", BN1, phrase("Board at the end of the supervised area"), subject=Border, topic=Topic.EQUIPMENT)
def end_is_marked(border: Border, site: Site) -> Iterator[Finding]:
    """A board shows a driver who leaves for a non-controlled area where the movement authority ends."""
    if border.area is Area.NON_CONTROLLED:
        way = _nearest(border, EndOfSupervisedAreaBoard, site, SIGNS["near_border"], inward=False)
        yield _signed(
            way,
            tr("No end-of-supervised-area board faces the trains that leave here. Add one."),
            sign_needs(border, EndOfSupervisedAreaBoard, site, inward=False),
        )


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
    if border.area is Area.MAIN_LINE:
        way = _nearest(border, StartOfOrsSign, site, SIGNS["near_border"], inward=True)
        yield _signed(
            way,
            tr("No start-of-ORS sign faces the trains that come in here. Add one."),
            sign_needs(border, StartOfOrsSign, site, inward=True),
        )


def _no_marker_board(border: Border, site: Site, *, inward: bool) -> Iterator[Finding]:
    if border.area is not Area.MAIN_LINE:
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
