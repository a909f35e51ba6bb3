"""The net elements of railML 3: their lengths and mileages, and where on them a location lies."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element as Node

import numpy as np

from lineside.errors import InputError
from lineside.formats.alignment.landxml_document import number
from lineside.formats.alignment.railml.centre_lines import crs_code
from lineside.formats.alignment.railml.draft import (
    ROUNDING,
    SLACK,
    DraftPlace,
    RailmlDraft,
    checked_length,
    optional_number,
    unknown_reference,
)
from lineside.geometry import crs as systems
from lineside.language import tr

_UNITS = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344}
_WORDS = {"meter": "m", "metre": "m", "kilo": "k", "centi": "c", "milli": "m"}
_WORDS |= {"feet": "ft", "foot": "ft", "yard": "yd", "mile": "mi"}


@dataclass
class NetElement:
    """A net element of railML 3, and where it lies on the draft track that it is a part of."""

    node: Node
    length: float = 0.0
    marks: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by system: share of length, measure
    points: list[tuple[float, float, float, float]] = field(default_factory=list)  # share of length, x, y and z
    track: str = ""  # the draft track that it is a part of
    zero: float = 0.0  # where on that it starts
    sign: int = 1  # and which way it runs

    def way(self, pos: float, sign: int = 1) -> DraftPlace:
        """Return a place on the element, and a direction from it, as they are on its draft track."""
        if not -ROUNDING <= pos <= self.length + ROUNDING:
            raise InputError(tr("position {at:g} lies outside its net element. Correct it.", at=pos))
        return DraftPlace(self.track, self.zero + self.sign * min(max(pos, 0.0), self.length), self.sign * sign)


class NetElements:
    """The net elements of a file's micro level, by id."""

    def __init__(self, root: Node, draft: RailmlDraft) -> None:
        self._draft = draft
        self.by_id: dict[str, NetElement] = {}
        self.coarse = _coarse(root)  # those of the meso and macro levels, which only gather others
        grids = Counter(
            child.get("positioningSystemRef") for child in root.iterfind(".//netElement//geometricCoordinate")
        )
        self._grid = max(grids, key=lambda key: grids[key], default=None)
        for node in root.iter("geometricPositioningSystem"):
            if node.get("id") == self._grid and node.get("crsDefinition", "").strip():
                draft.crs.add(crs_code(node.attrib["crsDefinition"]))
        for node in root.iter("netElement"):
            if (key := node.get("id", "")) not in self.coarse:
                with draft.omitting(node, "tracks"):
                    if not key or key in self.by_id:
                        raise InputError(tr("it needs an id of its own. Export the file again."))
                    self.by_id[key] = self._element(node)
        self._units = self._units_of(root)
        tracks = {  # by net element, the track that lies on it alone
            parts[0].get("netElementRef"): track
            for track in root.iterfind(".//tracks/track")
            if len(parts := track.findall("linearLocation/associatedNetElement")) == 1
        }
        for key, element in list(self.by_id.items()):
            try:
                element.length = checked_length(element.length or self._derived_length(element, tracks.get(key)))
            except InputError as error:
                draft.omit(self.by_id.pop(key).node, "tracks", str(error))
        for node in root.iter("mileageChange"):
            with draft.omitting(node, "mileage"):
                self._add_break(node)

    def _element(self, node: Node) -> NetElement:
        element = NetElement(node, optional_number(node, "length") or 0.0)
        for child in node.iter("intrinsicCoordinate"):
            with self._draft.omitting(child, "mileage" if child.find("geometricCoordinate") is None else "tracks"):
                if not 0 <= (share := number(child, "intrinsicCoord")) <= 1:
                    raise InputError(tr("position {at:g} lies outside its net element. Correct it.", at=share))
                for linear in child.iterfind("linearCoordinate"):
                    mark = share, number(linear, "measure")
                    element.marks.setdefault(linear.get("positioningSystemRef", ""), []).append(mark)
                for point in child.iterfind("geometricCoordinate"):
                    if point.get("positioningSystemRef") == self._grid:
                        z = optional_number(point, "z") or math.nan
                        element.points.append((share, number(point, "x"), number(point, "y"), z))
                        self._draft.mapped = True
        element.points.sort(key=lambda point: point[0])
        for marks in element.marks.values():
            marks.sort(key=lambda mark: mark[0])
        return element

    def _units_of(self, root: Node) -> dict[str, float]:
        """Return the metres in each linear system's unit. The elements' lengths overrule a unit that cannot be true."""
        nodes = {node.get("id", ""): node for node in root.iter("linearPositioningSystem")}
        paces = defaultdict[str, list[float]](list)
        for element in self.by_id.values():
            for system, marks in element.marks.items():
                found = paces[system]
                if element.length and (pace := _pace(marks)):
                    found.append(element.length / pace)
        units = {}
        for system in {**nodes, **paces}:
            node = nodes.get(system, Node("linearPositioningSystem", id=system))
            word = node.get("units", "").strip()
            unit = _metres(word) if word else 1.0
            seen = float(np.median(paces[system])) if paces[system] else None
            fitting = next((each for each in (1.0, 1000.0) if seen and 0.8 < seen / each < 1.25), None)
            if fitting and fitting != unit:
                message = tr(
                    "its mileage is read in {unit}, which fits its lengths.", unit="m" if fitting == 1 else "km"
                )
                self._draft.warn(message)
            if unit := fitting or unit:
                units[system] = unit
            else:
                self._draft.omit(
                    node, "mileage", tr("the unit '{unit}' is unknown. Export the file in metres.", unit=word)
                )
        return units

    def _derived_length(self, element: NetElement, track: Node | None) -> float:
        """Return the length of an element that states none, from its mileage, its track or its coordinates."""
        for system, marks in element.marks.items():
            if system in self._units and (pace := _pace(marks)):
                return pace * self._units[system]
        length = None if track is None else optional_number(track.find("length[@type='physical']"), "value")
        rows = np.array(element.points).reshape(-1, 4)
        if len(rows) < 2 or (rows[0, 0], rows[-1, 0]) != (0, 1):
            return length or number(element.node, "length")
        points = rows[:, 1:3]
        if self._draft.crs and not systems.is_metric(crs := systems.crs_name("".join(self._draft.crs))):
            points = systems.converted(points, crs, systems.grid_for(*points[0]))
        drawn = float(np.hypot(*np.diff(points, axis=0).T).sum())
        if length and not math.isclose(length, drawn, rel_tol=1e-4):  # some programs state what they measure on screen
            return length
        self._draft.drawn_lengths = True
        return drawn

    def _add_break(self, node: Node) -> None:
        """Take in a mileage change within an element. One between two elements shows in their own mileages."""
        spots = sorted(node.iterfind("spotLocation"), key=lambda spot: spot.get("id") != node.get("from"))
        if len(spots) != 2 or (element := self.of(spots[0])) is None or element is not self.of(spots[1]):
            return
        share = self.position(element, spots[0]) / element.length
        measures = [child for spot in spots for child in spot.iterfind("linearCoordinate")]
        marks = element.marks.get(measures[0].get("positioningSystemRef", ""), []) if len(measures) == 2 else []
        if 0 < share < 1 and marks and all(abs(at - share) * element.length > SLACK for at, _ in marks):
            pair = [(share, number(child, "measure")) for child in measures]
            # `from` is met first in rising mileage.
            marks += pair if marks[0][1] <= marks[-1][1] else pair[::-1]
            marks.sort(key=lambda mark: mark[0])

    def mileage(self, element: NetElement) -> list[tuple[float, float]]:
        """Return the distances along an element at which its mileage is stated, and that mileage in metres."""
        system = next((system for system in element.marks if system in self._units), None)
        marks = [] if system is None else element.marks[system]
        return [(share * element.length, measure * self._units[system or ""]) for share, measure in marks]

    def of(self, location: Node) -> NetElement | None:
        """Return the element that a location refers to; None if that is of a coarser level."""
        key = location.get("netElementRef", "")
        if key not in self.by_id and key not in self.coarse:
            raise unknown_reference(key)
        return self.by_id.get(key)

    def unit(self, coordinate: Node) -> float:
        """Return the metres in the unit of a linear coordinate."""
        if (system := coordinate.get("positioningSystemRef", "")) not in self._units:
            raise unknown_reference(system)
        return self._units[system]

    def position(self, element: NetElement, location: Node, end: str = "") -> float:
        """Return how far along its element a spot lies, or the `Begin` or `End` of a stretch."""
        if (metres := optional_number(location, f"pos{end}")) is not None:
            return metres
        if (share := optional_number(location, f"intrinsicCoord{end}")) is not None:
            return share * element.length
        if (coordinate := location.find(f"linearCoordinate{end}")) is not None:
            return self.at_measure(element, coordinate)
        if (point := location.find(f"geometricCoordinate{end}")) is not None and len(element.points) > 1:
            return _nearest(element, complex(number(point, "x"), number(point, "y")))
        if not end or point is not None:
            return number(location, f"pos{end}")
        return element.length if end == "End" else 0.0

    def at_measure(self, element: NetElement, coordinate: Node) -> float:
        """Return the one place on an element that has a mileage."""
        measure, slack = number(coordinate, "measure"), SLACK / self.unit(coordinate)
        shares = [
            start + (end - start) * min(max((measure - first) / (last - first), 0), 1)
            for (start, first), (end, last) in pairwise(
                element.marks.get(coordinate.get("positioningSystemRef", ""), [])
            )
            if end > start and first != last and min(first, last) - slack <= measure <= max(first, last) + slack
        ]
        if not shares or (max(shares) - min(shares)) * element.length > ROUNDING:
            message = tr("mileage {measure:g} is not at one place on its net element. Give pos.", measure=measure)
            raise InputError(message)
        return shares[0] * element.length


