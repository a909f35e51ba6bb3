"""The track that is locked behind a marker board (2.4.7), and when it is released."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter, BufferStop, MarkerBoard
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.common.danger_points import dangers_on
from lineside.rules.limits import at_least, at_most, column, finding, not_checked
from lineside.rules.needs import needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.detection.counter_needs import own_counters
from lineside.rules.s_bane.routes.ends import NEAR, counters_on, logical_ends, stops_before
from lineside.rules.s_bane.routes.lengths import section_findings, set_routes
from lineside.rules.s_bane.routes.overlaps import TABLE, falls_over, overlaps, row_note
from lineside.rules.s_bane.routes.train_routes import Route, routes_to
from lineside.rules.site import Site

RELEASE = BOOK.figures["overlap_release"]
_SAFE: float = BOOK.figures["safety_distance"]["to_danger_point"]


class LockedOverlap(NamedTuple):
    """An overlap as it is locked: whole sections, from its board on."""

    path: Path  # to the end of its last section
    usable: float | None  # the length that counts; None if it cannot be worked out
    remark: str = ""
    missing: Missing | None = None


def release_time(approach: float) -> float:
    """The least time, from the length between the start of the timer's section and the board (2.4.7-7)."""
    speed = RELEASE["lowest_speed"]
    return float(approach / speed + speed / (2 * RELEASE["braking"]) + RELEASE["margin"])


def release_timer(approach: float) -> int | None:
    """The standard timer that covers it; None where there may be none (2.4.7-9)."""
    timers = zip(RELEASE["timers"], RELEASE["approaches"], strict=True)
    return next((timer for timer, longest in timers if at_most(approach, longest)), None)


def cbtc_overlaps(board: MarkerBoard, site: Site) -> list[LockedOverlap]:
    """A board's CBTC overlaps: on each path, the fewest whole sections that give the stop its safety distance.

    Where no marker fixes the stop, a train may draw up to the board. Ask through `site.once`.
    """
    if not board.cbtc_overlap:
        return []
    before = min((stop.distance if stop.marker else 0.0 for stop in site.once(stops_before, board)), default=0.0)
    return _distinct([_cbtc(path, _SAFE - before, site) for path in _ways_on(board, site)])


def ici_overlaps(board: MarkerBoard, speed: float, site: Site) -> list[LockedOverlap]:
    """A board's ICI overlaps: on each path, the standard length, or else the table's longest row that fits."""
    if not board.ici or board.combined:
        return []

    def locked(board: MarkerBoard, site: Site) -> list[LockedOverlap]:
        return _distinct([_ici(route, speed, site) for route in site.once(set_routes, board)])

    return list(site.once_for((ici_overlaps, speed), locked, board, share=True))


