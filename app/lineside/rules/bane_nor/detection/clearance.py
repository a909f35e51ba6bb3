"""The room that vehicles take in Norway: at fouling points, and past boards."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar, get_args

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import OFFSET, Board, TrackObject
from lineside.model.kinds.norway import OtherSign
from lineside.model.kinds.norway_trackside import ControlPanel, CrankCabinet, MarkerPole, PointIndicator
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.fouling import Separation, Throw
from lineside.network.network import Network
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.signs.plates import has_plate
from lineside.rules.common.gauge import Box, gauge_clearances
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.hooks.route_book_content import Clearance
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.site import Site

B = TypeVar("B", bound=Board)
Post = MarkerPole | ControlPanel | CrankCabinet | PointIndicator

_FIGURES, _GAUGE = BOOK.figures["clearance"], BOOK.settings["clearance_gauge"]
_THROW = Throw(*_FIGURES["throw"])
_OFFSETS = [round(OFFSET + step / 10, 1) for step in range(9)]  # that a new board may be given
_POST_OFFSETS = [OFFSET + step / 4 for step in (0, 1, 2, -1, *range(3, 20))]
_OVERHEAD = 5.5  # the lower edge of a board whose plate is above the gauge
_CLOSE = 2.5  # a track this near is the likeliest to be in the way
_POST = 0.05, 1.0  # the least width and height of a pole, panel or cabinet


@BOOK.separates
def fouling_separation(place: Position, site: Site) -> Separation:
    """Return Norway's formula: a base, plus the throw in each track's curve, plus their lean towards each other."""
    base = site.number(BOOK.settings["fouling_base"], place)
    return Separation(site.number(FOULING_SEPARATION), base, _THROW, _FIGURES["lean"], _FIGURES["most_cant"])


def _with_plate(board: Board, site: Site) -> Box | None:
    """Return the box of a board's plate and of the face beside it. The plate hangs below, if there is room."""
    if not has_plate(board, site):
        return None
    size, (width, height), low = site.number(BOOK.settings["plate_size"], board.position), board.face, board.lower_edge
    half = min(size, width) / 2
    return (-half, low - size, half, low + height) if low >= size else (-half, low, half, low + height + size)


def clearance(item: TrackObject, site: Site) -> Clearance:
    """Return the gauge that holds at an object, with its widening in curves and a board's plate."""
    outline = str(site.setting(_GAUGE, item.position) or "")
    if outline == _GAUGE.default and site.setting(BOOK.settings["new_line"], item.position):
        outline = _FIGURES["new_line"]
    return Clearance(outline, _with_plate(item, site) if isinstance(item, Board) else None, _THROW)


def _clearances(board: Board, site: Site, *, closest_first: bool = False) -> Iterator[Finding]:
    """Yield the findings on each track. A search for room asks `closest_first`, as those mostly refuse a place."""
    outline, plates, throw = clearance(board, site)
    for within in (_CLOSE, None) if closest_first else (None,):
        yield from gauge_clearances(board, outline, site, post=plates, throw=throw, within=within)


def _mountings(board: B, site: Site) -> Iterator[B]:
    """The board further out, then on the other side, and last above the gauge: the order of ENG-1467 to -1469.

    A track that is in the way at the least offset and at the greatest is so between them, and that side is left out.
    """
    own = board.side or Side.RIGHT
    for side in own, own.opposite:
        inner, outer = (_objection(replace(board, side=side, offset=_OFFSETS[end]), site) for end in (0, -1))
        if not (inner and outer and inner.status is outer.status is Status.FAIL and inner.cause == outer.cause):
            yield from (replace(board, side=side, offset=offset) for offset in _OFFSETS)
    yield replace(board, height=_OVERHEAD)


def _objection(board: Board, site: Site) -> Finding | None:
    """The first finding on a board's mounting that is no pass."""
    return next((each for each in _clearances(board, site, closest_first=True) if each.status is not Status.PASS), None)


def with_room(board: B, site: Site) -> B:
    """Return a board mounted where it clears every gauge. It is unchanged if it does so, or if nothing helps."""
    if site.is_schematic(board.position) or board.side is None or not _objection(board, site):
        return board
    return next((each for each in _mountings(board, site) if not _objection(each, site)), board)


def _as_sign(post: Post) -> OtherSign:
    """Return the slimmest shape that a pole, panel or cabinet may have."""
    return OtherSign(
        id=post.id,
        name=post.name,
        position=post.position,
        direction=Direction.UP,
        side=post.side,
        offset=post.offset,
        height=0.0,
        size=_POST[0],
        face_height=_POST[1],
    )


def _is_in_a_gauge(post: Post, site: Site) -> bool:
    return any(found.status is Status.FAIL for found in _clearances(_as_sign(post), site, closest_first=True))


def _post_with_room(post: Post, site: Site) -> Post:
    """Return a post at the nearest offset outside every gauge. It is unchanged if it is so, or if nothing helps."""
    if site.is_schematic(post.position) or post.side is None or not _is_in_a_gauge(post, site):
        return post
    sides = post.side, post.side.opposite
    places = (replace(post, side=side, offset=offset) for offset in _POST_OFFSETS for side in sides)
    return next((each for each in places if not _is_in_a_gauge(each, site)), post)


def _post_clear(post: Post, site: Site) -> Iterator[Finding]:
    if post.side is None and any(_is_in_a_gauge(replace(post, side=side), site) for side in Side):
        yield not_checked(Missing.FIELD, tr("On one side it would stand in a gauge. Give its side."))
        return
    clearances = most_relevant(_clearances(_as_sign(post), site))
    for track in (found.cause for found in clearances if found.status is Status.FAIL):
        text = tr("It stands in the gauge of track {track}. Move it.", track=track)
        better = _post_with_room(post, site)
        yield finding(Status.FAIL, text, _room_at(post, better), cause=track)


def _room_at(item: TrackObject, better: TrackObject) -> str:
    """Return the sentence that tells on which side and at which offset an object has room."""
    if better.value("side") != item.value("side"):
        return tr("It has room on the other side, at an offset of {offset} m.", offset=figure(abs(better.lateral)))
    return "" if better == item else tr("It has room at an offset of {offset} m.", offset=figure(abs(better.lateral)))


@BOOK.mounts
def mounted(item: TrackObject, project: Project, network: Network) -> TrackObject:
    """Return a new object as it is, or if it is a board or a post, where it clears every gauge."""
    if not isinstance(item, Board | Post):
        return item
    site = Site(Snapshot.without_sight(project, network))
    return with_room(item, site) if isinstance(item, Board) else _post_with_room(item, site)


@rule("ENG-1466", SHALL, phrase("Clear of the gauge"), subject=(Board, *get_args(Post)), topic=Topic.EQUIPMENT)
def clear_of_the_gauge(item: Board | Post, site: Site) -> Iterator[Finding]:
    """A board or signal, with its plate, stays outside the gauge of every track nearby. So does a pole, a panel or a
    cabinet. The gauge widens in curves, and tilts with the cant."""
    if not isinstance(item, Board):
        yield from _post_clear(item, site)
        return
    for found in most_relevant(_clearances(item, site)):
        better = with_room(item, site) if found.status is Status.FAIL else item
        above = better.lower_edge != item.lower_edge
        cure = tr("It has room only above the track.") if above else _room_at(item, better)
        yield replace(found, message=f"{found.message} {cure}".strip())
