"""The safety distance beyond a stop (2.4.6), and the CBTC overlap that may provide it (2.4.7-1, -2)."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import AxleCounter, MarkerBoard, Platform, StoppingMarker
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.common.danger_points import dangers_on
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.routes.ends import NEAR, Stop, logical_ends, stops_before
from lineside.rules.s_bane.routes.locked_overlaps import cbtc_overlaps
from lineside.rules.s_bane.routes.train_routes import routes_to
from lineside.rules.site import Site

FIGURES = BOOK.figures["safety_distance"]
SAFE: float = FIGURES["to_danger_point"]
_COUNTER: list[float] = BOOK.figures["axle_counter"]["after_board"]


@rule("2.4.6-1", BN1, phrase("Safety distance"), subject=MarkerBoard, topic=Topic.SPACING, also=("2.4.6-2",))
def stop_is_clear_of_danger(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A train stops 50 m or more before the nearest points, crossing or derailer beyond the board, unless a CBTC
    overlap locks them. It stops at the last stopping marker, or without one short of the route's end. Routes to buffer
    stops and non-controlled areas need no such distance (2.4.6-2).
    """
    if not site.once(routes_to, board):
        return
    judged: dict[object, list[Finding]] = {}  # in a throat, many ways in have the same stop
    for stop in site.once(stops_before, board):
        alike = stop.marker and (stop.marker.id, stop.distance, _by_nominal(stop))
        if not board.cbtc_overlap and alike not in judged:
            judged[alike] = list(_by_distance(board, stop, site))
        for found in _by_overlap(board, stop, site) if board.cbtc_overlap else judged[alike]:
            if found.status is Status.FAIL and board.combined:
                note = tr("Its routes are combined, so judge whether 2.4.7-13 makes the distance needless.")
                yield replace(found, status=Status.REVIEW, message=f"{found.message} {note}")
            else:
                yield found
        if not stop.marker:
            yield from _unknown_stop(stop, SAFE, site)


