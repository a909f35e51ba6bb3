"""The virtual buffer (2.4.11-8, -9): how far behind a buffer stop the train control may put the danger point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import BufferStop
from lineside.model.mileage import Mileage
from lineside.model.quantities import figure
from lineside.network.path import Ending, Path, Trains
from lineside.network.turnouts import straightest
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import at_least, column, not_checked
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.s_bane.routes.ends import stops_before
from lineside.rules.s_bane.stations.buffer_stops import FIGURES as BUFFER
from lineside.rules.s_bane.stations.buffer_stops import arrivals
from lineside.rules.site import Site

FIGURES = BOOK.figures["virtual_buffer"]
_REACH = 1000.0  # braking that takes longer than this leaves no virtual buffer


class VirtualBuffer(NamedTuple):
    """How far behind a buffer stop its virtual buffer may lie, with the speed and fall that decide it."""

    behind: float | None  # the most that is allowed
    speed: float | None = None
    fall: float | None = None  # per mille
    lacking: Finding | None = None


def braking_distance(speed: float, fall: float) -> float:
    """The metres from the emergency brake's trigger to a stand. The speed is in km/h, and the fall per mille."""
    velocity = (speed + FIGURES["overspeed"]) / 3.6
    braking = FIGURES["braking"] - FIGURES["gravity"] * max(fall, 0) / 1000
    return float(velocity**2 / (2 * braking) + FIGURES["response"] * velocity) if braking > 0 else math.inf


def furthest_behind(rated_speed: float, speed: float, fall: float) -> float:
    """Negative where the fall takes more than the buffer stop and the braking model give."""
    spare = FIGURES["altitude_error"] - max(fall, 0) / 1000 * braking_distance(speed, fall)
    return float((rated_speed / 3.6) ** 2 / (2 * FIGURES["braking"]) + FIGURES["metres_per_altitude"] * spare)


def allowed_behind(rated_speed: float, speed: float, fall: float) -> float:
    """Return the formula's distance, but no more than the standard's tables give (2.4.11-9).

    Between two of their speeds the higher counts, and between two rated speeds the lower.
    """
    row = max((index for index, each in enumerate(FIGURES["rated_speeds"]) if at_least(rated_speed, each)), default=0)
    table = column(speed, FIGURES["speeds"])
    rated_speed, speed = min(rated_speed, FIGURES["rated_speeds"][row]), max(speed, FIGURES["speeds"][table])
    tabled = float(np.interp(fall, FIGURES["falls"], FIGURES["tables"][table][row]))
    return max(min(furthest_behind(rated_speed, speed, fall), tabled), 0.0)


def virtual_buffer(buffer: BufferStop, site: Site) -> VirtualBuffer:
    """The least over every approach."""
    if buffer.rated_speed is None:
        message = tr("The buffer stop's rated speed is not given. Give it.")
        return VirtualBuffer(None, lacking=not_checked(Missing.FIELD, message))
    found = [_on_approach(buffer.rated_speed, path) for path in site.paths(buffer, buffer.direction.opposite, _REACH)]
    return min(found, key=lambda each: -math.inf if each.behind is None else each.behind)


@rule("2.4.11-9", BN1, phrase("Stop before the virtual buffer"), subject=BufferStop, topic=Topic.SPACING)
def stop_is_clear_of_virtual_buffer(buffer: BufferStop, site: Site) -> Iterator[Finding]:
    """A train under CBTC stops 25 m or more before its danger point, and 29 m is advised. Where marker S is closer to
    the buffer stop than that, a virtual buffer behind the real one makes up the distance.
    """
    if not site.once(arrivals, buffer):
        return
    for stop in site.once(stops_before, buffer):
        if not stop.marker:
            continue
        if gap := at_least(stop.distance, FIGURES["from_stop"]):
            message = tr("The stop is {measured} m before it, so it needs no virtual buffer.", **gap.words)
            yield gap.finding(message, cause=stop.marker, along=stop.path)
            continue
        virtual = site.once(virtual_buffer, buffer)
        if virtual.lacking or virtual.behind is None:
            assert virtual.lacking
            yield replace(virtual.lacking, required=FIGURES["from_stop"])
            continue
        gap, status = at_least(stop.distance + virtual.behind, FIGURES["from_stop"]), Status.FAIL
        message = tr("The stop is {measured} m before the virtual buffer; {required} m required.", **gap.words)
        if gap:
            gap, status = at_least(gap.measured, FIGURES["from_stop_advised"]), Status.REVIEW
            message = tr("The stop is {measured} m before the virtual buffer; {required} m advised.", **gap.words)
        where = tr("That lies at most {distance} m behind the buffer stop.", distance=figure(round(virtual.behind, 2)))
        cure = "" if gap else tr("Move the marker {by} m back, or lower the approach speed.", **gap.words)
        yield gap.finding(message, where, cure, otherwise=status, cause=stop.marker, along=stop.path)


