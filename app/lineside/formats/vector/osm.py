"""Reads OpenStreetMap XML: railway ways as tracks; buildings, walls, woods and masts as obstacles."""

import re
from collections.abc import Mapping
from pathlib import Path

import shapely

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import Node, number, parse_xml
from lineside.formats.tabular.tables import tidy
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr

_TRACKS = {"rail", "light_rail", "subway", "narrow_gauge", "tram"}
_KINDS = {
    "mast": {"power": {"catenary_mast", "pole"}, "man_made": {"mast", "utility_pole"}, "highway": {"street_lamp"}},
    "wall": {"barrier": {"wall", "retaining_wall", "fence", "city_wall"}},
    "vegetation": {"natural": {"tree", "tree_row", "wood", "scrub"}, "landuse": {"forest"}, "barrier": {"hedge"}},
}
_OBJECTS = {"buffer_stop", "signal", "milestone", "station"}


def read_drawing(path: Path, stem: str) -> Drawing:
    with located(str(path)):
        root = parse_xml(path)
        nodes = {node.get("id"): (number(node, "lon"), number(node, "lat")) for node in root.iterfind("node[@lat]")}
    ways = {way.get("id"): way for way in root.iterfind("way")}
    drawing = Drawing(crs=LONGITUDE_LATITUDE)
    drawing.warnings.append(tr("OpenStreetMap is not a survey, and may be off by metres. Use it for sketches only."))

    def points(way: Node | None) -> list[tuple[float, float]]:
        refs = [] if way is None else [each.get("ref") for each in way.iterfind("nd")]
        if len(refs) < 2 or any(ref not in nodes for ref in refs):
            raise InputError(tr("some of its nodes are not in the file. Export the ways with all their nodes."))
        return [nodes[ref] for ref in refs]

    for element in root:
        tags = {tag.get("k", ""): tidy(tag.get("v", "")) for tag in element.iterfind("tag")}
        layer = _layer(tags)
        if not layer or element.get("action") == "delete" or (stem == "obstacles" and layer in _OBJECTS):
            continue
        place = f"{path}, {element.tag} {element.get('id')}"
        with located(place):
            if element.tag == "node":
                shapes = [shapely.Point(number(element, "lon"), number(element, "lat"))]
            elif element.tag == "way" and (layer == "railway" or stem != "tracks"):
                line = points(element)
                area = layer == "building" or (layer == "vegetation" and "barrier" not in tags)
                shapes = [line_through(line, area and line[0] == line[-1])]
            elif element.tag == "relation" and stem == "obstacles" and layer != "railway":
                members = element.iterfind("member[@type='way']")
                outer = [
                    shapely.LineString(points(ways.get(m.get("ref")))) for m in members if m.get("role") != "inner"
                ]
                shapes = list(shapely.get_parts(shapely.polygonize(outer))) or outer
            else:
                continue
        drawing.features += [Feature(place, layer, shape, _cells(element, tags, layer)) for shape in shapes]
    return drawing


def _layer(tags: Mapping[str, str]) -> str:
    if tags.get("railway") in _TRACKS:
        return "railway"
    if tags.get("building", "no") != "no":
        return "building"
    kinds = (kind for kind, keys in _KINDS.items() if any(tags.get(key) in values for key, values in keys.items()))
    return next(kinds, tags["railway"] if tags.get("railway") in _OBJECTS else "")


def _cells(element: Node, tags: Mapping[str, str], layer: str) -> dict[str, str]:
    if layer == "railway":  # its name is that of the whole line, which all its tracks share
        return {}
    cells = {"name": tags.get("ref") or tags.get("name") or f"{element.tag} {element.get('id')}"}
    # A height is never guessed from storeys: one that is too low could give a wrong pass.
    if height := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(m|ft|')?", tags.get("height", "")):
        cells["height"] = f"{float(height[1].replace(',', '.')) * (1 if height[2] in (None, 'm') else 0.3048):.3f}"
    return cells
