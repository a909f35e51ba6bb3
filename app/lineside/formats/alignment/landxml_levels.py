"""Reads a LandXML alignment's vertical profile and cant."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element as Node

import numpy as np

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import LandXmlDocument, clockwise, number, numbers
from lineside.formats.alignment.landxml_plan import ROUNDING, Notes
from lineside.geometry.profile import SLACK, Profile, ProfilePoint
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageScale
from lineside.model.track import CantPivot, CantPoint

LARGEST_CANT = 300.0
_SMALLEST_CANT = 0.3  # a table that never exceeds this is in metres, as Inframodel writes it
_PIVOTS = {
    **dict.fromkeys(("center", "centre", "centerline", "centreline"), CantPivot.CENTRE),
    **dict.fromkeys(("insiderail", "lowrail"), CantPivot.LOW_RAIL),
    **dict.fromkeys(("outsiderail", "highrail"), CantPivot.HIGH_RAIL),
    **dict.fromkeys(("leftrail", "left"), CantPivot.LEFT_RAIL),
    **dict.fromkeys(("rightrail", "right"), CantPivot.RIGHT_RAIL),
}


@dataclass(frozen=True)
class Stationing:
    """Turns the stations of a profile or cant table into distances.

    Stations inside a file run on from `start`, whatever the station equations say.
    """

    start: float
    scale: MileageScale

    def distances(self, stations: list[float]) -> list[float]:
        """Return the distance along the track of each station.

        Some writers count with the equations after all, which shows in where their table ends.
        """
        length = self.scale.length
        ends = [abs(stations[-1] - end) <= SLACK for end in (self.start + length, self.scale.runs[-1].last)]
        if ends != [False, True]:
            return [station - self.start for station in stations]
        *inner, last = stations
        distances = [
            station - self.start if index == 0 and station <= self.start else self.scale.distance(Mileage(station))
            for index, station in enumerate(inner)
        ]
        return [*distances, length + last - self.scale.runs[-1].last]


def read_profile(
    document: LandXmlDocument, alignment: Node, stationing: Stationing, is_ignored: Callable[[str], bool], notes: Notes
) -> Profile | None:
    designs = [
        node
        for node in alignment.findall("Profile/ProfAlign")
        if _entries(node) and not is_ignored(node.get("name", ""))
    ]
    if not designs:
        return None
    if len(designs) > 1:
        names = ", ".join(f"'{node.get('name', '')}'" for node in designs)
        designs = [node for node in designs if node.get("name") == alignment.get("name")]
        if len(designs) != 1:
            raise InputError(tr("it has several profiles: {names}. List all but one under ignore.", names=names))
        notes.append((0.0, tr("Of its profiles {names}, the one with its own name is used.", names=names)))
    nodes = _entries(designs[0])
    points = []
    for count, node in enumerate(nodes, 1):
        with located(tr("profile point {number} ({tag})", number=count, tag=node.tag)):
            points.append(_point(document, node))
    with located(tr("profile")):
        distances = stationing.distances([point.distance for point in points])
        points = [point._replace(distance=distance) for point, distance in zip(points, distances, strict=True)]
        profile = Profile.from_points(without_repeats(points))
        if any(any(point[2:]) for point in (profile.points[0], profile.points[-1])):
            raise InputError(tr("it starts or ends with a curve, whose shape is then unknown. Add a PVI beyond it."))
    note_profile_gaps(distances[0], distances[-1], stationing.scale.length, notes)
    _compare_lengths(document, nodes, points, notes)
    return profile


def note_profile_gaps(first: float, last: float, length: float, notes: Notes) -> None:
    covered = max(min(last, length) - max(first, 0.0), 0.0)
    if first > SLACK or last < length - SLACK:
        message = tr("Its profile leaves {length:.1f} m without a rail level.", length=length - covered)
        notes.append((0.0 if first > SLACK else length, message))


def _entries(design: Node) -> list[Node]:
    return [node for node in design if node.tag != "Feature"]


def _point(document: LandXmlDocument, node: Node) -> ProfilePoint:
    values = [value * document.unit for value in numbers(node)]
    if len(values) != 2:
        raise InputError(tr("'{text}' is not a station and an altitude. Give both.", text=node.text or ""))
    point = ProfilePoint(*values)
    if node.tag == "PVI":
        return point
    if node.tag == "CircCurve":
        return point._replace(radius=abs(document.length(node, "radius")))  # the sign only tells a crest from a sag
    if node.tag == "ParaCurve":
        before = after = document.length(node, "length") / 2
    elif node.tag == "UnsymParaCurve":
        before, after = document.length(node, "lengthIn"), document.length(node, "lengthOut")
    else:
        raise InputError(tr("Lineside does not read this element. Export circular or parabolic vertical curves."))
    if min(before, after) < 0:
        raise InputError(tr("its length is negative. Correct it."))
    return point._replace(before=before, after=after)


def without_repeats(points: list[ProfilePoint]) -> list[ProfilePoint]:
    """Return profile points with one in place of two at the same spot, unless both have a curve."""
    kept = points[:1]
    for point in points[1:]:
        if math.dist(point[:2], kept[-1][:2]) > 1e-6 or (any(point[2:]) and any(kept[-1][2:])):
            kept.append(point)
        elif any(point[2:]):
            kept[-1] = point
    return kept


def _compare_lengths(document: LandXmlDocument, nodes: list[Node], points: list[ProfilePoint], notes: Notes) -> None:
    """Remark on each circular curve whose stated radius and length give different rail levels."""
    angles = [math.atan2(b.altitude - a.altitude, b.distance - a.distance) for a, b in pairwise(points)]
    for node, point, (entry, leaving) in zip(nodes[1:], points[1:], pairwise(angles), strict=False):
        if node.tag == "CircCurve" and (stated := document.stated(node, "length")):
            turn = abs(leaving - entry)
            if abs(abs(stated) - point.radius * turn) * turn / 8 > ROUNDING:
                message = tr(
                    "A vertical curve is stated as {stated:.3f} m long, but its radius makes it {length:.3f} m. "
                    "The radius is used.",
                    stated=stated,
                    length=point.radius * turn,
                )
                notes.append((point.distance, message))


def read_cant(
    document: LandXmlDocument, alignment: Node, stationing: Stationing, is_ignored: Callable[[str], bool], notes: Notes
) -> tuple[tuple[CantPoint, ...], CantPivot]:
    stated = [node for node in alignment.findall("Cant[CantStation]") if not is_ignored(node.get("name", ""))]
    tables = [node.findall("CantStation") for node in stated]
    if not tables:
        return (), CantPivot.CENTRE
    if len(tables) > 1:
        raise InputError(tr("it has several tables of cant. Export only one."))
    stations, cants = [], []
    for count, node in enumerate(tables[0], 1):
        with located(tr("cant station {number}", number=count)):
            stations.append(document.length(node, "station"))
            cants.append(_signed_cant(node) * (25.4 if document.imperial else 1.0))
    if any(number(node, "appliedCant") < 0 for node in tables[0]):
        notes.append((0.0, tr("The sign of its appliedCant is not used: curvature and adverse give the higher rail.")))
    largest = max(map(abs, cants))
    if largest > LARGEST_CANT:
        raise InputError(tr("its cant reaches {cant:g} mm, more than any track has. Check the unit.", cant=largest))
    if 0 < largest < _SMALLEST_CANT and not document.imperial:
        cants = [cant * 1000 for cant in cants]
        notes.append((0.0, tr("Its cant never exceeds {cant:g}, so it is read as metres.", cant=largest)))
    with located(tr("cant")):
        points = list(map(CantPoint, stationing.distances(stations), cants))
    for node, (first, second) in zip(tables[0], pairwise(points), strict=False):
        if second.distance < first.distance:
            raise InputError(tr("the cant is out of order. Give it in rising mileage."))
        if first.cant != second.cant and (sort := node.get("transitionType", "clothoid")).lower() != "clothoid":
            notes.append((first.distance, tr("A '{sort}' cant ramp is read as a straight one.", sort=sort)))
    return cant_on_track(points, stationing.scale.length, notes), _pivot(stated[0], notes)


def _pivot(table: Node, notes: Notes) -> CantPivot:
    stated = table.get("rotationPoint", "").strip() or "center"
    if stated.lower() not in _PIVOTS:
        notes.append((0.0, tr("Its cant's rotationPoint '{name}' is unknown. The centre is used.", name=stated[:40])))
    return _PIVOTS.get(stated.lower(), CantPivot.CENTRE)


def _signed_cant(node: Node) -> float:
    cant = number(node, "appliedCant")
    if cant == 0:
        return 0.0
    # The outer rail is the higher one, and in a curve to the right that is the left rail.
    adverse = node.get("adverse", "").strip().lower() in ("true", "1")
    return abs(cant) if clockwise(node, "curvature") != adverse else -abs(cant)


def cant_on_track(points: list[CantPoint], length: float, notes: Notes) -> tuple[CantPoint, ...]:
    """Return the cant cut to the track's length, with a note if it runs well beyond."""
    at, cant = np.array(points).T
    if (beyond := max(-at[0], at[-1] - length)) > SLACK:
        message = tr("Its cant runs {length:.1f} m beyond the track. Check that it lies on the curves.", length=beyond)
        notes.append((0.0 if beyond == -at[0] else length, message))
    cuts = [CantPoint(end, float(np.interp(end, at, cant))) for end in (0.0, length) if at[0] <= end <= at[-1]]
    inside = [point for point in points if 0 < point.distance < length]
    return tuple(sorted(cuts + inside, key=lambda point: point.distance))