@BOOK.table(
    "virtual_buffers",
    phrase("Virtual buffers"),
    ["2.4.11-8"],
    DerivedColumn(phrase("Buffer stop")),
    DerivedColumn(phrase("Rated speed"), "km/h"),
    DerivedColumn(phrase("Approach speed"), "km/h"),
    DerivedColumn(phrase("Steepest fall"), "‰"),
    DerivedColumn(phrase("Furthest behind the buffer stop"), "m"),
    DerivedColumn(phrase("Stop before the buffer stop"), "m"),
    DerivedColumn(phrase("Chosen behind the buffer stop"), "m"),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("Remarks")),
)
def virtual_buffers(site: Site) -> Iterator[DerivedRow]:
    for buffer in site.every(BufferStop):
        if site.once(arrivals, buffer):
            behind, speed, fall, lacking = site.once(virtual_buffer, buffer)
            stops = [stop for stop in site.once(stops_before, buffer) if stop.marker]
            furthest = None if behind is None else math.floor(behind * 100 + 1e-6) / 100
            stop = min((stop.distance for stop in stops), default=None)
            chosen, remark = _chosen(stop, behind)
            place = (None, None) if chosen is None else _place_behind(buffer, chosen, site)
            figures = buffer.rated_speed, speed, None if fall is None else round(fall, 2), furthest, stop, chosen
            yield DerivedRow(
                (buffer.name, *figures, *place, f"{remark} {lacking.message if lacking else ''}".strip()),
                tuple(part for stop in stops for part in stop.path.stretches()),
                objects=(buffer.id,),
            )


def _chosen(stop: float | None, furthest: float | None) -> tuple[float | None, str]:
    """Return how far behind the buffer stop to put the virtual buffer, or None, and a remark.

    It lies the advised distance from the stop, or as near to that as is allowed.
    """
    if stop is None:
        return None, tr("No stopping marker stands before it.")
    if at_least(stop, FIGURES["from_stop"]):
        return None, tr("It needs no virtual buffer.")
    if furthest is None:
        return None, ""
    if not at_least(stop + furthest, FIGURES["from_stop"]):
        return None, tr("No allowed place is far enough from the stop.")
    if at_least(stop + furthest, FIGURES["from_stop_advised"]):
        return min(FIGURES["from_stop_advised"] - stop, furthest), ""
    return math.floor(furthest * 1000 + 1e-6) / 1000, tr("It is nearer to the stop than advised.")


def _place_behind(buffer: BufferStop, distance: float, site: Site) -> tuple[str, str]:
    """Return the track and mileage so far behind a buffer stop. Past the end of the track, its mileage runs on."""
    path = straightest(site.network.walk(buffer.position, buffer.direction, distance))
    beyond = (distance - path.length) * path.legs[-1].direction.sign
    label = site.mileage(path.end)
    return path.end.track, str(Mileage(label.metres + beyond) if abs(beyond) > 1e-6 else label)


def _on_approach(rated_speed: float, back: Path) -> VirtualBuffer:
    speed = back.cut(BUFFER["approach"]).top_speed(Trains.AGAINST)
    if speed is None:
        message = tr("The speed before it is not given. Load the speeds.")
        return VirtualBuffer(None, lacking=not_checked(Missing.SPEEDS, message))
    fall = 0.0
    while True:  # a steeper fall lengthens the braking, which may take in a steeper one still
        reach = max(FIGURES["train_length"] + braking_distance(speed, fall), BUFFER["approach"])
        if back.ending is Ending.DATA_END and not at_least(back.length, min(reach, _REACH)):
            message = tr(
                "The track data ends {distance} m before it. Load more track.", distance=figure(back.length, 1)
            )
            return VirtualBuffer(None, speed, lacking=not_checked(Missing.TRACKS, message))
        steepest = _steepest(back.cut(FIGURES["train_length"] + braking_distance(speed, fall)))
        if math.isnan(steepest):
            message = tr("The gradient before it is not given. Load it.")
            return VirtualBuffer(None, speed, lacking=not_checked(Missing.GRADIENTS, message))
        if steepest <= fall + 1e-6:
            return VirtualBuffer(allowed_behind(rated_speed, speed, fall), speed, fall)
        fall = steepest


def _steepest(back: Path) -> float:
    """The steepest fall towards the start of a path, per mille; NaN if the profile has a gap."""
    falls = [0.0]
    for leg in back.legs:
        if not at_least(leg.length, 0.01):
            continue
        if (profile := leg.track.profile) is None:
            return math.nan
        low, high = leg.stretch.start, leg.stretch.end
        at = np.union1d(np.linspace(low, high, math.ceil(leg.length) + 1), profile.knots.clip(low, high))
        steps = np.diff(at)
        rises = np.diff(profile.altitude(at))[steps > 1e-3] / steps[steps > 1e-3]
        falls.extend(1000 * rises * leg.direction.sign)
    return float(np.max(falls))
