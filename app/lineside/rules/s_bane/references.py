"""Reference locations (2.13.2): every toe and one end of each platform. The train control measures from them."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lineside.errors import InputError
from lineside.geometry.crs import converted, grid_for, in_degrees, is_local
from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Topic
from lineside.model.kinds import Platform
from lineside.model.kinds.points import Points
from lineside.model.position import SAME_PLACE, Direction, Position, Stretch
from lineside.network.path import Ending, Leg, Path
from lineside.rules.common.dead_ends import is_undrawn_trap
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import not_checked
from lineside.rules.points import points_at, points_of
from lineside.rules.s_bane import BN2, BOOK, rule
from lineside.rules.site import Site

NORTH_END = BOOK.settings["reference_at_north_end"]
KP2000 = "EPSG:2196", "EPSG:2197", "EPSG:2198"
_DISTANCE = itemgetter(0)


class Reference(NamedTuple):
    """A named place on the track, such as a toe, from which other places are measured."""

    name: str
    position: Position
    is_toe: bool
    objects: tuple[int, ...]


class Offset(NamedTuple):
    """A position's distance and direction to a reference."""

    reference: Reference
    distance: float  # along the centre line
    direction: Direction  # in which one leaves the position, on its own track, to reach the reference


class References:
    """Make one for all the positions that are to be looked up."""

    def __init__(self, site: Site) -> None:
        self._network = site.network
        self.every: list[Reference] = []
        self._by_track: dict[str, list[tuple[float, Reference]]] = defaultdict(list)
        for turnout in site.turnouts.every:
            points = points_of(turnout, site)
            toe = Reference(points_at(turnout, site).name, turnout.toe, True, (points.id,) if points else ())
            self._add(toe, *(leg.start for leg in turnout.legs))
        for trap in site.every(Points):
            if trap.is_entered and is_undrawn_trap(trap, site):
                self._add(Reference(trap.name, trap.position, True, (trap.id,)))
        for platform in site.every(Platform):
            line = site.track(platform).line
            ends = sorted(platform.span, key=lambda at: line.point(at)[::-1])
            at = ends[bool(site.number(NORTH_END, platform.position))]
            self._add(Reference(platform.name, Position(platform.position.track, at), False, (platform.id,)))
        self.every.sort(key=lambda each: (each.position.track, each.position.distance, each.name))
        for places in self._by_track.values():
            places.sort(key=_DISTANCE)

    def nearest(self, position: Position) -> Offset | None:
        """The offset to the nearest reference. None if no path from the position reaches one."""
        found = (
            Offset(reference, path.length, side)
            for side in (Direction if self.every else ())
            for reference, path in self._reached(position, side, None)
        )
        return min(found, key=lambda each: (round(each.distance, 3), each.reference.name), default=None)

    def neighbours(self, reference: Reference) -> Iterator[tuple[Reference, Path]]:
        """The next one on every path from it, in both directions."""
        for side in Direction:
            yield from self._reached(reference.position, side, reference)

    def _add(self, reference: Reference, *also: Position) -> None:
        self.every.append(reference)
        for place in {reference.position, *also}:
            self._by_track[place.track].append((place.distance, reference))

    def _reached(self, start: Position, side: Direction, origin: Reference | None) -> Iterator[tuple[Reference, Path]]:
        def met(leg: Leg) -> list[tuple[float, Reference]]:
            """Those at the first place on the leg that has any."""
            places = self._by_track.get(leg.track.name, [])
            low = bisect_left(places, leg.stretch.start - SAME_PLACE, key=_DISTANCE)
            high = bisect_right(places, leg.stretch.end + SAME_PLACE, key=_DISTANCE)
            found: list[tuple[float, Reference]] = []
            for index in range(low, high)[:: leg.direction.sign]:
                at, each = leg.along(places[index][0]), places[index][1]
                if found and at > found[0][0] + SAME_PLACE:
                    break
                if not origin or (at > SAME_PLACE and each != origin):
                    found.append((max(at, leg.before), each))
            return found

        def until(leg: Leg) -> float | None:
            return min((at for at, _ in met(leg)), default=None)

        for path in self._network.walk(start, side, math.inf, until):
            if path.ending is Ending.STOPPED:
                yield from ((reference, path) for reference in dict.fromkeys(each for _, each in met(path.legs[-1])))


