"""Reads the placemarks of a KML or KMZ file. Each folder is a layer, and links are never followed."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element as Node

import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import members_ending, open_archive, unpacked
from lineside.formats.safe_xml import parse_xml, xml_from
from lineside.formats.tabular.tables import clean_cell, column_name
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr


def read_drawing(path: Path, _dataset_kind: str) -> Drawing:
    drawing = Drawing(crs=LONGITUDE_LATITUDE)
    with located(str(path)):
        roots = _packed(path) if path.suffix.lower() == ".kmz" else [parse_xml(path)]
    if any(root.find(".//{*}NetworkLink") is not None for root in roots):
        drawing.warnings.append(tr("it links to other files, which are not read. Save their content in it."))
    placemarks = (found for root in roots for found in _placemarks(root, ""))
    for count, (layer, node) in enumerate(placemarks, 1):
        place = tr("{file}, feature {number}", file=path, number=count)
        cells = {"name": node.findtext("{*}name") or ""}
        cells |= {child.get("name", ""): child.findtext("{*}value") or "" for child in node.iterfind(".//{*}Data")}
        cells |= {child.get("name", ""): child.text or "" for child in node.iterfind(".//{*}SimpleData")}
        cells = {column_name(key): clean_cell(text) for key, text in cells.items() if key and text.strip()}
        with located(place):
            shapes = list(_shapes(node))
        drawing.features += [Feature(place, layer, shape, cells) for shape in shapes]
        for sort in "Model", "Track":
            if node.find(".//{*}" + sort) is not None:
                drawing.unread[layer, sort] += 1
    return drawing


def _packed(path: Path) -> list[Node]:
    with open_archive(path) as archive:
        return [xml_from(unpacked(archive, name)) for name in members_ending(archive, ".kml")]


def _placemarks(parent: Node, layer: str) -> Iterator[tuple[str, Node]]:
    for node in parent:
        tag = node.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield layer, node
        elif tag in ("Document", "Folder"):
            yield from _placemarks(node, clean_cell(node.findtext("{*}name") or layer) if tag == "Folder" else layer)


def _shapes(parent: Node) -> Iterator[Any]:
    for node in parent:
        tag = node.tag.rpartition("}")[2]
        if tag == "MultiGeometry":
            yield from _shapes(node)
        elif tag in ("Point", "LineString", "LinearRing"):
            # In any other mode, the third number is not an altitude.
            axes = 3 if (node.findtext("{*}altitudeMode") or "").strip() == "absolute" else 2
            yield line_through([point[:axes] for point in _points(node)], tag == "LinearRing")
        elif tag == "Polygon":
            outer, inner = (node.findall(f"{{*}}{side}BoundaryIs/{{*}}LinearRing") for side in ("outer", "inner"))
            shell, *holes = ([point[:2] for point in _points(ring)] for ring in outer + inner)
            yield shapely.Polygon(shell, holes)


def _points(node: Node) -> list[tuple[float, ...]]:
    words = re.sub(r" ?, ?", ",", " ".join((node.findtext("{*}coordinates") or "").split())).split()
    points = [tuple(map(float, word.split(","))) for word in words]
    if not points or any(len(point) not in (2, 3) for point in points):
        raise InputError(tr("its geometry is damaged. Draw it again, or remove the feature."))
    return [(*point, float("nan"))[:3] for point in points]
