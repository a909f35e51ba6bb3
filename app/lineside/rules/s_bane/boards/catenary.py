"""Marker boards and catenary switch sections."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Board, CatenarySection, MarkerBoard
from lineside.model.kinds.signals import Signal, is_distant
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.network.graph import ALL_PATHS_WITHIN
from lineside.rules.common.catenary import unknown_catenary
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

DISTANCE = BOOK.settings["catenary_distance"]
LIST_IS_COMPLETE = BOOK.settings["no_catenary_sections"]
WITH_OVERLAP: float = BOOK.figures["catenary"]["after_section_with_overlap"]
_STOPS = MarkerBoard, Signal


@BOOK.forbids_stopping
def no_stopping_zone(project: Project, section: CatenarySection, end: Position) -> tuple[float, float] | None:
    """The distances from a catenary section's end that are forbidden to a board without a CBTC overlap.

    None unless the section is a bridging one.
    """
    return (0.0, project.number(DISTANCE, end)) if section.bridging else None


def sections_behind(board: Board, site: Site) -> list[SearchResult[CatenarySection]]:
    if is_distant(board):
        return []
    # Only a section that is found gives a reason to look beyond the required distance: its finding tells the margin.
    reach = min(ALL_PATHS_WITHIN, math.inf if site.has(CatenarySection) else _required(board, site) + 1.0)
    return site.search(board, board.direction.opposite, CatenarySection, reach, lambda met: met.item.bridging)


@rule("2.3.3-1", BN2, phrase("Marker board outside catenary sections"), subject=_STOPS, topic=Topic.CATENARY)
def outside_catenary_section(board: Board, site: Site) -> Iterator[Finding]:
    """A train must not be stopped where its pantograph bridges two contact lines. Insulators and solid contact rail
    do not count. Hillerød's signals are held to the same.
    """
    if not is_distant(board):
        yield from unknown_catenary(site.paths(board, board.direction.opposite, 0.0), LIST_IS_COMPLETE, site)
    for way in site.once(sections_behind, board):
        if way.item and at_most(way.distance, 0):
            message = tr(
                "It stands inside catenary section {section}. Move it to before the section, or {required} m past it.",
                section=way.item.name,
                required=figure(_required(board, site)),
            )
            yield finding(Status.FAIL, message, cause=way.item)


@rule(
    "2.3.3-2",
    BN2,
    phrase("Distance after a catenary section"),
    subject=_STOPS,
    topic=Topic.CATENARY,
    also=("2.3.3-3",),
)
def clear_of_catenary_section(board: Board, site: Site) -> Iterator[Finding]:
    """A train that waits at the board must have all its pantographs clear of the switch section behind it. With a
    CBTC overlap it can draw closer to the board, so less will do. A line with other trains may set its own distance
    (2.3.3-3).
    """
    required, ways = _required(board, site), site.once(sections_behind, board)
    if any(way.item and at_most(way.distance, 0) for way in ways):
        return  # 2.3.3-1 reports it
    clear = [way.path.cut(required) for way in ways if not way.item or at_least(way.distance, required)]
    yield from unknown_catenary(clear, LIST_IS_COMPLETE, site, required)
    for way in ways:
        gap = at_least(way.distance, required)
        if way.item:
            message = tr(
                "{measured} m after catenary section {section}; {required} m required.",
                section=way.item.name,
                **gap.words,
            )
            cure = "" if gap else tr("Move it {by} m on.", **gap.words)
            yield gap.finding(message, cure, _own_distance(board, site), cause=way.item, along=way.path)
        elif way.leaves_data and not gap:
            message = tr(
                "The track data ends {measured} m before the board, and {required} m must be free of catenary "
                "sections. Load more track.",
                **gap.words,
            )
            yield not_checked(Missing.TRACKS, message, required=required, along=way.path)
        else:
            yield finding(Status.PASS, tr("No catenary section lies within {required} m before it.", **gap.words))


def _required(board: Board, site: Site) -> float:
    distance = site.number(DISTANCE, board.position)
    if not board.value("cbtc_overlap"):
        return distance
    # The shorter figure is for the standard train. A line with longer ones keeps its extra length.
    return min(distance, WITH_OVERLAP + max(distance - float(DISTANCE.default or 0), 0))


def _own_distance(board: Board, site: Site) -> str:
    overridden = site.number(DISTANCE, board.position) != DISTANCE.default
    return tr("The distance is this project's own (2.3.3-3).") if overridden else ""