def _coarse(root: Node) -> set[str]:
    listed = defaultdict[bool, set[str]](set)  # by whether the level is the micro one
    for level in root.iterfind(".//network/level[@descriptionLevel]"):
        listed[level.get("descriptionLevel") == "Micro"] |= {child.get("ref", "") for child in level}
    nodes = root.iter("netElement")
    gathering = {node.get("id", "") for node in nodes if any(c.tag.startswith("elementCollection") for c in node)}
    return gathering | (listed[False] - listed[True] if listed[True] else set())


def _metres(unit: str) -> float | None:
    unit = unit.lower().removesuffix("s")
    for word, short in _WORDS.items():
        unit = unit.replace(word, short)
    return _UNITS.get(unit)


def _pace(marks: list[tuple[float, float]]) -> float:
    """Return how much mileage the whole element takes, without its breaks; 0 if the marks do not tell."""
    steps = [(end - start, abs(last - first)) for (start, first), (end, last) in pairwise(marks) if end > start]
    return sum(step[1] for step in steps) / sum(step[0] for step in steps) if steps else 0.0


def _nearest(element: NetElement, point: complex) -> float:
    """Return how far along an element it comes nearest to a point."""
    rows = np.array(element.points)
    corners = rows[:, 1] + 1j * rows[:, 2]
    chords = np.diff(corners)
    along = ((point - corners[:-1]) / np.where(chords == 0, 1, chords)).real.clip(0, 1)
    best = int(np.abs(corners[:-1] + along * chords - point).argmin())
    return float(rows[best, 0] + along[best] * (rows[best + 1, 0] - rows[best, 0])) * element.length
