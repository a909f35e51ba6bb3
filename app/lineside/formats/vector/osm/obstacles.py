"""Makes obstacles of the buildings, walls, vegetation and masts of OpenStreetMap."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely

from lineside.formats.survey.import_context import ImportContext
from lineside.formats.vector.drawing import Feature, line_through
from lineside.formats.vector.osm.account import leave_elements
from lineside.formats.vector.osm.elements import OsmElement, OsmExtract, Tags
from lineside.language import tr

KEYS = "building", "power", "man_made", "highway", "barrier", "natural", "landuse"
_KINDS = {
    "mast": {"power": {"catenary_mast", "pole"}, "man_made": {"mast", "utility_pole"}, "highway": {"street_lamp"}},
    "wall": {"barrier": {"wall", "retaining_wall", "fence", "city_wall"}},
    "vegetation": {"natural": {"tree", "tree_row", "wood", "scrub"}, "landuse": {"forest"}, "barrier": {"hedge"}},
}


def kind_of(tags: Tags) -> str:
    """Return the kind of obstacle that tags describe. Empty for what is no obstacle."""
    if tags.get("building", "no") != "no":
        return "building"
    kinds = (kind for kind, keys in _KINDS.items() if any(tags.get(key) in values for key, values in keys.items()))
    return next(kinds, "")


def features(extract: OsmExtract, path: Path, context: ImportContext) -> Iterator[Feature]:
    incomplete = []
    for element in extract.elements:
        if context.ignore and context.is_ignored(str(path), element.label):
            continue
        kind = kind_of(element.tags)
        if shapes := _shapes(extract, element, kind):
            yield from (Feature(f"{path}, {element.label}", kind, shape, _cells(element, shape)) for shape in shapes)
        else:
            incomplete.append(element)
    fault = tr("some of its nodes are not in the file, so it is left out. Export it with all of them.")
    leave_elements(path, "obstacles", [(element, fault) for element in incomplete], extract, context)


def _shapes(extract: OsmExtract, element: OsmElement, kind: str) -> list[Any]:
    """Return an element's shapes. Empty unless the file has all of it."""
    points = extract.places_of(element)
    if not points or len(points) < len(extract.nodes_of(element)):
        return []
    if element.sort != "relation":
        is_area = kind == "building" or (kind == "vegetation" and "barrier" not in element.tags)
        return [line_through(points, is_area and points[0] == points[-1])]
    ways = [extract.ways.get(way, []) for way in extract.outlines[element.id]]
    if any(len(way) < 2 for way in ways):
        return []
    lines = [shapely.LineString([extract.points[node] for node in way]) for way in ways]
    areas, *rest = shapely.polygonize_full(lines)
    return list(shapely.get_parts([areas, *rest]))


def _cells(element: OsmElement, shape: Any) -> dict[str, str]:
    """Return an obstacle's name and sizes.

    A height is never guessed from storeys: one that is too low could give a wrong pass.
    """
    tags = element.tags
    cells = {"name": tags.get("ref") or tags.get("name") or element.label}
    sizes = {"height": _metres(tags.get("height", ""))}
    if shape.geom_type == "Point":
        sizes["radius"] = _metres(tags.get("diameter_crown", "")) / 2
    elif shape.geom_type == "LineString":
        sizes["width"] = _metres(tags.get("width", ""))
    return cells | {name: f"{size:.3f}" for name, size in sizes.items() if size >= 0.001}


def _metres(text: str) -> float:
    """Return a tagged length in metres, or 0 for what is no length."""
    match = re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?) ?(m|ft|')?", text)
    return float(match[1].replace(",", ".")) * (1 if match[2] in (None, "m") else 0.3048) if match else 0.0
