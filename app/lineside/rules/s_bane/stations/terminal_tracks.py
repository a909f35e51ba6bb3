"""Tracks that end at a buffer stop: that they have one, their role (2.10.2), and how close to it trains may stop."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, Platform, StoppingMarker, TrackObject
from lineside.model.kinds.borders import Border, EndOfSupervisedAreaBoard
from lineside.model.position import Stretch
from lineside.model.track import Track, TrackRole
from lineside.network.path import Path
from lineside.rules.common.areas import areas, is_controlled, must_be_equipped
from lineside.rules.common.track_use import if_role_applies
from lineside.rules.limits import at_least, finding, not_checked
from lineside.rules.s_bane import BN1, BN2, rule
from lineside.rules.s_bane.routes.ends import into_trap
from lineside.rules.s_bane.routes.train_routes import ways_in
from lineside.rules.s_bane.stations.berths import PLATFORM_SEARCH, STOPPING, buffers_ahead
from lineside.rules.s_bane.stations.buffer_stops import reports_close_stop
from lineside.rules.search_results import SearchResult
from lineside.rules.site import Site

_AT_THE_END = 20.0  # a marker S this near the end of a track leaves no room for anything but a buffer stop


@rule("2.4.1-2", BN1, phrase("Buffer stop at the end of a track"), subject=TrackEnd, topic=Topic.EQUIPMENT)
def track_end_is_closed(end: TrackEnd, site: Site) -> Iterator[Finding]:
    """A route ends at a board, a buffer stop or a border, so controlled track does not simply stop. Where it may be
    only the track data that ends, the rule is not checked.
    """
    closed = site.within(Stretch(end.position.track, *end.span), (BufferStop, Border))
    if closed or not any(must_be_equipped(area, site) for area in areas(site).at(end.position)):
        return
    ways = site.once(ways_in, end)
    if all(into_trap(way.path, site, backwards=True) for way in ways):
        return
    if all(_is_past_the_last_route(way, site) for way in ways):
        return
    words = {"mileage": site.mileage(end.position).text(0)}
    stops = site.behind(end, StoppingMarker, _AT_THE_END, facing=True)
    # A track that joins nothing at its other end either is cut out of a larger network here.
    role = site.roles(site.track(end)).trusted if _leads_to_other_track(end, site) else None
    if role in (TrackRole.STABLING, TrackRole.REVERSAL):
        message = tr("It is a terminal track, but ends at {mileage} with no buffer stop. Add one.", **words)
        yield finding(Status.FAIL, message)
    elif role is TrackRole.SIDING or any(way.item for way in stops):
        message = tr(
            "It looks like a dead end, but has no buffer stop at {mileage}. Add one, or load more track.", **words
        )
        yield finding(Status.REVIEW, message)
    else:
        message = tr(
            "It ends at {mileage} with no buffer stop or border, so a route there has no end. Add one, or load more "
            "track.",
            **words,
        )
        yield not_checked(Missing.TRACKS, message)


def _leads_to_other_track(end: TrackEnd, site: Site) -> bool:
    """Return whether a train from the end can leave its track. The walk is short at first: a line has many paths."""
    whole, length = site.track(end).length + 1.0, 500.0
    while not any(len(path.legs) > 1 for path in site.paths(end, end.direction.opposite, min(length, whole))):
        if length >= whole:
            return False
        length *= 2
    return True


def _is_past_the_last_route(way_in: SearchResult[TrackObject], site: Site) -> bool:
    return any(met.item.facing is not met.direction for met in site.on(way_in.path, EndOfSupervisedAreaBoard))


@rule("2.10.2-1", BN1, phrase("Role of a track with a buffer stop"), subject=BufferStop, topic=Topic.EQUIPMENT)
def has_a_terminal_role(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """A controlled track that ends at a buffer stop is a reversal track or a stabling track. A trap is neither."""
    if not site.once(_is_terminal, buffer):
        return
    track, roles = site.track(buffer), site.roles(site.track(buffer))
    if roles.reversal or roles.stabling:
        yield finding(Status.PASS, tr("Track {track} is a reversal track or a stabling track.", track=track.name))
    elif track.role is None:
        yield not_checked(Missing.TRACK_USE, _give_a_role(track))
    elif not site.once(_platform_before, buffer):  # or else 2.10.2-3 reports it
        yield finding(Status.FAIL, _give_a_role(track))


@rule("2.10.2-3", BN1, phrase("Role of a passenger terminal track"), subject=BufferStop, topic=Topic.EQUIPMENT)
def passengers_reverse(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """A terminal track with a platform is a reversal track, so that trains with passengers run under full control."""
    if not site.once(_is_terminal, buffer) or not (platform := site.once(_platform_before, buffer)):
        return
    track = site.track(buffer)
    words = {"track": track.name, "platform": platform.name}
    if site.roles(track).reversal:
        message = tr("Track {track}, which serves {platform}, is a reversal track.", **words)
        yield finding(Status.PASS, message, cause=platform)
        return
    message = tr("Track {track} ends at {platform}. Give it the role reversal, or main and reversal.", **words)
    yield finding(Status.FAIL, message, cause=platform) if track.role else not_checked(Missing.TRACK_USE, message)


def _give_a_role(track: Track) -> str:
    return tr(
        "Track {track} ends at a buffer stop. Give it the role reversal, stabling, or main and reversal.",
        track=track.name,
    )


def _is_terminal(buffer: BufferStop, site: Site) -> bool:
    """Return whether it ends controlled track that is no trap."""
    paths = site.paths(buffer, buffer.direction.opposite, PLATFORM_SEARCH)
    if not is_controlled(paths[0].cut(0.01).end, site):
        return False
    return not all(into_trap(path, site, backwards=True) for path in paths)


def _platform_before(buffer: BufferStop, site: Site) -> Platform | None:
    """Return the platform of the track that it ends, which reaches back to the first points or opposing board."""
    for way in site.behind(buffer, Platform, PLATFORM_SEARCH):
        boards = (met for met in site.on(way.path, MarkerBoard) if met.item.facing is met.direction)
        if way.item and not site.turnouts.on(way.path) and next(boards, None) is None:
            return way.item
    return None


@rule("2.10.2-4", BN2, phrase("Marker S before a buffer stop"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_of_buffer(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """Marker S stands 10 m or more before a buffer stop. As 2.4.11-6 asks for 6 to 10 m, a person must judge a
    distance in that range.
    """
    for buffer, path in _controlled_buffers(marker, site):
        if at_least(path.length, STOPPING["to_buffer_reversal"]):
            yield _to_buffer(marker, buffer, path, STOPPING["to_buffer"], Status.REVIEW)
        else:
            found = _to_buffer(marker, buffer, path, STOPPING["to_buffer"])
            yield from _if_its_own(
                found, "2.10.2-4", reports_close_stop(marker, buffer, path.length, site), buffer, site
            )


@rule("2.10.2-5", BN1, phrase("Marker S in a reversal track"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_in_reversal_track(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """In a reversal track, marker S never stands under 6 m from the buffer stop. A terminal track with a platform
    counts as one (2.10.2-3).
    """
    return _least_for_role(marker, "2.10.2-5", STOPPING["to_buffer_reversal"], site)


@rule("2.10.2-6", BN1, phrase("Marker S in a stabling track"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_in_stabling_track(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """In a track that is only for stabling, marker S never stands under 1 m from the buffer stop."""
    return _least_for_role(marker, "2.10.2-6", STOPPING["to_buffer_stabling"], site)


def _least_for_role(marker: StoppingMarker, identity: str, least: float, site: Site) -> Iterator[Finding]:
    for buffer, path in _controlled_buffers(marker, site):
        found, reporter = _to_buffer(marker, buffer, path, least), reports_close_stop(marker, buffer, 0.0, site)
        yield from _if_its_own(found, identity, reporter, buffer, site)


def _if_its_own(
    found: Finding, identity: str, reporter: str | None, buffer: BufferStop, site: Site
) -> Iterator[Finding]:
    """Yield a rule's finding if that rule reports a close stop, or ask for the role if that could make it so."""
    if reporter == identity:
        yield found
    elif found.status is not Status.PASS and not site.roles(site.track(buffer)).trusted:
        yield from if_role_applies([found], site.track(buffer))


def _controlled_buffers(marker: StoppingMarker, site: Site) -> list[tuple[BufferStop, Path]]:
    found = buffers_ahead(marker, site)
    return found if found and is_controlled(marker.position, site) else []


def _to_buffer(
    marker: StoppingMarker, buffer: BufferStop, path: Path, least: float, otherwise: Status = Status.FAIL
) -> Finding:
    gap = at_least(path.length, least)
    message = tr("{measured} m before {buffer}; {required} m required.", buffer=buffer.name, **gap.words)
    cure = "" if gap else tr("Move the marker {by} m back.", **gap.words)
    disputed = not gap and otherwise is Status.REVIEW
    note = tr("2.4.11-6 allows this distance and 2.10.2-4 does not; only 10 m meets both.") if disputed else ""
    return gap.finding(message, note, cure, marker.assumption, otherwise=otherwise, cause=buffer, along=path)
