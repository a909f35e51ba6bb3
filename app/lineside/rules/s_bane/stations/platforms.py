"""Stopping markers and monitors at platforms (2.10.1)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Need, Stage, Status, Topic
from lineside.model.kinds import MarkerBoard, Platform, StoppingMarker
from lineside.model.kinds.trackside import PlatformMonitor
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.model.track import TrackRole
from lineside.rules.common.areas import is_controlled
from lineside.rules.limits import at_least, at_most, between, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BN2, BOOK, rule
from lineside.rules.s_bane.stations.berths import (
    PLATFORM_SEARCH,
    STOPPING,
    berths,
    buffers_ahead,
    nominal_beyond,
    train_length,
    unnamed,
)
from lineside.rules.site import Site

LAST_DOOR = BOOK.settings["last_door"]
_MONITOR_SEARCH = 50.0


@rule("2.10.1-4", BN1, phrase("Marker S in both directions"), subject=Platform, topic=Topic.EQUIPMENT)
def marker_s_both_ways(platform: Platform, site: Site) -> Iterator[Finding]:
    """A platform has a stopping marker S for normal running, and one for left running."""
    if not any(is_controlled(Position(platform.position.track, at), site) for at in platform.span):
        return
    found: dict[Direction, StoppingMarker] = {}
    # From both ends, since points or a buffer stop may lie along the platform.
    for at, walked in product(platform.span, Direction):
        end = replace(platform, position=Position(platform.position.track, at), end=at)
        for path in site.paths(end, walked, platform.end - platform.position.distance + PLATFORM_SEARCH):
            for marker, _, direction in site.on(path, StoppingMarker):
                if marker.is_s and any(platform in berth.platforms for berth in site.once(berths, marker)):
                    way = walked if marker.direction is direction else walked.opposite
                    found[way] = marker if marker.marker else found.get(way, marker)
    if Direction.UP not in found:
        absent = finding(Status.FAIL, tr("It has no marker S for trains that run with rising mileage. Add one."))
        yield needing(absent, [_marker_need(platform, Direction.UP, site)])
    if Direction.DOWN not in found:
        absent = finding(Status.FAIL, tr("It has no marker S for trains that run with falling mileage. Add one."))
        yield needing(absent, [_marker_need(platform, Direction.DOWN, site)])
    yield from (unnamed(marker) for marker in found.values() if not marker.marker)
    if len(found) == len(Direction):
        yield finding(Status.PASS, tr("It has a marker S in both directions."))


def _marker_need(platform: Platform, direction: Direction, site: Site) -> Need | None:
    """The need for a marker S that stops the longest train in the middle of the platform.

    The agreed nominal position is for a person to give.
    """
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
    in opposite directions are then a train's length apart. All trains stop at marker S at the latest.
    """
    if not is_controlled(marker.position, site):
        return
    yield from _in_order(marker, site)
    at_platform = site.once(berths, marker)
    if marker.nominal is not None:
        if not at_platform:
            yield _no_platform()
            return
        off = at_most(abs(nominal_beyond(marker, site)), STOPPING["from_nominal"])
        message = tr("{measured} m from its nominal position; {required} m at most.", **off.words)
        yield off.finding(message, "" if off else tr("Move it {by} m towards it.", **off.words))
        return
    for berth in at_platform:
        yield _no_nominal()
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