@rule("2.4.7-11", BN1, phrase("An overlap covers a track section"), subject=MarkerBoard, topic=Topic.SPACING)
def overlap_covers_a_section(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """An overlap takes in at least one whole track section, which ends no later than the next route does."""
    if not (board.cbtc_overlap or (board.ici and not board.combined)) or not site.once(
        routes_to, board, tell_apart=False
    ):
        return
    if any(found.status is Status.FAIL for found in site.once(section_findings, board, tell_apart=False)):
        return  # the next route lacks the same section, and 2.4.2-1 reports that
    for path, end in ((way, at.end) for at in site.once(set_routes, board) for way in _past_a_section(at, 0.0, site)):
        if first := next(_section_ends(path, site), None):
            message = tr("Its overlap's first section ends {distance} m after it.", distance=figure(first, 1))
            yield finding(Status.PASS, message, along=path.cut(first))
        elif path.ending is Ending.DATA_END:
            yield not_checked(Missing.TRACKS, _no_section(path), along=path)
        elif path.ending is not Ending.MERGED:  # or else it goes on as another path does, which is judged
            needs = [*own_counters(board, site), *own_counters(end, site)]
            yield needing(finding(Status.FAIL, _no_section(path), along=path), needs)


def _ways_on(board: MarkerBoard, site: Site) -> list[Path]:
    return [path for route in site.once(set_routes, board) for path in _to_logical_end(route, site)]


def _past_a_section(route: Route, length: float, site: Site) -> list[Path]:
    """A route's path if a whole section ends on it after some length, or else its paths to its logical end."""
    has_one = any(at_least(at, length) for at in _section_ends(route.path, site))
    return [route.path] if has_one else _to_logical_end(route, site)


def _to_logical_end(route: Route, site: Site) -> list[Path]:
    if route.end is None or route.end.facing is not route.path.legs[-1].direction:
        return [route.path]
    if all(way.path.ending is Ending.REACHED or not way.distance for way in site.once(logical_ends, route.end)):
        return [route.path]
    paths = []
    for path in site.extend(route.path, route.length + NEAR):
        after = site.first_on(path, AxleCounter, route.length)
        paths.append(path.cut(after.distance) if after else path if path.ending is not Ending.REACHED else route.path)
    return list({path.stretches(): path for path in paths}.values())


def _section_ends(path: Path, site: Site) -> Iterator[float]:
    """Yield the distances at which whole sections end on a path from a board. The first counter only begins one."""
    borders = _borders(path, site)
    first = next(borders, 0.0)
    return (at for at in borders if at_least(at - first, 0.001))


def _borders(path: Path, site: Site) -> Iterator[float]:
    yield from (met.distance for met in counters_on(path, site))
    if any(met.item.facing is met.direction for met in site.on(path, BufferStop)):
        yield path.length


def _no_section(path: Path) -> str:
    if path.ending is Ending.DATA_END:
        return tr("The track data ends before the overlap's last section does. Load more track.")
    return tr("No whole track section lies behind it for the overlap. Add axle counters.")


def _cbtc(path: Path, needed: float, site: Site) -> LockedOverlap:
    locked = None
    for end in _section_ends(path, site):
        locked = _usable(path.cut(end), site)
        if locked.usable is None or at_least(locked.usable, needed):
            return locked
    if locked is None:
        missing = None if path.ending is Ending.DATA_END else Missing.FIELD
        return LockedOverlap(path.cut(NEAR), None, _no_section(path), missing)
    return LockedOverlap(path, None, _no_section(path)) if path.ending is Ending.DATA_END else locked


def _usable(path: Path, site: Site) -> LockedOverlap:
    """No further than the fouling point of anything that lies beyond its end, and so is not locked (2.4.7-5)."""
    locked = LockedOverlap(path, path.length)
    for longer in site.extend(path, path.length + NEAR):
        for danger in dangers_on(longer, site):
            if not at_least(danger.middle, path.length):
                continue
            if danger.distance is None:
                message = tr("The fouling point of {name} is unknown. Give it, or load more track.", name=danger.name)
                return LockedOverlap(path, None, message)
            if locked.usable is not None and not at_least(danger.distance, locked.usable):
                remark = tr("It counts only up to the fouling point of {name}.", name=danger.name)
                locked = LockedOverlap(path, danger.distance, f"{remark} {danger.note}".strip())
    return locked


def _ici(route: Route, speed: float, site: Site) -> LockedOverlap:
    needed = max(overlaps(route.path, speed, site), key=lambda each: each.length)
    rows = [float(row[column(speed, TABLE["speeds"])]) for row in TABLE["lengths"]]
    if math.isinf(needed.length):
        return LockedOverlap(route.path, None, tr("The track falls too steeply for the overlap formula."))
    length, remark = needed.length, needed.basis
    if needed.tabled:
        falls = falls_over(route.path, rows, site)
        if at_least(route.length, rows[-1]) and not falls[-1] * rows[-1] > TABLE["falls"][-1] * rows[-1] + 0.5:
            length, remark = rows[-1], ""
        else:
            for row, fall, limit in zip(rows, falls, TABLE["falls"], strict=True):
                if not math.isnan(fall) and at_most(fall * row / 1000, limit * row / 1000):
                    length, remark = row, row_note(limit)
    if not at_least(route.length, length):
        if route.leaves_data:
            return LockedOverlap(route.path, None, tr("The track data ends inside the overlap."))
        remark = tr("The next route is too short for the overlap (2.4.2-3).")
        return LockedOverlap(route.path, length if needed.certain else None, remark)
    if not needed.certain:
        return LockedOverlap(route.path.cut(length), None, tr("The overlap depends on a gradient that is not given."))
    whole = min(_past_a_section(route, length, site), key=lambda path: path.length)
    end = next((at for at in _section_ends(whole, site) if at_least(at, length)), length)
    return LockedOverlap(whole.cut(end), length, remark)


def _distinct(found: list[LockedOverlap]) -> list[LockedOverlap]:
    return list({(each.path.stretches(), each.usable): each for each in found}.values())
