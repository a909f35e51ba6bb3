"""The safety distance beyond a stop (2.4.6), and the CBTC overlap that may provide it (2.4.7-1, -2)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform, StoppingMarker
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.locked_overlaps import cbtc_overlaps
from lineside.rules.s_bane.route_ends import NEAR, dangers_on, logical_ends, stops_before
from lineside.rules.s_bane.routes import routes_to
from lineside.rules.site import Site, Way

FIGURES = BOOK.figures["safety_distance"]
SAFE: float = FIGURES["to_danger_point"]


@rule("2.4.6-1", BN1, phrase("Safety distance"), subject=MarkerBoard, topic=Topic.SPACING, also=("2.4.6-2",))
def stop_is_clear_of_danger(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A train stops 50 m or more before the nearest points, crossing or derailer beyond the board, unless a CBTC
    overlap locks them. Routes to buffer stops and non-controlled areas need no such distance (2.4.6-2).
    """
    if not site.once(routes_to, board):
        return
    for stop in site.once(stops_before, board):
        if stop.item and board.cbtc_overlap:
            yield from _by_overlap(board, stop.item, stop.distance, site)
        elif stop.item:
            for path in site.paths(board, board.direction, SAFE + NEAR):
                yield from _by_distance(stop.item, stop.distance, path, site)
        elif stop.leaves_data and not at_least(stop.distance, SAFE):
            yield _short_before(stop)
        elif site.on(stop.path.cut(SAFE), Platform):
            message = tr("The platform before it has no marker S, so the stop is unknown. Add the marker.")
            yield not_checked(Missing.FIELD, message, required=SAFE)
        else:
            message = tr("No marker S fixes the stop, so the train control keeps the safety distance inside the route.")
            yield finding(Status.PASS, message)


@rule("2.4.7-1", BN1, phrase("CBTC overlap required"), subject=MarkerBoard, topic=Topic.SPACING)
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
        if not stop.item:
            if stop.leaves_data and not board.cbtc_overlap and not at_least(stop.distance, limit):
                yield _short_before(stop)
            continue
        if board.cbtc_overlap:
            yield finding(Status.PASS, tr("It has a CBTC overlap."), cause=stop.item)
            continue
        for end in site.once(logical_ends, board):
            gap = at_least(stop.distance + (end.distance if end.item else 0.0), limit)
            if not end.item and not gap:
                message = tr("No axle counter follows it, so the route's logical end is unknown. Add one.")
                yield not_checked(Missing.TRACKS if end.leaves_data else Missing.FIELD, message, required=limit)
                continue
            message = tr(
                "{marker} stands {measured} m before {end}; under {required} m calls for a CBTC overlap.",
                marker=stop.item.name,
                end=(end.item or board).name,
                **gap.words,
            )
            cure = "" if gap else tr("Give the board a CBTC overlap, or move it {by} m on.", **gap.words)
            yield gap.finding(
                message, cure, stop.item.assumption, otherwise=otherwise, cause=stop.item, along=stop.path
            )


def _by_distance(marker: StoppingMarker, before: float, path: Path, site: Site) -> Iterator[Finding]:
    for danger in dangers_on(path, site):
        if danger.distance is None:
            message = tr("The fouling point of {name} is unknown. Give it, or load more track.", name=danger.name)
            yield not_checked(Missing.TRACKS, message, required=SAFE)
            continue
        gap = at_least(before + danger.distance, SAFE)
        message = tr(
            "{marker} stands {measured} m before the danger point at {name}; {required} m required.",
            marker=marker.name,
            name=danger.name,
            **gap.words,
        )
        cure = "" if gap else tr("Give the board a CBTC overlap, or move the stop {by} m back.", **gap.words)
        along = path.cut(max(danger.distance, 0.0))
        yield gap.finding(message, cure, danger.note, marker.assumption, cause=danger.name, along=along)
    if path.ending is Ending.DATA_END and not at_least(before + path.length, SAFE):
        message = tr("The track data ends inside the safety distance. Load more track.")
        yield not_checked(Missing.TRACKS, message, required=SAFE, along=path)
    else:
        message = tr("No danger point lies within {distance} m of {marker}.", distance=figure(SAFE), marker=marker.name)
        yield finding(Status.PASS, message, marker.assumption)


def _by_overlap(board: MarkerBoard, marker: StoppingMarker, before: float, site: Site) -> Iterator[Finding]:
    for overlap in site.once(cbtc_overlaps, board):
        if overlap.usable is None:
            yield not_checked(overlap.missing or Missing.TRACKS, overlap.remark, required=SAFE, along=overlap.path)
            continue
        gap = at_least(before + overlap.usable, SAFE)
        message = tr(
            "{marker} stands {measured} m before the end of the CBTC overlap; {required} m required.",
            marker=marker.name,
            **gap.words,
        )
        cure = "" if gap else tr("Move the stop {by} m back.", **gap.words)
        yield gap.finding(message, cure, overlap.remark, marker.assumption, along=overlap.path)


def _short_before(stop: Way[StoppingMarker]) -> Finding:
    message = tr("The track data ends {distance} m before it. Load more track.", distance=figure(stop.distance, 1))
    return not_checked(Missing.TRACKS, message, along=stop.path)
