"""Stopping markers and monitors at platforms, and marker S before a buffer stop."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import BufferStop, Platform, StoppingMarker
from lineside.model.kinds.trackside import PlatformMonitor
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.model.track import Track
from lineside.network.path import Path
from lineside.rules.limits import at_least, at_most, between, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.berths import PLATFORM_SEARCH, STOPPING, berths, buffers_ahead, train_length
from lineside.rules.site import Site
from lineside.rules.track_use import if_role_applies

LAST_DOOR = BOOK.settings["last_door"]
_MONITOR_SEARCH = 50.0


@rule("2.10.1-4", BN1, phrase("Marker S in both directions"), subject=Platform, topic=Topic.EQUIPMENT)
def marker_s_both_ways(platform: Platform, site: Site) -> Iterator[Finding]:
    """A platform has a stopping marker S for normal running, and one for left running."""
    found: dict[Direction, StoppingMarker] = {}
    # From both ends, since points or a buffer stop may lie along the platform.
    for at, walked in product(platform.span, Direction):
        end = replace(platform, position=Position(platform.position.track, at), end=at)
        for path in site.paths(end, walked, platform.end - platform.position.distance + PLATFORM_SEARCH):
            for marker, _, direction in site.on(path, StoppingMarker):
                if marker.is_s and any(platform in berth.platforms for berth in site.once(berths, marker)):
                    found.setdefault(walked if marker.direction is direction else walked.opposite, marker)
    if Direction.UP not in found:
        absent = finding(Status.FAIL, tr("It has no marker S for trains that run with rising mileage. Add one."))
        yield needing(absent, [_marker_need(platform, Direction.UP, site)])
    if Direction.DOWN not in found:
        absent = finding(Status.FAIL, tr("It has no marker S for trains that run with falling mileage. Add one."))
        yield needing(absent, [_marker_need(platform, Direction.DOWN, site)])
    if len(found) == len(Direction):
        yield finding(
            Status.PASS, tr("It has a marker S in both directions."), *(each.assumption for each in found.values())
        )


def _marker_need(platform: Platform, direction: Direction, site: Site) -> Need | None:
    """It stops the longest train in the middle of the platform. The agreed nominal position is for a person to give."""
    length, train = platform.end - platform.position.distance, STOPPING["trains"]["S"]
    front = Position(platform.position.track, platform.span[direction is Direction.UP])
    paths = site.network.walk(front, direction.opposite, length)
    back = next((path for path in paths if path.end.track == front.track), paths[0])
    side = platform.side.opposite if platform.side and direction is Direction.DOWN else platform.side
    spare = max(length - train, 0.0)
    return need_on(StoppingMarker, Stage.LAYOUT, back, (0.0, spare), spare / 2, against=True, marker="S", side=side)


@rule("2.10.1-5", BN2, phrase("Stopping marker at its nominal position"), subject=StoppingMarker, topic=Topic.SPACING)
def near_nominal(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """A platform's stopping marker stands close to where it is agreed that the train's front stops. Two like markers
    in opposite directions are then a train's length apart.
    """
    for berth in site.once(berths, marker):
        if marker.nominal is not None:
            off = at_most(abs(berth.front - marker.nominal), STOPPING["from_nominal"])
            message = tr("{measured} m from its nominal position; {required} m at most.", **off.words)
            yield off.finding(message, "" if off else tr("Move it {by} m towards it.", **off.words))
            continue
        yield not_checked(
            Missing.FIELD, tr("Its nominal position is not given. State how far before the platform's end it is.")
        )
        for other, distance, direction in site.on(berth.path.cut(berth.behind), StoppingMarker):
            like = other.direction is direction and train_length(other) == train_length(marker)
            if like and not at_most(abs(distance - train_length(marker)), 2 * STOPPING["from_nominal"]):
                message = tr(
                    "{marker}, for the other direction, is {distance} m away, but the train is {length} m long. "
                    "Check both against their nominal positions.",
                    marker=other.name,
                    distance=figure(distance, 1),
                    length=figure(train_length(marker)),
                )
                yield finding(Status.REVIEW, message, marker.assumption, cause=other)


@rule("2.10.1-6", BN1, phrase("Last door inside the platform"), subject=StoppingMarker, topic=Topic.SPACING)
def last_door_inside(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """When the train that a marker is for stops at it, its last door is well inside the platform."""
    door = site.number(LAST_DOOR, marker.position)
    note = "" if door else tr("The door is taken to be at the train's very end; the settings can say otherwise.")
    for berth in site.once(berths, marker):
        platform = berth.platforms[0]
        inside = at_least(berth.behind - train_length(marker) + door, STOPPING["door_inside"])
        message = tr(
            "The last door of a {length} m train is {measured} m inside {platform}; {required} m required.",
            length=figure(train_length(marker)),
            platform=platform.name,
            **inside.words,
        )
        cure = "" if inside else tr("Move the marker {by} m on.", **inside.words)
        yield inside.finding(message, cure, note, marker.assumption, cause=platform, along=berth.path.cut(berth.behind))
        if not at_least(berth.front, 0):
            message = tr(
                "It stands {distance} m past the end of {platform}. Check that the first door is at the platform.",
                distance=figure(-berth.front, 1),
                platform=platform.name,
            )
            yield finding(Status.REVIEW, message, cause=platform)


@rule("2.10.1-7", BN2, phrase("Platform monitor before its marker"), subject=PlatformMonitor, topic=Topic.SPACING)
def monitor_at_the_cab(monitor: PlatformMonitor, site: Site) -> Iterator[Finding]:
    """A monitor is best seen from the cab's side window, which is 1.7 m behind the front of the stopped train."""
    ahead = site.ahead(monitor, StoppingMarker, _MONITOR_SEARCH, facing=True)
    behind = site.behind(monitor, StoppingMarker, _MONITOR_SEARCH, facing=True)
    options = [
        (between(sign * way.distance, STOPPING["monitor"]), way.item, way.path)
        for sign, ways in ((1, ahead), (-1, behind))
        for way in ways
        if way.item
    ]
    low, high = STOPPING["monitor"]
    words = {"low": figure(low), "high": figure(high)}
    if options:
        gap, marker, path = max(options, key=lambda option: option[0].margin)
        message = tr(
            "{measured} m before {marker}; {low} to {high} m required.", marker=marker.name, **words, **gap.words
        )
        yield gap.finding(message, "" if gap else tr("Move it {by} m.", **gap.words), cause=marker, along=path)
        return
    message = tr("No stopping marker stands {low} to {high} m after it.", **words)
    if any(way.leaves_data and not at_least(way.distance, high) for way in ahead):
        yield not_checked(Missing.TRACKS, message, tr("It may lie beyond the track data. Load more track."))
    else:
        absent = finding(Status.FAIL, message, tr("Add the marker, or move the monitor."))
        path, middle = site.paths(monitor, monitor.direction, high)[0], (low + high) / 2
        need = need_on(
            StoppingMarker, Stage.AT_BOARD, path, (low, high), middle, against=False, marker="S", side=monitor.side
        )
        yield needing(absent, [need])


