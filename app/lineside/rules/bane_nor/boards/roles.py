"""What a marker board is for, and the routes that start and end at it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import StrEnum

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.network.path import Trains
from lineside.rules.limits import at_least, not_checked
from lineside.rules.search_results import ObjectOnPath, SearchResult
from lineside.rules.site import Site


class BoardRole(StrEnum):
    """The role of a marker board in a station or on the line."""

    ENTRY = "entry"
    EXIT = "exit"
    INNER = "inner"
    BLOCK = "block"


def role_of(board: TrackObject) -> BoardRole | None:
    """A board's role. None if the field is empty or holds another word."""
    stated = str(board.value("role") or "").strip().lower()
    return next((role for role in BoardRole if role == stated), None)


def no_role(board: TrackObject) -> Finding:
    """The `not_checked` finding of a rule that cannot tell whether it applies to a board with no role."""
    message = tr("The role of {board} is not known. Give entry, exit, inner or block.", board=board.name)
    return not_checked(Missing.FIELD, message)


def if_role_matters(board: MarkerBoard, found: Iterable[Finding]) -> list[Finding]:
    """Ask for a board's role, if any of the findings that it would have in some role is a problem."""
    return [no_role(board)] if any(each.status is not Status.PASS for each in found) else []


def by_role(board: MarkerBoard, check: Callable[[MarkerBoard, Site], Iterable[Finding]], site: Site) -> list[Finding]:
    """The findings of a check that holds for some roles only. A board with no role is tried in each."""
    if role_of(board):
        return list(check(board, site))
    return if_role_matters(board, (each for role in BoardRole for each in check(replace(board, role=str(role)), site)))


def routes_from(board: MarkerBoard, site: Site, within: float = math.inf) -> list[SearchResult[MarkerBoard]]:
    """The routes from a board: every path to the next that faces the same way. Ask through `site.once`."""
    return site.search(board, board.direction, MarkerBoard, within, _is_apart, Trains.ALONG)


def routes_to(board: MarkerBoard, site: Site) -> list[SearchResult[MarkerBoard]]:
    """The routes to a board: every path back to the board before it. Ask through `site.once`."""
    return site.search(board, board.direction.opposite, MarkerBoard, wanted=_is_apart, trains=Trains.AGAINST)


def _is_apart(met: ObjectOnPath[MarkerBoard]) -> bool:
    return bool(at_least(met.distance, 0.001))