def _in_order(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """Yield a finding for each marker of a longer train that a driver meets before this one, at the same stop."""
    reach = max((berth.behind for berth in site.once(berths, marker)), default=STOPPING["trains"]["S"])
    for way in site.behind(marker, MarkerBoard, reach, facing=True):
        for other, distance, direction in site.on(way.path, StoppingMarker):
            if other.direction is direction or at_most(distance, 0):
                continue
            words, along = {"marker": other.name, "distance": figure(distance, 1)}, way.path.cut(distance)
            if not (marker.marker and other.marker):
                yield unnamed(other if marker.marker else marker)
            elif other.is_s:
                message = tr(
                    "It stands {distance} m beyond {marker}, where all trains stop at the latest. Move it back.",
                    **words,
                )
                yield finding(Status.FAIL, message, cause=other, along=along)
            elif train_length(other) > train_length(marker):
                message = tr(
                    "It stands {distance} m beyond {marker}, which is for a longer train. Avoid that order.", **words
                )
                yield finding(Status.REVIEW, message, cause=other, along=along)


def _no_nominal() -> Finding:
    message = tr("Its nominal position is not given. State how far before the platform's end it is.")
    return not_checked(Missing.FIELD, message)


def _no_platform() -> Finding:
    return not_checked(Missing.FIELD, tr("No platform is given at the marker. Add it, or move the marker."))


@rule("2.10.1-6", BN1, phrase("Last door inside the platform"), subject=StoppingMarker, topic=Topic.SPACING)
def last_door_inside(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """When the train that a marker is for stops at the marker's nominal position, its last door is well inside the
    platform.
    """
    if not is_controlled(marker.position, site):
        return
    if not (at_platform := site.once(berths, marker)):
        yield from _off_the_platform(marker, site)
    door, beyond = site.number(LAST_DOOR, marker.position), nominal_beyond(marker, site)
    note = "" if door else tr("The door is taken to be at the train's very end; the settings can say otherwise.")
    for berth in at_platform:
        platform = berth.platforms[0]
        inside = at_least(berth.behind + beyond - train_length(marker) + door, STOPPING["door_inside"])
        message = tr(
            "The last door of a {length} m train is {measured} m inside {platform}; {required} m required.",
            length=figure(train_length(marker)),
            platform=platform.name,
            **inside.words,
        )
        cure = "" if inside else tr("Move the stop {by} m on.", **inside.words)
        yield inside.finding(message, cure, note, marker.assumption, cause=platform, along=berth.path.cut(berth.behind))
        if inside and marker.nominal is None and not at_least(inside.margin, STOPPING["from_nominal"]):
            yield _no_nominal()  # which may lie that much before the marker
        if not at_least(berth.front - beyond, 0):
            message = tr(
                "It stands {distance} m past the end of {platform}. Check that the first door is at the platform.",
                distance=figure(beyond - berth.front, 1),
                platform=platform.name,
            )
            yield finding(Status.REVIEW, message, cause=platform)


def _off_the_platform(marker: StoppingMarker, site: Site) -> Iterator[Finding]:
    """Judge a marker that has no platform. A plain marker S needs none where trains turn or park."""
    if marker.is_s and marker.nominal is None:
        roles = site.roles(site.track(marker))
        if roles.entered not in (TrackRole.REVERSAL, TrackRole.STABLING) and not buffers_ahead(marker, site):
            yield _no_platform()
        elif not marker.marker and any(way.item for way in site.either_way(marker, Platform, PLATFORM_SEARCH)):
            yield unnamed(marker)
        return
    ways = [way for way in site.either_way(marker, Platform, PLATFORM_SEARCH) if way.item]
    if (way := min(ways, key=lambda way: way.distance, default=None)) and way.item:
        message = tr(
            "It stands {distance} m outside {platform}. Move it to the platform.",
            distance=figure(way.distance, 1),
            platform=way.item.name,
        )
        yield finding(Status.FAIL, message, cause=way.item, along=way.path)
    else:
        yield _no_platform()


@rule("2.10.1-7", BN2, phrase("Platform monitor before its marker"), subject=PlatformMonitor, topic=Topic.SPACING)
def monitor_at_the_cab(monitor: PlatformMonitor, site: Site) -> Iterator[Finding]:
    """A monitor is best seen from the cab's side window, which is 1.7 m behind the front of a train that stops at
    the marker's nominal position.
    """
    ahead = site.ahead(monitor, StoppingMarker, _MONITOR_SEARCH, facing=True)
    behind = site.behind(monitor, StoppingMarker, _MONITOR_SEARCH, facing=True)
    options = [
        (between(sign * way.distance + nominal_beyond(way.item, site), STOPPING["monitor"]), way.item, way.path)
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
        if gap and marker.nominal is None and site.once(berths, marker):
            message = tr("The nominal position of {marker} is not given. Give it.", marker=marker.name)
            yield not_checked(Missing.FIELD, message)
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