@rule("2.10.2-4", BN2, phrase("Marker S before a buffer stop"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_of_buffer(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """Marker S stands 10 m or more before a buffer stop. As 2.4.11-6 asks for 6 to 10 m, a person must judge a
    distance in that range.
    """
    for buffer, path in buffers_ahead(marker, site):
        disputed = at_least(path.length, STOPPING["to_buffer_reversal"])
        yield _to_buffer(marker, buffer, path, STOPPING["to_buffer"], Status.REVIEW if disputed else Status.FAIL)


@rule("2.10.2-5", BN1, phrase("Marker S in a reversal track"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_in_reversal_track(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """In a reversal track, marker S never stands under 6 m from the buffer stop. A terminal track with a platform
    counts as one (2.10.2-3).
    """
    least = STOPPING["to_buffer_reversal"]
    for buffer, path in buffers_ahead(marker, site):
        tracks, found = (site.track(buffer), site.track(marker)), _to_buffer(marker, buffer, path, least)
        if any(site.roles(track).reversal for track in tracks) or site.once(berths, marker):
            yield found
        else:
            yield from _if_role_is_open(found, tracks, site)


@rule("2.10.2-6", BN1, phrase("Marker S in a stabling track"), subject=StoppingMarker, topic=Topic.SPACING)
def clear_in_stabling_track(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """In a track that is only for stabling, marker S never stands under 1 m from the buffer stop."""
    for buffer, path in buffers_ahead(marker, site):
        tracks = site.track(buffer), site.track(marker)
        found = _to_buffer(marker, buffer, path, STOPPING["to_buffer_stabling"])
        if any(site.roles(track).stabling for track in tracks):
            yield found
        else:
            yield from _if_role_is_open(found, tracks, site)


def _if_role_is_open(found: Finding, tracks: tuple[Track, Track], site: Site) -> Iterator[Finding]:
    """A problem under a rule for one kind of terminal track, where nothing trusted says which kind this is."""
    if found.status is not Status.PASS and not site.roles(tracks[0]).trusted:
        yield from if_role_applies([found], tracks[0])


def _to_buffer(
    marker: StoppingMarker, buffer: BufferStop, path: Path, least: float, otherwise: Status = Status.FAIL
) -> Finding:
    gap = at_least(path.length, least)
    message = tr("{measured} m before {buffer}; {required} m required.", buffer=buffer.name, **gap.words)
    cure = "" if gap else tr("Move the marker {by} m back.", **gap.words)
    disputed = not gap and otherwise is Status.REVIEW
    note = tr("2.4.11-6 allows this distance and 2.10.2-4 does not; only 10 m meets both.") if disputed else ""
    return gap.finding(message, note, cure, marker.assumption, otherwise=otherwise, cause=buffer, along=path)
