"""Reads a GPX file."""

from pathlib import Path

import shapely

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import number
from lineside.formats.safe_xml import parse_xml
from lineside.formats.survey.import_context import FileLayer
from lineside.formats.tabular.tables import TextRow, TextTable, clean_cell
from lineside.formats.vector.drawing import Drawing, Feature, line_through
from lineside.geometry.crs import LONGITUDE_LATITUDE
from lineside.language import tr


def read_gpx(path: Path, _dataset_kind: str = "") -> FileLayer:
    """Return a file's waypoints. Tracks and routes are left out: they tell where the receiver went."""
    with located(str(path)):
        waypoints = parse_xml(path).findall("{*}wpt")
        if not waypoints:
            raise InputError(tr("it holds no waypoints. Save the measured points as waypoints."))
    rows = []
    for count, node in enumerate(waypoints, 1):
        place = tr("{file}, feature {number}", file=path, number=count)
        tags = {"name": "name", "code": "type", "z": "ele"}
        cells = {column: clean_cell(node.findtext("{*}" + tag) or "") for column, tag in tags.items()}
        with located(place):
            rows.append(TextRow(place, cells, shapely.Point(number(node, "lon"), number(node, "lat"))))
    return FileLayer(TextTable(str(path), ("name", "code", "z"), tuple(rows)), LONGITUDE_LATITUDE)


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
        if stops:
            with located(place):
                shape = line_through([(number(stop, "lon"), number(stop, "lat")) for stop in stops])
            drawing.features.append(Feature(place, "", shape, {key: text for key, text in cells.items() if text}))
    if dataset_kind == "tracks":
        drawing.warnings.append(tr("a GPX track may be off by metres, and its altitudes are not used."))
    return drawing
