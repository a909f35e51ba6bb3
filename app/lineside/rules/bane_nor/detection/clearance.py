"""The room that vehicles take in Norway: at fouling points, and past boards."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import OFFSET, Board, TrackObject
from lineside.model.position import Position, Side
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.settings import FOULING_SEPARATION
from lineside.network.fouling import Separation, Throw
from lineside.network.network import Network
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.common.gauge import gauge_clearances
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.limits import most_relevant
from lineside.rules.site import Site

B = TypeVar("B", bound=Board)

_FIGURES, _GAUGE = BOOK.figures["clearance"], BOOK.settings["clearance_gauge"]
_THROW = Throw(*_FIGURES["throw"])
_OFFSETS = [round(OFFSET + step / 10, 1) for step in range(9)]  # that a new board may be given
_OVERHEAD = 5.3  # the lower edge of a board above the gauge


@BOOK.separates
def fouling_separation(place: Position, site: Site) -> Separation:
    """Return Norway's formula: a base, plus the throw in each track's curve, plus their lean towards each other."""
    base = site.number(BOOK.settings["fouling_base"], place)
    return Separation(site.number(FOULING_SEPARATION), base, _THROW, _FIGURES["lean"], _FIGURES["most_cant"])


def _clearances(board: Board, site: Site) -> list[Finding]:
    outline = str(site.setting(_GAUGE, board.position) or "")
    if outline == _GAUGE.default and site.setting(BOOK.settings["new_line"], board.position):
        outline = _FIGURES["new_line"]
    return most_relevant(gauge_clearances(board, outline, site, throw=_THROW))


def _mountings(board: B) -> Iterator[B]:
    """The board further out, then on the other side, and last above the gauge: the order of ENG-1467 to -1469."""
    own = board.side or Side.RIGHT
    for side in own, Side.LEFT if own is Side.RIGHT else Side.RIGHT:
        yield from (replace(board, side=side, offset=offset) for offset in _OFFSETS)
    yield replace(board, height=_OVERHEAD)


def _fits(board: Board, site: Site) -> bool:
    return all(found.status is Status.PASS for found in _clearances(board, site))


def with_room(board: B, site: Site) -> B:
    """Return a board mounted where it clears every gauge. It is unchanged if it does so, or if nothing helps."""
    if site.schematic or board.side is None or _fits(board, site):
        return board
    return next((each for each in _mountings(board) if _fits(each, site)), board)


@BOOK.mounts
def mounted(item: TrackObject, project: Project, network: Network) -> TrackObject:
    """Return a new object as it is, or if it is a board, where it clears every gauge."""
    return with_room(item, Site(Snapshot.of(project, network=network))) if isinstance(item, Board) else item


@rule("ENG-1466", SHALL, phrase("Clear of the gauge"), subject=Board, topic=Topic.EQUIPMENT)
def clear_of_the_gauge(board: Board, site: Site) -> Iterator[Finding]:
    """A board or signal stays outside the gauge of every track nearby. The gauge widens in curves, and tilts with
    the cant."""
    for found in _clearances(board, site):
        better = with_room(board, site) if found.status is Status.FAIL else board
        if better.lower_edge != board.lower_edge:
            cure = tr("It has room only above the track.")
        elif better.side is not board.side:
            cure = tr("It has room on the other side, at an offset of {offset} m.", offset=figure(abs(better.lateral)))
        elif better != board:
            cure = tr("It has room at an offset of {offset} m.", offset=figure(abs(better.lateral)))
        else:
            cure = ""
        yield replace(found, message=f"{found.message} {cure}".strip())
