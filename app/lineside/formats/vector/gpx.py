"""Reads a GPX file."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import number
from lineside.formats.safe_xml import parse_xml
from lineside.formats.survey.import_context import FileLayer
from lineside.formats.tabular.tables import TextRow, TextTable, clean_cell
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr

_PHONE = 10.0  # metres at about 95 %; GPX does not say that a point is any better
_WORSE_BY = {"hdop": 5.0, "accuracy": 2.0, "hacc": 2.0}  # metres for each unit; a phone states its accuracy at 68 %


def read_gpx(path: Path, _dataset_kind: str = "") -> FileLayer:
    """Return a file's waypoints. Tracks and routes are left out: they tell where the receiver went."""
    with located(str(path)):
        waypoints = parse_xml(path).findall("{*}wpt")
        if not waypoints:
            raise InputError(tr("it holds no waypoints. Save the measured points as waypoints."))
    rows = []
    for count, node in enumerate(waypoints, 1):
        place = tr("{file}, feature {number}", file=path, number=count)
        tags = {"name": "name", "code": "type", "z": "ele", "time": "time"}
        cells = {column: clean_cell(node.findtext("{*}" + tag) or "") for column, tag in tags.items()}
        cells["accuracy"] = _accuracy(node)
        with located(place):
            rows.append(TextRow(place, cells, shapely.Point(number(node, "lon"), number(node, "lat"))))
    return FileLayer(TextTable(str(path), ("name", "code", "z", "time", "accuracy"), tuple(rows)), LONGITUDE_LATITUDE)


def read_drawing(path: Path, dataset_kind: str) -> Drawing:
    """Waypoints, routes and recorded tracks. A receiver's altitudes are too rough to give gradients."""
    drawing = Drawing(crs=LONGITUDE_LATITUDE)
    with located(str(path)):
        root = parse_xml(path)
    for count, node in enumerate(root, 1):
        place = tr("{file}, feature {number}", file=path, number=count)
        tag = node.tag.rpartition("}")[2]
        stops = [node] if tag == "wpt" else node.findall("{*}rtept") + node.findall("{*}trkseg/{*}trkpt")
        cells = {
            column: clean_cell(node.findtext("{*}" + key) or "") for column, key in (("name", "name"), ("kind", "type"))
        }
        if dataset_kind == "obstacles":
            cells["accuracy"] = _accuracy(node)
        if stops:
            with located(place):
                shape = line_through([(number(stop, "lon"), number(stop, "lat")) for stop in stops])
            drawing.features.append(Feature(place, "", shape, {key: text for key, text in cells.items() if text}))
    if dataset_kind == "tracks":
        drawing.warnings.append(tr("a GPX track may be off by metres, and its altitudes are not used."))
    return drawing


def _accuracy(node: Element) -> str:
    """Return the accuracy of a waypoint or a line as a cell: a phone's, or worse if one of its points says so."""
    stated = (
        factor * float(text)
        for each in node.iter()
        if (factor := _WORSE_BY.get(str(each.tag).rpartition("}")[2].lower()))
        and re.fullmatch(r"\d{1,3}(\.\d+)?", text := (each.text or "").strip())
    )
    return f"{max([_PHONE, *stated]):.1f}"
