"""The release speeds and safety zones of the standard layouts (sections 30.1 to 30.4)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.kinds.norway_trackside import LevelTransitionPoint, ShuntingAreaBorder
from lineside.model.quantities import figure
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.boards.roles import no_role, routes_from
from lineside.rules.bane_nor.places import on_buffer
from lineside.rules.bane_nor.safety.zone import usual_zone
from lineside.rules.common.areas import is_controlled
from lineside.rules.limits import at_least, at_most, column, finding
from lineside.rules.site import Site

_SAFETY = BOOK.figures["safety"]


@rule(
    "ENG-809",
    SHALL,
    phrase("Standard release speed and safety zone"),
    subject=MarkerBoard,
    topic=Topic.SPACING,
    also=("ENG-811", "ENG-812", "ENG-813"),
)
def has_standard_values(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board has the release speed 20 km/h, unless it leads to a border. An inner board has a safety zone, but for
    those for entry on double track. Entry, exit and block boards have none. A board with nothing stated has these."""
    if (board.release_speed, board.safety_zone) == (None, None):
        return
    if not is_controlled(board.position, site) or on_buffer(board, site):
        return
    if not _leads_to_border(board, site):
        yield from _release_speed(board)
    yield from _zone(board, site)


def _leads_to_border(board: MarkerBoard, site: Site) -> bool:
    borders = ShuntingAreaBorder, LevelTransitionPoint
    return any(site.on(way.path, cls) for way in site.once(routes_from, board) for cls in borders)


def _release_speed(board: MarkerBoard) -> Iterator[Finding]:
    speeds, stated = _SAFETY["speeds"], board.release_speed
    if stated is None or speeds[column(stated, speeds)] == _SAFETY["by_application"]:  # ENG-1265 reports that
        return
    usual = (at_most if stated > speeds[0] else at_least)(stated, speeds[0], "km/h")
    text = tr("Its release speed is {measured} km/h; the standard layouts have {required} km/h.", **usual.words)
    yield usual.finding(text, "" if usual else tr("Change it, or state the reason."), otherwise=Status.REVIEW)


def _zone(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    if board.safety_zone is None:
        return
    usual = usual_zone(board, site)
    if usual is None:
        yield no_role(board)
    elif bool(usual) == bool(board.safety_zone):  # ENG-816 judges its length
        yield finding(Status.PASS, tr("Its safety zone is that of the standard layouts."))
    elif usual:
        yield finding(Status.FAIL, tr("It has no safety zone. Give it one of {length} m.", length=figure(usual)))
    else:
        message = tr("The standard layouts give this board no safety zone.")
        yield finding(Status.REVIEW, message, tr("Change it, or state the reason."))
