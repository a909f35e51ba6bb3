"""Opens a LandXML file, and reads its numbers and points in metres."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError, located
from lineside.formats.safe_xml import parse_xml
from lineside.language import tr
from lineside.model.quantities import parse_number

_METRES = {
    "meter": 1.0,
    "millimeter": 0.001,
    "centimeter": 0.01,
    "kilometer": 1000.0,
    "foot": 0.3048,
    "feet": 0.3048,
    "ussurveyfoot": 1200 / 3937,
    "inch": 0.0254,
    "mile": 1609.344,
    "miles": 1609.344,
}
_LARGEST = 1e11  # above any coordinate on Earth, even in millimetres


@dataclass(frozen=True)
class LandXmlDocument:
    """A parsed LandXML file, with its unit of length and its named points."""

    root: Node  # its tags have lost their namespaces, which differ between versions and dialects
    unit: float  # metres in the file's unit of length
    imperial: bool
    named_points: dict[str, Node]

    def length(self, node: Node, name: str) -> float:
        return number(node, name) * self.unit

    def stated(self, node: Node, name: str) -> float | None:
        """A length that the file may leave out."""
        return self.length(node, name) if node.get(name, "").strip() else None

    def point(self, parent: Node, tag: str) -> complex:
        """A child's place as easting + northing·j. The file gives the northing first."""
        node = parent.find(tag)
        if node is None:
            raise InputError(tr("it has no {tag}. Export the file again with full geometry.", tag=tag))
        with located(tag):
            if not (node.text or "").strip() and (name := node.get("pntRef")):
                if name not in self.named_points:
                    raise InputError(tr("there is no CgPoint '{name}'. Export the points too.", name=name))
                node = self.named_points[name]
            values = numbers(node)
            if len(values) not in (2, 3):
                raise InputError(tr("'{text}' is not a point. Give a northing and an easting.", text=node.text or ""))
        return complex(values[1], values[0]) * self.unit


def number(node: Node, name: str) -> float:
    if name not in node.attrib:
        raise InputError(tr("{name} is missing. Add it, or export the file again.", name=name))
    with located(name):
        return _bounded(node.attrib[name])


def numbers(node: Node) -> list[float]:
    return [_bounded(word) for word in (node.text or "").split()]


def clockwise(node: Node, name: str) -> bool:
    word = node.get(name, "").strip().lower()
    if word not in ("cw", "ccw"):
        raise InputError(tr("{name} cannot be '{text}'. Give cw or ccw.", name=name, text=word))
    return word == "cw"


def open_document(path: Path) -> LandXmlDocument:
    root = parse_xml(path)
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    if root.tag != "LandXML":
        raise InputError(tr("this is {tag}, not LandXML. Export the alignments as LandXML 1.2.", tag=root.tag))
    units = root.find("Units/*[@linearUnit]")
    if units is None:
        raise InputError(tr('it states no unit of length. Add <Units><Metric linearUnit="meter"/></Units>.'))
    unit = _metres(units.attrib["linearUnit"])
    if abs(_metres(units.get("elevationUnit", units.attrib["linearUnit"])) / unit - 1) > 1e-5:
        raise InputError(tr("its lengths and altitudes have different units. Export both in metres."))
    points = {node.get("name", ""): node for node in root.iter("CgPoint") if (node.text or "").strip()}
    return LandXmlDocument(root, unit, units.tag == "Imperial", points)


def _metres(unit: str) -> float:
    if (metres := _METRES.get(unit.strip().lower())) is None:
        raise InputError(tr("the unit '{unit}' is unknown. Export the file in metres.", unit=unit))
    return metres


def _bounded(text: str) -> float:
    value = parse_number(text)
    if abs(value) > _LARGEST:
        raise InputError(tr("{text} is too large. Correct it.", text=text))
    return value