@rule("2.4.7-1", BN1, phrase("CBTC overlap required"), subject=MarkerBoard, topic=Topic.SPACING, also=("2.4.7-13",))
def overlap_is_required(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board has a CBTC overlap if marker S is under 35 m from the axle counter at which the route logically ends."""
    return _room_to_stop(board, FIGURES["overlap_required_under"], Status.FAIL, site)


@rule("2.4.7-2", BN2, phrase("CBTC overlap advised"), subject=MarkerBoard, topic=Topic.SPACING)
def overlap_is_advised(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """Trains run in faster with a CBTC overlap if marker S is under 50 m from the route's logical end."""
    for found in _room_to_stop(board, FIGURES["overlap_advised_under"], Status.REVIEW, site):
        if found.measured is None or at_least(found.measured, FIGURES["overlap_required_under"]):
            yield found


def _room_to_stop(board: MarkerBoard, limit: float, otherwise: Status, site: Site) -> Iterator[Finding]:
    if not site.once(routes_to, board):
        return
    for stop in site.once(stops_before, board):
        if not stop.marker:
            if not (board.cbtc_overlap or board.combined):
                yield from _unknown_stop(stop, limit, site)
        elif board.cbtc_overlap:
            yield finding(Status.PASS, tr("It has a CBTC overlap."), cause=stop.marker)
        elif board.combined:
            yield finding(Status.PASS, tr("The routes on both sides of it are combined, so they need no overlap."))
        else:
            yield from _to_logical_end(board, stop, stop.marker, limit, otherwise, site)


def _to_logical_end(
    board: MarkerBoard, stop: Stop, marker: StoppingMarker, limit: float, otherwise: Status, site: Site
) -> Iterator[Finding]:
    for end in site.once(logical_ends, board):
        gap = at_least(stop.distance + (end.distance if end.item else 0.0), limit)
        if not end.item and not gap:
            message = tr("No axle counter follows it, so the route's logical end is unknown. Add one.")
            yield not_checked(Missing.TRACKS if end.leaves_data else Missing.FIELD, message, required=limit)
            continue
        message = tr(
            "{marker} stands {measured} m before {end}; under {required} m calls for a CBTC overlap.",
            marker=marker.name,
            end=(end.item or board).name,
            **gap.words,
        )
        cure = "" if gap else tr("Give the board a CBTC overlap, or move it {by} m on.", **gap.words)
        yield gap.finding(message, cure, _by_nominal(stop), otherwise=otherwise, cause=marker, along=stop.path)


def _by_distance(board: MarkerBoard, stop: Stop, site: Site) -> Iterator[Finding]:
    for path in site.paths(board, board.direction, SAFE + NEAR):
        usual, at_best = _unmarked_stop(path, site)
        before = stop.distance if stop.marker else usual
        for danger in dangers_on(path, site):
            if danger.distance is None:
                message = tr("The fouling point of {name} is unknown. Give it, or load more track.", name=danger.name)
                yield not_checked(Missing.TRACKS, message, required=SAFE)
                continue
            gap, can_be_kept = at_least(before + danger.distance, SAFE), at_least(at_best + danger.distance, SAFE)
            # A train may run on past a marker to the end of its route, so that end must not lie beyond the danger.
            marker = None if gap and not can_be_kept else stop.marker
            gap = gap if marker else at_least(usual + danger.distance, SAFE)
            words = {"name": danger.name, **gap.words}
            if marker:
                message = tr(
                    "{marker} stands {measured} m before the danger point at {name}; {required} m required.",
                    marker=marker.name,
                    **words,
                )
                cure = tr("Give the board a CBTC overlap, or move the stop {by} m back.", **words)
            else:
                message = tr(
                    "A train that runs up to the board stops about {measured} m before the danger point at {name}; "
                    "{required} m required.",
                    **words,
                )
                cure = tr("Give the board a CBTC overlap, or move it {by} m back.", **words)
            yield gap.finding(
                message,
                "" if gap else cure,
                danger.note,
                _by_nominal(stop) if marker else "",
                otherwise=Status.REVIEW if can_be_kept and not marker else Status.FAIL,
                cause=danger.name,
                along=path.cut(max(danger.distance, 0.0)),
            )
        if path.ending is Ending.DATA_END and not at_least(before + path.length, SAFE):
            message = tr("The track data ends inside the safety distance. Load more track.")
            yield not_checked(Missing.TRACKS, message, required=SAFE, along=path)
        else:
            message = tr("No danger point lies within {distance} m of the stop.", distance=figure(SAFE))
            yield finding(Status.PASS, message)


def _unmarked_stop(onward: Path, site: Site) -> tuple[float, float]:
    """Return how far before a board the train control stops a train by itself: as a rule, and at the most.

    It keeps its distance from the axle counter. One that is missing or misplaced (2.3.2-12) may come to lie anywhere
    in its range.
    """
    nearest, furthest = _COUNTER
    counters = [met.distance for met in site.on(onward.cut(furthest), AxleCounter)]
    usual, longest = FIGURES["before_route_end"]
    return usual - min(counters, default=furthest), longest - min(counters, default=nearest)


def _by_overlap(board: MarkerBoard, stop: Stop, site: Site) -> Iterator[Finding]:
    for overlap in site.once(cbtc_overlaps, board):
        if overlap.usable is None:
            yield not_checked(overlap.missing or Missing.TRACKS, overlap.remark, required=SAFE, along=overlap.path)
            continue
        gap = at_least((stop.distance if stop.marker else 0.0) + overlap.usable, SAFE)
        message = tr(
            "{marker} stands {measured} m before the end of the CBTC overlap; {required} m required.",
            marker=(stop.marker or board).name,
            **gap.words,
        )
        cure = "" if gap else tr("Move the stop {by} m back.", **gap.words)
        # Without a marker, the train control keeps inside the route what the overlap lacks.
        otherwise = Status.FAIL if stop.marker else Status.REVIEW
        yield gap.finding(message, cure, overlap.remark, _by_nominal(stop), otherwise=otherwise, along=overlap.path)


def _unknown_stop(stop: Stop, within: float, site: Site) -> Iterator[Finding]:
    """Yield a finding if a stopping marker that is not in the data may stand within a distance of the board."""
    if stop.leaves_data and not at_least(stop.distance, within):
        message = tr("The track data ends {distance} m before it. Load more track.", distance=figure(stop.distance, 1))
        yield not_checked(Missing.TRACKS, message, along=stop.path)
    elif site.on(stop.path.cut(within), Platform):
        message = tr("The platform before it has no marker S, so the stop is unknown. Add the marker.")
        yield not_checked(Missing.FIELD, message, required=within)


def _by_nominal(stop: Stop) -> str:
    return "" if at_least(stop.distance, stop.path.length) else tr("That is from the marker's nominal position.")