def kp2000_zone(point: tuple[float, float], crs: str) -> str | None:
    """The Kp2000 zone of a point. None outside Denmark, or where the project's CRS has no place on the earth."""
    if crs in KP2000:
        return crs
    try:
        if not crs or is_local(crs):
            return None
        degrees = in_degrees(np.array([point]), crs)
    except InputError:
        return None
    return zone if np.isfinite(degrees).all() and (zone := grid_for(*degrees[0].tolist())) in KP2000 else None


def in_kp2000(point: tuple[float, float], crs: str) -> tuple[float, float, str] | None:
    """Easting, northing and zone; None outside Denmark, or where the project's CRS cannot be converted."""
    if (zone := kp2000_zone(point, crs)) is None:
        return None
    try:
        x, y = converted(np.array([point]), crs, zone)[0].tolist()
    except InputError:
        return None
    return x, y, zone


@rule("2.13.3-2", BN2, phrase("Coordinates in KP2000"), subject=WholeTrack, topic=Topic.EQUIPMENT)
def can_be_delivered(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """The track data tables give coordinates in KP2000, so every track must have a place in that system."""
    site.uses_geometry(track.position)
    if kp2000_zone(site.track(track).line.point(track.end / 2), site.crs) is None:
        message = tr("Its coordinates cannot be converted to KP2000.")
        yield not_checked(Missing.TRACKS, message, tr("Check the survey's coordinate system."))


@BOOK.table(
    "reference_locations",
    phrase("Reference locations"),
    ("2.13.2-1", "2.13.3-2"),
    DerivedColumn(phrase("Name")),
    DerivedColumn(phrase("Kind")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("KP2000 easting"), "m"),
    DerivedColumn(phrase("KP2000 northing"), "m"),
    DerivedColumn(phrase("CRS")),
    DerivedColumn(phrase("Rail altitude"), "m"),
    DerivedColumn(phrase("Remarks")),
)
def reference_rows(site: Site) -> Iterator[DerivedRow]:
    for name, position, is_toe, objects in References(site).every:
        track = site.network.tracks[position.track]
        place, altitude = in_kp2000(track.line.point(position.distance), site.crs), track.altitude(position.distance)
        place = None if site.is_schematic(position) else place
        remarks = (
            "" if place else tr("Its coordinates cannot be converted to KP2000."),
            tr("The track has no altitude here.") if altitude is None else "",
        )
        what = tr("Toe") if is_toe else tr("Platform end")
        cells = name, what, track.name, str(site.mileage(position)), *(place or (None,) * 3), altitude
        near = Stretch(track.name, max(position.distance - 1, 0.0), min(position.distance + 1, track.length))
        yield DerivedRow((*cells, " ".join(filter(None, remarks))), (near,), objects=objects)


@BOOK.table(
    "reference_lengths",
    phrase("Reference lengths"),
    ("2.13.2-2",),
    DerivedColumn(phrase("From")),
    DerivedColumn(phrase("To")),
    DerivedColumn(phrase("Tracks")),
    DerivedColumn(phrase("Length"), "m"),
)
def length_rows(site: Site) -> Iterator[DerivedRow]:
    references = References(site)
    order = {reference: number for number, reference in enumerate(references.every)}
    for start in references.every:
        for end, path in references.neighbours(start):
            if order[start] < order[end]:
                tracks = ", ".join(dict.fromkeys(leg.track.name for leg in path.legs if leg.length > SAME_PLACE))
                cells = start.name, end.name, tracks, path.length
                yield DerivedRow(cells, path.stretches(), objects=start.objects + end.objects)
