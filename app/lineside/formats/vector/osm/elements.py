"""Loads the nodes, ways and relations of an OpenStreetMap file, in XML or PBF."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError, located
from lineside.formats import limits
from lineside.formats.safe_xml import xml_from
from lineside.formats.tabular.tables import clean_cell
from lineside.formats.text import unreadable
from lineside.language import tr
from lineside.progress import checkpoint

Point = tuple[float, float]  # longitude and latitude
Tags = Mapping[str, str]


class OsmElement(NamedTuple):
    """A node, way or relation, with its tags."""

    sort: str  # node, way or relation
    id: int
    tags: Tags

    @property
    def label(self) -> str:
        return f"{self.sort} {self.id}"


@dataclass
class OsmExtract:
    """The elements that were asked for, and all that gives them their shape."""

    elements: list[OsmElement] = field(default_factory=list)
    points: dict[int, Point] = field(default_factory=dict)  # by node
    ways: dict[int, list[int]] = field(default_factory=dict)  # the nodes of each
    outlines: dict[int, list[int]] = field(default_factory=dict)  # the ways of each relation, but for its holes

    def nodes_of(self, element: OsmElement) -> list[int]:
        if element.sort == "node":
            return [element.id]
        ways = [element.id] if element.sort == "way" else self.outlines[element.id]
        return [node for way in ways for node in self.ways.get(way, ())]

    def places_of(self, element: OsmElement) -> list[Point]:
        """Return the places of an element's nodes, as far as the file has them."""
        return [self.points[node] for node in self.nodes_of(element) if node in self.points]


def load(path: Path, keys: tuple[str, ...], wanted: Callable[[Tags], object]) -> OsmExtract:
    """The elements that have one of the `keys` and are `wanted`."""
    with located(str(path)):
        data = _content(path)
        return _from_pbf(data, keys, wanted) if _is_pbf(data) else _from_xml(xml_from(data), wanted)


def holds_any(path: Path, keys: tuple[str, ...], wanted: Callable[[Tags], object]) -> bool:
    """Whether `load` would find anything. It stops at the first."""
    with located(str(path)):
        if _is_pbf(data := _content(path)):
            return any(wanted(_tags(element)) for element in _scan(data, "ALL", keys=keys))
        return bool(_from_xml(xml_from(data), wanted).elements)


def _content(path: Path) -> bytes:
    try:
        limits.check_size(path)
        return path.read_bytes()
    except OSError as error:
        raise InputError(str(unreadable(path, error)).removeprefix(f"{path}: ")) from error


def _is_pbf(data: bytes) -> bool:
    return b"OSMHeader" in data[:32]


def _from_xml(root: Node, wanted: Callable[[Tags], object]) -> OsmExtract:
    extract = OsmExtract()
    for number, node in enumerate(root, 1):
        deleted = node.get("action") == "delete" or node.get("visible") == "false"
        if deleted or node.tag not in ("node", "way", "relation"):
            continue
        identity = _identity(node, "id", -number)
        if node.tag == "node":
            _keep_point(extract, identity, node)
        elif node.tag == "way":
            extract.ways[identity] = [_identity(member, "ref") for member in node.iterfind("nd")]
            for member in node.iterfind("nd[@lat]"):  # as Overpass writes them with `out geom`
                _keep_point(extract, _identity(member, "ref"), member)
        else:
            members = (member for member in node.iterfind("member[@type='way']") if member.get("role") != "inner")
            extract.outlines[identity] = [_identity(member, "ref") for member in members]
        if wanted(tags := {tag.get("k", ""): clean_cell(tag.get("v", "")) for tag in node.iterfind("tag")}):
            extract.elements.append(OsmElement(node.tag, identity, tags))
    return extract


def _identity(node: Node, name: str, default: int = 0) -> int:
    """Return the id in an attribute.

    No element has the id 0, so a damaged reference is one to an element that is missing.
    """
    try:
        return int(node.get(name, ""))
    except ValueError:
        return default


def _keep_point(extract: OsmExtract, identity: int, node: Node) -> None:
    """Keep a node's place in the extract. A node with no sound place counts as missing."""
    with suppress(ValueError):
        longitude, latitude = float(node.get("lon", "")), float(node.get("lat", ""))
        if identity and abs(longitude) <= 180 and abs(latitude) <= 90:
            extract.points[identity] = longitude, latitude


def _from_pbf(data: bytes, keys: tuple[str, ...], wanted: Callable[[Tags], object]) -> OsmExtract:
    """Load the wanted elements of a PBF file.

    A country has many million nodes, so only those that are needed are fetched, in a later pass.
    """
    extract = OsmExtract()
    for element in _scan(data, "ALL", keys=keys):
        if wanted(tags := _tags(element)):
            sort = {"n": "node", "w": "way", "r": "relation"}[element.type_str()]
            extract.elements.append(OsmElement(sort, element.id, tags))
            if sort == "way":
                extract.ways[element.id] = [node.ref for node in element.nodes]
            elif sort == "relation":
                extract.outlines[element.id] = [
                    way.ref for way in element.members if way.type == "w" and way.role != "inner"
                ]
            if len(extract.elements) > limits.MOST_SHAPES:
                raise limits.too_many_shapes()
    members = {way for ways in extract.outlines.values() for way in ways} - extract.ways.keys()
    for element in _scan(data, "WAY", ids=members) if members else ():
        extract.ways[element.id] = [node.ref for node in element.nodes]
    if (
        len(nodes := {node for element in extract.elements for node in extract.nodes_of(element)})
        > limits.MOST_VERTICES
    ):
        raise limits.too_many_shapes()
    for element in _scan(data, "NODE", ids=nodes) if nodes else ():
        if element.location.valid():
            extract.points[element.id] = element.location.lon, element.location.lat
    return extract


def _tags(element: Any) -> Tags:
    try:
        return {tag.k: clean_cell(tag.v) for tag in element.tags}
    except ValueError as error:
        raise _damaged() from error


def _scan(data: bytes, sort: str, *, keys: tuple[str, ...] = (), ids: set[int] | None = None) -> Iterator[Any]:
    """Yield the visible elements that have some keys or ids.

    osmium gets bytes and never a name, which it might take for an address.
    """
    import osmium

    elements = osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), getattr(osmium.osm, sort))
    # Its filter takes memory by the highest id, and no id below zero, which editors give to new elements.
    if ids is None:
        elements.with_filter(osmium.filter.KeyFilter(*keys))
    elif min(ids) >= 0 and max(ids) < 2**40:
        elements.with_filter(osmium.filter.IdFilter(ids))
    try:
        for count, each in enumerate(elements):
            if not count % 20_000:
                checkpoint()
            if each.visible and (ids is None or each.id in ids):
                yield each
    except (RuntimeError, ValueError, IndexError) as error:
        raise _damaged() from error


def _damaged() -> InputError:
    return InputError(tr("it is damaged, or not an OpenStreetMap PBF file. Download it again."))
