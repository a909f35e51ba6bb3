"""Terminal tracks (2.4.11): the red lights, the stop and the speed before a buffer stop."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.derived_parts import TrackEnd
from lineside.model.findings import Finding, Missing, Stage, Status, Topic
from lineside.model.kinds import BufferStop, MarkerBoard, StoppingMarker, TrackObject
from lineside.model.kinds.trackside import LIGHT_HEIGHT
from lineside.model.position import Side
from lineside.model.quantities import figure
from lineside.model.track import TrackRole
from lineside.network.path import Ending, Trains
from lineside.rules.common.areas import is_controlled
from lineside.rules.common.dead_ends import if_dead_end, may_be_dead_end
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.limits import at_least, at_most, between, column, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.routes.ends import into_trap, markers_s_before
from lineside.rules.s_bane.routes.train_routes import Route, routes_to, ways_in
from lineside.rules.s_bane.stations.berths import STOPPING, berths, unnamed
from lineside.rules.site import Site

FIGURES = BOOK.figures["buffer_stop"]
_LIGHTS = 1.0, 0.2  # the width and height that the pair is taken to fill


def arrivals(buffer: BufferStop, site: Site) -> list[Route]:
    """The routes that end at it, or may. There are none in a trap or a non-controlled area."""
    routes = site.once(routes_to, buffer)
    if not routes and is_controlled(buffer.position, site):  # the board that starts them is yet to come
        routes = [Route(None, buffer, way.path, Trains.AGAINST) for way in site.once(ways_in, buffer) if way.buffer]
    return [route for route in routes if not into_trap(route.path, site, backwards=True)]


def reports_close_stop(marker: StoppingMarker, buffer: BufferStop, distance: float, site: Site) -> str | None:
    """Return which rule of 2.10.2 reports a marker S under 6 m from a buffer stop, or None if 2.4.11-6 does.

    Up to three rules forbid that one place. It is reported once, under the one that is written for such a track.
    """
    roles = site.roles(site.track(marker)), site.roles(site.track(buffer))
    if any(each.reversal for each in roles) or site.once(berths, marker):
        return "2.10.2-5"
    if any(each.stabling for each in roles) and not at_least(distance, STOPPING["to_buffer_stabling"]):
        return "2.10.2-6"
    only_stabling = any(each.trusted is TrackRole.STABLING for each in roles)
    return "2.10.2-4" if only_stabling or not site.once(arrivals, buffer) else None


@rule("2.4.11-4", BN1, phrase("Red lights on a buffer stop"), subject=(BufferStop, TrackEnd), topic=Topic.EQUIPMENT)
def has_red_lights(end: TrackObject, site: Site) -> Iterator[Finding]:
    """A buffer stop at which routes end shows two red lights. One in a trap or a non-controlled area needs none. A
    dead end with no buffer stop is reported here, once for all the rules that need one.
    """
    if isinstance(end, BufferStop):
        yield from _red_lights(end, site)
    elif isinstance(end, TrackEnd) and is_controlled(end.position, site) and may_be_dead_end(end, site):
        yield if_dead_end(not_checked(Missing.TRACKS, tr("Until then, the rules for dead ends are not checked.")))


def _red_lights(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    if not (routes := site.once(arrivals, buffer)):
        return
    if buffer.red_lights is None:
        yield not_checked(Missing.FIELD, tr("Its number of red lights is not given. Give it."))
    elif count := at_least(buffer.red_lights, 2, unit=""):
        yield count.finding(tr("It has two red lights."))
    elif any(route.start for route in routes):
        yield count.finding(tr("A route ends at it. Give it two red lights."))
    else:
        message = tr("A route may end at it from beyond the track data. Give it two red lights, or load more track.")
        yield not_checked(Missing.TRACKS, message)


@rule("2.4.11-5", BN1, phrase("Sight of a buffer stop's lights"), subject=BufferStop, topic=Topic.VISIBILITY)
def red_lights_are_seen(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """The driver sees the red lights early enough to stop from the highest speed on the last 200 m."""
    if buffer.red_lights == 0 or not site.once(arrivals, buffer):
        return
    if buffer.red_lights is None:
        yield not_checked(Missing.FIELD, tr("Its number of red lights is not given. Give it."))
        return
    height = LIGHT_HEIGHT if buffer.height is None else buffer.height
    # Sight is worked out for boards, so the lights are given as one that stands over the centre line.
    lights = MarkerBoard(
        id=buffer.id,
        name=buffer.name,
        position=buffer.position,
        direction=buffer.direction,
        side=Side.RIGHT,
        offset=0.0,
        height=height,
        size=_LIGHTS[0],
        face_height=_LIGHTS[1],
    )
    assumed = tr("The lights are taken to sit {height} m above rail.", height=figure(height, 1))
    for path in site.approaches(lights):
        speed = path.cut(FIGURES["approach"]).top_speed(Trains.AGAINST)
        if speed is None:
            speed, why = FIGURES["sight_speeds"][-1], tr("With no speed profile there, the longest distance applies.")
        else:
            why = tr("The approach speed is {speed} km/h.", speed=figure(speed))
        required = FIGURES["sight_distances"][column(speed, FIGURES["sight_speeds"])]
        yield seen_for(lights, site, path, required, why, assumed if buffer.height is None else "")


@rule("2.4.11-6", BN1, phrase("Marker S before a buffer stop"), subject=BufferStop, topic=Topic.SPACING)
def marker_s_precedes(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """Stopping marker S stands 6 to 10 m before a buffer stop, so that a train stops before the brake is forced on."""
    if not site.once(arrivals, buffer):
        return
    limits = FIGURES["marker_before"]
    words = {"low": figure(limits[0]), "high": figure(limits[1])}
    for way in markers_s_before(buffer, site):
        if way.item:
            gap = between(way.distance, limits)
            message = tr(
                "{marker} stands {measured} m before it; {low} to {high} m required.",
                marker=way.item.name,
                **words,
                **gap.words,
            )
            if not at_least(way.distance, limits[0]) and reports_close_stop(way.item, buffer, way.distance, site):
                continue
            cure = "" if gap else tr("Move the marker by {by} m.", **gap.words)
            yield gap.finding(message, cure, way.item.assumption, cause=way.item, along=way.path)
            if gap and not way.item.marker:
                yield unnamed(way.item)
        elif way.leaves_data and not at_least(way.distance, limits[1]):
            yield not_checked(Missing.TRACKS, _short_of_track(way.distance), along=way.path)
        else:
            message = tr("It has no stopping marker S. Add one {low} to {high} m before it.", **words)
            absent = replace(finding(Status.FAIL, message, along=way.path.cut(limits[1])), required=limits[0])
            # Only the far limit meets 2.10.2-4 too. It comes before a platform's markers, which have more choice.
            need = need_on(StoppingMarker, Stage.AT_BOARD, way.path, limits, limits[1], against=True, marker="S")
            yield needing(absent, [need])


@rule("2.4.11-7", BN1, phrase("Speed towards a buffer stop"), subject=BufferStop, topic=Topic.EQUIPMENT)
def approach_is_slow(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """The line speed is 40 km/h or less over the last 200 m before a buffer stop, on every path."""
    if not site.once(arrivals, buffer):
        return
    for path in site.paths(buffer, buffer.direction.opposite, FIGURES["approach"]):
        speed = path.top_speed(Trains.AGAINST)
        if speed is None:
            yield not_checked(Missing.SPEEDS, tr("The speed before it is not given. Load the speeds."), along=path)
            continue
        slow = at_most(speed, FIGURES["approach_speed"], "km/h")
        if slow and path.ending is Ending.DATA_END:
            yield not_checked(Missing.TRACKS, _short_of_track(path.length), along=path)
            continue
        message = tr(
            "The speed on the last {distance} m is {speed} km/h; {required} km/h at most is allowed.",
            distance=figure(FIGURES["approach"]),
            speed=figure(speed),
            **slow.words,
        )
        yield slow.finding(message, "" if slow else tr("Lower the line speed."), along=path)


def _short_of_track(distance: float) -> str:
    return tr("The track data ends {distance} m before it. Load more track.", distance=figure(distance, 1))
